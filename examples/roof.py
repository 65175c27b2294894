"""The main job: the reliability of a roof beam under dead and snow load, and its load-duration factor."""

import timberdol as td

snow = td.loads.BernoulliPulses(
    annual_max=td.Lognormal(mean=0.2, cov=0.87), pulses_per_year=6, season="182 d", probability=0.4
)
roof = td.Scenario(
    strength=td.Weibull(shape=6.817, scale=3.393),
    damage=td.damage.Gerhards(a=40.0, b=49.75, time_unit="d"),
    loads=[
        td.Load("dead", td.loads.Constant(td.Normal(mean=1.0, cov=0.10)), weight=1, factor=1.2),
        td.Load("snow", snow, weight=4, factor=1.6),
    ],
    period="50 y",
)
print(td.reliability(roof, phi=[0.4, 0.6, 0.8], rng=1))
print(td.calibrate(roof, target_beta=2.5, rng=1))
