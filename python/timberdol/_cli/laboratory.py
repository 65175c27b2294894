"""The command fit: from a laboratory's files to characteristic values, k_mod and k_def."""

import argparse
import re
from collections.abc import Callable
from typing import Any

import timberdol as td

from . import jobs

_PLAN = ("pieces", "stress", "duration", "failures")


def add_arguments(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("file", help="short-term strengths")
    sub.add_argument("--column", help="their column, if there are several")
    sub.add_argument(
        "--method",
        choices=("en14358", "order", "en384"),
        default="en14358",
        help="of the characteristic value",
    )
    sub.add_argument(
        "--family", choices=("lognormal", "weibull", "normal"), default="lognormal", help="of the strength"
    )
    sub.add_argument("--creep", metavar="FILE", help="times to failure under constant load")
    sub.add_argument(
        "--model", default="gerhards", help="or barrett_foschi, foschi_yao, canadian, gamma_process"
    )
    sub.add_argument(
        "--bayes", action="store_true", help="a Bayesian fit, which also uses residual strengths"
    )
    sub.add_argument(
        "--scatter", type=float, metavar="SD", help="for --bayes: hold ε at this, and do not fit it"
    )
    sub.add_argument("--stress", type=jobs.typed, help="the stress that was held, or its column")
    sub.add_argument("--time", metavar="COLUMN", help="of the times to failure, if there are several")
    sub.add_argument(
        "--ramp-times", action="store_true", default=None, help="the first file has times, not strengths"
    )
    sub.add_argument("--ramp-rate", type=float, metavar="RATE", help="stress per time unit")
    sub.add_argument("--time-unit", metavar="UNIT", help="of the times, such as h")
    sub.add_argument("--stress-unit", metavar="UNIT", help="for the last two models")
    sub.add_argument("--end", help='the length of the test, such as "1 y"')
    sub.add_argument("--reload", help="or when the survivors were ramped to failure")
    jobs.reader_option(sub, "--option", "the first file")
    jobs.reader_option(sub, "--creep-option", "the second")
    sub.add_argument("--deflections", metavar="FILE", help="creep curves, for k_def")
    sub.add_argument("--law", choices=("power", "chain"), help="of those curves; default: power")
    jobs.reader_option(sub, "--deflections-option", "the creep curves")
    sub.add_argument("--plan-pieces", type=int, metavar="N", help="of a planned test")
    sub.add_argument(
        "--plan-stress", type=float, metavar="STRESS", help="that it holds, in the unit of the strengths"
    )
    sub.add_argument("--plan-duration", metavar="TIME", help='its length, such as "90 d"')
    sub.add_argument("--plan-failures", type=int, metavar="N", help="that it allows; default: 0")


def _read(flag: str, pairs: list[str], reader: Callable[..., Any], path: str, **known: Any) -> Any:
    options = jobs.reader_options(flag, pairs)
    try:
        return reader(jobs.data_file(path), **known | options)
    except ValueError as error:
        asks = re.search(
            r"give (sheet|member|decimal|day_first|date_format|missing|where|"
            r"comment|specimen|deflection|time_unit|time|delimiter|encoding|survived_if|survived)",
            str(error),
        )
        raise ValueError(f"{error} (in the command: {flag} {asks[1]}=...)" if asks else error) from None


def _refuse_what_does_nothing(given: argparse.Namespace, loading: dict[str, Any], is_bayesian: bool) -> None:
    if given.creep and not loading.keys() >= {"ramp_rate", "time_unit"}:
        raise ValueError(
            "--creep needs --ramp-rate and --time-unit, and --stress unless the file has that column"
        )
    if given.ramp_times and given.ramp_rate is None:
        raise ValueError("--ramp-times needs --ramp-rate, in stress per unit of those times")
    unused = sorted(loading.keys() - ({"ramp_rate"} if given.ramp_times else set()))
    if unused and not given.creep:
        raise ValueError(
            f"--{unused[0].replace('_', '-')} needs --creep, the file of the constant-load tests"
        )
    if given.scatter is not None and not (is_bayesian and given.creep):
        raise ValueError(f"--scatter needs --bayes and --creep, got {given.scatter}")
    if (given.law or given.deflections_option) and not given.deflections:
        raise ValueError("--law and --deflections-option need --deflections, the file of the creep curves")


def _damage(given: argparse.Namespace, strengths: Any, tests: td.data.CreepTests, is_bayesian: bool) -> Any:
    """A fit, or the tests themselves if they have too few failures for one."""
    if is_bayesian:
        ramp = td.data.RampTests(strength=strengths, ramp_rate=given.ramp_rate, time_unit=given.time_unit)
        options = jobs.chosen(given, "stress_unit", "scatter", "rng", "workers")
        return td.fit.bayesian_damage_model(
            [ramp, tests], given.model, strength_family=given.family, **options
        )
    from timberdol.fit._product import gives_only_a_bound

    if gives_only_a_bound(tests):
        return tests
    return td.fit.damage_model(tests, given.model, strengths=strengths, strength_family=given.family)


def fit(given: argparse.Namespace) -> None:
    loading = jobs.chosen(given, "stress", "ramp_rate", "time_unit", "time", "end", "reload")
    sets_strength = given.model in ("canadian", "gamma_process")
    _refuse_what_does_nothing(given, loading, given.bayes or sets_strength)
    strengths = _read("--option", given.option, td.data.read_column, given.file, column=given.column)
    strengths = strengths * (given.ramp_rate if given.ramp_times else 1)
    tests = rupture = creep = None
    if given.deflections:
        creep = _read(
            "--deflections-option",
            given.deflections_option,
            td.fit.creep,
            given.deflections,
            law=given.law or "power",
        )
    if given.creep:
        tests = _read("--creep-option", given.creep_option, td.data.read_creep_tests, given.creep, **loading)
        rupture = _damage(given, strengths, tests, given.bayes or sets_strength)
    plan = {
        name.removeprefix("plan_"): each
        for name, each in jobs.chosen(given, *(f"plan_{x}" for x in _PLAN)).items()
    }
    options = {"family": given.family, "method": given.method} | jobs.chosen(given, "rng", "workers")
    found = td.fit.product(strengths, None if sets_strength else rupture, creep, plan=plan or None, **options)
    if sets_strength and rupture:
        remark = "This model sets its own strength, so its k_mod needs a scenario in its unit: see studies.posterior."
        jobs.show(
            given, lambda: found.to_dict() | {"damage": rupture.to_dict()}, found, tests, rupture, remark
        )
    else:
        jobs.show(given, found.to_dict, *([tests] if found.damage else []), found)
    jobs.draw(given, lambda: td.plot.probability(found.strength))
    jobs.write_report(given, found, found.seed)
