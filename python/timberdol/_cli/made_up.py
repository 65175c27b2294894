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
    hours = np.array([0, 1, 4, 24, 48, 96, *range(168, 4400, 168)])
    creep = rng.lognormal(np.log(0.1), 0.25, 8) * (hours[:, None] / 24) ** 0.22
    sags = rng.normal(10, 1, 8) * (1 + creep) + rng.normal(0, 0.03, creep.shape)
    roofs = zip(
        rng.choice([160, 180, 200, 220], 200),
        rng.uniform(3.2, 4.8, 200),
        rng.uniform(0.9, 2.4, 200),
        strict=True,
    )
    tables = {
        "deflections.csv": [
            ",".join(["hours", *(f"beam {k + 1} (mm)" for k in range(8))]),
            *(
                ",".join([str(time), *(f"{x:.2f}" for x in row)])
                for time, row in zip(hours, sags, strict=True)
            ),
        ],
        "roofs.csv": [
            "house,member.depth (mm),member.span (m),loads.snow.value (kN/m2)",
            *(f"house {k + 1},{depth},{span:.1f},{snow:.2f}" for k, (depth, span, snow) in enumerate(roofs)),
        ],
        "station.csv": ["Date,Snow Water Equivalent (mm)", *(f"{day},{value:.1f}" for day, value in daily)],
        "depth.csv": ["Date,Snow depth (cm)", *(f"{day},{value / 2.5:.0f}" for day, value in daily)],
        "strength.csv": ["specimen,MOR", *(f"{k + 1},{value:.1f}" for k, value in enumerate(ramped))],
        "creep.csv": [
            "hours",
            *(f"{x:.5g}" for x in np.where(strengths < 32, strengths / 600, held.clip(0, 8766))),
        ],
    }
    return {name: "\n".join(["# Made-up data", *lines, ""]) for name, lines in tables.items()}
