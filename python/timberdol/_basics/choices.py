"""The words that several arguments choose among, as types that an editor can complete."""

from typing import Literal, TypeAlias, get_args

LimitState: TypeAlias = Literal[
    "overload", "damage", "either", "critical_pulse", "residual", "linear_residual"
]
StressUnit: TypeAlias = Literal["Pa", "kPa", "MPa", "N/mm2", "GPa", "psi", "ksi"]
#: Longer spellings such as "days" work too.
TimeUnit: TypeAlias = Literal["s", "min", "h", "d", "w", "mo", "y"] | str

LIMIT_STATES: tuple[LimitState, ...] = get_args(LimitState)
