"""The job that made a scenario, as far as the analyses of that scenario heed it."""

from typing import Any, Protocol, TypeVar

from .sources import Sources

T = TypeVar("T")

#: The arguments that make a member an existing one.
_SERVICE = ("age", "past", "proof_load")


class Stated(Protocol):
    @property
    def sources(self) -> Sources: ...

    def _service(self) -> dict[str, Any]:
        """Its age and its proof test, as `further_service` takes them. It is empty for a new member."""


def made_by(job: Stated, scenario: T) -> T:
    """The link plays no part in comparing the scenario, and a changed copy of it has none."""
    vars(scenario)["_job"] = job
    return scenario


def job_of(scenario: object) -> Any:
    return getattr(scenario, "_job", None)


def sources_of(scenario: object) -> Sources:
    job: Stated | None = job_of(scenario)
    return job.sources if job else Sources()


def stated_service(scenario: object = None, **given: Any) -> dict[str, Any]:
    """The age, the past and the proof test that a caller has `given`, or else those of the scenario's job."""
    if any(given.get(name) is not None for name in _SERVICE):
        return given
    job: Stated | None = job_of(scenario)
    return job._service() if job else {}


def unused_service(scenario: object) -> list[str]:
    """What to tell the user of an analysis that is for a new member."""
    stated = [f"{name} = {value!r}" for name, value in stated_service(scenario).items() if name in _SERVICE]
    if not stated:
        return []
    return [
        f"the file has {' and '.join(stated)}, but this result is for a new member, whose schedules start today. "
        "For the member as it is today, use timberdol assess or further_service"
    ]
