"""A verdict in plain words."""

import math
import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING

from timberdol._basics import normal, units
from timberdol._basics.result import SAMPLING_ERROR
from timberdol._basics.table import Table
from timberdol._codes.load_models import design_life
from timberdol._members.member import Member

if TYPE_CHECKING:
    from .verdict import CheckResult, Verdict

#: A step that changes β by less than this is not named as a reason.
_SLIGHT = 0.03
#: A worst year that lies so far under the yearly average of the code's new member is worth a word.
_RISKIER = 0.1
_WIDTH = 110


def odds(pf: float) -> str:
    if pf <= 0:
        return "too small to be seen"
    if pf < 1e-9:
        return "under 1 in a billion"
    return f"about 1 in {float(f'{1 / pf:.2g}'):,.0f}" if pf < 0.1 else f"about {pf:.0%}"


def beta_of(found: "Verdict | CheckResult") -> str:
    if found.one_sided:
        return f"{'>' if found.pf < 0.5 else '<'} {found.beta:.2f}"
    return f"= {found.beta:.2f} ± {math.ceil(100 * found.beta_se - 1e-9) / 100:.2f}"


def has_the_codes_target(found: "Verdict") -> bool:
    return found.target_beta is not None and found.job.target_beta is None


def headline(found: "Verdict") -> str:
    if found.meets is None:
        return "There is no verdict on the member."
    subject = (
        "The member"
        if isinstance(found.job.member, Member)
        else f"In {found.governing} alone, the member"
        if found.utilisation
        else "The member"
    )
    verdict = f"{subject} {'meets' if found.meets else 'does not meet'} its target of reliability"
    return f"{verdict}, but it is too close to call." if found.is_close else f"{verdict}."


def _code_life(found: "Verdict") -> str:
    return design_life(found.job.code) if found.job._age else found.job._period


def _against_targets(found: "Verdict") -> Iterator[str]:
    job = found.job
    reached = f"β {beta_of(found)} over {'the next ' if job._age else ''}{job._period}"
    if has_the_codes_target(found):
        yield (
            f"{reached}, against a target of {found.target_beta:.2f}. That is the β which this code gives, over "
            f"{_code_life(found)}, to a new member like this one that just passes its check."
        )
    else:
        yield (
            f"{reached}."
            if found.target_beta is None
            else f"{reached}, against the given target of {found.target_beta:g}."
        )
    if found.annual_beta is not None:
        against = (
            ""
            if found.target_annual_beta is None
            else f", against the given target of {found.target_annual_beta:g}"
        )
        yield f"In its worst year β = {found.annual_beta:.2f}{against}."
    elif found.target_annual_beta is not None:
        yield f"The annual target gets no verdict, because a β for {job._period} leaves out the rest of the year."
    elif found.target_beta is None:
        yield "No target was given."


def _yearly_risk(found: "Verdict") -> Iterator[str]:
    if not (found.meets and has_the_codes_target(found) and found.job._age and found.target_beta):
        return
    years = units.hours("design_life", _code_life(found)) / units.YEAR
    usual = normal.beta_of(
        -math.expm1(math.log1p(-0.5 * math.erfc(found.target_beta / math.sqrt(2))) / years)
    )
    if (found.annual_beta or found.beta) < usual - _RISKIER:
        yield (
            "It meets the target through its short period. Each year is riskier "
            "than those of the new member, whose annual "
            f"β is {usual:.2f}. Where lives are at risk, give a target_annual_beta too."
        )


def _models_that_matter(found: "Verdict") -> Iterator[str]:
    others = [
        row["choice"]
        for row in found.alternatives.rows
        if found.meets is not None and row["meets"] != found.meets
    ]
    if others:
        outcome = "would not meet" if found.meets else "would meet"
        yield (
            f"The verdict hangs on a choice of model: with {' or with '.join(others)}, "
            f"the member {outcome} its target."
        )


def by_the_code(found: "Verdict") -> Iterator[str]:
    checked = {
        name: each.utilisation
        for name, each in found.checks.items()
        if name != "deflection" and each.utilisation
    }
    if found.utilisation is None:
        return
    name = max(checked, key=checked.__getitem__) if found.utilisation in checked.values() else "another check"
    outcome = "passes" if found.utilisation <= 1 else "FAILS"
    yield f"It {outcome} the code's own check, with a utilisation of {utilisation(found.utilisation)} in {name}."
    if steps := found.reasons.rows:
        changes = sorted(
            (row for row in steps[1:] if abs(row["change"]) >= _SLIGHT), key=lambda row: -abs(row["change"])
        )
        text = f"β and the check disagree. The code gives {steps[0]['step']} a β of {steps[0]['beta']:.2f}"
        text += (
            ""
            if has_the_codes_target(found)
            else ", and the given target asks for " + ("less" if found.meets else "more")
        )
        listed = "; ".join(f"{row['change']:+.2f} for {row['step']}" for row in changes)
        yield f"{text}. What changes that here: {listed}." if changes else f"{text}."


def utilisation(value: float) -> str:
    """One that fails is never rounded to 1.00."""
    return f"{value:.3f}" if 1 < value < 1.005 else f"{value:.2f}"


def on_the_safe_side(
    value: float | None, unit: str, error: float | None = None, *, is_least: bool = False
) -> str:
    """A capacity to three digits."""
    if not value:
        return "no value within the rules serves" if value is None else "nothing"
    step = 10.0 ** (math.floor(math.log10(abs(value))) - 2)
    safe = math.copysign((math.ceil if is_least else math.floor)(round(abs(value) / step, 6)) * step, value)
    return (
        f"{safe:.6g}{f' ± {max(error, step):.2g}' if error else ''} {unit or 'times the forces in the job'}"
    )


def of_deflection(found: "Verdict") -> Iterator[str]:
    if own := found.checks.get("deflection"):
        whose = (
            " for a new member that just keeps the limit" if found.job.target_deflection_beta is None else ""
        )
        yield (
            f"Deflection stands apart, and {'meets' if own.meets else 'DOES NOT MEET'} "
            "its own target. Its utilisation by the "
            f"code is {utilisation(own.utilisation or 0)}. The chance of exceeding "
            "the limit by the end of the period is "
            f"{odds(own.pf)}: β {beta_of(own)}, against {own.target_beta:.2f}{whose}."
        )


def findings(found: "Verdict") -> list[str]:
    """What follows the headline."""
    given = ", given that it has stood until today" if found.job._age else ""
    lines = [*_models_that_matter(found), *_against_targets(found), *_yearly_risk(found)]
    lines.append(
        f"The chance that it fails in that period is {odds(found.pf)}{given}. The "
        f"check that governs β is {found.governing}."
    )
    if found.proof_pf is not None:
        lines.append(
            "All this holds only after it has passed the proof test. The chance that "
            f"the test breaks it is {odds(found.proof_pf)}."
        )
    lines += [*by_the_code(found), *of_deflection(found)]
    if not found.converged:
        lines.append(
            "The computation did not reach the accuracy that was asked for, so these figures are rough."
        )
    return lines


def checks_table(found: "Verdict") -> Table:
    return Table._of(
        {"check": name, "β": beta_of(each).removeprefix("= ")}
        | {
            "utilisation": utilisation(each.utilisation) if each.utilisation else "",
            "combination": each.combination or "",
        }
        for name, each in found.checks.items()
    )


def wrapped(text: str, bullet: str = "") -> str:
    return textwrap.fill(
        text, _WIDTH, initial_indent=bullet, subsequent_indent=" " * len(bullet), break_on_hyphens=False
    )


def whole_text(found: "Verdict") -> str:
    lists = {"Not checked:": found.not_checked, "Assumed:": found.assumptions, "Take care:": found.doubts}
    blocks = ["\n".join(map(wrapped, [headline(found), *findings(found)])), str(checks_table(found))]
    blocks += [
        "\n".join([title, *(wrapped(each, "  - ") for each in lines)])
        for title, lines in lists.items()
        if lines
    ]
    return "\n\n".join([*blocks, SAMPLING_ERROR])
