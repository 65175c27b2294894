"""One page that an engineer can hand on."""

import base64
import dataclasses
import importlib.resources
import inspect
import io
import re
from collections.abc import Callable, Iterator
from typing import Any, cast

import numpy as np

import timberdol as td
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.origin import Origin
from timberdol._basics.result import cell_text
from timberdol._basics.writing import FilePath, check_ending, write_atomically

from .findings import of_assessment, of_calibration

_DRAWS, _SHOWN_ROWS = 100, 40
_LONG_NUMBER = re.compile(r"(?<=[=-])\d+\.\d{8,}")
#: A heading, and its blocks. Each is a kind of block, as the template names it, and its content.
Section = tuple[str, list[tuple[str, Any]]]


def _picture(draw: Callable[..., Any], caption: str) -> tuple[str, Any]:
    figure, image = (
        check.extra("matplotlib.figure", "report").Figure(figsize=(6.2, 3.2), layout="constrained"),
        io.BytesIO(),
    )
    draw(ax=figure.subplots())
    figure.savefig(image, format="svg", metadata={"Date": None})
    return "figure", {"svg": base64.b64encode(image.getvalue()).decode(), "caption": caption}


def _table(rows: list[dict[str, Any]]) -> tuple[str, Any]:
    cells = [
        [_LONG_NUMBER.sub(lambda found: f"{float(found[0]):.4g}", cell_text(value)) for value in row.values()]
        for row in rows[:_SHOWN_ROWS]
    ]
    return "table", {"header": list(rows[0]) if rows else [], "rows": cells, "more": len(rows) - len(cells)}


def _source(origin: Origin, part: str) -> str:
    if part in origin.fits:
        return "Fitted to the data below"
    if part == "strength" and origin.beam and isinstance(origin.beam.strength, str):
        return f"The class {origin.beam.strength}, with the scatter of the JCSS model code"
    name = origin.presets.get(part) or origin.presets.get("preset")
    return (
        f"Preset {name}: {inspect.cleandoc(getattr(td.presets, name).__doc__).splitlines()[0]}"
        if name
        else "As given"
    )


def _inputs(scenario: Any, origin: Origin) -> Section:
    member, beam = getattr(scenario, "scenario", scenario), origin.beam
    unit = member.stress_unit or "relative"
    parts = [("strength", member.strength, unit), ("damage", member.damage, "as stated")]
    rows = [
        {"Part": name, "Value": " ".join(repr(value).split()), "Unit": unit, "Source": _source(origin, name)}
        for name, value, unit in parts
    ]
    for load in origin.area_loads or member.loads:
        given = {k: "the record's winters" if k == "winters" else v for k, v in load.process._given().items()}
        terms = [f"{k}={v!r}" for k, v in (given | load._given()).items() if k not in ("name", "process")]
        unit = (
            beam.load_unit
            if beam
            else "kPa"
            if load.name in origin.fits
            else "that of its nominal value or weight"
        )
        value = " ".join(f"{type(load.process).__name__}: {', '.join(terms)}".split())
        rows.append(
            {"Part": f"load {load.name}", "Value": value, "Unit": unit, "Source": _source(origin, load.name)}
        )
    others = {
        k: v
        for k, v in (member._given() | scenario._given()).items()
        if k not in ("strength", "damage", "loads", "scenario", "built", "stress_unit")
    }
    rows += [
        {"Part": k.replace("_", " "), "Value": str(v), "Unit": "", "Source": ""}
        for k, v in ({"period": member.period} | others).items()
    ]
    blocks = [_table(rows)]
    if beam:
        check_rows = beam.utilisation(origin.area_loads).rows[:4]
        blocks = [
            ("pre", str(beam)),
            *blocks,
            ("p", "The ordinary check of EN 1995-1-1, for comparison:"),
            _table(check_rows),
        ]
    return "Inputs", blocks


def _data(origin: Origin) -> Iterator[tuple[str, Any]]:
    for name, fitted in origin.fits.items():
        yield "h3", name
        if record := getattr(fitted, "record", None):
            yield "pre", str(record)
            yield _table([{"Winter set aside": k, "Reason": v} for k, v in record.unusable.items()])
            yield _table(record.set_aside.rows)
            yield _picture(
                lambda ax, f=fitted: td.plot.return_levels(f, ax=ax),
                "The ground snow load in kPa, by return period.",
            )
        yield "pre", str(fitted)
    yield _table([{"File": name, "SHA-256": checksum} for name, checksum in origin.files.items()])
    if not origin.files:
        yield "p", "No data file was read."


def _decides(member: Any, question: dict[str, Any], scope: str) -> Iterator[tuple[str, Any]]:
    if isinstance(member, td.System):
        member, scope = member.scenario, f"{scope} It is for one member alone."
    try:
        found = td.studies.sensitivity(member, parameters=[], **question)
    except ValueError as error:
        yield "p", f"The importances could not be found: {error}."
        return
    first = found.variables.rows[0]
    yield (
        "p",
        f"The variable that matters most is “{first['variable']}”, with {first['importance']:.0%} of "
        f"the importance. {scope}",
    )
    yield _picture(
        lambda ax: td.plot.sensitivity(found, ax=ax),
        "The weight α of each random variable among the failures.",
    )


def _doubt(found: Any, error: float, scope: str) -> Iterator[tuple[str, Any]]:
    yield (
        "p",
        f"The sampling error of the computation is ±{max(error, 1e-4):.4f}. It is the least of the errors.",
    )
    if found is None:
        yield "p", "No input was fitted to data here, so the doubt in the inputs is not counted."
    else:
        yield "p", f"The doubt that the data leave is found from draws of the fits. {scope}"
        yield "pre", str(found)
        yield _picture(lambda ax: td.plot.uncertainty(found, ax=ax), "The result for each draw of the fits.")


def report(
    found: Any, path: FilePath, *, title: str | None = None, uncertainty: Any = None, **options: Any
) -> None:
    """Write a result as one self-contained HTML page that prints on A4.

    It also finds what decides the answer. If the scenario's file named data, it finds the doubt that they leave.

    Parameters
    ----------
    found : assess.Assessment, Calibration or studies.Station
        The result.
    path : str or path-like
        The file to write.
    title : str, optional
        The heading, by default the title in the scenario's file.
    uncertainty : studies.Uncertainty, optional
        A study of your own, to show under "How sure it is".
    **options
        `workers` and `progress`, for the further work.

    Examples
    --------
    >>> td.report(td.calibrate(td.presets.glulam_roof(), 3.0, rng=1), "roof.html", title="Roof of hall B")
    """
    check_ending(path, "a report", ".html")
    jinja, kind = check.extra("jinja2", "report"), "Calibration"
    check.extra("matplotlib", "report")
    if isinstance(found, td.studies.Station):
        found, uncertainty, kind = found.calibration, uncertainty or found.uncertainty, "Snow station"
    if not isinstance(found, td.Calibration | td.assess.Assessment) or np.ndim(getattr(found, "phi", 0)):
        raise TypeError(
            f"found must be an Assessment at one phi, a Calibration or a Station, got {check.brief(found)}"
        )
    origin, whole = Origin.of(found.scenario), cast(Any, found.scenario)
    question: dict[str, Any] = {"limit_state": found.limit_state, "rng": found.seed} | options
    if isinstance(found, td.Calibration):
        question, error, scope = question | {"target_beta": found.target_beta}, found.factor_se, ""
    else:
        hours = units.hours("period", whole.period) + units.hours("age", found.age or "0 h", may_be_zero=True)
        whole, error, kind = (
            dataclasses.replace(whole, period=f"{hours / units.YEAR:.6g} y"),
            found.beta_se,
            "Assessment",
        )
        question, scope = (
            question | {"phi": found.phi},
            f"This is for a life of {whole.period} from new, without credit for survival.",
        )
    if uncertainty is None and origin.fits:
        uncertainty = td.studies.uncertainty(whole, sources=origin.fits, draws=_DRAWS, **question)
    if isinstance(found, td.Calibration):
        finding, results = (
            of_calibration(found, origin, uncertainty),
            [("pre", str(found)), _curves(found, options)],
        )
    else:
        finding, results = of_assessment(found, origin.assess), [("pre", str(found))]
        if uncertainty is not None and "beta" in uncertainty.all_shares:
            low, high = uncertainty.interval("beta")
            finding.append(
                f"The data leave β in doubt by about ±{(high - low) / 2:.1f}, at 90%: see “How sure it is”."
            )
        if by_year := found.by_year:
            target = origin.assess.get("target_annual_beta")
            results.append(
                _picture(
                    lambda ax: td.plot.beta_over_time(by_year, target=target, ax=ax),
                    "The annual β, in years from today.",
                )
            )
    sections = [
        _inputs(found.scenario, origin),
        ("Data used and set aside", list(_data(origin))),
        ("Results", results),
        ("What decides the answer", list(_decides(whole, question, scope))),
        ("How sure it is", list(_doubt(uncertainty, error, scope))),
    ]
    source = importlib.resources.files(__name__).joinpath("page.html").read_text(encoding="utf-8")
    page = jinja.Environment(autoescape=True, undefined=jinja.StrictUndefined).from_string(source)
    text = page.render(
        title=title or origin.title or kind,
        finding=finding,
        sections=sections,
        version=found.version,
        seed=found.seed,
    )
    write_atomically(path, text.encode())


def _curves(found: td.Calibration, options: dict[str, Any]) -> tuple[str, Any]:
    low, high = sorted((found.phi_long_term, found.phi_overload))
    phis, states = np.linspace(0.8 * low, 1.2 * high, 8), dict.fromkeys(("overload", found.limit_state))
    curves = [
        td.reliability(found.scenario, phis, limit_state=state, beta_se=0.02, rng=found.seed, **options)
        for state in states
    ]
    return _picture(
        lambda ax: td.plot.beta_phi(curves, calibration=found, ax=ax),
        "β against the resistance factor φ, without damage and with it.",
    )
