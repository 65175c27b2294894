"""The families that are fitted, for arrays of parameters.

Importing ``scipy.stats`` takes longer than a whole assessment, and each of its calls checks its arguments anew. The
fits behind an assessment do not load even ``scipy.special``.
"""

import dataclasses
import math
from typing import Any, Protocol

import numpy as np
import scipy

import timberdol as td
from timberdol._basics.checks import Array

_LN_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
_STANDARD = td.Normal(mean=0, sd=1)


class Density(Protocol):
    def logpdf(self, x: Any) -> Any: ...

    def sf(self, x: Any) -> Any:
        """The probability of a value above `x`."""

    def isf(self, chance: Any) -> Any:
        """The value that is exceeded with this probability."""


@dataclasses.dataclass(frozen=True)
class Normal:
    mean: Any
    sd: Any

    def logpdf(self, x: Any) -> Any:
        return -0.5 * ((x - self.mean) / self.sd) ** 2 - np.log(self.sd) - _LN_ROOT_TWO_PI

    def sf(self, x: Any) -> Any:
        return _STANDARD.sf((x - self.mean) / self.sd)

    def isf(self, chance: Any) -> Any:
        return self.mean + self.sd * _STANDARD.isf(chance)


@dataclasses.dataclass(frozen=True)
class Lognormal:
    """For values above zero."""

    mu: Any
    sigma: Any

    def logpdf(self, x: Any) -> Any:
        return Normal(self.mu, self.sigma).logpdf(np.log(x)) - np.log(x)

    def sf(self, x: Any) -> Any:
        return Normal(self.mu, self.sigma).sf(np.log(x))

    def isf(self, chance: Any) -> Any:
        return np.exp(Normal(self.mu, self.sigma).isf(chance))


@dataclasses.dataclass(frozen=True)
class ExtremeValue:
    """A positive shape gives a heavy upper tail, and a shape of zero is Gumbel's distribution."""

    loc: Any
    scale: Any
    shape: Any = 0.0

    def _reduced(self, x: Any) -> Any:
        """The value of a standard Gumbel variable with the same probability. It is infinite outside the support."""
        z = (x - self.loc) / self.scale
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.shape == 0, z, np.log1p(np.maximum(self.shape * z, -1)) / self.shape)

    def logpdf(self, x: Any) -> Any:
        reduced = self._reduced(x)
        with np.errstate(over="ignore", invalid="ignore"):
            inside = -(1 + self.shape) * reduced - np.exp(-reduced) - np.log(self.scale)
        return np.where(np.isinf(reduced), -np.inf, inside)

    def sf(self, x: Any) -> Any:
        with np.errstate(over="ignore"):
            return -np.expm1(-np.exp(-self._reduced(x)))

    def isf(self, chance: Any) -> Any:
        reduced = -np.log(-np.log1p(-chance))
        with np.errstate(divide="ignore", invalid="ignore"):
            z = np.where(self.shape == 0, reduced, np.expm1(self.shape * reduced) / self.shape)
        return self.loc + self.scale * z


@dataclasses.dataclass(frozen=True)
class Gamma:
    """For values above zero."""

    shape: Any
    scale: Any

    def logpdf(self, x: Any) -> Any:
        ratio = x / self.scale
        return self.shape * np.log(ratio) - ratio - np.log(x) - scipy.special.gammaln(self.shape)

    def sf(self, x: Any) -> Any:
        return scipy.special.gammaincc(self.shape, x / self.scale)

    def isf(self, chance: Any) -> Any:
        return self.scale * scipy.special.gammainccinv(self.shape, chance)


@dataclasses.dataclass(frozen=True)
class Weibull:
    """For values above `loc`."""

    shape: Any
    scale: Any
    loc: Any = 0.0

    def _hazard(self, x: Any) -> Any:
        return ((x - self.loc) / self.scale) ** self.shape

    def logpdf(self, x: Any) -> Any:
        ln_ratio = np.log((x - self.loc) / self.scale)
        return np.log(self.shape / self.scale) + (self.shape - 1) * ln_ratio - self._hazard(x)

    def sf(self, x: Any) -> Any:
        return np.exp(-self._hazard(x))

    def isf(self, chance: Any) -> Any:
        return self.loc + self.scale * (-np.log(chance)) ** (1 / self.shape)


def student_draws(
    centre: Array, covariance: Array, freedom: float, count: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Rows from a multivariate t distribution, and the logarithm of its density at each, but for a constant."""
    normals = rng.standard_normal((count, len(centre)))
    scores = normals / np.sqrt(rng.chisquare(freedom, (count, 1)) / freedom)
    heights = -0.5 * (freedom + len(centre)) * np.log1p((scores**2).sum(axis=1) / freedom)
    return centre + scores @ np.linalg.cholesky(covariance).T, heights
