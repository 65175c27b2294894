"""The data files of the examples. All are MADE UP: no station and no timber is like this."""

import numpy as np


def files() -> dict[str, str]:
    rng = np.random.default_rng(1)
    days = np.arange("1980-08-01", "2020-08-01", dtype="datetime64[D]")
    coldness = np.cos(2 * np.pi * (np.arange(len(days)) - 170) / 365.25)
    snowfall = rng.exponential(7, len(days)) * (rng.random(len(days)) < 0.25 * coldness)
    melt = rng.exponential(1, len(days)) * (7 - 6 * coldness)
    water = [0.0]
    for gain in snowfall - melt:
        water.append(max(water[-1] + gain, 0))
    daily, ramped = list(zip(days, water[1:], strict=True)), 50 * rng.weibull(4.5, 300)
    # Loaded at 600 MPa/h to 32 MPa, and held for a year.
    strengths = 50 * rng.weibull(4.5, 200)
    held = 32 / 600 + 10 ** ((0.9 + rng.normal(0, 0.02, 200) - 32 / strengths) / 0.05)
    tables = {
        "station.csv": ["Date,Snow Water Equivalent (mm)", *(f"{day},{value:.1f}" for day, value in daily)],
        "depth.csv": ["Date,Snow depth (cm)", *(f"{day},{value / 2.5:.0f}" for day, value in daily)],
        "strength.csv": ["specimen,MOR", *(f"{k + 1},{value:.1f}" for k, value in enumerate(ramped))],
        "creep.csv": [
            "hours",
            *(f"{x:.5g}" for x in np.where(strengths < 32, strengths / 600, held.clip(0, 8766))),
        ],
    }
    return {name: "\n".join(["# Made-up data", *lines, ""]) for name, lines in tables.items()}
