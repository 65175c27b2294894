"""From a station file and a strength file to a local k_mod: python local_kmod.py station.csv strength.csv"""

import sys

import timberdol as td

record = td.data.read_snow(sys.argv[1])
snow = td.fit.snow_process(record)
strength = td.fit.distribution(td.data.read_column(sys.argv[2], "MOR"), "weibull")
print(record, snow, strength, sep="\n\n", end="\n\n")

roof = td.Scenario(
    strength=strength.distribution,
    damage=td.presets.danish_damage("gerhards"),
    loads=[
        td.Load("dead", td.loads.Constant(td.Normal(mean=1, cov=0.1)), weight=1, factor=1.2),
        td.Load(
            "snow",
            snow.process,
            weight=4,
            factor=1.5,
            nominal=snow.nominal,
            uncertainty=td.Gumbel(mean=1, sd=0.35),
        ),
    ],
)
print(td.calibrate(roof, target_beta=3.2, rng=1))
