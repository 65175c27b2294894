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
from ._eurocode import asce7_combinations, en1990_combinations, eurocode
from ._jcss import jcss_live_load

__all__ = [
    "asce7_combinations",
    "chinese_hemlock",
    "danish_damage",
    "danish_imposed",
    "danish_snow",
    "danish_snow_and_wind",
    "danish_wind",
    "en1990_combinations",
    "eurocode",
    "foschi_yao_hemlock",
    "gerhards_edge_knots",
    "gerhards_select_structural",
    "glulam_roof",
    "hemlock_floor",
    "hemlock_floor_bayesian",
    "jcss_imposed",
    "jcss_live_load",
    "madison_curve",
    "peirce_hall",
    "rosowsky_roof",
]
