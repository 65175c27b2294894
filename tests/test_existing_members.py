"""Harsh pasts, loads that linger, today and the season, against quadrature and simulations of their own."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from existing import OVERLOAD, SCORES, SNOW, STRENGTHS, assert_near, beta_of, history, member
from harsh_pasts import HARSH, PEAK, STRENGTH, short_pulses, surviving
from scipy import stats
from support import gap

import timberdol as td
from timberdol import Schedule, _cli, loads
from timberdol.assess import further_service


@pytest.mark.parametrize("name", HARSH)
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_harsh_past_is_its_quadrature(name, seed):
    scenario, asked, beta = HARSH[name]
    assert_near(further_service(scenario, **asked, beta_se=0.01, rng=seed), beta)


def test_the_creep_of_worn_members_does_not_hide_the_loads_that_surpass_the_past():
    """A bounded load that is halved today gives only creep, and a light second load with a long tail governs."""
    halved = Schedule({"0 y": 2, "20 y": 1}, between="step")
    stock = td.Load("stock", loads.Sustained(magnitude=0.2, interval="1 y"), schedule=halved)
    tail = td.Lognormal(mean=0.004, cov=3)
    blows = td.Load("blows", loads.BernoulliPulses(annual_max=tail, pulses_per_year=1, season="3 s"))
    found = further_service(member(stock, blows), age="20 y", beta_se=0.01, rng=1)
    lasting = (40 - np.log(20 * 365.25)) / 49.75
    past_blows = tail.cdf(STRENGTHS - 0.55) ** 20
    alive = stats.norm.pdf(SCORES) * past_blows * (0.55 / lasting < STRENGTHS)
    assert_near(found, stats.norm.isf(alive @ tail.sf(STRENGTHS - 0.35) / alive.sum()), 0.01)


def test_a_future_that_cannot_reach_the_past_is_only_a_bound():
    bounded = td.Load("q", loads.Sustained(magnitude=td.Uniform(low=0, high=0.2), interval="1 y"))
    with pytest.warns(td.AccuracyWarning, match="only a bound"):
        found = further_service(member(bounded), proof_load=0.3, **OVERLOAD)
    assert found.one_sided and not found.converged


def test_annual_beta_is_smooth_and_its_quadrature_up_to_six():
    found = td.reliability_over_time(member(short_pulses(0.05), period="50 y"), **OVERLOAD)
    alive = np.array([surviving(0.05, years).sum() for years in range(51)])
    failing = [surviving(0.05, years) @ PEAK.sf((STRENGTHS - 0.15) / 0.05) for years in range(50)]
    exact = stats.norm.isf(failing / alive[:-1])
    assert found.converged and found.annual_beta_se.max() <= 0.005 and exact[0] > 4.8
    assert np.all(abs(found.annual_beta - exact) < 4 * found.annual_beta_se)
    assert np.all(np.diff(found.annual_beta) > 0)


@pytest.mark.parametrize(("make", "phi"), [(td.presets.glulam_roof, 0.5), (td.presets.hemlock_floor, 0.6)])
def test_neighbouring_years_differ_by_less_than_the_error_of_one(make, phi):
    found = td.reliability_over_time(make(), phi, rng=2)
    # Years with errors of their own would scatter by √2 times the 0.005 that is asked for.
    assert np.diff(found.annual_beta[9:]).std() < 0.005 / 2
    assert abs(found.beta[-1] - (one := td.reliability(make(), phi, rng=3)).beta) < 4 * np.hypot(
        found.beta_se[-1], one.beta_se
    )


def test_a_sustained_load_stays():
    live = loads.Sustained(magnitude=td.Gamma(mean=1, sd=0.6), interval=td.Exponential(mean="5 y"))
    archive = member(td.Load("live", live, weight=0.12), strength=td.Lognormal(mean=1, cov=0.2))
    found = further_service(archive, past={"live": history([1, 3], ["30 y", "30 d"])}, beta_se=0.003, rng=1)
    assert_near(found, 1.726, 0.004)
    assert "'live' is 3 today" in repr(found)


@pytest.mark.parametrize("age", [None, "40 y"])
@pytest.mark.parametrize(("held", "changes"), [("8 y", False), ("9.5 y", True)])
def test_a_tenancy_of_fixed_length_has_only_its_rest_to_run(age, held, changes):
    size = td.Gamma(mean=1, sd=0.6)
    arriving = Schedule({"0 y": 0, age or held: 1}, between="step")
    live = td.Load("live", loads.Sustained(magnitude=size, interval="10 y"), weight=0.1)
    past = (
        history(2.0, held)
        if age is None
        else history([0, 2], [40 * 365.25 - float(held[:-2]) * 365.25, float(held[:-2]) * 365.25])
    )
    scenario = member(live, td.Load("new", loads.Constant(0.1), schedule=arriving))
    failing = np.where(STRENGTHS < 0.45, 1, size.sf((STRENGTHS - 0.25) / 0.1) * changes)
    assert_near(further_service(scenario, age=age, past={"live": past}, **OVERLOAD), beta_of(failing, 0.35))


def test_the_sustained_part_of_a_sum_takes_todays_load_and_pulses_come_on_top():
    pulses = loads.Pulses(magnitude=1, interval=td.Exponential(mean="2 y"), duration="1 s")
    live = td.Load("live", pulses + loads.Sustained(magnitude=0.5, interval="100 y"), weight=0.1)
    found = further_service(member(live), past={"live": history(2.5, "5 y")}, **OVERLOAD)
    assert_near(found, beta_of((STRENGTHS < 0.5) * -np.expm1(-0.5), 0.4))


def test_a_load_that_lingers_follows_its_schedule():
    rising = Schedule({"0 y": 2, "5 y": 3}, between="step")
    live = td.Load("live", loads.Sustained(magnitude=0.5, interval="100 y"), weight=0.1, schedule=rising)
    found = further_service(member(live), past={"live": history(2.0, "5 y")}, **OVERLOAD)
    assert_near(found, beta_of(STRENGTHS < 0.45, 0.35))


#: Each has light snow, and keeps today's for ten days or more.
LIGHT_SNOW = {
    "slots": loads.BernoulliPulses(annual_max=0.1, pulses_per_year=4, season="200 d"),
    "pulses": loads.Pulses(
        magnitude=0.1, interval=td.Exponential(mean="50 y"), duration="40 d", overlap="max", season="200 d"
    ),
    "seasons": loads.ScaledSeasons(
        pulses=loads.Pulses(
            magnitude=1, interval=td.Exponential(mean="30 d"), duration="40 d", season="200 d"
        ),
        annual_max=0.1,
    ),
    "winters": loads.ResampledWinters(winters=[[0.1, 0.1, 0.05]], step="50 d"),
}


@pytest.mark.parametrize("name", LIGHT_SNOW)
def test_a_snowpack_stays_and_then_goes(name):
    """A second load that acts for a few days finds the pack there, or gone."""

    def beta(start):
        brief = Schedule({"0 d": 0, f"{3000 + start} d": 1, f"{3003 + start} d": 0}, between="step")
        acting = (
            td.Load("snow", LIGHT_SNOW[name], weight=0.1),
            td.Load("crew", loads.Constant(0.1), schedule=brief),
        )
        scenario = member(*acting, period="300 d", time_of_year="60 d")
        return further_service(scenario, past={"snow": history([0, 3], [2990, 10])}, **OVERLOAD)

    assert_near(beta(5), beta_of(STRENGTHS < 0.55, 0.45))
    with pytest.warns(td.AccuracyWarning, match="only a bound"):
        assert beta(250).pf == 0


def test_new_snow_falls_on_the_pack_and_the_old_snow_of_the_drawn_winter_is_not_counted_twice():
    winters = loads.ResampledWinters(winters=[[1, 1, 2, 0.5], [1, 0.5, 0.7, 0]], step="30 d")
    scenario = member(td.Load("snow", winters, weight=0.1), period="100 d", time_of_year="15 d")
    found = further_service(scenario, past={"snow": history([0, 3], [300, 10])}, **OVERLOAD)
    # The pack keeps all or half of its load in the third month, and 1 or 0.2 falls on it.
    failing = np.mean(
        [0.15 + 0.1 * max(3, pack + new) > STRENGTHS for pack in (3, 1.5) for new in (1, 0.2)], axis=0
    )
    assert_near(found, beta_of(failing, 0.45))


def with_added(today, between="step"):
    points = {"0 y": 0, today: 1} if between == "step" else {today: 0, "39.001 y": 1}
    return member(
        SNOW, td.Load("added", loads.Constant(0.3), schedule=Schedule(points, between=between)), period="10 y"
    )


@pytest.mark.parametrize(
    ("today", "age", "known"),
    [
        ("39 y", "39 y", "14245 d"),
        ("14245 d", "39 y", "14245 d"),
        ("39 y", "14245 d", "14245 d"),
        ("39 y", None, "14245 d"),
        ("14235 d", "39 y", "14235 d"),
        ("39 y", "39 y", "39.3 y"),
    ],
)
@pytest.mark.parametrize("between", ["step", "linear"])
def test_rounding_never_moves_a_new_load_into_the_past_or_the_test(today, age, known, between):
    asked = {"age": age, "past": {"snow": history(0.3, known)}, "proof_load": {"snow": 2.5}}
    found = further_service(with_added(today, between), **asked, beta_se=0.005, rng=1)
    assert found.beta == pytest.approx(0.37, abs=0.02)
    # The test breaks the members that cannot bear 0.4 for an hour.
    assert found.proof_pf == pytest.approx(STRENGTH.cdf(0.4 * 49.75 / (40 + np.log(24))), rel=0.02)


@pytest.mark.parametrize(
    ("today", "age", "known", "message"),
    [
        ("39 y", None, "39.2 y", "age is needed: past covers 39.2 y.*'added' steps at 39 y"),
        ("38.8 y", "39 y", "38.8 y", "age and the schedule of 'added' disagree.*38.8 y.*39 y"),
        ("39.3 y", "39 y", "39.3 y", "disagree about today"),
        ("39 y", "39 y", "40 y", "age must be at least the 40 y"),
    ],
)
def test_a_real_disagreement_about_today_is_refused(today, age, known, message):
    with pytest.raises(ValueError, match=message):
        further_service(with_added(today), age=age, past={"snow": history(0.3, known)})


WINTERS = loads.ResampledWinters(winters=[[0, 0, 0, 0, 0.5, 1, 0.5, 0]], step="30 d", annual_max=PEAK)
SLOTS = loads.BernoulliPulses(annual_max=PEAK, pulses_per_year=4, season="120 d")


@pytest.mark.parametrize(
    ("process", "time_of_year", "share_of_peak", "share_of_slots"),
    [
        (WINTERS, "130 d", 1, 1),
        (WINTERS, "50 d", 0.5, 1),
        (SLOTS, "0 d", 1, 3 / 4),
        (SLOTS, "100 d", 1, 1 / 4),
        (SLOTS, "330 d", 1, 2 / 4),
    ],
)
def test_a_short_period_can_be_told_where_in_the_year_it_starts(
    process, time_of_year, share_of_peak, share_of_slots
):
    scenario = member(td.Load("snow", process, weight=0.1), period="90 d", time_of_year=time_of_year)
    standing = PEAK.cdf((STRENGTHS - 0.15) / (0.1 * share_of_peak)) ** share_of_slots
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        found = td.reliability(scenario, **OVERLOAD)
    assert_near(found, beta_of(1 - standing, 0))
    assert "the period starts" in repr(found)
    weak = replace(scenario, strength_factor=0.4)
    for method in "fast", "plain":
        counted = td.simulate(weak, lifetimes=20_000, limit_state="overload", method=method, rng=1)
        assert abs(gap(counted, td.reliability(weak, **OVERLOAD))) < 4


@pytest.mark.parametrize(
    ("process", "words"), [(WINTERS, "first day of the recorded winters"), (SLOTS, "opening of the season")]
)
def test_a_short_period_says_where_it_starts(process, words):
    scenario = member(td.Load("snow", process, weight=0.1), period="90 d")
    with pytest.warns(UserWarning, match=f"90 d are less than a year.*starts at the {words}.*time_of_year"):
        assert words in repr(td.reliability(scenario, beta_se=0.05, rng=1))


def test_a_time_of_year_that_does_nothing_or_leaves_a_schedule_behind_is_warned_of():
    with pytest.warns(UserWarning, match="changes nothing"):
        td.simulate(member(time_of_year="10 d"), lifetimes=10)
    wet = Schedule({"0 d": 1, "100 d": 0.9}, repeat="1 y")
    with pytest.warns(UserWarning, match="strength_factor repeats from when the member was new.*10 d"):
        td.simulate(member(SNOW, time_of_year="10 d", strength_factor=wet), lifetimes=10)
    with pytest.raises(ValueError, match=r"time_of_year.*400"):
        member(SNOW, time_of_year="400 d")


def test_the_first_failure_of_a_system_that_has_survived_is_its_quadrature():
    scenario, asked, _ = HARSH["a load is halved"]
    found = further_service(td.System(scenario, members=4, failure="first"), **asked, beta_se=0.02, rng=1)
    weakest = stats.norm.sf(SCORES) ** 3 * surviving(0.2, 50)
    assert_near(found, stats.norm.isf(weakest @ PEAK.sf((STRENGTHS - 0.15) / 0.1) / weakest.sum()))


@pytest.mark.parametrize("members", [None, 3])
def test_members_that_creep_to_failure_in_a_year_are_found_where_no_strength_integrates_out(members):
    def lasting(years):
        return (40 - np.log(365.25 * years)) / 49.75

    years = np.array([20, 21, 29, 30])
    if members:
        structure = td.System(
            member(td.Load("more", loads.Constant(0.15)), period="10 y"), members=3, failure="first"
        )
        failed = 1 - STRENGTH.sf(0.3 / lasting(years)) ** 3
    else:
        structure = member(
            td.Load("more", loads.Constant(td.Normal(mean=0.3, sd=0.05))), period="10 y", strength=1
        )
        failed = stats.norm.sf((lasting(years) - 0.45) / 0.05)
    found = further_service(structure, age="20 y", years=np.arange(1, 11), beta_se=0.02, rng=1).by_year
    exact = stats.norm.isf(np.diff(failed)[[0, 2]] / (1 - failed[[0, 2]]))
    assert found.converged and np.all(
        abs(found.annual_beta[[0, -1]] - exact) < 4 * found.annual_beta_se[[0, -1]]
    )
    assert found.histories < 500_000


PANELS = """format = 1
period = "25 y"
damage = "gerhards_select_structural"
beam = { strength = "C24", width = "80 mm", depth = "180 mm", span = "4.2 m", spacing = "800 mm", pitch = 35 }
assess = { age = "51 y", target_annual_beta = 4.2 }
[[loads]]
name = "dead"
process = { kind = "normal", mean = 0.83, cov = 0.1 }
[[loads]]
name = "snow"
weight = 0.667
[loads.process]
kind = "bernoulli_pulses"
annual_max = { kind = "gumbel", mean = 0.933, cov = 0.4 }
pulses_per_year = 4
season = "120 d"
probability = 0.5
[[loads]]
name = "panels"
process = 0.2
schedule = { points = { "0 y" = 0, "51 y" = 1 }, between = "step" }
"""


@pytest.fixture
def panels(tmp_path):
    (tmp_path / "panels.toml").write_text(PANELS)
    return tmp_path / "panels.toml"


def test_a_sweep_keeps_the_age_and_the_weights_of_its_file(panels, tmp_path):
    def betas(vary):
        assert (
            _cli.main(["sweep", str(panels), "--vary", vary, "--rng", "1", "--csv", str(tmp_path / "a.csv")])
            == 0
        )
        return td.data.read_column(tmp_path / "a.csv", "beta")

    assert betas("loads.panels.weight=0.001,1,2,3") == pytest.approx([3.84, 3.53, 3.23, 2.94], abs=0.015)
    later = further_service(td.load_scenario(panels), age="70 y", beta_se=0.003, rng=2).beta
    assert betas("assess.age=51 y,70 y") == pytest.approx([3.53, later], abs=0.015) and later > 3.55


def test_a_checkpoint_knows_the_past_of_its_cases(panels, tmp_path):
    cases, options = {"a": td.load_scenario(panels)}, {"checkpoint": tmp_path / "done.jsonl", "beta_se": 0.05}
    past = {"snow": history([0, 2, 0], [100, 10, 100])}
    assert td.sweep(cases, age="51 y", past=past, **options) == td.sweep(
        cases, age="51 y", past=past, **options
    )
    with pytest.raises(ValueError, match="other cases"):
        td.sweep(cases, **options)


def test_an_analysis_of_a_new_member_says_that_it_leaves_out_the_age_of_the_file(panels):
    with pytest.warns(UserWarning) as heard:
        td.reliability(td.load_scenario(panels), beta_se=0.05)
    assert "age = '51 y', but this result is for a new member" in str(heard[0].message)


def test_the_studies_give_credit_for_survival():
    scenario, asked, beta = HARSH["a load is halved"]
    doubt = td.studies.uncertainty(scenario, sources={"strength": [STRENGTH]}, draws=8, **asked, rng=1)
    assert doubt.draws["beta"].mean() == pytest.approx(beta, abs=0.015)
    assert td.sweep({"a": scenario}, **asked, rng=1)["beta"][0] == pytest.approx(beta, abs=0.02)
    for study in td.studies.sensitivity, td.sweep:
        with pytest.raises(ValueError, match=r"target_beta designs .*no age"):
            study(
                *[td.presets.glulam_roof() if study is not td.sweep else {"a": td.presets.glulam_roof()}],
                target_beta=3,
                age="9 y",
            )


def test_the_sensitivities_of_an_existing_member_are_those_of_its_quadrature():
    def exact(shift=0.0, dead=0.15):
        alive = stats.norm.pdf(SCORES - shift) * PEAK.cdf((STRENGTHS - dead) / 0.3) ** 30
        return stats.norm.isf(alive @ PEAK.sf((STRENGTHS - dead) / 0.3) / alive.sum())

    wanted = ["dead.value"]
    found = td.studies.sensitivity(
        member(short_pulses(0.3)), age="30 y", parameters=wanted, histories=65536, rng=1
    )
    change, strength = (
        found.parameters.rows[0],
        next(x for x in found.variables.rows if x["variable"] == "strength"),
    )
    assert found.beta == pytest.approx(exact(), abs=0.01)
    assert (
        abs(change["beta_change"] - (exact(dead=0.153) - exact(dead=0.147)) / 4)
        < 4 * change["beta_change_se"] + 1e-5
    )
    assert abs(strength["alpha"] + (exact(0.01) - exact(-0.01)) / 0.02) < 4 * strength["alpha_se"] + 0.002


def test_a_posterior_for_a_member_as_built_with_an_age():
    floor = td.presets.hemlock_floor_bayesian()
    built = [td.Load(load.name, load.process, weight=2000 * load.weight) for load in floor.loads]
    floor = td.Scenario.as_built(
        strength=None, damage=floor.damage, loads=built, period="10 y", stress_unit="psi"
    )
    draws = np.tile([-7.5, 0.5, 3.2, 0.2, -22, 0.3, -1, 0.2, 0.15, 0.05], (2, 1))
    old, new = (td.studies.posterior(floor, draws, age=age, beta_se=0.01, rng=1) for age in ("40 y", None))
    assert old.pf == pytest.approx(further_service(floor, age="40 y", beta_se=0.01, rng=2).pf, rel=0.15)
    assert old.pf < 0.7 * new.pf and old.factor is None and "factor" not in repr(old)


def test_form_refuses_a_winter_that_the_period_cuts_short():
    scaled = td.Load("snow", replace(WINTERS, annual_max=PEAK), weight=0.1)
    whole = member(scaled, period="2 y")
    assert td.form(whole).beta == pytest.approx(td.reliability(whole, **OVERLOAD).beta, abs=0.1)
    with pytest.raises(ValueError, match="no such maximum"):
        td.form(member(scaled, period="400 d"))


def test_a_slightly_harsher_year_spoils_no_other():
    blip = Schedule({"0 y": 1, "5 y": 1.08, "6 y": 1}, between="step")
    even = loads.BernoulliPulses(annual_max=td.Normal(mean=0.05, cov=0.1), pulses_per_year=1)
    acting = [td.Load("dead", loads.Constant(0.4), schedule=blip), td.Load("pulses", even)]
    scenario = td.Scenario.as_built(strength=STRENGTH, loads=acting, period="10 y")
    # The years after it fail only by a pulse of six standard deviations, which so few histories do not settle.
    with pytest.warns(td.AccuracyWarning, match="in the year"):
        found = td.reliability_over_time(scenario, **OVERLOAD, max_histories=2**17)
    strengths = np.linspace(0.2, 0.7, 50_001)
    alive = STRENGTH.to_scipy().pdf(strengths) * (strengths[1] - strengths[0])
    for year in range(6):
        failing = stats.norm(0.05, 0.005).sf(strengths - 0.4 * (1.08 if year == 5 else 1))
        exact = stats.norm.isf(alive @ failing / (alive.sum() + STRENGTH.sf(0.7)))
        assert abs(found.annual_beta[year] - exact) < 4 * found.annual_beta_se[year] + 1e-3 < 0.03
        alive *= 1 - failing


@pytest.mark.parametrize("seed", [62, 93])
def test_one_lucky_history_of_the_pilot_run_does_not_fix_the_time_of_the_load(seed):
    scenario, asked, beta = HARSH["a load falls to a third"]
    assert_near(further_service(scenario, **asked, limit_state="overload", beta_se=0.02, rng=seed), beta)
