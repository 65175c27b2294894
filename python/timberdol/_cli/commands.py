"""The timberdol command. Its options are the arguments of the Python functions."""

import argparse
import copy
import importlib.resources
import io
import itertools
import json
import os
import sys
import tomllib
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import timberdol as td
from timberdol._basics import checks as check
from timberdol._basics.choices import LIMIT_STATES
from timberdol._basics.printing import SPELL_OUT
from timberdol._basics.writing import check_ending, write_atomically
from timberdol._files import encoding
from timberdol._files import storage as files


def _parser() -> argparse.ArgumentParser:
    about = "Reliability and load-duration factors of timber members. Start with: timberdol example roof.toml"
    parser = argparse.ArgumentParser(prog="timberdol", description=about, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"timberdol {td.__version__}")
    commands = parser.add_subparsers(required=True, metavar="command")

    def command(
        action: Callable[[argparse.Namespace], None], text: str, files: str | None = None
    ) -> argparse.ArgumentParser:
        sub = commands.add_parser(action.__name__.strip("_"), help=text, description=text, allow_abbrev=False)
        sub.set_defaults(action=action)
        if action is not _example:
            sub.add_argument("scenario", nargs=files, help="a scenario file, in TOML")
            sub.add_argument("--limit-state", choices=LIMIT_STATES, help="default: either")
            sub.add_argument("--rng", type=int, metavar="SEED", help="for a result that can be repeated")
            sub.add_argument("--workers", type=int, metavar="N", help="default: all cores")
            sub.add_argument("--max-histories", type=float, metavar="N", help="where sampling gives up")
            sub.add_argument("--json", action="store_true", help="print JSON in place of a table")
            sub.add_argument("--plot", metavar="FILE", help="draw the result: .png, .svg or .pdf")
        return sub

    phi: dict[str, Any] = {
        "type": float,
        "nargs": "+",
        "help": "one resistance factor or several; none as built",
    }
    beta_se: dict[str, Any] = {"type": float, "metavar": "SE", "help": "the standard error to reach in beta"}
    target: dict[str, Any] = {"type": float, "metavar": "BETA", "help": "the reliability index to design for"}
    factor_se: dict[str, Any] = {
        "type": float,
        "metavar": "SE",
        "help": "the standard error to reach in the factor",
    }
    run = command(_run, "the reliability index at one resistance factor or many")
    run.add_argument("--phi", **phi)
    run.add_argument("--beta-se", **beta_se)
    run.add_argument(
        "--lifetimes", type=float, metavar="N", help="count the failures in so many lifetimes instead"
    )
    calibrate = command(_calibrate, "the load-duration factor at a target reliability")
    calibrate.add_argument("--target-beta", required=True, **target)
    calibrate.add_argument("--factor-se", **factor_se)
    sweep = command(_sweep, "many cases, and the one phi or factor that suits them best", "+")
    goal = sweep.add_mutually_exclusive_group()
    goal.add_argument("--target-beta", **target)
    goal.add_argument("--phi", **phi)
    sweep.add_argument("--beta-se", **beta_se)
    sweep.add_argument("--factor-se", **factor_se)
    sweep.add_argument(
        "--vary", action="append", default=[], metavar="KEY=A,B", help="such as loads.snow.weight=1,2,4"
    )
    sweep.add_argument("--weights", type=float, nargs="+", metavar="W", help="one for each scenario file")
    sweep.add_argument("--checkpoint", metavar="FILE", help="keep finished cases here, and resume from it")
    sweep.add_argument("--csv", metavar="FILE", help="also write the table here")
    command(_example, "write a starter scenario file").add_argument(
        "file", nargs="?", help="default: standard output"
    )
    return parser


def _options(given: argparse.Namespace, *names: str) -> dict[str, Any]:
    names = ("limit_state", "rng", "workers", *names)
    return {name: getattr(given, name) for name in names if getattr(given, name) is not None}


def _report(given: argparse.Namespace, found: Any, draw: Callable[[], Any]) -> None:
    print(files.result_text(found).rstrip() if given.json else found, flush=True)
    _draw(given, draw)


def _draw(given: argparse.Namespace, draw: Callable[[], Any]) -> None:
    if given.plot:
        picture = io.BytesIO()
        draw().figure.savefig(picture, format=Path(given.plot).suffix[1:], dpi=200)
        write_atomically(given.plot, picture.getvalue())


def _run(given: argparse.Namespace) -> None:
    scenario = td.load_scenario(given.scenario)
    phis = given.phi or [None]
    if given.lifetimes is None:
        phi = phis if len(phis) > 1 else phis[0]
        curve = td.reliability(scenario, phi, **_options(given, "beta_se", "max_histories"))
        _report(given, curve, lambda: td.plot.beta_phi(curve))
    elif len(phis) > 1 or given.beta_se or given.max_histories:
        raise ValueError("--lifetimes takes one --phi, and neither --beta-se nor --max-histories")
    else:
        counted = td.simulate(scenario, phis[0], **_options(given, "lifetimes"))
        _report(given, counted, lambda: td.plot.pf_over_time(counted))


def _calibrate(given: argparse.Namespace) -> None:
    found = td.calibrate(
        td.load_scenario(given.scenario), **_options(given, "target_beta", "factor_se", "max_histories")
    )

    def draw() -> Any:
        ends = sorted((found.phi_long_term, found.phi_overload))
        phis, states = (
            np.linspace(0.7 * ends[0], 1.25 * ends[1], 16),
            dict.fromkeys(("overload", found.limit_state)),
        )
        options: dict[str, Any] = {"beta_se": 0.01, "rng": found.seed, "workers": given.workers}
        return td.plot.beta_phi(
            [td.reliability(found.scenario, phis, limit_state=s, **options) for s in states],
            calibration=found,
        )

    _report(given, found, draw)


def _value(text: str) -> Any:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text.strip()


def _varied(table: dict[str, Any], changes: dict[str, Any]) -> Any:
    table = copy.deepcopy(table)
    for key, value in changes.items():
        *path, last = key.split(".")
        inner: Any = table
        for step in path:
            named = (
                {each.get("name", str(k)): each for k, each in enumerate(inner)}
                if isinstance(inner, list)
                else inner
            )
            tables = [
                name for name, each in named.items() if isinstance(each, dict) or name in ("loads", "parts")
            ]
            inner = named[check.choice(f"{step!r} in --vary {key}", step, tables)]
        check.instance(f"what holds {last!r} in --vary {key}", inner, dict, "a table")[last] = value
    return encoding.decode_scenario(table)


def _cases(given: argparse.Namespace) -> list[td.Case]:
    axes = {
        key.strip(): [_value(text) for text in values.split(",")]
        for key, _, values in (each.partition("=") for each in given.vary)
    }
    weights, cases = given.weights or [1.0] * len(given.scenario), []
    if len(weights) != len(given.scenario):
        raise ValueError(f"--weights needs one for each of {len(given.scenario)} files, got {len(weights)}")
    for path, weight in zip(given.scenario, weights, strict=True):
        table = encoding.encode(td.load_scenario(path))
        for chosen in itertools.product(*axes.values()):
            changes = dict(zip(axes, chosen, strict=True))
            name = " ".join([path.removesuffix(".toml"), *map(str, chosen)])
            cases.append(td.Case(name, _varied(table, changes), weight=weight, labels=changes))
    return cases


def _sweep(given: argparse.Namespace) -> None:
    found = td.sweep(
        _cases(given),
        **_options(given, "target_beta", "phi", "beta_se", "factor_se", "max_histories", "checkpoint"),
    )
    best = (
        [found.best_phi(), found.best_factor()] if given.target_beta is not None and len(found.curves) else []
    )
    if given.json:
        summary = {
            "seed": found.seed,
            "version": td.__version__,
            "rows": found.rows,
            "best": [each.to_dict() for each in best],
        }
        print(json.dumps(files.strict(summary), allow_nan=False))
    else:
        shown = {
            name: values
            for name, values in found.columns.items()
            if any(value is not None for value in values)
        }
        print(td.Table(columns=shown), *best, sep="\n")
    if given.csv:
        found.to_csv(given.csv)
    if len(found.curves):
        _draw(given, lambda: td.plot.sweep(found))
    if failed := sum(error is not None for error in found.columns["error"]):
        raise ValueError(f"{failed} of the cases failed")


def _example(given: argparse.Namespace) -> None:
    content = importlib.resources.files("timberdol").joinpath("example.toml").read_bytes()
    if given.file is None:
        sys.stdout.write(content.decode())
    elif os.path.lexists(given.file):
        raise ValueError(f"{given.file} is there already: give another name")
    else:
        write_atomically(given.file, content)
        print(f"Wrote {given.file}. Next: timberdol calibrate {given.file} --target-beta 2.5")


def _check_outputs(given: argparse.Namespace) -> None:
    """Before the work, so that none is lost."""
    if getattr(given, "csv", None):
        check_ending(given.csv, "a table", ".csv")
    for path in filter(None, (getattr(given, name, None) for name in ("plot", "csv"))):
        if not Path(path).parent.is_dir():
            raise ValueError(f"the folder of {path} does not exist")
    if getattr(given, "plot", None):
        check.choice("the ending of --plot", Path(given.plot).suffix.lower(), (".png", ".svg", ".pdf"))
        check.extra("matplotlib", "plot").use("agg")


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELL_OUT)
    given = _parser().parse_args(arguments)
    with warnings.catch_warnings():
        warnings.simplefilter("always", td.AccuracyWarning)
        warnings.showwarning = lambda message, *_, **__: print(
            f"timberdol: warning: {message}", file=sys.stderr
        )
        try:
            _check_outputs(given)
            given.action(given)
        except KeyboardInterrupt:
            print("timberdol: interrupted", file=sys.stderr)
            return 130
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141
        except (ValueError, TypeError, ImportError, OSError, td.ConvergenceError) as error:
            reason = (
                f"{error.filename}: {error.strerror}"
                if isinstance(error, OSError) and error.filename
                else error
            )
            print(f"timberdol: {reason}", file=sys.stderr)
            return 1
    return 0
