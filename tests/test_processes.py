"""Sampled loads against theory."""

import numpy as np
import pytest
from scipy import stats

import timberdol as td
from timberdol import loads, presets

SIZE = td.Gumbel(mean=0.33, sd=0.21)


def follows(sample, cdf):
    return stats.kstest(sample, cdf).pvalue > 1e-3


def yearly(process, measure, years=1, count=1500):
    """`measure` of whole histories, which come from the plain path."""
    return np.array([measure(process.sample(f"{years} y", rng=seed)) for seed in range(count)])


def peak(history):
    return max(history.value.max(), history.end_value.max())


def loaded_share(history):
    return history.duration[history.value + history.end_value > 0].sum() / history.duration.sum()


def assert_mean(sample, expected):
    assert np.mean(sample) == pytest.approx(expected, abs=4 * stats.sem(sample) + 1e-12)


POSITIVE = td.Lognormal(mean=0.2, cov=0.87)
PACKAGES = loads.Pulses(
    magnitude=POSITIVE, interval=td.Exponential(mean="20 d"), duration="1 s", overlap="max"
)
MAXIMA = {
    "bernoulli": (
        loads.BernoulliPulses(annual_max=POSITIVE, pulses_per_year=6, season="182 d", probability=0.9),
        POSITIVE.cdf,
    ),
    "packages": (PACKAGES, lambda x: np.exp(-365.25 / 20 * POSITIVE.sf(x))),
    "seasons": (presets.peirce_hall(shape="triangular").loads[1].process, POSITIVE.cdf),
    "sustained": (
        loads.Sustained(magnitude=POSITIVE, interval=td.Exponential(mean="0.5 y")),
        lambda x: POSITIVE.cdf(x) * np.exp(-2 * POSITIVE.sf(x)),
    ),
    "cyclic": (
        loads.Cyclic(magnitude=POSITIVE, interval="0.5 y", duration="4 h", cycle="1 w"),
        lambda x: POSITIVE.cdf(x) ** 2,
    ),
    "winters": (loads.ResampledWinters(winters=[[1, 2], [3, 0, 1]], annual_max=POSITIVE), POSITIVE.cdf),
}


@pytest.mark.parametrize("name", MAXIMA)
def test_annual_maxima(name):
    process, cdf = MAXIMA[name]
    assert follows(process.maxima(count=20_000, rng=1), cdf)
    assert follows(yearly(process, peak), cdf)
    assert cdf(process.characteristic_value(0.98)) == pytest.approx(0.98, abs=2e-4)


def test_lifetime_maxima():
    process, cdf = MAXIMA["packages"]
    assert follows(process.maxima("50 y", rng=1), lambda x: cdf(x) ** 50)


def test_time_under_load():
    assert_mean(yearly(MAXIMA["bernoulli"][0], loaded_share), 0.9 * 182 / 365.25)
    assert_mean(yearly(MAXIMA["cyclic"][0], loaded_share, years=7 * 20 / 365.25, count=3), 4 / 168)
    gaps = loads.Pulses(magnitude=1, gap=td.Exponential(mean="3 d"), duration=td.Exponential(mean="1 d"))
    assert_mean(yearly(gaps, loaded_share, years=20, count=50), 0.25)
    assert_mean(
        yearly(loads.ResampledWinters(winters=[[1, 2], [3, 0, 1], [0]]), loaded_share), 4 / 3 / 365.25
    )


@pytest.mark.parametrize("shape", ["rectangular", "triangular"])
def test_danish_snow_covers_the_time_of_a_poisson_queue(shape):
    snow = presets.danish_snow(shape=shape).loads[0].process
    busy = 1.175 * 75 / 365.25 * SIZE.to_scipy().expect(lambda x: x, lb=0, ub=9)
    assert_mean(yearly(snow, loaded_share, years=200, count=200), -np.expm1(-busy))


def test_triangles_that_add_carry_half_the_load_of_rectangles():
    triangles = loads.Pulses(
        magnitude=2, interval=td.Exponential(mean="5 d"), duration="10 d", shape="triangular"
    )
    means = yearly(
        triangles, lambda h: np.average(h.value + h.end_value, weights=h.duration) / 2, years=30, count=40
    )
    assert_mean(means, 2)


def test_fridleys_snow_falls_daily_on_a_quarter_of_its_season():
    snow = MAXIMA["seasons"][0]
    history = snow.sample("3 y", rng=1)
    assert history.duration[history.value > 0] == pytest.approx(1)
    assert np.mean(yearly(snow, loaded_share)) * 365.25 / 150 == pytest.approx(0.25, abs=0.02)


def test_area_reduction():
    sustained, intermittent = presets.jcss_imposed("office", area=20, kappa=2).parts
    assert sustained.magnitude.sd == pytest.approx(np.sqrt(0.3**2 + 0.6**2 * 2 / 20 * 2))
    assert intermittent.magnitude.sd == pytest.approx(np.sqrt(0.4**2 * 2 / 20 * 2))


def test_gusts_have_the_target_spectrum_and_variance():
    gusts = loads.Gusts(intensity=0.1)
    wind = loads.DailyWind(speed=2, air_density=0.5, interval="10 min", gusts=gusts)
    speeds = (wind.sample("20 d", rng=1).value.reshape(-1, 300) - 1) / 2
    assert_mean(speeds.var(axis=1), 0.1**2)
    power = abs(np.fft.rfft(speeds)[:, 1:]) ** 2 / 300**2 * np.r_[[2] * 149, 1]
    n = np.arange(1, 151) / 600 * 100 / 25
    target = 6.8 / (1 + 10.2 * n) ** (5 / 3)
    errors = (power.mean(axis=0) - 0.1**2 * target / target.sum()) / stats.sem(power)
    assert abs(errors).max() < 4.5
    assert follows(speeds[:, 17], stats.norm(0, 0.1).cdf)


def test_storms_have_their_length_and_their_means():
    drop = td.Beta(mean=0.58, sd=0.28)
    storms = loads.Storms(
        mean_interval="1 y",
        peak=300,
        duration_per_peak="1 min",
        drop=drop,
        threshold=100,
        gusts=loads.Gusts(intensity=0.05),
    )
    history = storms.sample("100 y", time_unit="s", rng=1)
    means = history.value[history.value > 0].reshape(-1, 30, 300).mean(axis=2)
    assert len(means) == pytest.approx(100, abs=40)
    assert means.max(axis=1) == pytest.approx(300)
    assert follows((300 - np.sort(means)[:, :-1].ravel()) / 200, drop.cdf)
    plain = yearly(storms, peak, count=600)
    assert stats.ks_2samp(plain, storms.maxima(rng=1)).pvalue > 1e-3
