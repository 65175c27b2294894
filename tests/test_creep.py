"""Creep, its fits, and the moisture that paces it."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import random_members
from scipy import integrate
from support import assert_fast_agrees_with_plain, gap

import timberdol as td
from timberdol import loads

approx = pytest.approx
SIZES, DAYS = np.array([0.25, 0.35]), np.array([30, 3652.5])
CHAIN = td.damage.Creep(coefficients=[0.25, 0.35], times=["30 d", "10 y"])
SNOW = loads.BernoulliPulses(annual_max=td.Gumbel(mean=1, cov=0.4), pulses_per_year=1, season="30 d")
SAGGING = td.Scenario.as_built(
    strength=td.Lognormal(mean=6, cov=0.13),
    loads=[td.Load("dead", loads.Constant(td.Normal(mean=1, cov=0.1))), td.Load("snow", SNOW)],
    damage=CHAIN,
)


def test_a_constant_load_and_its_recovery_have_their_closed_forms():
    path = td.accumulate(CHAIN, stress_ratio=[0.4, 0], duration=[100, 50], time_unit="d")
    loaded = 0.4 * SIZES * -np.expm1(-100 / DAYS)
    assert path.damage == approx([loaded.sum(), loaded @ np.exp(-50 / DAYS)], rel=1e-12)
    assert CHAIN.stress_ratio("50 y") == approx(1 / (1 + CHAIN.creep_factor("50 y")))


def test_ramps_agree_with_an_ode_solver():
    times, levels = np.array([0, 20, 25, 400, 900.0]), np.array([0, 0.5, 0.1, 0.45, 0.2])
    solved = integrate.solve_ivp(
        lambda t, s: (np.interp(t, times, levels) - s) / DAYS,
        (0, 900),
        [0, 0],
        t_eval=times[1:],
        rtol=1e-11,
        atol=1e-13,
        max_step=1,
    )
    assert td.accumulate(
        CHAIN, stress_ratio=levels[:-1], end_ratio=levels[1:], duration=np.diff(times), time_unit="d"
    ).damage == approx(SIZES @ solved.y, rel=1e-7)


def test_beta_has_its_independent_value():
    found = td.reliability(SAGGING, beta_se=0.001, rng=1)
    assert abs(found.beta - 2.057) < 3.5 * math.hypot(found.beta_se, 0.002)


def test_a_permanent_load_calls_for_its_own_k_def():
    dead = td.Scenario(strength=SAGGING.strength, loads=SAGGING.loads[:1], damage=CHAIN)
    found = td.calibrate(dead, 1.5, rng=1)
    assert 1 / found.factor - 1 == approx(CHAIN.creep_factor("50 y"), abs=0.003) and "Creep factor" in str(
        found
    )


def test_creep_through_time_agrees_with_the_plain_path():
    member = random_members.creeping(2)
    assert_fast_agrees_with_plain(member, None)
    counted = td.simulate(member, lifetimes=100_000, method="plain", rng=1).pf_over_time([1.0, 3.0])
    found = td.reliability_over_time(member, years=[1, 3], beta_se=0.003, rng=1)
    assert np.all(abs(found.pf - counted) < 4.5 * np.sqrt(counted / 100_000))


@pytest.mark.parametrize(
    ("law", "faster"),
    [
        (CHAIN, replace(CHAIN, times=["10 d", f"{10 / 3} y"])),
        (
            td.damage.Gerhards(a=12, b=12, time_unit="d"),
            td.damage.Gerhards(a=12 - math.log(3), b=12, time_unit="d"),
        ),
    ],
)
def test_a_steady_rate_factor_is_a_faster_law(law, faster):
    steps = td.Schedule({"0 d": 3, "100 d": 3}, between="step", repeat="1 y")
    expected = td.reliability(replace(SAGGING, damage=faster), beta_se=0.002, rng=1)
    for factor in 3, steps:
        assert (
            abs(
                gap(
                    td.reliability(replace(SAGGING, damage=law, rate_factor=factor), beta_se=0.002, rng=2),
                    expected,
                )
            )
            < 3.5
        )


def test_a_rate_factor_keeps_step_with_the_snow():
    gerhards = replace(
        SAGGING,
        damage=td.presets.gerhards_select_structural(),
        loads=SAGGING.loads[1:],
        strength=td.Lognormal(mean=5, cov=0.13),
    )

    def beta(factor):
        return td.reliability(replace(gerhards, rate_factor=factor), beta_se=0.002, rng=1).beta

    under_snow, after_it = (
        td.Schedule({"0 d": a, "30 d": b}, between="step", repeat="1 y") for a, b in ((50, 1), (1, 50))
    )
    assert beta(under_snow) == approx(beta(50), abs=0.01) and beta(after_it) == approx(beta(None), abs=0.01)
    assert beta(50) < beta(None) - 0.2


def test_the_equilibrium_content_and_the_service_classes():
    found = [td.moisture(humidity=x, temperature=20) for x in (30, 50, 65, 75, 85, 95)]
    assert [each.content[0] for each in found] == approx(
        [6.188, 9.271, 11.996, 14.451, 18.002, 23.941], abs=1e-3
    )
    assert [each.service_class for each in found] == [1, 1, 1, 2, 2, 3]
    assert td.moisture(humidity=85, temperature=20, doubling=3).rate == approx(4, rel=1e-3)
    with pytest.raises(ValueError, match="needs the constant"):
        _ = found[0].rate_factor


def test_the_lag_damps_and_delays_a_yearly_wave_and_changes_count_as_time():
    wave = 60 + np.cos(2 * np.pi * (np.arange(365) + 0.5) / 365)
    at_once, late = (
        td.moisture(humidity=wave, temperature=20, lag=lag, per_change="20 d") for lag in ("0 d", "58 d")
    )
    turns = 2 * np.pi * 58 / 365
    assert np.ptp(late.content) / np.ptp(at_once.content) == approx(1 / math.hypot(1, turns), rel=0.005)
    assert abs(at_once.content.argmax() - 152.5) <= 1  # 1 January
    assert late.content.argmax() - at_once.content.argmax() == approx(
        math.atan(turns) * 365 / (2 * np.pi), abs=1.5
    )
    assert (late.rate - 1).sum() == approx(20 * 2 * np.ptp(late.content))


@pytest.mark.parametrize("start", ["2021-01-01", "2021-10-15"])
def test_a_record_from_any_day_is_its_typical_year(start, tmp_path):
    hours = pd.date_range(start, periods=2 * 365 * 24, freq="h")
    humidity = 70 + 15 * np.cos(2 * np.pi * (np.arange(365) + 0.5) / 365)
    record = pd.DataFrame({"Time": hours, "RH (%)": humidity[hours.dayofyear - 1], "Temperature (°F)": 50.0})
    record.drop(range(500, 600)).to_csv(tmp_path / "logger.csv", index=False)
    found = td.moisture(tmp_path / "logger.csv")
    assert found.years == 2 and found.content[:365] == approx(
        td.moisture(humidity=humidity, temperature=10).content, abs=0.01
    )
    with pytest.raises(ValueError, match="gap of"):
        td.moisture(record.drop(range(500, 2500)))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"humidity": 0.65}, "in percent"),
        ({"temperature": 68}, "°C"),
        ({"humidity": [60] * 11}, "each month"),
        ({"reference": 15}, "doubling"),
    ],
)
def test_a_climate_that_is_misread_is_refused(given, message):
    with pytest.raises(ValueError, match=message):
        td.moisture(**{"humidity": 65, "temperature": 20} | given)


def curves(law, seed, days=90, count=8):
    rng, hours = np.random.default_rng(seed), np.append([0, 1, 4], np.linspace(24, 24 * days, 40))
    sizes = rng.lognormal(-0.5 * 0.25**2, 0.25, count)
    sags = rng.uniform(8, 12, count) * (
        1 + sizes * law(hours)[:, None] + rng.normal(0, 0.003, (len(hours), count))
    )
    return {"hours": hours} | {f"beam {k}": sags[:, k] for k in range(count)}


@pytest.mark.parametrize(
    "law", [lambda h: (h / 24 / 29_500) ** 0.21, lambda h: 0.04 * np.log1p(h / 5)], ids=["power", "logarithm"]
)
def test_the_interval_covers_the_true_k_def_and_widens_after_the_test(law):
    fits = [td.fit.creep(curves(law, seed)) for seed in range(60)]
    covered = np.mean([low < law(438_300) < high for low, high in (each.interval() for each in fits)])
    assert covered > 0.9 - 3 * math.sqrt(0.09 / 60)
    widths = [np.divide(*fits[0].interval(time)[::-1]) for time in ("60 d", "1 y", "10 y", "50 y")]
    assert widths == sorted(widths) and widths[-1] > 1.5 * widths[0]
    assert np.mean([each.cov for each in fits]) == approx(0.25, abs=0.04)


def test_the_model_of_a_power_law_follows_it_and_any_layout_gives_one_fit():
    wide = pd.DataFrame(curves(lambda h: 0.1 * (h / 24) ** 0.2, 1, count=30))
    found = td.fit.creep(wide)
    assert found.exponent == approx(0.2, abs=0.01)
    assert found.model.creep_factor("50 y") * math.hypot(1, found.cov) == approx(found.k_def, rel=0.02)
    long = wide.melt("hours", var_name="specimen", value_name="deflection (mm)")
    dated = long.assign(time=pd.Timestamp("2024-02-01") + pd.to_timedelta(long.pop("hours"), "h"))
    assert td.fit.creep(dated).k_def == approx(found.k_def, rel=1e-6)
    with pytest.raises(ValueError, match="whole elastic deflection"):
        td.fit.creep(wide - wide.iloc[0])


@pytest.mark.parametrize("humidity", [35, 65, 90])
def test_each_real_curve_is_fitted_as_closely_as_by_its_authors(real_data, humidity):
    path = real_data / f"spruce_creep_rh{humidity}.csv.gz"
    table = pd.read_csv(path)
    squares = (table["KV_model"] - table["strain_corrected"]) ** 2
    theirs = squares.groupby([table["sample"], table["component"]], sort=False).mean() ** 0.5
    found = td.fit.creep(path, "chain", specimen=["sample", "component"], deflection="strain_corrected")
    assert np.all(found.specimens["misfit"] <= theirs.to_numpy() * (1 + 1e-6))


def test_the_largest_deflection_inside_a_falling_step_counts():
    law = td.damage.Creep(coefficients=[3.0], times=["20 d"])
    levels = np.append(0, np.linspace(0.34, 0, 501))
    whole = td.accumulate(law, stress_ratio=[0, 0.34], end_ratio=[0.34, 0], duration=50, time_unit="d")
    cut = td.accumulate(
        law, stress_ratio=levels[:-1], end_ratio=levels[1:], duration=[50] + [0.1] * 500, time_unit="d"
    )
    assert 50 < cut.failure_time == approx(whole.failure_time, rel=1e-4)


def test_rows_that_do_not_start_in_january_need_their_dates():
    months = {"humidity": np.linspace(60, 80, 12), "temperature": np.full(12, 9.0)}
    for labels in [f"2020-{k % 12 + 1:02}" for k in range(6, 18)], np.roll(np.arange(1, 13), 6):
        with pytest.raises(ValueError, match="must start in January"):
            td.moisture(months | {"Monat": labels})
    german = [
        "Januar",
        "Februar",
        "März",
        "April",
        "Mai",
        "Juni",
        "Juli",
        "August",
        "September",
        "Oktober",
        "November",
        "Dezember",
    ]
    assert td.moisture({"Monat": german, "humidity": months["humidity"]}, temperature=9) == td.moisture(
        **months
    )


HOURS = np.append(0, np.geomspace(0.1, 2160, 40))
SAGS = 5 * (1 + 0.8 * (HOURS / 2160) ** 0.25)


@pytest.mark.parametrize(
    "other", ["T (°C)", "MC1", "air temperature", "moisture content", "RH [%]", "load (kN)"]
)
def test_a_column_of_the_climate_is_no_specimen_and_a_preload_is_no_elastic_reading(other):
    found = td.fit.creep(
        {"hours": np.append(0, HOURS + 0.01), "T1": np.append(0.5, SAGS), other: np.full(42, 20.0)}
    )
    assert found.specimens.columns["specimen"] == ("T1",) and found.k_def == approx(
        0.8 * (438_300 / 2160) ** 0.25, rel=1e-3
    )


def test_curves_that_are_not_under_one_load_are_refused():
    with pytest.raises(ValueError, match="after unloading"):
        td.fit.creep({"hours": np.append(HOURS, 2161), "a": np.append(SAGS, 3.8)})
    with pytest.raises(ValueError, match="must be steady"):
        td.fit.creep({"hours": HOURS, "a": SAGS, "load": np.where(HOURS > 100, 1.3, 1)})
    with pytest.warns(UserWarning, match="far off"):
        td.fit.creep({"hours": HOURS, "a": SAGS, "b": np.where(HOURS > 21, SAGS, np.nan)})
