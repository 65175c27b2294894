"""The report on many members."""

from typing import Any

from timberdol._basics.table import Table
from timberdol._jobs import assumptions, words
from timberdol._jobs.job import Job
from timberdol._jobs.parts import KEYS
from timberdol._jobs.ranking import FIGURES, FURTHER
from timberdol._jobs.whole import WholeMember
from timberdol._model.service import Service
from timberdol.plot._style import labelled_axes

from . import member_inputs, sheet
from .page import Outcome, Page, Section, decimals, picture, sentence, table

_FIRST = 10
_VERDICTS = {True: "meets", False: "DOES NOT", None: "none"}


def _row(rank: int, row: dict[str, Any]) -> dict[str, Any]:
    own = {name: each for name, each in row.items() if name not in (*FIGURES, *FURTHER)}
    keys = [name for name in own if name.partition(".")[0] in KEYS and name not in ("member", "title")]
    values = (
        f"{name.removeprefix('member.').removeprefix('loads.')} {own[name]}"
        for name in keys
        if own[name] is not None
    )
    given = {name: each for name, each in own.items() if name not in keys} | {
        "Its own values": "; ".join(values)
    }
    shown = (
        {"Rank": rank}
        | given
        | {
            "Verdict": _VERDICTS[row["meets"]]
            + (", too close to call" if "too close" in (row.get("notes") or "") else ""),
            "β": decimals(row["beta"]),
        }
    )
    shown["Target"] = decimals(row["target_beta"])
    if "target_annual_beta" in row:
        shown |= {
            "Annual β": decimals(row.get("annual_beta")),
            "Its target": decimals(row["target_annual_beta"]),
        }
    for name, title in {"utilisation": "Utilisation", "deflection": "Deflection"}.items():
        shown |= {title: words.utilisation(row[name]) if row[name] else ""} if name in row else {}
    shown["Governs"] = row["governing"]
    for name in ("code", "reliability") if "capacity_unit" in row else ():
        shown[f"Capacity by {name}"] = words.on_the_safe_side(
            row.get(f"capacity_by_{name}"),
            row["capacity_unit"],
            is_least=row["capacity_unit"] in ("mm", "in"),
        )
    return shown


def _draw(rows: list[dict[str, Any]], ax: Any) -> None:
    labelled_axes(ax, "Utilisation by the code (–)", "β over the period (–)")
    for meets, marker, label in (
        (True, "o", "meets"),
        (False, "x", "does not meet"),
        (None, "s", "no verdict"),
    ):
        if points := [
            (x["utilisation"], x["beta"]) for x in rows if x["meets"] is meets and x["utilisation"]
        ]:
            ax.plot(
                *zip(*points, strict=True), marker, color="black", markersize=4, fillstyle="none", label=label
            )
    ax.axvline(1, color="0.4", linewidth=0.8)
    ax.legend()


def of_ranking(found: Table, job: Job) -> Page:
    rows, errors = [x for x in found.rows if not x["error"]], [x["error"] for x in found.rows if x["error"]]
    failing, subject = sum(row["meets"] is False for row in rows), job._subject
    unjudged = len(errors) + sum(row["meets"] is None for row in rows)
    outcome: Outcome = "fail" if failing else "open" if unjudged else "pass"
    banner = (
        f"{failing} OF {len(rows)} DO NOT MEET THE TARGET"
        if failing
        else f"{len(rows) + len(errors) - unjudged} OF {len(rows)} MEET THE TARGET"
    )
    finding = [
        f"{len(rows):,} members are ranked by how far β lies under its target, with the worst first.",
        f"Members that fail the code's own check of strength: {sum((x['utilisation'] or 0) > 1 for x in rows):,}.",
        "A ranking says where to look first. Write the calculation sheet of a member before you act on it.",
    ]
    finding += (
        [f"Rows that could not be assessed: {len(errors):,}. They follow the ranking."] if errors else []
    )
    listed = [_row(k + 1, row) for k, row in enumerate(rows)]
    parts: list[Section] = [("The ranking", [table(listed, len(listed))])]
    if any(row["utilisation"] for row in rows):
        parts[0][1].insert(
            0, picture(lambda ax: _draw(rows, ax), "Each member's β against its utilisation.", 2.8)
        )
    parts += [("Rows that could not be assessed", [("list", errors)])] if errors else []
    if remarks := [f"{row['row']}: {sentence(row['notes'])}" for row in rows if row.get("notes")]:
        parts.append(("Remarks", [("list", remarks)]))
    if isinstance(subject, WholeMember):
        assumed = assumptions.of(subject, Service(subject.structure(subject.names())))
        lead = "lead", "A member has these inputs, but for those that its row gives."
        parts += [("The template", [lead, *member_inputs.inputs(subject), ("list", assumed)])]
        parts += [("The models behind β, for the template", member_inputs.random_models(subject))]
    return Page(
        title=job.title or "Ranking of timber members",
        head=sheet.head_of(job),
        banner=(outcome, banner),
        finding=finding,
        summary=[
            ("The worst", [table(listed[:_FIRST])]),
            ("Not checked, in the template", [("p", sentence("; ".join(subject.not_checked())))]),
            sheet.signatures(job),
        ],
        sections=[*parts, ("The input file", sheet.job_file(job))],
        limits=sheet.LIMITS,
    )
