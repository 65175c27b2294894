"""Which winters of a snow record can give an annual maximum, and their load on every day.

Arrays have one value a day, in millimetres, and NaN where there is none.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from timberdol._basics.checks import Array

from .screening import MEASURABLE_DEPTH, SPIKE, nearby_max, runs

#: A winter whose snow is never deeper than this may pass with no measurement of its water.
THIN_DEPTH = 2 * MEASURABLE_DEPTH
#: A measurement speaks for the days within this many of it.
_REACH = 3
#: Over a longer gap, with no depth to show snow, the ground is taken to be bare.
_LONGEST_GAP = 30
#: The share of new snow that is water.
_NEW_SNOW = 0.1
#: A pack that lies so many days, and comes and goes gradually, shows that the water is measured soundly.
_LASTING_DAYS = 45


def _has_whole_pack(water: Array) -> bool:
    """Whether the water equivalent vouches for itself, whatever the depth says."""
    peak = np.fmax.reduce(water)
    for run in runs(nearby_max(water, 1) > 0):
        values = water[run][water[run] > 0]
        if len(values) >= _LASTING_DAYS and values.max() == peak >= SPIKE:
            return bool(max(values[0], values[-1]) <= 0.25 * peak)
    return False


def unmeasured(water: Array, depth: Array, false_zeros: NDArray[np.bool_]) -> str:
    """Why the water equivalent misses the snow that the depth shows, or an empty string."""
    snowy, deepest = depth >= MEASURABLE_DEPTH, np.fmax.reduce(depth)
    if not snowy.any() or _has_whole_pack(water):
        return ""
    # A station that writes false zeros gets no benefit of the doubt for its gaps.
    covered = water > 0 if false_zeros.any() else nearby_max(water, _REACH) > 0
    # A load that is missed under shallow snow changes neither the maximum nor the damage.
    telling = snowy & (depth >= deepest / 4)
    lacking = int((snowy & ~covered).sum())
    if (telling & ~covered).sum() <= max(2, 0.2 * telling.sum()) and covered[depth >= 0.7 * deepest].any():
        return ""
    kind = "zero-filled" if false_zeros.any() else "not measured"
    return f"{kind}: no water equivalent on {lacking} of its {snowy.sum()} days under snow"


def sensor_failed(water: Array, depth: Array) -> str:
    """Why the sensor of the water seems to have died or stuck before the peak, or an empty string."""
    peak = np.fmax.reduce(water)
    # With no depth to say so, a deep pack does not go from its peak to nothing in a day.
    if peak >= 2 * SPIKE and ((water[:-1] == peak) & (water[1:] == 0) & np.isnan(depth[1:])).any():
        return f"faulty: its water equivalent drops from its peak of {peak:.0f} mm to zero in a day"
    for run in runs((np.diff(water, prepend=np.nan) == 0) & (water > 0)):
        deepest, days = np.fmax.reduce(depth[run]), run.stop - run.start
        if (
            days >= _LONGEST_GAP
            and deepest == np.fmax.reduce(depth) > 1.5 * depth[run.start] + 2 * THIN_DEPTH
        ):
            return f"faulty: its water equivalent stands still for {days} days while the snow deepens"
    return ""


def partial(water: Array, observed: NDArray[np.bool_], midwinter: NDArray[np.bool_]) -> str:
    """Why the winter's maximum may have gone unobserved, or an empty string."""
    if (seen := observed[midwinter].mean()) < 0.9:
        return f"partial: {seen:.0%} of the days of midwinter are observed"
    blind = np.asarray(sliding_window_view(np.pad(~observed, 7), len(water) + 8).all(axis=0))
    beside_gap = blind[: len(water)] | blind[8:]
    peak = np.fmax.reduce(water)
    if peak > 0 and (water[beside_gap] >= 0.8 * peak).any():
        return "partial: a week or more is missing beside its largest values"
    return ""


def filled(water: Array, depth: Array) -> Array:
    """With no day missing. Snow that the depth shows between two measurements counts as new snow."""
    known = np.where(np.isnan(water) & (depth < MEASURABLE_DEPTH / 2), 0, water)
    days, everyday = np.flatnonzero(~np.isnan(known)), np.arange(len(water))
    if not days.size:
        return np.zeros(len(water))
    gap = np.diff(days, prepend=-len(water), append=2 * len(water))[np.searchsorted(days, everyday)]
    between = np.where(
        np.isnan(known) & (gap > _LONGEST_GAP) & ~(depth > 0), 0, np.interp(everyday, days, known[days])
    )
    sounded = days[~np.isnan(depth[days])]
    if not sounded.size:
        return between
    fresh = np.nan_to_num(depth - np.interp(everyday, sounded, depth[sounded])).clip(0)
    # Bounded, since no water equivalent is there to show that the depth is no noise.
    added = np.minimum(_NEW_SNOW * fresh, SPIKE / 2)
    return np.where(np.isnan(known) & (between > 0) & (gap <= 2 * _REACH + 1), between + added, between)
