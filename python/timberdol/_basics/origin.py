"""Where a scenario came from. It travels with the scenario, and plays no part in comparing it."""

import dataclasses
import hashlib
from collections.abc import Mapping
from typing import Any, Self, TypeVar

from .writing import FilePath

T = TypeVar("T")


def checksum(path: FilePath) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@dataclasses.dataclass(frozen=True)
class Origin:
    #: The SHA-256 checksum of each data file.
    files: Mapping[str, str] = dataclasses.field(default_factory=dict)
    title: str | None = None
    #: The fit or the preset that made each part.
    fits: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    presets: Mapping[str, str] = dataclasses.field(default_factory=dict)
    #: A beam, and its loads before it turned them into stresses.
    beam: Any = None
    area_loads: tuple[Any, ...] = ()
    #: What the file asks of an assessment.
    assess: Mapping[str, Any] = dataclasses.field(default_factory=dict)

    def poor_fits(self) -> list[str]:
        """The user of a file does not see its fits, and must be told of one that fails its test."""
        fits = {name: getattr(each, "annual_max", each) for name, each in self.fits.items()}
        return [
            f"the fit of {name} to its data is bad (p = {each.p_value:.2g}): try another family or model, and check "
            "that the samples belong together"
            for name, each in fits.items()
            if each._is_bad()
        ]

    def mark(self, scenario: T) -> T:
        vars(scenario)["_origin"] = self
        return scenario

    @classmethod
    def of(cls, scenario: object) -> Self:
        return vars(scenario).get("_origin") or cls()
