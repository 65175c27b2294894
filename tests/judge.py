"""An event-by-event simulation in Numba that shares no code with timberdol. Times are in days.

A lognormal strength of mean 1 and COV 0.2 bears `scale` × (dead load + sustained load + Poisson pulses that add).
"""

import math
from typing import NamedTuple

import numba
import numpy as np

YEAR = 365.25
_MOST_PULSES = 64


class Case(NamedTuple):
    scale: float
    years: float = 30.0
    #: The mean interval and the mean duration of the pulses, and the mean and sd of their gamma magnitude.
    interval: float = 2 * YEAR
    duration: float = 10.0
    mean: float = 1.2
    sd: float = 0.5
    #: The mean time between changes of a sustained load, exponential with mean 0.4. Zero for none.
    tenancy: float = 0.0
    #: Gerhards' law exp(49.75σ − 40), or Barrett and Foschi's 5e7·x¹⁶ + 0.02·α above a stress ratio of 0.5.
    threshold_law: bool = False
    #: The share by which the pulses grow, and the strength falls, linearly over the period.
    growth: float = 0.0
    decay: float = 0.0
    #: A constant load that joins the dead load halfway through.
    added: float = 0.0
    #: The years that have passed, the factor on the pulses until then, and a load that is held for their last hour.
    age: float = 0.0
    harsher: float = 1.0
    proof: float = 0.0


@numba.njit
def _worn(case, damage, ratio, days):
    if not case.threshold_law:
        return damage + days * math.exp(49.75 * ratio - 40)
    if ratio <= 0.5:
        return damage
    return damage + (damage + 5e7 * (ratio - 0.5) ** 16 / 0.02) * math.expm1(0.02 * days)


@numba.njit
def _failure_time(case, rng, ends, sizes):
    """The start of the step in which the member fails, or infinity. Today and the last year each start a step."""
    variance = math.log(1 + 0.2**2)
    strength, dead = math.exp(rng.normal(-variance / 2, math.sqrt(variance))), rng.normal(1.0, 0.1)
    sustained = rng.exponential(0.4) if case.tenancy else 0.0
    move = rng.exponential(case.tenancy) if case.tenancy else np.inf
    time, arrival, active, damage = 0.0, rng.exponential(case.interval), 0, 0.0
    # Short steps follow a falling strength.
    longest = 60.0 if case.decay else np.inf
    while time < case.years * YEAR:
        half = case.years * YEAR / 2
        until, pulses = min(arrival, move, half if time < half else 2 * half, time + longest), 0.0
        today = case.age * YEAR
        for mark in (today - 1 / 24, today, (case.years - 1) * YEAR):
            until = min(until, mark) if mark > time else until
        for k in range(active):
            until, pulses = min(until, ends[k]), pulses + sizes[k]
        share = (time + until) / 4 / half
        pulses *= (1 + case.growth * share) * (case.harsher if time < today else 1.0)
        tested = case.proof > 0 and today - 1 / 24 <= time < today
        load = dead + case.added * (time >= half) + (case.proof if tested else sustained + pulses)
        ratio = case.scale * load / (strength * (1 - case.decay * share))
        damage = _worn(case, damage, ratio, until - time)
        if ratio > 1 or damage >= 1:
            return time
        time = until
        for k in range(active - 1, -1, -1):
            if ends[k] <= time:
                active -= 1
                ends[k], sizes[k] = ends[active], sizes[active]
        if time == move:
            sustained, move = rng.exponential(0.4), time + rng.exponential(case.tenancy)
        if time == arrival:
            ends[active] = time + rng.exponential(case.duration)
            sizes[active] = rng.gamma((case.mean / case.sd) ** 2, case.sd**2 / case.mean)
            active, arrival = active + 1, time + rng.exponential(case.interval)
    return np.inf


@numba.njit
def failure_years(case, lifetimes, rng):
    ends, sizes = np.empty(_MOST_PULSES), np.empty(_MOST_PULSES)
    return np.array([_failure_time(case, rng, ends, sizes) for _ in range(lifetimes)]) / YEAR
