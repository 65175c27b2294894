"""What the commands share, and the commands station and example."""

import argparse
import importlib.resources
import io
import json
import os
import re
import shlex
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
    "library": (["library.toml"], "assess library.toml --report library.html"),
    "hall": (["hall_beam.toml", "hall_post.toml"], "assess hall_beam.toml --report hall_beam.html"),
    "roofs": (
        ["rafter.toml", "roofs.csv"],
        "assess rafter.toml --table roofs.csv --csv ranked.csv --report roofs.html",
    ),
    "committee": (
        [],
        "code-calibration --loads permanent snow wind --variable-shares 0.3 0.5 0.7 "
        "--self-weight-shares 0.8 --report code.html",
    ),
    "floor": (["floor.toml"], "run floor.toml --years 1 10 50 --beta-se 0.02"),
    "eurocode": (["eurocode.toml"], "calibrate eurocode.toml --target-beta 3.8 --report eurocode.html"),
    "station": (["station.csv"], "station station.csv --report station.html"),
    "fit": (
        ["strength.csv", "creep.csv", "deflections.csv"],
        "fit strength.csv --column MOR --creep creep.csv --stress 32 --ramp-rate 600 --time-unit h --end 1y "
        "--family weibull --deflections deflections.csv --report product.html",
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


def scenario_file(path: str) -> Any:
    return job_file(path).scenario()


def job_file(path: str) -> td.Job:
    if Path(path).suffix.lower() in _DATA_ENDINGS or os.path.isdir(path):
        raise ValueError(
            f"{path} is data, not a scenario file: timberdol station takes snow records, and timberdol fit takes tests"
        )
    return td.load_job(path)


def data_file(path: str) -> str:
    if Path(path).suffix.lower() == ".toml":
        raise ValueError(f"{path} is a scenario file: timberdol assess, calibrate and run take those")
    return path


def draw(given: argparse.Namespace, plot: Callable[[], Any]) -> None:
    if given.plot:
        picture = io.BytesIO()
        plot().figure.savefig(picture, format=Path(given.plot).suffix[1:], dpi=200)
        write_atomically(given.plot, picture.getvalue())


def _command(given: argparse.Namespace, seed: int) -> str:
    """The one that repeats this run."""
    words = ["timberdol", *given.arguments, *([] if given.rng is not None else ["--rng", str(seed)])]
    if sys.platform == "win32":
        return " ".join(f'"{each}"' if re.search(r"[^\w.:\\/-]", each) else each for each in words)
    return shlex.join(words)


def write_report(given: argparse.Namespace, found: Any, seed: int, **options: Any) -> None:
    if given.report:
        td.report(found, given.report, command=_command(given, seed), workers=given.workers, **options)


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
    many = os.path.isdir(data_file(given.file)) or Path(given.file).stem.lower() == "stations"
    for name in chosen(given, *(["report"] if many else ["csv", "geojson", "checkpoint"])):
        raise ValueError(
            f"--{name} is for {'one station' if many else 'a folder of stations'}, got {given.file}"
        )
    if not many:
        found = td.studies.station(given.file, **options)
        show(given, found.to_dict, found)
        draw(given, lambda: td.plot.return_levels(found.snow))
        return write_report(given, found, found.calibration.seed)
    region = td.studies.stations(given.file, **options, **chosen(given, "checkpoint"))
    show(given, lambda: {"seed": region.seed, "version": td.__version__, "rows": region.rows}, region)
    for path, write in (given.csv, region.to_csv), (given.geojson, region.to_geojson):
        if path:
            write(path)
    draw(given, lambda: td.plot.stations(region))


def starter(name: str) -> bytes:
    if name.endswith(".csv"):
        return made_up.files()[name].encode()
    return importlib.resources.files("timberdol").joinpath("examples", name).read_bytes()


def example(given: argparse.Namespace) -> None:
    if given.file is None:
        sys.stdout.write(starter("roof.toml").decode())
        return
    if given.file in EXAMPLES:
        names, command = EXAMPLES[given.file]
        contents = {name: starter(name) for name in names}
    else:
        contents, command = {given.file: starter("roof.toml")}, f"calibrate {given.file} --target-beta 2.5"
    for name, content in contents.items():
        same_data = given.file in EXAMPLES and os.path.isfile(name) and Path(name).read_bytes() == content
        if os.path.lexists(name) and not same_data:
            raise ValueError(f"{name} is there already: give another name, or use another folder")
    for name, content in contents.items():
        write_atomically(name, content)
    written = f"Wrote {' and '.join(contents)}." if contents else "This example needs no file."
    print(f"{written} Next: timberdol {command}")
