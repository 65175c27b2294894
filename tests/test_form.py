from dataclasses import replace

import numpy as np
import openturns as ot
import pytest
from scipy import stats
from support import alone

import timberdol as td
from timberdol import loads, presets


def test_two_lognormals_are_exact():
    load = td.Lognormal(mean=0.4, cov=0.3)
    scenario = alone(loads.Constant(load))
    found, spread = td.form(scenario, 1), np.hypot(load.sigma, scenario.strength.sigma)
    assert found.beta == pytest.approx((scenario.strength.mu - load.mu) / spread, rel=1e-7)
    assert found.sensitivities == pytest.approx(
        {"strength": scenario.strength.sigma / spread, "load": -load.sigma / spread}
    )
    assert found.design_point["strength"] == pytest.approx(found.design_point["load"])


def test_the_chinese_method_against_openturns():
    scenario = presets.chinese_hemlock(load="office", live_to_dead=2, method="chinese")
    variables = {
        "strength": ot.LogNormalMuSigma(47.83, 47.83 * 0.41).getDistribution(),
        "K_A": ot.Normal(1, 0.05),
        "K_P": ot.Normal(1, 0.05),
        "K_Q3": ot.Normal(0.72, 0.72 * 0.12),
        "dead": ot.Normal(1.06, 1.06 * 0.07),
        "office": ot.GumbelMuSigma(0.524, 0.524 * 0.288).getDistribution(),
        "load_uncertainty": ot.Normal(1, 0.05),
    }
    scale = 0.5 * scenario.strength.ppf(0.05) / (1.2 + 1.4 * 2)
    margin = ot.SymbolicFunction(
        list(variables), [f"strength*K_A*K_P*K_Q3 - {scale}*(dead + 2*office)*load_uncertainty"]
    )
    joint = ot.JointDistribution(list(variables.values()))
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(joint.getMean())
    method = ot.FORM(
        solver, ot.ThresholdEvent(ot.CompositeRandomVector(margin, ot.RandomVector(joint)), ot.Less(), 0)
    )
    method.run()
    theirs, ours = method.getResult(), td.form(scenario, 0.5)
    assert ours.beta == pytest.approx(theirs.getHasoferReliabilityIndex(), abs=1e-4)
    assert [ours.design_point[k] for k in variables] == pytest.approx(
        list(theirs.getPhysicalSpaceDesignPoint()), rel=1e-3
    )
    alphas = -np.array(theirs.getStandardSpaceDesignPoint()) / ours.beta
    assert [ours.sensitivities[k] for k in variables] == pytest.approx(alphas, abs=1e-3)


def test_a_process_enters_by_its_lifetime_maximum(roof):
    dead, snow = roof.loads
    annual = snow.process.annual_max
    scores = np.linspace(-8, 8, 513)
    lifetime = td.Tabulated(
        lowest_score=-8, highest_score=8, values=annual.isf(-np.expm1(stats.norm.logcdf(scores) / 50))
    )
    constant = replace(roof, loads=[dead, replace(snow, process=loads.Constant(lifetime))])
    assert td.form(roof, 1.15).beta == pytest.approx(td.form(constant, 1.15).beta, abs=1e-5)
    assert td.form(roof, td.form(roof, target_beta=3.8).phi).beta == pytest.approx(3.8, abs=1e-5)


def test_a_limit_state_that_cannot_be_reached_raises():
    safe = alone(loads.Constant(td.Uniform(low=0, high=0.5)), strength=td.Uniform(low=1, high=2))
    with pytest.raises(td.ConvergenceError, match="no design point"):
        td.form(safe, 1)


def test_a_sum_of_processes_is_refused(floor):
    with pytest.raises(ValueError, match="largest load as one variable"):
        td.form(floor, 1)


def test_calibration_across_load_ratios(roof):
    table = td.studies.load_ratios(roof, 3, load="snow", ratios=[0, 4], rng=1)
    assert table["factor"][0] == pytest.approx(roof.damage.stress_ratio("50 y"), abs=0.002)
    assert table["gamma_star"][1] == td.calibrate(roof, 3, rng=1).gamma_star
    assert table["gamma_m"] == pytest.approx(1 / table["phi_overload"])


def test_code_factors_say_where_they_are_from():
    rows = td.studies.code_factors().rows
    assert {
        "code": "GB 50005",
        "symbol": "K_DOL",
        "load": "normal",
        "value": 0.72,
        "source": "secondary",
    } in rows
