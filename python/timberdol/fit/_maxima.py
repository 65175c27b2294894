"""The annual maximum snow load."""

import dataclasses
import functools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from timberdol import Distribution, Table, Tabulated
from timberdol._basics import checks as check
from timberdol._basics import normal
from timberdol._basics.result import result
from timberdol._basics.runner import Rng, seed_from
from timberdol.data import SnowRecord

from . import _tails
from ._distribution import DistributionFit, distribution, sample
from ._families import FamilyName

SCORES = np.linspace(-8, 8, 513)
_CHANCES = normal.tails(SCORES)


def with_snowless(snowy: Distribution, share: float) -> Distribution:
    if not share:
        return snowy
    loads = snowy.isf(np.minimum(_CHANCES / (1 - share), 1)).clip(0) * (1 - share > _CHANCES)
    return Tabulated(lowest_score=-8, highest_score=8, values=loads)


@result
class AnnualMaximumFit(DistributionFit):
    """The result of `annual_maximum`. It is a `DistributionFit` that also shows what other families make of the tail.

    Attributes
    ----------
    parameters, standard_errors, correlation, log_likelihood, aic, p_value
        As in `DistributionFit`.
    distribution, family, values, lower_tail, snowless, shape_bounds
        As in `DistributionFit`.
    probability, characteristic_value, characteristic_se
        As in `DistributionFit`.

    Examples
    --------
    >>> found = td.fit.annual_maximum(td.data.read_snow("station.csv"), "gev")
    >>> found.tails["family"].tolist()
    ['lognormal', 'gumbel', 'gev', 'gamma', 'weibull']
    """

    @functools.cached_property
    def tails(self) -> Table:
        """The 50-year and 1,000-year load of each family with 90% intervals, and a test of its upper tail."""
        return _tails.compare(self.values, self.shape_bounds)

    def return_levels(self, years: ArrayLike) -> Table:
        """Find the loads with given return periods, with 90% intervals.

        Parameters
        ----------
        years : array_like
            The return periods.

        Returns
        -------
        Table
            The columns ``years``, ``load``, ``low`` and ``high``.
        """
        periods = check.array("years", years, 1.001, 1e9).ravel()
        rows = [periods, *_tails.return_levels(self._search(), self.values, periods)]
        return Table(
            columns={
                k: tuple(v.tolist()) for k, v in zip(("years", "load", "low", "high"), rows, strict=True)
            }
        )

    def draws(self, count: int, *, rng: Rng = None) -> list[Distribution]:
        """As `DistributionFit.draws`. The share of snowless winters is drawn too."""
        generator = np.random.default_rng(seed_from(rng))
        snowy = super().draws(count, rng=generator)
        return list(map(with_snowless, snowy, _tails.snowless_draws(self.values, len(snowy), generator)))

    def _text(self) -> str:
        return f"{super()._text()}\n{_tails.text(self.tails)}"


def annual_maximum(
    maxima: Any,
    family: FamilyName = "lognormal",
    *,
    probability: float = 0.98,
    shape_bounds: tuple[float, float] | None = None,
) -> AnnualMaximumFit:
    """Fit a distribution to annual maximum snow loads, by maximum likelihood.

    Winters without snow keep their share of the probability. The other winters follow `family`.

    Parameters
    ----------
    maxima : array_like, mapping or data.SnowRecord
        The largest load of each winter, as values or by winter, or a record from which to take them. Five
        winters or more must have snow.
    family : {"lognormal", "weibull", "weibull3", "normal", "gumbel", "gamma", "gev"}, default "lognormal"
        The family of the distribution.
    probability : float, default 0.98
        The probability of an annual maximum below the characteristic value. The default gives the load with a
        return period of 50 years.
    shape_bounds : tuple of float, optional
        The least and the largest shape of a "gev". Those behind ASCE 7-22 are (0, 0.25).

    Returns
    -------
    AnnualMaximumFit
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
    found = AnnualMaximumFit(
        **distribution(snowy, family, probability=1 - beyond, shape_bounds=shape_bounds)._fields()
    )
    if not snowless:
        return dataclasses.replace(found, probability=probability)
    # The share of snowless winters is uncertain too.
    by = beyond * math.sqrt(snowless / (1 - snowless) / len(values))
    from_share = abs(found.distribution.isf(beyond) - found.distribution.isf(min(beyond + by, 1 - 1e-9)))
    return dataclasses.replace(
        found,
        distribution=with_snowless(found.distribution, snowless),
        values=values,
        snowless=snowless,
        probability=probability,
        characteristic_se=math.hypot(found.characteristic_se, from_share),
    )
