"""An existing member under a known history."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from timberdol._basics import checks as check
from timberdol._basics import normal, units
from timberdol._basics.choices import LimitState, StressUnit
from timberdol._basics.record import FrozenMap
from timberdol._basics.result import result
from timberdol._basics.runner import Rng, Runner
from timberdol._basics.stated import stated_service
from timberdol._basics.table import Table
from timberdol._model.analysed import Structure, remarks, resistance_factors, structure, warn_of_doubts
from timberdol._model.damage.model import DamageModel
from timberdol._model.history import LoadHistory
from timberdol._model.service import Service

from . import over_time, reliability
from .over_time import ReliabilityOverTime
from .question import Question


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
    scenario : Scenario or System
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
        The probability that the member, when new, would survive its past and its test.
    past : mapping of str to LoadHistory
        The past loads, by name.
    age : str or None
        The age that was given.
    proof_load : mapping of str to LoadHistory
        The test loads, by name. It is empty if there was no test.
    proof_pf, proof_pf_se : float, ndarray or None
        The probability that the test breaks a member which has survived until today, and its standard error.
        `beta` is for a member that passes the test.
    proof_damage : float, ndarray or None
        The damage α that the test does to a member of the 5% strength, with all else at its median.
    by_year : ReliabilityOverTime or None
        β at each of the `years` that were asked for.

    Examples
    --------
    >>> past = {"snow": td.LoadHistory(value=[0, 1.2, 0], duration=[10, 0.1, 20], time_unit="y")}
    >>> found = td.assess.further_service(td.presets.glulam_roof(), 1.15, past=past, beta_se=0.01, rng=1)
    >>> round(found.survival, 1)
    1.0
    """

    survival: Any
    past: Mapping[str, LoadHistory]
    age: str | None = None
    proof_load: Mapping[str, LoadHistory] = FrozenMap({})
    proof_pf: Any = None
    proof_pf_se: Any = None
    proof_damage: Any = None
    by_year: ReliabilityOverTime | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the figures as plain numbers and lists.

        Returns
        -------
        dict
            The figures by name.
        """
        figures = super().to_dict() | {"by_year": self.by_year and self.by_year.to_dict()}
        return {
            k: v
            for k, v in figures.items()
            if k not in ("past", "proof_load") and (v is not None or k in ("phi", "largest_pulses"))
        }

    @property
    def _service(self) -> Service:
        return Service(self.scenario, self.age, self.past, self.proof_load)

    def _text(self) -> str:
        return self._figures() + remarks(self.scenario, self._service)

    def _figures(self) -> str:
        service = self._service
        chance = f"{'down to ' * np.ndim(self.survival)}{np.min(self.survival):.4g}"
        test = " and through the test" if self.proof_load else ""
        given = f"given survival until today{test} (its probability was {chance})"
        lines = [
            f"For a further {self.scenario.period}, {given}:",
            super()._figures(),
            service.survived_in_words(),
        ]
        if self.proof_load:
            pf, damage = (
                ", ".join(f"{each:.3g}" for each in np.ravel(v)) for v in (self.proof_pf, self.proof_damage)
            )
            lines.append(
                f"That is after a proof test with {service.test_in_words()}.\n"
                f"The test breaks the member with a probability of {pf}, "
                f"and does a damage of {damage} to one of the 5% strength."
            )
        if service.member._schedules():
            lines.append(
                f"Schedules count from when the member was new, {service.past_hours / units.YEAR:.4g} y ago."
            )
        return "\n".join([*lines, self.by_year._figures()] if self.by_year else lines)


def further_service(
    scenario: Structure,
    phi: ArrayLike | None = None,
    *,
    past: Mapping[str, LoadHistory] | None = None,
    age: units.Duration | None = None,
    proof_load: Mapping[str, float | LoadHistory] | float | LoadHistory | None = None,
    proof_duration: units.Duration = "1 h",
    years: ArrayLike | None = None,
    limit_state: LimitState = "either",
    beta_se: float = 0.002,
    max_histories: int = reliability.MAX_HISTORIES,
    rng: Rng = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Assessment:
    """Estimate β for the further service of a member, given that it has survived its past.

    The member keeps the damage of its past. Its survival is also evidence of its strength, because it rules
    out the weakest members. A scenario from a file has the age and the proof load of that file, unless you give one
    of `age`, `past` and `proof_load`.

    Parameters
    ----------
    scenario : Scenario or System
        The member as it was when new, and its future loads. The reference period starts today.
    phi : float or array_like, optional
        The resistance factor φ of the design equation, or a list of them.
        A member as built has none.
    past : mapping of str to LoadHistory, optional
        The known past of some loads, by name and in the unit of their processes. All histories end today.
        The load that a history ends with stays until its process changes it.
    age : str or timedelta, optional
        How long the member has stood. Wherever `past` says nothing of a load, it acted at random, as its
        process describes. If `age` is left out, the member is as old as the longest history in `past`, and a
        varying load acted only as far as `past` says.
    proof_load : mapping of str to float or LoadHistory, or float, optional
        A test load that the member bears today, on top of its constant loads, while no other load acts. Name the
        load in whose unit it is: ``{"snow": 2.5}`` is 2.5 units placed as the snow is. No uncertainty of a load
        applies to it. For a member as built, a plain number is the stress that the test adds.
    proof_duration : str or timedelta, default "1 h"
        How long a proof load that is given as a number is held.
    years : array_like, optional
        Times from today, in years, at which to give the cumulative and the annual β too. It needs a single φ.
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
    The time of a `Schedule` counts from when the member was new. For a member of 52 years, a load that is added
    today has the schedule ``Schedule({"0 y": 0, "52 y": 1}, between="step")``. A load that arrives today comes
    after a proof test. A known past is the load as it acted, so the load's schedule does not apply to it, but its
    `uncertainty` does.

    Today is one instant. A step of a schedule that comes before it by mere rounding, which is 0.1% of the age or a
    day, is taken to come today. A history that is up to 1% longer than `age` loses its oldest part.

    A system has survived if it has not failed as a system. Some of its members may be broken already.

    The past of a load that is only a `Constant` takes its place, and that load was absent before the history starts.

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
    phis, many = resistance_factors(structure("scenario", scenario), phi), np.iterable(phi)
    stated = stated_service(
        scenario, age=age, past=past, proof_load=proof_load, proof_duration=proof_duration
    )
    if not stated:
        raise TypeError("further_service needs an age, a past or a proof_load, got none")
    if many and years is not None:
        raise ValueError(f"years needs a single phi, got {check.brief(phi)}")
    service = Service.checked(scenario, **stated)
    times = None if years is None else over_time.checked_years(years, scenario)
    period = units.hours("period", scenario.period) / units.YEAR
    warn_of_doubts(service, limit_state, None if times is None else np.append(times, period))
    options, request = reliability.sampling(
        limit_state, check.number("beta_se", beta_se), max_histories, None, rng
    )
    given: list[Any] = [None] if scenario.built else phis

    def shaped(values: list[float]) -> Any:
        return np.array(values) if many else float(values[0])

    fields = dict(options)
    if service.proof:
        engine, start = service.engine(), service.today - service.test_hours
        fields["proof_damage"] = shaped([engine.proof_damage(each, start, service.today) for each in phis])
    with Runner(workers, progress) as runner:
        found = Question(service, phis, times).answer(request, runner)
    fields |= reliability.figures(found, given, many)
    fields["survival"] = shaped([min(each["alive"], 1) for each in found.period])
    if service.proof:
        fields["proof_pf"] = shaped([each["pf"] for each in found.proof])
        fields["proof_pf_se"] = shaped(
            [
                0.0 if each["one_sided"] else each["beta_se"] * normal.density(each["beta"])
                for each in found.proof
            ]
        )
    if times is not None:
        fields["by_year"] = over_time.by_year(
            times, found, scenario=scenario, phi=given[0], after_service=True, **options
        )
    found.warn_if_doubtful()
    if service.proof and (breaking := np.max(fields["proof_pf"])) > 0.5:
        message = (
            f"the proof test breaks {breaking:.0%} of such members, and β holds only for one that passes"
        )
        warnings.warn(message, stacklevel=2)
    return Assessment(
        scenario=scenario, past=service.past, age=service.age, proof_load=service.proof, **fields
    )


Assessment.__module__ = "timberdol.assess"
