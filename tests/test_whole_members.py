"""β of a member with several checks, against independent values and the plain path."""

import math
from dataclasses import replace

import pytest
import random_members
from scipy import integrate, stats
from support import MODELS, assert_fast_agrees_with_plain, gap

import timberdol as td
from timberdol import loads

GERHARDS = td.damage.Gerhards(a=40, b=49.75, time_unit="d")
SPRUCE = td.Material(
    product="solid",
    bending=td.Lognormal(mean=37, cov=0.25),
    modulus=td.Lognormal(mean=11_000, cov=0.13),
    compression=td.Lognormal(mean=29, cov=0.2),
    shear=td.Lognormal(mean=5.5, cov=0.25),
)
DEAD = loads.Constant(td.Normal(mean=1, cov=0.1))
SNOW = loads.BernoulliPulses(annual_max=td.Gumbel(mean=1, cov=0.4), pulses_per_year=1, season="30 d")


def bare(member, dead, snow):
    acting = [td.Load("dead", DEAD, action="permanent", **dead), td.Load("snow", SNOW, action="snow", **snow)]
    return td.Job(member=member, loads=acting, damage=GERHARDS, model_uncertainty=False, target_beta=2)


def is_near(found, value, error):
    return abs(found.beta - value) < 3.5 * math.hypot(found.beta_se, error)


def test_a_post_has_its_independent_value():
    post = td.Member(material=SPRUCE, section="120x120 mm", length="3 m", self_weight=False)
    job = bare(post, {"forces": {"compression": "20 kN"}}, {"forces": {"compression": "24 kN"}})
    assert is_near(job.assess(beta_se=0.002, rng=1), 2.776, 0.005)


def test_a_beam_has_its_independent_values_in_each_check_and_in_either():
    beam = td.Member(material=SPRUCE, section="120x260 mm", span="2.5 m", spacing="5 m", self_weight=False)
    found = bare(beam, {"value": "1 kN/m2"}, {"value": "1.5 kN/m2", "shape": 1}).assess(beta_se=0.002, rng=1)
    assert is_near(found.checks["bending"], 2.614, 0.004) and is_near(found.checks["shear"], 2.474, 0.004)
    assert is_near(found, 2.316, 0.003) and found.governing == "shear"


@pytest.mark.parametrize("correlation", [0.0, 0.4, 0.95])
def test_two_checks_under_a_fixed_load_are_a_bivariate_normal(correlation):
    member = td.Scenario.as_built(
        strength=1,
        loads=[td.Load("load", loads.Constant(1))],
        checks=[td.Check("b", {"bending": {"load": 0.55}}), td.Check("v", {"shear": {"load": 0.7}})],
        properties={"bending": td.Lognormal(mu=0, sigma=0.25), "shear": td.Lognormal(mu=0, sigma=0.15)},
        correlation=[("bending", "shear", correlation)],
    )
    first, second = -math.log(0.55) / 0.25, -math.log(0.7) / 0.15
    holds = integrate.quad(
        lambda z: (
            stats.norm.pdf(z) * stats.norm.cdf((second - correlation * z) / math.sqrt(1 - correlation**2))
        ),
        -9,
        first,
    )[0]
    assert is_near(
        td.reliability(member, limit_state="overload", beta_se=0.002, rng=1), stats.norm.ppf(holds), 1e-4
    )


def test_one_check_is_the_scenario_of_one_stress():
    acting = [td.Load("dead", DEAD, weight=0.1), td.Load("snow", SNOW, weight=0.15)]
    strength = td.Lognormal(mean=1, cov=0.2)
    plain = td.Scenario.as_built(strength=strength, loads=acting, damage=GERHARDS)
    checked = td.Scenario.as_built(
        strength=1,
        loads=[replace(load, weight=1) for load in acting],
        damage=GERHARDS,
        checks=[td.Check("bending", {"bending": {"dead": 0.1, "snow": 0.15}})],
        properties={"bending": strength},
    )
    assert (
        abs(gap(*(td.reliability(each, beta_se=0.002, rng=k) for k, each in enumerate((plain, checked)))))
        < 3.5
    )


@pytest.mark.parametrize("model", MODELS)
def test_every_damage_model_agrees_with_the_plain_path(model):
    member = replace(random_members.whole_member(3), damage=MODELS[model], period="3 y", strength_factor=0.75)
    assert_fast_agrees_with_plain(member, None, lifetimes=3000)


def uplift_job(**changes):
    member = td.Member(
        material="C24",
        section="60x160 mm",
        span="4 m",
        spacing="1 m",
        unbraced_length="0 m",
        unbraced_length_bottom="4 m",
    )
    acting = [
        td.Load("roof", action="permanent", value="0.4 kN/m2"),
        td.Load("snow", action="snow", value="1.6 kN/m2", climate="intermittent"),
        td.Load("uplift", action="wind", value="-2.2 kN/m2"),
    ]
    return td.Job(member=member, loads=acting, period="5 y", **changes)


def test_a_jobs_own_scenario_agrees_with_the_plain_path():
    assert_fast_agrees_with_plain(uplift_job(strength_factor=0.65).scenario(), None, lifetimes=6000)


@pytest.mark.parametrize("proof", [0, 2])
def test_survival_and_a_proof_load_agree_with_counted_lifetimes(proof):
    def with_test(process, schedule=None):
        """A fourth load, which acts as the first does."""
        checks = [
            replace(x, stresses={k: {**v, "test": v["first"]} for k, v in x.stresses.items()})
            for x in member.checks
        ]
        return replace(
            member, checks=checks, loads=[*member.loads, td.Load("test", process, schedule=schedule)]
        )

    member = replace(random_members.whole_member(5), period="6 y")
    hour, rest = ({"0 y": a, "17531 h": 1 - a, "2 y": a} for a in (0, 1))
    whole = with_test(loads.Constant(proof), td.Schedule(hour, between="step"))
    varying = [replace(x, schedule=td.Schedule(rest, between="step")) for x in whole.loads[1:3]]
    assert not any(x.schedule for x in member.loads)
    whole = replace(whole, loads=[whole.loads[0], *varying, whole.loads[3]])
    failed = td.simulate(whole, lifetimes=100_000, method="plain", rng=1).pf_over_time([2.0 + 1e-9, 6.0])
    pf = (failed[1] - failed[0]) / (1 - failed[0])
    error = math.sqrt(pf * (1 - pf) / (100_000 * (1 - failed[0]))) / stats.norm.pdf(stats.norm.isf(pf))
    later = replace(with_test(loads.Constant(0)), period="4 y")
    found = td.assess.further_service(
        later, age="2 y", proof_load={"test": proof} if proof else None, beta_se=0.003, rng=1
    )
    assert is_near(found, stats.norm.isf(pf), error)


def test_more_dead_load_helps_against_uplift_and_harms_under_snow():
    light = uplift_job().changed({"loads.snow": None})
    heavy = light.changed({"loads.roof.value": "0.7 kN/m2"})
    assert heavy.assess(beta_se=0.03, rng=1).beta > light.assess(beta_se=0.03, rng=1).beta + 0.2
    assert heavy.check()["utilisation"][0] < light.check()["utilisation"][0]
    assert heavy.check()["combination"][0] == "6.10: 1 × (roof + own weight) + 1.5 × uplift"
