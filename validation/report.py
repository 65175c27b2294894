"""Estimates as Markdown."""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import timberdol as td


def text(block: str) -> str:
    return textwrap.dedent(block)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def with_error(value: float, error: float, digits: int = 3) -> str:
    """The error is rounded up."""
    return f"{value:.{digits}f} ± {max(math.ceil(error * 10**digits), 1) / 10**digits:.{digits}f}"


def beta(scenario: td.Scenario, phi: float, **options: Any) -> str:
    found = td.reliability(scenario, phi, beta_se=0.001, rng=1, **options)
    return with_error(found.beta, found.beta_se)


def calibration(found: td.Calibration) -> list[str]:
    names = ("phi_overload", "phi_long_term", "factor")
    return [with_error(getattr(found, name), getattr(found, f"{name}_se")) for name in names]


def curves(axis: str, points: Sequence[float], found: Mapping[str, td.Reliability], over: float = 1.0) -> str:
    """A row of β, or of β over `over`, for each curve, with its largest error."""
    rows = [
        [name, *(f"{each / over:.3f}" for each in curve.beta), with_error(0, curve.beta_se.max() / over)[6:]]
        for name, curve in found.items()
    ]
    return table([axis, *(f"{point:g}" for point in points), "Error"], rows)
