"""Ordinary scenarios that once were slow, for the table at the head of the performance page."""

import dataclasses
import os
from pathlib import Path
from typing import Any

import timberdol as td
from timberdol import loads, presets


def under(*processes: Any) -> td.Scenario:
    """A member under a dead load and `processes`, all with equal weights."""
    parts = [loads.Constant(td.Normal(mean=1, cov=0.1)), *processes]
    return td.Scenario(
        strength=td.Lognormal(mean=1, cov=0.2),
        damage=td.damage.Gerhards(a=40, b=49.75, time_unit="d"),
        loads=[td.Load(f"load {index}", part) for index, part in enumerate(parts)],
    )


def poisson(interval: str, mean: float, sd: float, duration: str) -> Any:
    return loads.Pulses(
        interval=td.Exponential(mean=interval),
        magnitude=td.Gamma(mean=mean, sd=sd),
        duration=td.Exponential(mean=duration),
    )


PAIR = under(poisson("2 y", 1.5, 0.1, "10 d"), poisson("2 y", 1.5, 0.1, "2 d"))


def station_rows() -> dict[str, td.Scenario]:
    """They need SNOTEL station 809, in the folder that TIMBERDOL_DATA names."""
    path = Path(os.environ.get("TIMBERDOL_DATA", ".")) / "snotel_809_tahoe-city.txt"
    if not path.exists():
        return {}
    winters, roof = td.fit.snow_process(td.data.read_snow(path)).process, presets.glulam_roof()
    snow = td.Load("snow", winters, weight=4, nominal=winters.characteristic_value())
    office = presets.danish_imposed().loads[-1]
    return {
        "Tahoe's resampled winters": dataclasses.replace(roof, loads=[roof.loads[0], snow]),
        "Tahoe's snow with an office load": dataclasses.replace(roof, loads=[roof.loads[0], snow, office]),
    }


def rows() -> dict[str, td.Scenario]:
    yearly = loads.Pulses(interval="1 y", magnitude=td.Gumbel(mean=1, cov=0.4), duration="3 mo")
    return {
        "`glulam_roof`": presets.glulam_roof(),
        **station_rows(),
        "`danish_snow`, triangular, Foschi-Yao": presets.danish_snow(shape="triangular", model="foschi_yao"),
        "`hemlock_floor`": presets.hemlock_floor(),
        "`hemlock_floor_bayesian`": presets.hemlock_floor_bayesian(),
        "`danish_imposed`, office, Barrett-Foschi": presets.danish_imposed(model="barrett_foschi"),
        "Two Poisson loads that meet": PAIR,
        "One Poisson load whose pulses add": under(poisson("1 y", 1, 0.6, "20 d")),
        "A pulse of three months once a year": under(yearly),
        "`danish_wind`": presets.danish_wind(),
        "`danish_snow_and_wind`": presets.danish_snow_and_wind(),
    }
