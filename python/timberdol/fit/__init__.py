"""Maximum-likelihood fits of strength, snow and damage constants, with their errors. Needs SciPy."""

from timberdol._basics.checks import extra

extra("scipy", "fit")

from ._damage import (
    DamageFit,
    damage_model,
)
from ._distribution import (
    DistributionFit,
    annual_maximum,
    distribution,
    ground_to_roof,
)
from ._snow import (
    ProcessFit,
    event_shapes,
    snow_events,
    snow_process,
)

__all__ = [
    "DamageFit",
    "DistributionFit",
    "ProcessFit",
    "annual_maximum",
    "damage_model",
    "distribution",
    "event_shapes",
    "ground_to_roof",
    "snow_events",
    "snow_process",
]
