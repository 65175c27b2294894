import json
import os
import pickle
from dataclasses import replace

import pytest
from support import MODELS

import timberdol as td

PAST = {"snow": td.LoadHistory(value=[0.5, 0], duration=[30, 9000], time_unit="d")}
RESULTS = {
    "point": lambda roof: td.reliability(roof, 1.15),
    "curve": lambda roof: td.reliability(roof, [0.5, 1], largest_pulses=2, limit_state="damage"),
    "calibration": lambda roof: td.calibrate(roof, 3),
    "simulation": lambda roof: td.simulate(roof, 1.15, lifetimes=3000),
    "no failures": lambda roof: td.simulate(roof, 0.01, lifetimes=10),
    "form": lambda roof: td.form(roof, 1),
    "assessment": lambda roof: td.assess.further_service(roof, [1, 1.2], past=PAST),
}


@pytest.mark.parametrize("kind", RESULTS)
def test_a_result_is_saved_whole_and_can_be_repeated(tmp_path, roof, kind):
    found = RESULTS[kind](roof)
    td.save(found, tmp_path / "result.json")
    loaded = td.load_result(tmp_path / "result.json")
    assert loaded == found == td.repeat(loaded) == pickle.loads(pickle.dumps(found))
    assert (
        json.loads((tmp_path / "result.json").read_text(), parse_constant=pytest.fail)["version"]
        == td.__version__
    )
    assert len(found.to_frame()) == {"curve": 2, "assessment": 2, "form": 3}.get(
        kind, getattr(found, "failures", 1)
    )
    assert len(repr(found).splitlines()) <= (7 if kind == "assessment" else 6)


def test_a_bound_is_saved_too(tmp_path, roof):
    safe = replace(
        roof,
        strength=td.Uniform(low=2, high=3),
        loads=[td.Load("x", td.loads.Constant(td.Uniform(low=0, high=1)))],
    )
    with pytest.warns(td.AccuracyWarning):
        found = td.reliability(safe, [1, 2.5], rng=1)
    td.save(found, tmp_path / "bound.json")
    assert td.load_result(tmp_path / "bound.json") == found and found.one_sided.tolist() == [True, False]


@pytest.mark.parametrize(
    "name", [name for name in td.presets.__all__ if isinstance(getattr(td.presets, name)(), td.Scenario)]
)
def test_every_preset_survives_toml(tmp_path, name):
    scenario = getattr(td.presets, name)()
    td.save(scenario, tmp_path / "scenario.toml")
    assert td.load_scenario(tmp_path / "scenario.toml") == scenario


def test_awkward_names_survive_toml(tmp_path, roof):
    model = td.damage.Formula(
        "kind * exp(τ * sigma)", constants={"kind": 1e-17, "τ": td.Normal(mean=50, sd=1)}, time_unit="d"
    )
    name = 'a "b"\n\\ \x7f 雪 🌨'
    multipliers = {"kind": 0.9, "X_R": td.Normal(mean=1, sd=0.1), name: 1.0}
    scenario = replace(
        roof, damage=model, loads=[replace(roof.loads[0], name=name)], strength_uncertainty=multipliers
    )
    td.save(scenario, tmp_path / "scenario.toml")
    assert td.load_scenario(tmp_path / "scenario.toml") == scenario


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        (
            "probability",
            "probabilty",
            r"loads\[1\].process.probabilty is not a known key \(did you mean 'probability'",
        ),
        ('"lognormal"', '"lognorm"', r"loads\[1\].process.annual_max.kind.*did you mean 'lognormal'"),
        ("cov = 0.87", "cov = -0.87", r"in loads\[1\].process.annual_max: cov.*-0.87"),
        ('time_unit = "d"', "", "damage.time_unit is missing"),
        ('"182 d"', "182", r"loads\[1\].process: season.*182"),
        ('kind = "weibull", ', "", "strength needs a kind"),
        ("format = 1", "format = 2", "later timberdol"),
        ("format = 1", "", "no format version"),
        ("a = 40.0", "a = 40,0", r"not valid TOML.*line \d+.*a = 40,0"),
        ("a = 40.0", "a = " + "[" * 5000, "nested"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_gets_its_place(tmp_path, roof, right, wrong, message):
    path = tmp_path / "roof.toml"
    td.save(roof, path)
    assert right in path.read_text()
    path.write_text(path.read_text().replace(right, wrong))
    with pytest.raises(ValueError, match="roof.toml: .*" + message):
        td.load_scenario(path)


def test_a_legacy_code_page_is_refused_not_garbled(tmp_path, roof):
    td.save(roof, path := tmp_path / "roof.toml")
    path.write_bytes(path.read_text().replace('"snow"', '"снег"').encode("cp1251"))
    with pytest.raises(ValueError, match="save it as UTF-8"):
        td.load_scenario(path)


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_an_interrupted_write_leaves_the_old_file(tmp_path, roof, monkeypatch, step):
    def interrupt(*_):
        raise KeyboardInterrupt

    td.save(roof, tmp_path / "roof.toml")
    monkeypatch.setattr(os, step, interrupt)
    with pytest.raises(KeyboardInterrupt):
        td.save(replace(roof, damage=MODELS["nielsen"]), tmp_path / "roof.toml")
    assert td.load_scenario(tmp_path / "roof.toml") == roof
    assert os.listdir(tmp_path) == ["roof.toml"]


def test_a_seed_of_64_bits_is_stored_exactly(roof, tmp_path):
    td.save(td.reliability(roof, 1, rng=2**64 - 1), tmp_path / "result.json")
    assert td.load_result(tmp_path / "result.json").seed == 2**64 - 1
