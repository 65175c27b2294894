"""From a laboratory's tests to the factors of a product."""

import dataclasses
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import scipy

import timberdol as td
from timberdol import Table
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.result import Result, result
from timberdol._basics.runner import Rng, seed_from
from timberdol._core import __version__
from timberdol.damage import DamageModel
from timberdol.data import CreepTests

from . import _open_questions, _survival_bound
from ._bayes import BayesianFit
from ._characteristic import CharacteristicValue, characteristic_value
from ._creep import CreepFit
from ._damage import DamageFit, damage_model
from ._distribution import DistributionFit, distribution
from ._lasting import ends_of, relative_factors
from ._survival_bound import Trial

#: For each class of load duration: its longest time, the load that stands for it, and that as `presets.eurocode` has
#: it.
CLASSES: dict[str, tuple[str, str, dict[str, Any]]] = {
    "permanent": ("50 y", "permanent load", {"load": "permanent", "variable_share": 0}),
    "long": ("10 y", "storage", {"load": "imposed", "time_structure": "sustained"}),
    "medium": ("6 mo", "snow", {"load": "snow"}),
    "short": ("1 w", "storms of 10 min", {"load": "wind"}),
    "instantaneous": ("1 min", "gusts of 2 s", {"load": "wind", "duration": "2 s"}),
}
_TARGET_BETA, _FACTOR_SE, _DRAWS = 3.8, 0.004, 400
#: A model that bears less than this for the time of a class shows no k_mod for it.
_LEAST_RATIO = 0.1
#: The short-term test, where no constant-load test gives its rate.
_RAMP_HOURS = 5 / 60
_PLAN = ("pieces", "stress", "duration", "failures")


@result
class ProductFit(Result):
    """The result of `product`.

    Attributes
    ----------
    characteristic_value : CharacteristicValue
        That of the short-term strength.
    strength : DistributionFit
        Its distribution.
    damage : DamageFit, BayesianFit or None
        The fit of the damage model. It is None if the tests have too few failures, or if there are none.
    creep : CreepFit or None
        The law of creep, with k_def.
    factors : Table
        For each ``class`` of load duration: ``k_mod``, calibrated under the ``load`` that stands for the class, with
        the ``low`` and ``high`` ends of its 90% interval. ``held`` is the stress ratio that lasts the longest time of
        the class, and ``held_low`` its lower end. With too few failures, only the lower ends are known.
    plan : mapping or None
        The planned test, with the ``chance`` that this product passes it.
    factors_after_pass : Table
        For each ``class``: the lowest k_mod that a pass of the planned test would still allow, as ``low``.
    tests : data.CreepTests or None
        The constant-load tests, where they gave a bound and no fit.
    seed, version
        What is needed to repeat the result.

    Examples
    --------
    >>> plan = {"pieces": 28, "stress": 14, "duration": "90 d", "failures": 0}
    >>> found = td.fit.product(td.data.read_column("strength.csv", "MOR"), plan=plan, family="weibull", rng=1)
    >>> 0.3 < found.plan["chance"] < 0.9
    True
    """

    characteristic_value: CharacteristicValue
    strength: DistributionFit
    damage: DamageFit | BayesianFit | None
    creep: CreepFit | None
    factors: Table
    plan: Mapping[str, Any] | None
    factors_after_pass: Table
    tests: CreepTests | None
    seed: int
    version: str = __version__

    def to_dict(self) -> dict[str, Any]:
        """Its figures as plain numbers and lists."""
        parts = {name: each for name, each in self._fields().items() if each is not None and name != "tests"}
        return {name: each.to_dict() if isinstance(each, Result) else each for name, each in parts.items()}

    def _columns(self) -> Mapping[str, Any]:
        return (self.factors if len(self.factors) else self.factors_after_pass).columns

    def _of_factors(self) -> Iterator[str]:
        if not len(self.factors):
            return
        if self.tests is not None:
            trials = _survival_bound.trials_of(self.tests)
            counts = (
                f"{x.failures} of {x.pieces} failed at {x.stress:.4g} in {x.hours / 24:.4g} days"
                for x in trials
            )
            yield (
                "Too few pieces failed under constant load for a fit, so the tests "
                "give only a bound. With 95% confidence, "
                f"k_mod is at least {_lows(self.factors)}."
            )
            yield f"Of the pieces, {' and '.join(counts)}."
            yield (
                "The bound takes the pieces to fail in the order of their strengths, and the strength to "
                "fall in a straight line with the logarithm of time."
            )
            return
        figures = (
            f"{x['k_mod']:.2f} ({x['low']:.2f} to {x['high']:.2f}) for {x['class']}"
            for x in self.factors.rows
        )
        yield f"k_mod is {', '.join(figures)} load."
        yield (
            "Each interval holds 90% of what the tests leave open under this damage model. "
            "Another model can move the long classes by more."
        )
        if self.damage is not None:
            yield from (f"Note that {doubt}." for doubt in self.damage.model._open_questions)

    def _of_plan(self) -> Iterator[str]:
        if not (plan := self.plan):
            return
        like = "" if self.damage else f", if it loses strength with time as {plan['like']}"
        yield (
            f"The planned test holds {plan['pieces']} pieces at a stress of "
            f"{plan['stress']:g} for {plan['duration']}, and "
            f"allows {plan['failures']} to fail. This product passes with a chance of {plan['chance']:.0%}{like}."
        )
        yield f"A pass alone would show, with 95% confidence, a k_mod of at least {_lows(self.factors_after_pass)}."
        yield "The limits of the test are yours. No standard's limits were seen, and no compliance with one is claimed."

    def _text(self) -> str:
        blocks = [self.characteristic_value, self.strength, self.tests, self.damage]
        factors = "\n".join([*self._of_factors(), str(self.factors)]) if len(self.factors) else None
        return "\n\n".join(
            str(each) for each in (*blocks, factors, self.creep, "\n".join(self._of_plan())) if each
        )


def _lows(factors: Table) -> str:
    return (
        ", ".join(f"{np.floor(100 * row['low']) / 100:.2f} for {row['class']}" for row in factors.rows)
        + " load"
    )


@dataclasses.dataclass(frozen=True)
class _Calibrator:
    options: Mapping[str, Any]

    def k_mod(self, name: str, model: DamageModel) -> float:
        if model.median().stress_ratio(CLASSES[name][0]) < _LEAST_RATIO:
            return 0.0
        scenario = td.presets.eurocode(**CLASSES[name][2], damage=model)
        try:
            with warnings.catch_warnings():
                # They would blame the constants of a model that the user never gave.
                warnings.filterwarnings("ignore", "the damage model")
                return float(
                    td.calibrate(scenario, _TARGET_BETA, factor_se=_FACTOR_SE, **self.options).factor
                )
        except ValueError as error:
            if "target_beta is out of reach" not in str(error):
                raise
            return 0.0

    def of_fit(self, fit: DamageFit | BayesianFit) -> Iterator[dict[str, Any]]:
        draws = fit.draws(_DRAWS, rng=self.options["rng"])
        for name, (longest, _, _) in CLASSES.items():
            k_mod = self.k_mod(name, _unremarked(fit.model))
            ends = ends_of(relative_factors(fit.model, k_mod, draws))
            low, high = (self.k_mod(name, _unremarked(draws[k])) for k in ends)
            held = [each.median().stress_ratio(longest) for each in (fit.model, *draws)]
            yield _row(name, min(low, k_mod), np.quantile(held[1:], 0.05)) | {
                "k_mod": k_mod,
                "high": max(high, k_mod),
                "held": held[0],
            }

    def of_bound(self, trials: list[Trial], strength: DistributionFit, ramp_hours: float) -> Table:
        """The best of several trials counts, so each must be surer by that much."""
        confidence, lines = 1 - (1 - _survival_bound.CONFIDENCE) / len(trials), []
        for trial in trials:
            ratio = _survival_bound.least_ratio(trial, strength, self.options["rng"], confidence)
            lines.append(_survival_bound.line_through(ratio, trial.hours, ramp_hours))
        line = max(lines, key=lambda each: each.stress_ratio("50 y"))
        return Table._of(
            _row(name, self.k_mod(name, line), line.stress_ratio(x[0])) for name, x in CLASSES.items()
        )


def _unremarked(model: DamageModel) -> DamageModel:
    """The result states the fit's doubts once, and each calibration need not warn of them."""
    return dataclasses.replace(model)


def gives_only_a_bound(tests: CreepTests) -> bool:
    held = tests._held()
    return bool(
        held.survived.any() and np.sum(~held.survived & ~held.failed_in_ramp) < _open_questions.LEAST_FAILURES
    )


def _row(name: str, low: float, held_low: Any) -> dict[str, Any]:
    row = {"class": name, "load": CLASSES[name][1], "k_mod": None, "low": low, "high": None}
    row |= {"en1995": td.DesignCode()["k_mod"]["1"][name], "time": CLASSES[name][0]}
    return row | {"held": None, "held_low": max(held_low, 0.0)}


def _planned(plan: Any, strength: DistributionFit) -> Trial:
    for key in check.mapping("plan", plan, "pieces, stress, duration and failures to their values"):
        check.choice("each key of plan", key, _PLAN)
    pieces = check.whole("plan.pieces", plan.get("pieces"), 1, 100_000)
    stress, median = check.positive("plan.stress", plan.get("stress")), strength.distribution.ppf(0.5)
    if not 0.05 * median < stress < median:
        raise ValueError(
            "plan.stress must be a stress in the unit of the strengths, under their "
            f"median of {median:.4g}, got {stress:g}"
        )
    failures = check.whole("plan.failures", plan.get("failures", 0), 0, pieces - 1)
    return Trial(pieces, failures, stress, units.hours("plan.duration", plan.get("duration")))


def _chance_of_passing(trial: Trial, strength: Any, model: DamageModel, options: Mapping[str, Any]) -> float:
    load = td.Load("test", td.loads.Constant(trial.stress))
    held = td.Scenario.as_built(
        strength=strength, loads=[load], damage=_unremarked(model), period=f"{trial.hours!r} h"
    )
    return float(
        scipy.stats.binom.cdf(trial.failures, trial.pieces, td.reliability(held, beta_se=0.002, **options).pf)
    )


def product(
    strengths: Any,
    rupture: CreepTests | DamageFit | BayesianFit | None = None,
    creep: CreepFit | None = None,
    *,
    plan: Mapping[str, Any] | None = None,
    family: Any = "lognormal",
    method: Any = "en14358",
    rng: Rng = None,
    workers: int | None = None,
) -> ProductFit:
    """Go from a laboratory's tests to k_mod for each class of load duration, and to k_def, each with its interval.

    Each k_mod is calibrated to β = 3.8 in 50 years, for the timber member of `presets.eurocode` with half its load
    variable. It holds for the climate of the tests.

    Parameters
    ----------
    strengths : array_like
        The short-term strengths of a matched sample.
    rupture : data.CreepTests, DamageFit or BayesianFit, optional
        Tests under constant load, to which Gerhards' model is fitted, or a fit of your own to them. With fewer than
        five failures under constant load, the tests give a lower bound.
    creep : CreepFit, optional
        The result of `creep`.
    plan : mapping, optional
        A test that is planned: its number of "pieces", its "stress" in the unit of the strengths, its "duration", and
        the "failures" that it allows, by default none.
    family : {"lognormal", "weibull", "normal"}, default "lognormal"
        That of the strength.
    method : str, default "en14358"
        That of `characteristic_value`.
    rng : int or numpy.random.Generator, optional
        The seed of the random numbers. If it is left out, each call draws a new seed.
    workers : int, optional
        The number of threads, by default one for each processor. It does not change the result.

    Returns
    -------
    ProductFit
        The factors and the fits behind them. `timberdol.report` writes it as a page.

    Examples
    --------
    >>> strengths = td.data.read_column("strength.csv", "MOR")
    >>> held = td.data.read_creep_tests("creep.csv", time_unit="h", ramp_rate=600, stress=32, end="1 y")
    >>> found = td.fit.product(strengths, held, family="weibull", rng=1)
    >>> found.factors["k_mod"].round(1).tolist()
    [0.6, 0.7, 0.8, 1.0, 1.0]
    """
    strength, seed = distribution(strengths, family), seed_from(rng)
    trial, options = (
        None if plan is None else _planned(plan, strength),
        {"rng": seed, "workers": workers, "progress": False},
    )
    if creep is not None:
        check.instance("creep", creep, CreepFit, "the result of fit.creep")
    calibrator, factors, ramp_hours = _Calibrator(options), Table._of([]), _RAMP_HOURS
    tests, fit = (rupture, None) if isinstance(rupture, CreepTests) else (None, rupture)
    if tests is not None:
        median, held = strength.distribution.ppf(0.5), tests._held()
        ramp_hours = median / tests.ramp_rate * units.unit_hours("time_unit", tests.time_unit)
        if not gives_only_a_bound(tests):
            fit = damage_model(tests, "gerhards", strengths=strengths, strength_family=family)
            tests = None
        elif not 0.05 * median < held.stress.max() < 2 * median:
            raise ValueError(
                f"strengths must be in the unit of the tests' stress, {held.stress.max():g}, got a median of {median:g}"
            )
        else:
            factors = calibrator.of_bound(_survival_bound.trials_of(tests), strength, ramp_hours)
    if fit is not None:
        if not isinstance(fit, DamageFit | BayesianFit) or fit.strength is None:
            raise TypeError(
                "rupture must be CreepTests, or a fit of gerhards, barrett_foschi "
                f"or foschi_yao, got {check.brief(fit)}"
            )
        factors = Table._of(calibrator.of_fit(fit))
    planned, after_pass = None, Table._of([])
    if plan is not None and trial is not None:
        truth: tuple[Any, DamageModel] = (
            (fit.strength, fit.model) if fit else (strength.distribution, td.presets.danish_damage())
        )
        planned = {"failures": 0} | dict(plan) | {"duration": units.text("duration", plan["duration"])}
        if not fit:
            planned["like"] = "Norway spruce does"
            for own in _survival_bound.trials_of(tests) if tests else ():
                likeliest = _survival_bound.least_ratio(own, strength, seed, 0.5)
                if own.failures and likeliest < truth[1].median().stress_ratio(own.hours, time_unit="h"):
                    truth = truth[0], _survival_bound.line_through(likeliest, own.hours, ramp_hours)
                    planned["like"] = "its own few failures suggest"
        planned["chance"] = _chance_of_passing(trial, *truth, options)
        after_pass = calibrator.of_bound([trial], strength, ramp_hours)
    return ProductFit(
        characteristic_value=characteristic_value(strengths, method),
        strength=strength,
        damage=fit,
        creep=creep,
        factors=factors,
        plan=planned,
        factors_after_pass=after_pass,
        tests=tests,
        seed=seed,
    )
