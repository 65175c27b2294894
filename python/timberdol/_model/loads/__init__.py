"""The load processes. `timberdol.loads` publishes what is listed here."""

from .process import Process, Sum
from .pulses import Pulses
from .snow import BernoulliPulses, ResampledWinters, ScaledSeasons
from .steady import Constant, Cyclic, Sustained
from .wind import DailyWind, Gusts, Storms

__all__ = [
    "BernoulliPulses",
    "Constant",
    "Cyclic",
    "DailyWind",
    "Gusts",
    "Process",
    "Pulses",
    "ResampledWinters",
    "ScaledSeasons",
    "Storms",
    "Sum",
    "Sustained",
]
