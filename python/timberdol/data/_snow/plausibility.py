"""The last check of a record, which needs no names: sizes that snow can have, and water against depth.

Arrays have one value a day, in millimetres.
"""

import numpy as np

from .screening import MEASURABLE_DEPTH
from .series import Series

#: No station has more water than this on its usual day of snow.
_MOST_WATER = 3000
#: Snow that lies for so many days a year has at some time more water than this.
_LASTING_DAYS, _LEAST_WATER = 60, 12.0
#: The share of a pack that is water lies between these. Over so many days, this share of them decides.
_LIGHTEST, _DENSEST = 0.045, 0.7
_ENOUGH_DAYS, _MOST_DAYS = 30, 0.8


class UnitError(ValueError):
    """The unit of a column is not known, or cannot be right."""


def doubt_of_size(water: Series) -> str:
    """Why these cannot be loads of snow, or an empty string."""
    snowy = water.values[(water.values > 0) & ~water.flagged]
    if not snowy.size:
        return ""
    if np.median(snowy) > _MOST_WATER:
        return f"has {np.median(snowy):,.0f} mm of water on a usual day"
    years = max((water.dates[-1] - water.dates[0]).astype(int) / 365.25, 1)
    if snowy.size / years > _LASTING_DAYS and np.quantile(snowy, 0.99) < _LEAST_WATER:
        days = snowy.size / years
        return f"has snow on {days:.0f} days a year, yet hardly ever more than {_LEAST_WATER:g} mm of water"
    return ""


def doubt_of_density(water: Series, depth: Series) -> str:
    """Why the water and the depth cannot be of one pack, or an empty string."""
    _, own, other = np.intersect1d(water.dates.astype(int), depth.dates.astype(int), return_indices=True)
    waters, depths = water.values[own], depth.values[other]
    # Either may be in too small a unit, so either shows a real pack.
    lying = (np.maximum(3 * waters, depths) >= MEASURABLE_DEPTH) & (waters > 0) & (depths > 0)
    both = lying & ~water.flagged[own] & ~depth.flagged[other]
    shares = waters[both] / depths[both]
    if (
        shares.size < _ENOUGH_DAYS
        or max(np.mean(shares < _LIGHTEST), np.mean(shares > _DENSEST)) < _MOST_DAYS
    ):
        return ""
    return f"has water and depth that make snow of {1000 * np.median(shares):,.0f} kg/m³"
