"""What a job keeps of the climate from which its rate factor was made."""

from typing import TYPE_CHECKING, Any

from timberdol._model.schedule import Schedule

if TYPE_CHECKING:
    from timberdol.data._moisture import Moisture

    from .job import Job

#: Its place among the contents of a job's sources.
KEY = "moisture"


def kept(moisture: "Moisture", given: Any) -> dict[str, Any]:
    """`given` is the table of the file, if there is one."""
    return {
        "service_class": moisture.service_class,
        "words": moisture._in_words(),
        "table": given if isinstance(given, dict) else None,
        "sum": sum(moisture.rate_factor._medians()),
    }


def of(job: "Job") -> dict[str, Any] | None:
    """None if the job's rate factor is not, or no longer, that of a climate."""
    found = job.sources.contents.get(KEY)
    is_current = (
        found and isinstance(job.rate_factor, Schedule) and sum(job.rate_factor._medians()) == found["sum"]
    )
    return found if is_current else None


def doubts(job: "Job", service_class: str) -> list[str]:
    found = of(job)
    if (
        found is None
        or found["service_class"] <= int(service_class)
        or (job.code["rules"] == "nds" and found["service_class"] < 3)
    ):
        return []
    return [
        f"the climate of rate_factor is that of service class {found['service_class']}, and the job has "
        f"{job.service_class}: give service_class = {found['service_class']}"
    ]
