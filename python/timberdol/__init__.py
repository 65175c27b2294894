"""Reliability and load-duration factors of timber members under creep rupture.

For a real member, describe a `Job`, and ask it to `check` and `assess`. For a factor of a code, describe a `Scenario`,
or take one from `presets`, and give it to `reliability`, `calibrate` or `simulate`.
"""

import importlib
from typing import TYPE_CHECKING, Any

from . import damage, loads
from ._analyses.accumulate import accumulate
from ._analyses.calibrate import Calibration, calibrate
from ._analyses.form import Form, form
from ._analyses.over_time import ReliabilityOverTime, reliability_over_time
from ._analyses.reliability import Reliability, reliability
from ._analyses.simulate import Simulation, simulate
from ._basics.checks import AccuracyWarning
from ._basics.table import Table
from ._core import ConvergenceError, __version__
from ._files import old_pickles as _old_pickles
from ._model.check import Check
from ._model.combination import Combination
from ._model.damage.path import DamagePath
from ._model.distribution import Distribution
from ._model.distributions import (
    GEV,
    Beta,
    Exponential,
    Gamma,
    Gumbel,
    Lognormal,
    Normal,
    Tabulated,
    Uniform,
    Weibull,
)
from ._model.history import LoadHistory
from ._model.load import Load
from ._model.quantities import RandomDuration
from ._model.scenario import Scenario
from ._model.schedule import Schedule
from ._model.system import System

if TYPE_CHECKING:
    from . import assess, data, embed, presets, studies
    from . import fit as fit
    from . import plot as plot
    from ._codes.design_code import DesignCode
    from ._codes.material import Material
    from ._files.storage import load_result, repeat, save
    from ._jobs.capacity import Capacity
    from ._jobs.job import Job
    from ._jobs.loading import load_job, load_scenario
    from ._jobs.verdict import CheckResult, Verdict
    from ._members.beam import Beam
    from ._members.member import Member
    from ._report import report
    from ._sweeps.cases import Case
    from ._sweeps.optimum import Optimum, Sweep
    from ._sweeps.running import sweep
    from .data._moisture import Moisture, moisture

# Without fit and plot, which need extras.
__all__ = [
    "GEV",
    "AccuracyWarning",
    "Beam",
    "Beta",
    "Calibration",
    "Capacity",
    "Case",
    "Check",
    "CheckResult",
    "Combination",
    "ConvergenceError",
    "DamagePath",
    "DesignCode",
    "Distribution",
    "Exponential",
    "Form",
    "Gamma",
    "Gumbel",
    "Job",
    "Load",
    "LoadHistory",
    "Lognormal",
    "Material",
    "Member",
    "Moisture",
    "Normal",
    "Optimum",
    "RandomDuration",
    "Reliability",
    "ReliabilityOverTime",
    "Scenario",
    "Schedule",
    "Simulation",
    "Sweep",
    "System",
    "Table",
    "Tabulated",
    "Uniform",
    "Verdict",
    "Weibull",
    "__version__",
    "accumulate",
    "assess",
    "calibrate",
    "damage",
    "data",
    "embed",
    "form",
    "load_job",
    "load_result",
    "load_scenario",
    "loads",
    "moisture",
    "presets",
    "reliability",
    "reliability_over_time",
    "repeat",
    "report",
    "save",
    "simulate",
    "studies",
    "sweep",
]

#: What is imported on first use, so that importing the package stays quick: modules, and names in modules.
_MODULES = ("assess", "data", "embed", "fit", "plot", "presets", "studies")
_NAMES = dict.fromkeys(("load_result", "repeat", "save"), "._files.storage") | {
    "Beam": "._members.beam",
    "Capacity": "._jobs.capacity",
    "CheckResult": "._jobs.verdict",
    "DesignCode": "._codes.design_code",
    "Job": "._jobs.job",
    "Material": "._codes.material",
    "Member": "._members.member",
    "Moisture": ".data._moisture",
    "moisture": ".data._moisture",
    "Verdict": "._jobs.verdict",
    "load_job": "._jobs.loading",
    "load_scenario": "._jobs.loading",
    "report": "._report",
    "Case": "._sweeps.cases",
    "Optimum": "._sweeps.optimum",
    "Sweep": "._sweeps.optimum",
    "sweep": "._sweeps.running",
}

_old_pickles.register()


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return importlib.import_module(f".{name}", __name__)
    if name in _NAMES:
        return getattr(importlib.import_module(_NAMES[name], __name__), name)
    raise AttributeError(f"module 'timberdol' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "fit", "plot"]
