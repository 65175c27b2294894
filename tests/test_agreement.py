"""The fast engine against the plain path, and both against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats
from support import MODELS, alone, assert_fast_agrees_with_plain, gap

import timberdol as td
from timberdol import loads, presets

SIZE = td.Gumbel(mean=0.3, cov=0.4)
POISSON = td.Exponential(mean="100 d")
LENGTH = td.Exponential(mean="20 d")
SHORT_STORMS = loads.Storms(
    mean_interval="0.5 y", peak=td.Gumbel(mean=0.25, cov=0.3), duration_per_peak=td.Exponential(mean="3 h"),
    drop=td.Beta(mean=0.58, sd=0.28), threshold=0.1,
)  # fmt: skip
WEEKLY = loads.Cyclic(magnitude=SIZE, interval="2 y", duration="4 h", cycle="1 w")
WINTERS = [[0, 0.2, 0.5, 0.4, 0, 0.1], [0.0] * 3, [0.3] * 30, [0.1, 0.6, 0.6, 0.2]]
PROCESSES = {
    "bernoulli": loads.BernoulliPulses(annual_max=SIZE, pulses_per_year=4, season="5 mo", probability=0.3),
    "poisson_max": loads.Pulses(
        magnitude=SIZE, interval=POISSON, duration_per_magnitude=LENGTH, overlap="max"
    ),
    "poisson_add": loads.Pulses(magnitude=SIZE, interval=POISSON, duration=LENGTH),
    "triangles": loads.Pulses(
        magnitude=SIZE, interval=POISSON, duration=LENGTH, shape="triangular", overlap="max"
    ),
    "rising": loads.Pulses(magnitude=SIZE, interval=POISSON, duration=LENGTH, shape="rising", season="4 mo"),
    "gaps": loads.Pulses(magnitude=SIZE, gap=POISSON, duration=td.Exponential(mean="200 d")),
    "regular": loads.Pulses(
        magnitude=SIZE, interval=td.Lognormal(mean="1 y", cov=0.3), duration_per_magnitude=LENGTH
    ),
    "seasons": replace(presets.peirce_hall(shape="triangular").loads[1].process, annual_max=SIZE),
    "winters": loads.ResampledWinters(winters=WINTERS),
    "scaled_winters": loads.ResampledWinters(winters=WINTERS, annual_max=SIZE),
    "sustained": loads.Sustained(magnitude=SIZE, interval=td.Exponential(mean="2 y")),
    "weekly": WEEKLY
    + loads.Sustained(magnitude=td.Gamma(mean=0.1, cov=0.5), interval=td.Uniform(low="1 y", high="3 y")),
    "weekly_and_slopes": WEEKLY
    + loads.Pulses(magnitude=0.2, interval=POISSON, duration=LENGTH, shape="falling"),
    "storms": SHORT_STORMS,
    "many_values": loads.Sustained(magnitude=td.Weibull(mean=0.1, cov=0.6), interval="3 d")
    + loads.Pulses(magnitude=SIZE, interval=POISSON, duration=LENGTH, shape="triangular"),
}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("case", ["snow", "dead", "many_small"])
def test_every_model(roof, model, case):
    dead, snow = roof.loads
    scenario, phi = {
        "snow": (replace(roof, period="15 y"), 1.8),
        "dead": (replace(roof, loads=[replace(dead, weight=40), snow], period="15 y"), 1.6),
        "many_small": (
            alone(
                loads.Pulses(magnitude=td.Normal(mean=1, cov=0.02), gap=LENGTH, duration="1 d"), period="5 y"
            ),
            0.55,
        ),
    }[case]
    assert_fast_agrees_with_plain(replace(scenario, damage=MODELS[model]), phi, lifetimes=10_000)


@pytest.mark.parametrize("process", PROCESSES)
def test_every_process(process):
    scenario = alone(PROCESSES[process], damage=MODELS["foschi_yao"], period="5.4 y")
    assert_fast_agrees_with_plain(scenario, 1.1, lifetimes=8000)


@pytest.mark.parametrize("model", ["nielsen", "strain_energy", "formula"])
@pytest.mark.parametrize("process", ["triangles", "weekly", "storms"])
def test_the_other_models_under_slopes_cycles_and_gusts(model, process):
    assert_fast_agrees_with_plain(
        alone(PROCESSES[process], damage=MODELS[model], period="1 y"), 1.8, lifetimes=2500
    )


@pytest.mark.parametrize("shape", ["rectangular", "triangular"])
def test_snow_with_daily_wind(shape):
    snow = loads.Pulses(
        magnitude=SIZE, interval=td.Exponential(mean="1 d"), duration="30 h", shape=shape, overlap="max"
    )
    wind = loads.DailyWind(speed=td.Weibull(mean=0.5, sd=0.2), interval="3 h")
    assert_fast_agrees_with_plain(
        alone(snow + wind, period="12 h"), 1.1, lifetimes=4000, limit_state="damage"
    )


@pytest.mark.parametrize(
    ("speed", "limit_state"), [(0.1, "overload"), (0.1, "linear_residual"), (0.2, "damage"), (0.4, "damage")]
)
def test_slight_gusts_on_a_heavy_load(speed, limit_state):
    """The strength has so little scatter that an error of 0.1% in the demand would show."""
    snow = loads.Pulses(magnitude=1, interval="15 h", duration="12 h")
    wind = loads.DailyWind(speed=td.Weibull(mean=speed, cov=0.3), interval="10 min")
    scenario = replace(
        alone(snow + wind, damage=MODELS["gerhards"], period="36 h"), strength=td.Lognormal(mean=1, cov=0.003)
    )
    phi = td.calibrate(scenario, 0.3, limit_state=limit_state, rng=1).phi_long_term
    assert_fast_agrees_with_plain(scenario, phi, lifetimes=2500, limit_state=limit_state)


@pytest.mark.parametrize(
    ("model", "weight", "lifetimes"),
    [
        ("strain_energy", 0.05, 5000),
        ("gerhards", 0.05, 20_000),
        pytest.param("madison", 0.3, 100_000, marks=pytest.mark.long),
    ],
)
def test_gusts_on_a_member_that_damage_has_weakened(model, weight, lifetimes):
    """Under `linear_residual` a gust far below the strength can decide, and so can a damage of 0.001."""
    storms = replace(
        SHORT_STORMS,
        mean_interval="0.2 y",
        peak=td.Weibull(mean=weight, cov=0.15),
        duration_per_peak=f"{15 / weight} min",
        threshold=weight / 2,
    )
    scenario = alone(
        storms + loads.Constant(1),
        damage=MODELS[model],
        period="2 y",
        strength=td.Lognormal(mean=1, cov=0.01),
    )
    options = {"limit_state": "linear_residual"}
    phi = td.calibrate(scenario, 0.5, factor_se=0.01, rng=1, **options).phi_long_term
    assert_fast_agrees_with_plain(scenario, phi, lifetimes=lifetimes, **options)


@pytest.mark.parametrize(
    "limit_state", ["overload", "damage", "either", "critical_pulse", "residual", "linear_residual"]
)
def test_every_limit_state_with_every_uncertainty(limit_state):
    snow = presets.danish_snow(
        shape="triangular",
        model="barrett_foschi",
        damage_cov=0.3,
        statistical_uncertainty=True,
        dead_to_variable=0.5,
    )
    scenario = replace(snow, load_uncertainty=td.Normal(mean=1, cov=0.1), strength_factor=0.9, period="20 y")
    assert_fast_agrees_with_plain(scenario, 1.1, limit_state=limit_state)


@pytest.mark.parametrize("preset", [presets.hemlock_floor, presets.hemlock_floor_bayesian])
def test_random_constants_in_stress(preset):
    assert_fast_agrees_with_plain(preset(), 1.6, lifetimes=10_000)


def test_failure_times_modes_and_pulses(roof):
    roof = replace(roof, damage=presets.gerhards_edge_knots(), period="20 y")
    fast, plain = (
        td.simulate(roof, 1.9, lifetimes=40_000, method=m, rng=k) for k, m in enumerate(("fast", "plain"))
    )
    assert stats.ks_2samp(fast.failure_times, plain.failure_times).pvalue > 1e-3
    for pick in (lambda run: run.failure_modes == "overload"), (lambda run: run.pulses_to_failure > 1):
        assert stats.ttest_ind(pick(fast).astype(float), pick(plain).astype(float)).pvalue > 1e-3
    early = td.reliability(replace(roof, period="7 y"), 1.9, rng=1).pf
    assert fast.pf_over_time(7) == pytest.approx(early, abs=4 * np.sqrt(early / 40_000))
    assert fast.pf_over_time([0, 20])[1] == fast.pf


def test_dead_load_alone_is_its_closed_form():
    scenario = alone(loads.Constant(td.Lognormal(mean=1, cov=0.1)))
    ratio, (strength, load) = (
        (40 - np.log(50 * 365.25)) / 49.75,
        (scenario.strength, scenario.loads[0].process.value),
    )
    phi = np.array([0.125, 0.3, 0.6, 1.5])
    exact = (strength.mu - load.mu + np.log(ratio / phi)) / np.hypot(strength.sigma, load.sigma)
    found = td.reliability(scenario, phi, rng=1)
    assert exact[0] > 7 and exact[-1] < -4
    assert np.all(abs(found.beta - exact) < 4 * found.beta_se)
    assert td.calibrate(scenario, 3.8, rng=1).factor == pytest.approx(ratio, abs=1e-3)


@pytest.mark.parametrize("phi", [0.25, 0.1, 0.04])
def test_two_loads_that_each_can_fail_the_member(phi):
    first, second = td.Lognormal(mean=0.3, cov=0.8), td.Lognormal(mean=0.1, cov=1.5)
    both = loads.BernoulliPulses(annual_max=first, pulses_per_year=1) + loads.Constant(second)
    found = td.reliability(
        alone(both, strength=1.0, period="1 y"), phi, limit_state="overload", beta_se=0.004, rng=1
    )

    def beyond(z):
        return stats.norm.pdf(z) * first.sf(1 / phi - np.exp(second.mu + second.sigma * z))

    edge = (np.log(1 / phi) - second.mu) / second.sigma
    exact = integrate.quad(beyond, -9, edge, epsabs=0, limit=300)[0] + second.sf(1 / phi)
    assert found.beta == pytest.approx(stats.norm.isf(exact), abs=4 * found.beta_se)


@pytest.mark.parametrize("cov", [1e-4, 0.01])
def test_a_nearly_constant_strength(cov):
    snow = td.Lognormal(mean=0.2, cov=0.87)
    scenario = alone(
        loads.BernoulliPulses(annual_max=snow, pulses_per_year=6), strength=td.Lognormal(mean=1, cov=cov)
    )
    found = td.reliability(scenario, 0.1, limit_state="overload", rng=1)
    annual = stats.norm.sf(
        (scenario.strength.mu - np.log(0.1) - snow.mu) / np.hypot(snow.sigma, scenario.strength.sigma)
    )
    assert found.beta == pytest.approx(stats.norm.isf(50 * annual), abs=4 * found.beta_se)


def test_a_bounded_load_that_can_never_fail_gives_a_bound():
    pulses = loads.BernoulliPulses(annual_max=td.Uniform(low=0, high=0.4), pulses_per_year=2)
    scenario = alone(pulses, strength=td.Weibull(shape=3, scale=1, loc=1))
    with pytest.warns(td.AccuracyWarning, match="only a bound"):
        fast = td.reliability(scenario, 1, rng=1)
    for found in fast, td.simulate(scenario, 1, lifetimes=10**5, rng=1):
        assert found.one_sided and found.pf == 0 and 3 < found.beta < 5
        assert found.confidence_interval == (found.beta, np.inf)
        assert repr(found).startswith("β > ")
    assert not fast.converged


def test_certain_failure_gives_the_other_bound(roof):
    found = td.simulate(roof, 1e3, lifetimes=1000, rng=1)
    assert found.pf == 1 and found.confidence_interval == (-np.inf, pytest.approx(-2.748, abs=1e-3))


def test_a_curve_in_stress_units_is_its_points(floor):
    phis = np.geomspace(0.5, 2, 9)
    curve = td.reliability(floor, phis, beta_se=0.004, rng=1)
    for k in 1, 6:
        point = td.reliability(floor, phis[k], beta_se=0.004, rng=2)
        assert curve.beta[k] == pytest.approx(point.beta, abs=4 * np.hypot(point.beta_se, curve.beta_se[k]))


def test_a_service_climate_scales_the_strength_but_not_the_design(roof):
    wet, dry = (
        td.reliability(replace(roof, strength_factor=0.8), 0.8, rng=1),
        td.reliability(roof, 1.0, rng=2),
    )
    assert wet.beta == pytest.approx(dry.beta, abs=4 * np.hypot(wet.beta_se, dry.beta_se))


def test_draws_outside_the_domain_are_counted():
    scenario = presets.danish_snow(model="foschi_yao", statistical_uncertainty=True)
    negative_c = stats.norm.cdf(-9.78 / 7.57)
    assert td.simulate(scenario, 0.5, lifetimes=10**5, rng=1).out_of_domain == pytest.approx(
        negative_c, abs=0.004
    )
    assert td.reliability(scenario, 0.5, beta_se=0.001, rng=1).out_of_domain == pytest.approx(
        negative_c, abs=0.015
    )


def test_correlated_constants_have_their_closed_form():
    a, b = td.Normal(mean=0.9, sd=0.05), td.Normal(mean=0.05, sd=0.005)
    model = td.damage.GerhardsRegression(a=a, b=b, scatter=0.02, time_unit="h", correlation=[("a", "b", 0.9)])
    found = td.reliability(alone(loads.Constant(1), strength=1.0, damage=model, period="1e5 h"), 0.55, rng=1)
    spread = np.sqrt(0.05**2 + 25 * 0.005**2 - 2 * 0.9 * 0.05 * 5 * 0.005 + 0.02**2)
    assert found.beta == pytest.approx((0.9 - 5 * 0.05 - 0.55) / spread, abs=4 * found.beta_se)


@pytest.mark.parametrize("strength", [td.Normal(mean=3.2, cov=0.25), td.Gumbel(mean=3.2, cov=0.4)], ids=repr)
def test_a_strength_that_reaches_below_zero(roof, strength):
    roof = replace(roof, strength=strength)
    assert abs(gap(td.simulate(roof, 0.4, rng=1), td.reliability(roof, 0.4, rng=1))) < 4


@pytest.mark.parametrize("sources", [1, 2])
def test_pulses_that_seldom_meet_are_not_overlooked(sources):
    brief = loads.Pulses(
        magnitude=td.Normal(mean=1, cov=0.05), interval=td.Exponential(mean="10 y"), duration="3 h"
    )
    process = brief if sources == 1 else replace(brief, overlap="max") + replace(brief, overlap="max")
    scenario = alone(process, strength=td.Lognormal(mean=1, cov=0.1))
    counted = td.simulate(scenario, 0.55, rng=1)
    assert counted.failures > 50
    assert abs(gap(td.reliability(scenario, 0.55, beta_se=0.06, rng=1), counted)) < 4
    # With gaps in place of intervals no meeting is planted, and the error must own up to that.
    unplanted = replace(brief, interval=None, gap=brief.interval)
    with pytest.warns(td.AccuracyWarning):
        both = alone(unplanted + unplanted, strength=scenario.strength)
        assert not td.reliability(both, 0.55, max_histories=2048, rng=1).converged


def test_the_exponent_of_barrett_foschi_i_changes_no_failure():
    sustained = loads.Sustained(magnitude=td.Gamma(mean=1, cov=0.15), interval=td.Exponential(mean="1 y"))
    models = (
        td.damage.BarrettFoschiI(a=0.05 / (1 - c), b=5, c=c, threshold=0.5, time_unit="d") for c in (0, 0.99)
    )
    first, second = (td.reliability(alone(sustained, damage=model), 0.6, rng=1) for model in models)
    assert first.beta == pytest.approx(second.beta, abs=1e-4)


@pytest.mark.parametrize(("interval", "years"), [("1 d", 50), ("10 min", 1)])
@pytest.mark.parametrize("dead", [4, 12])
def test_countless_small_gusts_add_up_to_their_closed_form(interval, years, dead):
    wind = loads.DailyWind(speed=1, air_density=2, interval=interval)
    scenario = alone(loads.Constant(dead) + wind, strength=1.0, period=f"{years} y")
    spread = 49.75 * 2 * wind.gusts.intensity
    phi = max(np.roots([spread**2 / 2, 49.75 * (dead + 1), np.log(years * 365.25) - 40]))
    counted = [
        td.simulate(scenario, phi * by, lifetimes=4, limit_state="damage", rng=1).pf for by in (0.997, 1.003)
    ]
    assert counted == [0, 1]


def test_overload_by_a_rare_gust():
    wind = loads.DailyWind(
        speed=1, air_density=2, interval="10 min", gusts=loads.Gusts(intensity=0.3, linearised=False)
    )
    scenario = alone(wind, strength=td.Lognormal(mean=1, cov=0.02), period="6 h")
    assert_fast_agrees_with_plain(scenario, 2.3**-2, lifetimes=3000, limit_state="overload")


def test_a_cycle_is_one_event_whether_or_not_it_has_its_closed_form():
    trifle = loads.Pulses(magnitude=1e-9, interval="1000 y", duration="1 d", shape="triangular")
    closed, unrolled = (
        td.reliability(alone(process, period="6 y"), 1, limit_state="critical_pulse", rng=1)
        for process in (WEEKLY, WEEKLY + trifle)
    )
    assert abs(gap(closed, unrolled)) < 4


@pytest.mark.parametrize("model", ["gerhards", "nielsen", "formula"])
@pytest.mark.parametrize("scatter", [0, 0.002])
def test_a_strength_with_next_to_no_scatter_has_its_closed_form(model, scatter):
    """Its demand is searched for only among the strengths that occur."""
    strength = td.Lognormal(mu=0, sigma=scatter) if scatter else 1.0
    member = alone(loads.Constant(td.Lognormal(mu=-1, sigma=0.05)), damage=MODELS[model], strength=strength)
    phis = MODELS[model].stress_ratio("50 y") * np.exp(1 - np.array([3.0, 2.0]) * np.hypot(0.05, scatter))
    found = td.reliability(member, phis, beta_se=0.003, rng=1)
    assert np.all(abs(found.beta - [3, 2]) < 4 * found.beta_se)


@pytest.mark.parametrize("scatter", [0, 0.002])
def test_such_a_strength_after_a_past(scatter):
    strength = td.Lognormal(mu=0, sigma=scatter) if scatter else 1.0
    member = alone(loads.Constant(td.Lognormal(mu=-1, sigma=0.05)), strength=strength, period="30 y")
    young, old = (MODELS["gerhards"].stress_ratio(age) for age in ("2 y", "32 y"))
    phi = old * np.exp(1 - 2.5 * 0.05)
    earlier, by_end = stats.norm.sf((np.log(np.array([young, old]) / phi) + 1) / np.hypot(0.05, scatter))
    found = td.assess.further_service(member, phi, age="2 y", years=[30], beta_se=0.02, rng=1)
    assert abs(found.beta - stats.norm.isf((by_end - earlier) / (1 - earlier))) < 4 * found.beta_se
