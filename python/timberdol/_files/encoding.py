"""Descriptions as plain tables, and back. The keys are the names of the Python arguments."""

import dataclasses
import os
import re
from collections.abc import Mapping
from typing import Any

from timberdol import damage, loads
from timberdol._basics import checks as check
from timberdol._basics.record import Record
from timberdol._model import distributions, quantities
from timberdol._model.check import Check
from timberdol._model.combination import Combination
from timberdol._model.distribution import PARAMETER_NAMES
from timberdol._model.load import Load
from timberdol._model.scenario import Scenario
from timberdol._model.schedule import Schedule
from timberdol._model.system import System

_MAX_DEPTH = 20
#: The keys whose tables hold only numbers and texts.
_PLAIN = ("stresses", "forces", "data")


def _kind_of(kind: type) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", "_", kind.__name__).lower()


def _kinds(*classes: type) -> dict[str, type]:
    return {_kind_of(kind): kind for kind in classes}


FAMILIES = tuple(distributions.FAMILIES)
_DISTRIBUTIONS = {**distributions.FAMILIES, **_kinds(quantities.RandomDuration, Schedule)}
_MODELS = _kinds(*(getattr(damage, name) for name in damage.__all__ if name != "DamageModel"))
_PROCESSES = _kinds(*(getattr(loads, name) for name in loads.__all__ if name not in ("Process", "Gusts")))
#: What a key holds, if not a distribution: one class, which needs no `kind`, or one of several.
_HELD: dict[str, type | dict[str, type]] = {
    "loads": Load,
    "combinations": Combination,
    "checks": Check,
    "gusts": loads.Gusts,
    "damage": _MODELS,
    "process": _PROCESSES,
    "parts": _PROCESSES,
    "pulses": _kinds(loads.Pulses),
}


def encode(value: Any) -> Any:
    if isinstance(value, System):
        own = value._given()
        return encode(own.pop("scenario")) | {"system": own}
    if isinstance(value, Record):
        kind = (
            {}
            if isinstance(value, Scenario | Load | Combination | Check | loads.Gusts)
            else {"kind": _kind_of(type(value))}
        )
        given = {name: each for name, each in value._given().items() if each is not None}
        if "correlation" in given:
            given["correlation"] = given.pop("correlation")
        return kind | encode({name.rstrip("_"): each for name, each in given.items()})
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {name: encode(each) for name, each in value.items()}
    return [encode(each) for each in value] if isinstance(value, tuple | list) else value


def decode_scenario(table: Any) -> Any:
    """A scenario, or a system of it."""
    own = dict(_table(table, "the scenario"))
    system = own.pop("system", None)
    # TOML has no null.
    scenario = _build(Scenario, {"strength": None} | own, "", 0)
    return (
        scenario
        if system is None
        else _build(System, _table(system, "system") | {"scenario": scenario}, "system", 0)
    )


def decode_part(key: str, value: Any, place: str | None = None) -> Any:
    return _decode(key, value, place or key, 0)


def _table(value: Any, place: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(f"{place} must be a table, got {check.brief(value)}")
    return value


def _decode(key: str, value: Any, place: str, depth: int) -> Any:
    if depth > _MAX_DEPTH:
        raise ValueError(f"{place} must be nested at most {_MAX_DEPTH} deep, and is deeper")
    if isinstance(value, list) and key in ("loads", "parts", "combinations", "checks", "coefficients"):
        return [_decode(key, each, f"{place}[{index}]", depth + 1) for index, each in enumerate(value)]
    if not isinstance(value, dict) or key in _PLAIN:
        return value
    by_name = key in ("constants", "points", "factors", "properties") or (
        key == "strength_uncertainty" and not isinstance(value.get("kind"), str)
    )
    if by_name and not (key == "strength_uncertainty" and value.keys() & PARAMETER_NAMES):
        return {name: _decode("", each, f"{place}.{name}", depth + 1) for name, each in value.items()}
    if "points" in value:
        value = {"kind": "schedule"} | value
    held = _HELD.get(key, _DISTRIBUTIONS)
    if isinstance(held, type):
        return _build(held, value, place, depth)
    if "kind" not in value:
        raise ValueError(
            f"{place} needs a kind, one of {', '.join(held)}, and has the keys {check.brief(list(value))}"
        )
    kind = held[check.choice(f"{place}.kind", value["kind"], held)]
    return _build(kind, {name: each for name, each in value.items() if name != "kind"}, place, depth)


def _build(kind: Any, table: dict[str, Any], place: str, depth: int) -> Any:
    # A word that Python keeps for itself has a trailing underscore there.
    fields = {field.name.rstrip("_"): field for field in dataclasses.fields(kind) if field.name != "supplied"}
    table = {name.rstrip("_"): value for name, value in table.items()}
    prefix = f"{place}." if place else ""
    for name in table:
        if name not in fields:
            raise ValueError(
                f"{prefix}{name} is not a known key{check.nearest(name, fields)}; known are {', '.join(fields)}"
            )
    for name, field in fields.items():
        if name not in table and field.default is dataclasses.MISSING:
            raise ValueError(f"{prefix}{name} is missing")
    arguments = {
        fields[name].name: _decode(name, value, prefix + name, depth + 1) for name, value in table.items()
    }
    try:
        return kind(**arguments)
    except (TypeError, ValueError) as error:
        raise ValueError(f"in {place}: {error}" if place else str(error)) from None
