"""Each model's steps against its differential equation, solved in 40 digits."""

import itertools
from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support import MODELS, D

import timberdol as td

mp.mp.dps = 40
HEMLOCK = td.presets.foschi_yao_hemlock().median()
BAYESIAN = td.presets.hemlock_floor_bayesian().damage.median()


def above(s, threshold, power):
    return (s - mp.mpf(threshold)) ** power if s > threshold else mp.mpf(0)


def terms(m, strength):
    """The two terms of dα/dt = source(σ) + growth(σ)·α, per the model's time unit."""
    match m:
        case D.Gerhards():
            return lambda s: mp.exp(m.b * s - m.a), lambda s: 0
        case D.GerhardsRegression():
            return lambda s: mp.mpf(10) ** ((s - m.a) / m.b), lambda s: 0
        case D.Madison():
            return lambda s: m.a * above(s, m.threshold, m.b), lambda s: 0
        case D.BarrettFoschiI():
            return lambda s: (1 - m.c) * m.a * above(s, m.threshold, m.b), lambda s: 0
        case D.BarrettFoschiII():
            return lambda s: m.a * above(s, m.threshold, m.b), lambda s: m.c * (s > m.threshold)
        case D.BarrettFoschiRegression():
            c, b = mp.exp(m.b), -1 / mp.mpf(m.c)
            return lambda s: c * mp.mpf(m.a) ** -b * above(s, m.threshold, b), lambda s: c * (s > m.threshold)
        case D.FoschiYaoBayesian():
            eta, tau = m.threshold_odds / (1 + m.threshold_odds), mp.mpf(m.strength())
            return (
                lambda s: (m.a * tau) ** m.b * above(s, eta, m.b),
                lambda s: (m.c * tau) ** m.n * above(s, eta, m.n),
            )
    tau = mp.mpf(strength or 1)
    a = (m.ramp_rate or 12) * (m.b + 1) / (tau * (1 - mp.mpf(m.threshold))) ** (m.b + 1)
    return (
        lambda s: a * tau**m.b * above(s, m.threshold, m.b),
        lambda s: m.c * tau**m.n * above(s, m.threshold, m.n),
    )


LINEAR = [(m.median(), None) for m in list(MODELS.values())[:7]] + [(HEMLOCK, 44.0), (BAYESIAN, None)]
IDS = [type(m).__name__ for m, _ in LINEAR]


def as_damage(m, wear):
    return float(wear ** (1 / (1 - mp.mpf(m.c))) if isinstance(m, D.BarrettFoschiI) else wear)


@pytest.mark.parametrize(("m", "strength"), LINEAR, ids=IDS)
def test_constant_steps_tiny_huge_and_at_the_threshold(m, strength):
    source, growth = terms(m, strength)
    threshold = getattr(m, "threshold", 0.4)
    for ratio, time in itertools.product(
        [0, threshold, threshold + 1e-3, 0.6, 0.8, 1.1], [1e-12, 1e-3, 50, 1e7]
    ):
        wear = mp.mpf(0)
        for s, t in (mp.mpf(0.7), 1e-2), (mp.mpf(ratio), time):
            g = min(growth(s) * t, 5000)
            wear = wear * mp.exp(g) + source(s) * t * (mp.expm1(g) / g if g else 1)
        path = td.accumulate(
            m, stress_ratio=[0.7, ratio], duration=[1e-2, time], time_unit=m.time_unit, strength=strength
        )
        assert path.damage[-1] == pytest.approx(as_damage(m, min(wear, 1)), rel=1e-8, abs=0)


@pytest.mark.parametrize(("m", "strength"), LINEAR, ids=IDS)
@pytest.mark.parametrize(
    ("start", "end", "time"), [(0, 0.7, 30), (0.7, 0, 30), (0.6, 0.6001, 400), (0.3, 0.64, 2e3)]
)
def test_ramps(m, strength, start, end, time):
    source, growth = terms(m, strength)

    def slopes(t, y):
        s = start + (end - start) * t / time
        return [float(source(s)) + float(growth(s)) * y[0]]

    path = td.accumulate(
        m, stress_ratio=start, end_ratio=end, duration=time, time_unit=m.time_unit, strength=strength
    )
    tiny = 1e-16 * float(source(max(start, end))) * time
    wear = solve_ivp(slopes, (0, time), [0], "DOP853", rtol=1e-12, atol=tiny, max_step=time / 20).y[0, -1]
    assert path.damage[-1] == pytest.approx(as_damage(m, min(wear, 1)), rel=1e-8, abs=0)


@pytest.mark.parametrize(("m", "strength"), [*LINEAR, *((MODELS[k], None) for k in list(MODELS)[7:])])
def test_life_its_inverse_and_a_long_hold_agree(m, strength):
    life = m.time_to_failure(0.78, time_unit="d", strength=strength)
    assert m.stress_ratio(life, time_unit="d", strength=strength) == pytest.approx(0.78, rel=1e-8)
    held = td.accumulate(m, stress_ratio=0.78, duration=[0.4 * life, life], time_unit="d", strength=strength)
    assert held.failure_time == pytest.approx(life, rel=1e-7)
    assert held.damage[0] < held.damage[1] == 1


def test_the_example_of_two_steps():
    path = td.accumulate(MODELS["gerhards"], stress_ratio=[0.6, 0.75], duration=[300, 14], time_unit="d")
    assert path.damage == pytest.approx(np.cumsum([300, 14] * np.exp(-40 + 49.75 * np.array([0.6, 0.75]))))
    assert path.failure_time is None


def test_order_matters_where_the_rate_feeds_on_damage():
    def end(ratios, hours):
        return td.accumulate(HEMLOCK, stress_ratio=ratios, duration=hours, time_unit="h", strength=44).damage[
            -1
        ]

    assert end([0.85, 0.6], [0.1, 3e3]) > 2 * end([0.6, 0.85], [3e3, 0.1])


def test_residual_strengths_are_equations_7_12_and_19():
    alpha = np.array([0, 0.3, 0.999])
    seven = np.log1p((1 - alpha) * np.expm1(49.75)) / 49.75
    assert MODELS["gerhards"].residual_strength(alpha) == pytest.approx(seven)
    assert MODELS["barrett_foschi_ii"].residual_strength(alpha) == pytest.approx(
        0.5 + 0.5 * (1 - alpha) ** (1 / 16)
    )
    nineteen = 0.5 + 0.5 * (1 - alpha) ** (1 / 28.3)
    assert MODELS["foschi_yao"].median().residual_strength(alpha) == pytest.approx(nineteen)
    assert MODELS["nielsen"].residual_strength(alpha) == pytest.approx(np.sqrt(1 - alpha))


def test_a_from_the_ramp_is_the_printed_one():
    common = {"b": 37.16, "c": 2.465e-7 * 1000**1.29, "n": 1.29, "threshold": 0.533, "time_unit": "h"}
    derived, printed = (
        D.FoschiYao(**common, **first, stress_unit="ksi") for first in ({"ramp_rate": 388.5}, {"a": 4.82e-16})
    )
    # A goes as the strength to the power −38, and the paper does not print the one it took: 0.1% in it must do.
    gaps = [
        np.diff([m.time_to_failure(0.98, time_unit="h", strength=k) for m in (derived, printed)])
        for k in (6.936, 6.943)
    ]
    assert gaps[0] > 0 > gaps[1]


@pytest.mark.parametrize("name", MODELS)
def test_a_ramp_test_ends_in_failure_near_the_short_term_strength(name):
    path = MODELS[name].median().ramp_test("5 min")
    assert 0.9 < path.failure_time / 5 < 1.9
    assert np.all(np.diff(path.damage) >= 0)


def test_a_bayesian_member_fails_its_ramp_at_its_own_strength():
    for model in BAYESIAN, replace(BAYESIAN, c=1e3, n=0.5):
        minutes = model.strength() / 388_440 * 60
        assert model.ramp_test(f"{minutes} min").failure_time == pytest.approx(minutes, rel=1e-8)


@pytest.mark.parametrize("b", [0.2, 0.25, 1 / 3, 1])
@pytest.mark.parametrize("s", [0.1, 0.5, 0.9, 0.999])
def test_nielsen_life_is_its_integral(b, s):
    model = D.Nielsen(b=b, time_constant="2 d")
    life = float(2 / s**2 * mp.quad(lambda x: x ** (1 / mp.mpf(b)) / (1 + x), [0, mp.mpf(s) ** -2 - 1]))
    assert model.time_to_failure(s, time_unit="d") == pytest.approx(life, rel=1e-9)
    stepped = td.accumulate(model, stress_ratio=[s] * 9, duration=life / 7.3, time_unit="d")
    assert stepped.failure_time == pytest.approx(life, rel=1e-8)


@pytest.mark.parametrize(
    ("start", "end", "days"), [(0.6, 0.6, 1e-6), (0.6, 0.6, 30), (0, 0.7, 40), (0.7, 0.2, 40)]
)
def test_nielsen_steps(start, end, days):
    def slope(t, y):
        load = (1 + y[0]) * (start + (end - start) * t / days) ** 2
        return [load * (load / (1 - load)) ** 4 / 30]

    grown = solve_ivp(slope, (0, days), [0], "DOP853", rtol=1e-12, atol=1e-22).y[0, -1]
    path = td.accumulate(MODELS["nielsen"], stress_ratio=start, end_ratio=end, duration=days, time_unit="d")
    assert path.damage[-1] == pytest.approx(grown / (1 + grown), rel=1e-8)


def test_strain_energy_under_constant_load_is_its_closed_form():
    model = D.StrainEnergy(
        elastic_modulus=12e3,
        kelvin_modulus=3e4,
        kelvin_viscosity=9e5,
        flow_viscosity=2e8,
        critical_energy=0.1,
        time_unit="h",
        stress_unit="MPa",
    )
    for stress in 20, 35, 45:
        t = model.time_to_failure(stress / 50, time_unit="h", strength=50)
        assert stress**2 * (1 / 24e3 - np.expm1(-t / 30) / 3e4 + t / 2e8) == pytest.approx(0.1, rel=1e-10)
    assert model.time_to_failure(49 / 50, time_unit="h", strength=50) == 0


def test_strain_energy_along_ramps_and_a_recovery():
    steps, state = [(0, 0.6, 1e-3), (0.6, 0.5, 20), (0.1, 0.1, 5), (0.1, 0.55, 60)], [0, 0]
    start, end, days = zip(*steps, strict=True)
    path = td.accumulate(
        MODELS["strain_energy"], stress_ratio=start, end_ratio=end, duration=days, time_unit="d"
    )
    for (first, last, length), damage in zip(steps, path.damage, strict=True):

        def slopes(t, y, first=first, last=last, length=length):
            s = first + (last - first) * t / length
            creep = (s - 500 * y[0]) / 5e3
            return [creep, s * (creep + s / 4e6) / 2.5e-3]

        state = solve_ivp(slopes, (0, length), state, "DOP853", rtol=1e-12, atol=1e-20).y[:, -1]
        assert damage == pytest.approx(state[1], rel=1e-8)


@pytest.mark.parametrize("order", ["C", "F", "strided"])
def test_many_histories_in_any_memory_order(order):
    ratios = np.random.default_rng(1).uniform(0.3, 0.78, (50, 80))
    given = np.repeat(ratios, 2, axis=1)[:, ::2] if order == "strided" else np.array(ratios, order=order)
    given.flags.writeable = False
    path = td.accumulate(MODELS["gerhards"], stress_ratio=given, duration="1 d", time_unit="d")
    expected = np.cumsum(np.exp(-40 + 49.75 * ratios), axis=1)
    assert path.damage == pytest.approx(expected.clip(max=1))
    assert np.array_equal(np.isfinite(path.failure_time), expected[:, -1] >= 1)
    assert 0 < np.isfinite(path.failure_time).sum() < 50
