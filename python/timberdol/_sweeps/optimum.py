"""The table of a sweep, and the one φ or factor that best meets a target β."""

import math
import warnings
from typing import Any, Literal

import numpy as np

from timberdol._basics import checks as check
from timberdol._basics.checks import AccuracyWarning, Array
from timberdol._basics.result import SAMPLING_ERROR, Result, result, with_error
from timberdol._basics.table import Table

from .cases import OFFSETS


@result
class Optimum(Result):
    """The one φ or load-duration factor that best meets a target β over the cases of a sweep.

    The best value makes the weighted mean of (β − `target_beta`)² least.

    Attributes
    ----------
    quantity : {"phi", "factor"}
        What was optimised.
    value : float
        The best value of that quantity.
    se : float
        The standard error of the value, from the sampling alone.
    target_beta : float
        The target reliability index.
    rms : float
        The square root of that weighted mean, at the best value.
    cases : Table
        The β of each case at the best value.

    Examples
    --------
    >>> cases = td.Case.grid(td.presets.glulam_roof, design=["lrfd"], model=["SS", "EK"])
    >>> best = td.sweep(cases, target_beta=2.5, rng=1).best_factor()
    >>> best.quantity, round(best.value, 1)
    ('factor', 0.7)
    """

    quantity: Literal["phi", "factor"]
    value: float
    se: float
    target_beta: float
    rms: float
    cases: Table

    def to_dict(self) -> dict[str, Any]:
        """Return the figures as plain numbers and lists.

        Returns
        -------
        dict
            The figures by name.
        """
        return super().to_dict() | {"cases": self.cases.to_dict()}

    def _columns(self) -> dict[str, Any]:
        return self.cases.to_dict()

    def _text(self) -> str:
        betas = self.cases["beta"]
        return (
            f"Best {self.quantity} {with_error(self.value, self.se)} for β = {self.target_beta:g}: "
            f"β runs from {betas.min():.2f} to {betas.max():.2f} over {len(betas):,} cases, "
            f"{self.rms:.3f} off in rms\n{SAMPLING_ERROR}"
        )


@result
class Sweep(Table):
    """The result of `sweep`: a table with a row for each case, or for each case and φ.

    Attributes
    ----------
    columns : mapping of str to tuple
        The columns by name. They hold each case's name, labels and weight, its results, and ``converged``.
        The column ``error`` has the message of a case that failed, and None for the others.
    curves : Table
        The curve of β against φ for each case that did not fail.
    target_beta : float or None
        The target reliability index, or None for a sweep over given values of φ.
    seed : int
        The seed that was used. Give it as `rng` to get the same result again.

    Examples
    --------
    >>> found = td.sweep({"roof": td.presets.glulam_roof()}, phi=[0.5, 0.8], rng=1)
    >>> found["beta"].round(1).tolist()
    [3.6, 2.8]
    """

    curves: Table
    target_beta: float | None
    seed: int

    def _text(self) -> str:
        return f"{super()._text()}\nEach _se is the sampling error alone."

    def best_phi(self, target_beta: float | None = None) -> Optimum:
        """Find the one long-term φ that best meets a target β in all cases.

        Parameters
        ----------
        target_beta : float, optional
            The target reliability index. If it is left out, the sweep's own target is used.

        Returns
        -------
        Optimum
            The best φ, and the β that it gives in each case.
        """
        return self._best("phi", target_beta)

    def best_factor(self) -> Optimum:
        """Find the one load-duration factor that best meets the target β in all cases.

        Each case keeps its own φ against overload. The sweep must have been run with a `target_beta`.

        Returns
        -------
        Optimum
            The best factor, and the β that it gives in each case.
        """
        if self.target_beta is None:
            raise ValueError("best_factor needs a sweep with a target_beta, and this one has phi")
        return self._best("factor", None)

    def _of_finished(self, name: str) -> Array:
        both = zip(self.columns[name], self.columns["error"], strict=True)
        return np.array([value for value, error in both if error is None])

    def _best(self, quantity: Literal["phi", "factor"], target_beta: float | None) -> Optimum:
        target = check.number("target_beta", self.target_beta if target_beta is None else target_beta)
        count = check.whole(
            "the number of cases that did not fail",
            len(set(self.curves.columns.get("case", ()))),
            1,
            check.MAX_VALUES,
        )
        phi, beta, errors, weights, names = (
            self.curves[key].reshape(count, -1) for key in ("phi", "beta", "beta_se", "weight", "case")
        )
        check.whole("the number of phi values in the sweep", phi.shape[1], 3, check.MAX_VALUES)
        weights = weights[:, 0] / check.positive("the sum of the weights", weights[:, 0].sum())
        x = np.log(phi)
        if quantity == "factor":
            # A calibration knows its factor better than a curve and a φ against overload would apart.
            x -= np.log(self._of_finished("phi_overload"))[:, None]
            beta = beta + target - beta[:, [OFFSETS.index(0)]]

        def cost(at: float) -> float:
            return float(weights @ (_interpolate(x, beta, at) - target) ** 2)

        low, high = x.min() - 1, x.max() + 1
        for _ in range(8):
            grid = np.linspace(low, high, 17)
            best = float(min(grid, key=cost))
            low, high = best - (high - low) / 16, best + (high - low) / 16
        betas = _interpolate(x, beta, best)
        slopes = (_interpolate(x, beta, best + 1e-4) - betas) / 1e-4
        near = errors[np.arange(count), abs(x - best).argmin(axis=1)]
        for doubt, reason in (
            (sum(error is not None for error in self.columns["error"]), "failed, and are left out"),
            (
                np.sum((weights > 0) & ((best < x[:, 0]) | (best > x[:, -1]))),
                f"have no β computed near that {quantity}",
            ),
            (np.sum((weights > 0) & np.isinf(near)), f"have only a bound on β near that {quantity}"),
        ):
            if doubt:
                warnings.warn(
                    f"best {quantity}: {doubt} of the cases {reason}", AccuracyWarning, stacklevel=3
                )
        near = np.nan_to_num(near, posinf=1.0)
        if quantity == "factor":
            # The curve's error then counts only as β moves away from the target.
            own = slopes * self._of_finished("factor_se") / self._of_finished("factor")
            near = np.hypot(own, math.sqrt(2) * near * np.minimum(abs(betas - target), 1))
        pull = (weights * slopes * near) ** 2
        return Optimum(
            quantity=quantity,
            value=math.exp(best),
            se=math.exp(best) * math.sqrt(pull.sum()) / max(float(weights @ slopes**2), 1e-300),
            target_beta=target,
            rms=math.sqrt(cost(best)),
            cases=Table(columns={"case": tuple(names[:, 0].tolist()), "beta": tuple(betas.tolist())}),
        )


def _interpolate(x: Array, y: Array, at: float) -> Array:
    """In each row, the cubic through the four nearest points; past the ends, the line through the last two."""
    rows, size = np.arange(len(x))[:, None], min(4, x.shape[1])
    window = ((x < at).sum(axis=1) - size // 2).clip(0, x.shape[1] - size)[:, None] + np.arange(size)
    near_x, near_y, inside = x[rows, window], y[rows, window], np.clip(at, x[:, 0], x[:, -1])
    value = np.zeros(len(x))
    for i in range(size):
        others = np.delete(near_x, i, axis=1)
        value += near_y[:, i] * np.prod((inside[:, None] - others) / (near_x[:, [i]] - others), axis=1)
    slopes = np.diff(near_y) / np.diff(near_x)
    return np.asarray(value + (at - inside) * np.where(at < inside, slopes[:, 0], slopes[:, -1]))
