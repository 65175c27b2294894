"""Reliability year by year."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.checks import Array
from timberdol._basics.choices import LimitState
from timberdol._basics.result import result, with_error
from timberdol._basics.runner import Rng, Runner
from timberdol._basics.table import Table
from timberdol._core import __version__
from timberdol._model.analysed import (
    Analysis,
    Structure,
    as_new,
    conditions,
    remarks,
    resistance_factor,
    structure,
)

from . import reliability
from .question import Answer, Question

_MAX_YEARS = 2000


@result
class ReliabilityOverTime(Analysis):
    """The result of `reliability_over_time`. Each array has one entry for each of `years`.

    Where no history failed, or all did, a β is only a bound at 95% confidence, and its error is infinite.

    Attributes
    ----------
    years : ndarray
        The times that were asked about, in years from the start of the period.
    beta, beta_se, pf : ndarray
        The reliability index from the start to each time, its standard error, and the probability of failure.
    annual_beta, annual_beta_se, annual_pf : ndarray
        The same for the year that ends at each time, given survival until that year began.
    converged : bool
        Whether every β has the error that was asked for.
    histories : int
        The number of load histories that were sampled.
    scenario : Scenario or System
        The scenario that was analysed.
    phi : float or None
        The resistance factor, or None for a member as built.
    limit_state : str
        What counted as failure.
    target_se, max_histories, seed, version
        What is needed to repeat the result.
    after_service : bool
        Whether it is part of an assessment, so that its years count from today and each β is given survival.

    Examples
    --------
    >>> t = td.reliability_over_time(td.presets.glulam_roof(), 0.8, years=[1, 50], beta_se=0.01, rng=1)
    >>> t.beta.round().tolist()
    [4.0, 3.0]
    """

    years: Array
    beta: Array
    beta_se: Array
    pf: Array
    annual_beta: Array
    annual_beta_se: Array
    annual_pf: Array
    converged: bool
    histories: int
    scenario: Structure
    phi: float | None
    limit_state: LimitState
    target_se: float
    max_histories: int
    seed: int
    version: str = __version__
    after_service: bool = False

    def service_life(self, *, annual_beta: float | None = None, beta: float | None = None) -> float:
        """Find how long the member meets a target.

        Parameters
        ----------
        annual_beta : float, optional
            A target for the annual β.
        beta : float, optional
            A target for the cumulative β. Give exactly one of the two.

        Returns
        -------
        float
            The years until β first falls under the target, interpolated between `years`. It is 0 if the target
            is missed at the first of them, and infinite if it is met at all of them, which says nothing of later
            years.
        """
        if (annual_beta is None) == (beta is None):
            raise ValueError(
                f"service_life takes exactly one of annual_beta and beta, got {annual_beta} and {beta}"
            )
        betas, target = (self.annual_beta, annual_beta) if beta is None else (self.beta, beta)
        under = np.flatnonzero(betas < check.number("the target", target))
        if not under.size or under[0] == 0:
            return 0.0 if under.size else math.inf
        around = [under[0], under[0] - 1]
        return float(np.interp(check.number("the target", target), betas[around], self.years[around]))

    def _columns(self) -> Mapping[str, Any]:
        names = ("beta", "beta_se", "pf", "annual_beta", "annual_beta_se", "annual_pf")
        return {"year": self.years.tolist()} | {name: getattr(self, name).tolist() for name in names}

    def _text(self) -> str:
        return self._figures() + remarks(self.scenario)

    def _figures(self) -> str:
        def shown(betas: Array, errors: Array, pfs: Array) -> tuple[str, ...]:
            return tuple(
                with_error(b, e) if e < math.inf else f"{'>' if pf < 0.5 else '<'} {b:.4f} (95%)"
                for b, e, pf in zip(betas, errors, pfs, strict=True)
            )

        columns = {
            "year": tuple(self.years.tolist()),
            "β so far": shown(self.beta, self.beta_se, self.pf),
            "annual β": shown(self.annual_beta, self.annual_beta_se, self.annual_pf),
        }
        doubt = "" if self.converged else ", not converged"
        return (
            f"Reliability by year ({conditions(self.limit_state, self.phi)}{doubt})\n{Table(columns=columns)}"
        )


def checked_years(years: ArrayLike | None, scenario: Structure) -> Array:
    if years is None:
        period = units.hours("period", scenario.period) / units.YEAR
        years = np.append(np.arange(1, period - 1e-9), period)
    times = np.unique(check.array("years", years, 1e-9))
    check.whole("the number of years", times.size, 1, _MAX_YEARS)
    units.refuse_calendar_year(
        "each of years", times[-1], units.hours("period", scenario.period), "a time from the start"
    )
    return times


def by_year(years: Array, found: Answer, **fields: Any) -> ReliabilityOverTime:
    for prefix, estimates in ("", found.cumulative), ("annual_", found.annual):
        fields[f"{prefix}beta"] = np.array([each["beta"] for each in estimates])
        fields[f"{prefix}beta_se"] = np.array([each["beta_se"] for each in estimates])
        fields[f"{prefix}pf"] = np.array([each["pf"] for each in estimates])
    fields.pop("largest_pulses")
    converged = all(each["converged"] for each in found.cumulative + found.annual)
    return ReliabilityOverTime(years=years, converged=converged, histories=found.histories, **fields)


def reliability_over_time(
    scenario: Structure,
    phi: float | None = None,
    *,
    years: ArrayLike | None = None,
    limit_state: LimitState = "either",
    beta_se: float = 0.005,
    max_histories: int = reliability.MAX_HISTORIES,
    rng: Rng = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> ReliabilityOverTime:
    """Estimate the cumulative and the annual β at several times.

    The cumulative β is for the time from the start. The annual β is for one year, given that the member has
    survived until that year began. Codes for existing structures state their targets for the annual β.

    Parameters
    ----------
    scenario : Scenario or System
        The member and its loads, which may follow schedules.
    phi : float, optional
        The resistance factor φ. A member as built has none.
    years : array_like, optional
        The times, in years. They are sorted, and may pass the scenario's period. By default they are every year of
        that period.
    limit_state : str, default "either"
        What counts as failure. `reliability` explains the six limit states.
    beta_se : float, default 0.005
        The standard error to reach in every β, cumulative and annual. All years are tried with the same members and
        loads, so the difference between two years is known far better than either.
    max_histories : int, default 4194304
        The largest number of load histories to sample. A history counts once for each year in which it is tried.
    rng : int or numpy.random.Generator, optional
        The seed of the random numbers. If it is left out, each call draws a new seed.
    workers : int, optional
        The number of threads, by default one for each processor. It does not change the result.
    progress : bool, optional
        Whether long work shows a progress bar. By default it does on a terminal and in a notebook.

    Returns
    -------
    ReliabilityOverTime
        Both indices at each time, with their errors.

    Examples
    --------
    >>> from dataclasses import replace
    >>> decaying = replace(td.presets.glulam_roof(), strength_factor=td.Schedule({"0 y": 1, "50 y": 0.6}))
    >>> t = td.reliability_over_time(decaying, phi=0.5, years=[10, 20, 30, 40, 50], beta_se=0.01, rng=1)
    >>> 10 < t.service_life(annual_beta=4.2) < 40
    True
    """
    times = checked_years(years, structure("scenario", scenario))
    service, factor = as_new(scenario, limit_state, times), resistance_factor(scenario, phi)
    options, request = reliability.sampling(
        limit_state, check.number("beta_se", beta_se), max_histories, None, rng
    )
    with Runner(workers, progress) as runner:
        found = Question(service, [factor], times, asks_period=False).answer(request, runner)
    found.warn_if_doubtful()
    return by_year(times, found, scenario=scenario, phi=None if scenario.built else factor, **options)
