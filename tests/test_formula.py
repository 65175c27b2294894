import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from support import MODELS, D, gap

import timberdol as td

GERHARDS = D.Formula("exp(-A + B*σ)", constants={"A": 40, "B": 49.75}, time_unit="d")
FOSCHI_YAO = D.Formula(
    "12*(b + 1)/(1 - eta)**(b + 1) * max(sigma - eta, 0)**b + c * max(sigma - eta, 0)**n * alpha",
    constants={"b": 27.3, "c": 9.78, "n": 5.44, "eta": 0.5},
    time_unit="h",
)
# The same, in a form whose structure does not show that it is linear.
OPAQUE = replace(FOSCHI_YAO, rate=FOSCHI_YAO.rate.replace("* alpha", "* abs(alpha)"))
PAIRS = [(GERHARDS, MODELS["gerhards"])] + [
    (each, MODELS["foschi_yao"].median()) for each in (FOSCHI_YAO, OPAQUE)
]


@pytest.mark.parametrize(("typed", "built_in"), PAIRS)
def test_typed_models_match_the_built_in_ones(typed, built_in):
    steps = {
        "stress_ratio": [0.2, 0.6, 0.72, 0.3, 0.74, 0.8],
        "end_ratio": [0.6, 0.6, 0.1, 0.73, 0.74, 0.9],
        "duration": [100, 4000, 300, 500, 100, 9000],
        "time_unit": "h",
    }
    ours, theirs = td.accumulate(typed, **steps), td.accumulate(built_in, **steps)
    assert ours.damage == pytest.approx(theirs.damage, rel=1e-6, abs=0)
    assert ours.failure_time == pytest.approx(theirs.failure_time, rel=1e-6)
    assert typed.residual_strength(0.5) == pytest.approx(built_in.residual_strength(0.5), rel=1e-6)


@pytest.mark.parametrize(("typed", "built_in"), PAIRS)
def test_typed_models_give_the_same_beta(roof, typed, built_in):
    ours, theirs = (
        td.reliability(replace(roof, damage=m), 1.15, rng=k) for k, m in enumerate((typed, built_in))
    )
    assert abs(gap(ours, theirs)) < 4


def test_a_formula_in_stress_gives_the_beta_of_the_floor(floor):
    rate = "2678.2*(b + 1)/(strength*(1 - eta)) * (x/(1 - eta))**b + c*(x*strength)**n*alpha if sigma > eta else 0"
    hemlock = floor.damage.median()
    constants = {"b": hemlock.b, "c": hemlock.c, "n": hemlock.n, "eta": floor.damage.threshold.ppf(0.5)}
    typed = D.Formula(
        rate.replace("x", "(sigma - eta)"), constants=constants, time_unit="h", stress_unit="MPa"
    )
    ours, theirs = (
        td.reliability(replace(floor, damage=m), 1.2, beta_se=0.01, rng=1) for m in (typed, hemlock)
    )
    assert abs(gap(ours, theirs)) < 4


def test_a_rate_with_a_pole_fails_when_its_closed_form_does():
    kachanov = D.Formula("sigma**8 / (1 - alpha)**3", time_unit="y")
    path = td.accumulate(kachanov, stress_ratio=0.7, duration=[2, 50], time_unit="y")
    assert path.damage[0] == pytest.approx(1 - (1 - 4 * 0.7**8 * 2) ** 0.25, rel=1e-7)
    assert path.failure_time == pytest.approx(0.7**-8 / 4, rel=1e-7)


def test_reaction_kinetics_along_a_ramp():
    def slope(t, y):
        return [1e-14 * math.sinh(40 * (0.3 + 0.01 * t)) / (1 - y[0] / 2)]

    path = td.accumulate(MODELS["formula"], stress_ratio=0.3, end_ratio=0.78, duration=48, time_unit="d")
    assert path.damage[0] == pytest.approx(
        solve_ivp(slope, (0, 48), [0], rtol=1e-11, atol=1e-16).y[0, -1], rel=1e-7
    )


LEAVES = st.sampled_from([("sigma", 0.3), ("2", 2.0), ("1.5e-1", 0.15), ("expo", 1.25), ("pi", math.pi)])


def joined(parts):
    operations = {
        "({} + {})": lambda a, b: a + b,
        "({} - {} - 1)": lambda a, b: a - b - 1,
        "({} / (1 + abs({})) * 3)": lambda a, b: a / (1 + abs(b)) * 3,
        "(-abs({}) ** 2 + -{})": lambda a, b: -(abs(a) ** 2) - b,
        "2 ** tanh({}) ** 2 * {}": lambda a, b: 2 ** (math.tanh(a) ** 2) * b,
        "max({}, {})": max,
        "min(log1p(abs({})), expm1(tanh({})))": lambda a, b: min(
            math.log1p(abs(a)), math.expm1(math.tanh(b))
        ),
        "({} if sigma <= 0.31 else {})": lambda a, b: a,
        "({} if sigma > 0.31 else {})": lambda a, b: b,
    }
    return st.builds(
        lambda text, a, b: (text.format(f"({a[0]})", f"({b[0]})"), operations[text](a[1], b[1])),
        st.sampled_from(list(operations)),
        parts,
        parts,
    )


@given(st.recursive(LEAVES, joined, max_leaves=6))
def test_a_formula_means_what_it_does_in_python(case):
    text, value = case
    model = D.Formula(f"exp(tanh(({text}) / 9))", constants={"expo": 1.25}, time_unit="h")
    assert 1 / model.time_to_failure(0.3, time_unit="h") == pytest.approx(math.exp(math.tanh(value / 9)))


@pytest.mark.parametrize(
    ("rate", "message"),
    [
        ("exp(sigm)", "unknown name 'sigm'.*did you mean 'sigma'"),
        ("sigma - 0.5", "rate must be zero or more, got -0.5 at sigma = 0.0"),
        ("(sigma - 0.5)**2.5", "got NaN"),
        ("stress", "stress_unit"),
        ("sigma * alpha**0.5", "never start"),
        ("sigma^2", r"\*\*"),
        ("__import__('os')", "cannot hold"),
        ("sigma.real", "cannot hold"),
        ("1e999", "finite"),
        ("exp(", "not a formula"),
        ("", "not a formula"),
        ("sigma" + "+1" * 5000, "at most 2000 characters"),
        ("-" * 1500 + "sigma", "nested"),
        ("(" * 900 + "sigma" + ")" * 900, "nested"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_formulas_are_refused_at_once(rate, message):
    with pytest.raises(ValueError, match=message):
        D.Formula(rate, time_unit="h")


@pytest.mark.parametrize("feedback", ["alpha * 1e30", "alpha / 1e-320"])
def test_an_explosive_rate_fails_the_member_at_its_threshold(feedback):
    model = D.Formula(f"max(sigma - 0.5, 0)**50 + ({feedback} if sigma > 0.5 else 0)", time_unit="d")
    path = td.accumulate(model, stress_ratio=0, end_ratio=0.7, duration=1, time_unit="d")
    assert path.failure_time == pytest.approx(0.5 / 0.7, rel=1e-4)  # the source underflows until then


def test_a_rate_that_goes_wrong_for_a_rare_member_is_an_error(roof):
    model = D.Formula(
        "sqrt(k) * exp(50*sigma - 40)", constants={"k": td.Normal(mean=1, sd=0.3)}, time_unit="d"
    )
    with pytest.raises(ValueError, match="rate must be zero or more, got NaN"):
        td.simulate(replace(roof, damage=model), 1.15, rng=1)


def test_a_rate_that_falls_takes_the_plain_path_with_a_warning(roof):
    # Hardening changes when a member fails by a known factor: ∫(1 + α) dα = 1.5.
    short = replace(roof, period="5 y")
    hardening = replace(short, damage=D.Formula("exp(49.75*sigma - 40) / (1 + alpha)", time_unit="d"))
    same = replace(short, damage=replace(roof.damage, a=40 + np.log(1.5)))
    with pytest.warns(td.AccuracyWarning, match="plain path"):
        assert td.simulate(hardening, 2, lifetimes=100, rng=1).method == "plain"
    with pytest.warns(td.AccuracyWarning, match="plain path"):
        assert abs(gap(td.reliability(hardening, 2, beta_se=0.02, rng=1), td.reliability(same, 2, rng=1))) < 4
    with pytest.warns(td.AccuracyWarning, match="plain path"):
        slow = td.calibrate(hardening, 1.5, factor_se=0.01, rng=1)
    assert slow.factor == pytest.approx(td.calibrate(same, 1.5, rng=1).factor, abs=4 * slow.factor_se)


@pytest.mark.parametrize("middle", np.linspace(-8, 28, 13))
def test_a_band_of_a_schedule_in_which_the_rate_peaks_is_not_stepped_over(middle):
    heat = td.Schedule({"0 d": -10, "100 d": 30})
    law = td.damage.Formula(
        "1e-3 * sigma * (10 if abs(T - middle) < 1 else 1)",
        constants={"T": heat, "middle": middle},
        time_unit="d",
    )
    found = td.accumulate(law, stress_ratio=[0.5], duration=[100], time_unit="d")
    assert found.damage[-1] == pytest.approx(5e-4 * (100 + 9 * 5), rel=1e-6)
