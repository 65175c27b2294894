"""Fits of strength, snow, creep and damage constants, with their errors. Needs SciPy."""

from timberdol._basics.checks import extra

# The modules import SciPy itself, which loads each of its parts when that is first used.
extra("scipy", "fit")

from ._bayes import BayesianFit, bayesian_damage_model, compare_damage_models
from ._characteristic import CharacteristicValue, characteristic_value
from ._creep import CreepFit, creep
from ._damage import DamageFit, damage_model
from ._distribution import DistributionFit, distribution
from ._maxima import AnnualMaximumFit, annual_maximum
from ._product import ProductFit, product
from ._roof import ground_to_roof
from ._snow import ProcessFit, event_shapes, snow_events, snow_process
from ._trend import TrendFit, trend

__all__ = [
    "AnnualMaximumFit",
    "BayesianFit",
    "CharacteristicValue",
    "CreepFit",
    "DamageFit",
    "DistributionFit",
    "ProcessFit",
    "ProductFit",
    "TrendFit",
    "annual_maximum",
    "bayesian_damage_model",
    "characteristic_value",
    "compare_damage_models",
    "creep",
    "damage_model",
    "distribution",
    "event_shapes",
    "ground_to_roof",
    "product",
    "snow_events",
    "snow_process",
    "trend",
]
