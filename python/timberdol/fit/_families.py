"""The families that can be fitted, each on a search space, and draws from their posterior."""

import dataclasses
import math
from collections.abc import Callable
from typing import Any, Literal, TypeAlias, cast, get_args

import numpy as np

from timberdol import GEV, Distribution, Gamma, Gumbel, Lognormal, Normal, Weibull
from timberdol._basics import checks as check
from timberdol._basics.checks import Array

from . import _densities as densities
from . import _likelihood as likelihood

FamilyName: TypeAlias = Literal["lognormal", "weibull", "weibull3", "normal", "gumbel", "gamma", "gev"]

#: The penalty on the shape of a GEV is that of a normal prior with this mean and standard deviation. It spans the
#: shapes behind ASCE 7-22, 0 to 0.25, within one of those.
SHAPE_PRIOR = (0.1, 0.15)
SHAPE_BOUNDS = (-0.5, 0.5)
#: With more values than these the posterior is all but normal.
_MANY_VALUES = 400
_LEAST_PROPOSALS, _PROPOSAL_FREEDOM = 4000, 3


@dataclasses.dataclass(frozen=True)
class Family:
    """A family on a search space whose origin suits the sample and whose unit is its spread."""

    kind: type[Distribution]
    parameters: Callable[[Array], dict[str, float]]
    #: It takes those parameters.
    density: Callable[..., densities.Density]
    #: The limits of a third coordinate, if there is one, and where its search starts.
    third: tuple[float, float] | None = None
    tries: tuple[float, ...] = ()
    penalty: Callable[[Array], Any] = lambda _: 0.0

    @property
    def bounds(self) -> list[tuple[float, float]]:
        return [(-30.0, 30.0), (-6.0, 6.0), *filter(None, [self.third])]

    @property
    def starts(self) -> list[list[float]]:
        return [[0.0, 0.0, third] for third in self.tries] or [[0.0, 0.0]]

    def at(self, point: Array) -> densities.Density:
        return self.density(**self.parameters(point))


def family_for(name: str, values: Array, shape_bounds: tuple[float, float] | None = None) -> Family:
    mean, sd, exp = float(values.mean()), float(values.std()), np.exp
    if name == "normal":
        return Family(
            Normal,
            lambda p: {"mean": mean + sd * p[0], "sd": sd * exp(p[1])},
            densities.Normal,
        )
    if name == "gumbel":
        return Family(
            Gumbel,
            lambda p: {"loc": mean + sd * (p[0] - 0.45), "scale": sd * exp(p[1])},
            densities.ExtremeValue,
        )
    if name == "gev":
        return Family(
            GEV,
            lambda p: {"loc": mean + sd * (p[0] - 0.45), "scale": sd * exp(p[1]), "shape": p[2]},
            densities.ExtremeValue,
            shape_bounds or SHAPE_BOUNDS,
            (0.0,),
            lambda p: -0.5 * ((p[2] - SHAPE_PRIOR[0]) / SHAPE_PRIOR[1]) ** 2,
        )
    if values.min() <= 0:
        raise ValueError(f"values must be positive for a {name} fit, got {values.min()}")
    centre, spread = float(np.log(values).mean()), float(np.log(values).std())
    if name == "lognormal":
        return Family(
            Lognormal,
            lambda p: {"mu": centre + spread * p[0], "sigma": spread * exp(p[1])},
            densities.Lognormal,
        )
    if name == "gamma":
        shape = (mean / sd) ** 2
        return Family(
            Gamma,
            lambda p: {"shape": shape * exp(p[1]), "scale": mean / shape * exp(spread * p[0] - p[1])},
            densities.Gamma,
        )

    def weibull(p: Array) -> dict[str, float]:
        # The third parameter is the logarithm of the gap under the smallest value, over that value.
        loc = values.min() * -np.expm1(p[2]) if len(p) > 2 else 0.0
        share = 1 - loc / mean
        found = {
            "shape": share * exp(p[1]) / spread,
            "scale": share * exp(centre + spread * (p[0] + 0.45) / share),
        }
        return found | ({"loc": loc} if len(p) > 2 else {})

    return Family(
        Weibull,
        weibull,
        densities.Weibull,
        *([(-12.0, 0.0), (0.0, -1.0, -2.5)] if name == "weibull3" else []),  # type: ignore[arg-type]
    )


@dataclasses.dataclass(frozen=True)
class Search:
    """One family and one sample, of which `censored` more values are known only to be larger."""

    family: Family
    values: Array
    censored: int = 0

    def log_likelihood(self, point: Array) -> Any:
        """`point` may be several, as columns."""
        density = self.family.at(np.asarray(point)[..., None])
        above = self.censored * np.log(density.sf(self.values[-1:]))[..., 0] if self.censored else 0
        return density.logpdf(self.values).sum(axis=-1) + above

    def penalised(self, point: Array) -> Any:
        return self.log_likelihood(point) + self.family.penalty(point)

    def best(self) -> tuple[Array, Array]:
        """The best point, and the information there."""
        (low, high), (start, *others) = np.transpose(self.family.bounds), self.family.starts
        point = None if others else likelihood.climb(self.penalised, np.array(start))
        if point is None or np.any((point < low) | (high < point)):
            point, _ = likelihood.maximise(self.penalised, self.family.starts, self.family.bounds)
        return point, likelihood.curvature(self.penalised, point)

    def draws(self, count: int, rng: np.random.Generator) -> Array:
        """Columns from the posterior under a flat prior, by resampling a wider density."""
        (point, information), (low, high) = self.best(), np.transpose(self.family.bounds)
        free = low < high
        covariance = np.linalg.inv(information[np.ix_(free, free)])
        many = len(self.values) > _MANY_VALUES
        points = np.tile(point, (max(_LEAST_PROPOSALS, 10 * count), 1))
        points[:, free], proposed = densities.student_draws(
            point[free], covariance, 10**6 if many else _PROPOSAL_FREEDOM, len(points), rng
        )
        inside = np.all((low <= points) & (points <= high), axis=1)
        points = points[inside]
        with np.errstate(all="ignore"):
            logs = np.zeros(len(points)) if many else self.penalised(points.T) - proposed[inside]
            weights = np.nan_to_num(np.exp(logs - np.nanmax(logs)))
        return np.asarray(points[rng.choice(len(points), count, p=weights / weights.sum())].T)

    def distribution(self, point: Array) -> Distribution:
        return self.family.kind(
            **{name: float(value) for name, value in self.family.parameters(point).items()}
        )


def checked_family(family: object) -> FamilyName:
    return cast(FamilyName, check.choice("family", family, get_args(FamilyName)))


def rank_of(probability: float, snowless: Any) -> Any:
    """The probability that a winter with snow exceeds the value that has `probability` below it in all winters."""
    return np.minimum((1 - probability) / (1 - snowless), 1 - math.ulp(1))
