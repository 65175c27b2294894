"""Turns the tables of a file that name a preset or a data file into the plain tables of what those make."""

import dataclasses
import inspect
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

import timberdol as td
from timberdol._basics import checks as check
from timberdol._basics.result import Result
from timberdol._basics.sources import Sources, checksum
from timberdol._files import encoding
from timberdol._files.toml import PATH_HINT
from timberdol._members.beam import class_strength

#: The keys under which a plain word names a preset.
_BY_NAME = ("preset", "damage", "process")


def call(place: str, function: Callable[..., Any], *arguments: Any, **given: Any) -> Any:
    known = inspect.signature(function).parameters
    needed = [
        name for name, each in known.items() if each.default is each.empty and each.kind == each.KEYWORD_ONLY
    ]
    if not any(each.kind == each.VAR_KEYWORD for each in known.values()):
        for name in given.keys() - known.keys():
            raise ValueError(
                f"{place}.{name} is not a known key{check.nearest(name, known)}; known are {', '.join(known)}"
            )
    if missing := [name for name in needed if name not in given and dataclasses.is_dataclass(function)]:
        raise ValueError(f"{place}.{missing[0]} is missing")
    try:
        return function(*arguments, **given)
    except (TypeError, ValueError) as error:
        raise ValueError(f"in {place}: {error}") from None


def data_path(place: str, name: Any, folder: Path) -> Path:
    path = folder / check.instance(place, name, str, "the name of a file").replace("\\", "/")
    if not name.isprintable() and not path.is_file():
        raise ValueError(f"{place} has a control character, got {name!r}. {PATH_HINT}")
    if not path.is_file():
        hint = check.nearest(name, os.listdir(folder))
        raise ValueError(
            f"{place} must be a file, with its path from the folder of this one, got {name!r}{hint}"
        )
    return path


@dataclasses.dataclass
class Resolver:
    folder: Path
    files: dict[str, str] = dataclasses.field(default_factory=dict)
    fits: dict[str, Any] = dataclasses.field(default_factory=dict)
    presets: dict[str, str] = dataclasses.field(default_factory=dict)
    doubts: list[str] = dataclasses.field(default_factory=list)

    @classmethod
    def continuing(cls, sources: Sources) -> Self:
        return cls(
            Path(sources.folder or "."),
            dict(sources.files),
            dict(sources.fits),
            dict(sources.presets),
            list(sources.doubts),
        )

    def sources(self, earlier: Sources) -> Sources:
        doubts = tuple(dict.fromkeys(self.doubts))
        return dataclasses.replace(
            earlier, files=self.files, fits=self.fits, presets=self.presets, doubts=doubts
        )

    def path(self, place: str, name: Any) -> Path:
        path = data_path(place, name, self.folder)
        self.files[name] = checksum(path)
        return path

    def preset(self, place: str, table: dict[str, Any]) -> Any:
        self.presets[place] = name = check.choice(f"{place}.preset", table.pop("preset"), td.presets.__all__)
        return call(place, getattr(td.presets, name), **table)

    def fitted(self, key: str, place: str, table: dict[str, Any]) -> Any:
        path = self.path(f"{place}.data", table.pop("data"))
        if key == "process":
            how = {"kind": table.pop("fit", "resampled"), "family": table.pop("family", "lognormal")}
            self.fits[place] = call(
                place, td.fit.snow_process, call(place, td.data.read_snow, path, **table), **how
            )
            return self.fits[place].process
        if key == "strength":
            how = {"family": table.pop("fit", "lognormal"), "lower_tail": table.pop("lower_tail", None)}
            key = place if place.startswith("member.") else key
            self.fits[key] = call(
                place, td.fit.distribution, call(place, td.data.read_column, path, **table), **how
            )
            return self.fits[key].distribution
        if key != "damage":
            raise ValueError(
                f"{place} cannot come from a data file: only a strength, damage and a load's process can"
            )
        ramp = self.path(f"{place}.strengths", table.pop("strengths", None))
        strengths, model = (
            call(place, td.data.read_column, ramp, table.pop("strength_column", None)),
            table.pop("fit", "gerhards"),
        )
        tests = call(place, td.data.read_creep_tests, path, **table)
        self.fits[key] = call(place, td.fit.damage_model, tests, model, strengths=strengths)
        return self.fits[key].model

    def moisture(self, given: Any) -> "td.Moisture | None":
        """None if a rate factor is given in another way."""
        if not (isinstance(given, dict) and given.keys() & {"data", "humidity"}):
            return given if isinstance(given, Result) and isinstance(given, td.Moisture) else None
        options = {name: each for name, each in given.items() if name != "data"}
        source = self.path("rate_factor.data", given["data"]) if "data" in given else None
        found: td.Moisture = call("rate_factor", td.moisture, source, **options)
        return found

    def creep(self, given: dict[str, Any]) -> Any:
        if "data" not in given:
            return {"kind": "creep"} | given
        options = {name: each for name, each in given.items() if name != "data"}
        return encoding.encode(
            call("creep", td.fit.creep, self.path("creep.data", given["data"]), **options).model
        )

    def part(self, key: str, value: Any, place: str, *, has_action: bool = False) -> Any:
        if key == "process" and isinstance(value, str) and re.match(r"\s*[\d.]", value):
            raise ValueError(
                f"the process of {place} must be a number without quotes or a unit, got {value!r}"
            )
        if key in _BY_NAME and isinstance(value, str):
            value = {"preset": value}
        if key == "process" and (
            type(value) in (int, float)
            or (isinstance(value, dict) and value.get("kind") in encoding.FAMILIES)
        ):
            if re.search("snow|wind", place, re.I) and not has_action:
                self.doubts.append(
                    f"the load {place!r} is drawn once and then acts for the whole life. For an annual maximum, give "
                    'process = { kind = "bernoulli_pulses", annual_max = ... } or a station\'s data'
                )
            if isinstance(value, dict) and "unit" in value:
                return {
                    "kind": "constant",
                    "value": {k: v for k, v in value.items() if k != "unit"},
                    "unit": value["unit"],
                }
            return {"kind": "constant", "value": value}
        if isinstance(value, dict) and "preset" in value:
            return encoding.encode(self.preset(place, dict(value)))
        if key == "rate_factor" and (moisture := self.moisture(value)) is not None:
            return encoding.encode(moisture.rate_factor)
        if isinstance(value, dict) and "data" in value:
            return encoding.encode(self.fitted(key, place, dict(value)))
        if key == "strength" and isinstance(value, str):
            return encoding.encode(class_strength(value))
        return value

    def load(self, table: Any, designed: bool = False) -> Any:
        if not (isinstance(table, dict) and "process" in table):
            return table
        name = str(table.get("name"))
        process = self.part("process", table["process"], name, has_action="action" in table)
        nominal = {"nominal": self.fits[name].nominal} if designed and name in self.fits else {}
        return nominal | table | {"process": process}

    def scenario_table(self, table: dict[str, Any], *, is_designed: bool) -> dict[str, Any]:
        base = self.part("preset", table.pop("preset"), "preset") if "preset" in table else {}
        if base and "loads" not in base:
            raise ValueError(f"preset must be a whole scenario, got {self.presets['preset']!r}")
        own = {
            key: self.part(key, value, key) if key in ("strength", "damage", "rate_factor") else value
            for key, value in table.items()
        }
        if isinstance(own.get("loads"), list):
            listed = [self.load(each, is_designed) for each in own["loads"]]
            # A load of the preset's name changes that load, and any other is added.
            changes = {each.get("name"): each for each in listed if isinstance(each, dict)} if base else {}
            kept = [each | changes.get(each["name"], {}) for each in base.get("loads", [])]
            own["loads"] = kept + [
                each for each in listed if not any(each is changes.get(old["name"]) for old in kept)
            ]
        return dict(base | own)
