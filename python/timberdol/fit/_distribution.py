"""Distributions of strength and of the annual maximum snow load."""

import dataclasses
import math
import warnings
from collections.abc import Callable, Mapping
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from timberdol import Distribution, Gamma, Gumbel, Lognormal, Normal, Tabulated, Weibull
from timberdol._basics import checks as check
from timberdol._basics.checks import AccuracyWarning, Array
from timberdol._basics.result import result
from timberdol.data import SnowRecord
from timberdol.loads import Constant

from . import _likelihood as likelihood

FamilyName: TypeAlias = Literal["lognormal", "weibull", "weibull3", "normal", "gumbel", "gamma"]

_SCORES = np.linspace(-8, 8, 513)
#: The ratio of roof to ground snow load: median 0.47, with the sigma that table 1 of Ellingwood et al. (1988) uses.
_ROOF_OVER_GROUND = Lognormal(mu=math.log(0.47), sigma=0.42)


@dataclasses.dataclass(frozen=True)
class Family:
    """A family on a search space whose origin suits the sample and whose unit is its spread."""

    kind: type[Distribution]
    parameters: Callable[[Array], dict[str, float]]
    scipy: Callable[[dict[str, float]], tuple[Any, ...]]
    size: int = 2

    def call(self, method: str, x: Any, point: Array) -> Any:
        family, *arguments = self.scipy(self.parameters(point))
        return getattr(family, method)(x, *arguments)


def family_for(name: str, values: Array) -> Family:
    mean, sd, exp = float(values.mean()), float(values.std()), np.exp
    if name == "normal":
        return Family(
            Normal,
            lambda p: {"mean": mean + sd * p[0], "sd": sd * exp(p[1])},
            lambda q: (stats.norm, q["mean"], q["sd"]),
        )
    if name == "gumbel":
        return Family(
            Gumbel,
            lambda p: {"loc": mean + sd * (p[0] - 0.45), "scale": sd * exp(p[1])},
            lambda q: (stats.gumbel_r, q["loc"], q["scale"]),
        )
    if values.min() <= 0:
        raise ValueError(f"values must be positive for a {name} fit, got {values.min()}")
    centre, spread = float(np.log(values).mean()), float(np.log(values).std())
    if name == "lognormal":
        return Family(
            Lognormal,
            lambda p: {"mu": centre + spread * p[0], "sigma": spread * exp(p[1])},
            lambda q: (stats.lognorm, q["sigma"], 0, exp(q["mu"])),
        )
    if name == "gamma":
        shape = (mean / sd) ** 2
        return Family(
            Gamma,
            lambda p: {"shape": shape * exp(p[1]), "scale": mean / shape * exp(spread * p[0] - p[1])},
            lambda q: (stats.gamma, q["shape"], 0, q["scale"]),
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
        lambda q: (stats.weibull_min, q["shape"], q.get("loc", 0), q["scale"]),
        2 + (name == "weibull3"),
    )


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
        The quantile of the fitted distribution at `probability`.
    characteristic_se : float
        The standard error of the characteristic value.
    snowless : float
        The share of zeros in a fit of annual maxima. The parameters are then those of the other winters.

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

    def _text(self) -> str:
        tail = f"the lowest {self.lower_tail:.0%} of " if self.lower_tail else ""
        zeros = f" ({self.snowless:.0%} without snow)" if self.snowless else ""
        summary = self._summary(f"{self.family} fit to {tail}{len(self.values):,} values{zeros}")
        return f"{summary}\n{self.probability:.0%} value {self.characteristic_value:.4g} ± {self.characteristic_se:.2g}"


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
) -> DistributionFit:
    """Fit a distribution to a sample, such as the results of strength tests, by maximum likelihood.

    Parameters
    ----------
    values : array_like or mapping
        Five values or more, in any unit.
    family : {"lognormal", "weibull", "weibull3", "normal", "gumbel", "gamma"}
        The family of the distribution. "weibull3" is a Weibull distribution with a location of zero or more.
    lower_tail : float, optional
        If it is given, such as 0.15, only this share of the lowest values counts in full. The others are
        censored: it counts only that they are larger. This suits a strength, because failures come from its
        lower tail.
    probability : float, default 0.05
        The probability of a value below the characteristic value.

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
    shape = family_for(
        check.choice("family", family, get_args(FamilyName)),
        values,
    )
    used = values
    if lower_tail is not None:
        count = math.ceil(check.fraction("lower_tail", lower_tail) * len(values))
        used = sample(f"the lower_tail of {lower_tail}", values[values <= values[count - 1]])

    def log_likelihood(point: Array) -> float:
        censored = (len(values) - len(used)) * shape.call("logsf", used[-1], point) if lower_tail else 0
        return float(shape.call("logpdf", used, point).sum() + censored)

    bounds = [(-30.0, 30.0), (-6.0, 6.0), (-12.0, 0.0)][: shape.size]
    starts = [[0.0, 0.0]] if shape.size == 2 else [[0.0, 0.0, gap] for gap in (0.0, -1.0, -2.5)]
    point, height = likelihood.maximise(log_likelihood, starts, bounds)
    information = likelihood.curvature(log_likelihood, point)
    if shape.size == 3 and not (point[2] < -1e-4 and shape.parameters(point)["shape"] > 1):
        warnings.warn(
            "the values fix no Weibull location above zero, so two parameters are fitted",
            AccuracyWarning,
            stacklevel=2,
        )
        return distribution(values, "weibull", lower_tail=lower_tail, probability=probability)
    if not (np.isfinite(information).all() and np.linalg.eigvalsh(information)[0] > 0):
        raise ValueError(f"values do not fix a {family} distribution, got {check.brief(values.tolist())}")
    if shape.size == 3 and shape.parameters(point)["shape"] <= 2:
        warnings.warn(
            "with a Weibull shape of 2 or less, the standard errors are only a guide",
            AccuracyWarning,
            stacklevel=2,
        )
    parameters = {name: float(value) for name, value in shape.parameters(point).items()}
    slopes = likelihood.jacobian(
        lambda p: [*shape.parameters(p).values(), shape.call("ppf", probability, p)], point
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
        aic=2 * shape.size - 2 * height,
        p_value=_test(fitted, used, len(values), shape.size),
        probability=probability,
        characteristic_value=fitted.ppf(probability),
        characteristic_se=float(errors[-1]),
    )


def _test(fitted: Distribution, used: Array, count: int, parameters: int) -> float | None:
    """On cells of equal probability, and one for the values that are censored."""
    top = fitted.cdf(used[-1]) if len(used) < count else 1.0
    cells = max(min(len(used) // 5, round(2 * len(used) ** 0.4)), 1)
    observed = np.histogram(fitted.cdf(used), cells, (0, top))[0]
    expected = np.append(np.full(cells, top / cells), 1 - top) * count * (1 + 1e-12)
    chi_square, cells = likelihood.pooled(np.append(observed, count - len(used)), expected)
    return likelihood.p_value(chi_square, cells - 1 - parameters)


def annual_maximum(
    maxima: Any, family: FamilyName = "lognormal", *, probability: float = 0.98
) -> DistributionFit:
    """Fit a distribution to annual maximum snow loads, by maximum likelihood.

    Winters without snow keep their share of the probability. The other winters follow `family`.

    Parameters
    ----------
    maxima : array_like, mapping or data.SnowRecord
        The largest load of each winter, as values or by winter, or a record from which to take them. Five
        winters or more must have snow.
    family : {"lognormal", "weibull", "weibull3", "normal", "gumbel", "gamma"}, default "lognormal"
        The family of the distribution.
    probability : float, default 0.98
        The probability of an annual maximum below the characteristic value. The default gives the load with a
        return period of 50 years.

    Returns
    -------
    DistributionFit
        The distribution and its characteristic value, in the unit of `maxima`, which is kPa for a record.

    Examples
    --------
    >>> found = td.fit.annual_maximum([0.4, 0.9, 0.6, 0.0, 1.3, 0.7, 0.5, 0.8, 1.0, 0.6], "gumbel")
    >>> found.snowless, round(found.characteristic_value, 1)
    (0.1, 1.4)
    """
    if isinstance(maxima, SnowRecord):
        maxima = maxima.annual_maxima()
    if isinstance(getattr(maxima, "record", None), SnowRecord) and len(maxima) == len(maxima.record.winters):
        maxima.record._require(5, "a fit of the annual maximum")
    if (
        0
        < (with_snow := np.count_nonzero(list(maxima.values()) if isinstance(maxima, Mapping) else maxima))
        < 5
        <= len(maxima)
    ):
        raise ValueError(
            f"only {with_snow} of the {len(maxima)} winters have any snow, and a fit needs 5 or more"
        )
    values = sample("maxima", maxima, 0)
    snowless = float(np.mean(values == 0))
    snowy = sample("the maxima above zero", values[values > 0])
    beyond = (1 - check.fraction("probability", probability)) / (1 - snowless)
    if beyond >= 1:
        raise ValueError(
            f"probability must be above the share of snowless winters, {snowless:.2f}, got {probability}"
        )
    found = distribution(snowy, family, probability=1 - beyond)
    if not snowless:
        return dataclasses.replace(found, probability=probability)
    mixed = found.distribution.isf(np.minimum(stats.norm.sf(_SCORES) / (1 - snowless), 1)).clip(0)
    # The share of snowless winters is uncertain too.
    by = beyond * math.sqrt(snowless / (1 - snowless) / len(values))
    from_share = abs(found.distribution.isf(beyond) - found.distribution.isf(min(beyond + by, 1 - 1e-9)))
    return dataclasses.replace(
        found,
        distribution=Tabulated(lowest_score=-8, highest_score=8, values=mixed),
        values=values,
        snowless=snowless,
        probability=probability,
        characteristic_se=math.hypot(found.characteristic_se, from_share),
    )


def ground_to_roof(ground: Any, factor: Lognormal = _ROOF_OVER_GROUND) -> Distribution:
    """Convert the annual maximum snow load on the ground to that on a roof.

    The roof load is the ground load times an independent lognormal factor.

    Parameters
    ----------
    ground : distribution
        The annual maximum load on the ground.
    factor : Lognormal, optional
        The roof load over the ground load. The default is for a semi-sheltered flat roof. It has the median
        0.47, and its logarithm has the standard deviation 0.42.

    Returns
    -------
    Distribution
        The annual maximum load on the roof, in the unit of `ground`.

    References
    ----------
    Ellingwood, Hendrickson and Murphy (1988), eq. 3.

    Examples
    --------
    >>> roof = td.fit.ground_to_roof(td.Lognormal(mu=0, sigma=0.5))
    >>> round(roof.ppf(0.5), 2)
    0.47
    """
    ground = check.instance(
        "ground",
        ground if isinstance(ground, int | float | str) else Constant(ground).value,
        Distribution,
        "a distribution",
    )
    check.instance("factor", factor, Lognormal, "a Lognormal")
    if isinstance(ground, Lognormal):
        return Lognormal(mu=ground.mu + factor.mu, sigma=math.hypot(ground.sigma, factor.sigma))
    top = ground.isf(1e-17) * factor.isf(1e-17)
    loads, scores = np.geomspace(top * 1e-12, top, 3000), np.linspace(-9, 9, 361)
    beyond = (
        ground.sf(loads[:, None] / np.exp(factor.mu + factor.sigma * scores)) @ stats.norm.pdf(scores) * 0.05
    )
    sound = (beyond > 1e-300) & (beyond < 1)
    logs = np.interp(_SCORES, stats.norm.isf(beyond[sound]), np.log(loads[sound]), left=-np.inf)
    return Tabulated(lowest_score=-8, highest_score=8, values=tuple(np.exp(logs)))
