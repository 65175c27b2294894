"""Every input of a job in words, with its source; and the forces and the random models that follow from them."""

import collections
from collections.abc import Iterator
from typing import Any

import numpy as np

import timberdol as td
from timberdol._basics import checks as check
from timberdol._basics import measures, units
from timberdol._basics.record import thawed
from timberdol._codes.load_models import load_model
from timberdol._codes.working import Kind, Working, figure, shown
from timberdol._jobs import assumptions, deflection, supply
from timberdol._jobs.whole import OWN_WEIGHT, WholeMember
from timberdol._members.placing import DIRECTIONS, direction_of, shape_of
from timberdol._model.load import LOAD_KINDS, Load
from timberdol.presets._damage_choices import damage_choices

from .page import Block, table

_ASSUMED = "assumed"
_SUPPORTS = {
    "simple": "simply supported",
    "cantilever": "cantilever",
    "two_spans": "continuous over two equal spans",
}
_DIRECTIONS = {
    "plan": "vertical, on plan",
    "slope": "vertical, on the slope",
    "normal": "normal to the surface",
}
_PROPERTIES = {
    "bending": "Strength in bending",
    "shear": "Strength in shear",
    "compression": "Strength in compression",
    "tension": "Strength in tension",
    "bearing": "Strength across the grain",
    "modulus": "Modulus of elasticity",
}
_LISTED_POINTS = 6
FORCES: dict[str, tuple[str, Kind]] = {
    "N": ("compression", "force"),
    "V": ("shear", "force"),
    "M_y": ("moment", "moment"),
    "M_z": ("moment_weak", "moment"),
    "R": ("reaction", "force"),
}


def in_words(value: Any, system: str | None = None) -> str:
    """A number, a distribution, a schedule or a process. With a `system` of units, it is a stress."""
    if isinstance(value, td.RandomDuration):
        return f"{in_words(value.distribution)}, in {value.time_unit}"
    if isinstance(value, td.Distribution):
        if units.is_duration(next(iter(value._given().values()))):
            return f"{type(value).__name__}, {', '.join(f'{k} {v}' for k, v in value._given().items())}"
        values = value.ppf((np.arange(20_000) + 0.5) / 20_000)
        mean, sd = getattr(value, "mean", values.mean()), getattr(value, "sd", values.std())
        size = shown(mean, "stress", system) if system else figure(mean)
        return (
            f"{type(value).__name__}, mean {size}, "
            f"{f'COV {sd / abs(mean):.2g}' if mean else f'standard deviation {sd:.3g}'}"
        )
    if isinstance(value, td.Schedule):
        again = f", repeated every {value.repeat}" if value.repeat else ""
        if len(value.points) > _LISTED_POINTS:
            return (
                f"{len(value.points):,} values from {min(value._medians()):.3g} "
                f"to {max(value._medians()):.3g}{again}"
            )
        points = "; ".join(f"{in_words(each)} at the age of {time}" for time, each in value.points.items())
        return f"{points} ({'in steps' if value.between == 'step' else 'linear between'}{again})"
    if isinstance(value, td.loads.Process | td.damage.DamageModel):
        given = {k: v for k, v in value._given().items() if k != "winters"}
        return f"{type(value).__name__}: {'; '.join(f'{k} {in_words(v)}'.replace('_', ' ') for k, v in given.items())}"
    if isinstance(value, tuple):
        return f"({', '.join(map(in_words, value))})"
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _row(item: str, value: Any, source: str) -> dict[str, Any]:
    return {"Input": item, "Value": value, "Source": source}


def _of_the_member(subject: WholeMember) -> Iterator[dict[str, Any]]:
    member, piece, system = subject.member, subject.rules.piece, subject.code["units"]
    given = member.source or "given"

    def source(name: str) -> str:
        return given if name in member._given() else _ASSUMED

    yield _row("Timber", subject.rules.grade or f"{subject.rules.product}, with its own properties", given)
    sides = " × ".join(shown(each, "length", system) for each in (piece.width, piece.depth))
    yield _row("Width × depth", sides + (f" ({member.section})" if member.section else ""), given)
    if member.span is None:
        yield _row("Length", member.length, given)
    else:
        yield _row("Span, on plan", member.span, given)
        yield _row("Supports", _SUPPORTS[member.support], source("support"))
        yield _row("Pitch", f"{figure(member.pitch)}°", source("pitch"))
    optional = {
        "spacing": "Spacing",
        "bearing_length": "Length of each support",
        "crack_factor": "Crack factor",
    }
    yield from (_row(words, getattr(member, k), given) for k, words in optional.items() if getattr(member, k))
    yield _row(
        "Unbraced length",
        member.unbraced_length or "braced against lateral-torsional buckling",
        source("unbraced_length"),
    )
    if member.unbraced_length_bottom:
        yield _row("Unbraced length of the bottom edge", member.unbraced_length_bottom, given)
    if "compression" in subject.names():
        for axis, length, name in zip(
            ("strong", "weak"), piece.buckling_lengths, ("buckling_length", "unbraced_length"), strict=True
        ):
            yield _row(
                f"Buckling length, {axis} axis",
                shown(length, "length", system) if length else "braced",
                source(name),
            )
    for kind, ratio in member._deflection_limits().items():
        yield _row(f"Limit of the {kind} deflection", f"L/{ratio:g}", given)
    yield _row("Load sharing", "yes" if member.load_sharing else "none", source("load_sharing"))


def _of_the_material(subject: WholeMember) -> Iterator[dict[str, Any]]:
    rules, system = subject.rules, subject.code["units"]
    for name, words in _PROPERTIES.items():
        if name in subject.properties or (name == "modulus" and subject.every_deflection):
            own, kind = (
                rules.value_of(name),
                "reference value" if subject.code["rules"] == "nds" else "characteristic",
            )
            yield _row(
                f"{words}, {'mean' if name == 'modulus' else kind}",
                shown(own.tabulated, "stress", system),
                own.source,
            )
    if len(subject.loads) > len(subject.job.loads):
        density, is_known = rules.density()
        source = "given" if rules.material.density else rules.grade if is_known else _ASSUMED
        yield _row(f"Density, for the {OWN_WEIGHT}", f"{figure(density)} kg/m³", source)
    else:
        yield _row(OWN_WEIGHT.capitalize(), "not added", "taken to be in the loads")


def _of_the_question(subject: WholeMember) -> Iterator[dict[str, Any]]:
    job = subject.job

    def source(name: str) -> str:
        return "given" if name in job._given() else _ASSUMED

    yield _row("Code", job.code["title"], "given")
    for key, value in job.code._choices.items():
        if key not in ("source", "title", "based_on"):
            yield _row(f"Choice of the code: {key}", check.brief(thawed(value)), job.code._entry(key).source)
    if job.code._choices.get("annex"):
        yield _row(
            "What that annex changes",
            "only γ_M of glulam and k_cr. The classes of duration stay as shown",
            "",
        )
    yield _row("Service class", job.service_class, source("service_class"))
    yield _row("Age", job.age or "new", source("age"))
    yield _row("Period from today", job._period, source("period"))
    if job.proof_load is not None:
        test = job.proof_load
        if not isinstance(test, str):
            test = ", ".join(
                f"{x}{'' if isinstance(x, str) else ' times the load'} placed as {name}"
                for name, x in test.items()
            )
        yield _row("Proof load, on top of the permanent loads", f"{test}, for {job.proof_duration}", "given")
    further = {
        "strength_factor": "Factor on the strength",
        "rate_factor": "Factor on the rate of damage and creep",
        "time_of_year": "Start, after 1 August",
        "target_beta": "Target β for the period",
        "target_annual_beta": "Target β for each year",
        "target_deflection_beta": "Target β for deflection",
    }
    yield from (
        _row(words, in_words(getattr(job, k)), "given") for k, words in further.items() if k in job._given()
    )


def _load_row(subject: WholeMember, load: Load) -> dict[str, Any]:
    member, terms = subject.member, []
    if load.value is not None and member.pitch:
        terms.append(_DIRECTIONS[direction_of(load)] + ("" if load.direction else f" ({_ASSUMED})"))
    terms += (
        [f"at {load.at}"]
        if load.at
        else [f"from {load.between[0]} to {load.between[1]}"]
        if load.between
        else []
    )
    terms += [f"case {load.case}"] if load.case else []
    if when := assumptions.when(load, subject.job._age):
        terms.append(f"times {in_words(load.schedule)}" if when == "by its schedule" else when)
    action = str(load.action)
    for variable in subject.variables():
        if variable.action == load.action and variable.use in (None, load.use or "residential"):
            use = f", {variable.use}{'' if load.use else f' ({_ASSUMED})'}" if variable.use else ""
            action = f"{load.action}{use}: {subject.rules.duration_in_words(variable)}"
    source = load.source or "given"
    if load._is_supplied("forces") or load._is_supplied("value"):
        source = load.source or (
            "the table of forces" if load.forces else "the 50-year load of its record or process"
        )
    value = load.value or "; ".join(f"{k} {v}" for k, v in (load.forces or {}).items() if isinstance(v, str))
    return {
        "Load": load.name,
        "Action": action,
        "Value": value or "see the forces",
        "Where and when": "; ".join(terms),
        "Source": source,
    }


def inputs(subject: WholeMember) -> list[Block]:
    rows = [*_of_the_question(subject), *_of_the_member(subject), *_of_the_material(subject)]
    return [
        table(rows, len(rows)),
        table([_load_row(subject, load) for load in subject.job.loads], len(subject.loads)),
    ]


def section_properties(subject: WholeMember) -> Working:
    piece, w = subject.rules.piece, Working()
    w.add("b", piece.width, "length", remark="width")
    w.add("h", piece.depth, "length", remark="depth")
    w.add("A", piece.area, "area", "{b} × {h}", "area")
    w.add("W_y", piece.modulus_strong, "section modulus", "{b} × {h}² / 6", "section modulus")
    w.add("I_y", piece.inertia, "inertia", "{b} × {h}³ / 12", "second moment of area")
    return w


def _across(subject: WholeMember, load: Load, size: float, is_point: bool) -> str:
    """How the stated value becomes a load across the member."""
    member, system = subject.member, subject.code["units"]
    value, power = measures.measure("value", load.value, *LOAD_KINDS), DIRECTIONS[direction_of(load)]
    terms = [shown(value.value, value.kind, system)]  # type: ignore[arg-type]
    if (shape := shape_of(load, member, subject.rules)) != 1:
        terms.append(
            f"{figure(shape)} ({'given shape' if load.shape is not None else subject.code._entry('snow_shape').clause})"
        )
    terms += [str(member.spacing)] if value.kind == "pressure" else []
    if member.pitch and power:
        terms.append(f"cos{'²' if power == 2 and not is_point else ''} {figure(member.pitch)}°")
    result = shown(size, "force" if is_point else "line load", system)
    return f"{' × '.join(terms)} = {result}" if len(terms) > 1 else result


def forces(subject: WholeMember) -> list[Block]:
    system, rows = subject.code["units"], []
    used = {k: v for k, v in FORCES.items() if subject.placed.matrix(v[0]).any()}
    for load in subject.loads:
        parts = [part for part in subject.placed.parts if part.load.name == load.name]
        row = {"Load": load.name}
        if subject.placed.layout:
            loading = parts[0].loading
            row["Across the member"] = (
                _across(subject, load, loading.size, loading.start == loading.end) if loading else ""
            )
        for symbol, (name, kind) in used.items():
            effects = np.array([getattr(part.effects, name) for part in parts])
            ends = dict.fromkeys((effects.clip(0).sum(axis=0).max(), effects.clip(max=0).sum(axis=0).min()))
            least = 1e-6 * np.abs(effects).max()
            row[symbol] = " / ".join(shown(each, kind, system) for each in ends if abs(each) > least) or "0"
        rows.append(row)
    text = (
        "The largest and the least characteristic forces of each load. Sagging and "
        "compression are positive, and R is a reaction."
    )
    if subject.member.support == "two_spans":
        text += " A variable load lies on the spans where it does most harm."
    return [("lead", text), table(rows, len(rows))]


def _damage_row(subject: WholeMember) -> dict[str, Any]:
    model, source = subject.damage, "given" if "damage" in subject.job._given() else _ASSUMED
    if model is None:
        return {"Variable": "Duration of load", "Model": "left out", "Source": source}
    name = next((name for name, each in damage_choices().items() if each == model), in_words(model))
    if not model._stress_unit:
        lasting = ", ".join(
            f"{model.median().stress_ratio(time):.0%} for {time}" for time in ("1 w", "6 mo", "50 y")
        )
        name += f". A median piece bears, of its short-term strength, {lasting}"
    return {
        "Variable": "Duration of load",
        "Model": name,
        "Source": source + ("; Sørensen et al. (2002)" if "spruce" in name else ""),
    }


def _load_model_row(subject: WholeMember, load: Load) -> dict[str, Any]:
    code = subject.code
    if load not in subject.job.loads:
        words, source = load_model(code, "permanent", OWN_WEIGHT).words, code._entry("permanent_load").source
    elif load.data is not None:
        station = subject.station(load)
        words, source = (
            f"the station's {station['winters']} winters, under an annual maximum in kPa that "
            f"is {in_words(station['process'].annual_max)}",
            "the record",
        )
    elif load._is_supplied("process"):
        words, source = supply.model_of(load, code).words, code._entry("variable_loads").source
    else:
        words, source = in_words(load.process), "given"
    if load.uncertainty is not None:
        words += f"; times a model uncertainty that is {in_words(load.uncertainty)}"
    return {
        "Variable": f"Load {load.name}" + ("" if load.process.unit else ", over its value"),
        "Model": words,
        "Source": source,
    }


def random_models(subject: WholeMember) -> list[Block]:
    code, rules, rows = subject.code, subject.rules, []
    for name, own in subject.properties.items():
        scatter = code._entry("other_cov" if name in code["other_cov"] else "bending_cov").source
        source = (
            rules.value_of(name).source
            if rules.value_of(name).tested
            else "given"
            if rules.material.cov
            else scatter
        )
        rows.append({"Variable": _PROPERTIES[name], "Model": in_words(own, code["units"]), "Source": source})
    if len(subject.properties) > 1:
        given = subject.member.material.correlation
        source = "given" if given else code._entry("other_cov").source
        rows.append(
            {
                "Variable": "Correlation of those",
                "Model": in_words(given) if given else "the JCSS matrix",
                "Source": source,
            }
        )
    for name, words in {"resistance": "resistance", "load_effect": "load effect"}.items():
        if own := subject.model_uncertainty(name):
            rows.append(
                {
                    "Variable": f"Uncertainty of the {words}",
                    "Model": in_words(own),
                    "Source": code._entry("model_cov").source,
                }
            )
    rows += [*(_load_model_row(subject, load) for load in subject.loads), _damage_row(subject)]
    if "final" in subject.member._deflection_limits():
        curve = deflection.law_of(subject)
        factors = ", ".join(
            f"{curve.creep_factor(time):.2f} after {time}" for time in ("6 mo", "10 y", "50 y")
        )
        source = f"fitted through the creep factors of {code._entry('creep_factors').source}"
        source = "given" if subject.job.creep else source
        rows.append(
            {
                "Variable": "Creep",
                "Model": f"a Kelvin chain with a creep factor of {factors}",
                "Source": source,
            }
        )
    sources = list(dict.fromkeys(row["Source"] for row in rows if len(row["Source"]) > 40))
    keyed = [
        row | ({"Source": f"[{sources.index(row['Source']) + 1}]"} if row["Source"] in sources else {})
        for row in rows
    ]
    return [table(keyed, len(rows)), *(("p", f"[{k + 1}] {each}.") for k, each in enumerate(sources))]


def sources_of_the_code(subject: WholeMember) -> list[Block]:
    clauses = collections.defaultdict[str, dict[str, None]](dict)
    for key, entry in subject.code._entries.items():
        is_used = subject.code["rules"] != "nds" or not entry.clause.startswith("EN 1990")
        if entry.clause and entry.source and is_used and not key.endswith("_grades"):
            clauses[entry.source][entry.clause] = None
    text = (
        "The standards themselves were not at hand. Compare the factors in the "
        "checks with your copy and its national annex."
    )
    return [
        ("lead", text),
        table({"Source": source, "Of the values in": "; ".join(own)} for source, own in clauses.items()),
    ]
