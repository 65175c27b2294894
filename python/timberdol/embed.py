"""Creep rupture as one more variable in another reliability program. This module needs SciPy."""

from ._analyses.embedding import LimitStateFunction, demand, limit_state_function

__all__ = ["LimitStateFunction", "demand", "limit_state_function"]
