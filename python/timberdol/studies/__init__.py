"""Studies that put many estimates together."""

from ._code_calibration import CodeCalibration, code_calibration
from ._comparisons import code_factors, load_ratios, shortcuts, system_factor
from ._posterior import Posterior, posterior
from ._sensitivity import Sensitivity, sensitivity
from ._station import Station, station
from ._stations import Stations, station_roof, stations
from ._targeted import TargetedSnowLoad, targeted_snow_load
from ._uncertainty import Rivals, Uncertainty, uncertainty

__all__ = [
    "CodeCalibration",
    "Posterior",
    "Rivals",
    "Sensitivity",
    "Station",
    "Stations",
    "TargetedSnowLoad",
    "Uncertainty",
    "code_calibration",
    "code_factors",
    "load_ratios",
    "posterior",
    "sensitivity",
    "shortcuts",
    "station",
    "station_roof",
    "stations",
    "system_factor",
    "targeted_snow_load",
    "uncertainty",
]
