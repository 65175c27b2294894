"""Load processes, which say how a load varies through time.

A magnitude is a number or a distribution. It may be in any unit, if the load's nominal value is in the same
unit. A time is a duration such as ``"14 d"``. Most times may also be random, as in
``Exponential(mean="10 y")``.
"""

from ._model.loads import *  # noqa: F403
from ._model.loads import __all__ as __all__
