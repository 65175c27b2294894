"""A whole member: the code's check of it, and its scenarios."""

import dataclasses
import functools
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

import timberdol as td
from timberdol._basics import checks as check
from timberdol._basics import measures
from timberdol._basics.table import Table
from timberdol._codes.catalogue import rules_for
from timberdol._codes.combinations import Variable
from timberdol._codes.load_models import load_model
from timberdol._codes.rules import scaled
from timberdol._members.code_check import Checked, CodeCheck
from timberdol._members.failure_modes import Mode, deflection_modes, failure_modes
from timberdol._members.member import Member
from timberdol._members.placing import Placed, direction_of, place, shape_of
from timberdol._model.check import Check
from timberdol._model.damage.creep import Creep
from timberdol._model.damage.model import DamageModel
from timberdol._model.distributions import Lognormal
from timberdol._model.load import LOAD_KINDS, Load
from timberdol._model.loads import Constant, Process
from timberdol._model.quantities import median
from timberdol._model.scenario import Scenario
from timberdol._model.schedule import Schedule

from . import climate, engine_checks, supply, timing
from .data_files import DataFiles
from .subject import AS_STATED, Subject, Variant

if TYPE_CHECKING:
    from .job import Job

OWN_WEIGHT = "own weight"
#: A utilisation outside these suggests a wrong unit.
_PLAUSIBLE = (0.01, 10.0)
_STRENGTH_FACTORS = (0.05, 2.0)
#: The search for the loads under which the member just passes ends within this share of them.
_PASSING = 1e-9
#: A check is outweighed if, under every mix of the loads, it has less than this share of the first one's stress ratio.
#: The ratios are those of strengths at this probability. Its β is then about 2 higher.
_OUTWEIGHED, _WEAK = 0.5, 1e-4


@functools.cache
def preset_damage(name: str) -> DamageModel:
    found = getattr(td.presets, check.choice("damage", name, td.presets.__all__))()
    return check.instance("damage", found, DamageModel, "a damage model")


class WholeMember(Subject):
    def __init__(self, job: "Job", member: Member) -> None:
        super().__init__(job)
        self.member, self.code = member, job.code
        self.rules = rules_for(self.code, member._piece(str(job.service_class)))
        self.loads = [*job.loads, *self._own_weight()]
        if job.options is not None:
            raise ValueError(f"options are for a Beam, got {check.brief(job.options)}")
        if isinstance(job.damage, str) and job.damage != "none":
            preset_damage(job.damage)
        if isinstance(job.damage, Creep):
            raise ValueError("damage must be a model of strength, got a law of creep: give that as creep")
        if not _STRENGTH_FACTORS[0] <= self.weakest <= _STRENGTH_FACTORS[1]:
            raise ValueError(
                f"strength_factor must be a share of the strength, from 0.05 to 2, got {self.weakest:g}"
            )
        if job.creep is not None and "final" not in member._deflection_limits():
            raise ValueError("creep needs member.deflection_limit for the final deflection, got none")
        if not self.loads:
            raise ValueError("loads must be one or more, got none")
        self.tests = self._test_loads()
        self.placed: Placed = place(member, self.rules, [*self.loads, *self.tests])
        self.modes = failure_modes(member, self.rules, self.placed)
        self.states = timing.states(self.loads, job._today, job._today + job._period_hours)
        if not self.strength:
            raise ValueError("the loads must stress the member at some time of the period, and none does")
        if member.deflection_limit is not None and any(
            load._sections().keys() & {"moment", "shear"} for load in job.loads
        ):
            raise ValueError(
                "deflection_limit needs the value of every load that bends the member, got forces"
            )
        if member.buckling_length is not None and "compression" not in {mode.name for mode in self.modes}:
            raise ValueError(
                f"buckling_length needs a load with compression, got {member.buckling_length!r} and none"
            )

    def _own_weight(self) -> list[Load]:
        if not self.member.self_weight:
            return []
        if any(load.name == OWN_WEIGHT for load in self.job.loads):
            raise ValueError(
                f"the member adds its {OWN_WEIGHT} by itself: give self_weight = false beside a load of that name"
            )
        per_length = self.rules.density()[0] * measures.GRAVITY * 1e-9 * self.rules.piece.area
        given: dict[str, Any] = {"value": f"{per_length!r} N/mm"}
        if self.member.span is None:
            # It is known to add to the force only in a post.
            if self.job.forces or not any("compression" in (load.forces or ()) for load in self.job.loads):
                return []
            given = {"forces": {"compression": f"{per_length * self.rules.piece.length!r} N"}}
        return [
            Load(OWN_WEIGHT, action="permanent", **given)._with(
                process=load_model(self.code, "permanent", OWN_WEIGHT).process
            )
        ]

    def _test_loads(self) -> list[Load]:
        """Each is a permanent load of no size, to which the proof test gives its full one. It covers every span."""
        proof, nothing = self.job.proof_load, Constant(0.0)
        if proof is None:
            return []
        if not isinstance(proof, Mapping):
            measures.measure("proof_load", proof, *LOAD_KINDS)
            return [Load("proof load", nothing, action="permanent", value=proof, direction="plan")]
        by_name, tests = {load.name: load for load in self.job.loads}, []
        for name, size in proof.items():
            like = by_name[check.choice("each name in proof_load", name, by_name)]
            tests.append(
                Load(f"proof load like {name}", nothing, action="permanent", **self._placed_like(like, size))
            )
        return tests

    def _placed_like(self, like: Load, size: Any) -> dict[str, Any]:
        if like.forces is not None:
            times = check.positive(f"proof_load.{like.name}, a multiple of that load's forces,", size)
            units_of = {name: "Nmm" if name.startswith("moment") else "N" for name in like.forces}
            return {
                "forces": {
                    k: [f"{times * x!r} {units_of[k]}" for x in v] for k, v in like._sections().items()
                }
            }
        own = measures.measure("value", like.value, *LOAD_KINDS)
        if not isinstance(size, str):
            size = (
                f"{check.positive('proof_load', size) * own.number * shape_of(like, self.member, self.rules)!r} "
                f"{own.unit}"
            )
        measures.measure(f"proof_load.{like.name}", size, own.kind)
        return {"value": size, "at": like.at, "between": like.between, "direction": direction_of(like)}

    # The code's check.

    @functools.cached_property
    def weakest(self) -> float:
        """The least that `strength_factor` leaves of the strength within the period."""
        factor, job = self.job.strength_factor, self.job
        if not isinstance(factor, Schedule):
            return float(median(factor))
        return timing.least(factor, job._today, job._today + job._period_hours)

    def _code_checks(self, scale: float) -> list[CodeCheck]:
        return [
            CodeCheck(self.member, self.rules, self.placed, {k: scale * v for k, v in each.items()})
            for each in self.states
        ]

    @functools.cached_property
    def every_strength(self) -> list[Checked]:
        return [each for state in self._code_checks(1 / self.weakest) for each in state.strength(self.modes)]

    @functools.cached_property
    def strength(self) -> list[Checked]:
        """The worst of each check, the worst first."""
        return _worst(self.every_strength)

    @functools.cached_property
    def deflection_modes(self) -> list[Mode]:
        return deflection_modes(self.rules, self.placed)

    def _deflections(self, scale: float = 1.0) -> list[Checked]:
        limits = self.member._deflection_limits()
        return (
            [
                each
                for state in self._code_checks(scale / self.weakest)
                for each in state.deflection(self.deflection_modes, limits)
            ]
            if limits
            else []
        )

    @functools.cached_property
    def every_deflection(self) -> list[Checked]:
        return self._deflections()

    @property
    def utilisation(self) -> float:
        return self.strength[0].utilisation

    def checked(self) -> list[Checked]:
        return _worst([*self.strength, *self.every_deflection])

    def check(self) -> Table:
        return Table._of(
            {"check": x.name, "utilisation": x.utilisation, "combination": x.combination}
            for x in self.checked()
        )

    def governing_state(self) -> dict[str, float]:
        if len(self.states) == 1:
            return self.states[0]
        worst = [
            max((x.utilisation for x in each.strength(self.modes)), default=0.0)
            for each in self._code_checks(1)
        ]
        return self.states[worst.index(max(worst))]

    @functools.cached_property
    def passing_scale(self) -> float:
        """The multiple of all loads under which the member just passes. Some rules are not linear in it."""
        low, high, scale = 0.0, math.inf, 1.0
        utilisation = max(each.working.from_loads for each in self.every_strength)
        for attempt in range(80):
            low, high = (scale, high) if utilisation <= 1 else (low, scale)
            if abs(utilisation - 1) < _PASSING or high - low < _PASSING * low:
                break
            guess = scale / utilisation ** (0.5 if attempt else 1)
            scale = guess if low < guess < high and (attempt < 2 or high == math.inf) else (low + high) / 2
            utilisation = max(
                x.working.from_loads
                for each in self._code_checks(scale / self.weakest)
                for x in each.strength(self.modes)
            )
        return scale

    # The scenarios.

    @property
    def damage(self) -> DamageModel | None:
        given = self.job.damage
        return (
            None
            if given == "none"
            else given
            if isinstance(given, DamageModel)
            else preset_damage(given or self.code["damage"])
        )

    @functools.cached_property
    def sources(self) -> list[engine_checks.Source]:
        return list(engine_checks.sources(self.placed.parts))

    def engine_checks(self, name: str, modes: Sequence[Mode]) -> list[Check]:
        own = [mode for mode in modes if mode.name == name]
        return engine_checks.checks(
            name, own, self.sources, self.placed.parts, self.code["straightness"][self.rules.product]
        )

    @functools.cached_property
    def _checks(self) -> dict[str, list[Check]]:
        names = dict.fromkeys([*(each.name for each in self.strength), *(mode.name for mode in self.modes)])
        return {name: own for name in names if (own := self.engine_checks(name, self.modes))}

    def names(self) -> list[str]:
        return list(self._checks)

    def outweighed(self) -> set[str]:
        weak = {name: max(float(each.ppf(_WEAK)), 1e-9) for name, each in self.properties.items()}
        mixes = engine_checks.mixes_of(self.sources, self.placed.parts)
        first, *others = (
            engine_checks.largest_ratios(own, self.sources, mixes, weak) for own in self._checks.values()
        )
        return {
            name
            for (name, own), ratios in zip(list(self._checks.items())[1:], others, strict=True)
            if (ratios <= _OUTWEIGHED * first).all()
            and not any(x.slenderness or x.lateral_slenderness for x in own)
        }

    def variables(self) -> list[Variable]:
        return [each for state in self._code_checks(1) for each in state.columns]

    def climate_factor(self, name: str) -> float:
        return self.rules.climate_factor(name, self.variables())

    @functools.cached_property
    def properties(self) -> dict[str, Any]:
        used = {name for own in self._checks.values() for each in own for name in each._properties()}
        used |= {"bending"} if self.rules.has("bending") else set()
        return {
            name: scaled(self.rules.distribution(name), self.climate_factor(name)) for name in sorted(used)
        }

    def station(self, load: Load) -> dict[str, Any]:
        return DataFiles(self.job.sources).station(load.name, load.data)

    def _in_family(self, load: Load, family: str) -> Process:
        if load.action != "snow" or not load._is_supplied("process"):
            return load.process
        if load.data is None:
            return supply.model_of(load, self.code, family).process
        other = self.station(load)["families"].get(family)
        return load.process if other is None else dataclasses.replace(load.process, annual_max=other)  # type: ignore[call-arg]

    def engine_loads(self, family: str | None = None) -> list[Load]:
        if family is None:
            return [source.load for source in self.sources]
        return [
            dataclasses.replace(x.load, process=self._in_family(self.placed.parts[x.columns[0]].load, family))
            for x in self.sources
        ]

    def model_uncertainty(self, name: str) -> Lognormal | None:
        cov = self.code["model_cov"][name]
        return Lognormal(mean=1, cov=cov) if self.job.model_uncertainty and cov else None

    def structure(
        self, asked: Sequence[str], survived: Sequence[str] = (), variant: Variant = AS_STATED
    ) -> Scenario:
        checks = [each for name in asked for each in self._checks[name]]
        checks += [
            dataclasses.replace(each, survived_only=True) for name in survived for each in self._checks[name]
        ]
        return Scenario.as_built(
            strength=self.model_uncertainty("resistance") or 1.0,
            loads=self.engine_loads(variant.snow_family),
            damage=variant.damage or self.damage,
            period=self.job._period,
            stress_unit="MPa",
            strength_factor=self.job.strength_factor,
            load_uncertainty=self.model_uncertainty("load_effect"),
            rate_factor=self.job.rate_factor,
            time_of_year=self.job.time_of_year,
            checks=checks,
            properties=self.properties,
            correlation=self.member.material.correlation,
        )

    def service(self) -> dict[str, Any]:
        found: dict[str, Any] = {} if self.job.age is None else {"age": self.job.age}
        if self.tests:
            found |= {
                "proof_load": {load.name: 1.0 for load in self.tests},
                "proof_duration": self.job.proof_duration,
            }
        return found

    def not_checked(self) -> list[str]:
        member, names = self.member, {mode.name for mode in self.modes}
        found = ["joints and supports, holes and notches, fire and vibration"]
        if member.span is not None:
            if member.bearing_length is None:
                found.append("bearing (no bearing_length is given)")
            if member.deflection_limit is None:
                found.append("deflection (no deflection_limit is given)")
            if self.lifts():
                found.append("the anchoring of a support that can lift")
            if member.pitch and not names & {"compression", "tension"}:
                found.append("axial force in the rafter, as from a roof without a ridge beam")
        else:
            found.append("bearing and deflection (the member has no span)")
        if member.span is not None and member.unbraced_length is None and "compression" in names:
            found.append("buckling about the weak axis (no unbraced_length is given)")
        if any(self._slides_off(load) for load in self.job.loads):
            found.append(
                "snow that is held by guards or panels (it is taken to slide off; if it cannot, give shape)"
            )
        return [*found, *self._taken_as_braced()]

    def _slides_off(self, load: Load) -> bool:
        is_reduced = shape_of(load, self.member, self.rules) < self.rules.snow_shape(0)
        return load.action == "snow" and load.shape is None and is_reduced

    def lifts(self) -> bool:
        """Whether the variable loads, at 1.5 times their values, can outweigh the permanent ones at a support."""
        reactions = self.placed.matrix("reaction")
        is_permanent = [part.load.action == "permanent" for part in self.placed.parts]
        sizes = [
            part.load not in self.tests and (x or 1.5)
            for part, x in zip(self.placed.parts, is_permanent, strict=True)
        ]
        held = [
            column if x else column.clip(max=0)
            for column, x in zip((reactions * sizes).T, is_permanent, strict=True)
        ]
        return bool((np.sum(held, axis=0) < 0).any())

    def _taken_as_braced(self) -> list[str]:
        bent = [mode for mode in self.modes if mode.name == "bending" and "bending" in mode.stresses]
        if self.member.unbraced_length is None and bent:
            edges = "both edges are" if self.member.unbraced_length_bottom is None else "the top edge is"
            return [f"lateral-torsional buckling (no unbraced_length is given, so {edges} taken as braced)"]
        return []

    def refuse_if_unnamed(self) -> None:
        forces = self.job.forces
        if (
            forces
            and "member" not in forces
            and len(members := DataFiles(self.job.sources).forces(forces)) > 1
        ):
            raise ValueError(
                f"forces.member is needed, one of {check.brief(list(members))}; or "
                "rank them all, with --table, got None"
            )

    def _doubts_of_the_target(self) -> list[str]:
        if self.job.target_beta is not None or self.job.target_annual_beta is not None:
            return []
        return [
            f"the code's target is found under your own model of the load {load.name!r} too, so a heavier model lowers "
            "the target as it lowers β. For a load that is heavier than its value "
            "says, raise the value, or give target_beta"
            for load in self.job.loads
            if load._as_stated().uncertainty is not None
            or not (load._is_supplied("process") or load.process.unit)
        ]

    def doubts(self) -> list[str]:
        self.refuse_if_unnamed()
        doubts = [doubt for load in self.job.loads for doubt in supply.doubts_of(load)]
        doubts += [*self._doubts_of_the_target(), *climate.doubts(self.job, self.rules.creep_class())]
        if self.job.proof_load is None and self.job.proof_duration != "1 h":
            doubts.append(
                f"proof_duration = {self.job.proof_duration!r} changes nothing without a proof_load"
            )
        if self.job.target_deflection_beta is not None and self.member.deflection_limit is None:
            doubts.append("target_deflection_beta changes nothing without member.deflection_limit")
        if not _PLAUSIBLE[0] <= self.utilisation <= _PLAUSIBLE[1]:
            doubts.append(
                f"the utilisation is {self.utilisation:.3g}: check the sizes, the loads and their units"
            )
        reverses = any(each.sign < 0 and each.name == "bending" for each in self.every_strength)
        if (
            reverses
            and self.member.support == "simple"
            and self.member.span
            and self.member.unbraced_length_bottom is None
        ):
            doubts.append(
                "the bending can reverse, and the bottom edge is taken to be braced "
                "as the top one is. If only the top is "
                "held, give unbraced_length_bottom"
            )
        for load in self.job.loads:
            if (
                load.action == "snow"
                and load.shape is None
                and not self.rules.snow_shape(self.member.pitch)
                and load.value
            ):
                doubts.append(
                    f"the code leaves none of the load {load.name!r} on so steep a roof. "
                    "If snow cannot slide off, give shape"
                )
            if load.schedule is None and (load.from_ or load.until):
                doubts.append(
                    f"the load {load.name!r} acts all the time, since the member is new "
                    "today. For an existing one, give age"
                )
        return doubts


def _worst(every: Sequence[Checked]) -> list[Checked]:
    worst: dict[str, Checked] = {}
    for each in sorted(every, key=lambda each: -each.utilisation):
        worst.setdefault(each.name, each)
    return list(worst.values())
