"""Which values and which winters of a snow record to believe.

Arrays have one value a day, in millimetres, and NaN where there is none.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .._checks import Array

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


def _nearby_max(values: Array, days: int) -> Array:
    return np.asarray(
        np.fmax.reduce(
            sliding_window_view(np.pad(values, days, constant_values=np.nan), 2 * days + 1), axis=1
        )
    )


def doubts(water: Array, depth: Array, spike: float) -> NDArray[np.object_]:
    """For each day, why its value is not believed, or an empty string."""
    reasons = np.full(len(water), "", dtype=object)
    reasons[water < 0] = "negative"
    reasons[(water == 0) & (depth >= MEASURABLE_DEPTH)] = "zero under snow"
    reasons[water > _nearby_max(depth, 3) + SPIKE / 2] = "more water than the depth of snow can hold"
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
    for first in np.flatnonzero(levels - before > spike / 2).tolist():
        for last in range(first, min(first + _SPIKE_LEVELS, len(levels))):
            run, around = days[starts[first] : ends[last]], max(before[first], after[last])
            excess = levels[first : last + 1].min() - around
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


def winter_fault(water: Array, depth: Array, false_zeros: int, first_month: int) -> str:
    """Why one winter's maximum cannot be trusted, or an empty string."""
    observed = ~np.isnan(water) | ~np.isnan(depth)
    snowy = depth >= MEASURABLE_DEPTH
    lacking = int((snowy & ~(water > 0)).sum())
    deepest = depth >= 0.7 * np.fmax.reduce(depth)
    if lacking > max(2, 0.2 * snowy.sum()) or (snowy.any() and not (water[deepest] > 0).any()):
        kind = "zero-filled" if false_zeros else "not measured"
        return f"{kind}: no water equivalent on {lacking} of its {snowy.sum()} days under snow"
    # December to March, or June to September where winters start in the first half of the year.
    opening = round(30.44 * ((12 if first_month > 6 else 6) - first_month))
    if (seen := observed[opening : opening + 121].mean()) < 0.9:
        return f"partial: {seen:.0%} of the days of midwinter are observed"
    blind = np.asarray(sliding_window_view(np.pad(~observed, 7), 7).all(axis=1))
    beside_gap = blind[: len(water)] | blind[8:]
    peak = np.fmax.reduce(water)
    if peak > 0 and (water[beside_gap] >= 0.8 * peak).any():
        return "partial: a week or more is missing beside its largest values"
    return ""


def filled(water: Array, depth: Array) -> Array:
    """With no day missing: bare where the depth says so or a month passes unobserved, and interpolated elsewhere."""
    known = np.where(np.isnan(water) & (depth < MEASURABLE_DEPTH / 2), 0, water)
    days = np.flatnonzero(~np.isnan(known))
    if not days.size:
        return np.zeros(len(water))
    everyday = np.arange(len(water))
    gap = np.diff(days, prepend=-len(water), append=2 * len(water))[np.searchsorted(days, everyday)]
    return np.where(np.isnan(known) & (gap > 30), 0, np.interp(everyday, days, known[days]))
