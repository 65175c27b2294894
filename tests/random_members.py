"""Random scenarios with several checks, with creep and with rate factors, for the pooled tests."""

import numpy as np

import timberdol as td
from timberdol import loads, presets

PROPERTIES = {
    "bending": td.Lognormal(mean=1, cov=0.25),
    "shear": td.Lognormal(mean=1, cov=0.2),
    "compression": td.Lognormal(mean=1, cov=0.2),
    "tension": td.Weibull(mean=1, cov=0.3),
    "modulus": td.Lognormal(mean=350, cov=0.13),
}


def some_loads(rng):
    snow = loads.BernoulliPulses(annual_max=td.Gumbel(mean=1, cov=0.4), pulses_per_year=3, season="90 d")
    gales = loads.Pulses(
        magnitude=td.Gamma(mean=0.6, cov=0.6),
        interval=td.Exponential(mean=f"{rng.uniform(100, 400):.0f} d"),
        duration=td.Exponential(mean=f"{rng.uniform(1, 30):.0f} d"),
        shape=str(rng.choice(["rectangular", "triangular"])),
    )
    stored = loads.Sustained(magnitude=td.Gamma(mean=0.8, cov=0.5), interval=td.Exponential(mean="2 y"))
    rising = td.Schedule({"0 y": 1, "3 y": 1.3}, between=str(rng.choice(["step", "linear"])))
    return [
        td.Load("dead", loads.Constant(td.Normal(mean=1, cov=0.1))),
        td.Load("first", [snow, stored][rng.integers(2)], schedule=rising if rng.random() < 0.3 else None),
        td.Load("second", gales, uncertainty=td.Lognormal(mean=1, cov=0.2) if rng.random() < 0.5 else None),
    ]


def some_rate(rng):
    seasons = td.Schedule({"0 d": 0.2, "60 d": 6, "200 d": 1}, between="step", repeat="1 y")
    return [None, None, seasons, td.Schedule({"0 y": 0.5, "5 y": 8}), td.Lognormal(mean=3, cov=0.5)][
        rng.integers(5)
    ]


def whole_member(seed):
    """Its checks matter about alike, and some of its loads relieve."""
    rng = np.random.default_rng(seed)

    def weights(dead, first, second):
        sizes = np.array([dead, first, second]) * rng.uniform(0.8, 1.2, 3)
        return dict(zip(("dead", "first", "second"), sizes.tolist(), strict=True))

    every = [
        td.Check("sagging", {"bending": weights(0.12, 0.2, -0.1)}, lateral_slenderness=rng.choice([0, 14.0])),
        td.Check("uplift", {"bending": weights(-0.1, -0.05, 0.45)}),
        td.Check("shear", {"shear": weights(0.15, 0.15, 0.08)}),
        td.Check(
            "post", {"compression": weights(0.08, 0.1, 0), "bending": weights(0, 0, 0.12)}, slenderness=65
        ),
        td.Check("tie", {"tension": weights(0.1, -0.03, 0.22)}),
    ]
    checks = [every[k] for k in rng.permutation(5)[: rng.integers(2, 6)]]
    used = {name for each in checks for name in each._properties()}
    models = (
        presets.gerhards_select_structural(),
        presets.danish_damage("barrett_foschi"),
        presets.madison_curve(),
    )
    return td.Scenario.as_built(
        strength=td.Lognormal(mean=1, cov=0.1),
        loads=some_loads(rng),
        damage=models[rng.integers(3)],
        period=f"{rng.integers(3, 7)} y",
        checks=checks,
        properties={name: PROPERTIES[name] for name in sorted(used)},
        rate_factor=some_rate(rng),
    )


def creeping(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(1, 5)
    sizes = [
        td.Lognormal(mean=x, cov=0.3) if rng.random() < 0.3 else x
        for x in rng.uniform(0.1, 0.4, count).tolist()
    ]
    return td.Scenario.as_built(
        strength=td.Lognormal(mean=5.8, cov=0.15),
        loads=some_loads(rng),
        damage=td.damage.Creep(
            coefficients=sizes, times=[f"{x:.3g} d" for x in 10 ** rng.uniform(0, 3.3, count)]
        ),
        period=f"{rng.integers(3, 7)} y",
        rate_factor=some_rate(rng),
    )
