"""The data files that a job names: a station's snow, and a frame program's forces. Each is read once."""

import dataclasses
import functools
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import numpy as np

import timberdol as td
from timberdol._basics import checks as check
from timberdol._basics.record import thawed
from timberdol._basics.sources import Sources, checksum

from .resolver import call, data_path

_FAMILIES: tuple[Literal["lognormal", "gumbel"], ...] = ("lognormal", "gumbel")


@functools.lru_cache(maxsize=16)
def _station(path: Path, _checksum: str, request: str) -> tuple[Any, dict[str, Any]]:
    """The fit, and what a job keeps of it. The rows of a table often name the same few stations."""
    from timberdol.data._snow.layers import FROM_THE_DEPTH
    from timberdol.studies._stations import reading_options

    options = {name: each for name, each in json.loads(request).items() if name != "file"}
    family = options.pop("family", _FAMILIES[0])
    record = call("data", td.data.read_snow, path, **reading_options(options))
    fit, others = td.fit.snow_process(record, family=family), (each for each in _FAMILIES if each != family)
    return fit, {
        "process": fit.process,
        "families": {
            each: td.fit.annual_maximum(record.annual_maxima(), each).distribution for each in others
        },
        "family": family,
        "load_50": fit.nominal,
        "winters": len(record.winters),
        "of_depth": next((note.partition(". ")[0] for note in record._notes if FROM_THE_DEPTH in note), None),
        "days": float(np.mean([np.count_nonzero(daily) for daily in record.winters.values()])),
    }


class DataFiles:
    def __init__(self, sources: Sources) -> None:
        self._sources, self._folder = sources, Path(sources.folder or ".")
        self._files, self._fits, self._contents = (
            dict(sources.files),
            dict(sources.fits),
            dict(sources.contents),
        )

    def sources(self) -> Sources:
        return dataclasses.replace(self._sources, files=self._files, fits=self._fits, contents=self._contents)

    def _path(self, place: str, name: Any) -> Path:
        path = data_path(place, name, self._folder)
        self._files[name] = checksum(path)
        return path

    def station(self, name: str, data: Any) -> dict[str, Any]:
        """Its `process` in kPa, its 50-year load, and its annual maximum in other `families`."""
        options = station_request(data)
        key = json.dumps(options, sort_keys=True, default=str)
        if key not in self._contents:
            path = self._path("data", options.get("file"))
            self._fits[name], self._contents[key] = _station(path, self._files[options["file"]], key)
        return dict(self._contents[key])

    def forces(self, request: Mapping[str, Any]) -> dict[str, dict[str, dict[str, list[str]]]]:
        """For each member, the `forces` of each load case."""
        from timberdol.data._forces import read_forces

        options = {name: each for name, each in thawed(request).items() if name != "member"}
        if ("file" in options) == ("table" in options):
            raise ValueError(
                f"forces takes exactly one of file and table, got the keys {check.brief(list(request))}"
            )
        key = json.dumps(options, sort_keys=True, default=str)
        if key not in self._contents:
            source = (
                self._path("forces.file", options.pop("file")) if "file" in options else options.pop("table")
            )
            self._contents[key] = read_forces(source, **options)
        return dict(self._contents[key])


def station_request(data: Any) -> dict[str, Any]:
    if isinstance(data, str | os.PathLike):
        return {"file": os.fspath(data)}
    return dict(thawed(check.mapping("data", data, '"file" and the options of its reader to their values')))
