"""Which values of a snow record to believe. Where two sensors disagree, the one that jumps is at fault.

Arrays have one value a day, in millimetres, and NaN where there is none.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from timberdol._basics.checks import Array

#: From this depth, stations measure the water equivalent.
MEASURABLE_DEPTH = 50
#: A rise and fall in water of more than this is doubted, and of half this where the depth does not follow.
SPIKE = 50.0
#: The same for a record of depth, since new snow settles fast.
DEPTH_SPIKE = 400.0
_SPIKE_LEVELS = 7
_STUCK_DAYS = 8
#: A neighbour farther off than this says nothing, and the ground is taken to be bare.
_NEIGHBOUR_DAYS = 15
#: The water that a pack can lose in a day: so many millimetres, and this share of itself.
_MELT, _MELT_SHARE = 15.0, 0.15
#: A sensor that shows so many different values is not stuck.
_LIVELY_VALUES = 15
ZERO_UNDER_SNOW = "zero under snow"
TOO_SHALLOW = "more water than the depth of snow can hold"


def nearby_max(values: Array, days: int) -> Array:
    shifted = sliding_window_view(np.pad(values, days, constant_values=np.nan), len(values))
    return np.asarray(np.fmax.reduce(shifted))


def runs(marked: NDArray[np.bool_]) -> list[slice]:
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False))
    return [slice(*pair) for pair in edges.reshape(-1, 2).tolist()]


def _too_shallow(water: Array, depth: Array) -> NDArray[np.bool_]:
    return water > nearby_max(depth, 3) + SPIKE / 2


def _water_is_steady(water: Array, run: NDArray[np.intp]) -> bool:
    """Whether the water moves through these days, or comes into them and leaves them, as a snowpack does."""
    values = water[run]
    if len(set(values.tolist())) >= _LIVELY_VALUES and abs(np.diff(values)).max() <= max(
        SPIKE, values.max() / 3
    ):
        return True
    before, after = water[max(run[0] - 3, 0) : run[0]], water[run[-1] + 1 : run[-1] + 4]
    before, after = before[~np.isnan(before)], after[~np.isnan(after)]
    first, last = water[run[0]], water[run[-1]]
    if after.size:
        leaves = last - after[0] <= _MELT + _MELT_SHARE * last
        return bool(leaves and (not before.size or first - before[-1] <= 2 * SPIKE + _MELT_SHARE * first))
    return bool(before.size and abs(first - before[-1]) <= _MELT + _MELT_SHARE * first)


def sound_depth(water: Array, depth: Array, summer: NDArray[np.bool_]) -> Array:
    """The depth without its own spikes, and without the readings that a steady water equivalent contradicts."""
    depth = depth.copy()
    # Grass grows under a sensor.
    depth[summer & (nearby_max(water, 7) <= _MELT) & (depth > 0) & (depth < DEPTH_SPIKE)] = 0
    for days in _spikes(depth, np.full(len(depth), np.nan), DEPTH_SPIKE):
        if (
            not np.fmax.reduce(water[days]) - np.fmin.reduce(water[max(days[0] - 3, 0) : days[0] + 1])
            > SPIKE / 2
        ):
            depth[days] = np.nan
    measured = np.flatnonzero(~np.isnan(water))
    for run in runs(_too_shallow(water, depth)[measured]):
        if _water_is_steady(water, days := measured[run]):
            around = slice(max(days[0] - 3, 0), days[-1] + 4)
            depth[around] = np.where(depth[around] < water[days].max(), np.nan, depth[around])
    return depth


def doubts(water: Array, depth: Array, spike: float) -> NDArray[np.object_]:
    """For each day, why its value is not believed, or an empty string."""
    reasons = np.full(len(water), "", dtype=object)
    reasons[water < 0] = "negative"
    reasons[(water == 0) & (depth >= MEASURABLE_DEPTH)] = ZERO_UNDER_SNOW
    reasons[_too_shallow(water, depth)] = TOO_SHALLOW
    # Where no water is given, no depth shows bare ground.
    known = np.where(reasons == "", np.where(np.isnan(water) & (depth == 0), 0, water), np.nan)
    for days in _spikes(known, depth, spike):
        stuck = len(days) >= _STUCK_DAYS
        reasons[days] = (
            "a stuck run that its neighbours contradict"
            if stuck
            else "a spike that its neighbours contradict"
        )
    return reasons


def _spikes(water: Array, depth: Array, spike: float) -> list[NDArray[np.intp]]:
    """Runs that jump up and, within a few changes of value, drop back faster than snow melts."""
    days = np.flatnonzero(~np.isnan(water))
    values = water[days]
    gaps = np.diff(days, prepend=-_NEIGHBOUR_DAYS - 1, append=len(water) + _NEIGHBOUR_DAYS)
    starts = np.flatnonzero((np.diff(values, prepend=np.nan) != 0) | (gaps[:-1] > _NEIGHBOUR_DAYS))
    ends, levels = np.append(starts[1:], len(days)), values[starts]
    before = np.where(gaps[starts] > _NEIGHBOUR_DAYS, 0, np.append(0, levels[:-1]))
    after = np.where(gaps[ends] > _NEIGHBOUR_DAYS, 0, np.append(levels[1:], 0))
    found = []
    jumps = np.flatnonzero(levels - before > spike / 2).tolist()
    levels, before, after = levels.tolist(), before.tolist(), after.tolist()
    for first in jumps:
        for last in range(first, min(first + _SPIKE_LEVELS, len(levels))):
            around = max(before[first], after[last])
            excess = min(levels[first : last + 1]) - around
            if excess <= 0.5 * spike + min(around, 1.5 * spike):
                continue  # Under the least that is allowed below.
            run = days[starts[first] : ends[last]]
            deepest, earlier = (
                np.fmax.reduce(depth[run]),
                np.fmin.reduce(depth[max(run[0] - 3, 0) : run[0] + 1]),
            )
            if deepest - earlier >= 2 * excess or (
                np.isnan(deepest - earlier) and deepest >= 3 * levels[first]
            ):
                continue  # The depth bears the snowfall out.
            if min(gaps[starts[first]], gaps[ends[last]]) > _NEIGHBOUR_DAYS and np.isnan(deepest):
                continue  # Nothing is there to contradict it.
            allowed = spike * (1 if np.isnan(deepest) else 0.5) * (1 if len(run) == 1 else 2) + min(
                around, 1.5 * spike
            )
            gap = gaps[ends[last]]
            if excess > allowed + 0.5 * spike * (gap - 1 if gap <= _NEIGHBOUR_DAYS else 0):
                found.append(run)
                break
    return found
