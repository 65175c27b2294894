"""Units of time and stress. The core works in hours."""

import math
import re
from datetime import timedelta
from typing import Any, TypeAlias

import numpy as np

from . import checks as check
from .checks import Array

Duration: TypeAlias = str | timedelta

YEAR = 365.25 * 24
_NAMES = {
    1 / 3600: "s sec second seconds",
    1 / 60: "min minute minutes",
    1.0: "h hr hour hours",
    24.0: "d day days",
    168.0: "w wk week weeks",
    YEAR / 12: "mo month months",
    YEAR: "y yr year years",
}
#: The time at which each class of load duration ends.
CLASS_ENDS = {"short": "1 w", "medium": "6 mo", "long": "10 y", "permanent": "50 y"}
HOURS = {name: size for size, names in _NAMES.items() for name in names.split()}
_PSI = 0.45359237 * 9.80665 / 0.0254**2
PASCALS = {"Pa": 1.0, "kPa": 1e3, "MPa": 1e6, "N/mm2": 1e6, "GPa": 1e9, "psi": _PSI, "ksi": 1e3 * _PSI}
_DURATION = re.compile(r"\s*([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)\s*([A-Za-z]+)\s*")
#: The bending, tensile or compressive strength of any wood lies within these, in pascals.
_STRENGTHS = (5e6, 500e6)
#: Shear and tension across the grain are up to so many times weaker. Only a stated unit is given that benefit.
_WEAKER_MODES = 50


def is_strength_of_wood(pascals: float, *, unit_is_stated: bool) -> bool:
    slack = _WEAKER_MODES if unit_is_stated else 1
    return _STRENGTHS[0] / slack <= pascals <= _STRENGTHS[1] * slack


#: Loads on an area, in pascals.
PRESSURES = {"kN/m2": 1e3, "kPa": 1e3, "psf": _PSI / 144}
METRES = {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "in": 0.0254, "ft": 0.3048}


def refuse_calendar_year(field: str, years: float, period: float, meaning: str) -> None:
    """Nobody who asks about a `period` of decades, in hours, means two thousand years."""
    if 1500 <= years <= 2500 and period < 500 * YEAR:
        raise ValueError(f"{field} must be {meaning}, and not a year of the calendar, got {years:g}")


def metres(field: str, value: object) -> float:
    """A length such as "195 mm", "7.25 in" or "13 ft 9 in"."""
    parts = re.findall(r"(\d+(?:\.\d*)?|\.\d+) *([a-z]+)", value) if isinstance(value, str) else []
    whole = "".join(number + unit for number, unit in parts) == str(value).replace(" ", "")
    if not (parts and whole and all(unit in METRES for _, unit in parts)):
        wanted = "a decimal point, such as '4.2 m'" if "," in str(value) else "a unit, such as '195 mm'"
        raise ValueError(
            f"{field} must be a length with {wanted} ({', '.join(METRES)}), got {check.brief(value)}"
        )
    return check.positive(field, sum(float(number) * METRES[unit] for number, unit in parts))


def unit_hours(field: str, unit: object) -> float:
    if isinstance(unit, str) and unit.lower() in HOURS:
        return HOURS[unit.lower()]
    return HOURS[check.choice(field, unit, (names.split()[0] for names in _NAMES.values()))]


def is_duration(value: object) -> bool:
    return isinstance(value, str | timedelta | np.timedelta64)


def is_spelled_out(value: object) -> bool:
    """Whether it is a string such as "14 d"."""
    match = _DURATION.fullmatch(value) if isinstance(value, str) and len(value) < 100 else None
    return bool(match and match[2].lower() in HOURS)


def text(field: str, value: object) -> str:
    """A duration as the string that descriptions keep."""
    if isinstance(value, np.timedelta64):
        value = f"{value / np.timedelta64(1, 's')} s"
    if isinstance(value, timedelta):
        seconds = value.total_seconds()
        unit, size = next((pair for pair in (("d", 86400), ("h", 3600)) if seconds % pair[1] == 0), ("s", 1))
        return f"{seconds / size!r} {unit}".replace(".0 ", " ")
    if not is_spelled_out(value):
        raise ValueError(
            f"{field} must be a duration with a unit (s, min, h, d, w, mo or y), such as '14 d', "
            f"got {check.brief(value)}"
        )
    return str(value)


def hours(field: str, value: object, *, may_be_zero: bool = False) -> float:
    match = _DURATION.fullmatch(text(field, value))
    assert match
    result = float(match[1]) * HOURS[match[2].lower()]
    if not (0 < result < math.inf or (may_be_zero and result == 0)):
        raise ValueError(f"{field} must be a positive, finite duration, got {value!r}")
    return result


def hours_array(field: str, values: Any, time_unit: str | None) -> Array:
    """Durations, or numbers in `time_unit`."""
    check.refuse_units(field, values)
    given = np.asarray(values)
    if given.dtype.kind == "m":
        return check.array(field, given / np.timedelta64(1, "h"), 0)
    if given.dtype.kind in "OU" and given.size and is_duration(given.flat[0]):
        each = [hours(field, value, may_be_zero=True) for value in given.ravel().tolist()]
        return np.reshape(each, given.shape)
    if time_unit is None:
        raise ValueError(
            f"{field} needs a unit: give time_unit, or strings such as '14 d', got {check.brief(values)}"
        )
    unit = unit_hours("time_unit", time_unit)
    return np.asarray(check.array(field, values, 0, 1e300 / unit) * unit)


#: The spacing of the levels of stress in the gamma process of Wong and Zidek, in pascals.
GAMMA_STEP = 20 * PASCALS["psi"]
