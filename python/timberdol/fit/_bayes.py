"""Bayesian fits of damage models to ramp, constant-load and ramp-hold-ramp tests together."""

import functools
import json
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np

from timberdol import Distribution, Table, _core
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.checks import AccuracyWarning, Array
from timberdol._basics.choices import StressUnit
from timberdol._basics.result import Result, result
from timberdol._basics.runner import Rng, Runner, seed_from
from timberdol.damage import DamageModel

from . import _chains, _open_questions, _test_groups
from ._likelihood import MAX_DRAWS
from ._populations import POPULATIONS, USUAL_SCATTER, Setting, most_scatter, strength_of

_PREDICTIVE_DRAWS = 400
_ONE_LEVEL = (
    "The tests hold one stress. They cannot tell a threshold, a dependence on strength or the scatter ε from the "
    "shape of the curve. Beyond the length of the tests, the model alone speaks."
)
#: A scatter of so many times the Danish one is suspect.
_WIDE_SCATTER = 3


def _native(name: str, setting: Setting, groups: Sequence[Mapping[str, Any]]) -> _core.Likelihood:
    return _core.Likelihood(json.dumps({"population": name, "weibull": setting.weibull, "groups": groups}))


def _rows(name: str, setting: Setting, points: Array) -> Array:
    return np.column_stack(np.broadcast_arrays(*POPULATIONS[name].parameters(points.T, setting).values()))


@result
class BayesianFit(Result):
    """The result of `bayesian_damage_model`.

    Attributes
    ----------
    name : str
        The model that was fitted.
    summary : Table
        For each ``parameter``: its ``median``, the ends of its 90% interval, ``r_hat`` and the effective sample size.
    converged : bool
        Whether every R-hat is under 1.05 and every effective size over 100.
    points : ndarray
        The sampler's coordinates, by chain, step and walker. `posterior` has them as parameters.
    setting : object
        What was held fixed.
    groups : tuple of mapping
        The tests, as counts in cells of time.
    seed : int
        The seed that was used.

    Examples
    --------
    >>> from timberdol.fit import BayesianFit
    >>> hasattr(BayesianFit, "draws")
    True
    """

    name: str
    summary: Table
    converged: bool
    points: Array
    setting: Setting
    groups: tuple[Mapping[str, Any], ...]
    seed: int

    @property
    def _flat(self) -> Array:
        return self.points.reshape(-1, self.points.shape[-1])

    def _named(self, points: Array) -> list[dict[str, float]]:
        names = list(POPULATIONS[self.name].parameters(points[:1].T, self.setting))
        return [dict(zip(names, row, strict=True)) for row in _rows(self.name, self.setting, points).tolist()]

    @property
    def posterior(self) -> dict[str, Array]:
        """The draws of each parameter, with a row for each chain. Constants are per hour."""
        named = POPULATIONS[self.name].parameters(self._flat.T, self.setting)
        return {
            name: values.reshape(len(self.points), -1) for name, values in named.items() if np.ndim(values)
        }

    @property
    def model(self) -> DamageModel:
        """The damage model at the centre of the posterior."""
        return _open_questions.carrying(self._models(np.median(self._flat, axis=0)[None])[0], self._left_open)

    def _models(self, points: Array) -> list[DamageModel]:
        return [POPULATIONS[self.name].model(row, self.setting) for row in self._named(points)]

    @functools.cached_property
    def _left_open(self) -> list[str]:
        """Why the tests cannot tell k_mod, if they cannot."""
        found = _open_questions.of_failures(_test_groups.failures_in_hold(self.groups))
        if found:
            return found
        if self.name in ("barrett_foschi", "foschi_yao"):
            centre = self._models(np.median(self._flat, axis=0)[None])[0]
            found = _open_questions.of_threshold(centre, self.setting.threshold)
        some = np.random.default_rng(self.seed).choice(self._flat, _PREDICTIVE_DRAWS)
        return found + _open_questions.of_spread(self._models(some))

    @property
    def strength(self) -> Distribution | None:
        """The short-term strength that goes with `model`, or None if the model sets its own."""
        centre = self._named(np.median(self._flat, axis=0)[None])[0]
        return None if POPULATIONS[self.name].sets_strength else strength_of(centre)

    def draws(self, count: int, *, rng: Rng = None) -> list[DamageModel]:
        """Draw damage models from the posterior.

        Parameters
        ----------
        count : int
            The number of draws.
        rng : int or numpy.random.Generator, optional
            The seed of the random numbers.

        Returns
        -------
        list of damage.DamageModel
            The draws.
        """
        points = np.random.default_rng(seed_from(rng)).choice(
            self._flat, check.whole("count", count, 1, MAX_DRAWS)
        )
        return [_open_questions.carrying(each, self._left_open) for each in self._models(points)]

    def _failed_by(self) -> list[Array]:
        """For each group: the probability of failure by each edge, with a row for each draw."""
        rows = _rows(
            self.name, self.setting, np.random.default_rng(self.seed).choice(self._flat, _PREDICTIVE_DRAWS)
        )
        found = (
            _native(self.name, self.setting, self.groups)
            .failed_by(rows, Runner(None, False))
            .reshape(len(rows), -1)
        )
        return np.split(found, np.cumsum([len(group["edges"]) for group in self.groups])[:-1], axis=1)

    def predictive(self) -> Table:
        """Compare the share of each group that has failed with what the posterior predicts for a group of its size.

        Returns
        -------
        Table
            By ``group`` and ``hours``: the ``phase`` of the test, its ``stress`` at that moment, the ``observed`` and
            ``expected`` shares, and the ends of a 90% predictive interval.
        """
        rows, rng = [], np.random.default_rng(self.seed)
        for index, (group, chances) in enumerate(zip(self.groups, self._failed_by(), strict=True)):
            failed, hours, rate = np.array(group["failed"]), np.array(group["edges"]), group["rate"]
            at_risk = np.cumsum((failed + group["withdrawn"])[::-1])[::-1]
            observed = 1 - np.cumprod(1 - failed / np.maximum(at_risk, 1))
            low, high = np.quantile(
                rng.binomial(at_risk[0], chances.clip(0, 1)) / at_risk[0], [0.05, 0.95], axis=0
            )
            for k, time in enumerate(hours.tolist()):
                again, held = time > (group["reload"] or np.inf), group["stress"] or np.inf
                phase = "second ramp" if again else "hold" if rate * time >= held * (1 - 1e-9) else "ramp"
                row = {
                    "group": index + 1,
                    "phase": phase,
                    "hours": time,
                    "stress": rate * (time - group["reload"]) if again else min(rate * time, held),
                }
                rows.append(
                    row
                    | {
                        "observed": observed[k],
                        "expected": chances[:, k].mean(),
                        "low": low[k],
                        "high": high[k],
                    }
                )
        return Table._of(rows)

    def _waic(self) -> tuple[float, float]:
        """Watanabe's criterion on the scale of deviance, and the effective number of parameters."""
        fit = penalty = 0.0
        for group, by in zip(self.groups, self._failed_by(), strict=True):
            chances = np.hstack([np.diff(by, prepend=0), 1 - by]).clip(1e-12)
            counts = np.array(group["failed"] + group["withdrawn"])
            fit, penalty = (
                fit + counts @ np.log(chances.mean(axis=0)),
                penalty + counts @ np.log(chances).var(axis=0),
            )
        return float(2 * (penalty - fit)), float(penalty)

    def to_arviz(self) -> Any:
        """Convert the chains for ArviZ, which you install yourself.

        Returns
        -------
        arviz.InferenceData or xarray.DataTree
            The posterior. A chain's draws are its walkers, one after another.
        """
        try:
            import arviz
        except ImportError:
            raise ImportError("this needs arviz: pip install arviz") from None
        chains, steps, walkers, _ = self.points.shape
        by_walker = {
            k: v.reshape(chains, steps, walkers).transpose(0, 2, 1).reshape(chains, -1)
            for k, v in self.posterior.items()
        }
        library: Any = arviz
        return (
            library.from_dict(posterior=by_walker)
            if library.__version__.startswith("0.")
            else library.from_dict({"posterior": by_walker})
        )

    def to_dict(self) -> dict[str, Any]:
        """Its figures as plain numbers and lists."""
        return {
            "name": self.name,
            "summary": self.summary.to_dict(),
            "converged": self.converged,
            "seed": self.seed,
            "doubts": self._doubts() + self._left_open,
        }

    def _columns(self) -> Mapping[str, Any]:
        return self.summary.columns

    def _text(self) -> str:
        count = sum(sum(group["failed"] + group["withdrawn"]) for group in self.groups)
        levels = {group["stress"] for group in self.groups} - {None}
        head = (
            f"{self.name}, per hour, from {count:,} specimens in {len(self.points)} "
            f"chains{', not converged' * (not self.converged)}"
        )
        notes = [_ONE_LEVEL] * (len(levels) == 1) + [
            f"Note that {each}." for each in self._doubts() + self._left_open
        ]
        return "\n".join([head, str(self.summary), *notes])

    def _doubts(self) -> list[str]:
        usual = USUAL_SCATTER.get(self.name, np.inf)
        return [
            f"the scatter ε of {self.name} comes to {row['median']:.2g}, where the Danish tests have {usual:g}. It may "
            "only take up a misfit of the model or of the strength's family, and it lowers k_mod much. Compare with "
            f"another of each, and with a fit that holds scatter={usual:g}"
            for row in self.summary.rows
            if row["parameter"] == "scatter" and row["median"] > _WIDE_SCATTER * usual
        ]


def bayesian_damage_model(
    tests: Any,
    model: Literal["gerhards", "barrett_foschi", "foschi_yao", "canadian", "gamma_process"],
    *,
    stress_unit: StressUnit | None = None,
    threshold: float = 0.5,
    scatter: float | None = None,
    strength_family: Literal["lognormal", "weibull"] = "lognormal",
    breaks: int = 1,
    chains: int = 4,
    max_steps: int = 3000,
    rng: Rng = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> BayesianFit:
    """Fit a damage model to any groups of tests on matched samples, with one joint likelihood.

    Parameters
    ----------
    tests : list of data.RampTests and data.CreepTests
        At any levels and rates, in one unit of stress. The rate of the first is taken as the standard one, and the
        short-term strength is what a ramp at that rate measures.
    model : {"gerhards", "barrett_foschi", "foschi_yao", "canadian", "gamma_process"}
        The first three have a strength distribution and a scatter ε. "canadian" is the random-effects model of Yang,
        Zidek and Wong (2019), and "gamma_process" that of Wong and Zidek (2019).
    stress_unit : str, optional
        The tests' unit of stress. The last two models need it.
    threshold : float, default 0.5
        The fixed threshold of Barrett-Foschi and Foschi-Yao.
    scatter : float, optional
        The standard deviation of ε in the first three, if it is to be held and not fitted. With 0, the model is that of
        `damage_model`.
    strength_family : {"lognormal", "weibull"}, default "lognormal"
        The family of the strength, for the first three.
    breaks : int, default 1
        The breaks in the power law of the gamma process, from 0 to 3.
    chains : int, default 4
        The number of independent ensembles of walkers.
    max_steps : int, default 3000
        Where they stop if they do not yet agree.
    rng : int or numpy.random.Generator, optional
        The seed of the random numbers. If it is left out, each call draws a new seed.
    workers : int, optional
        The number of threads, by default one for each processor. It does not change the result.
    progress : bool, optional
        Whether long work shows a progress bar. By default it does on a terminal and in a notebook.

    Returns
    -------
    BayesianFit
        The posterior, with its diagnostics. It serves as a source in `studies.uncertainty`.

    Warns
    -----
    AccuracyWarning
        If an R-hat is over 1.05, an effective sample size under 100, or the scatter over three times the Danish one.
    UserWarning
        If the tests cannot tell k_mod. Every analysis of the fitted model then warns too.

    Examples
    --------
    >>> ramp = td.data.RampTests(strength=td.data.read_column("strength.csv", "MOR"), ramp_rate=600, time_unit="h")
    >>> held = td.data.read_creep_tests("creep.csv", time_unit="h", ramp_rate=600, stress=32, end="1 y")
    >>> td.fit.bayesian_damage_model([ramp, held], "gerhards", strength_family="weibull", chains=2, rng=1).converged
    True
    """
    population, listed = (
        POPULATIONS[check.choice("model", model, POPULATIONS)],
        tests if isinstance(tests, list | tuple) else [tests],
    )
    groups, seed = _test_groups.counted(listed), seed_from(rng)
    if population.sets_strength or stress_unit is not None:
        check.choice("stress_unit", stress_unit, units.PASCALS)
    if scatter is not None:
        check.choice("a model with a scatter", model, USUAL_SCATTER)
        scatter = float(check.array("scatter", check.number("scatter", scatter), 0, most_scatter(model)))
    for name, is_given, is_used in (
        ("threshold", threshold != 0.5, model in ("barrett_foschi", "foschi_yao")),
        ("strength_family", strength_family != "lognormal", not population.sets_strength),
        ("breaks", breaks != 1, model == "gamma_process"),
    ):
        if is_given and not is_used:
            warnings.warn(f"{name} changes nothing in the model {model!r}", stacklevel=2)
    setting = Setting(
        scatter=scatter,
        strength=_test_groups.typical_strength(listed),
        rate=groups[0]["rate"],
        threshold=float(check.array("threshold", check.number("threshold", threshold), 0, 0.9)),
        weibull=check.choice("strength_family", strength_family, ("lognormal", "weibull")) == "weibull",
        stress_unit=stress_unit,
        breaks=check.whole("breaks", breaks, 0, 3),
    )
    if stress_unit and not units.is_strength_of_wood(
        setting.strength * units.PASCALS[stress_unit], unit_is_stated=True
    ):
        raise ValueError(
            f"stress_unit must be that of the tests, whose strength is about {setting.strength:.4g}, "
            f"got {stress_unit!r}"
        )
    native, quiet = _native(model, setting, groups), Runner(workers, False)

    def log_posterior(points: Array) -> Array:
        inside = abs(points).max(axis=1) < 6
        found = np.full(len(points), -np.inf)
        found[inside] = native.ln(_rows(model, setting, points[inside]), quiet) - 0.5 * (
            points[inside] ** 2
        ).sum(axis=1)
        return np.where(np.isnan(found), -np.inf, found)

    sizes = check.whole("chains", chains, 2, 64), check.whole("max_steps", max_steps, 100, 10**6)
    with Runner(workers, progress, " steps") as runner:
        points = _chains.sample(
            log_posterior, population.dimensions(setting), *sizes, np.random.default_rng(seed), runner
        )
    named = population.parameters(points.reshape(-1, points.shape[-1]).T, setting)
    summary = Table._of(
        {"parameter": name}
        | dict(zip(("median", "low", "high"), np.quantile(values, [0.5, 0.05, 0.95]), strict=True))
        | {
            "r_hat": _chains.r_hat(ranks := values.argsort().argsort().reshape(points.shape[:-1])),
            "effective": round(_chains.effective_size(ranks)),
        }
        for name, values in named.items()
        if np.ndim(values)
    )
    worst, least = summary["r_hat"].max(), summary["effective"].min()
    if not (converged := bool(worst < _chains.POOR_R_HAT and least > _chains.POOR_SIZE)):
        message = (
            f"the chains of {model} are poor: R-hat reaches {worst:.3f} and the effective size falls to "
            f"{least}. Raise max_steps"
        )
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    found = BayesianFit(
        name=model,
        summary=summary,
        converged=converged,
        points=points,
        setting=setting,
        groups=tuple(groups),
        seed=seed,
    )
    for doubt in found._doubts():
        warnings.warn(doubt, AccuracyWarning, stacklevel=2)
    for doubt in found._left_open:
        warnings.warn(doubt, stacklevel=2)
    return found


def compare_damage_models(fits: Sequence[BayesianFit]) -> Table:
    """Rank Bayesian fits to the same tests by how well they would predict a new specimen.

    Parameters
    ----------
    fits : list of BayesianFit
        The fits.

    Returns
    -------
    Table
        The best first, with ``waic``, its ``difference`` from the best, the effective number of ``parameters``, and
        the largest ``misfit`` in the share that has failed. A difference under about 4 decides nothing. Models that
        fit the tests alike may still differ much at 50 years.

    Examples
    --------
    >>> len(td.fit.compare_damage_models([]))
    0
    """
    for each in fits:
        if check.instance("each of fits", each, BayesianFit, "a BayesianFit").groups != fits[0].groups:
            raise ValueError(
                f"fits must be to the same tests, got {each.name} with others than {fits[0].name}"
            )
    scored = sorted(((*each._waic(), each.predictive(), each) for each in fits), key=lambda each: each[0])
    return Table._of(
        {"model": each.name, "waic": waic, "difference": waic - scored[0][0], "parameters": parameters}
        | {"misfit": abs(shares["observed"] - shares["expected"]).max(), "converged": each.converged}
        for waic, parameters, shares, each in scored
    )
