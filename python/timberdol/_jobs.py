"""Scenario files as a person writes them: with presets, a beam, and data files with the fit to make."""

import dataclasses
import inspect
import os
import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import timberdol as td
from timberdol._basics import checks as check
from timberdol._basics.origin import Origin, checksum
from timberdol._basics.writing import FilePath
from timberdol._files import encoding, storage, toml

_ASSESS = ("age", "years", "proof_load", "proof_duration", "target_annual_beta", "target_beta")
#: The keys of a beam that are arguments of its ordinary check.
_CHECK = ("directions", "service_class", "characteristic", "durations", "psi_0", "gamma_m")
_OF_THE_WHOLE = {each.name for each in dataclasses.fields(td.Scenario)} | {
    "assess",
    "beam",
    "system",
    "title",
}
#: The keys under which a plain word names a preset.
_BY_NAME = ("preset", "damage", "process")


def _call(place: str, function: Callable[..., Any], *arguments: Any, **given: Any) -> Any:
    known = inspect.signature(function).parameters
    if not any(each.kind == each.VAR_KEYWORD for each in known.values()):
        for name in given.keys() - known.keys():
            raise ValueError(
                f"{place}.{name} is not a known key{check.nearest(name, known)}; known are {', '.join(known)}"
            )
    try:
        return function(*arguments, **given)
    except (TypeError, ValueError) as error:
        raise ValueError(f"in {place}: {error}") from None


@dataclasses.dataclass
class _Resolver:
    """Turns each table that names a preset or a data file into the plain table of what it makes."""

    folder: Path
    files: dict[str, str] = dataclasses.field(default_factory=dict)
    fits: dict[str, Any] = dataclasses.field(default_factory=dict)
    presets: dict[str, str] = dataclasses.field(default_factory=dict)
    doubts: list[str] = dataclasses.field(default_factory=list)

    def path(self, place: str, name: Any) -> Path:
        path = self.folder / check.instance(place, name, str, "the name of a file").replace("\\", "/")
        if not path.is_file():
            raise ValueError(
                f"{place} must be a file beside this one, got {name!r}{check.nearest(name, os.listdir(self.folder))}"
            )
        self.files[name] = checksum(path)
        return path

    def preset(self, place: str, table: dict[str, Any]) -> Any:
        self.presets[place] = name = check.choice(f"{place}.preset", table.pop("preset"), td.presets.__all__)
        return _call(place, getattr(td.presets, name), **table)

    def fitted(self, key: str, place: str, table: dict[str, Any]) -> Any:
        path = self.path(f"{place}.data", table.pop("data"))
        if key == "process":
            how = {"kind": table.pop("fit", "resampled"), "family": table.pop("family", "lognormal")}
            self.fits[place] = _call(
                place, td.fit.snow_process, _call(place, td.data.read_snow, path, **table), **how
            )
            return self.fits[place].process
        if key == "strength":
            how = {"family": table.pop("fit", "lognormal"), "lower_tail": table.pop("lower_tail", None)}
            self.fits[key] = _call(
                place, td.fit.distribution, _call(place, td.data.read_column, path, **table), **how
            )
            return self.fits[key].distribution
        if key != "damage":
            raise ValueError(
                f"{place} cannot come from a data file: only a strength, damage and a load's process can"
            )
        ramp = self.path(f"{place}.strengths", table.pop("strengths", None))
        strengths, model = (
            _call(place, td.data.read_column, ramp, table.pop("strength_column", None)),
            table.pop("fit", "gerhards"),
        )
        tests = _call(place, td.data.read_creep_tests, path, **table)
        self.fits[key] = _call(place, td.fit.damage_model, tests, model, strengths=strengths)
        return self.fits[key].model

    def part(self, key: str, value: Any, place: str) -> Any:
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
            if re.search("snow|wind", place, re.I):
                self.doubts.append(
                    f"the load {place!r} is drawn once and then acts for the whole life. For an annual maximum, give "
                    'process = { kind = "bernoulli_pulses", annual_max = ... } or a station\'s data'
                )
            return {"kind": "constant", "value": value}
        if isinstance(value, dict) and "preset" in value:
            return encoding.encode(self.preset(place, dict(value)))
        if isinstance(value, dict) and "data" in value:
            return encoding.encode(self.fitted(key, place, dict(value)))
        if key == "strength" and isinstance(value, str):
            # Deep enough to have no size factor.
            deep = _call(
                place, td.Beam, strength=value, width="100 mm", depth="600 mm", span="9 m", spacing="1 m"
            )
            return encoding.encode(deep.distribution)
        return value

    def load(self, table: Any, designed: bool) -> Any:
        if not (isinstance(table, dict) and "process" in table):
            return table
        name = str(table.get("name"))
        process = self.part("process", table["process"], name)
        nominal = {"nominal": self.fits[name].nominal} if designed and name in self.fits else {}
        return nominal | table | {"process": process}


def _refuse_misplaced(table: dict[str, Any]) -> None:
    """In TOML, a key belongs to the last heading above it."""
    if table.keys() >= {"name", "process"}:
        raise ValueError(f"the load {table['name']!r} needs the line [[loads]] above it")
    for load in table["loads"] if isinstance(table.get("loads"), list) else ():
        for key in sorted(_OF_THE_WHOLE.intersection(load)) if isinstance(load, dict) else ():
            raise ValueError(
                f"{key} must stand above the first [[loads]], and stands in the load {load.get('name')!r}"
            )


def _resolved(table: dict[str, Any], folder: Path) -> Any:
    resolver, beam, title = _Resolver(folder), table.pop("beam", None), table.pop("title", None)
    asked = dict(check.mapping("assess", table.pop("assess", {}), "options to values"))
    for key in asked:
        check.choice("each key of assess", key, _ASSESS)
    base = resolver.part("preset", table.pop("preset"), "preset") if "preset" in table else {}
    if base and "loads" not in base:
        raise ValueError(f"preset must be a whole scenario, got {resolver.presets['preset']!r}")
    own = {
        key: resolver.part(key, value, key) if key in ("strength", "damage") else value
        for key, value in table.items()
    }
    if isinstance(own.get("loads"), list):
        listed = [resolver.load(each, beam is None and not own.get("built")) for each in own["loads"]]
        # A load of the preset's name changes that load, and any other is added.
        changes = {each.get("name"): each for each in listed if isinstance(each, dict)} if base else {}
        kept = [each | changes.get(each["name"], {}) for each in base.get("loads", [])]
        own["loads"] = kept + [
            each for each in listed if not any(each is changes.get(old["name"]) for old in kept)
        ]
    own, area_loads, of_check = base | own, (), {}
    _refuse_misplaced(own)
    if beam is not None:
        for key in own.keys() & {"strength", "stress_unit"}:
            raise ValueError(
                f"{key} belongs in the table beam, and a beam takes no preset scenario, got it outside"
            )
        sizes = dict(check.mapping("beam", beam, "its sizes to values"))
        of_check = {key: sizes.pop(key) for key in _CHECK if key in sizes}
        if type(sizes.get("strength")) in (int, float):
            resolver.doubts.append(
                f"beam.strength = {sizes['strength']} has no scatter, which makes β too high. Give a class, such as "
                '"C24", or a distribution'
            )
        if isinstance(sizes.get("strength"), dict):
            sizes["strength"] = encoding.decode_part(
                "strength", resolver.part("strength", sizes["strength"], "beam.strength")
            )
        beam = _call("beam", td.Beam, **sizes)
        area_loads = tuple(encoding.decode_part("loads", own.get("loads", [])))
        weighted = _call(
            "beam",
            beam.scenario,
            loads=area_loads,
            damage=encoding.decode_part("damage", own.get("damage")),
            directions=of_check.get("directions"),
        )
        own |= {key: value for key, value in encoding.encode(weighted).items() if key != "period"}
    found = encoding.decode_scenario(own)
    return Origin(
        resolver.files,
        title and str(title),
        resolver.fits,
        resolver.presets,
        beam,
        area_loads,
        asked,
        of_check,
        tuple(resolver.doubts),
    ).mark(found)


def load_scenario(path: FilePath) -> Any:
    """Read a scenario from a TOML file.

    Parameters
    ----------
    path : str or path-like
        The file. Its keys are the names of the arguments of the Python classes. It may also name presets, a beam, and
        data files beside it with the fit to make.

    Returns
    -------
    Scenario or System
        The scenario, or a system if the file has that table.

    Raises
    ------
    ValueError
        If the file is not a valid scenario. For a mistyped key, the message gives its place and the nearest
        valid name.

    Warns
    -----
    AccuracyWarning
        If a fit that the file asks for fails its test.

    Examples
    --------
    >>> roof = td.presets.glulam_roof()
    >>> td.save(roof, "roof.toml")
    >>> td.load_scenario("roof.toml") == roof
    True
    """
    try:
        found = _resolved(storage.check_format(toml.read(path)), Path(path).parent)
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None
    for doubt in Origin.of(found).doubts:
        warnings.warn(f"{os.fspath(path)}: {doubt}", stacklevel=2)
    for doubt in Origin.of(found).poor_fits():
        warnings.warn(f"{os.fspath(path)}: {doubt}", td.AccuracyWarning, stacklevel=2)
    return found
