"""What a capacity can search for: a load, snow that lies, a size or a proof load."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Literal

from timberdol._basics import checks as check
from timberdol._basics import measures, units
from timberdol._basics.record import thawed
from timberdol._codes.design_code import DesignCode
from timberdol._members.member import Member
from timberdol._members.placing import shape_of
from timberdol._model.load import LOAD_KINDS, Load
from timberdol._model.loads import Constant

from . import timing
from .whole import WholeMember

if TYPE_CHECKING:
    from .job import Job

SIZES = ("member.depth", "member.width")
OTHER_UNKNOWNS = (*SIZES, "proof_load")


@dataclasses.dataclass(frozen=True)
class Unknown:
    """What is searched for. `job` gives the job at a positive multiple of `size`."""

    job: Callable[[float], Job]
    size: float
    unit: str
    present: float | None
    #: Whether more of it harms or helps.
    more: Literal["harms", "helps"] = "harms"


def _from_today(job: Job, load: Load, multiple: float) -> Load:
    """What the member has borne stays as it was. From today, the load is a multiple of what the job states."""
    stated = load._as_stated()
    if load.schedule is None:
        levels = {0.0: 1.0, job._today: multiple}
    elif load.schedule.between == "step" and not load.schedule.repeat:
        starts = [start for start, _ in timing.stretches([load.schedule], 0, math.inf)]
        levels = {
            t: timing.level(load.schedule, t, t + 1e-3) * (multiple if t >= 0.999 * job._today else 1)
            for t in {*starts, job._today}
        }
    else:
        raise ValueError(
            f"the capacity of {load.name!r} needs a schedule of steps or none, got {check.brief(load.schedule)}"
        )
    return dataclasses.replace(stated, schedule=timing.steps(levels), from_=None, until=None)


def _with_load(job: Job, name: str, *loads: Load, **changes: Any) -> Job:
    return dataclasses.replace(
        job, loads=[x for load in job.loads for x in (loads if load.name == name else [load])], **changes
    )


def of_a_load(job: Job, load: Load) -> Unknown:
    if not any(
        load.name in state for state in timing.states(job.loads, job._today, job._today + job._period_hours)
    ):
        raise ValueError(f"the load {load.name!r} does not act in the period, so it has no capacity")
    size, unit, present = 1.0, "", 1.0
    if load.value is not None:
        value = measures.measure("value", load.value, *LOAD_KINDS)
        size, unit, present = value.number or 1.0, value.unit, value.number
        if not present:
            absent: dict[str, Any] = {} if load.schedule else {"from_": "today"}
            job = _with_load(
                job, load.name, dataclasses.replace(load._as_stated(), value=f"1 {unit}", **absent)
            )
            load = next(each for each in job.loads if each.name == load.name)
    return Unknown(
        lambda multiple: _with_load(job, load.name, _from_today(job, load, multiple)), size, unit, present
    )


def of_lying_snow(job: Job, subject: WholeMember, load: Load, duration: str, target_beta: float) -> Unknown:
    """A known load on the roof, which takes the place of all other snow for its time."""
    if load.action != "snow" or load.value is None:
        raise ValueError(
            f"duration is for a snow load with a value, and {load.name!r} is not one, got {duration!r}"
        )
    value, hours, code = (
        measures.measure("value", load.value, *LOAD_KINDS),
        units.hours("duration", duration),
        job.code,
    )
    size = value.number * (shape_of(load, subject.member, subject.rules) or 1) or 1.0
    # The snow is weighed, and a code may state its loads at the level of strength.
    level = code["over_50_year_load"]["snow"]
    if "snow_duration" in code._entries:
        lasting = (
            "short" if hours < units.HOURS["w"] else "medium" if hours <= 6 * units.HOURS["mo"] else "long"
        )
        code = DesignCode(code.name, **thawed(code._choices) | {"snow_duration": lasting})
    earlier = [_from_today(job, each, 0.0) if each.action == "snow" else each for each in job.loads]
    placed: dict[str, Any] = {
        "at": load.at,
        "between": load.between,
        "direction": load.direction,
        "from_": "today" if job._today else None,
    }

    def under(multiple: float) -> Job:
        lying = Load(
            f"{load.name} on the roof",
            Constant(1 / level),
            action="snow",
            value=f"{multiple * size * level!r} {value.unit}",
            shape=1,
            **placed,
        )
        return dataclasses.replace(
            job,
            loads=[*earlier, lying],
            code=code,
            period=duration,
            years=(),
            target_beta=target_beta,
            target_annual_beta=None,
        )

    return Unknown(under, size, value.unit, None)


def of_a_size(job: Job, member: Member, name: str) -> Unknown:
    unit = "in" if job.code["units"] == "US" else "mm"
    size = member._sides()[name == "member.depth"] / measures.unit("unit", unit, "length").size
    return Unknown(
        lambda multiple: job.changed({name: f"{multiple * size:.8f} {unit}"}), size, unit, size, "helps"
    )


def of_a_proof_load(job: Job, member: Member) -> Unknown:
    stated = job.proof_load
    if stated is None:
        if member.span is None:
            raise ValueError(
                "the job needs a proof_load to scale, such as { snow = 1.5 }, since its member has no span, got None"
            )
        stated = {
            ("SI", True): "1 kN/m2",
            ("SI", False): "1 kN/m",
            ("US", True): "20 psf",
            ("US", False): "50 plf",
        }[job.code["units"], member.spacing is not None]
    if isinstance(stated, Mapping) and len(stated) > 1:
        raise ValueError(f"proof_load must have one load for its capacity, got {list(stated)}")
    like, given = next(iter(stated.items())) if isinstance(stated, Mapping) else (None, stated)
    value = measures.measure("proof_load", given, *LOAD_KINDS) if isinstance(given, str) else None
    size, unit = (value.number, value.unit) if value else (float(given), f"times {like}")

    def tested(multiple: float) -> Job:
        own = f"{multiple * size!r} {unit}" if value else multiple * size
        return dataclasses.replace(job, proof_load=None if not multiple else {like: own} if like else own)

    return Unknown(tested, size, unit, None if job.proof_load is None else size, "helps")
