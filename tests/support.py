"""What several test files share."""

import math

import timberdol as td

D = td.damage

#: One of each kind, in stress ratios and with lives of a few days at a ratio of 0.75.
MODELS = {
    "madison": td.presets.madison_curve(),
    "gerhards": td.presets.gerhards_select_structural(),
    "gerhards_regression": td.presets.danish_damage("gerhards"),
    "barrett_foschi_i": D.BarrettFoschiI(a=1e6, b=20, c=0.6, threshold=0.25, time_unit="d"),
    "barrett_foschi_ii": D.BarrettFoschiII(a=2e6, b=16, c=1e-3, threshold=0.5, time_unit="h"),
    "barrett_foschi_regression": td.presets.danish_damage("barrett_foschi"),
    "foschi_yao": td.presets.danish_damage("foschi_yao"),
    "nielsen": D.Nielsen(b=0.25, time_constant="30 d"),
    "strain_energy": D.StrainEnergy(
        elastic_modulus=200,
        kelvin_modulus=500,
        kelvin_viscosity=5e3,
        flow_viscosity=4e6,
        critical_energy=2.5e-3,
        time_unit="d",
    ),
    "formula": D.Formula(
        "k * sinh(b * sigma) / (1 - alpha / 2)", constants={"k": 1e-14, "b": 40}, time_unit="d"
    ),
}


def gap(first, second):
    """The difference of two estimates of β, in standard errors."""
    return (first.beta - second.beta) / math.hypot(first.beta_se, second.beta_se)


def assert_fast_agrees_with_plain(scenario, phi, *, lifetimes=20_000, limit_state="either"):
    options = {"limit_state": limit_state}
    plain = td.simulate(scenario, phi, lifetimes=lifetimes, method="plain", rng=1, **options)
    assert 100 <= plain.failures <= lifetimes - 100, plain
    assert abs(gap(td.simulate(scenario, phi, lifetimes=3 * lifetimes, rng=2, **options), plain)) < 3.8
    fast = td.reliability(scenario, phi, beta_se=plain.beta_se / 2, rng=3, **options)
    assert abs(gap(fast, plain)) < 3.8


def alone(process, **options):
    """A scenario under one load."""
    defaults = {
        "strength": td.Lognormal(mean=1, cov=0.2),
        "damage": MODELS["gerhards"],
        "nominal_strength": 1,
    }
    return td.Scenario(loads=[td.Load("load", process)], **defaults | options)
