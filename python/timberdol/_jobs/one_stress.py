"""A job whose member has one stress: a `Beam`, or a plain scenario or system."""

import dataclasses
import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from timberdol._basics import checks as check
from timberdol._basics.record import thawed
from timberdol._basics.table import Table
from timberdol._members.beam import Beam
from timberdol._model.analysed import Structure
from timberdol._model.damage.model import DamageModel
from timberdol._model.scenario import Scenario
from timberdol._model.system import System

from .subject import AS_STATED, Subject, Variant
from .whole import preset_damage

if TYPE_CHECKING:
    from .job import Job

#: The options of a beam's job that are arguments of its ordinary check, and those that are its scenario's.
OF_THE_CHECK = ("directions", "characteristic", "durations", "psi_0", "gamma_m")
OF_THE_SCENARIO = ("strength_uncertainty", "load_uncertainty", "damage_uncertainty")
#: What only a `Member` can use.
_OF_A_WHOLE_MEMBER = ("code", "model_uncertainty", "forces", "target_deflection_beta")


class OneStress(Subject):
    def __init__(self, job: "Job") -> None:
        super().__init__(job)
        self.beam = job.member if isinstance(job.member, Beam) else None
        self.options: dict[str, Any] = thawed(job.options) or {}
        for name in (*_OF_A_WHOLE_MEMBER, *(() if self.beam else ("service_class", "options"))):
            if name in job._given():
                raise ValueError(
                    f"{name} needs a Member, and this job has a {type(job.member).__name__}, "
                    f"got {check.brief(getattr(job, name))}"
                )
        for key in self.options:
            check.choice("each key of options", key, (*OF_THE_CHECK, *OF_THE_SCENARIO, "system"))
        self._stated = self._built()

    def _built(self) -> Structure:
        job, damage = self.job, self.job.damage
        stated = {
            name: getattr(job, name)
            for name in ("period", "time_of_year", "rate_factor")
            if getattr(job, name) is not None
        }
        stated |= {} if job.strength_factor == 1 else {"strength_factor": job.strength_factor}
        if damage is not None:
            stated["damage"] = (
                None if damage == "none" else preset_damage(damage) if isinstance(damage, str) else damage
            )
        if self.beam:
            stated |= {k: v for k, v in self.options.items() if k in (*OF_THE_SCENARIO, "directions")}
            scenario = self.beam.scenario(loads=job.loads, **stated)
            return System(scenario, **self.options["system"]) if "system" in self.options else scenario
        given: Any = job.member
        own = given.scenario if isinstance(given, System) else given
        return _with_member(given, dataclasses.replace(own, loads=job.loads, **stated))

    @property
    def member(self) -> Scenario:
        return self._stated.scenario if isinstance(self._stated, System) else self._stated

    @property
    def damage(self) -> DamageModel | None:
        return self.member.damage

    def names(self) -> list[str]:
        return [self.beam.mode if self.beam else "stress"]

    def structure(
        self, asked: Sequence[str], survived: Sequence[str] = (), variant: Variant = AS_STATED
    ) -> Structure:
        if variant.damage is None:
            return self._stated
        return _with_member(self._stated, dataclasses.replace(self.member, damage=variant.damage))

    def service(self) -> dict[str, Any]:
        found: dict[str, Any] = {} if self.job.age is None else {"age": self.job.age}
        if self.job.proof_load is not None:
            found["proof_load"] = thawed(self.job.proof_load)
        if self.job.proof_duration != "1 h":
            found["proof_duration"] = self.job.proof_duration
        return found

    @functools.cached_property
    def utilisations(self) -> Table:
        """Every row of the beam's ordinary check."""
        if self.beam is None:
            raise ValueError(
                "a check by the code needs a member with its sizes, and this job has a plain scenario"
            )
        options = {name: each for name, each in self.options.items() if name in OF_THE_CHECK}
        service_class: Any = self.job.service_class
        return self.beam.utilisation(self.job.loads, service_class=service_class, **options)

    def check_in_words(self) -> str:
        return (
            "The ordinary check of EN 1995-1-1, for comparison. It is for service "
            f"class {self.job.service_class}, with "
            "each load at its largest and no loss of strength:"
        )

    def check(self) -> Table:
        worst: dict[str, dict[str, Any]] = {}
        for row in self.utilisations.rows:
            worst.setdefault(
                row["mode"],
                {"check": row["mode"], "utilisation": row["utilisation"], "combination": row["combination"]},
            )
        return Table._of(worst.values())

    def limit_of_verdict(self) -> str | None:
        """Why its β says too little of the member, if it does."""
        if self.beam is None:
            return None
        worst = self.check().rows[0]
        if worst["check"] != self.beam.mode:
            return (
                f"β is for {self.beam.mode} alone, and by the code {worst['check']} governs, with a utilisation of "
                f"{worst['utilisation']:.2f}"
            )
        return "β is for shear alone" if self.beam.mode == "shear" else None

    def not_checked(self) -> list[str]:
        others = "buckling, axial force, bearing, joints and deflection"
        if self.beam is None:
            return ["anything but the one stress of the scenario"]
        return [f"{'shear' if self.beam.mode == 'bending' else 'bending'} in β", others]


def _with_member(structure: Structure, member: Scenario) -> Structure:
    return dataclasses.replace(structure, scenario=member) if isinstance(structure, System) else member
