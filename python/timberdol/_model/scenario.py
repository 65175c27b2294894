"""A member, its loads and its design equation."""

import functools
import json
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Self

from timberdol import _core
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.choices import LimitState, StressUnit
from timberdol._basics.record import FrozenMap, Record, record

from . import plausibility
from .check import JCSS_CORRELATION, PROPERTIES, Check, Correlation, checked_correlation, described_properties
from .combination import Combination
from .damage.formula import Formula
from .damage.model import DamageModel
from .distribution import PARAMETER_NAMES, Distribution
from .load import FROM_THE_CODE, Load
from .quantities import Quantity, describe, median, quantity, refuse_negative_load
from .schedule import Schedule

_MOST_CHECKS = 200
_NO_FAST_PATH = "the damage rate falls somewhere as stress or damage grows, so the slow plain path is used"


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
    rate_factor : float, distribution or Schedule, optional
        Multiplies the rate of the damage model, or of creep: at 2, one day counts as two. `timberdol.moisture` makes
        one from a climate. A schedule that repeats every year starts with the year of the seasonal loads: on 1 August
        for recorded winters, and otherwise where the season opens.
    checks : sequence of Check, optional
        For a member as built: several ways to fail under one history of the loads, in place of one stress. The member
        fails with the first of them. `strength` then multiplies every property: give 1, or a model uncertainty.
    properties : mapping of str to float or distribution, optional
        What the checks need of "bending", "shear", "compression", "tension", "bearing" and "modulus".
    correlation : sequence of (str, str, float), optional
        Between the normal scores of the properties of one piece. By default it is the matrix of the JCSS model code.
        A pair that your own list leaves out is independent.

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
    rate_factor: Quantity | Schedule | None = None
    checks: Sequence[Check] = ()
    properties: Mapping[str, Quantity] | None = None
    correlation: Correlation | None = None

    #: Whether it is one of the possible truths of a study, for which the design was not made. A study sets it.
    _is_draw: ClassVar[bool] = False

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
        for load in self.loads:
            _refuse_what_needs_a_job(load)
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
        self._check_rate_factor()
        self._check_whole_member()
        self._engine.has_fast_path()
        self._check_implied_unit()

    def _check_rate_factor(self) -> None:
        factor = getattr(self.rate_factor, "rate_factor", self.rate_factor)
        if factor is None:
            return
        self._set("rate_factor", factor if isinstance(factor, Schedule) else quantity("rate_factor", factor))
        if self.damage is None:
            raise ValueError(
                f"rate_factor needs a damage model or a law of creep, got {check.brief(factor)} and none"
            )
        check.array("rate_factor", self._rate_schedule._medians(), 0, 1e9)
        last = self._rate_schedule._times()[-1] / units.YEAR
        units.refuse_calendar_year(
            "each time in rate_factor", last, units.hours("period", self.period), "the member's age"
        )

    @functools.cached_property
    def _rate_schedule(self) -> Schedule:
        factor = 1.0 if self.rate_factor is None else self.rate_factor
        return factor if isinstance(factor, Schedule) else Schedule({"0 y": factor})

    def _describe_rate(self) -> dict[str, Any]:
        """The schedules of a formula keep real time, so there the factor joins them."""
        if isinstance(self.damage, Formula) and self.damage._schedules():
            return {"damage": self.damage._times(self._rate_schedule)._describe(self.stress_unit)}
        return {"rate_factor": self._rate_schedule._describe()}

    def _check_whole_member(self) -> None:
        if not (
            isinstance(self.checks, list | tuple) and all(isinstance(each, Check) for each in self.checks)
        ):
            raise TypeError(f"checks must be a list of Check, got {check.brief(self.checks)}")
        self._set("checks", tuple(self.checks))
        if not self.checks:
            if self.properties is not None or self.correlation is not None:
                raise ValueError("properties and correlation need checks, got none")
            return
        check.whole("the number of checks", len(self.checks), 1, _MOST_CHECKS)
        if self.strength is None:
            raise ValueError("strength multiplies the properties of a member with checks: give 1, got None")
        given = check.mapping("properties", self.properties, "strengths and the modulus to their values")
        self._set(
            "properties",
            FrozenMap(
                {
                    check.choice("each key of properties", k, PROPERTIES): quantity(k, v)
                    for k, v in given.items()
                }
            ),
        )
        if self.correlation is not None:
            self._set("correlation", checked_correlation(self.correlation))
        for each in self.checks:
            if missing := sorted(each._properties() - given.keys()):
                raise ValueError(
                    f"properties must have {missing[0]!r} for the check {each.name!r}, got {list(given)}"
                )
            for name in (name for by_load in each.stresses.values() for name in by_load):
                check.choice(
                    f"each load in the check {each.name!r}", name, (load.name for load in self.loads)
                )

    @property
    def _used_properties(self) -> dict[str, Quantity]:
        """The strength in bending comes first, since a damage model with constants in stress refers to the first."""
        used = {name for each in self.checks for name in each._properties()}
        used |= {"bending"} if self.damage and self.damage._stress_unit else set()
        return {
            name: self.properties[name]
            for name in PROPERTIES
            if self.properties and name in self.properties and name in used
        }

    @property
    def _typical_strength(self) -> float:
        first = next(iter(self._used_properties.values()), 1.0)
        return float(
            median(self.nominal_strength if self.strength is None else self.strength) * median(first)
        )

    def _describe_checks(self) -> dict[str, Any]:
        used, loads = self._used_properties, [load.name for load in self.loads]
        correlation = JCSS_CORRELATION if self.correlation is None else self.correlation
        scale, properties = described_properties(self.strength or 1.0, used, correlation)
        checks = [each._describe(loads, list(used)) for each in self.checks]
        return {"strength": scale, "whole_member": {"properties": properties, "checks": checks}}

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
            typical = self._typical_strength
            if not units.is_strength_of_wood(typical * units.PASCALS[unit], unit_is_stated=False):
                raise ValueError(
                    f"stress_unit is needed, or a strength in {unit}: the damage model is in {unit}, and a strength of "
                    f"{typical:.4g} {unit} is not likely, got None"
                )

    def _describe(self) -> dict[str, Any]:
        factor = {"factor": self._governing()[1]} if self.combinations else {}
        plain = ("strength", "nominal_strength", "load_uncertainty", "damage_uncertainty")
        described = {name: describe(getattr(self, name)) for name in plain} | {
            "damage": self.damage._describe(self.stress_unit) if self.damage else None,
            "loads": [load._describe() | factor for load in self.loads],
            "period": units.hours("period", self.period),
            "as_built": self.built,
            "strength_factor": self._strength_factors[0],
            "strength_schedule": self._strength_schedule and self._strength_schedule._describe(),
            "strength_uncertainty": [
                (name, describe(value)) for name, value in sorted(self._multipliers.items())
            ],
        }
        # Checkpoints of stations know a scenario by this text, so later keys appear only where they are used.
        if self.time_of_year is not None:
            described["time_of_year"] = self._time_of_year
        if self.rate_factor is not None:
            described |= self._describe_rate()
        return described | self._describe_checks() if self.checks else described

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
            if designed and not self.built and not load.schedule and not self._is_draw:
                doubts += plausibility.of_nominal(load.name, load.nominal, peak, hours)
        if self.built and self.strength is not None and not self.checks:
            peaks = zip(self.loads, self._engine.typical_peaks(), strict=True)
            stress = sum(load.weight * peak for load, peak in peaks if load.weight)
            doubts += plausibility.of_stress(stress, median(self.strength))
        return [*plausibility.of_factors(factors), *doubts]

    def _doubts(self, limit_state: LimitState) -> list[Warning]:
        """What a user should hear before an analysis under `limit_state`."""
        doubts: list[Warning] = [UserWarning(each) for each in self._doubts_of_loads]
        if self.rate_factor is not None and limit_state == "overload":
            doubts.append(UserWarning("rate_factor changes nothing under the limit state 'overload'"))
        if self.damage is not None and limit_state != "overload":
            own, strength = self.damage._stress_unit, None
            if own is not None and self.strength is not None:
                strength = (
                    self._typical_strength * units.PASCALS[self.stress_unit or own] / units.PASCALS[own]
                )
            doubts += map(UserWarning, _doubts_of_model(self.damage, strength))
            doubts += map(UserWarning, self.damage._open_questions)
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


def _refuse_what_needs_a_job(load: Load) -> None:
    is_dated = load.from_ is not None or load.until is not None
    if load.process is FROM_THE_CODE or (is_dated and load.schedule is None):
        raise ValueError(
            f"the load {load.name!r} needs a process, and a schedule in place of from and until: a Job supplies those "
            "from its code, and a Scenario does not"
        )


@functools.lru_cache(maxsize=32)
def compiled(description: str) -> _core.Engine:
    """An engine keeps the quantile tables that it has built, which makes a later call cheap."""
    return _core.Engine(description)


@functools.lru_cache(maxsize=256)
def _doubts_of_model(model: DamageModel, strength: float | None) -> tuple[str, ...]:
    return tuple(plausibility.of_model(model, strength))
