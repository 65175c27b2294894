"""The units of snow, and what a column's values can prove of its unit."""

import dataclasses
import re

import numpy as np

from timberdol._basics import checks as check
from timberdol._basics.checks import Array

KPA_PER_MM = 0.00980665
_INCH = 25.4
LENGTHS = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": _INCH, "ft": 12 * _INCH}
TENTHS = "0.1 mm water"
#: In millimetres of water.
LOADS = {"kPa": 1 / KPA_PER_MM, "kN/m2": 1 / KPA_PER_MM, "Pa": 1e-3 / KPA_PER_MM, "kg/m2": 1.0}
LOADS |= (
    {"psf": 0.45359237 / 0.3048**2}
    | {f"{name} water": size for name, size in LENGTHS.items()}
    | {TENTHS: 0.1}
)
SIZES = LOADS | LENGTHS
_ALIASES = {
    "inch": "in",
    "inches": "in",
    "meter": "m",
    "metre": "m",
    "meters": "m",
    "metres": "m",
    "feet": "ft",
}

#: No station has had this many inches of snow, or this many millimetres of water.
_DEEPEST_INCHES, _HEAVIEST_MM = 480, 7000
#: Snow is at most this share water.
_DENSEST = 0.6
#: A chance of a pattern among values, under which it counts as proof.
_PROOF = 0.005


def _spelling(unit: object) -> str:
    plain = re.sub(r"[\s/^]", "", str(unit).lower().replace("²", "2"))
    return _ALIASES.get(plain, plain)


def named(unit: object) -> str | None:
    """The unit in its usual spelling, or None if it is none of ours."""
    return next((each for each in SIZES if _spelling(each) == _spelling(unit)), None)


def checked(unit: object) -> str:
    return named(unit) or check.choice("unit", unit, SIZES)


def as_length(unit: str | None) -> str | None:
    """The unit that a depth has, where the water is in `unit`."""
    length = "mm" if unit == TENTHS else str(unit).removesuffix(" water")
    return length if length in LENGTHS else None


def in_name(name: str) -> str | None:
    """The unit that a column's name ends in or has in brackets: "snow (cm)", "hs_cm", "SWE 1/10 mm"."""
    if tenths := re.search(r"(?:1/10|0[.,]1|tenths? of)(?: an?)? ?(mm|cm|in)", name, re.I):
        return {"mm": TENTHS, "cm": "mm"}.get(tenths[1].lower())
    found = re.findall(r"[(\[]([^)\]]*)[)\]]", name) or re.findall(r" (\S+)$", name.replace("_", " "))
    return next(filter(None, (named(re.sub(" of (water|snow)", "", each)) for each in found)), None)


@dataclasses.dataclass(frozen=True)
class Proof:
    unit: str
    reason: str
    #: Whether it holds even against the user's word.
    firm: bool = True


def _levels(values: Array | None) -> Array:
    return np.empty(0) if values is None else np.unique(values[values > 0])


def _commonest(values: Array | None) -> Array:
    """The ten most common values, which show a station's habit even where some others stray from it."""
    levels, counts = np.unique(np.empty(0) if values is None else values[values > 0], return_counts=True)
    return np.asarray(levels[np.argsort(-counts)[:10]])


def _on_grid(levels: Array, step: float, tolerance: float) -> bool:
    """Whether so many values lie at multiples of `step` that chance cannot explain it."""
    hits = int(np.sum(abs(levels / step - np.round(levels / step)) * step <= tolerance))
    return hits >= 0.8 * len(levels) and (2 * tolerance / step) ** hits < _PROOF


def _depth_proof(depths: Array) -> Proof | None:
    if np.all(depths % 1 == 0) and (_on_grid(depths, _INCH, 0.51) or _on_grid(depths, _INCH / 2, 0.51)):
        return Proof("mm", "its depths are inches converted to millimetres: 25, 51, 76")
    if _on_grid(depths, _INCH, 0.051) or np.sum(depths > _DEEPEST_INCHES) > 2:
        return Proof("mm", "its depths cannot be inches")
    return Proof("mm", "its depths are whole centimetres", firm=False) if _on_grid(depths, 10, 0.5) else None


def of_noaa(
    water: Array | None, depth: Array | None, temperature: Array | None
) -> tuple[Proof | None, Proof | None]:
    """What NOAA's WESD and SNWD prove of their units: the archive's, or the inches or millimetres of an order."""
    waters, depths = _levels(water), _levels(depth)
    whole, reason = np.all(waters % 1 == 0) and np.all(depths % 1 == 0), None
    if water is not None and depth is not None and (both := (water > 0) & (depth > 0)).any():
        if np.all(waters % 1 == 0) and np.mean(water[both] > _DENSEST * depth[both]) > 0.5:
            reason = "only in tenths of a millimetre could the snow hold that water"
    elif whole and (_on_grid(_commonest(water), _INCH, 0.51) or np.sum(waters > _HEAVIEST_MM) > 2):
        reason = "its water equivalents are tenths of an inch, converted to tenths of a millimetre"
    if whole and not waters.size and temperature is not None and np.sum(abs(temperature) > 140) > 2:
        reason = "its temperatures are in tenths of a degree, as in the archive"
    if reason:
        return Proof(TENTHS, reason), Proof("mm", reason)
    of_depth = _depth_proof(depths)
    if np.any(waters % 1 > 0) and (of_depth or (_on_grid(waters, _INCH / 10, 0.051) and len(waters) > 5)):
        return Proof("mm", "it is a metric order", firm=False), of_depth or Proof(
            "mm", "it is a metric order", firm=False
        )
    return None, of_depth
