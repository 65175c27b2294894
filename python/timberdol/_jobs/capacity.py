"""The largest load, the least section or the least proof load with which a member holds."""

from __future__ import annotations

import dataclasses
import functools
import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Literal, Self

from timberdol._basics import checks as check
from timberdol._basics import measures, units
from timberdol._basics.record import thawed
from timberdol._basics.result import Result, result
from timberdol._basics.runner import Rng, Runner, seed_from
from timberdol._codes.design_code import DesignCode
from timberdol._core import __version__
from timberdol._members.member import Member
from timberdol._members.placing import shape_of
from timberdol._model.load import LOAD_KINDS, Load
from timberdol._model.loads import Constant

from . import assessing, stored, target, timing, words
from .estimates import Estimator
from .whole import WholeMember

if TYPE_CHECKING:
    from .job import Job

_SIZES = ("member.depth", "member.width")
OTHER_UNKNOWNS = (*_SIZES, "proof_load")
#: The search for a load or a size ends within this share of it, by the code.
_EXACT = 1e-6
#: No search goes past so many times the value that it started from.
_FARTHEST = 1e4
_MOST_STEPS = 40
#: In kg/m³: settled, old and wet snow. They are round figures, and the real density must be measured.
_DENSITIES = (200, 300, 400)


@result
class Capacity(Result):
    """The result of `Job.capacity`.

    Attributes
    ----------
    name : str
        What was searched for.
    by_code, by_reliability : float or None
        The largest load, or the least size or proof load, in `unit`. The first passes the code's checks of strength,
        and the second meets the target of reliability. Zero means that nothing can be added, or that no test is needed.
        None means that no value serves, or that the code has no such rule.
    by_reliability_se : float or None
        The standard error of the second, from the sampling alone.
    by_deflection : float or None
        The same within the code's limits of deflection, if the member has any.
    unit : str
        That of the load's value. It is empty for a multiple of a load's forces.
    present : float or None
        The job's own value.
    duration : str or None
        The time for which snow lies, if that was asked about. The values are then loads on the roof.
    proof_pf : float or None
        The probability that the proof load which was found breaks the member.
    not_checked : tuple of str
        What the answer leaves out.
    job : Job
        The job.
    target_se, seed, version
        What is needed to repeat the result.

    Examples
    --------
    >>> member = td.Member(material="C24", section="45x195 mm", span="3.6 m", spacing="600 mm")
    >>> job = td.Job(member=member, loads=[td.Load("floor", action="imposed", value="2 kN/m2")])
    >>> round(job.capacity("floor", rng=1).by_code, 1)
    2.8
    """

    name: str
    by_code: float | None
    by_reliability: float | None
    by_reliability_se: float | None
    by_deflection: float | None
    unit: str
    present: float | None
    duration: str | None
    proof_pf: float | None
    not_checked: tuple[str, ...]
    job: Job
    target_se: float
    seed: int
    version: str = __version__

    def depth(self, density: float = 300.0) -> float | None:
        """Return the depth of snow, in metres, that gives the load by reliability.

        Parameters
        ----------
        density : float, default 300
            That of the snow, in kg/m³.

        Returns
        -------
        float or None
            The depth, measured vertically.
        """
        size = measures.unit("the load", self.unit, "pressure").size * 1e6
        return self.by_reliability and self.by_reliability * size / (
            check.positive("density", density) * measures.GRAVITY
        )

    def to_dict(self) -> dict[str, Any]:
        """Its figures as plain numbers and lists."""
        return {name: each for name, each in super().to_dict().items() if name != "job"}

    def _columns(self) -> Mapping[str, Any]:
        return {
            name: [getattr(self, name)]
            for name in ("name", "by_code", "by_reliability", "by_reliability_se", "unit")
        }

    def _amount(self, value: float | None, error: float | None = None) -> str:
        if value == 0:
            return "no test is needed" if self.name == "proof_load" else "nothing can be added"
        return words.on_the_safe_side(value, self.unit, error, is_least=self.name in OTHER_UNKNOWNS)

    def _sentences(self) -> list[str]:
        what = f"The largest value of {self.name}{' from today' if self.job._age else ''}"
        if self.name in _SIZES:
            what = f"The least {self.name.partition('.')[2]}"
        elif self.name == "proof_load":
            what = f"The least proof load, held for {self.job.proof_duration},"
        elif self.duration:
            what = f"The largest load of snow on the roof, if it lies for {self.duration},"
        lines = [f"{what} by reliability: {self._amount(self.by_reliability, self.by_reliability_se)}."]
        if self.name != "proof_load":
            lines.append(f"By the code's checks of strength: {self._amount(self.by_code)}.")
        if self.by_deflection is not None:
            lines.append(f"By the code's limits of deflection: {self._amount(self.by_deflection)}.")
        if self.present and self.unit and not self.duration:
            lines.append(f"The job has {self.present:.4g} {self.unit}.")
        if (
            self.duration
            and self.by_reliability
            and measures.unit("unit", self.unit, *LOAD_KINDS).kind == "pressure"
        ):
            is_us = self.job.code["units"] == "US"
            lines.append(
                "Clear the roof before the load gets there, and weigh the snow to be sure. As a depth,"
            )
            for name, load in {"reliability": self.by_reliability, "the code": self.by_code}.items():
                metres = [(self.depth(x) or 0) * (load or 0) / self.by_reliability for x in _DENSITIES]
                depths = (f"{x / 0.0254:.0f} in" if is_us else f"{100 * x:.0f} cm" for x in metres)
                listed = ", ".join(
                    f"{depth} at {x} kg/m³" for depth, x in zip(depths, _DENSITIES, strict=True)
                )
                lines[-1] += f" the limit by {name} is {listed}{';' if name == 'reliability' else '.'}"
        if self.proof_pf is not None:
            lines.append(f"The chance that this test breaks the member is {words.odds(self.proof_pf)}.")
        return lines

    def _lines(self) -> list[str]:
        return [words.wrapped(each) for each in self._sentences()]

    def _text(self) -> str:
        return "\n".join([*self._lines(), words.wrapped(f"Not checked: {'; '.join(self.not_checked)}.")])

    def _table(self) -> dict[str, Any]:
        return self.to_dict() | stored.table_of(self.job)

    @classmethod
    def _from_table(cls, table: Mapping[str, Any]) -> Self:
        return cls(
            **stored.fields_from(cls, table) | {"by_reliability_se": table["by_reliability_se"]},
            job=stored.job_from(table),
        )

    def _repeat(self, workers: int | None) -> Capacity:
        return self.job.capacity(
            self.name, duration=self.duration, beta_se=self.target_se, rng=self.seed, workers=workers
        )


@dataclasses.dataclass(frozen=True)
class _Unknown:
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


def _of_a_load(job: Job, load: Load) -> _Unknown:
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
    return _Unknown(
        lambda multiple: _with_load(job, load.name, _from_today(job, load, multiple)), size, unit, present
    )


def _of_lying_snow(job: Job, subject: WholeMember, load: Load, duration: str, target_beta: float) -> _Unknown:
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

    return _Unknown(under, size, value.unit, None)


def _of_a_size(job: Job, member: Member, name: str) -> _Unknown:
    unit = "in" if job.code["units"] == "US" else "mm"
    size = member._sides()[name == "member.depth"] / measures.unit("unit", unit, "length").size
    return _Unknown(
        lambda multiple: job.changed({name: f"{multiple * size:.8f} {unit}"}), size, unit, size, "helps"
    )


def _of_a_proof_load(job: Job, member: Member) -> _Unknown:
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

    return _Unknown(tested, size, unit, None if job.proof_load is None else size, "helps")


def _crossing(
    margin: Callable[[float], float], start: float, more: str, is_near: Callable[[float, float], bool]
) -> tuple[float, float] | None:
    """The multiple at which a margin passes zero, and its slope there. None if it does not within reach.

    `is_near` is asked of the last margin and of the width of the bracket over the multiple.
    """
    sign, points = (-1 if more == "harms" else 1), [(start, margin(start))]
    for step in range(_MOST_STEPS):
        x, value = points[-1]
        under = max((p for p in points if sign * p[1] < 0), default=None)
        over = min((p for p in points if sign * p[1] >= 0), default=None)
        if under is None or over is None:
            factor = min(1.15 ** (2**step), 4.0)
            following = x * factor if over is None else x / factor
            if not 1 / _FARTHEST < following < _FARTHEST:
                return None
        else:
            share = under[1] / (under[1] - over[1])
            root = under[0] + share * (over[0] - under[0])
            if is_near(value, abs(over[0] - under[0]) / root) or step == _MOST_STEPS - 1:
                # The slope comes from the first bracket, which is wide enough to stand out from the noise.
                first = next(
                    k for k in range(1, len(points)) if (points[k][1] >= 0) != (points[k - 1][1] >= 0)
                )
                (a, low), (b, high) = points[first - 1 : first + 1]
                return root, (high - low) / (b - a)
            following = root if step % 3 else under[0] + min(max(share, 0.2), 0.8) * (over[0] - under[0])
        points.append((following, margin(following)))
    return None


def _whole(job: Job) -> WholeMember:
    if not isinstance(job._subject, WholeMember):
        raise ValueError(f"capacity needs a job with a [member], got one with a {type(job.member).__name__}")
    return job._subject


def _by_the_code(unknown: _Unknown, utilisation: Callable[[WholeMember], float]) -> float | None:
    """A multiple of the unknown's size."""

    @functools.cache
    def margin(multiple: float) -> float:
        try:
            return 1 - utilisation(_whole(unknown.job(multiple)))
        except ValueError:
            # A size that no member can have.
            if unknown.more == "harms" or multiple == 1:
                raise
            return -1.0 if multiple < 1 else math.nan

    found = _crossing(margin, 1.0, unknown.more, lambda value, width: abs(value) < _EXACT or width < _EXACT)
    if found is None or math.isnan(found[0]):
        return 0.0 if unknown.more == "harms" and margin(1.0) < 0 else None
    return found[0]


def _by_reliability(
    unknown: _Unknown, estimator: Estimator, start: float
) -> tuple[float | None, float | None]:
    """A multiple of the unknown's size, and its error."""
    errors = []

    @functools.cache
    def margin(multiple: float) -> float:
        try:
            subject = _whole(unknown.job(multiple))
            years = assessing.years_of(subject) if subject.job.target_annual_beta is not None else []
            judged = assessing.judge(subject, estimator, estimator.screen(subject)[1], years)
        except ValueError:
            if unknown.more == "harms" or multiple == start:
                raise
            # No member survives such a test, or has such a size.
            return -1.0 if multiple < start else math.nan
        if not judged.margins:
            raise ValueError(
                "capacity needs a target_beta, since a period of less than a year has no annual β"
            )
        value, error = min(judged.margins)
        errors.append(error)
        return value

    if unknown.more == "harms" and margin(start) < 0 and margin(1 / _FARTHEST) < 0:
        return 0.0, None
    found = _crossing(
        margin,
        start,
        unknown.more,
        lambda value, width: abs(value) < 3 * estimator.tolerance or width < 1e-3 or math.isnan(value),
    )
    if found is None or math.isnan(found[0]):
        return (0.0 if unknown.more == "harms" and margin(start) < 0 else None), None
    return found[0], min(errors[-1], 1.0) / abs(found[1])


def _period_target(subject: WholeMember, estimator: Estimator) -> float:
    job = subject.job
    if job.target_beta is not None or job.target_annual_beta is not None:
        return job.target_beta or job.target_annual_beta or 0.0
    return assessing.judge(subject, estimator, estimator.screen(subject)[1], []).target_beta or 0.0


def find(job: Job, name: str, duration: units.Duration | None, estimator: Estimator) -> Capacity:
    subject, loads = _whole(job), {load.name: load for load in job.loads}
    check.choice("name", name, [*loads, *OTHER_UNKNOWNS])
    lasting = None if duration is None else units.text("duration", duration)
    if lasting and name not in loads:
        raise ValueError(f"duration is for a snow load, got {duration!r} for {name!r}")
    if lasting:
        unknown = _of_lying_snow(job, subject, loads[name], lasting, _period_target(subject, estimator))
    elif name in loads:
        unknown = _of_a_load(job, loads[name])
    else:
        unknown = (
            _of_a_size(job, subject.member, name) if name in _SIZES else _of_a_proof_load(job, subject.member)
        )
    is_proof, by_code, by_deflection, proof_pf = name == "proof_load" and name not in loads, None, None, None
    if not is_proof:
        by_code = _by_the_code(unknown, lambda each: each.utilisation)
        if subject.every_deflection and not lasting:
            by_deflection = _by_the_code(
                unknown, lambda each: max((x.utilisation for x in each.every_deflection), default=0)
            )
    untested = _whole(unknown.job(0.0)) if is_proof else subject
    if (
        is_proof
        and assessing.judge(
            untested, estimator, estimator.screen(untested)[1], assessing.years_of(untested)
        ).meets
    ):
        multiple, error = 0.0, None
    elif (
        by_code
        and not lasting
        and assessing.has_the_codes_target(subject)
        and target.as_new(subject) is subject
    ):
        # A new member meets the code's target just when it passes.
        multiple, error = by_code, None
    else:
        multiple, error = _by_reliability(unknown, estimator, by_code or 1.0)  # type: ignore[assignment]
    if is_proof and multiple:
        tested = _whole(unknown.job(multiple))
        proof_pf = estimator.answer(tested, estimator.screen(tested)[1]).proof[0]["pf"]

    def sized(each: float | None) -> float | None:
        return None if each is None else each * unknown.size + 0.0

    return Capacity(
        name=name,
        by_code=sized(by_code),
        by_reliability=sized(multiple),
        by_reliability_se=None if error is None else abs(error * unknown.size),
        by_deflection=sized(by_deflection),
        unit=unknown.unit,
        present=unknown.present,
        duration=lasting,
        proof_pf=proof_pf,
        not_checked=tuple(subject.not_checked()),
        job=job,
        target_se=estimator.tolerance,
        seed=estimator.seed,
    )


def search(
    job: Job,
    name: str,
    duration: units.Duration | None,
    beta_se: float,
    rng: Rng,
    workers: int | None,
    progress: bool | None,
) -> Capacity:
    assessing.warn_of(_whole(job).doubts())
    with Runner(workers, progress) as runner:
        return find(
            job, name, duration, Estimator(check.positive("beta_se", beta_se), seed_from(rng), runner)
        )
