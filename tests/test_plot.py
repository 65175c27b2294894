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
