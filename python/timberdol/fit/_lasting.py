"""How a calibrated k_mod moves between the draws of a fit, without a calibration for each draw."""

from collections.abc import Sequence

import numpy as np

from timberdol._basics import units
from timberdol._basics.checks import Array
from timberdol.damage import DamageModel


def relative_factors(model: DamageModel, k_mod: float, draws: Sequence[DamageModel]) -> Array:
    """Each draw's k_mod over that of `model`, to the first order.

    A load acts like a constant one of some equivalent time, for which `model` bears the stress ratio `k_mod`. That
    time changes little between the draws.
    """
    central = model.median()
    hours = np.clip(central.time_to_failure(k_mod, time_unit="h"), 1e-4, 50 * units.YEAR)
    ratios = np.array([each.median().stress_ratio(hours, time_unit="h") for each in (central, *draws)])
    return np.asarray(ratios[1:] / ratios[0])


def ends_of(factors: Array) -> list[int]:
    """The places of the draws at 5% and at 95%."""
    ranked = factors.argsort()
    return [int(ranked[round(share * (len(factors) - 1))]) for share in (0.05, 0.95)]
