"""The ratio of roof to ground snow load behind ASCE 7-22, which falls as the load grows.

Its square root is normal. The numbers are from the program of Parry and Bean (github.com/Gideonparry/gr.model).
"""

import numpy as np

from . import units
from .checks import Array

KPA_PER_PSF = units.PRESSURES["psf"] / units.PRESSURES["kPa"]
ROOT_SD = 0.186450187
_INTERCEPT, _SLOPE, _LEVELS_OFF_PSF = 0.986503781, -0.119213322, 50.0


def mean_root(ground: Array) -> Array:
    """For a ground load in kPa. The ratio is the square of the root, which is first clipped to 0 and 1."""
    return np.asarray(_INTERCEPT + _SLOPE * np.log(np.clip(ground / KPA_PER_PSF, 1e-9, _LEVELS_OFF_PSF)))
