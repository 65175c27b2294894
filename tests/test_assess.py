from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from support import MODELS

import timberdol as td


def test_damage_so_far_side_by_side():
    stress = td.LoadHistory(value=[10, 30, 10], duration=["40 y", "30 d", "45 y"], time_unit="d")
    models = {
        "Gerhards": MODELS["gerhards"],
        "hemlock": td.presets.foschi_yao_hemlock(),
        "edge knots": td.presets.gerhards_edge_knots(),
    }
    gerhards, hemlock, knots = td.assess.damage_so_far(models, stress, strength=42, stress_unit="MPa").rows
    assert gerhards["damage"] == pytest.approx(stress.duration @ np.exp(-40 + 49.75 * stress.value / 42))
    assert gerhards["residual_strength"] == pytest.approx(1 + np.log(1 - gerhards["damage"]) / 49.75)
    assert hemlock["residual_strength"] == pytest.approx(1) and hemlock["failure_time"] is None
    assert knots["residual_strength"] == 0 and 0 < knots["failure_time"] - 40 * 365.25 < 30
    with pytest.raises(ValueError, match="stress_unit, since hemlock"):
        td.assess.damage_so_far(models, stress, strength=42)


@pytest.mark.parametrize("phi", [1.6, 3.2])
def test_conditional_beta_is_that_of_a_simulation_that_discards_the_failed(roof, phi):
    roof = replace(roof, damage=td.presets.gerhards_edge_knots(), period="10 y")
    past = td.LoadHistory(value=[0.3, 0, 0.8, 0], duration=[900, 15_000, 60, 15_000], time_unit="d")
    rng, count = np.random.default_rng(1), 200_000
    scale, dead = phi / 5 / (3.393 * rng.weibull(6.817, (count, 1))), rng.normal(1, 0.1, (count, 1))
    u = rng.random((count, 60))
    snow = np.where(u > 0.6, roof.loads[1].process.annual_max.to_scipy().ppf(u**6), 0)

    def use(load, days):
        ratio = scale * (dead + 4 * load)
        return np.where(ratio > 1, 1, days * np.exp(-21.72 + 26.95 * ratio.clip(max=1))).sum(axis=1)

    earlier = use(past.value, past.duration)
    failed = (earlier + use(snow, 182 / 6) + use(0, 3652.5 - 1820) >= 1)[earlier < 1]
    found = td.assess.further_service(roof, phi, past={"snow": past}, beta_se=0.003, rng=1)
    expected = stats.norm.isf(failed.mean())
    assert found.beta == pytest.approx(
        expected, abs=4 * np.hypot(stats.sem(failed) / stats.norm.pdf(expected), found.beta_se)
    )
    assert found.survival == pytest.approx(np.mean(earlier < 1), abs=0.005)


def test_a_sloping_past_is_the_limit_of_its_steps_and_survival_speaks_for_the_member(floor):
    ramp = td.LoadHistory(value=[0, 0], end_value=[1.2, 0], duration=["1 y", "30 y"], time_unit="d")
    stairs = td.LoadHistory(
        value=[*np.arange(0.003, 1.2, 0.006), 0], duration=[365.25 / 200] * 200 + [30 * 365.25], time_unit="d"
    )
    first, second = (
        td.assess.further_service(floor, 1.3, past={"live": past}, beta_se=0.01, rng=1)
        for past in (ramp, stairs)
    )
    assert first.beta == pytest.approx(second.beta, abs=0.03)
    assert first.beta > td.reliability(floor, 1.3, beta_se=0.01, rng=1).beta + 0.1
    with pytest.raises(ValueError, match=r"name in past.*'snow'"):
        td.assess.further_service(floor, 1, past={"snow": ramp})
