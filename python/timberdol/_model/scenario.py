"""A member, its loads and its design equation."""

import dataclasses
import functools
import json
from collections.abc import Mapping, Sequence
from typing import Any, Self

from timberdol import _core
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.choices import LimitState, StressUnit
from timberdol._basics.origin import Origin
from timberdol._basics.record import FrozenMap, Record, record

from . import plausibility
from .combination import Combination
from .damage.model import DamageModel
from .distribution import PARAMETER_NAMES, Distribution
from .loads.process import Process
from .quantities import Quantity, describe, median, quantity, refuse_negative_load
from .schedule import Schedule

_NO_FAST_PATH = "the damage rate falls somewhere as stress or damage grows, so the slow plain path is used"


@record
class Load(Record):
    """One load of a scenario, with its place in the design equation.

    Parameters
    ----------
    name : str
        The name of the load. Each load of a scenario needs a different one.
    process : loads.Process
        How the load varies through time, in any unit.
    weight : float, default 1
        The effect of the nominal load, relative to those of the other loads. For example, the weights 1 and 4
        mean that the nominal snow load causes four times the stress of the nominal dead load.
    factor : float, default 1
        The load factor γ. For a companion load, give the combination factor ψ here.
    nominal : float, default 1
        The nominal (characteristic) value of the load, in the unit of `process`.
    uncertainty : float or distribution, optional
        A multiplier of this load, such as a roof shape factor. It is drawn once for each member.
    schedule : Schedule, optional
        A multiplier of this load that changes with time. It plays no part in the design equation.

    See Also
    --------
    Scenario : The design equation in which these numbers appear.

    Examples
    --------
    >>> snow = td.loads.BernoulliPulses(annual_max=td.Gumbel(mean=0.6, cov=0.4), pulses_per_year=6)
    >>> load = td.Load("snow", snow, weight=4, factor=1.5, nominal=1.22)
    >>> load.factor
    1.5
    """

    name: str = dataclasses.field(kw_only=False)
    process: Process = dataclasses.field(kw_only=False)
    weight: float = 1.0
    factor: float = 1.0
    nominal: float = 1.0
    uncertainty: Quantity | None = None
    schedule: Schedule | None = None

    def __post_init__(self) -> None:
        self._set("name", str(check.instance("name", self.name, str, "a string")))
        check.instance("process", self.process, Process, "a load process, such as loads.Constant(1.0)")
        self._set("weight", check.number("weight", self.weight))
        self._set("factor", check.number("factor", self.factor))
        self._set("nominal", check.number("nominal", self.nominal))
        if self.uncertainty is not None:
            self._set("uncertainty", multiplier := quantity("uncertainty", self.uncertainty))
            refuse_negative_load("uncertainty", multiplier)
        if self.schedule is not None:
            check.instance("schedule", self.schedule, Schedule, "a Schedule")
            check.array("the values of schedule", self.schedule._medians(), 0)
        # The process has checked itself, and a station's winters take long to write.
        _core.check_load(json.dumps(self._describe() | {"process": {"kind": "constant", "value": 1}}))

    def _describe(self) -> dict[str, Any]:
        numbers = {
            name: describe(getattr(self, name)) for name in ("weight", "factor", "nominal", "uncertainty")
        }
        return numbers | {
            "name": self.name,
            "process": self.process._describe(),
            "schedule": self.schedule and self.schedule._describe(),
        }


@record
class Scenario(Record):
    """A timber member, its loads, and the equation by which it was designed.

    The member is designed exactly to its limit, so you need no section size. A scenario cannot be changed:
    make a variant with `dataclasses.replace`.

    Parameters
    ----------
    strength : float, distribution or None
        The short-term strength, in any unit of stress. Give None if the damage model sets its own strength.
    damage : damage.DamageModel, optional
        The damage model. Leave it out if you ask only about overload.
    loads : sequence of Load
        One load or more, with different names. The loads are independent of each other.
    nominal_strength : float, optional
        The nominal (characteristic) strength, in the unit of `strength`. If it is left out, it is the 5%
        quantile of `strength`.
    period : str or timedelta, default "50 y"
        The reference period, to which the probability of failure refers.
    stress_unit : {"Pa", "kPa", "MPa", "N/mm2", "GPa", "psi", "ksi"}, optional
        The unit of the two strengths. It matters only for a damage model whose constants are in stress. If it
        is left out, the strengths are taken to be in that model's unit.
    strength_factor : float, distribution or Schedule, default 1
        The strength in service over the strength in the test. It acts in every limit state. A number describes a
        constant climate, a distribution a code's model uncertainty of the resistance, and a `Schedule` decay or a
        loss of section. It does not change the nominal strength.
    strength_uncertainty : float, distribution or mapping, optional
        A multiplier X_R of the strength in the check against overload alone, or several such multipliers by name.
        They do not change failure by damage, which mostly governs. For both, use `strength_factor`.
    load_uncertainty : float or distribution, optional
        A multiplier of the sum of the loads.
    damage_uncertainty : float or distribution, optional
        The model uncertainty Z_R of the damage α. The member fails when Z_R·α reaches 1.
    built : bool, default False
        Whether the member is described as it stands, with no design equation. `Scenario.as_built` sets it.
    combinations : sequence of Combination, optional
        Several combinations of the loads, which take the place of their own factors. The worst governs.
    time_of_year : str or timedelta, optional
        How far into the year of the seasonal loads the period starts. That year begins where a load's `season`
        opens, or on the first day of the recorded winters, which is 1 August by default. For those, "150 d" is the
        end of December. If it is left out, the member was new at the start of such a year.

    Notes
    -----
    The stress at the time t follows from the design equation::

        stress(t) = φ · nominal_strength · Σ wᵢXᵢ(t)/Nᵢ / Σ γᵢwᵢ

    Here φ is the resistance factor, which you give to an analysis. For the load i, Xᵢ(t) is its process, Nᵢ
    its nominal value, wᵢ its weight and γᵢ its load factor. In the Eurocode format, φ is k_mod/γ_m. In the US
    format of load and resistance factor design, it stands for the product λφ.

    Examples
    --------
    >>> dead = td.loads.Constant(td.Normal(mean=1, cov=0.1))
    >>> snow = td.loads.BernoulliPulses(
    ...     annual_max=td.Lognormal(mean=0.2, cov=0.87), pulses_per_year=6, season="182 d", probability=0.4
    ... )
    >>> roof = td.Scenario(
    ...     strength=td.Weibull(shape=6.817, scale=3.393),
    ...     damage=td.damage.Gerhards(a=40, b=49.75, time_unit="d"),
    ...     loads=[td.Load("dead", dead, weight=1), td.Load("snow", snow, weight=4)],
    ...     nominal_strength=1,
    ... )
    >>> round(td.reliability(roof, phi=0.8, rng=1).beta, 1)
    2.8
    """

    strength: Quantity | None
    damage: DamageModel | None = None
    loads: Sequence[Load]
    nominal_strength: float | None = None
    period: units.Duration = "50 y"
    stress_unit: StressUnit | None = None
    strength_factor: Quantity | Schedule = 1.0
    strength_uncertainty: Quantity | Mapping[str, Quantity] | None = None
    load_uncertainty: Quantity | None = None
    damage_uncertainty: Quantity | None = None
    built: bool = False
    combinations: Sequence[Combination] = ()
    time_of_year: units.Duration | None = None

    @classmethod
    def as_built(
        cls,
        *,
        strength: Quantity | None,
        loads: Sequence[Load],
        damage: DamageModel | None = None,
        period: units.Duration = "50 y",
        **options: Any,
    ) -> Self:
        """Describe a member as it stands, whose stress is the sum of each load times its `weight`.

        There is no design equation, so φ, load factors and nominal values do not exist and are refused. Leave
        `phi` out of every analysis.

        Parameters
        ----------
        strength : float, distribution or None
            The short-term strength, in a real unit of stress.
        loads : sequence of Load
            The `weight` of each is the stress that one unit of it causes, in the unit of `strength`.
        damage : damage.DamageModel, optional
            The damage model.
        period : str or timedelta, default "50 y"
            The reference period.
        **options
            The other parameters of `Scenario`, but for `nominal_strength`.

        Returns
        -------
        Scenario
            The member as built.
        """
        return cls(strength=strength, loads=loads, damage=damage, period=period, built=True, **options)

    def __post_init__(self) -> None:
        if not (isinstance(self.loads, list | tuple) and all(isinstance(load, Load) for load in self.loads)):
            raise TypeError(f"loads must be a list of Load, got {check.brief(self.loads)}")
        self._set("loads", tuple(self.loads))
        names = [load.name for load in self.loads]
        if not names or len(set(names)) < len(names):
            raise ValueError(f"loads must be one or more, with different names, got {check.brief(names)}")
        if self.damage is not None:
            check.instance("damage", self.damage, DamageModel, "a model from timberdol.damage")
        if self.nominal_strength is not None:
            self._set("nominal_strength", check.number("nominal_strength", self.nominal_strength))
        self._set("period", units.text("period", self.period))
        if self.time_of_year is not None:
            self._set("time_of_year", units.text("time_of_year", self.time_of_year))
        if not isinstance(self.strength_factor, Schedule):
            self._set("strength_factor", quantity("strength_factor", self.strength_factor))
        if self._strength_schedule and min(medians := self._strength_schedule._medians()) <= 0:
            raise ValueError(f"strength_factor must stay above zero, got {check.brief(medians)}")
        self._set("built", check.flag("built", self.built))
        for name, schedule in self._schedules().items():
            for time in schedule._times():
                units.refuse_calendar_year(
                    f"each time in {name}",
                    time / units.YEAR,
                    units.hours("period", self.period),
                    "the member's age",
                )
        self._check_combinations()
        if self.built:
            self._refuse_design_values()
        for name in ("strength", "strength_uncertainty", "load_uncertainty", "damage_uncertainty"):
            value = getattr(self, name)
            if name == "strength_uncertainty" and isinstance(value, Mapping):
                if value.keys() & PARAMETER_NAMES:
                    raise ValueError(
                        f"{name} must be a distribution, or multipliers by name, got {dict(value)}"
                    )
                self._set(name, FrozenMap({str(key): quantity(key, each) for key, each in value.items()}))
            elif value is not None:
                self._set(name, quantity(name, value))
        if self.load_uncertainty is not None:
            refuse_negative_load("load_uncertainty", quantity("load_uncertainty", self.load_uncertainty))
        if self.stress_unit is not None:
            check.choice("stress_unit", self.stress_unit, units.PASCALS)
        self._engine.has_fast_path()
        self._check_implied_unit()

    def _check_combinations(self) -> None:
        given = self.combinations
        if not (isinstance(given, list | tuple) and all(isinstance(each, Combination) for each in given)):
            raise TypeError(f"combinations must be a list of Combination, got {check.brief(given)}")
        self._set("combinations", tuple(given))
        if given and self.built:
            raise ValueError(f"combinations have no meaning for a member as built, got {given[0].name!r}")
        for name in (name for each in given for name in each.factors):
            check.choice("each load in combinations", name, (load.name for load in self.loads))
        for load in self.loads if given else ():
            if load.factor != 1:
                raise ValueError(
                    f"the factor of {load.name!r} belongs in combinations: leave it out, got {load.factor:g}"
                )
            if load.weight and not any(load.name in each.factors for each in given):
                raise ValueError(
                    f"combinations must give the load {load.name!r} a factor, if only 0, and none does"
                )

    def _governing(self) -> tuple[Combination, float]:
        """The worst combination, and the one factor on all loads that would need as much strength."""
        weights = {load.name: load.weight for load in self.loads}
        worst = max(self.combinations, key=lambda each: each._needs(weights))
        return worst, check.positive("the factored load", worst._needs(weights)) / sum(weights.values())

    @property
    def combination(self) -> str | None:
        """The name of the combination that governs the design, or None if the scenario has no `combinations`."""
        return self._governing()[0].name if self.combinations else None

    def _refuse_design_values(self) -> None:
        given = {} if self.nominal_strength is None else {"nominal_strength": self.nominal_strength}
        for load in self.loads:
            given |= {
                f"the {k} of {load.name!r}": v for k in ("factor", "nominal") if (v := getattr(load, k)) != 1
            }
        for name, value in given.items():
            raise ValueError(
                f"{name} has no meaning for a member as built, whose stress is the sum of each load times its "
                f"weight: leave it out, got {value:g}"
            )

    @property
    def _time_of_year(self) -> float:
        return units.hours("time_of_year", self.time_of_year or "0 d", may_be_zero=True)

    @property
    def _strength_schedule(self) -> Schedule | None:
        """The core takes a random factor as a schedule of one point."""
        factor = self.strength_factor
        if isinstance(factor, Distribution):
            return Schedule({"0 y": factor})
        return factor if isinstance(factor, Schedule) else None

    @property
    def _strength_factors(self) -> list[float]:
        """The median at each point of time."""
        return (
            self._strength_schedule._medians() if self._strength_schedule else [median(self.strength_factor)]
        )

    @property
    def _multipliers(self) -> dict[str, Any]:
        """Those of `strength_uncertainty`, by name."""
        given = self.strength_uncertainty
        if isinstance(given, Mapping):
            return dict(given)
        return {} if given is None else {"strength_uncertainty": given}

    def _check_implied_unit(self) -> None:
        unit = self.damage._stress_unit if self.damage and self.stress_unit is None else None
        if unit is not None and not (self.built and self.strength is None):
            typical = median(self.nominal_strength if self.strength is None else self.strength)
            if not units.is_strength_of_wood(typical * units.PASCALS[unit], unit_is_stated=False):
                raise ValueError(
                    f"stress_unit is needed, or a strength in {unit}: the damage model is in {unit}, and a strength of "
                    f"{typical:.4g} {unit} is not likely, got None"
                )

    def _describe(self) -> dict[str, Any]:
        factor = {"factor": self._governing()[1]} if self.combinations else {}
        plain = ("strength", "nominal_strength", "load_uncertainty", "damage_uncertainty")
        return {name: describe(getattr(self, name)) for name in plain} | {
            "damage": self.damage._describe(self.stress_unit) if self.damage else None,
            "loads": [load._describe() | factor for load in self.loads],
            "period": units.hours("period", self.period),
            "time_of_year": self._time_of_year,
            "as_built": self.built,
            "strength_factor": self._strength_factors[0],
            "strength_schedule": self._strength_schedule and self._strength_schedule._describe(),
            "strength_uncertainty": [
                (name, describe(value)) for name, value in sorted(self._multipliers.items())
            ],
        }

    def _schedules(self) -> dict[str, Schedule]:
        named = {f"the schedule of {load.name!r}": load.schedule for load in self.loads}
        return {
            k: v
            for k, v in (named | {"strength_factor": self.strength_factor}).items()
            if isinstance(v, Schedule)
        }

    @functools.cached_property
    def _doubts_of_loads(self) -> list[str]:
        factors = self._multipliers | {
            name: getattr(self, name) for name in ("load_uncertainty", "damage_uncertainty")
        }
        factors["strength_factor"] = max(self._strength_factors)
        hours, doubts = units.hours("period", self.period), list[str]()
        for load, peak in zip(self.loads, self._engine.typical_peaks(), strict=True):
            factors |= {
                f"the {name} of {load.name!r}": getattr(load, name) for name in ("factor", "uncertainty")
            }
            doubts += [
                f"in the load {load.name!r}, {each}" for each in load.process._doubts(hours) if load.weight
            ]
            # With none of these, the loads are in real units and have no nominal value.
            designed = self.nominal_strength is None or load.nominal != 1 or load.factor != 1
            if designed and not self.built and not load.schedule and not Origin.of(self).is_draw:
                doubts += plausibility.of_nominal(load.name, load.nominal, peak, hours)
        if self.built and self.strength is not None:
            peaks = zip(self.loads, self._engine.typical_peaks(), strict=True)
            stress = sum(load.weight * peak for load, peak in peaks if load.weight)
            doubts += plausibility.of_stress(stress, median(self.strength))
        return [*plausibility.of_factors(factors), *doubts]

    def _doubts(self, limit_state: LimitState) -> list[Warning]:
        """What a user should hear before an analysis under `limit_state`."""
        doubts: list[Warning] = [UserWarning(each) for each in self._doubts_of_loads]
        if self.damage is not None and limit_state != "overload":
            own, strength = self.damage._stress_unit, None
            if own is not None and self.strength is not None:
                strength = median(self.strength) * units.PASCALS[self.stress_unit or own] / units.PASCALS[own]
            doubts += map(UserWarning, _doubts_of_model(self.damage, strength))
            doubts += map(UserWarning, Origin.of(self.damage).doubts)
            doubts += map(
                UserWarning,
                plausibility.of_strength_uncertainty(self._multipliers.values(), limit_state, self.built),
            )
            if not self._engine.has_fast_path():
                doubts.append(check.AccuracyWarning(_NO_FAST_PATH))
        return doubts

    @functools.cached_property
    def _description(self) -> str:
        return json.dumps(self._describe())

    @property
    def _engine(self) -> _core.Engine:
        return compiled(self._description)


@functools.lru_cache(maxsize=32)
def compiled(description: str) -> _core.Engine:
    """An engine keeps the quantile tables that it has built, which makes a later call cheap."""
    return _core.Engine(description)


@functools.lru_cache(maxsize=256)
def _doubts_of_model(model: DamageModel, strength: float | None) -> tuple[str, ...]:
    return tuple(plausibility.of_model(model, strength))
