"""Load processes. Magnitudes are numbers or distributions, in any unit that the load's nominal value shares.

Times are durations such as ``"14 d"``, and most may be random: ``Exponential(mean="10 y")``.
"""

from ._model.loads import *  # noqa: F403
from ._model.loads import __all__ as __all__
