"""What an answer about a job takes for granted, in words."""

from collections.abc import Iterator

from timberdol._basics import measures, units
from timberdol._codes.working import shown
from timberdol._members.placing import shape_of
from timberdol._model.load import LOAD_KINDS, Load
from timberdol._model.service import Service

from . import climate, timing
from .subject import Subject
from .whole import WholeMember

#: A station's 50-year load that differs from the code's by more than this factor is worth a second look.
_UNLIKE = 1.3


def when(load: Load, age: float) -> str:
    """When a load acts, or nothing if it always does."""

    def words(name: str, text: str) -> str:
        years = (timing.hours_of(name, text, age) - age) / units.YEAR
        return (
            f"{name} today"
            if not years
            else f"{name} {abs(years):.3g} y {'from today' if years > 0 else 'ago'}"
        )

    dates = [words(name, text) for name, text in (("from", load.from_), ("until", load.until)) if text]
    return " ".join(dates) or ("by its schedule" if load.schedule else "")


def _survived(subject: WholeMember) -> str:
    job = subject.job
    old = [
        load
        for load in job.loads
        if any(
            timing.level(load.schedule, *x) for x in timing.stretches([load.schedule], 0, 0.999 * job._age)
        )
    ]
    lists = (
        ", ".join(
            f"{x.name}{f' ({w})' if (w := when(x, job._age)) else ''}"
            for x in job.loads
            if (x in old) is wanted
        )
        for wanted in (True, False)
    )
    borne, new = lists
    text = (
        "The member is taken to have borne these loads, at random as the models "
        f"have them, for {job.age}: {borne or 'none'}."
    )
    return f"{text} These are new: {new}." if new else text


def _of_snow(subject: WholeMember, load: Load) -> Iterator[str]:
    if load.value is None or (value := measures.measure("value", load.value, *LOAD_KINDS)).kind != "pressure":
        return
    shape, system = shape_of(load, subject.member, subject.rules), subject.code["units"]
    on_roof = f"{shape:.3g} of it, {shown(shape * value.value, 'pressure', system)}, lies on the roof"
    if load.shape is None:
        yield f"The value of {load.name} is {subject.code['snow_meaning']}. By the code {on_roof}, with no drift."
    if load.data is not None:
        station = subject.station(load)
        local = station["load_50"] * 1e-3
        text = (
            f"β takes {load.name} from {station['winters']} winters of the station, whose 50-year load is "
            f"{shown(local, 'pressure', system)} ({station['family']} annual maximum). "
        )
        if of_depth := station.get("of_depth"):
            yield (
                f"At the station of {load.name}, {of_depth}, by a model that is unchecked for shallow snow. That can "
                "move β by 0.5 or more. For measured water alone, name its column in data."
            )
        if load._is_supplied("value"):
            yield f"{text}That also serves as its value in the code's check."
        else:
            ratio = local * subject.code["over_50_year_load"]["snow"] / value.value
            warning = (
                ""
                if 1 / _UNLIKE < ratio < _UNLIKE
                else " They differ widely: make sure that the station stands for the site."
            )
            yield f"{text}The code's check and its target keep {load.value}.{warning}"
    elif load._is_supplied("process") and load.climate is None:
        yield f'The climate of {load.name} is taken as seasonal, which is the safe side of "intermittent".'


def _of_whole(subject: WholeMember) -> Iterator[str]:
    job, rules = subject.job, subject.rules
    if job._age:
        yield _survived(subject)
    for load in job.loads:
        if load.action == "snow":
            yield from _of_snow(subject, load)
    tabulated = [name for name in subject.properties if name != "modulus" and not rules.value_of(name).tested]
    if subject.code["rules"] == "nds" and tabulated:
        yield (
            f"No source gives the scatter of this material. Its bending strength is assumed lognormal, with a COV of "
            f"{rules.cov('bending'):g} and a 5% value of {rules.fifth_over_tabulated('bending'):.2f} "
            "times F_b. Give material.cov, "
            "or a distribution, to change that. The random models of the loads are those behind the Eurocode."
        )
    for name in subject.properties:
        if rules.value_of(name).source.startswith("assumed"):
            yield f"The strength in {name} is {rules.value_of(name).source}."
    if "service_class" not in job._given():
        yield "The climate is taken as dry, as in service class 1."
    if (factor := subject.climate_factor(next(iter(subject.properties)))) != 1:
        yield (
            "The service class acts on β through the code's own factors, as a strength "
            f"of about {factor:.2f} times the dry one."
        )
    if job.rate_factor is not None and rules.creep_class() != "1":
        yield (
            "The rate_factor counts on top of the service class. If both stand "
            "for one climate, that is on the safe side."
        )
    if own := climate.of(job):
        yield f"The rate factor is from {own['words']}. No published values of its constants are known."
    if subject.member.self_weight and not rules.density()[1] and len(subject.loads) > len(job.loads):
        yield f"The member's own weight is that of an assumed density of {rules.density()[0]:g} kg/m³."
    if subject.member.load_sharing:
        yield "The code's factor for load sharing raises the strength in β too."
    if any(mode.slenderness or mode.lateral_slenderness or len(mode.stresses) > 1 for mode in subject.modes):
        yield (
            "Under buckling or combined stress, the wood is assumed to take damage as "
            "it does in bending at the same utilisation."
        )
    if not job.model_uncertainty:
        yield "No model uncertainty is included, as the job asks. That makes β too high beside a published target."
    if subject.damage is None:
        yield "The duration of load is left out of β, as the job asks."


def of(subject: Subject, service: Service) -> list[str]:
    open_questions = (
        [f"Note that {doubt}." for doubt in subject.damage._open_questions] if subject.damage else []
    )
    if isinstance(subject, WholeMember):
        return [*_of_whole(subject), *open_questions]
    return [*([service.survived_in_words()] if service.today else []), *open_questions]
