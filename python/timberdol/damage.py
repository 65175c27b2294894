"""Damage models. σ is the stress over the member's short-term strength, and α the damage.

Rate constants are per `time_unit`. The constants that the papers print are in `timberdol.presets`.
"""

from ._model.damage import *  # noqa: F403
from ._model.damage import __all__ as __all__
