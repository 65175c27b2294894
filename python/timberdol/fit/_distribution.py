"""A distribution fitted to a sample."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from timberdol import Distribution
from timberdol._basics import checks as check
from timberdol._basics.checks import AccuracyWarning, Array
from timberdol._basics.result import result
from timberdol._basics.runner import Rng, seed_from

from . import _likelihood as likelihood
from ._families import FamilyName, Search, checked_family, family_for


@result
class DistributionFit(likelihood.Fit):
    """The result of `distribution` and of `annual_maximum`.

    Attributes
    ----------
    parameters : mapping of str to float
        The estimates, by name.
    standard_errors : mapping of str to float
        The standard error of each estimate.
    correlation : ndarray
        The correlation matrix of the estimates, in the order of `parameters`.
    log_likelihood : float
        The natural logarithm of the likelihood at its maximum.
    aic : float
        Akaike's information criterion. Among fits to the same data, a lower value is better.
    p_value : float or None
        The p-value of a χ² test of the fit, or None if there are too few data. Below 0.01, the fit is bad.
    distribution : Distribution
        The fitted distribution, in the unit of the data.
    family : str
        The family that was fitted.
    values : ndarray
        The data, in rising order.
    lower_tail : float or None
        The share of the lowest values that counted in full, or None if all did.
    probability : float
        The probability of a value below the characteristic value.
    characteristic_value : float
        The quantile of the fitted distribution at `probability`. It is a point estimate, and not the lower bound
        that a standard asks for: see `characteristic_value`.
    characteristic_se : float
        The standard error of the characteristic value.
    snowless : float
        The share of zeros in a fit of annual maxima. The parameters are then those of the other winters.
    shape_bounds : tuple of float or None
        The limits that were given for the shape of a GEV.

    Examples
    --------
    >>> found = td.fit.distribution([31, 35, 38, 40, 43, 47, 52, 58], "lognormal")
    >>> list(found.parameters), round(found.characteristic_value, 1)
    (['mu', 'sigma'], 30.7)
    """

    distribution: Distribution
    family: FamilyName
    values: Array
    lower_tail: float | None
    probability: float
    characteristic_value: float
    characteristic_se: float
    snowless: float = 0.0
    shape_bounds: tuple[float, float] | None = None

    def _search(self) -> Search:
        values = self.values[self.values > 0] if self.snowless else self.values
        used = _lowest(values, self.lower_tail)
        return Search(family_for(self.family, values, self.shape_bounds), used, len(values) - len(used))

    def draws(self, count: int, *, rng: Rng = None) -> list[Distribution]:
        """Draw distributions that the data could as well have come from, from the posterior under a flat prior.

        Parameters
        ----------
        count : int
            The number of draws.
        rng : int or numpy.random.Generator, optional
            The seed of the random numbers.

        Returns
        -------
        list of Distribution
            The draws.
        """
        search, generator = self._search(), np.random.default_rng(seed_from(rng))
        points = search.draws(check.whole("count", count, 1, likelihood.MAX_DRAWS), generator)
        return [search.distribution(point) for point in points.T]

    def _text(self) -> str:
        tail = f"the lowest {self.lower_tail:.0%} of " if self.lower_tail else ""
        zeros = f" ({self.snowless:.0%} without snow)" if self.snowless else ""
        summary = self._summary(f"{self.family} fit to {tail}{len(self.values):,} values{zeros}")
        value = f"{self.probability:.0%} value {self.characteristic_value:.4g} ± {self.characteristic_se:.2g}"
        caution = (
            ", a point estimate. The standards ask for a lower bound on it: see fit.characteristic_value"
        )
        return f"{summary}\n{value}{caution * (self.probability < 0.5)}"


def _lowest(values: Array, share: float | None) -> Array:
    if share is None:
        return values
    count = math.ceil(check.fraction("lower_tail", share) * len(values))
    return sample(f"the lower_tail of {share}", values[values <= values[count - 1]])


def sample(field: str, values: Any, low: float = -math.inf) -> Array:
    found = np.sort(
        check.array(
            field, list(values.values()) if isinstance(values, Mapping) else values, max(low, -1e100), 1e100
        ),
        axis=None,
    )
    if len(found) < 5 or found[-1] - found[0] <= 1e-9 * abs(found[-1]):
        raise ValueError(
            f"{field} must be five numbers or more, not all alike, got {check.brief(found.tolist())}"
        )
    return found


def distribution(
    values: ArrayLike | Mapping[Any, float],
    family: FamilyName,
    *,
    lower_tail: float | None = None,
    probability: float = 0.05,
    shape_bounds: tuple[float, float] | None = None,
) -> DistributionFit:
    """Fit a distribution to a sample, such as the results of strength tests, by maximum likelihood.

    Parameters
    ----------
    values : array_like or mapping
        Five values or more, in any unit.
    family : {"lognormal", "weibull", "weibull3", "normal", "gumbel", "gamma", "gev"}
        The family of the distribution. "weibull3" is a Weibull distribution with a location of zero or more. The shape
        of a "gev" is drawn gently towards 0.1, since a few decades say little about it.
    lower_tail : float, optional
        If it is given, such as 0.15, only this share of the lowest values counts in full. The others are
        censored: it counts only that they are larger. This suits a strength, because failures come from its
        lower tail.
    probability : float, default 0.05
        The probability of a value below the characteristic value.
    shape_bounds : tuple of float, optional
        The least and the largest shape of a "gev", by default −0.5 and 0.5.

    Returns
    -------
    DistributionFit
        The distribution, its characteristic value, their standard errors and a test of the fit.

    Examples
    --------
    >>> strengths = td.data.read_column("strength.csv", "MOR")
    >>> found = td.fit.distribution(strengths, "weibull")
    >>> round(found.distribution.scale), round(found.characteristic_value)
    (50, 26)
    """
    values, probability = sample("values", values), check.fraction("probability", probability)
    checked_family(family)
    if shape_bounds is not None:
        limits = check.array("shape_bounds", shape_bounds, -0.9, 0.9)
        if family != "gev" or limits.shape != (2,) or limits[0] > limits[1]:
            raise ValueError(
                f"shape_bounds must be a least and a largest shape for a 'gev', got {shape_bounds}"
            )
        shape_bounds = (float(limits[0]), float(limits[1]))
    shape, used = family_for(family, values, shape_bounds), _lowest(values, lower_tail)
    search = Search(shape, used, len(values) - len(used))
    point, information = search.best()
    height = float(search.log_likelihood(point))
    if family == "weibull3" and not (point[2] < -1e-4 and shape.parameters(point)["shape"] > 1):
        warnings.warn(
            "the values fix no Weibull location above zero, so two parameters are fitted",
            AccuracyWarning,
            stacklevel=2,
        )
        return distribution(values, "weibull", lower_tail=lower_tail, probability=probability)
    if not (np.isfinite(information).all() and np.linalg.eigvalsh(information)[0] > 0):
        raise ValueError(f"values do not fix a {family} distribution, got {check.brief(values.tolist())}")
    if family == "weibull3" and shape.parameters(point)["shape"] <= 2:
        warnings.warn(
            "with a Weibull shape of 2 or less, the standard errors are only a guide",
            AccuracyWarning,
            stacklevel=2,
        )
    parameters = {name: float(value) for name, value in shape.parameters(point).items()}
    slopes = likelihood.jacobian(
        lambda p: [*shape.parameters(p).values(), search.distribution(p).ppf(probability)], point
    )
    errors, correlation = likelihood.errors_and_correlation(slopes @ np.linalg.inv(information) @ slopes.T)
    fitted = shape.kind(**parameters)
    return DistributionFit(
        distribution=fitted,
        family=family,
        values=values,
        lower_tail=lower_tail,
        parameters=parameters,
        standard_errors=dict(zip(parameters, errors.tolist(), strict=False)),
        correlation=correlation[:-1, :-1],
        log_likelihood=height,
        aic=2 * len(point) - 2 * height,
        p_value=_test(fitted, used, len(values), len(point)),
        probability=probability,
        characteristic_value=fitted.ppf(probability),
        characteristic_se=float(errors[-1]),
        shape_bounds=shape_bounds,
    )


def _test(fitted: Distribution, used: Array, count: int, parameters: int) -> float | None:
    """On cells of equal probability, and one for the values that are censored."""
    top = fitted.cdf(used[-1]) if len(used) < count else 1.0
    cells = max(min(len(used) // 5, round(2 * len(used) ** 0.4)), 1)
    observed = np.histogram(fitted.cdf(used), cells, (0, top))[0]
    expected = np.append(np.full(cells, top / cells), 1 - top) * count * (1 + 1e-12)
    chi_square, cells = likelihood.pooled(np.append(observed, count - len(used)), expected)
    return likelihood.p_value(chi_square, cells - 1 - parameters)
