"""The command code-calibration."""

import argparse
from typing import Any

import timberdol as td
from timberdol._basics import checks as check
from timberdol._jobs.whole import preset_damage

from . import jobs

_DANISH = ("gerhards", "barrett_foschi", "foschi_yao")


def add_arguments(sub: argparse.ArgumentParser) -> None:
    sub.add_argument(
        "--target-beta", type=float, metavar="BETA", help="default: each case keeps its short-term beta"
    )
    sub.add_argument("--find", choices=("k_mod", "gamma_m", "both"), help="default: k_mod")
    sub.add_argument("--materials", nargs="+", metavar="NAME", help="timber, glulam; default: timber")
    sub.add_argument(
        "--loads",
        nargs="+",
        metavar="NAME",
        help="permanent, storage, imposed, snow, wind, gust; default: all",
    )
    sub.add_argument(
        "--variable-shares", type=float, nargs="+", metavar="A", help="default: ten from 0.2 to 0.8"
    )
    sub.add_argument("--self-weight-shares", type=float, nargs="+", metavar="A", help="default: 0.6 0.8 1")
    sub.add_argument(
        "--models",
        nargs="+",
        default=_DANISH,
        metavar="NAME",
        help=f"of damage: a preset, or a scenario file with one; default: {' '.join(_DANISH)}, for Norway spruce",
    )
    sub.add_argument("--beta-se", type=float, metavar="SE", help="the standard error to reach in each beta")
    sub.add_argument("--checkpoint", metavar="FILE", help="keep finished cases here, and resume from it")
    sub.add_argument("--csv", metavar="FILE", help="also write the factors here")


def _model(name: Any) -> Any:
    if name in _DANISH:
        return td.presets.danish_damage(name)
    if not name.lower().endswith(".toml"):
        return preset_damage(check.choice("each of --models", name, [*_DANISH, *td.presets.__all__]))
    job = jobs.job_file(name)
    return job.sources.fits.get("damage") or job._subject.damage


def code_calibration(given: argparse.Namespace) -> None:
    names = (
        "target_beta",
        "find",
        "materials",
        "loads",
        "variable_shares",
        "self_weight_shares",
        "beta_se",
        "checkpoint",
    )
    options = jobs.chosen(given, *names, "limit_state", "rng", "workers")
    found = td.studies.code_calibration(models={name: _model(name) for name in given.models}, **options)
    jobs.show(given, found.to_dict, found)
    if given.csv:
        found.factors.to_csv(given.csv)
    jobs.draw(given, lambda: td.plot.code_calibration(found))
    jobs.write_report(given, found, found.seed)
