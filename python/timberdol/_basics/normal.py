"""Between probabilities and reliability indices."""

import math

import numpy as np

from timberdol import _core

from .checks import Array

_STANDARD = _core.Distribution('{"kind": "normal", "mean": 0, "sd": 1}')
#: The 97.5% points of the normal distribution, and of Student's for the core's 32 replicates.
Z_95 = 1.959964
T_95 = 2.039513


def beta_of(pf: float) -> float:
    return float(_STANDARD.quantiles(np.array([pf], dtype=float), True)[0])


def tails(scores: Array) -> Array:
    return _STANDARD.probabilities(scores, True)


def pf_of(beta: float) -> float:
    return 0.5 * math.erfc(beta / math.sqrt(2))


def density(beta: float) -> float:
    return math.exp(-0.5 * beta * beta) / math.sqrt(2 * math.pi)
