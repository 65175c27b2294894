"""What the fits share: the search, the errors and the test of fit."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import scipy

from timberdol import Gamma, Table
from timberdol._basics.checks import Array
from timberdol._basics.result import Result, result

#: A fit whose test gives a smaller p-value is called bad.
SIGNIFICANCE = 0.01
MAX_DRAWS = 100_000
_STEP, _NEWTON_STEPS = 1e-3, 12


def maximise(
    likelihood: Callable[[Array], float],
    starts: Sequence[Sequence[float]],
    bounds: Sequence[tuple[float, float]],
) -> tuple[Array, float]:
    """The best point within `bounds`, and its log-likelihood. The parameters should be of the order of 1."""

    def cost(point: Array) -> float:
        with np.errstate(all="ignore"):
            value = likelihood(point)
        return -value if np.isfinite(value) else 1e12

    low, high = np.transpose(bounds)
    runs = (
        scipy.optimize.minimize(cost, np.clip(start, low, high), method="L-BFGS-B", bounds=bounds)
        for start in starts
    )
    best = min(runs, key=lambda run: run.fun)
    options: Any = {"xatol": 1e-7, "fatol": 1e-10, "maxfev": 600}
    polished = scipy.optimize.minimize(cost, best.x, method="Nelder-Mead", bounds=bounds, options=options)
    return np.asarray(polished.x), -float(polished.fun)


def climb(likelihood: Callable[[Array], float], point: Array) -> Array | None:
    """The peak of a likelihood that has one, by Newton's method, which needs no slow import. None if that fails."""
    for _ in range(_NEWTON_STEPS):
        with np.errstate(all="ignore"):
            slope, information = jacobian(likelihood, point)[0], curvature(likelihood, point)
        if not (np.isfinite([slope, *information]).all() and np.linalg.eigvalsh(information)[0] > 0):
            return None
        step = np.linalg.solve(information, slope)
        point = point + step / max(1, 2 * np.abs(step).max())
        if np.abs(step).max() < 1e-7:
            return point
    return None


def curvature(likelihood: Callable[[Array], float], point: Array) -> Array:
    """The observed information."""
    steps, matrix = _STEP * np.eye(len(point)), np.empty((len(point), len(point)))
    with np.errstate(all="ignore"):
        for i, j in itertools.combinations_with_replacement(range(len(point)), 2):
            corners = (
                a * b * likelihood(point + a * steps[i] + b * steps[j]) for a in (1, -1) for b in (1, -1)
            )
            matrix[i, j] = matrix[j, i] = -sum(corners) / (2 * _STEP) ** 2
    return matrix


def jacobian(function: Callable[[Array], Any], point: Array) -> Array:
    """A row for each output."""
    steps = 1e-5 * np.eye(len(point))
    return np.column_stack(
        [(np.ravel(function(point + s)) - np.ravel(function(point - s))) / 2e-5 for s in steps]
    )


def errors_and_correlation(covariance: Any) -> tuple[Array, Array]:
    errors = np.sqrt(np.diag(covariance))
    return errors, covariance / np.outer(errors, errors)


def pooled(observed: Array, expected: Array) -> tuple[float, int]:
    """Pearson's χ² and its cells, with neighbours joined until each expects five."""
    cells = [[0.0, 0.0]]
    for pair in zip(observed, expected, strict=True):
        if cells[-1][1] >= 5:
            cells.append([0.0, 0.0])
        cells[-1] = [cells[-1][0] + pair[0], cells[-1][1] + pair[1]]
    if len(cells) > 1 and cells[-1][1] < 5:
        last = cells.pop()
        cells[-1] = [cells[-1][0] + last[0], cells[-1][1] + last[1]]
    return sum((seen - due) ** 2 / max(due, 1e-9) for seen, due in cells), len(cells)


def p_value(chi_square: float, freedom: int) -> float | None:
    return float(Gamma(shape=freedom / 2, scale=2).sf(chi_square)) if freedom > 0 else None


@result
class Fit(Result):
    """`correlation` is in the order of `parameters`. `p_value` is of a χ² test, and None with too few data."""

    parameters: Mapping[str, float]
    standard_errors: Mapping[str, float]
    correlation: Array
    log_likelihood: float
    aic: float
    p_value: float | None

    def to_dict(self) -> dict[str, Any]:
        """Return the figures as plain numbers and lists.

        Returns
        -------
        dict
            The figures by name.
        """
        return {
            k: v
            for k, v in super().to_dict().items()
            if isinstance(v, float | int | str | list | dict | None)
        }

    def _columns(self) -> Mapping[str, Any]:
        return {
            "parameter": tuple(self.parameters),
            "estimate": tuple(self.parameters.values()),
            "standard_error": tuple(self.standard_errors.values()),
        }

    def _is_bad(self) -> bool:
        return self.p_value is not None and self.p_value < SIGNIFICANCE

    def _summary(self, title: str) -> str:
        if self.p_value is None:
            verdict = "too few data to test the fit"
        else:
            verdict = f"χ² test p = {self.p_value:.2g}" + ": it fits badly" * self._is_bad()
        return f"{title}; AIC {self.aic:.1f}; {verdict}\n{Table(columns=self._columns())}"
