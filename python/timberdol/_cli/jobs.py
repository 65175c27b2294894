"""The commands that go from a user's own files to an answer: station, fit and example."""

import argparse
import importlib.resources
import io
import json
import os
import re
import sys
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import timberdol as td
from timberdol._basics.writing import write_atomically
from timberdol._files import storage

from . import made_up

#: The files of each example, and the command to try on them.
EXAMPLES = {
    "rafter": (["rafter.toml", "station.csv"], "assess rafter.toml --report rafter.html"),
    "floor": (["floor.toml"], "run floor.toml --years 1 10 50 --beta-se 0.02"),
    "eurocode": (["eurocode.toml"], "calibrate eurocode.toml --target-beta 3.8 --report eurocode.html"),
    "station": (["station.csv"], "station station.csv --report station.html"),
    "fit": (
        ["strength.csv", "creep.csv"],
        "fit strength.csv --column MOR --creep creep.csv --stress 32 --ramp-rate 600 --time-unit h --end 1y",
    ),
}
_DATA_ENDINGS = (".csv", ".tsv", ".dly", ".gz", ".zip", ".xlsx", ".xls", ".ods")


def chosen(given: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(given, name) for name in names if getattr(given, name, None) is not None}


def typed(text: str) -> Any:
    """A number or a truth value where the text is one."""
    try:
        return tomllib.loads(f"value = {text.lower() if text in ('True', 'False') else text}")["value"]
    except tomllib.TOMLDecodeError:
        return text.strip()


def reader_option(sub: argparse.ArgumentParser, flag: str, file: str) -> None:
    text = f"what an error about {file} asks for, such as sheet=Tests or decimal=,"
    sub.add_argument(flag, action="append", default=[], metavar="KEY=VALUE", help=text)


def reader_options(flag: str, pairs: list[str]) -> dict[str, Any]:
    for pair in [each for each in pairs if "=" not in each]:
        raise ValueError(f"{flag} must be KEY=VALUE, such as sheet=Tests, got {pair!r}")
    options = {
        key.strip().replace("-", "_"): text for key, _, text in (each.partition("=") for each in pairs)
    }
    if "where" in options and not options["where"].startswith("{"):
        column, _, values = options["where"].partition("=")
        options["where"] = f"{{ {json.dumps(column)} = {json.dumps(values.split(','))} }}"
    # These are names, also where they look like numbers.
    return {
        k: v.strip("'\"") if k in ("sheet", "member", "station", "date_format") else typed(v)
        for k, v in options.items()
    }


def _read(flag: str, pairs: list[str], reader: Callable[..., Any], path: str, **known: Any) -> Any:
    options = reader_options(flag, pairs)
    try:
        return reader(_data_file(path), **known | options)
    except ValueError as error:
        asks = re.search(
            r"give (sheet|member|decimal|day_first|date_format|missing|where|"
            r"comment|delimiter|encoding|survived_if|survived)",
            str(error),
        )
        raise ValueError(f"{error} (in the command: {flag} {asks[1]}=...)" if asks else error) from None


def scenario_file(path: str) -> Any:
    return job_file(path).scenario()


def job_file(path: str) -> td.Job:
    if Path(path).suffix.lower() in _DATA_ENDINGS or os.path.isdir(path):
        raise ValueError(
            f"{path} is data, not a scenario file: timberdol station takes snow records, and timberdol fit takes tests"
        )
    return td.load_job(path)


def _data_file(path: str) -> str:
    if Path(path).suffix.lower() == ".toml":
        raise ValueError(f"{path} is a scenario file: timberdol assess, calibrate and run take those")
    return path


def draw(given: argparse.Namespace, plot: Callable[[], Any]) -> None:
    if given.plot:
        picture = io.BytesIO()
        plot().figure.savefig(picture, format=Path(given.plot).suffix[1:], dpi=200)
        write_atomically(given.plot, picture.getvalue())


def write_report(given: argparse.Namespace, found: Any) -> None:
    if given.report:
        td.report(found, given.report, workers=given.workers)


def show(given: argparse.Namespace, figures: Callable[[], dict[str, Any]], *parts: Any) -> None:
    text = (
        json.dumps(storage.strict(figures()), allow_nan=False) if given.json else "\n\n".join(map(str, parts))
    )
    print(text, flush=True)


def station(given: argparse.Namespace) -> None:
    reading = chosen(given, "column", "unit", "density", "station", "first_month")
    reading |= reader_options("--option", given.option)
    if reading.get("density", "layers") != "layers":
        reading["density"] = float(reading["density"])
    options = chosen(given, "target_beta", "family", "rng", "workers", "limit_state")
    options |= {"reading": reading, "scenario": given.scenario and scenario_file(given.scenario)}
    many = os.path.isdir(_data_file(given.file)) or Path(given.file).stem.lower() == "stations"
    for name in chosen(given, *(["report"] if many else ["csv", "geojson", "checkpoint"])):
        raise ValueError(
            f"--{name} is for {'one station' if many else 'a folder of stations'}, got {given.file}"
        )
    if not many:
        found = td.studies.station(given.file, **options)
        show(given, found.to_dict, found)
        draw(given, lambda: td.plot.return_levels(found.snow))
        return write_report(given, found)
    region = td.studies.stations(given.file, **options, **chosen(given, "checkpoint"))
    show(given, lambda: {"seed": region.seed, "version": td.__version__, "rows": region.rows}, region)
    for path, write in (given.csv, region.to_csv), (given.geojson, region.to_geojson):
        if path:
            write(path)
    draw(given, lambda: td.plot.stations(region))


def fit(given: argparse.Namespace) -> None:
    loading = chosen(given, "stress", "ramp_rate", "time_unit", "time", "end", "reload")
    if given.creep and not loading.keys() >= {"ramp_rate", "time_unit"}:
        raise ValueError(
            "--creep needs --ramp-rate and --time-unit, and --stress unless the file has that column"
        )
    if given.ramp_times and given.ramp_rate is None:
        raise ValueError("--ramp-times needs --ramp-rate, in stress per unit of those times")
    for name in () if given.creep else loading.keys() - ({"ramp_rate"} if given.ramp_times else set()):
        raise ValueError(f"--{name.replace('_', '-')} needs --creep, the file of the constant-load tests")
    bayes = given.bayes or given.model in ("canadian", "gamma_process")
    if given.scatter is not None and not (bayes and given.creep):
        raise ValueError(f"--scatter needs --bayes and --creep, got {given.scatter}")
    strengths = _read("--option", given.option, td.data.read_column, given.file, column=given.column)
    strengths = strengths * (given.ramp_rate if given.ramp_times else 1)
    found: dict[str, Any] = {
        "characteristic_value": td.fit.characteristic_value(strengths, given.method),
        "strength": td.fit.distribution(strengths, given.family),
    }
    shown = list(found.values())
    if given.creep:
        tests = _read("--creep-option", given.creep_option, td.data.read_creep_tests, given.creep, **loading)
        if bayes:
            ramp = td.data.RampTests(strength=strengths, ramp_rate=given.ramp_rate, time_unit=given.time_unit)
            options = chosen(given, "stress_unit", "scatter", "rng", "workers")
            found["damage"] = td.fit.bayesian_damage_model(
                [ramp, tests], given.model, strength_family=given.family, **options
            )
        else:
            found["damage"] = td.fit.damage_model(
                tests, given.model, strengths=strengths, strength_family=given.family
            )
        shown += [tests, found["damage"]]
    show(given, lambda: {name: each.to_dict() for name, each in found.items()}, *shown)
    draw(given, lambda: td.plot.probability(found["strength"]))


def _starter(name: str) -> bytes:
    if name.endswith(".csv"):
        return made_up.files()[name].encode()
    return importlib.resources.files("timberdol").joinpath("examples", name).read_bytes()


def example(given: argparse.Namespace) -> None:
    if given.file is None:
        sys.stdout.write(_starter("roof.toml").decode())
        return
    if given.file in EXAMPLES:
        names, command = EXAMPLES[given.file]
        contents = {name: _starter(name) for name in names}
    else:
        contents, command = {given.file: _starter("roof.toml")}, f"calibrate {given.file} --target-beta 2.5"
    for name, content in contents.items():
        same_data = given.file in EXAMPLES and os.path.isfile(name) and Path(name).read_bytes() == content
        if os.path.lexists(name) and not same_data:
            raise ValueError(f"{name} is there already: give another name, or use another folder")
    for name, content in contents.items():
        write_atomically(name, content)
    print(f"Wrote {' and '.join(contents)}. Next: timberdol {command}")
