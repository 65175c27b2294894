import runpy
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from support import MODELS

import timberdol as td

matplotlib.use("agg")


@pytest.fixture
def ax():
    from matplotlib import pyplot

    yield pyplot.subplots()[1]
    pyplot.close("all")


def test_curves_bands_and_the_calibration(roof, ax):
    curves = [
        td.reliability(roof, [0.9, 0.5, 0.7], limit_state=state, rng=1) for state in ("overload", "either")
    ]
    calibration = td.calibrate(roof, 3, rng=1)
    assert td.plot.beta_phi(curves, calibration=calibration, ax=ax) is ax
    lines = {line.get_label(): line for line in ax.lines}
    assert lines["either"].get_ydata().tolist() == curves[1].beta[[1, 2, 0]].tolist()
    assert lines["either"].get_linestyle() != lines["overload"].get_linestyle()
    assert list(ax.lines[-1].get_xdata()) == [calibration.phi_long_term, calibration.phi_overload]


def test_lives(ax):
    hours, ratios = td.plot.time_to_failure(MODELS["gerhards"], ax=ax).lines[0].get_data()
    assert ratios == pytest.approx((40 - np.log(hours / 24)) / 49.75)


def test_damage_paths_end_at_failure(ax):
    history = td.LoadHistory(value=[0.6, 0.8], duration=[300, 14], time_unit="d")
    _, bottom = td.plot.damage_paths(history, MODELS["gerhards"])
    failure = td.accumulate(
        MODELS["gerhards"], stress_ratio=history.value, duration=history.duration, time_unit="d"
    ).failure_time
    assert bottom.lines[0].get_xydata()[-1].tolist() == [failure, 1]


def test_pictures_of_a_simulation(roof, ax):
    run = td.simulate(roof, 1.5, lifetimes=20_000, rng=1)
    assert td.plot.pf_over_time(run, ax=ax).lines[0].get_xydata()[-1].tolist() == [50, run.pf]
    bars = [bar.get_height() for bar in td.plot.pulses_to_failure(run).patches]
    assert sum(bars) == pytest.approx(100) and bars[0] == pytest.approx(
        100 * np.mean(run.pulses_to_failure == 1)
    )


def test_a_good_fit_runs_through_its_points(ax):
    values = td.Weibull(shape=4, scale=50).ppf(np.arange(1, 200) / 200)
    points, line = td.plot.probability(td.fit.distribution(values, "weibull"), ax=ax).lines
    assert np.interp(points.get_ydata(), line.get_ydata(), line.get_xdata()) == pytest.approx(
        values, rel=0.04
    )


def labelled(ax):
    return {line.get_label(): line for line in ax.lines}


def test_beta_by_year_and_its_target(roof, ax):
    found = td.reliability_over_time(roof, 0.7, years=[1, 10, 50], beta_se=0.05, rng=1)
    line, target = td.plot.beta_over_time(found, target=4, ax=ax).lines
    assert (
        line.get_xydata().T.tolist() == [[1, 10, 50], found.annual_beta.tolist()]
        and target.get_ydata()[0] == 4
    )
    assert td.plot.beta_over_time(found, annual=False).lines[0].get_ydata().tolist() == found.beta.tolist()


def test_a_sweep_has_each_cases_curve(roof, floor, ax):
    found = td.sweep({"roof": roof, "floor": floor}, phi=[0.6, 0.9], beta_se=0.05, rng=1)
    drawn = labelled(td.plot.sweep(found, ax=ax))
    assert drawn["floor"].get_ydata().tolist() == found["beta"][found["case"] == "floor"].tolist()


def test_creep_is_drawn_in_its_own_words_and_a_fit_with_its_interval(ax):
    law = td.damage.Creep(coefficients=[0.6], times=["1 y"])
    hours, factors = td.plot.creep(law, ax=ax).lines[0].get_data()
    assert factors == pytest.approx(0.6 * -np.expm1(-hours / 8766))
    assert "deflection" in td.plot.time_to_failure(law).get_ylabel()
    hours = np.append(0, np.geomspace(1, 2000, 20))
    fit = td.fit.creep({"hours": hours, "a": 1 + 0.05 * hours**0.2, "b": 2 + 0.12 * hours**0.2})
    drawn = td.plot.creep(fit)
    assert drawn.lines[-1].get_ydata()[-1] == pytest.approx(fit.k_def)
    assert drawn.collections[0].get_paths()[0].vertices[:, 1].max() == pytest.approx(fit.interval()[1])


def test_a_codes_calibration_tells_its_models_apart(ax):
    models = {name: td.presets.danish_damage(name).median() for name in ("gerhards", "barrett_foschi")}
    found = td.studies.code_calibration(loads=["permanent"], self_weight_shares=[0.8], models=models, rng=1)
    first, second = (labelled(td.plot.code_calibration(found))[f"{name}, today"] for name in models)
    assert [*first.get_ydata(), *second.get_ydata()] == found.cases["beta_before"].tolist()
    assert first.get_marker() != second.get_marker()


def test_the_draws_and_the_importances_of_studies(roof, ax):
    strengths = [td.Weibull(shape=shape, scale=3.4) for shape in np.linspace(5, 8, 12)]
    doubt = td.studies.uncertainty(
        roof, phi=0.8, sources={"strength": strengths}, draws=12, beta_se=0.05, rng=1
    )
    bars = td.plot.uncertainty(doubt, ax=ax).containers[0]
    assert sum(bar.get_height() for bar in bars) == 12 and bars[0].get_x() == pytest.approx(
        doubt.draws["beta"].min(), abs=bars[0].get_width()
    )
    found = td.studies.sensitivity(roof, 0.8, parameters=[], histories=1024, rng=1)
    widths = [bar.get_width() for bar in td.plot.sensitivity(found).patches]
    assert sorted(widths) == pytest.approx(sorted(found.variables["alpha"]))


def test_return_levels_show_the_maxima_and_the_fit(ax):
    maxima = td.Gumbel(mean=1, cov=0.4).ppf(np.arange(1, 41) / 41)
    fit = td.fit.annual_maximum(maxima, "gumbel")
    curves = [line.get_xydata() for line in td.plot.return_levels(fit, ax=ax).lines]
    assert any(len(each) == 40 and np.allclose(np.sort(each[:, 1]), maxima) for each in curves)
    assert any(
        np.interp(50, *each.T) == pytest.approx(fit.distribution.ppf(0.98), rel=0.01) for each in curves
    )


def test_stations_and_a_bayesian_fit_are_drawn_from_their_tables(tmp_path, monkeypatch, ax):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(Path(__file__).parents[1] / "examples" / "made_up_data.py")
    region = td.studies.stations({"file": ["station.csv"], "latitude": [46.8], "longitude": [9.8]}, rng=1)
    (points,) = td.plot.stations(region, ax=ax).collections
    assert points.get_offsets().tolist() == [[9.8, 46.8]] and points.get_array().tolist() == [
        region["factor"][0]
    ]
    loading = {"ramp_rate": 600, "time_unit": "h"}
    ramp = td.data.RampTests(strength=td.data.read_column("strength.csv", "MOR"), **loading)
    held = td.data.read_creep_tests("creep.csv", stress=32, end="1 y", **loading)
    fit = td.fit.bayesian_damage_model([ramp, held], "gerhards", strength_family="weibull", chains=2, rng=1)
    drawn = labelled(td.plot.predictive(fit))
    assert drawn["tests"].get_ydata()[-1] == pytest.approx(1 - held.survived.mean())
    assert drawn["gerhards"].get_ydata() == pytest.approx(drawn["tests"].get_ydata(), abs=0.07)
