"""Damage models, which say how the damage α of a member grows from 0 to 1 under stress.

In every model, σ is the stress over the member's short-term strength, and rate constants are per `time_unit`.
The constants that the papers give are in `timberdol.presets`.
"""

from ._model.damage import *  # noqa: F403
from ._model.damage import __all__ as __all__
