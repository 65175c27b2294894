"""What was read to make a job. It travels with the job, and plays no part in comparing it."""

import dataclasses
import hashlib
from collections.abc import Mapping
from typing import Any

from .writing import FilePath


def checksum(path: FilePath) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@dataclasses.dataclass(frozen=True)
class Sources:
    #: The job's own file, as it was named, and the folder in which its data files are looked for.
    path: str | None = None
    folder: str | None = None
    #: The SHA-256 checksum of each file.
    files: Mapping[str, str] = dataclasses.field(default_factory=dict)
    #: The fit or the preset that made each part.
    fits: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    presets: Mapping[str, str] = dataclasses.field(default_factory=dict)
    #: What each data file gave, as plain tables, by the request that read it. A file is thus read only once.
    contents: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    #: What the file says that it may not mean.
    doubts: tuple[str, ...] = ()

    def poor_fits(self) -> list[str]:
        """The user of a file does not see its fits, and must be told of one that fails its test."""
        fits = {name: getattr(each, "annual_max", each) for name, each in self.fits.items()}
        return [
            f"the fit of {name} to its data is bad (p = {each.p_value:.2g}): try another family or model, and check "
            "that the samples belong together"
            for name, each in fits.items()
            if each._is_bad()
        ]
