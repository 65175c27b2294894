"""A job as it would be without what changes from today: new loads, loads that go, and a proof test."""

import dataclasses

from timberdol._members.member import Member
from timberdol._model.load import Load

from . import timing
from .job import Job


def _is_ahead(job: Job, name: str, text: str | None) -> bool:
    return text is not None and timing.hours_of(name, text, job._age) >= job._age


def new_loads(job: Job) -> list[Load]:
    return [load for load in job.loads if load.schedule and _is_ahead(job, "from", load.from_)]


def changes(job: Job) -> list[str]:
    """In words."""
    found = [f"with {load.name}" for load in new_loads(job)]
    found += [f"without {load.name}" for load in job.loads if _is_ahead(job, "until", load.until)]
    return found + (["after the proof test"] if job.proof_load is not None else [])


def before(job: Job) -> Job | None:
    """None if nothing changes, or if nothing would load the member."""
    if not isinstance(job.member, Member) or not changes(job):
        return None
    loads = []
    for load in job.loads:
        stated = load._as_stated()
        if load not in new_loads(job):
            loads.append(
                dataclasses.replace(stated, until=None) if _is_ahead(job, "until", load.until) else stated
            )
        elif job.forces:
            # A table of forces wants a load for each of its cases.
            loads.append(
                dataclasses.replace(stated, from_=None, until=None, schedule=timing.steps({0.0: 0.0}))
            )
    try:
        return dataclasses.replace(job, loads=loads, proof_load=None, proof_duration="1 h")
    except ValueError:
        return None
