"""Writes the data files of the manual. All are MADE UP: no station and no timber is like this."""

import numpy as np

rng = np.random.default_rng(1)
days = np.arange("1980-08-01", "2020-08-01", dtype="datetime64[D]")
coldness = np.cos(2 * np.pi * (np.arange(len(days)) - 170) / 365.25)
snowfall = rng.exponential(7, len(days)) * (rng.random(len(days)) < 0.25 * coldness)
melt = rng.exponential(1, len(days)) * (7 - 6 * coldness)
water = [0.0]
for gain in snowfall - melt:
    water.append(max(water[-1] + gain, 0))

with open("station.csv", "w") as file:
    file.write("# Made-up data\nDate,Snow Water Equivalent (mm)\n")
    file.writelines(f"{day},{value:.1f}\n" for day, value in zip(days, water[1:], strict=True))
with open("strength.csv", "w") as file:
    file.write("# Made-up data\nspecimen,MOR\n")
    file.writelines(f"{k + 1},{value:.1f}\n" for k, value in enumerate(50 * rng.weibull(4.5, 300)))
with open("depth.csv", "w") as file:
    file.write("# Made-up data\nDate,Snow depth (cm)\n")
    file.writelines(f"{day},{value / 2.5:.0f}\n" for day, value in zip(days, water[1:], strict=True))
with open("creep.csv", "w") as file:
    # Loaded at 600 MPa/h to 32 MPa, and held for a year.
    strengths = 50 * rng.weibull(4.5, 200)
    held = 32 / 600 + 10 ** ((0.9 + rng.normal(0, 0.02, 200) - 32 / strengths) / 0.05)
    file.write("# Made-up data\nhours\n")
    file.writelines(
        f"{value:.5g}\n" for value in np.where(strengths < 32, strengths / 600, held.clip(0, 8766))
    )
