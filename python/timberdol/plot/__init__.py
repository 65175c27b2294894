"""Plots of results. This module needs matplotlib.

Each function draws on the axes `ax`, or on a new figure if none are given, and returns the axes.
"""

from ._creep import creep
from ._damage import damage_paths, time_to_failure
from ._fits import predictive, probability, return_levels
from ._results import beta_over_time, beta_phi, pf_over_time, pulses_to_failure, sweep
from ._studies import code_calibration, sensitivity, stations, uncertainty

__all__ = [
    "beta_over_time",
    "beta_phi",
    "code_calibration",
    "creep",
    "damage_paths",
    "pf_over_time",
    "predictive",
    "probability",
    "pulses_to_failure",
    "return_levels",
    "sensitivity",
    "stations",
    "sweep",
    "time_to_failure",
    "uncertainty",
]
