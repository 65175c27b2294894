"""Where a scenario came from. It travels with the scenario, and plays no part in comparing it."""

import dataclasses
import hashlib
from collections.abc import Mapping
from typing import Any, Self, TypeVar

from .writing import FilePath

T = TypeVar("T")

#: The arguments that make a member an existing one.
_SERVICE = ("age", "past", "proof_load")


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
    #: The further arguments of the beam's ordinary check.
    check: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    #: What the file says that it may not mean, or what the tests behind a damage model leave open.
    doubts: tuple[str, ...] = ()
    #: Whether it is one of the possible truths of a study, for which the design was not made.
    is_draw: bool = False

    def utilisation(self) -> tuple[str, Any]:
        """The ordinary check of the beam, and what it assumes."""
        title = (
            f"The ordinary check of EN 1995-1-1, for comparison. It is for service class "
            f"{self.check.get('service_class', 1)}, with each load at its largest and no loss of strength:"
        )
        return title, self.beam.utilisation(self.area_loads, **self.check)

    def poor_fits(self) -> list[str]:
        """The user of a file does not see its fits, and must be told of one that fails its test."""
        fits = {name: getattr(each, "annual_max", each) for name, each in self.fits.items()}
        return [
            f"the fit of {name} to its data is bad (p = {each.p_value:.2g}): try another family or model, and check "
            "that the samples belong together"
            for name, each in fits.items()
            if each._is_bad()
        ]

    def service(self, **given: Any) -> dict[str, Any]:
        """The age, the past and the proof test that a caller has `given`, or else those of the file.

        It is empty for a new member.
        """
        if any(given.get(name) is not None for name in _SERVICE):
            return given
        if any(name in self.assess for name in _SERVICE):
            return {name: self.assess[name] for name in (*_SERVICE, "proof_duration") if name in self.assess}
        return {}

    def unused_service(self) -> list[str]:
        """What to tell the user of an analysis that is for a new member."""
        stated = " and ".join(f"{name} = {self.assess[name]!r}" for name in _SERVICE if name in self.assess)
        if not stated:
            return []
        return [
            f"the file has {stated}, but this result is for a new member, whose schedules start today. "
            "For the member as it is today, use timberdol assess or further_service"
        ]

    def mark(self, scenario: T) -> T:
        vars(scenario)["_origin"] = self
        return scenario

    @classmethod
    def of(cls, scenario: object) -> Self:
        return vars(scenario).get("_origin") or cls()
