"""Finds the formulas that go with a code."""

from .design_code import DesignCode
from .en1995.rules import En1995
from .nds.rules import Nds
from .rules import Piece, Rules

_RULES: dict[str, type[Rules]] = {"en1995": En1995, "nds": Nds}


def rules_for(code: DesignCode, piece: Piece) -> Rules:
    return _RULES[code["rules"]](code, piece)
