"""What a job answers: its verdict, its capacities and its ranking."""

import csv
import json
import pickle
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import stations
from support import gap

import timberdol as td
from timberdol._cli import main

approx = pytest.approx
QUICK = {"beta_se": 0.03, "rng": 1}


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def rafter(in_a_new_folder):
    main(["example", "rafter"])
    return td.load_job("rafter.toml")


@pytest.fixture
def new(rafter):
    return rafter.changed({"age": None, "period": None, "loads.panels": None})


def test_a_job_is_the_same_in_a_file_in_python_and_after_storing(rafter):
    member = td.Member(
        material="C24", width="80 mm", depth="180 mm", span="4.2 m", spacing="800 mm", pitch=35
    )
    acting = [
        td.Load("roofing", action="permanent", value="0.75 kN/m2"),
        td.Load("snow", action="snow", value="1.9 kN/m2"),
        td.Load("panels", action="permanent", value="0.2 kN/m2", from_="today"),
    ]
    assert rafter == td.Job(
        member=member, loads=acting, age="51 y", period="25 y", service_class=2, title=rafter.title
    )
    td.save(rafter, "again.toml")
    assert td.load_job("again.toml") == pickle.loads(pickle.dumps(rafter)) == replace(rafter) == rafter
    assert replace(rafter, age="20 y").loads[2].schedule.points.keys() == {"0.0 y", "20.0 y"}


def test_the_command_and_python_agree_and_results_are_stored(rafter, capsys):
    capsys.readouterr()
    assert main(["assess", "rafter.toml", "--json", "--rng", "1", "--beta-se", "0.03"]) == 0
    Path("found.json").write_text(capsys.readouterr().out)
    found = rafter.assess(**QUICK)
    assert td.load_result("found.json") == found == pickle.loads(pickle.dumps(found)) and found.meets
    assert td.repeat(found).beta == found.beta
    assert abs(gap(found, td.assess.further_service(rafter.scenario(), beta_se=0.01, rng=2))) < 3.5


def test_a_code_designed_member_has_the_backgrounds_beta_without_damage():
    member = td.Member(material="C24", section="100x200 mm", span="6 m", self_weight=False)
    acting = [
        td.Load("dead", action="permanent", value="1 kN/m"),
        td.Load("floor", action="imposed", value="1.35 kN/m"),
    ]
    code = td.DesignCode(k_mod={"1": dict.fromkeys(("permanent", "medium"), 1)})
    found = td.Job(member=member, loads=acting, code=code, damage="none").assess(beta_se=0.003, rng=1)
    background = td.presets.eurocode("timber", "imposed", 0.5, 0.0)
    expected = td.reliability(background, 1 / 1.3, limit_state="overload", beta_se=0.003, rng=2)
    assert found.target_beta == approx(expected.beta, abs=0.015)


def test_a_new_member_meets_the_target_just_when_it_passes(new):
    most = new.capacity("snow", **QUICK)
    for share, meets in (0.99, True), (1.01, False):
        found = new.changed({"loads.snow.value": f"{share * most.by_code} kN/m2"}).assess(**QUICK)
        assert found.meets is meets and found.beta == approx(found.target_beta, abs=0.05)


@pytest.mark.parametrize(
    ("changes", "sign"),
    [
        ({"age": "50 y"}, 1),
        ({"period": "10 y"}, 1),
        ({"proof_load": "3 kN/m2"}, 1),
        ({"model_uncertainty": False}, 1),
        ({"loads.snow.climate": "intermittent"}, 1),
        ({"member.load_sharing": True}, 1),
        ({"member.self_weight": False}, 1),
        ({"damage": "none"}, 1),
        ({"service_class": 3}, -1),
        ({"member.unbraced_length": "5 m", "member.width": "40 mm", "member.depth": "254.6 mm"}, -1),
        ({"member.bearing_length": "15 mm"}, -1),
        ({"member.material.cov": 0.1}, -1),
        ({"strength_factor": 0.9}, -1),
        ({"rate_factor": {"humidity": 90, "temperature": 10, "doubling": 3}, "service_class": 3}, -1),
    ],
)
def test_each_input_moves_beta_its_own_way(new, changes, sign):
    before, after = (job.assess(beta_se=0.007, rng=1) for job in (new, new.changed(changes)))
    assert sign * (after.beta - before.beta) > 0.02


def test_the_verdict_says_why_beta_and_the_check_disagree_and_which_model_matters(rafter):
    found = rafter.changed({"loads.panels.value": "0.3 kN/m2"}).assess(**QUICK)
    assert found.meets and found.utilisation > 1 and "for a period of 25 y" in " ".join(str(found).split())
    assert found.reasons["beta"][[0, -1]] == approx([found.target_beta, found.beta], abs=0.08)
    close = replace(rafter, target_beta=3.25).assess(rng=1)
    assert close.meets and "hangs on a choice of model" in str(close).splitlines()[1]


def test_a_station_is_read_as_the_command_station_reads_it(rafter):
    local = rafter.changed({"loads.snow.data": "station.csv"})
    assert local.loads[1].process == td.fit.snow_process(td.data.read_snow("station.csv")).process
    assert local.check() == rafter.check()


def test_winters_from_the_depth_are_named_in_the_verdict(rafter):
    days = stations.station()
    days.loc[:"2002-07-31", "water"] = np.nan
    Path("both.csv").write_text(stations.noaa(days).replace('"  nan"', '""'))
    found = rafter.changed({"loads.snow.data": "both.csv"}).assess(**QUICK)
    assert "6 winters are measured water, and 2 more come from the depth" in " ".join(found.assumptions)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"loads.snow.value": "1.9 kNm"}, "unit of a pressure"),
        ({"loads.snow.value": 1.9}, "value must be a number with a unit"),
        ({"loads.snow.action": None}, "needs an action"),
        ({"member.depth": "180 m"}, "depth must be from"),
        ({"member.material": "DF-L No. 2"}, 'give code = "nds"'),
        ({"member.spacing": None}, "member.spacing is needed"),
        ({"member.dept": "180 mm"}, "did you mean 'depth'"),
        ({"loads.roofing.shape": 0.8}, "shape is for snow"),
        ({"service_class": 4}, "service_class"),
        ({"strength_factor": 0}, "strength_factor must be a share"),
        ({"strength_factor": 85}, "strength_factor must be a share"),
        ({"code.gamma_m": 0.13}, "like the code's own 1.3"),
        ({"member.dept": None}, "did you mean 'depth'"),
        ({"member.depth": "140 mm", "member.section": "80x200 mm"}, "takes the place of"),
        ({"damage": {"kind": "creep", "coefficients": [0.6], "times": ["1 y"]}}, "give that as creep"),
        ({"creep": {"coefficients": [0.6], "times": ["1 y"]}}, "needs member.deflection_limit"),
    ],
)
def test_mistakes_are_named(rafter, changes, message):
    with pytest.raises((ValueError, TypeError), match=message):
        rafter.changed(changes)


ONE_STRESS = """format = 1
period = "25 y"
damage = "gerhards_select_structural"
assess = { age = "40 y", target_beta = 3.0 }
"""


def test_an_older_file_converts_a_presets_unit_and_gives_no_verdict_on_shear_alone(capsys):
    Path("mixed.toml").write_text(
        ONE_STRESS
        + 'beam = { strength = "C24", width = "1.5 in", depth = "5.5 in", span = "14 ft", spacing = "16 in", '
        'load_unit = "psf" }\n[[loads]]\nname = "live"\n'
        'process = { preset = "jcss_live_load", use = "library", area = 5, pulses = "none", interval = "10 y" }\n'
    )
    in_psf = td.load_job("mixed.toml")
    assert in_psf.check()["utilisation"][0] == approx(
        in_psf.changed({"beam.load_unit": "kN/m2"}).check()["utilisation"][0]
    )
    assert in_psf.assess(**QUICK).meets is False
    shear = in_psf.changed({"beam.mode": "shear", "beam.width": "4 in"})
    found = shear.assess(**QUICK)
    assert found.beta > 3 and found.utilisation > 1 and found.meets is None


def test_a_capacity_just_passes_the_code_and_just_meets_the_target(rafter):
    most = rafter.capacity("panels", rng=1)
    by_code, by_beta = (
        rafter.changed({"loads.panels.value": f"{x} kN/m2"}) for x in (most.by_code, most.by_reliability)
    )
    assert by_code.check()["utilisation"][0] == approx(1, abs=1e-5) and 0 < most.by_reliability_se < 0.02
    found = by_beta.assess(beta_se=0.005, rng=2)
    assert found.beta == approx(found.target_beta, abs=0.045)
    weak = rafter.changed({"member.depth": "140 mm"}).capacity("panels", **QUICK)
    assert weak.by_code == weak.by_reliability == 0 and "nothing can be added" in str(weak)


def test_the_least_depth_the_least_proof_load_and_the_snow_to_clear(rafter):
    weak = replace(rafter.changed({"member.depth": "160 mm"}), target_beta=3.2)
    for name, key, unit in ("member.depth", "member.depth", "mm"), ("proof_load", "proof_load", "kN/m2"):
        least = weak.capacity(name, rng=1)
        assert weak.changed({key: f"{least.by_reliability} {unit}"}).assess(rng=2).beta == approx(
            3.2, abs=0.04
        )
    day, month = (rafter.capacity("snow", duration=time, **QUICK) for time in ("1 d", "30 d"))
    assert day.by_reliability > month.by_reliability > 0
    assert day.depth(250) == approx(1000 * day.by_reliability / (250 * 9.80665))


ROWS = {
    "house": ["a", "=b", "c", "d"],
    "member.depth": ["200 mm", "160 mm", "18O mm", None],
    "loads.snow.value (kN/m2)": [1.5, 2, 2, 1.9],
}


def test_a_ranking_has_each_members_own_figures_and_loses_no_row_to_a_bad_one(rafter):
    with pytest.warns(UserWarning, match="1 of 4 members"):
        found = rafter.rank(ROWS, rng=1)
    assert (
        found.columns["house"] == ("=b", "d", "a", "c")
        and "member.depth is '18O mm'" in found.rows[-1]["error"]
    )
    alone = rafter.changed({"member.depth": "160 mm", "loads.snow.value": "2 kN/m2"}).assess(rng=2)
    assert found.rows[0]["utilisation"] == alone.utilisation and found.rows[0]["beta"] == approx(
        alone.beta, abs=0.07
    )
    found.to_csv("ranked.csv")
    td.report(found, "ranked.html")
    assert "18O mm" in Path("ranked.html").read_text(encoding="utf-8")
    assert (
        next(csv.DictReader(Path("ranked.csv").read_text(encoding="utf-8-sig").splitlines()))["house"]
        == "'=b"
    )


@pytest.mark.hangs_under_wine
def test_a_ranking_resumes_and_runs_in_other_processes(rafter, monkeypatch):
    rows = {"member.depth (mm)": [170, 190]}
    with ProcessPoolExecutor(1) as pool:
        found = rafter.rank(rows, checkpoint="done.jsonl", executor=pool, **QUICK)
    assert found == rafter.rank(rows, **QUICK)
    monkeypatch.setattr("timberdol._jobs.ranking.work", None)
    assert rafter.rank(rows, checkpoint="done.jsonl", **QUICK) == found


FORCES = """Member,x,Load case,N (kN),V (kN),M (kNm)
top,0,dead,-10,0.5,0
top,1,dead,-10,0,0.3
top,0,snow,-20,1,0
top,1,snow,-20,0,0.6
tie,0,dead,9,0,0
tie,0,snow,18,0,0
"""
TRUSS = """format = 1
forces = { file = "forces.csv", positive = "tension" }
[member]
material = "C24"
section = "80x140 mm"
length = "2 m"
[[loads]]
name = "dead"
action = "permanent"
[[loads]]
name = "snow"
action = "snow"
"""


def test_a_frame_programs_forces_are_those_typed_by_hand(capsys):
    Path("forces.csv").write_text(FORCES)
    Path("truss.toml").write_text(TRUSS)
    assert main(["assess", "truss.toml", "--table", "--json", "--rng", "1"]) == 0
    rows = {row["forces.member"]: row for row in json.loads(capsys.readouterr().out)["rows"]}
    assert (rows["top"]["governing"], rows["tie"]["governing"]) == ("compression", "tension")
    size = (150 / 140) ** 0.2
    assert rows["tie"]["utilisation"] == approx(
        (1.35 * 9e3 + 1.5 * 18e3) / (80 * 140) / (0.8 * size * 14.5 / 1.3)
    )
    with pytest.raises(ValueError, match=r"forces\.member is needed"):
        td.load_job("truss.toml").check()
    with pytest.raises(ValueError, match="positive"):
        td.load_job("truss.toml").changed({"forces.positive": None})


def test_vary_takes_a_key_of_a_job(rafter, capsys):
    capsys.readouterr()
    assert (
        main(
            [
                "sweep",
                "rafter.toml",
                "--vary",
                "member.depth=170 mm,190 mm",
                "--beta-se",
                "0.03",
                "--json",
                "--rng",
                "1",
            ]
        )
        == 0
    )
    betas = [row["beta"] for row in json.loads(capsys.readouterr().out)["rows"]]
    assert np.mean(betas) == approx(rafter.assess(**QUICK).beta, abs=0.1) and betas[0] < betas[1]


def test_deflection_stands_apart(new):
    found = new.changed({"member.deflection_limit": 300}).assess(**QUICK)
    sag = found.checks["deflection"]
    assert found.meets and not sag.meets and sag.utilisation > 1 and found.beta == new.assess(**QUICK).beta
    assert np.all(np.diff(sag.by_year["pf"]) > 0) and sag.by_year["pf"][-1] == sag.pf
    curve = found.job.scenario("deflection").damage
    assert [curve.creep_factor(time) for time in ("6 mo", "10 y", "50 y")] == approx(
        [0.25, 0.5, 0.8], abs=1e-5
    )


def test_local_snow_lowers_beta_and_not_the_target_however_it_is_given(rafter):
    light = rafter.changed({"loads.snow.value": "1.0 kN/m2"})
    as_data, as_process = (
        light.changed(each).assess(**QUICK)
        for each in ({"loads.snow.data": "station.csv"}, {"loads.snow.process": {"data": "station.csv"}})
    )
    assert not as_data.meets and not as_process.meets and as_process.target_beta > as_data.target_beta - 0.1
    with pytest.warns(UserWarning, match="a heavier model lowers the target"):
        light.changed({"loads.snow.uncertainty": 2}).check()


def test_a_load_of_a_few_days_on_an_old_member_is_checked(rafter):
    brief = rafter.changed({"loads.panels.value": "3 kN/m2", "loads.panels.until": "in 2 d"})
    assert brief.check()["utilisation"][0] == approx(
        brief.changed({"loads.panels.until": None}).check()["utilisation"][0]
    )


def test_weighed_snow_has_one_limit_in_both_editions_of_asce_7():
    member = td.Member(material="DF-L No. 2", section="2x10", span="14 ft", spacing="24 in")
    limits = []
    for edition, value in ("7-16", "30 psf"), ("7-22", "48 psf"):
        acting = [td.Load("D", action="permanent", value="15 psf"), td.Load("S", action="snow", value=value)]
        job = td.Job(
            member=member,
            loads=acting,
            code={"name": "nds", "method": "lrfd", "edition": edition},
            target_beta=3,
        )
        most = job.capacity("S", duration="7 d", **QUICK)
        limits.append((most.by_code, most.by_reliability))
    assert limits[0] == approx(limits[1], rel=0.01)


def test_a_job_takes_its_own_creep_and_says_what_its_climate_is(new):
    sagging = new.changed({"member.deflection_limit": 120, "service_class": 1})
    slow, quick = (sagging.changed({"creep": {"coefficients": [x], "times": ["1 y"]}}) for x in (0.1, 2.0))
    betas = [job.assess(**QUICK).checks["deflection"].beta for job in (slow, sagging, quick)]
    assert betas == sorted(betas, reverse=True) and pickle.loads(pickle.dumps(quick)) == quick
    damp = sagging.changed({"rate_factor": {"humidity": 80, "temperature": 10, "doubling": 4}})
    with pytest.warns(UserWarning, match="give service_class = 2"):
        found = damp.assess(**QUICK)
    td.report(found, "a.html", capacities=[])
    page = Path("a.html").read_text(encoding="utf-8")
    assert "a doubling for each 4 points" in page and "rate_factor = { humidity = 80" in page
    td.save(found, "a.json")
    assert td.load_result("a.json") == found


def test_a_column_that_nearly_is_a_key_is_not_a_silent_label(rafter):
    with pytest.raises(ValueError, match="did you mean 'strength_factor'"):
        rafter.rank({"member.depth (mm)": [180], "strenght_factor": [0.8]})
    with pytest.warns(UserWarning, match="has a unit, and is a mere label"):
        rafter.rank({"age (Jahre)": [40], "Höhe (cm)": [12]}, **QUICK)
