"""The timberdol command. Its options are the arguments of the Python functions."""

import argparse
import io
import itertools
import json
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import timberdol as td
from timberdol._basics.choices import LIMIT_STATES
from timberdol._basics.printing import SPELL_OUT
from timberdol._files import storage as files
from timberdol._report import sections

from . import assess, committee, jobs, laboratory, paths


def _parser() -> argparse.ArgumentParser:
    about = "Reliability and load-duration factors of timber members. Start with: timberdol example rafter"
    parser = argparse.ArgumentParser(prog="timberdol", description=about, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"timberdol {td.__version__}")
    commands = parser.add_subparsers(required=True, metavar="command")

    def command(
        action: Callable[[argparse.Namespace], None], text: str, example: str, files: str | None = None
    ) -> argparse.ArgumentParser:
        name = action.__name__.strip("_").replace("_", "-")
        epilog = f"example: timberdol {name} {example}"
        sub = commands.add_parser(name, help=text, description=text, epilog=epilog, allow_abbrev=False)
        sub.set_defaults(action=action)
        if action is jobs.example:
            return sub
        if action not in (jobs.station, laboratory.fit, committee.code_calibration):
            sub.add_argument("scenario", nargs=files, help="a job or a scenario, in TOML")
            sub.add_argument("--max-histories", type=float, metavar="N", help="where sampling gives up")
        if action is not laboratory.fit:
            sub.add_argument("--limit-state", choices=LIMIT_STATES, metavar="STATE", help="default: either")
        if action not in (_run, _sweep):
            sub.add_argument("--report", metavar="FILE.html", help="also write a page to hand on")
        sub.add_argument("--rng", type=int, metavar="SEED", help="for a result that can be repeated")
        sub.add_argument("--workers", type=int, metavar="N", help="default: all cores")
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
    run = command(_run, "the reliability index at one resistance factor or many", "roof.toml --phi 0.6 0.8")
    run.add_argument("--phi", **phi)
    run.add_argument("--beta-se", **beta_se)
    run.add_argument(
        "--years", type=float, nargs="+", metavar="Y", help="give beta until and in each of these years"
    )
    run.add_argument(
        "--lifetimes", type=float, metavar="N", help="count the failures in so many lifetimes instead"
    )
    calibrate = command(
        _calibrate, "the load-duration factor at a target reliability", "roof.toml --target-beta 3.2"
    )
    calibrate.add_argument("--target-beta", required=True, **target)
    calibrate.add_argument("--factor-se", **factor_se)
    sweep = command(
        _sweep,
        "many cases, and the one phi or factor that suits them best",
        "a.toml b.toml --target-beta 3.2",
        "+",
    )
    goal = sweep.add_mutually_exclusive_group()
    goal.add_argument("--target-beta", **target)
    goal.add_argument("--phi", **phi)
    sweep.add_argument("--beta-se", **beta_se)
    sweep.add_argument("--factor-se", **factor_se)
    sweep.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="KEY=A,B",
        help="such as loads.snow.weight=1,2,4, or any key of a job",
    )
    sweep.add_argument("--weights", type=float, nargs="+", metavar="W", help="one for each scenario file")
    sweep.add_argument("--checkpoint", metavar="FILE", help="keep finished cases here, and resume from it")
    sweep.add_argument("--csv", metavar="FILE", help="also write the table here")
    verdict = command(
        assess.assess, "a member or many, by the code and by reliability", "rafter.toml --report rafter.html"
    )
    verdict.add_argument("--beta-se", **beta_se)
    assess.add_arguments(verdict)
    _station_arguments(
        command(jobs.station, "from a snow record to a local k_mod", "snow.csv --target-beta 3.2")
    )
    laboratory.add_arguments(
        command(laboratory.fit, "from a laboratory's tests to k_mod and k_def", "strength.csv --column MOR")
    )
    committee.add_arguments(
        command(
            committee.code_calibration, "the factors of a code, over many design cases", "--loads snow wind"
        )
    )
    names = f"{', '.join(jobs.EXAMPLES)}; or a file for a plain roof; default: that on standard output"
    command(jobs.example, "write starter files", "rafter").add_argument(
        "file", nargs="?", metavar="NAME", help=names
    )
    return parser


def _station_arguments(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("file", help="a station's daily record, a folder of them, or their list stations.csv")
    sub.add_argument("--target-beta", type=float, metavar="BETA", help="default: 3.2")
    sub.add_argument("--first-month", type=int, metavar="N", help="of a winter; default: 8")
    for name, text in {
        "scenario": "a scenario file with a load named snow; default: a glulam roof",
        "family": "of the annual maximum, such as gumbel or gev; default: lognormal",
        "column": "the column to read, if it is not found",
        "unit": "its unit, if the file does not say",
        "density": "layers, if that column is a depth",
        "station": "which one, if the file has several",
        "csv": "for a folder: write the table here",
        "geojson": "for a folder: write the map here",
        "checkpoint": "for a folder: keep finished stations here, and resume from it",
    }.items():
        sub.add_argument(f"--{name}", help=text)
    jobs.reader_option(sub, "--option", "the file")


def _options(given: argparse.Namespace, *names: str) -> dict[str, Any]:
    return jobs.chosen(given, "limit_state", "rng", "workers", *names)


def _print(given: argparse.Namespace, found: Any, draw: Callable[[], Any]) -> None:
    print(files.result_text(found).rstrip() if given.json else found, flush=True)
    jobs.draw(given, draw)


def _run(given: argparse.Namespace) -> None:
    scenario = jobs.scenario_file(given.scenario)
    phis = given.phi or [None]
    if given.years:
        if len(phis) > 1 or given.lifetimes:
            raise ValueError("--years takes at most one --phi, and no --lifetimes")
        by_year = td.reliability_over_time(
            scenario, phis[0], **_options(given, "years", "beta_se", "max_histories")
        )
        _print(given, by_year, lambda: td.plot.beta_over_time(by_year))
    elif given.lifetimes is None:
        phi = phis if len(phis) > 1 else phis[0]
        curve = td.reliability(scenario, phi, **_options(given, "beta_se", "max_histories"))
        _print(given, curve, lambda: td.plot.beta_phi(curve))
    elif len(phis) > 1 or given.beta_se or given.max_histories:
        raise ValueError("--lifetimes takes one --phi, and neither --beta-se nor --max-histories")
    else:
        counted = td.simulate(scenario, phis[0], **_options(given, "lifetimes"))
        _print(given, counted, lambda: td.plot.pf_over_time(counted))


def _calibrate(given: argparse.Namespace) -> None:
    found = td.calibrate(
        jobs.scenario_file(given.scenario), **_options(given, "target_beta", "factor_se", "max_histories")
    )
    _print(given, found, lambda: sections.beta_phi(found, {"workers": given.workers}))
    jobs.write_report(given, found, found.seed)


def _cases(given: argparse.Namespace) -> list[td.Case]:
    axes = {
        key.strip(): [jobs.typed(text) for text in values.split(",")]
        for key, _, values in (each.partition("=") for each in given.vary)
    }
    weights, cases = given.weights or [1.0] * len(given.scenario), []
    if len(weights) != len(given.scenario):
        raise ValueError(f"--weights needs one for each of {len(given.scenario)} files, got {len(weights)}")
    for path, weight in zip(given.scenario, weights, strict=True):
        job = jobs.job_file(path)
        for chosen in itertools.product(*axes.values()):
            changes = dict(zip(axes, chosen, strict=True))
            name = " ".join([path.removesuffix(".toml"), *map(str, chosen)])
            cases.append(
                td.Case(name, job.changed(changes) if changes else job, weight=weight, labels=changes)
            )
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
        jobs.draw(given, lambda: td.plot.sweep(found))
    if failed := sum(error is not None for error in found.columns["error"]):
        raise ValueError(f"{failed} of the cases failed")


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELL_OUT)
    given = _parser().parse_args(arguments)
    given.arguments = list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(getattr(given, "scenario", None), list):
        given.scenario = paths.expanded(given.scenario)
    with warnings.catch_warnings():
        warnings.simplefilter("always", td.AccuracyWarning)
        warnings.showwarning = lambda message, *_, **__: print(
            f"timberdol: warning: {message}", file=sys.stderr
        )
        try:
            paths.check_outputs(given)
            given.action(given)
            sys.stdout.flush()
        except KeyboardInterrupt:
            print("timberdol: interrupted", file=sys.stderr)
            return 130
        except (ValueError, TypeError, ImportError, OSError, td.ConvergenceError) as error:
            if paths.is_closed_pipe(error):
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                return 141
            reason = (
                f"{error.filename}: {error.strerror}"
                if isinstance(error, OSError) and error.filename
                else error
            )
            print(f"timberdol: {reason}", file=sys.stderr)
            return 1
    return 0
