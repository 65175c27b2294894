"""The scenarios and constants of published studies.

Each preset is only a function that builds a scenario, or a part of one, from the public classes.
"""

from ._american import (
    gerhards_edge_knots,
    gerhards_select_structural,
    glulam_roof,
    madison_curve,
    peirce_hall,
    rosowsky_roof,
)
from ._canadian import chinese_hemlock, foschi_yao_hemlock, hemlock_floor, hemlock_floor_bayesian
from ._danish import (
    danish_damage,
    danish_imposed,
    danish_snow,
    danish_snow_and_wind,
    danish_wind,
    jcss_imposed,
)

__all__ = [
    "chinese_hemlock",
    "danish_damage",
    "danish_imposed",
    "danish_snow",
    "danish_snow_and_wind",
    "danish_wind",
    "foschi_yao_hemlock",
    "gerhards_edge_knots",
    "gerhards_select_structural",
    "glulam_roof",
    "hemlock_floor",
    "hemlock_floor_bayesian",
    "jcss_imposed",
    "madison_curve",
    "peirce_hall",
    "rosowsky_roof",
]
