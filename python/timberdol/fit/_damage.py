"""Damage constants from ramp and constant-load tests.

By equal rank, the specimens fail in the order of their strengths. The share that has failed by a time t under a
stress τ is then the share whose strength is under τ/σ(t), where σ(t) is the model's stress ratio for that life.
The likelihood is that of the counts in half-decades of time, together with the short-term strengths. It thus takes
failures in the ramp and survivors as they are, and its errors allow for the strengths being a sample too.
"""

import dataclasses
import itertools
import math
import warnings
from collections.abc import Callable, Iterable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from timberdol import Distribution, Lognormal, Normal, Table
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.checks import AccuracyWarning, Array
from timberdol._basics.result import result
from timberdol._basics.runner import Rng, seed_from
from timberdol.damage import BarrettFoschiRegression, DamageModel, FoschiYao, GerhardsRegression
from timberdol.data import CreepTests

from . import _distribution, _open_questions
from . import _likelihood as likelihood
from ._families import family_for
from ._test_groups import TIMES_HINT

#: A standard error, of a logarithm, past which the tests say next to nothing of a constant.
_UNFIXED = 5.0
_EQUAL_RANK = (
    "The strength is taken to explain all scatter. Any scatter ε of the model's own would lower k_mod, and these "
    "errors leave it out; a Bayesian fit has it."
)


@dataclasses.dataclass(frozen=True)
class _Constant:
    """Searched as the logarithm of its size if it has a `sign`, and as it is if not."""

    name: str
    sign: int
    starts: tuple[float, ...]
    bounds: tuple[float, float]

    def value(self, searched: float) -> float:
        return self.sign * math.exp(searched) if self.sign else float(searched)

    def uncertain(self, searched: float, error: float) -> Distribution:
        if self.sign > 0:
            return Lognormal(mu=searched, sigma=error)
        return Normal(mean=self.value(searched), sd=error * (math.exp(searched) if self.sign else 1))


_MODELS: dict[str, tuple[type[DamageModel], list[_Constant]]] = {
    "gerhards": (
        GerhardsRegression,
        [_Constant("a", 1, (-0.1,), (-2, 1)), _Constant("b", 1, (-3,), (-7, 0))],
    ),
    "barrett_foschi": (
        BarrettFoschiRegression,
        [
            _Constant("a", 1, (-1.5,), (-6, 1)),
            _Constant("b", 0, (-7, -10), (-16, 3)),
            _Constant("c", -1, (-2.8,), (-6, 0)),
        ],
    ),
    "foschi_yao": (
        FoschiYao,
        [
            _Constant("b", 1, (3.3,), (0, 6)),
            _Constant("c", 1, (-3, 2), (-15, 15)),
            _Constant("n", 1, (0.3, 1.5), (-3, 3.5)),
        ],
    ),
}


@dataclasses.dataclass
class _Level:
    """The specimens at one stress. `edges` are hours of hold; the cell after the last is that of never failing."""

    stress: float
    edges: Array
    failed: Array
    withdrawn: Array

    @classmethod
    def of(cls, tests: CreepTests, stress: float) -> "_Level":
        unit, chosen = units.unit_hours("time_unit", tests.time_unit), tests.stress == stress
        ramp = stress / tests.ramp_rate * unit
        held, survived = tests.time[chosen] * unit - ramp, tests.survived[chosen]
        ends = held[survived & (held > ramp)]
        steps = ramp * 10 ** (np.arange(math.ceil(2 * math.log10(max(held.max() / ramp, 1))) + 1) / 2)
        edges = np.unique(
            np.append(steps[steps < ends.max()] if ends.size and ends.max() == held.max() else steps, ends)
        )
        failed, withdrawn = (
            np.bincount(np.searchsorted(edges, times), minlength=len(edges))
            for times in (held[~survived], ends)
        )
        return cls(stress, edges, failed.astype(float), withdrawn.astype(float))

    def at_risk(self) -> Array:
        return np.cumsum((self.failed + self.withdrawn)[::-1])[::-1]


def _failed_by(
    model: DamageModel, strength_cdf: Callable[[Array], Array], stress: float, hours: Array
) -> Array:
    """A specimen weaker than the stress fails in the ramp, whatever the model."""
    return strength_cdf(stress / model.stress_ratio(hours, time_unit="h").clip(1e-9, 1))


@result
class DamageFit(likelihood.Fit):
    """The result of `damage_model`.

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
    model : damage.DamageModel
        The fitted model, with its constants per hour.
    uncertain_model : damage.DamageModel
        The same model with random constants, which carry the statistical uncertainty of the fit.
    strength : Distribution
        The short-term strength that was fitted together with the model, in the tests' unit of stress.
    tests : data.CreepTests
        The tests to which the model was fitted.

    Examples
    --------
    These tests are made up: 200 specimens are loaded to 32 MPa at 600 MPa/h, and held for a year.

    >>> specimens, strengths = 50 * np.random.default_rng(1).weibull(4.5, (2, 200))
    >>> held = td.presets.danish_damage().median().time_to_failure(32 / specimens, time_unit="h")
    >>> hours = np.where(specimens < 32, specimens / 600, 32 / 600 + held)
    >>> tests = td.data.read_creep_tests(hours, time_unit="h", ramp_rate=600, stress=32, end="1 y")
    >>> found = td.fit.damage_model(tests, "gerhards", strengths=strengths, strength_family="weibull")
    >>> list(found.parameters), type(found.model).__name__
    (['a', 'b'], 'GerhardsRegression')
    """

    model: DamageModel
    uncertain_model: DamageModel
    strength: Distribution
    tests: CreepTests

    def draws(self, count: int, *, rng: Rng = None) -> list[DamageModel]:
        """Draw models that the tests could as well have come from, by the normal approximation of the posterior.

        Parameters
        ----------
        count : int
            The number of draws.
        rng : int or numpy.random.Generator, optional
            The seed of the random numbers.

        Returns
        -------
        list of damage.DamageModel
            The draws, each with fixed constants.
        """
        constants = next(each for kind, each in _MODELS.values() if kind is type(self.model))
        size = check.whole("count", count, 1, likelihood.MAX_DRAWS)
        scores = np.random.default_rng(seed_from(rng)).multivariate_normal(
            np.zeros(len(constants)), self.correlation, size
        )
        drawn: dict[str, Any] = {}
        for each, z in zip(constants, scores.T, strict=True):
            value, error = self.parameters[each.name], self.standard_errors[each.name]
            searched = (
                math.log(abs(value)) + z * min(error / abs(value), _UNFIXED) * each.sign
                if each.sign
                else value + z * error
            )
            drawn[each.name] = [each.value(x) for x in searched.clip(*each.bounds)]
        models = (dataclasses.replace(self.model, **{k: v[i] for k, v in drawn.items()}) for i in range(size))
        return [_open_questions.carrying(each, self.model._open_questions) for each in models]

    def failures(self, times: Iterable[units.Duration]) -> Table:
        """Compare the observed numbers of failures with those that the model expects.

        Parameters
        ----------
        times : iterable of str or timedelta
            Times from the start of loading, such as ``["1 h", "30 d"]``.

        Returns
        -------
        Table
            The failures up to each time at each stress, in the columns ``stress``, ``time``, ``observed`` and
            ``expected``.
        """
        unit, rows = units.unit_hours("time_unit", self.tests.time_unit), []
        for stress, time in itertools.product(np.unique(self.tests.stress), list(times)):
            hours, chosen = units.hours("times", time), self.tests.stress == stress
            ended, survived = self.tests.time[chosen] * unit, self.tests.survived[chosen]
            held = np.minimum(hours, np.where(survived, ended, np.inf)) - stress / self.tests.ramp_rate * unit
            expected = _failed_by(self.model, self.strength.cdf, stress, held.clip(1e-12)).sum()
            if held.max() <= 0:
                expected = chosen.sum() * self.strength.cdf(hours / unit * self.tests.ramp_rate)
            observed = np.sum((ended <= hours) & ~survived)
            rows.append(
                {
                    "stress": stress,
                    "time": units.text("times", time),
                    "observed": observed,
                    "expected": expected,
                }
            )
        return Table._of(rows)

    def stress_ratios(self) -> Table:
        """Estimate the stress ratio of each specimen that outlasted the ramp, by the equal-rank assumption.

        Returns
        -------
        Table
            The columns ``stress``, ``hours`` (the time under constant load), ``stress_ratio`` and
            ``survived``.
        """
        unit, rows = units.unit_hours("time_unit", self.tests.time_unit), []
        for stress in np.unique(self.tests.stress):
            chosen = self.tests.stress == stress
            order = np.lexsort((self.tests.survived[chosen], self.tests.time[chosen]))
            held, survived = (
                (self.tests.time[chosen][order] - stress / self.tests.ramp_rate) * unit,
                self.tests.survived[chosen][order],
            )
            # Kaplan and Meier's estimate, which is rank/(n + 1) until a specimen is withdrawn.
            left = np.cumprod(1 - ~survived / np.arange(len(order) + 1, 1, -1))
            ratios = stress / self.strength.isf(np.minimum(left, 1 - 0.5 / len(order)))
            rows += [
                {"stress": stress, "hours": t, "stress_ratio": s, "survived": alive}
                for t, s, alive in zip(held, ratios, survived, strict=True)
                if t > 0
            ]
        return Table._of(rows)

    def _text(self) -> str:
        title = f"{type(self.model).__name__} fit, per hour, to {self.tests.time.size} specimens"
        doubts = [f"Note that {doubt}." for doubt in self.model._open_questions]
        return "\n".join([self._summary(title), _EQUAL_RANK, *doubts])


def damage_model(
    tests: CreepTests,
    model: Literal["gerhards", "barrett_foschi", "foschi_yao"],
    *,
    strengths: ArrayLike,
    threshold: float = 0.5,
    strength_family: Literal["lognormal", "weibull", "normal"] = "lognormal",
) -> DamageFit:
    """Fit the constants of a damage model to constant-load tests, by maximum likelihood.

    Parameters
    ----------
    tests : data.CreepTests
        The constant-load tests, from `timberdol.data.read_creep_tests`.
    model : {"gerhards", "barrett_foschi", "foschi_yao"}
        The damage model to fit.
    strengths : array_like
        The short-term strengths of a matched sample, from ramp tests at the same rate of loading. They must
        be in the tests' unit of stress.
    threshold : float, default 0.5
        The stress ratio below which no damage occurs. It is held fixed, because tests of a few years say
        little about it. Gerhards' model has no threshold.
    strength_family : {"lognormal", "weibull", "normal"}, default "lognormal"
        The family of the distribution of the strengths.

    Returns
    -------
    DamageFit
        The model, the standard errors of its constants and a test of the fit.

    Warns
    -----
    AccuracyWarning
        If the tests do not determine one of the constants.

    Notes
    -----
    The fit rests on the equal-rank assumption: specimens fail in the order of their strengths. The share that
    has failed by the time t under the stress τ is then the share whose strength is below τ/σ(t). Here σ(t) is
    the model's stress ratio for the life t. The assumption explains all scatter by the strength, so the
    fitted model has no scatter of its own.

    Specimens that fail in the ramp and specimens that survive both count. The standard errors allow for the
    strengths being a sample too.

    Examples
    --------
    These tests are made up: 200 specimens are loaded to 32 MPa at 600 MPa/h, and held for a year.

    >>> specimens, strengths = 50 * np.random.default_rng(1).weibull(4.5, (2, 200))
    >>> held = td.presets.danish_damage().median().time_to_failure(32 / specimens, time_unit="h")
    >>> hours = np.where(specimens < 32, specimens / 600, 32 / 600 + held)
    >>> tests = td.data.read_creep_tests(hours, time_unit="h", ramp_rate=600, stress=32, end="1 y")
    >>> found = td.fit.damage_model(tests, "gerhards", strengths=strengths, strength_family="weibull")
    >>> round(found.parameters["a"], 1)
    0.9
    """
    kind, constants = _MODELS[check.choice("model", model, _MODELS)]
    if model == "gerhards" and threshold != 0.5:
        warnings.warn(
            f"threshold = {threshold} changes nothing, since Gerhards' model has none", stacklevel=2
        )
    strengths = _distribution.sample("strengths", strengths, 1e-300)
    family = family_for(
        check.choice("strength_family", strength_family, ("lognormal", "weibull", "normal")), strengths
    )
    tests = check.instance("tests", tests, CreepTests, "CreepTests")._held()
    stresses = np.unique(tests.stress)
    check.whole("the number of stress levels", len(stresses), 1, 50)
    check.whole(
        "the failures under constant load",
        np.sum(~tests.survived & ~tests.failed_in_ramp),
        _open_questions.LEAST_FAILURES,
        check.MAX_VALUES,
    )
    if not strengths[0] / 20 < stresses[-1] < 2 * strengths[-1]:
        raise ValueError(
            f"strengths must be in the unit of the tests' stress, {stresses[-1]:g}, "
            f"got a median of {np.median(strengths):g}{TIMES_HINT}"
        )
    levels = [_Level.of(tests, stress) for stress in stresses]
    fixed: dict[str, Any] = {"time_unit": "h"} | ({} if model == "gerhards" else {"threshold": threshold})
    if model == "foschi_yao":
        fixed["ramp_time"] = f"{np.median(strengths) / tests.ramp_rate:.4g} {tests.time_unit}"

    def build(point: Array) -> DamageModel:
        free: dict[str, Any] = {
            each.name: each.value(x) for each, x in zip(constants, point[2:], strict=True)
        }
        return kind(**free, **fixed)

    def hazards(point: Array) -> Array:
        """The chance of failing in each cell, having reached it."""
        law = build(point)
        left = [
            1 - _failed_by(law, lambda x: 1 - family.at(point[:2]).sf(x), level.stress, level.edges)
            for level in levels
        ]
        return np.concatenate([1 - each / np.append(1, each[:-1]).clip(1e-300) for each in left]).clip(
            1e-9, 1 - 1e-9
        )

    failed, at_risk = (
        np.concatenate([each.failed for each in levels]),
        np.concatenate([each.at_risk() for each in levels]),
    )

    def of_strengths(point: Array) -> float:
        return float(family.at(point[:2]).logpdf(strengths).sum())

    def log_likelihood(point: Array) -> float:
        chance = hazards(point)
        return of_strengths(point) + float(failed @ np.log(chance) + (at_risk - failed) @ np.log1p(-chance))

    starts = [(0.0, 0.0, *start) for start in itertools.product(*(each.starts for each in constants))]
    point, height = likelihood.maximise(
        log_likelihood, starts, [(-5, 5), (-3, 3), *(each.bounds for each in constants)]
    )
    chance, slopes = hazards(point), likelihood.jacobian(hazards, point)
    information = slopes.T * (at_risk / (chance * (1 - chance))) @ slopes + 1e-4 * np.eye(len(point))
    information[:2, :2] += likelihood.curvature(of_strengths, point[:2])
    errors, correlation = likelihood.errors_and_correlation(np.linalg.inv(information)[2:, 2:])
    loose = [
        each.name
        for each, x, error in zip(constants, point[2:], errors, strict=True)
        if error > _UNFIXED or min(abs(x - np.array(each.bounds))) < 1e-3
    ]
    if loose:
        warnings.warn(
            f"the tests do not fix {' and '.join(loose)} of {model}: distrust its errors and its uncertain_model",
            AccuracyWarning,
            stacklevel=2,
        )
    signs = np.array([each.sign or 1 for each in constants])
    correlation *= np.outer(signs, signs)
    uncertain: dict[str, Any] = {
        each.name: each.uncertain(x, min(error, _UNFIXED))
        for each, x, error in zip(constants, point[2:], errors, strict=True)
    }
    pairs = [
        (constants[i].name, constants[j].name, float(correlation[i, j]) * (1 - 1e-9))
        for i, j in itertools.combinations(range(len(constants)), 2)
    ]
    values = {each.name: each.value(x) for each, x in zip(constants, point[2:], strict=True)}
    doubts = [] if model == "gerhards" else _open_questions.of_threshold(build(point), threshold)
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    if loose:
        doubts.append(
            f"the tests do not fix {' and '.join(loose)} of the fitted model, so k_mod from it is in doubt"
        )
    return DamageFit(
        model=_open_questions.carrying(build(point), doubts),
        uncertain_model=_open_questions.carrying(kind(**uncertain, **fixed, correlation=pairs), doubts),
        strength=family.kind(**family.parameters(point[:2])),
        tests=tests,
        parameters=values,
        standard_errors={
            each.name: float(error) * (abs(values[each.name]) if each.sign else 1)
            for each, error in zip(constants, errors, strict=True)
        },
        correlation=correlation,
        log_likelihood=height,
        aic=2 * len(point) - 2 * height,
        p_value=_test(levels, chance, len(constants)),
    )


def _test(levels: list[_Level], hazards: Array, constants: int) -> float | None:
    chi_square, freedom = 0.0, -constants
    for level, chance in zip(
        levels, np.split(hazards, np.cumsum([len(each.edges) for each in levels])), strict=False
    ):
        at_risk = level.at_risk()
        # The share of those due in a cell that were still in the test.
        staying = np.cumprod(np.append(1, 1 - level.withdrawn / np.maximum(at_risk - level.failed, 1))[:-1])
        expected = at_risk[0] * staying * chance * np.cumprod(np.append(1, 1 - chance[:-1]))
        part, cells = likelihood.pooled(
            np.append(level.failed, level.withdrawn.sum()),
            np.append(expected, max(at_risk[0] - expected.sum(), 0)),
        )
        chi_square, freedom = chi_square + part, freedom + cells - 1
    return likelihood.p_value(chi_square, freedom)
