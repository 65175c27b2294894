"""The papers' scenarios, to be met within 0.01 plus the error of the reference.

The values are from an independent simulation of each scenario, and are not those that the papers print. The validation
page sets ours beside the printed ones. A test's name says whose scenario it is.
"""

from dataclasses import replace

import numpy as np
import pytest

import timberdol as td
from timberdol import presets as p

MODELS = ("gerhards", "barrett_foschi", "foschi_yao")


def near(value, extra=0.0):
    return pytest.approx(value, abs=0.01 + extra)


def beta(scenario, phi, **options):
    return td.reliability(scenario, phi, rng=1, **options).beta


def k_mod(scenario, factor_se=0.001):
    return td.calibrate(scenario, 3.2, limit_state="damage", factor_se=factor_se, rng=1).factor


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"pulses_per_year": 13}, 2.1804),
        ({}, 2.1395),
        ({"probability": 1}, 2.1395),
        ({"pulses_per_year": 3}, 2.1018),
        ({"strength": "MM"}, 1.7367),
        ({"strength": "MM", "model": "EK"}, 1.5521),
        ({"model": "EK"}, 1.9775),
    ],
)
def test_ellingwoods_roofs(options, expected):
    roof = p.glulam_roof(**options)
    assert beta(roof, 1.15) == near(expected)
    assert td.simulate(roof, 1.15, lifetimes=10**6, rng=1).beta == near(expected)


def test_ellingwood_curve_and_overload(roof):
    assert beta(roof, 1.15, limit_state="overload") == near(2.7116)
    assert beta(roof, [0.8, 0.5, 0.2], beta_se=1e-4) == pytest.approx([2.8087, 3.5769, 4.8700], abs=6e-4)


def test_ellingwoods_roof_by_load_ratio():
    c = td.calibrate(p.glulam_roof(design="lrfd"), 2.5, rng=1)
    assert (c.phi_overload, c.phi_long_term, c.factor) == near((0.896, 0.659, 0.735))


@pytest.mark.parametrize(
    ("strength", "model", "percentages"),
    [
        ("MM", "SS", (6.5, 10.7, 0.2)),
        ("MM", "EK", (20.5, 38.4, 1.3)),
        ("SF", "SS", (5.5, 9.2, 0.2)),
        ("SF", "EK", (15.8, 28.8, 1.0)),
    ],
)
def test_ellingwood_failures_by_several_pulses(strength, model, percentages):
    roof = p.glulam_roof(strength=strength, model=model)
    for threshold, expected in zip((0.01, 0.001), percentages, strict=False):
        run = td.simulate(roof, 1.15, lifetimes=10**6, pulse_threshold=threshold, rng=1)
        assert np.mean(run.pulses_to_failure >= 2) == near(expected / 100)
    full, single = (
        td.reliability(roof, 1.15, limit_state=s, beta_se=2e-4, rng=1).pf
        for s in ("either", "critical_pulse")
    )
    assert 100 * (1 - single / full) == pytest.approx(percentages[2], abs=0.2)


def test_rosowskys_roofs():
    assert beta(p.rosowsky_roof(), 1.15, limit_state="overload") == near(2.7015)
    assert beta(p.rosowsky_roof(model="madison"), 1.15) == near(2.1564)
    assert beta(p.rosowsky_roof(model="foschi_yao"), 1.15) == near(2.388)
    table = td.studies.shortcuts(p.rosowsky_roof(), 1.15, largest_pulses=[1], beta_se=1e-4, rng=1)
    assert list(table["method"]) == ["full", "largest 1", "critical pulse"]
    assert table["beta"][:2] == near([2.1672, 2.1679])
    assert table["beta"][0] < table["beta"][1]


@pytest.mark.parametrize(("cov", "expected"), [(None, (0.950, 0.713, 0.751)), (0.42, (0.844, 0.634, 0.751))])
def test_fridley_rectangular(cov, expected):
    c = td.calibrate(p.peirce_hall(strength_cov=cov), 2.3, rng=1)
    assert (c.phi_overload, c.phi_long_term, c.factor) == near(expected)


@pytest.mark.parametrize("mean_duration", ["2 d", "5 d", "10 d"])
def test_fridley_triangular_gains_just_under_seven_percent(mean_duration):
    triangular = td.calibrate(p.peirce_hall(shape="triangular", mean_duration=mean_duration), 2.3, rng=1)
    assert triangular.phi_overload == near(0.950)
    assert 1.06 < triangular.factor / 0.751 < 1.071


@pytest.mark.parametrize(
    ("preset", "options", "expected"),
    [
        (p.danish_snow, {"shape": "rectangular"}, (0.744, 0.749, 0.748)),
        (p.danish_snow, {"shape": "triangular"}, (0.824, 0.818, 0.838)),
        (p.danish_imposed, {"use": "office"}, (0.807, 0.773, 0.810)),
        (p.danish_imposed, {"use": "residence"}, (0.824, 0.810, 0.841)),
    ],
)
def test_sorensen_snow_and_imposed_load(preset, options, expected):
    assert [k_mod(preset(model=model, strength_cov=0.2, **options)) for model in MODELS] == near(expected)


@pytest.mark.parametrize(("model", "expected"), list(zip(MODELS, (1.06, 1.10, 1.02), strict=True)))
def test_sorensen_wind(model, expected):
    assert k_mod(p.danish_wind(model=model, strength_cov=0.2), 0.003) == near(expected, 0.02)


def test_sorensens_snow_by_variant():
    factors = [
        k_mod(p.danish_snow(strength_cov=0.15, duration_factor=f))
        for f in (1, 0.5, 0.25, 0.2, 0.15, 0.1, 0.05)
    ]
    assert factors == near([0.744, 0.759, 0.774, 0.779, 0.785, 0.794, 0.809])


@pytest.mark.parametrize(("use", "expected"), [("office", (3.06, 0.88)), ("residence", (1.93, 0.52))])
def test_sorensens_characteristic_imposed_loads(use, expected):
    maxima = p.jcss_imposed(use).maxima("50 y", count=150_000, rng=1)
    assert (maxima.mean(), maxima.std()) == near(expected)


def test_sorensen_characteristic_snow_load():
    snow = p.danish_snow().loads[0]
    assert (snow.nominal, snow.process.characteristic_value(0.98)) == near((0.90, 0.90))


@pytest.mark.parametrize(("action", "expected"), [("bending", 3.22), ("compression", 2.91)])
def test_wu_dead_load_by_the_canadian_method(action, expected):
    assert td.calibrate(p.chinese_hemlock(load="dead", action=action), 3.2, rng=1).gamma_star == near(
        expected, 0.03
    )


@pytest.mark.parametrize(("k_q3", "expected"), [(0.576, 2.812), (0.72, 2.250)])
def test_wu_dead_load_by_the_chinese_method(k_q3, expected):
    dead = p.chinese_hemlock(load="dead", method="chinese")
    dead = replace(
        dead, strength_uncertainty={**dead.strength_uncertainty, "K_Q3": td.Normal(mean=k_q3, cov=0.12)}
    )
    assert 1 / td.form(dead, target_beta=3.2).phi == near(expected)


@pytest.mark.parametrize(
    ("load", "expected"),
    [("office", (2.9902, 3.4904)), ("residential", (2.9339, 3.3370)), ("snow", (2.7553, 2.8403))],
)
def test_wu_chinese_method(load, expected):
    found = [
        td.form(p.chinese_hemlock(load=load, live_to_dead=r, method="chinese"), 0.5).beta for r in (0.25, 1)
    ]
    assert found == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize(("load", "expected"), [("office", (2.309, 3.113)), ("snow", (2.350, 3.061))])
def test_wu_canadian_method(load, expected):
    assert [beta(p.chinese_hemlock(load=load, live_to_dead=r), 0.5) for r in (0.25, 1)] == near(
        expected, 0.005
    )


def test_floor(floor):
    assert beta(floor, 1) == near(2.637)
    assert beta(floor, 0.6) == near(3.801, 0.004)
    run = td.simulate(floor, 1, lifetimes=5 * 10**6, rng=1)
    assert run.beta == near(2.637)
    strays = floor.damage.threshold.sf(1)
    assert run.out_of_domain == pytest.approx(strays, abs=4 * np.sqrt(strays / run.lifetimes))


def test_bayesian_floor():
    floor = p.hemlock_floor_bayesian()
    for limit_state, pf in ("either", 0.0386), ("overload", 0.0101):
        assert beta(floor, 1.2, limit_state=limit_state) == near(td.Normal(mean=0, sd=1).isf(pf))


@pytest.mark.parametrize(("share", "psi"), [(0.05, 2480), (0.5, 5507), (0.95, 12203)])
def test_bayesian_strength(share, psi):
    steady = replace(
        p.hemlock_floor_bayesian(), loads=[td.Load("test", td.loads.Constant(1))], nominal_strength=psi
    )
    assert beta(steady, 1, limit_state="overload") == near(td.Normal(mean=0, sd=1).isf(share))
