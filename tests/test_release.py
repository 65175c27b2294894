"""What was released keeps working. Add to tests/released, and never change what is there."""

import dataclasses
import hashlib
import inspect
import json
import pickle
import re
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest

import timberdol as td
from timberdol import _cli

RELEASED = Path(__file__).parent / "released"
MODULES = ("assess", "damage", "data", "embed", "fit", "loads", "plot", "presets", "studies")


def arguments(name, function):
    """A line each, so that a later release can add one."""
    yield name
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        default = "" if each.default is each.empty else f"={each.default!r}"
        where = (
            f"{place}: "
            if each.kind <= each.POSITIONAL_OR_KEYWORD
            else "**" * (each.kind == each.VAR_KEYWORD)
        )
        if each.name != "self":
            yield f"{name}({where}{each.name}{default})"


def members(name, kind):
    is_description = not hasattr(kind, "to_dict") or kind in (td.LoadHistory, td.data.CreepTests)
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    yield from (
        arguments(name, kind) if fields and is_description else [name, *(f"{name}.{each}" for each in fields)]
    )
    for each in dir(kind) if not issubclass(kind, BaseException) else ():
        if not each.startswith("_") and each not in fields:
            member = getattr(kind, each)
            yield from arguments(f"{name}.{each}", member) if callable(member) else [f"{name}.{each}"]


def surface():
    for prefix, module in {"": td, **{f"{name}.": getattr(td, name) for name in MODULES}}.items():
        for name in module.__all__:
            member = getattr(module, name)
            describe = (
                members
                if inspect.isclass(member)
                else arguments
                if callable(member)
                else lambda name, _: [name]
            )
            yield from describe(prefix + name, member)
    for command, parser in _cli._parser()._subparsers._group_actions[0].choices.items():
        yield from (
            f"timberdol {command} {flag}"
            for action in parser._actions
            for flag in action.option_strings or [action.dest]
        )


def test_the_public_names_and_signatures():
    released, present = set((RELEASED / "api.txt").read_text().splitlines()), set(surface())
    # An argument may gain a default, which breaks no call.
    optional = {re.sub(r"=.*\)$", ")", line) for line in present}
    assert not released - present - optional, "released, and gone or changed"
    assert not present - released, "public, and not yet in api.txt"


@pytest.mark.parametrize("name", ["roof", "everything"])
def test_scenario_files_of_format_1_open_whole(name, tmp_path):
    scenario = td.load_scenario(RELEASED / f"{name}-1.toml")
    td.save(scenario, tmp_path / "again.toml")
    assert tomllib.loads((tmp_path / "again.toml").read_text()) == tomllib.loads(
        (RELEASED / f"{name}-1.toml").read_text()
    )


@pytest.mark.parametrize("kind", ["reliability", "calibration", "simulation", "form", "assessment"])
def test_result_files_of_format_1_open_and_repeat_within_their_error(kind):
    stored = td.load_result(RELEASED / f"{kind}-1.json")
    assert stored.scenario == td.load_scenario(RELEASED / "roof-1.toml") and stored.version == "0.1.0"
    figure = "factor" if kind == "calibration" else "beta"
    error = getattr(stored, f"{figure}_se", 1e-5)
    assert np.all(abs(getattr(td.repeat(stored), figure) - getattr(stored, figure)) <= 6 * error)


def test_pickles_of_the_first_release_load():
    stored = pickle.loads((RELEASED / "objects-1.pickle").read_bytes())
    assert stored["everything"] == td.load_scenario(RELEASED / "everything-1.toml")
    for kind in "reliability", "calibration", "simulation", "form", "assessment":
        assert stored[kind] == td.load_result(RELEASED / f"{kind}-1.json")
    for each in stored.values():
        assert repr(each) and pickle.loads(pickle.dumps(each)) == each
    assert not re.search(rb"timberdol[\w.]*\._", pickle.dumps(stored))
    assert stored["sweep"].best_factor() == stored["optimum"]


def test_a_checkpoint_of_format_1_resumes_with_no_work(tmp_path):
    path = Path(shutil.copy(RELEASED / "sweep-1.jsonl", tmp_path))
    found = td.sweep({"roof": td.load_scenario(RELEASED / "roof-1.toml")}, target_beta=3, checkpoint=path)
    assert found["factor"][0] == pytest.approx(0.735, abs=0.002) and found.seed == 1
    assert path.read_bytes() == (RELEASED / "sweep-1.jsonl").read_bytes()


def test_files_with_a_system_combinations_presets_and_years_open_whole():
    floor, designed = (td.load_scenario(RELEASED / f"{name}-1.toml") for name in ("system", "combinations"))
    assert (floor.members, floor.failure, floor.scenario.strength_factor.points["50 y"]) == (
        10,
        "adjacent",
        0.9,
    )
    assert designed == td.presets.eurocode(equation="8.13")
    stored = td.load_result(RELEASED / "over-time-1.json")
    assert td.repeat(stored).beta == pytest.approx(stored.beta, abs=6 * stored.target_se)


def test_a_file_that_names_data_and_its_assessment_open_whole():
    rafter, stored = td.load_scenario(RELEASED / "rafter-1.toml"), td.load_result(RELEASED / "rafter-1.json")
    assert [load.name for load in rafter.loads] == ["dead", "snow", "panels"]
    assert rafter.loads[2] == stored.scenario.loads[2] and stored.age == "51 y"
    assert rafter.loads[1].weight == pytest.approx(stored.scenario.loads[1].weight)
    checksum = hashlib.sha256((RELEASED / "snow-1.csv.gz").read_bytes()).hexdigest()
    assert json.loads((RELEASED / "rafter-1.json").read_text())["data_files"] == {"snow-1.csv.gz": checksum}
    again = td.repeat(stored).by_year
    assert again.beta == pytest.approx(stored.by_year.beta, abs=6 * stored.target_se)


def test_a_job_of_a_whole_member_and_its_verdict_open_whole():
    job, stored = td.load_job(RELEASED / "job-1.toml"), td.load_result(RELEASED / "verdict-1.json")
    assert stored.job == job == pickle.loads((RELEASED / "job-1.pickle").read_bytes())
    assert job.check()["utilisation"][0] == pytest.approx(stored.utilisation)
    assert td.repeat(stored).beta == pytest.approx(stored.beta, abs=6 * stored.target_se)
