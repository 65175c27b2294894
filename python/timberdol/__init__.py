"""Reliability and load-duration factors of timber members under creep rupture.

Describe a `Scenario`, or take one from `presets`, and give it to `reliability`, `calibrate` or `simulate`.
"""

import importlib
from typing import TYPE_CHECKING, Any

from . import damage, loads
from ._accumulate import DamagePath, accumulate
from ._calibrate import Calibration, calibrate
from ._checks import AccuracyWarning
from ._core import ConvergenceError, __version__
from ._distributions import (
    Beta,
    Distribution,
    Exponential,
    Gamma,
    Gumbel,
    Lognormal,
    Normal,
    RandomDuration,
    Tabulated,
    Uniform,
    Weibull,
)
from ._form import Form, form
from ._history import LoadHistory
from ._reliability import Reliability, reliability
from ._scenario import Load, Scenario
from ._simulate import Simulation, simulate
from ._table import Table

if TYPE_CHECKING:
    from . import assess, data, fit, presets, studies

__all__ = [
    "AccuracyWarning",
    "Beta",
    "Calibration",
    "ConvergenceError",
    "DamagePath",
    "Distribution",
    "Exponential",
    "Form",
    "Gamma",
    "Gumbel",
    "Load",
    "LoadHistory",
    "Lognormal",
    "Normal",
    "RandomDuration",
    "Reliability",
    "Scenario",
    "Simulation",
    "Table",
    "Tabulated",
    "Uniform",
    "Weibull",
    "__version__",
    "accumulate",
    "assess",
    "calibrate",
    "data",
    "fit",
    "damage",
    "form",
    "loads",
    "presets",
    "reliability",
    "simulate",
    "studies",
]

#: What is imported on first use, so that importing the package stays quick: modules, and names in modules.
_MODULES = ("assess", "data", "fit", "presets", "studies")
_NAMES: dict[str, str] = {}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return importlib.import_module(f".{name}", __name__)
    if name in _NAMES:
        return getattr(importlib.import_module(_NAMES[name], __name__), name)
    raise AttributeError(f"module 'timberdol' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
