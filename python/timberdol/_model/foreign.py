"""The quantiles of a distribution of SciPy or OpenTURNS."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from timberdol._basics import checks as check
from timberdol._basics import normal
from timberdol._basics.checks import Array

_SPACING = 1 / 32
#: A probability of 1e-19.
_FARTHEST_SCORE = 9
#: A probability of 3e-7. A distribution that cannot give quantiles so far out is refused.
_NEEDED_SCORE = 5


def _quantile_functions(field: str, given: Any) -> tuple[Callable[[Array], Any], Callable[[Array], Any]]:
    """The quantiles from below and from above."""
    discrete = ValueError(
        f"{field} must be a continuous distribution of one variable, got {check.brief(given)}"
    )
    if hasattr(given, "computeQuantile"):
        if given.getDimension() != 1 or not given.isContinuous():
            raise discrete
        return (
            lambda p: [given.computeScalarQuantile(each, False) for each in p.tolist()],
            lambda p: [given.computeScalarQuantile(each, True) for each in p.tolist()],
        )
    if hasattr(given, "icdf"):
        if hasattr(given, "pmf") and np.any(given.pmf(given.median()) > 0):
            raise discrete
        return given.icdf, given.iccdf
    if hasattr(given, "pmf") and not hasattr(getattr(given, "dist", given), "pdf"):
        raise discrete
    if hasattr(given, "freeze"):
        given = given.freeze() if hasattr(given, "_histogram") else None
        if given is None:
            raise TypeError(
                f"{field} must be a frozen distribution, with its parameters given, got the family"
            )
    return given.ppf, given.isf


def tabulate(field: str, given: Any) -> dict[str, Any]:
    """The arguments of a `Tabulated`."""
    tails = normal.tails(np.arange(0, _FARTHEST_SCORE + _SPACING / 2, _SPACING))
    halves = []
    for quantile, direction in zip(_quantile_functions(field, given), (-1, 1), strict=True):
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            try:
                values = np.asarray(quantile(tails), dtype=float)
            except ValueError:
                values = np.empty(0)
            if values.shape != tails.shape:
                raise ValueError(f"{field} must be one distribution, not an array of them, got {given!r}")
            # Far out, a quantile found by iteration may wander by its last digits.
            steady = direction * np.maximum.accumulate(direction * values)
            sound = np.isfinite(values) & (abs(values - steady) <= 1e-9 * (abs(steady) + abs(values[0])))
        count = len(tails) if sound.all() else int(np.argmin(sound))
        if count * _SPACING < _NEEDED_SCORE:
            raise ValueError(
                f"{field} has no sound quantile at a tail of {tails[count]:.1e}, got {values[count]}"
            )
        halves.append(steady[:count])
    lower, upper = halves
    return dict(
        lowest_score=-(len(lower) - 1) * _SPACING,
        highest_score=(len(upper) - 1) * _SPACING,
        values=tuple(np.concatenate([lower[::-1], np.maximum(upper[1:], lower[0])])),
    )
