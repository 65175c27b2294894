"""The damage models that are as well founded as each other, for the doubt that the choice among them leaves."""

import functools

from timberdol.damage import DamageModel

from ._american import gerhards_edge_knots, gerhards_select_structural, madison_curve
from ._danish import danish_damage


@functools.cache
def damage_choices() -> dict[str, DamageModel]:
    return {
        "Gerhards' model for Norway spruce": danish_damage("gerhards"),
        "Barrett and Foschi's model for Norway spruce": danish_damage("barrett_foschi"),
        "Foschi and Yao's model for Norway spruce": danish_damage("foschi_yao"),
        "Gerhards' model for Douglas fir": gerhards_select_structural(),
        "Gerhards' model for Douglas fir with edge knots": gerhards_edge_knots(),
        "the Madison curve": madison_curve(),
    }
