"""A member as built, its loads, and its β by quadrature over the strength."""

import numpy as np
from harsh_pasts import PEAK, STRENGTH
from scipy import stats
from support import MODELS

import timberdol as td
from timberdol import loads

DEAD = td.Load("dead", loads.Constant(0.15))
SNOW = td.Load("snow", loads.BernoulliPulses(annual_max=PEAK, pulses_per_year=4), weight=0.1)
OVERLOAD = {"limit_state": "overload", "beta_se": 0.005, "rng": 1}
SCORES = np.linspace(-9, 9, 7201)
STRENGTHS = np.exp(STRENGTH.mu + STRENGTH.sigma * SCORES)


def member(*acting, period="1 y", **options):
    options = {"strength": STRENGTH, "damage": MODELS["gerhards"]} | options
    return td.Scenario.as_built(loads=[DEAD, *acting], period=period, **options)


def history(values, durations):
    return td.LoadHistory(value=values, duration=durations, time_unit="d")


def assert_near(found, beta, extra=0.002):
    assert found.converged and abs(found.beta - beta) < 4 * found.beta_se + extra, (found.beta, beta)


def beta_of(failing, borne):
    """`failing` is the chance of overload at each of STRENGTHS, of which those above `borne` have survived."""
    alive = stats.norm.pdf(SCORES) * (borne < STRENGTHS)
    return stats.norm.isf(alive @ failing / alive.sum())
