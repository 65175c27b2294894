"""Loads, forces and stresses with their units. Inside, all are in newtons and millimetres."""

import dataclasses
import math
import re
import unicodedata
from typing import Literal, TypeAlias

from . import checks as check
from . import units

Kind: TypeAlias = Literal["pressure", "line load", "force", "moment", "length", "density"]

GRAVITY = 9.80665
_POUND = 0.45359237 * GRAVITY
#: A mass stands for its weight.
_FORCES = {"N": 1.0, "kN": 1e3, "MN": 1e6, "lbf": _POUND, "lb": _POUND, "lbs": _POUND, "kg": GRAVITY}
_FORCES |= {"kip": 1e3 * _POUND, "kips": 1e3 * _POUND}
_LENGTHS = {name: 1e3 * metres for name, metres in units.METRES.items()}
_SHORT = {"psf": "lbf/ft2", "plf": "lbf/ft", "klf": "kip/ft", "ksf": "kip/ft2", "pcf": "lbf/ft3"}
_POWERS: dict[str, Kind] = {"": "line load", "2": "pressure", "3": "density"}
_EXAMPLES: dict[Kind, str] = {
    "pressure": "kN/m2, Pa or psf",
    "line load": "kN/m or plf",
    "force": "kN or lbf",
    "moment": "kNm or lbf ft",
    "length": "mm or in",
    "density": "kg/m3 or pcf",
}
_MEASURE = re.compile(r"\s*([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s,.].*?)\s*")


def _known_units() -> dict[str, tuple[Kind, float]]:
    known: dict[str, tuple[Kind, float]] = {
        name: ("pressure", 1e-6 * size) for name, size in units.PASCALS.items()
    }
    known |= {name: ("length", size) for name, size in _LENGTHS.items()}
    for force, newtons in _FORCES.items():
        known[force] = "force", newtons
        for length, millimetres in _LENGTHS.items():
            known[force + length] = known[length + force] = "moment", newtons * millimetres
            for power, kind in _POWERS.items():
                known[f"{force}/{length}{power}"] = kind, newtons / millimetres ** int(power or 1)
    return known | {short: known[long] for short, long in _SHORT.items()}


_UNITS = _known_units()
#: Millinewtons and millipascals are never meant, so the case of the letters does not matter.
_BY_LOWER = {name.lower(): each for name, each in _UNITS.items() if not name.endswith(("mN", "mkN", "mMN"))}


@dataclasses.dataclass(frozen=True)
class Measure:
    number: float
    unit: str
    kind: Kind
    #: That of its unit, in newtons and millimetres.
    size: float

    @property
    def value(self) -> float:
        return self.number * self.size


def unit(field: str, text: object, *kinds: Kind) -> Measure:
    """One of a unit, which must be of one of these kinds."""
    plain = re.sub(r"[\s^*·⋅.\-]", "", unicodedata.normalize("NFKC", text)) if isinstance(text, str) else ""
    found = _UNITS.get(plain) or _BY_LOWER.get(plain.lower())
    if found is None or found[0] not in kinds:
        wanted = " or ".join(f"a {kind} ({_EXAMPLES[kind]})" for kind in kinds)
        what = f", which is a {found[0]}" if found else ""
        raise ValueError(f"{field} must have the unit of {wanted}, got {check.brief(text)}{what}")
    return Measure(1.0, str(text), *found)


def measure(field: str, text: object, *kinds: Kind) -> Measure:
    """A number with its unit, such as "1.9 kN/m2"."""
    match = _MEASURE.fullmatch(text.replace("−", "-")) if isinstance(text, str) and len(text) < 100 else None
    if not match or not math.isfinite(float(match[1])):
        has_comma = isinstance(text, str) and "," in text
        wanted = "a decimal point and no comma" if has_comma else f"a unit, such as {_EXAMPLES[kinds[0]]}"
        raise ValueError(f"{field} must be a number with {wanted}, in quotes, got {check.brief(text)}")
    return dataclasses.replace(unit(field, match[2], *kinds), number=float(match[1]))


def millimetres(field: str, text: object, *, may_be_zero: bool = False) -> float:
    if may_be_zero and isinstance(text, str) and re.fullmatch(r" *0+(\.0*)? *([mc]?m|in|ft) *", text):
        return 0.0
    return 1e3 * units.metres(field, text)
