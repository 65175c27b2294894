"""Members that share their load."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, special, stats
from support import MODELS, alone, gap
from test_through_time import BUILT

import timberdol as td
from timberdol import loads

STRENGTH = td.Lognormal(mean=1, cov=0.2)


def steady(stress):
    return td.Scenario.as_built(
        strength=STRENGTH, damage=MODELS["gerhards"], loads=[td.Load("dead", loads.Constant(stress))]
    )


@pytest.mark.parametrize(("failure", "beta"), [("first", 1.778), ("collapse", 2.177)])
def test_the_independent_values(failure, beta):
    floor = td.System(BUILT, members=10, failure=failure)
    assert td.reliability(floor, beta_se=0.003, rng=1).beta == pytest.approx(beta, abs=0.013)


def daniels(count, total):
    """The probability that a brittle bundle fails under a load."""
    failing = [1.0]
    for n in range(1, count + 1):
        each = STRENGTH.cdf(total / n)
        failing.append(
            sum((-1) ** (k + 1) * math.comb(n, k) * each**k * failing[n - k] for k in range(1, n + 1))
        )
    return failing[-1]


@pytest.mark.parametrize(("count", "stress"), [(2, 0.45), (5, 0.52), (12, 0.58)])
def test_a_brittle_bundle_follows_daniels(count, stress):
    found = td.reliability(
        td.System(steady(stress), members=count), limit_state="overload", beta_se=0.005, rng=1
    )
    assert (
        found.beta > 3
        and abs(found.beta - stats.norm.isf(daniels(count, count * stress))) < 4 * found.beta_se
    )


@pytest.mark.parametrize(
    "options", [{"members": 1}, {"members": 7, "correlation": 1, "sharing": "neighbours"}]
)
@pytest.mark.parametrize("limit_state", ["either", "critical_pulse", "residual"])
def test_one_member_or_identical_ones_are_the_scenario(roof, options, limit_state):
    system = td.reliability(td.System(roof, **options), 0.6, limit_state=limit_state, beta_se=0.01, rng=1)
    assert abs(gap(system, td.reliability(roof, 0.6, limit_state=limit_state, rng=2))) < 4


def test_the_first_failure_of_a_delivery_is_its_integral():
    shared = np.linspace(-9, 9, 2001)
    own = special.ndtr((stats.norm.ppf(STRENGTH.cdf(0.45)) - math.sqrt(0.4) * shared) / math.sqrt(0.6))
    pf = np.average(1 - (1 - own) ** 20, weights=stats.norm.pdf(shared))
    system = td.System(steady(0.45), members=20, correlation=0.4, failure="first")
    found = td.reliability(system, limit_state="overload", beta_se=0.005, rng=1)
    assert abs(found.beta - stats.norm.isf(pf)) < 4 * found.beta_se


def test_damage_speeds_up_at_the_moment_of_a_break():
    """Two members under one long load, of which the broken one keeps 90%."""
    weak, strong = np.sort(
        np.exp(np.random.default_rng(1).normal(STRENGTH.mu, STRENGTH.sigma, (2, 10**6))), axis=0
    )

    def life(ratio):
        return np.exp(40 - 49.75 * ratio) * (ratio < 1)

    first = life(0.5 / weak)
    days = first + (1 - first / life(0.5 / strong).clip(1e-300)) * life(0.55 / strong)
    found = td.reliability_over_time(
        td.System(steady(0.5), members=2, broken_share=0.9), years=[1, 50], beta_se=0.01, rng=1
    )
    counted = np.array([np.mean(days < 365.25 * years) for years in (1, 50)])
    assert np.all(
        abs(found.pf - counted)
        < 4 * np.hypot(np.sqrt(counted / 1e6), found.beta_se * stats.norm.pdf(found.beta))
    )


def test_a_stiff_deck_on_three_members_is_its_closed_form():
    rng, spread = np.random.default_rng(1), td.Lognormal(mean=1, cov=0.13)
    scores, own = rng.standard_normal((2, 3, 10**6))
    soft = np.exp(-spread.mu - spread.sigma * (0.8 * scores + 0.6 * own))
    # The middle member takes r, and the deck sags by (1 − r)/(6c) between the outer two.
    outer, sag = (soft[0] + soft[2]) / 4, 1 / (6 * 2.0)
    middle = (3 * outer + sag) / (soft[1] + outer + sag)
    shares = np.array([(3 - middle) / 2, middle, (3 - middle) / 2])
    pf = np.mean(np.any(0.6 * shares > np.exp(STRENGTH.mu + STRENGTH.sigma * scores), axis=0))
    deck = td.System(steady(0.6), members=3, sharing="deck", deck_stiffness=2, failure="first")
    found = td.reliability(deck, limit_state="overload", beta_se=0.005, rng=1)
    assert abs(found.pf - pf) < 4 * math.hypot(
        math.sqrt(pf / 1e6), found.beta_se * stats.norm.pdf(found.beta)
    )


@pytest.mark.parametrize("failure", ["adjacent", "collapse"])
@pytest.mark.parametrize(
    "options",
    [{}, {"sharing": "neighbours", "broken_share": 0.6}, {"sharing": "deck", "deck_stiffness": 0.5}],
)
def test_against_the_plain_path(failure, options):
    snow = loads.Pulses(
        magnitude=td.Gamma(mean=1, cov=0.4),
        interval=td.Exponential(mean="4 y"),
        duration="40 d",
        shape="triangular",
    )
    member = alone(
        snow, damage=MODELS["gerhards_regression"], strength_factor=td.Schedule({"0 y": 1, "50 y": 0.9})
    )
    system = td.System(member, members=6, failure=failure, correlation=0.2, **options)
    plain = td.simulate(system, 0.2, lifetimes=60_000, method="plain", rng=1)
    assert 100 < plain.failures < 30_000
    assert abs(gap(td.simulate(system, 0.2, lifetimes=60_000, rng=2), plain)) < 3.8
    assert abs(gap(td.reliability(system, 0.2, beta_se=0.008, rng=3), plain)) < 3.8


def test_the_factor_depends_on_the_definition_of_failure():
    member, pf = alone(loads.Constant(1)), stats.norm.sf(3)
    first, collapse = (
        td.studies.system_factor(td.System(member, members=8, failure=failure), 3, rng=1)["factor"]
        for failure in ("first", "collapse")
    )
    assert first[:2] == pytest.approx(STRENGTH.ppf(1 - (1 - pf) ** (1 / 8)) / STRENGTH.ppf(pf), abs=0.015)
    bundle = optimize.brentq(lambda stress: daniels(8, 8 * stress) - pf, 0.4, 0.9)
    assert collapse[0] == pytest.approx(bundle / STRENGTH.ppf(pf), abs=0.015)


def test_files_and_sweeps(roof, tmp_path):
    system = td.System(roof, members=4, sharing="deck", deck_stiffness=0.3)
    td.save(system, tmp_path / "floor.toml")
    assert td.load_scenario(tmp_path / "floor.toml") == system == pickle.loads(pickle.dumps(system))
    td.save(found := td.reliability(system, 0.9, beta_se=0.02, rng=1), tmp_path / "floor.json")
    assert td.repeat(td.load_result(tmp_path / "floor.json")) == found
    swept = td.sweep({"floor": system}, phi=0.9, beta_se=0.02, rng=2, checkpoint=tmp_path / "kept")
    assert swept["beta"][0] == pytest.approx(found.beta, abs=0.1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"members": 51}, "members must be a whole number from 1 to 50, got 51"),
        ({"members": 1, "failure": "adjacent"}, "members must be from 2"),
        ({"sharing": "deck"}, "deck_stiffness is needed"),
        ({"deck_stiffness": 1}, "only for sharing='deck'"),
        ({"correlation": -0.1}, "correlation must be from 0 to 1"),
        ({"scenario": td.presets.danish_wind()}, "gusts"),
        ({"scenario": td.presets.hemlock_floor_bayesian()}, "cannot take this damage model"),
    ],
)
def test_refusals(roof, change, message):
    with pytest.raises(ValueError, match=message):
        replace(td.System(roof, members=3), **change)


def test_what_is_for_one_member_says_so(roof):
    with pytest.raises(TypeError, match="form takes one member"):
        td.form(td.System(roof, members=3), 0.8)
