"""The sections of the report on a scenario."""

import collections
import inspect
from collections.abc import Iterator
from typing import Any

import numpy as np

import timberdol as td
from timberdol._basics import units
from timberdol._basics.result import with_error
from timberdol._jobs.one_stress import OneStress

from .page import Section, picture, table

_SHOWN_DAYS, _SHOWN_PARAMETERS = 8, 6


def _source(job: td.Job, part: str) -> str:
    if part in job.sources.fits:
        return "Fitted to the data below"
    if part == "strength" and isinstance(job.member, td.Beam) and isinstance(job.member.strength, str):
        return f"The class {job.member.strength}, with the scatter of the JCSS model code"
    name = job.sources.presets.get(part) or job.sources.presets.get("preset")
    return (
        f"Preset {name}: {inspect.cleandoc(getattr(td.presets, name).__doc__).splitlines()[0].removeprefix('Return ')}"
        if name
        else "As given"
    )


def _in_words(value: Any) -> str:
    if isinstance(value, td.Lognormal) and "mu" in value._given():
        value = td.Lognormal(mean=value.mean, cov=value.cov)
    return " ".join(repr(value).split())


def inputs(found: Any, job: td.Job) -> Section:
    scenario = found.scenario
    member, beam = (
        getattr(scenario, "scenario", scenario),
        job.member if isinstance(job.member, td.Beam) else None,
    )
    unit = member.stress_unit or "relative"
    parts = [("strength", member.strength, unit), ("damage", member.damage, "as stated")]
    rows = [
        {"Part": name, "Value": _in_words(value), "Unit": unit, "Source": _source(job, name)}
        for name, value, unit in parts
    ]
    for load in job.loads if beam else member.loads:
        given = {
            k: "the record's winters" if k == "winters" else v
            for k, v in load.process._given().items()
            if k != "unit"
        }
        terms = [
            f"{k}={_in_words(v)}" for k, v in (given | load._given()).items() if k not in ("name", "process")
        ]
        unit = load.process.unit or (
            beam.load_unit
            if beam
            else "kPa"
            if load.name in job.sources.fits
            else "that of its nominal value or weight"
        )
        value = " ".join(f"{type(load.process).__name__}: {', '.join(terms)}".split())
        rows.append(
            {"Part": f"load {load.name}", "Value": value, "Unit": unit, "Source": _source(job, load.name)}
        )
    others = {
        k: v
        for k, v in (member._given() | scenario._given()).items()
        if k not in ("strength", "damage", "loads", "scenario", "built", "stress_unit")
    }
    if isinstance(found, td.assess.Assessment):
        others["age"] = found.age or f"{found._service.past_hours / units.YEAR:.4g} y"
        others |= {"proof test": found._service.test_in_words()} if found.proof_load else {}
    rows += [
        {"Part": k.replace("_", " "), "Value": str(v), "Unit": "", "Source": ""}
        for k, v in ({"period": member.period} | others).items()
    ]
    blocks = [table(rows)]
    if beam and isinstance(job._subject, OneStress):
        title, checked = job._subject.check_in_words(), job._subject.utilisations
        blocks = [
            ("pre", str(beam)),
            *blocks,
            ("p", title),
            table(checked.rows[:4]),
        ]
    return "Inputs", blocks


def data_used(job: td.Job) -> Iterator[tuple[str, Any]]:
    for name, fitted in job.sources.fits.items():
        yield "h3", name
        if record := getattr(fitted, "record", None):
            yield "pre", str(record)
            winters = collections.defaultdict(list)
            for winter, reason in record.unusable.items():
                winters[reason.partition(":")[0]].append(str(winter))
            yield table([{"Winters set aside": ", ".join(v), "Reason": k} for k, v in winters.items()])
            yield table(sorted(record.set_aside.rows, key=lambda row: -row["largest"]), _SHOWN_DAYS)
            yield picture(
                lambda ax, f=fitted: td.plot.return_levels(f, ax=ax),
                "The ground snow load in kPa, by return period.",
            )
        yield "pre", str(fitted)
    yield table([{"File": name, "SHA-256": checksum} for name, checksum in job.sources.files.items()])
    if not job.sources.files:
        yield "p", "No data file was read."


def what_decides(member: Any, question: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    scope = ""
    if isinstance(member, td.System):
        member, scope = member.scenario, " It is for one member alone."
    try:
        found = td.studies.sensitivity(member, parameters=[], **question)
        changes = (
            td.studies.sensitivity(member, histories=1024, **question) if "target_beta" in question else None
        )
    except ValueError as error:
        yield "p", f"The importances could not be found: {error}."
        return
    if changes:
        rows = sorted(changes.parameters.rows, key=lambda row: -abs(row["factor_change"]))[:_SHOWN_PARAMETERS]
        yield (
            "p",
            f"k_mod changes most with “{rows[0]['parameter']}”. These are the changes for a rise of 1%:",
        )
        yield table(
            [
                {"Parameter": row["parameter"], "Value": row["value"]}
                | {"Change of k_mod": with_error(row["factor_change"], row["factor_change_se"])}
                for row in rows
            ]
        )
    first = found.variables.rows[0]
    yield (
        "p",
        f"The random variable that matters most to β is “{first['variable']}”, with {first['importance']:.0%} of "
        f"the importance.{scope}",
    )
    yield picture(
        lambda ax: td.plot.sensitivity(found, ax=ax),
        "The weight α of each random variable among the failures.",
    )


def how_sure(found: Any, error: float) -> Iterator[tuple[str, Any]]:
    yield (
        "p",
        f"The sampling error of the computation is ±{max(error, 1e-4):.4f}. It is the least of the errors.",
    )
    if found is None:
        yield "p", "No input was fitted to data here, so the doubt in the inputs is not counted."
    else:
        yield "p", "The doubt that the data leave is found from draws of the fits."
        yield "pre", str(found)
        yield picture(lambda ax: td.plot.uncertainty(found, ax=ax), "The result for each draw of the fits.")


def beta_phi(found: td.Calibration, options: dict[str, Any], ax: Any = None) -> Any:
    """Draw the two curves that a calibration cuts."""
    low, high = sorted((found.phi_long_term, found.phi_overload))
    phis, states = np.linspace(0.75 * low, 1.2 * high, 12), dict.fromkeys(("overload", found.limit_state))
    curves = [
        td.reliability(found.scenario, phis, limit_state=state, beta_se=0.02, rng=found.seed, **options)
        for state in states
    ]
    return td.plot.beta_phi(curves, calibration=found, ax=ax)
