"""Scenario files and result files."""

import dataclasses
import json
import math
import os
from typing import Any, Literal, get_args, get_origin

import numpy as np

import timberdol as td
from timberdol._analyses.assessment import Assessment, further_service
from timberdol._analyses.calibrate import Calibration, calibrate
from timberdol._analyses.form import Form, form
from timberdol._analyses.over_time import ReliabilityOverTime, reliability_over_time
from timberdol._analyses.reliability import Reliability, reliability
from timberdol._analyses.simulate import Simulation, simulate
from timberdol._basics import checks as check
from timberdol._basics.reading import decode, read_bytes
from timberdol._basics.result import plain
from timberdol._basics.sources import Sources
from timberdol._basics.stated import made_by, sources_of
from timberdol._basics.writing import FilePath, check_ending, write_atomically
from timberdol._model.analysed import Structure
from timberdol._model.history import LoadHistory

from . import encoding, toml

FORMAT = 1
Saved = Reliability | ReliabilityOverTime | Calibration | Simulation | Form
_RESULTS: dict[str, Any] = {
    kind.__name__.lower(): kind
    for kind in (Reliability, Calibration, Simulation, Form, Assessment, ReliabilityOverTime)
}
_OF_JOBS = ("verdict", "capacity")
_DTYPES = {"by_overload": np.bool_, "one_sided": np.bool_, "pulses_to_failure": np.uint32}


def check_format(table: Any) -> dict[str, Any]:
    """The table without its format version."""
    if not isinstance(table, dict) or "format" not in table:
        raise ValueError(f"it has no format version: it should start with format = {FORMAT}")
    if type(version := table["format"]) is bool or version != FORMAT:
        hint = ": that needs a later timberdol" if isinstance(version, int) and version > FORMAT else ""
        raise ValueError(f"format must be the number {FORMAT}, got {check.brief(version)}{hint}")
    return {key: value for key, value in table.items() if key != "format"}


def strict(value: Any) -> Any:
    """JSON has no infinity: the error of a one-sided bound is null."""
    if isinstance(value, dict):
        return {key: strict(each) for key, each in value.items()}
    if isinstance(value, list):
        return [strict(each) for each in value]
    return None if isinstance(value, float) and math.isinf(value) else value


def _table(found: Saved) -> dict[str, Any]:
    table = found.to_dict() | {"scenario": encoding.encode(found.scenario)}
    table |= {"data_files": dict(files)} if (files := sources_of(found.scenario).files) else {}
    if isinstance(found, Assessment):
        table["past"] = {name: history.to_dict() for name, history in found.past.items()}
        table |= (
            {"proof_load": {k: v.to_dict() for k, v in found.proof_load.items()}} if found.proof_load else {}
        )
    return table


def result_text(found: "Saved | td.Verdict | td.Capacity") -> str:
    table = {"format": FORMAT, "kind": type(found).__name__.lower()}
    table |= _table(found) if isinstance(found, Saved) else found._table()
    return (
        "{\n"
        + ",\n".join(
            f' "{key}": {json.dumps(strict(value), allow_nan=False)}' for key, value in table.items()
        )
        + "\n}\n"
    )


def save(what: "td.Job | td.Verdict | td.Capacity | Structure | Saved", path: FilePath) -> None:
    """Write a job, a scenario or a result to a file.

    The file is replaced whole or not at all, so an interrupted write leaves the old one.

    Parameters
    ----------
    what : Job, Scenario, System or result
        A job or a scenario is written as TOML. A result is written as JSON, with its job or scenario, its seed and the
        version of timberdol. The results are `Verdict`, `Capacity`, `Reliability`, `ReliabilityOverTime`,
        `Calibration`, `Simulation`, `Form` and `assess.Assessment`.
    path : str or path-like
        The file to write. Use the ending ``.toml`` for a scenario and ``.json`` for a result.

    Examples
    --------
    >>> td.save(td.presets.glulam_roof(), "roof.toml")
    >>> td.load_scenario("roof.toml").period
    '50 y'
    """
    if isinstance(what, Structure):
        text, ending = toml.text({"format": FORMAT} | encoding.encode(what)), ".toml"
    elif isinstance(what, Saved | td.Verdict | td.Capacity):
        text, ending = result_text(what), ".json"
    elif isinstance(what, td.Job):
        text, ending = toml.text({"format": FORMAT} | what._table(os.path.dirname(path))), ".toml"
    else:
        raise TypeError(
            f"what must be a Job, a Scenario or one of {', '.join([*_OF_JOBS, *_RESULTS])}, got {check.brief(what)}"
        )
    check_ending(path, f"a {type(what).__name__}", ending)
    write_atomically(path, text.encode())


def load_result(path: FilePath) -> Any:
    """Read a result that `save` wrote.

    Parameters
    ----------
    path : str or path-like
        The JSON file.

    Returns
    -------
    Verdict, Capacity, Reliability, ReliabilityOverTime, Calibration, Simulation, Form or assess.Assessment
        The result, with its scenario.

    Examples
    --------
    >>> found = td.reliability(td.presets.glulam_roof(), phi=0.8, rng=1)
    >>> td.save(found, "roof.json")
    >>> td.load_result("roof.json") == found
    True
    """
    try:
        table = check_format(json.loads(decode(read_bytes(path), path, legacy=False), parse_constant=_refuse))
        if (name := check.choice("kind", table.get("kind"), [*_RESULTS, *_OF_JOBS])) in _OF_JOBS:
            return getattr(td, name.capitalize())._from_table(table)
        found = result_from(_RESULTS[name], table)
        if files := dict(table.get("data_files", {})):
            made_by(td.Job(member=found.scenario, sources=Sources(files=files)), found.scenario)
        return found
    except KeyError as error:
        raise ValueError(f"{os.fspath(path)}: {error.args[0]} is missing") from None
    except (ValueError, TypeError, AttributeError, RecursionError, OverflowError) as error:
        raise ValueError(f"{os.fspath(path)}: it is not a result that can be read: {error}") from None


def _refuse(constant: str) -> None:
    raise ValueError(f"it holds {constant}")


def result_from(kind: Any, table: dict[str, Any]) -> Any:
    """A field that a later release added has a default, so an earlier file may lack it."""
    fields = [
        each for each in dataclasses.fields(kind) if each.name in table or each.default is dataclasses.MISSING
    ]
    nested = (
        {
            "by_year": result_from(
                ReliabilityOverTime, table["by_year"] | {"scenario": table["scenario"], "after_service": True}
            )
        }
        if "by_year" in table
        else {}
    )
    return kind(
        **{each.name: _field(each, table[each.name]) for each in fields if each.name not in nested}, **nested
    )


def _field(field: dataclasses.Field[Any], value: Any) -> Any:
    name, kind = field.name, field.type
    if name == "scenario":
        return encoding.decode_scenario(value)
    if value is None and name == "phi":
        return None
    if name in ("past", "proof_load"):
        return {load: LoadHistory(**history) for load, history in value.items()}
    if name in ("design_point", "sensitivities"):
        return {variable: check.number(name, each) for variable, each in value.items()}
    if kind in (int, int | None):
        least = 1 if name == "lifetimes" else 0
        return None if value is None and kind is not int else check.whole(name, value, least, 2**64 - 1)
    if get_origin(kind) is Literal:
        return check.choice(name, value, get_args(kind))
    if kind in (bool, str, str | None):
        kind = bool if kind is bool else str
        return check.instance(name, value, kind, f"a {kind.__name__}")

    def figure(each: Any) -> Any:
        if _DTYPES.get(name) is np.bool_:
            return check.instance(name, each, bool, "true or false")
        return math.inf if each is None and name.endswith("beta_se") else check.number(name, each)

    # A field of any type has one figure, or one for each φ.
    if kind in (float, float | None) or (kind is Any and not isinstance(value, list)):
        return figure(value)
    return np.array(
        [figure(each) for each in check.instance(name, value, list, "a list")], _DTYPES.get(name, float)
    )


def repeat(found: "Saved | td.Verdict | td.Capacity", *, workers: int | None = None) -> Any:
    """Compute a result again from its scenario, its options and its seed.

    The same release on the same kind of machine gives the same numbers. Another release or machine may give
    numbers that differ within their standard error.

    Parameters
    ----------
    found : Verdict, Capacity, Reliability, ReliabilityOverTime, Calibration, Simulation, Form or assess.Assessment
        The result to repeat.
    workers : int, optional
        The number of threads, by default one for each processor. It does not change the result.

    Returns
    -------
    Verdict, Capacity, Reliability, ReliabilityOverTime, Calibration, Simulation, Form or assess.Assessment
        A new result of the same class.

    Examples
    --------
    >>> found = td.reliability(td.presets.glulam_roof(), phi=0.8, rng=1)
    >>> td.repeat(found) == found
    True
    """
    if isinstance(found, Form):
        return form(found.scenario, found.phi)
    if not isinstance(found, Saved):
        if isinstance(found, td.Verdict | td.Capacity):
            return found._repeat(workers)
        raise TypeError(f"found must be one of {', '.join(_RESULTS)}, got {check.brief(found)}")
    options: dict[str, Any] = {"limit_state": found.limit_state, "rng": found.seed, "workers": workers}
    if isinstance(found, Simulation):
        options |= {name: getattr(found, name) for name in ("lifetimes", "method", "pulse_threshold")}
        return simulate(found.scenario, found.phi, **options)
    options["max_histories"] = found.max_histories
    if isinstance(found, ReliabilityOverTime):
        if found.after_service:
            raise ValueError(
                "found is the by_year of an assessment, and lacks the member's past: repeat the assessment"
            )
        return reliability_over_time(
            found.scenario, found.phi, years=found.years, beta_se=found.target_se, **options
        )
    if isinstance(found, Assessment):
        options |= {"age": found.age, "proof_load": found.proof_load or None}
        options["years"] = found.by_year.years if found.by_year else None
        return further_service(
            found.scenario,
            plain(found.phi),
            past=found.past,
            beta_se=found.target_se,
            **options,
        )
    options["largest_pulses"] = found.largest_pulses
    if isinstance(found, Calibration):
        return calibrate(found.scenario, found.target_beta, factor_se=found.target_se, **options)
    return reliability(found.scenario, found.phi, beta_se=found.target_se, **options)
