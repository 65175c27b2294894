"""The calculation sheet of one member: a first page for the client, and the rest for the checker."""

import dataclasses
import datetime
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from timberdol._codes.working import figure, shown
from timberdol._files import toml
from timberdol._files.storage import FORMAT
from timberdol._jobs import assessing, change, climate, words
from timberdol._jobs.capacity import Capacity
from timberdol._jobs.job import Job
from timberdol._jobs.verdict import Verdict
from timberdol._jobs.whole import WholeMember
from timberdol._members.code_check import Checked
from timberdol._model.load import Load
from timberdol.plot._style import labelled_axes

from . import member_inputs, page, sections, sketch
from .page import Block, Outcome, Page, Section, decimals, picture, sentence, table

_ADDED = "a further permanent load"
_MOST_NEW_LOADS, _MOST_COMBINATIONS, _LONGEST_FILE = 2, 6, 5000
#: The least range of β on a plot. A narrower one would make noise look like a trend.
_LEAST_RANGE = 1.0
LIMITS = (
    page.OF_DAMAGE_MODELS,
    page.OF_BETA,
    "The member is taken to be of the stated grade and size, and sound. Decay "
    "counts only through a factor on the strength.",
    "Errors of design or building, drifted snow and a changing climate count only if they stand among the inputs.",
)


def head_of(job: Job) -> dict[str, str]:
    head = {
        "Project": job.project,
        "Author": job.author,
        "Date": job.date or datetime.date.today().isoformat(),
    }
    return {name: text for name, text in head.items() if text} | {"Code": job.code["title"]}


def signatures(job: Job) -> Section:
    return "", [("signatures", [f"Prepared by {job.author or ''}", "Checked by"])]


def job_file(job: Job) -> list[Block]:
    own = climate.of(job)
    text = toml.text(
        {"format": FORMAT} | job._table() | ({"rate_factor": own["table"]} if own and own["table"] else {})
    )
    if len(text) > _LONGEST_FILE:
        text = f"{text[:_LONGEST_FILE]}\n… and {len(text) - _LONGEST_FILE:,} more characters"
    origin = (
        f", from the file {job.sources.path}"
        if job.sources.path
        else ". Saved as job.toml, it can be run again"
    )
    return [("lead", f"The job as it was assessed{origin}:"), ("pre", text)]


def _banner(found: Verdict) -> tuple[Outcome, str]:
    if found.meets is None:
        return "open", "NO VERDICT"
    # A β that has not converged is more likely too high than too low.
    if found.is_close or (found.meets and not found.converged):
        return "open", "TOO CLOSE TO CALL" if found.is_close else "NOT SETTLED"
    sag, passes = found.checks.get("deflection"), (found.utilisation or 0) <= 1
    if not found.meets:
        return "fail", "DOES NOT MEET THE TARGET" + (", though it passes the code's check" if passes else "")
    buts = ([] if passes else ["fails the code's check"]) + (
        ["deflects too much"] if sag and not sag.meets else []
    )
    return ("mixed", f"MEETS THE TARGET, but {' and '.join(buts)}") if buts else ("pass", "MEETS THE TARGET")


def _at_a_glance(found: Verdict) -> dict[str, str]:
    sag, utilisation = found.checks.get("deflection"), found.utilisation or 0
    row = {"Code's check": f"{words.utilisation(utilisation)}, {'passes' if utilisation <= 1 else 'FAILS'}"}
    row["β, and its target"] = f"{found.beta:.2f}" + (
        f" for {found.target_beta:.2f}" if found.target_beta else ""
    )
    row |= {
        "Chance of failure": words.odds(found.pf),
        "Verdict": {True: "meets", False: "DOES NOT MEET", None: "none"}[found.meets],
    }
    return row | (
        {
            "Deflection": f"{words.utilisation(sag.utilisation or 0)}, {'meets' if sag.meets else 'DOES NOT MEET'}"
        }
        if sag
        else {}
    )


def _usual_capacities(job: Job, options: dict[str, Any]) -> list[Capacity]:
    """Those of the new loads. If there are none, that of a further permanent load."""
    subject = job._subject
    assert isinstance(subject, WholeMember)
    names = [load.name for load in change.new_loads(job)][:_MOST_NEW_LOADS]
    if not names and subject.member.span and _ADDED not in (load.name for load in job.loads):
        unit = shown(0, "pressure" if subject.member.spacing else "line load", job.code["units"]).replace(
            "\xa0", " "
        )
        job, names = (
            dataclasses.replace(job, loads=[*job.loads, Load(_ADDED, action="permanent", value=unit)]),
            [_ADDED],
        )
    elif not names:
        names = [load.name for load in job.loads if load.action == "permanent" and not load.until][:1]
    return [job.capacity(name, **options) for name in names]


def _first_page(found: Verdict, before: Verdict | None, capacities: Sequence[Capacity]) -> Iterator[Section]:
    if before:
        after = f"After: {', '.join(change.changes(found.job))}"
        rows = [{"": "As it stands"} | _at_a_glance(before), {"": after} | _at_a_glance(found)]
        yield "Before and after", [table(rows)]
    if capacities:
        is_added = all(
            not each.duration and each.name in (load.name for load in each.job.loads) for each in capacities
        )
        yield (
            "What may be added" if is_added else "Limits",
            [("p", " ".join(each._sentences())) for each in capacities],
        )
    yield "Not checked", [("p", sentence("; ".join(found.not_checked)))]
    if found.doubts:
        yield "Take care", [("list", [sentence(each) for each in found.doubts])]
    yield signatures(found.job)


def _place(subject: WholeMember, checked: Checked) -> str:
    places = subject.placed.sections
    if checked.name == "bearing":
        return f" It governs at support {checked.row + 1}."
    if places is None:
        return (
            f" It governs at section {checked.row + 1} of the forces."
            if len(subject.placed.matrix("moment")) > 1
            else ""
        )
    distance = shown(round(float(places[checked.row]), 2), "length", subject.code["units"])
    sign = {"bending": ", with the bottom edge compressed", "deflection": ", upwards"}.get(checked.name, "")
    return f" It governs at {distance} along the member{sign if checked.sign < 0 else ''}."


def _part_names(subject: WholeMember) -> list[str]:
    names, layout = [part.load.name for part in subject.placed.parts], subject.placed.layout
    return [
        f"{name} on span {1 if part.loading.start < layout.span else 2}"
        if names.count(name) > 1 and part.loading and layout
        else name
        for name, part in zip(names, subject.placed.parts, strict=True)
    ]


def _deflections(subject: WholeMember, checked: Checked) -> Iterator[Block]:
    """What each load gives to the deflection there, with its factor in the combination."""
    mode = next(each for each in subject.deflection_modes if each.signs[0] == checked.sign)
    terms = zip(_part_names(subject), checked.factors, mode.ratios[checked.row], strict=True)
    yield table(
        {
            "Load": name,
            "Its own deflection there": shown(sag, "length", subject.code["units"]),
            "Factor": figure(factor),
        }
        for name, factor, sag in terms
        if factor
    )
    yield (
        "lead",
        "Those are by elastic beam theory. A uniform load q on a simple span gives "
        "5qL⁴/(384EI), and 0.15qL²/(GA) by shear.",
    )


def _design_forces(subject: WholeMember, checked: Checked) -> Iterator[Block]:
    """Each as the sum over the loads."""
    system, used = (
        subject.code["units"],
        {"shear": ["V"], "bearing": ["R"], "bending": ["M_y", "M_z"]},
    )
    for symbol in used.get(checked.name, ["N", "M_y", "M_z"]):
        effect, kind = member_inputs.FORCES[symbol]
        forces = subject.placed.matrix(effect)[checked.row]
        terms = [x for x in zip(checked.factors, forces, _part_names(subject), strict=True) if x[0] * x[1]]
        if terms:
            total = sum(factor * force for factor, force, _ in terms)
            sums = " + ".join(f"{figure(k)} × {shown(x, kind, system)} ({name})" for k, x, name in terms)
            slope = (
                f", and vertically that over cos {figure(subject.member.pitch)}°"
                if symbol == "R" and subject.member.pitch
                else ""
            )
            yield "lead", f"{symbol} = {sums} = {shown(total, kind, system)}{slope}"


def _checks(subject: WholeMember) -> Iterator[Block]:
    by_kind: dict[str, Checked] = {}
    for each in sorted(subject.every_deflection, key=lambda each: -each.utilisation):
        by_kind.setdefault(each.combination.partition(",")[0], each)
    if subject.weakest != 1:
        yield (
            "p",
            f"The strength is {subject.weakest:.3g} of the new one, so the forces "
            "and deflections below are divided by that.",
        )
    for checked in (*subject.strength, *by_kind.values()):
        outcome = "passes" if checked.utilisation <= 1 else "FAILS"
        yield (
            "h3",
            f"{checked.name.capitalize()}: utilisation {words.utilisation(checked.utilisation)}, {outcome}",
        )
        yield "lead", f"Combination {checked.combination}.{_place(subject, checked)}"
        yield from (_deflections if checked.name == "deflection" else _design_forces)(subject, checked)
        yield "working", checked.working.lines(subject.code["units"])
        others: dict[str, float] = {}
        for each in sorted(subject.every_strength, key=lambda each: -each.utilisation):
            if each.name == checked.name and each.combination != checked.combination:
                others.setdefault(each.combination, each.utilisation)
        rows = [
            {"Other combinations": name, "Utilisation": words.utilisation(value)}
            for name, value in others.items()
        ]
        yield table(rows, _MOST_COMBINATIONS)


def _draw_years(found: Verdict, before: Verdict | None, ax: Any) -> None:
    panels = (
        ("beta", "β from today until that year", found.target_beta),
        ("annual_beta", "β in that year", found.target_annual_beta),
    )
    for axes, (name, label, target) in zip(ax, panels, strict=True):
        labelled_axes(axes, "Years from today", label)
        for each, style, legend in (
            (before, "--", "as it stands"),
            (found, "-", "after" if before else "the member"),
        ):
            if each and each.by_year:
                axes.plot(
                    each.by_year.years, getattr(each.by_year, name), f"k{style}o", markersize=3, label=legend
                )
        if target is not None:
            axes.axhline(target, color="#d55e00", linewidth=1, linestyle=":", label=f"target {target:.2f}")
        low, high = axes.get_ylim()
        margin = max(_LEAST_RANGE - (high - low), 0) / 2
        axes.set(ylim=(low - margin, high + margin), xlim=(0, None))
        axes.legend(fontsize=8)


def _reliability(found: Verdict, before: Verdict | None) -> Iterator[Block]:
    yield (
        "p",
        "The reliability index β stands for the chance of failure: 3 is about 1 in 740, and 4 about 1 in 32,000. Each "
        "simulated member has its own strengths and its own loads through time, "
        "and fails by overload or by accumulated "
        f"damage in any check. Its chance of having stood until today is {found.survival:.5f}. "
        "Each ± is the sampling error alone.",
    )
    rows = [
        {"Check": name, "β": words.beta_of(x).removeprefix("= "), "Chance": words.odds(x.pf)}
        for name, x in found.checks.items()
    ]
    yield table(
        [
            {
                "Check": "the whole member, in strength",
                "β": words.beta_of(found).removeprefix("= "),
                "Chance": words.odds(found.pf),
            },
            *rows,
        ]
    )
    if found.by_year and np.isfinite(found.by_year.annual_beta).all():
        yield picture(
            lambda ax: _draw_years(found, before, ax),
            "β of the whole member, given that it has stood until today.",
            2.5,
            2,
        )
    if len(found.reasons):
        yield "lead", "From the member that the code designs to this one:"
        yield table(
            {"Step": x["step"], "β": decimals(x["beta"]), "Change": decimals(x["change"])}
            for x in found.reasons.rows
        )
    if len(found.alternatives):
        yield "lead", "Under other models, which are as well founded:"
        yield table(
            {"Model": x["choice"], "β": decimals(x["beta"]), "Target": decimals(x["target_beta"])}
            | {"Verdict": "meets" if x["meets"] else "DOES NOT MEET"}
            for x in found.alternatives.rows
        )
    if (sag := found.checks.get("deflection")) and sag.by_year:
        yield "lead", "The chance of having exceeded the limit of deflection, since the member was new:"
        yield table(
            [
                {"Years from today": "Chance"}
                | {
                    f"{x['year']:g}": f"{100 * x['pf']:.2g}%" if x["pf"] > 1e-4 else "under 0.01%"
                    for x in sag.by_year.rows[:12]
                }
            ]
        )


def _for_the_checker(subject: WholeMember, found: Verdict, before: Verdict | None) -> list[Section]:
    drawn = picture(
        lambda ax: sketch.draw(subject, ax), sketch.caption(subject), 1.1 + 0.29 * sketch.rows_of(subject)
    )
    properties = member_inputs.section_properties(subject).lines(subject.code["units"])
    return [
        ("1. The member and its loads", [drawn, *member_inputs.inputs(subject)]),
        ("2. Assumptions", [("list", found.assumptions or ["None beyond those that are marked above."])]),
        ("3. Section and forces", [("working", properties), *member_inputs.forces(subject)]),
        ("4. The checks of the code", list(_checks(subject))),
        ("5. The models behind β", member_inputs.random_models(subject)),
        ("6. Reliability", list(_reliability(found, before))),
        ("7. Sources", [*member_inputs.sources_of_the_code(subject), *sections.data_used(found.job)]),
        ("8. The input file", job_file(found.job)),
    ]


def of_verdict(found: Verdict, capacities: Sequence[Capacity] | None, options: dict[str, Any]) -> Page:
    job, options = found.job, options | {"rng": found.seed, "beta_se": found.target_se}
    subject, unchanged = job._subject, change.before(job)
    if not isinstance(subject, WholeMember):
        raise TypeError(
            "a calculation sheet needs a job with a Member. For one stress, report the result of further_service"
        )
    before = assessing.assess(unchanged, explains=False, **options) if unchanged else None
    return Page(
        title=job.title or "Assessment of a timber member",
        head=head_of(job),
        banner=_banner(found),
        finding=[words.headline(found), *words.findings(found)],
        summary=list(
            _first_page(found, before, _usual_capacities(job, options) if capacities is None else capacities)
        ),
        sections=_for_the_checker(subject, found, before),
        limits=LIMITS,
    )
