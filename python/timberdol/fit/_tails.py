"""What each family makes of the upper tail of annual maxima, and a test of fit that weighs that tail."""

import contextlib

import numpy as np
import scipy

from timberdol import Table
from timberdol._basics.checks import Array

from . import _densities as densities
from ._families import SHAPE_BOUNDS, FamilyName, Search, family_for, rank_of

FAMILIES: tuple[FamilyName, ...] = ("lognormal", "gumbel", "gev", "gamma", "weibull")
RETURN_PERIODS = (50, 1000)
#: A family whose tail test gives less than this is ruled out.
ALLOWED = 0.05
LEVEL = 0.9
_REPLICATES = 999


def _by_moments(family: str, values: Array) -> densities.Density:
    """A quick fit to each row of sorted values, from their L-moments or those of their logarithms."""
    x, count = np.log(values) if family in ("lognormal", "weibull") else values, values.shape[-1]
    below = np.arange(count) / (count - 1)
    mean, first, second = (
        (x * weight).mean(-1, keepdims=True)
        for weight in (1, below, below * (np.arange(count) - 1) / (count - 2))
    )
    spread, scale = 2 * first - mean, (2 * first - mean) / np.log(2)
    if family == "lognormal":
        return densities.Lognormal(mean, spread * np.sqrt(np.pi))
    if family == "weibull":
        return densities.Weibull(1 / scale, np.exp(mean + np.euler_gamma * scale))
    if family == "gamma":
        return densities.Gamma(mean**2 / (variance := x.var(-1, keepdims=True)), variance / mean)
    if family == "gumbel":
        return densities.ExtremeValue(mean - np.euler_gamma * scale, scale)
    shapes = np.linspace(*SHAPE_BOUNDS, 100)
    shape = np.interp((3 * second - mean) / spread, (3**shapes - 1) / (2**shapes - 1), shapes)
    scale = spread * shape / ((2**shape - 1) * scipy.special.gamma(1 - shape))
    return densities.ExtremeValue(mean - scale * (scipy.special.gamma(1 - shape) - 1) / shape, scale, shape)


def _upper_tail_distance(family: str, values: Array) -> Array:
    """The Anderson-Darling statistic for the upper tail: the squared misfit of F, weighted by 1/(1 − F)."""
    count, above = values.shape[-1], _by_moments(family, values).sf(values).clip(1e-12)
    weights = 2 - (2 * np.arange(count) + 1) / count
    return np.asarray(count / 2 - 2 * (1 - above).sum(-1) - (weights * np.log(above)).sum(-1))


def tail_p_value(family: str, values: Array) -> float:
    """By a parametric bootstrap, which repeats the quick fit on each made-up sample."""
    chances = np.sort(np.random.default_rng(0).random((_REPLICATES, len(values))))
    made_up = _upper_tail_distance(family, _by_moments(family, values).isf(1 - chances))
    return float(1 + np.sum(made_up >= _upper_tail_distance(family, values))) / (1 + _REPLICATES)


def snowless_draws(values: Array, count: int, rng: np.random.Generator) -> Array:
    """From Jeffreys' posterior. A record with no such winter has none in its draws."""
    zeros = np.sum(values == 0)
    return rng.beta(zeros + 0.5, len(values) - zeros + 0.5, count) if zeros else np.zeros(count)


def return_levels(search: Search, values: Array, periods: Array) -> Array:
    """Rows of the estimate and of the two ends of its interval, at each return period."""
    rng, chances = np.random.default_rng(0), 1 - 1 / np.asarray(periods, float)[:, None]
    best = search.family.at(search.best()[0]).isf(rank_of(chances[:, 0], np.mean(values == 0)))
    ranks = rank_of(chances, snowless_draws(values, 2000, rng))
    drawn = search.family.at(search.draws(2000, rng)).isf(ranks)
    return np.vstack([best, np.quantile(drawn, [0.5 - LEVEL / 2, 0.5 + LEVEL / 2], axis=1)]).clip(0)


def compare(values: Array, shape_bounds: tuple[float, float] | None) -> Table:
    snowy, rows = values[values > 0], []
    for family in FAMILIES:
        with contextlib.suppress(ValueError, np.linalg.LinAlgError):
            levels = return_levels(
                Search(family_for(family, snowy, shape_bounds), snowy), values, np.array(RETURN_PERIODS)
            )
            row = {"family": family, "tail_p": (p := tail_p_value(family, snowy)), "allowed": p >= ALLOWED}
            for period, (load, low, high) in zip(RETURN_PERIODS, levels.T, strict=True):
                row |= {f"load_{period}": load, f"low_{period}": low, f"high_{period}": high}
            rows.append(row)
    return Table._of(rows)


def text(tails: Table) -> str:
    allowed = [row for row in tails.rows if row["allowed"]]
    if not allowed:
        return "No family fits the upper tail: see tails. Look for a wrong value among the largest."
    shown = Table._of(
        {"family": row["family"], "tail test p": round(row["tail_p"], 2)}
        | {
            f"{t:,}-year load": "{:.3g} ({:.3g} to {:.3g})".format(
                *(row[f"{k}_{t}"] for k in ("load", "low", "high"))
            )
            for t in RETURN_PERIODS
        }
        for row in allowed
    )
    far = [row[f"load_{RETURN_PERIODS[-1]}"] for row in allowed]
    refused = ", ".join(row["family"] for row in tails.rows if not row["allowed"])
    lines = [f"The families that the data allow, with {LEVEL:.0%} intervals:", str(shown)]
    lines += [f"The test of the upper tail rules out: {refused}."] * bool(refused)
    lines += [
        f"Their 1,000-year loads differ by a factor of {max(far) / min(far):.2f}. β depends on that choice."
    ] * (len(far) > 1)
    return "\n".join(lines)
