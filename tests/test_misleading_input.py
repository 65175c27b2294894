"""Input that is valid, but not what was meant, gets the right answer or a warning with its cause."""

import json
import os
import subprocess
import sys
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from support import MODELS, D, alone, gap

import timberdol as td
from timberdol import loads

ROOF = td.presets.glulam_roof(design="lrfd")
DEAD, SNOW = ROOF.loads
ANNUAL = loads.Pulses(magnitude=td.Gumbel(mean=0.3, cov=0.4), interval="1 y", duration="3 mo")
HARDENING = D.Formula("exp(49.75*sigma - 40) / (1 + alpha)", time_unit="d")


@pytest.mark.parametrize("stated", [["new"], ["new", "dead"]])
def test_the_past_of_a_constant_load_takes_its_place(stated):
    strength = td.Lognormal(mean=30, cov=0.25)
    constants = [td.Load("dead", loads.Constant(9)), td.Load("new", loads.Constant(3))]
    member = td.Scenario(strength=strength, damage=ROOF.damage, loads=constants, nominal_strength=2)
    past = {
        name: td.LoadHistory(value={"new": 0, "dead": 9}[name], duration=40, time_unit="y") for name in stated
    }
    # The strengths that just last 40 years at 9, and 50 more at 12. The first 40 add a part in 1,000 to the damage.
    weakest, needed = (
        49.75 * stress / (40 - np.log(365.25 * years)) for stress, years in ((9, 40), (12, 50))
    )
    exact = stats.norm.isf(1 - strength.sf(needed) / strength.sf(weakest))
    assert td.assess.further_service(member, 1, past=past, rng=1).beta == pytest.approx(exact, abs=1e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"damage": D.Gerhards(a=49.75, b=40, time_unit="d")}, "not like wood.*1.5.*order of its constants"),
        ({"damage": D.GerhardsRegression(a=90, b=4.95, time_unit="h")}, "not like wood.*percentages"),
        ({"strength_factor": 90}, "strength_factor is a ratio.*give 0.9"),
        ({"loads": [DEAD, replace(SNOW, factor=160)]}, "factor of 'snow' is a ratio"),
        ({"loads": [DEAD, replace(SNOW, nominal=20.9)]}, "nominal value of the load 'snow' is 20.9"),
        ({"loads": [DEAD, replace(SNOW, nominal=0.048)]}, "nominal value of the load 'snow' is 0.048"),
        ({"loads": [DEAD, replace(SNOW, process=ANNUAL)], "period": "1 y"}, "0 pulses where 1.*Cyclic"),
    ],
)
def test_every_analysis_starts_with_a_warning(changes, message):
    scenario = replace(ROOF, **changes)
    for analysis in (
        lambda: td.simulate(scenario, 1, lifetimes=10),
        lambda: td.reliability(scenario, 1),
        lambda: td.calibrate(scenario, 3),
        lambda: td.sweep({"case": scenario}, phi=1),
    ):
        with warnings.catch_warnings(), pytest.raises(UserWarning, match=message):
            warnings.simplefilter("error")
            analysis()


@pytest.mark.parametrize("name", td.presets.__all__)
def test_no_preset_is_doubted(name):
    part = getattr(td.presets, name)()
    scenario = part if isinstance(part, td.Scenario) else td.presets.hemlock_floor()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        td.simulate(
            replace(scenario, damage=part) if isinstance(part, D.DamageModel) else scenario, 0.1, lifetimes=1
        )


def test_a_model_that_fails_under_no_load_is_refused_before_any_search():
    swapped = replace(ROOF, damage=D.GerhardsRegression(a=0.0495, b=0.9, time_unit="h"))
    with pytest.warns(UserWarning, match="not like wood"), pytest.raises(ValueError, match="under no load"):
        td.calibrate(swapped, 3)


def test_percentages_and_missing_pulses_outside_a_scenario():
    with pytest.warns(UserWarning, match="For 60% give 0.6"):
        ROOF.damage.time_to_failure(60, time_unit="d")
    with pytest.warns(UserWarning, match="For 60% give 0.6"):
        td.accumulate(ROOF.damage, stress_ratio=60, duration="1 d")
    with pytest.warns(UserWarning, match="first pulse"):
        ANNUAL.maxima("1 y", count=10)


def test_pulses_that_cannot_meet_converge_as_those_that_do_not_add():
    adding, apart = (td.calibrate(alone(replace(ANNUAL, overlap=way)), 3.8, rng=1) for way in ("add", "max"))
    assert adding.converged and adding.histories == apart.histories < 20_000
    assert adding.factor == apart.factor


def test_the_result_says_when_overload_bounds_the_factor():
    gusts = alone(loads.Pulses(magnitude=ANNUAL.magnitude, gap=td.Exponential(mean="1 y"), duration="0.1 s"))
    either, damage = (td.calibrate(gusts, 3, limit_state=state, rng=1) for state in ("either", "damage"))
    assert either.factor == pytest.approx(1) and "cannot pass 1" in repr(either)
    assert damage.factor > 1.05 and "cannot pass 1" not in repr(damage) + repr(td.calibrate(ROOF, 3, rng=1))


def test_a_file_is_not_written_under_the_ending_of_another_format(tmp_path):
    with pytest.raises(ValueError, match=r"must end in \.json.*x\.html"):
        td.save(td.form(ROOF, 1), tmp_path / "x.html")
    with pytest.raises(ValueError, match=r"must end in \.csv"):
        td.studies.code_factors().to_csv(tmp_path / "x.xlsx")
    assert not list(tmp_path.iterdir())


def test_the_eurocode_factors_name_their_materials():
    assert all(
        "solid timber" in row["code"] for row in td.studies.code_factors().rows if row["symbol"] == "k_mod"
    )


def test_an_error_in_a_formula_spoils_no_later_run():
    model = D.Formula("k*exp(49.75*sigma)", constants={"k": td.Normal(mean=4e-18, cov=0.25)}, time_unit="d")
    scenario = replace(ROOF, damage=model)
    before = td.reliability(scenario, 1, limit_state="overload", rng=1)
    with pytest.raises(ValueError, match="rate must be zero or more"):
        td.simulate(scenario, 2, lifetimes=10**7, rng=1)
    assert td.reliability(scenario, 1, limit_state="overload", rng=1) == before
    assert td.simulate(scenario, 1, lifetimes=100, rng=1).lifetimes == 100


def test_the_plain_estimator_keeps_the_rules_of_the_fast_one():
    slow = replace(ROOF, damage=HARDENING, period="5 y")
    same = replace(slow, damage=replace(MODELS["gerhards"], a=40 + np.log(1.5)))
    past = {"snow": td.LoadHistory(value=[0.9, 0], duration=[30, 900], time_unit="d")}
    with pytest.warns(td.AccuracyWarning) as heard:
        few = td.reliability(slow, 0.8, beta_se=0.3, max_histories=8192, rng=1)
    assert not few.converged and "too few" in str(heard[-1].message)
    with pytest.warns(td.AccuracyWarning, match="'slow'.*plain path"):
        td.sweep({"slow": slow}, phi=2.5, beta_se=0.05, rng=1)
    with pytest.warns(td.AccuracyWarning, match="plain path"):
        plain = td.assess.further_service(slow, 2.2, past=past, beta_se=0.02, rng=1)
    fast = td.assess.further_service(same, 2.2, past=past, rng=1)
    assert abs(gap(plain, fast)) < 4 and plain.survival == pytest.approx(fast.survival, abs=0.01)


def test_a_checkpoints_versions_are_compared(tmp_path):
    def resume(**changes):
        header, rest = path.read_text().split("\n", 1)
        path.write_text(json.dumps(json.loads(header) | changes) + "\n" + rest)
        return td.sweep({"roof": ROOF}, phi=1, checkpoint=path)

    first = td.sweep({"roof": ROOF}, phi=1, checkpoint=(path := tmp_path / "done.jsonl"))
    with pytest.warns(UserWarning, match="written by timberdol 0.0.1"):
        assert resume(version="0.0.1") == first
    with pytest.raises(ValueError, match="got 2: that needs a later timberdol"):
        resume(format=2)


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_results_print_where_there_is_no_greek(encoding, tmp_path):
    td.save(ROOF, tmp_path / "roof.toml")
    example = [Path(__file__).parents[1] / "examples" / "roof.py"]
    for arguments in (
        example,
        ["-m", "timberdol", "calibrate", tmp_path / "roof.toml", "--target-beta", "2.5"],
    ):
        environment = os.environ | {"PYTHONIOENCODING": encoding}
        text = subprocess.check_output([sys.executable, *arguments], env=environment).decode(encoding)
        assert "at beta = 2.5" in text and "phi overload" in text and "\\" not in text
