"""The report on a laboratory's tests of a product."""

import math
from collections.abc import Iterator

import timberdol as td
from timberdol._basics.table import Table
from timberdol.fit import CreepFit, DamageFit, ProductFit

from . import page
from .page import Block, Page, Section, decimals, picture, table

_HOW = (
    "Each k_mod is calibrated to β = 3.8 in 50 years, for a timber member of "
    "the Eurocode's background with half its load "
    "variable, and cannot pass 1. Beside it stands the stress ratio that a piece "
    "bears for the longest time of the class. "
    "That is the simpler rule. It leaves out the permanent load under a short one."
)
_LIMITS = [
    page.OF_DAMAGE_MODELS,
    "The factors hold for the climate of the tests, and for the kind of stress that was tested.",
    "No standard's limits were seen, and no compliance with ASTM D6815, EN 1156 or ISO 24322 is claimed.",
]
_SIGNATURES: Section = "", [("signatures", ["Tested by", "Checked by"])]


def _down(bound: float) -> str:
    return decimals(math.floor(100 * bound) / 100)


def _factors(factors: Table) -> Block:
    is_bound = factors.rows[0]["k_mod"] is None
    return table(
        {"Class": x["class"], "Load": x["load"]}
        | (
            {"k_mod at least": _down(x["low"])}
            if is_bound
            else {"k_mod": f"{x['k_mod']:.2f} ({x['low']:.2f} to {x['high']:.2f})"}
        )
        | {"EN 1995": decimals(x["en1995"]), "Longest time": x["time"]}
        | ({} if is_bound else {"Stress ratio borne": decimals(x["held"])})
        | {"Stress ratio at least": _down(x["held_low"])}
        for x in factors.rows
    )


def _of_creep(creep: CreepFit) -> Iterator[Section]:
    rows = (
        {
            "Class": x["class"],
            "After": x["after"],
            "Creep factor": decimals(x["creep"]),
            "Interval": f"{x['low']:.2f} to {x['high']:.2f}",
        }
        for x in creep.classes.rows
    )
    drawn = picture(
        lambda ax: td.plot.creep(creep, ax=ax), "The specimens' creep, and the law beyond the tests."
    )
    yield (
        "Creep and k_def",
        [
            table(rows),
            drawn,
            ("list", [*creep._sentences()[1:], *creep._notes]),
            table(creep.specimens.rows),
        ],
    )


def _sections(found: ProductFit) -> Iterator[Section]:
    if len(found.factors):
        yield "k_mod by class of duration", [_factors(found.factors), ("p", _HOW)]
    if found.creep:
        yield from _of_creep(found.creep)
    if found.plan:
        yield "What a pass of the planned test would show", [_factors(found.factors_after_pass), ("p", _HOW)]
    drawn = picture(
        lambda ax: td.plot.probability(found.strength, ax=ax),
        "The short-term strengths and their distribution.",
    )
    yield (
        "Short-term strength",
        [("pre", str(found.characteristic_value)), ("pre", str(found.strength)), drawn],
    )
    if isinstance(fit := found.damage, DamageFit):
        drawn = picture(
            lambda ax: td.plot.time_to_failure(fit.model, tests=fit, ax=ax),
            "The tests under constant load, by equal rank.",
        )
        yield "Creep rupture", [("pre", str(fit.tests)), ("pre", str(fit)), drawn]
    elif fit or found.tests:
        yield "Creep rupture", [("pre", str(fit or found.tests))]


def of_product(found: ProductFit) -> Page:
    factors, value = list(found._of_factors()), found.characteristic_value.value
    creep = found.creep._sentences()[:2] if found.creep else []
    return Page(
        title="Duration of load and creep of a product",
        finding=[
            *factors,
            *creep,
            *found._of_plan(),
            f"The characteristic short-term strength is {value:.4g}, in the unit of the tests.",
        ],
        sections=[*_sections(found), _SIGNATURES],
        limits=_LIMITS,
    )


def of_creep(found: CreepFit) -> Page:
    return Page("Creep of a product", found._sentences()[:2], [*_of_creep(found), _SIGNATURES], _LIMITS[1:])
