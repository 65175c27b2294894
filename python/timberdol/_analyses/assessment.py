"""An existing member under a known history."""

import json
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from timberdol import _core
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.choices import LimitState, StressUnit
from timberdol._basics.result import result
from timberdol._basics.runner import Rng, Runner
from timberdol._basics.table import Table
from timberdol._model.damage.model import DamageModel
from timberdol._model.history import LoadHistory
from timberdol._model.loads import Constant
from timberdol._model.scenario import Scenario, checked

from . import reliability


def damage_so_far(
    models: Mapping[str, DamageModel],
    stress: LoadHistory,
    *,
    strength: float,
    stress_unit: StressUnit | None = None,
) -> Table:
    """Compute the damage that a known history of stress has caused, under several damage models.

    Parameters
    ----------
    models : mapping of str to damage.DamageModel
        The models to compare, by name. Random constants are taken at their medians.
    stress : LoadHistory
        The stress that the member has carried, in the unit of `strength`.
    strength : float
        The short-term strength of the member when it was new.
    stress_unit : {"Pa", "kPa", "MPa", "N/mm2", "GPa", "psi", "ksi"}, optional
        The unit of `stress` and `strength`. It is needed if the constants of a model are in stress.

    Returns
    -------
    Table
        One row for each model, with the columns ``model``, ``damage``, ``residual_strength``,
        ``failure_time`` and ``time_unit``. The residual strength is relative to that of the new member. The
        time of failure is None if the member survives.

    Examples
    --------
    >>> stress = td.LoadHistory(value=[4, 21, 4], duration=["40 y", "21 d", "45 y"], time_unit="y")
    >>> models = {"Gerhards": td.presets.gerhards_select_structural(), "Madison": td.presets.madison_curve()}
    >>> table = td.assess.damage_so_far(models, stress, strength=30)
    >>> table["damage"].round(2).tolist()
    [0.12, 0.23]
    """
    check.instance("stress", stress, LoadHistory, "a LoadHistory")
    check.instance("models", models, Mapping, "a mapping from names to damage models")  # type: ignore[type-abstract]
    strength, rows = check.positive("strength", strength), []
    for name, model in models.items():
        path, left = check.instance(f"models[{name!r}]", model, DamageModel, "a damage model")._along(
            stress, name, strength, stress_unit
        )
        figures = {"damage": path.damage[-1], "residual_strength": left, "failure_time": path.failure_time}
        rows.append({"model": name} | figures | {"time_unit": stress.time_unit})
    return Table._of(rows)


@result
class Assessment(reliability.Reliability):
    """The result of `further_service`: the reliability of a member that has survived until today.

    It is a `Reliability` whose reference period starts today. The first six attributes and `survival` are
    numbers if one φ was given, and arrays if a list was given.

    Attributes
    ----------
    phi : float or ndarray
        The resistance factor φ.
    beta : float or ndarray
        The reliability index β for the reference period.
    beta_se : float or ndarray
        The standard error of β, from the sampling alone.
    pf : float or ndarray
        The probability of failure within the reference period.
    one_sided : bool or ndarray
        Whether no history failed or all did. Then `beta` is only a bound, at 95% confidence, and `beta_se` is
        infinite.
    effective_histories : float or ndarray
        About how many histories decide the estimate.
    converged : bool
        Whether every β has the error that was asked for, from enough effective histories to trust that error.
    histories : int
        The number of load histories that were sampled.
    out_of_domain : float
        The share of members that drew a damage constant outside its domain.
    scenario : Scenario
        The scenario that was analysed.
    limit_state : str
        What counted as failure.
    target_se : float
        The standard error of β that was asked for.
    max_histories : int
        The largest number of load histories that was allowed.
    largest_pulses : int or None
        The number of pulses that each load kept, or None if it kept all.
    seed : int
        The seed that was used. Give it as `rng` to get the same result again.
    version : str
        The version of timberdol that made the result.
    survival : float or ndarray
        The probability that the member, when new, would survive its past.
    past : mapping of str to LoadHistory
        The past loads, by name.

    Examples
    --------
    >>> past = {"snow": td.LoadHistory(value=[0, 1.2, 0], duration=[10, 0.1, 20], time_unit="y")}
    >>> found = td.assess.further_service(td.presets.glulam_roof(), 1.15, past=past, beta_se=0.01, rng=1)
    >>> round(found.survival, 1)
    1.0
    """

    survival: Any
    past: Mapping[str, LoadHistory]

    def to_dict(self) -> dict[str, Any]:
        """Return the figures as plain numbers and lists.

        Returns
        -------
        dict
            The figures by name.
        """
        return {name: value for name, value in super().to_dict().items() if name != "past"}

    def _text(self) -> str:
        chance = f"{'down to ' * np.ndim(self.survival)}{np.min(self.survival):.4g}"
        given = f"given survival until today (its probability was {chance})"
        return f"For a further {self.scenario.period}, {given}:\n{super()._text()}"


def _steps(past: Mapping[str, LoadHistory], names: list[str]) -> dict[str, Any]:
    """The histories on common steps, all ending today."""
    edges = {}
    for name, history in past.items():
        check.instance(
            f"past[{check.choice('each name in past', name, names)!r}]", history, LoadHistory, "a LoadHistory"
        )
        hours = history.duration * units.unit_hours("time_unit", history.time_unit)
        edges[name] = -np.append(np.cumsum(hours[::-1])[::-1], 0)
    times = np.unique(np.concatenate([[0.0], *edges.values()]))
    check.whole("the number of steps in past", len(times) - 1, 1, 10**7)
    values: dict[str, list[Any]] = {name: [] for name in names}
    for name, history in past.items():
        step = np.searchsorted(edges[name], times[:-1], side="right") - 1
        start, length = edges[name][step], np.diff(edges[name]).clip(1e-300)[step]
        rise = (history.end_value - history.value)[step]
        ends = [
            history.value[step] + rise * ((at - start).clip(0, length) / length)
            for at in (times[:-1], times[1:])
        ]
        values[name] = np.where(step >= 0, ends, 0).clip(0).T.tolist()
    return {"hours": np.diff(times).tolist(), "values": list(values.values())}


def _warn_of_short_pasts(scenario: Scenario, past: Mapping[str, LoadHistory], hours: float) -> None:
    for load in scenario.loads:
        if isinstance(load.process, Constant) and (history := past.get(load.name)) and history.value[0] > 0:
            own = history.duration.sum() * units.unit_hours("time_unit", history.time_unit)
            if own < 0.9 * hours:
                warnings.warn(
                    f"past[{load.name!r}] covers {own / units.YEAR:.3g} y of "
                    f"{hours / units.YEAR:.3g} y, and the load "
                    "is taken to be absent before that. If it was always there, leave it out of past",
                    stacklevel=3,
                )


def further_service(
    scenario: Scenario,
    phi: ArrayLike,
    *,
    past: Mapping[str, LoadHistory],
    limit_state: LimitState = "either",
    beta_se: float = 0.002,
    max_histories: int = reliability.MAX_HISTORIES,
    rng: Rng = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Assessment:
    """Estimate β for the further service of a member, given that it has survived its past.

    The member keeps the damage of its past. Its survival is also evidence of its strength, because it rules
    out the weakest members.

    Parameters
    ----------
    scenario : Scenario
        The member as it was when new, and its future loads. The reference period starts today.
    phi : float or array_like
        The resistance factor φ of the design equation, or a list of them.
    past : mapping of str to LoadHistory
        The past of each load, by the load's name and in the unit of its process. All histories end today.
    limit_state : str, default "either"
        What counts as failure. `timberdol.reliability` explains the six limit states.
    beta_se : float, default 0.002
        Sampling goes on until the standard error of every β is this or less.
    max_histories : int, default 4194304
        The largest number of load histories to sample. It must be 1,024 or more.
    rng : int or numpy.random.Generator, optional
        The seed of the random numbers. If it is left out, each call draws a new seed.
    workers : int, optional
        The number of threads, by default one for each processor. It does not change the result.
    progress : bool, optional
        Whether long work shows a progress bar. By default it does on a terminal and in a notebook.

    Returns
    -------
    Assessment
        β and the probability of failure, given survival until today, and the probability of that survival.

    Notes
    -----
    A load that is named in `past` was absent before its history starts. The `uncertainty` of each load
    applies to its past too.

    A `Constant` load that is not named in `past` acted for the whole time, so leave the dead load out. The
    constant part of a sum of a constant and a varying process also acted for the whole time. For such a sum,
    give the history of the varying part alone.

    Examples
    --------
    This roof has survived 30 years, in which the snow once stood at 1.2 times its nominal value.

    >>> roof = td.presets.glulam_roof()
    >>> past = {"snow": td.LoadHistory(value=[0, 1.2, 0], duration=[10, 0.1, 20], time_unit="y")}
    >>> proven = td.assess.further_service(roof, phi=1.15, past=past, beta_se=0.01, rng=1)
    >>> proven.beta > td.reliability(roof, phi=1.15, rng=1).beta
    True
    """
    checked(scenario, limit_state)
    check.instance("past", past, Mapping, "a mapping from the names of loads to their histories")  # type: ignore[type-abstract]
    steps = _steps(past, [load.name for load in scenario.loads])
    _warn_of_short_pasts(scenario, past, sum(steps["hours"]))
    engine, phis = (
        _core.Engine(json.dumps(scenario._describe() | {"past": steps})),
        reliability.checked_phis(phi),
    )
    options, request = reliability.sampling(
        limit_state, check.number("beta_se", beta_se), max_histories, None, rng
    )
    with Runner(workers, progress) as runner:
        found = engine.reliability(phis, request, runner)
    alive = np.array([each["alive"] for each in found["estimates"]]).clip(max=1)
    figures = reliability.figures(found, phis, np.ndim(phi) > 0)
    reliability.warn_if_doubtful(found, beta_se)
    survival = alive if np.ndim(phi) else float(alive[0])
    return Assessment(scenario=scenario, past=dict(past), survival=survival, **figures, **options)


Assessment.__module__ = "timberdol.assess"
