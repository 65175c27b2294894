"""The β that a code gives a new member like a job's that just passes its check."""

import dataclasses
from collections.abc import Sequence
from typing import Any, Literal

from timberdol._codes.load_models import design_life
from timberdol._model.load import FROM_THE_CODE, Load
from timberdol._model.schedule import Schedule

from .whole import WholeMember

#: A check with this share of the worst utilisation counts in the target, whatever it does in the member's own β.
_NEAR = 0.6


def climate_of(subject: WholeMember, load: Load) -> Literal["seasonal", "intermittent"]:
    """The one that is nearest to a load's station."""
    return "seasonal" if subject.station(load)["days"] > subject.code["seasonal_days"] else "intermittent"


def is_local(load: Load) -> bool:
    """Whether it is a real load, from a record or in a unit of its own. The code knows only its value."""
    return load.process.unit is not None


def _from_the_start(load: Load, level: float) -> Load:
    schedule = None if level == 1 else Schedule({"0 y": level})
    return dataclasses.replace(load, schedule=schedule, from_=None, until=None)


def as_new(subject: WholeMember, *, local: bool = False, **changes: Any) -> WholeMember:
    """The member as the code would design it: new, for its design life, and with the code's loads unless `local`.

    An existing member has the loads that govern its check from today. A new one keeps its own, and its own period.
    """
    job, loads = subject.job, []
    levels = subject.governing_state() if job._age else None
    for load in job.loads:
        stated = load._as_stated()
        if is_local(load) and not local:
            climate = climate_of(subject, load) if load.data else None
            own: dict[str, Any] = {
                "data": None,
                "climate": climate,
                "process": FROM_THE_CODE,
                "value": load.value,
            }
            # A station's snow has the code's uncertainty, and a process of the user's has none.
            bare = load.data is None and load.uncertainty is None
            stated = dataclasses.replace(stated, **own, uncertainty=1.0 if bare else stated.uncertainty)
        if levels is None:
            loads.append(stated)
        elif load.name in levels:
            loads.append(_from_the_start(stated, levels[load.name]))
        elif job.forces:
            # A table of forces wants a load for each of its cases.
            loads.append(_from_the_start(stated, 0.0))
    new = {
        "age": None,
        "proof_load": None,
        "proof_duration": "1 h",
        "strength_factor": 1.0,
        "rate_factor": None,
        "time_of_year": None,
    }
    arguments: dict[str, Any] = (
        new | {"period": design_life(job.code) if job._age else job.period, "loads": loads} | changes
    )
    if all(getattr(job, name) == value for name, value in arguments.items() if name != "loads") and not any(
        is_local(x) for x in job.loads
    ):
        return subject
    found = dataclasses.replace(job, **arguments)._subject
    assert isinstance(found, WholeMember)
    return found


def counting_checks(reference: WholeMember, counting: Sequence[str]) -> list[str]:
    """`counting` are those of the member itself."""
    near = [each.name for each in reference.strength if each.utilisation > _NEAR * reference.utilisation]
    return [name for name in dict.fromkeys([*counting, *near]) if name in reference.names()]
