"""A check as an engineer writes it down: each formula, with the numbers in."""

import dataclasses
import math
import re
from typing import Literal, TypeAlias

from timberdol._basics import measures

Kind: TypeAlias = Literal[
    "", "length", "area", "section modulus", "inertia", "force", "moment", "stress", "line load", "pressure"
]

_INCH, _POUND = 25.4, measures.unit("unit", "lbf", "force").size
#: The unit in which each system shows a quantity, and its size in newtons and millimetres.
_SHOWN: dict[str, dict[Kind, tuple[str, float]]] = {
    "SI": {
        "length": ("mm", 1),
        "area": ("mm²", 1),
        "section modulus": ("mm³", 1),
        "inertia": ("mm⁴", 1),
        "force": ("kN", 1e3),
        "moment": ("kNm", 1e6),
        "stress": ("MPa", 1),
        "line load": ("kN/m", 1),
        "pressure": ("kN/m²", 1e-3),
    },
    "US": {
        "length": ("in", _INCH),
        "area": ("in²", _INCH**2),
        "section modulus": ("in³", _INCH**3),
        "inertia": ("in⁴", _INCH**4),
        "force": ("lbf", _POUND),
        "moment": ("lbf·ft", _POUND * 12 * _INCH),
        "stress": ("psi", _POUND / _INCH**2),
        "line load": ("plf", _POUND / (12 * _INCH)),
        "pressure": ("psf", _POUND / (12 * _INCH) ** 2),
    },
}
_SYMBOL = re.compile(r"\{([^{}]+)\}")


def figure(number: float) -> str:
    """To four digits, with no exponent."""
    if abs(number) < 1e-9 or not math.isfinite(number):
        return "0" if math.isfinite(number) else "∞"
    if abs(number) >= 1000:
        return f"{float(f'{number:.4g}'):,.0f}".replace(",", "\u202f")
    return f"{number:.{max(3 - math.floor(math.log10(abs(number))), 0)}f}".rstrip("0").rstrip(".")


def shown(value: float, kind: Kind, system: str) -> str:
    unit, size = _SHOWN[system].get(kind, ("", 1))
    return f"{figure(value / size)}\xa0{unit}".rstrip("\xa0")


@dataclasses.dataclass(frozen=True)
class Step:
    symbol: str
    value: float
    kind: Kind
    #: Its symbols stand in braces. It is empty for a value that is given or looked up.
    formula: str
    #: A clause, or what the value is.
    remark: str


class Working:
    def __init__(self) -> None:
        self.steps: dict[str, Step] = {}

    def add(self, symbol: str, value: float, kind: Kind = "", formula: str = "", remark: str = "") -> float:
        self.steps[symbol] = Step(symbol, value, kind, formula, remark)
        return value

    def product(
        self, symbol: str, kind: Kind, factors: list[str], divisor: str = "", remark: str = ""
    ) -> float:
        """Of symbols that it has already."""
        value = math.prod(self[each] for each in factors) / (self[divisor] if divisor else 1)
        formula = " × ".join(f"{{{each}}}" for each in factors) + (f" / {{{divisor}}}" if divisor else "")
        return self.add(symbol, value, kind, formula, remark)

    def __getitem__(self, symbol: str) -> float:
        return self.steps[symbol].value

    @property
    def utilisation(self) -> float:
        return max(step.value for symbol, step in self.steps.items() if symbol.startswith("u"))

    @property
    def from_loads(self) -> float:
        """The utilisation without any limit of slenderness, which no load changes."""
        return max(
            x.value for name, x in self.steps.items() if name.startswith("u") and "slenderness" not in name
        )

    def lines(self, system: str) -> list[dict[str, str]]:
        """For each step: its symbol, its formula, the formula with the numbers in, its value and its remark."""

        def number(found: re.Match[str]) -> str:
            step, is_raised = self.steps[found[1]], found.string[found.end() :].startswith(("²", "³"))
            text = shown(step.value, step.kind, system)
            return f"({text})" if step.value < 0 or (is_raised and step.kind) else text

        return [
            {
                "symbol": step.symbol,
                "formula": _SYMBOL.sub(r"\1", step.formula),
                "numbers": _SYMBOL.sub(number, step.formula),
                "value": shown(step.value, step.kind, system),
                "remark": step.remark,
            }
            for step in self.steps.values()
        ]
