"""A record of load from one of depth, by layers that settle. Arrays have one value a day, in millimetres."""

import dataclasses
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from timberdol import Table, _core
from timberdol._basics.checks import Array

from .record import SnowRecord
from .screening import runs

#: A depth is screened as a load of this density in kg/m³, whatever turns it into a load afterwards.
SCREENING_DENSITY = 300.0
#: A pack this deep does not lose most of its depth and get it back within so many days.
_DEEP, _DIP_DAYS = 250.0, 5
_LOST, _REGAINED = 0.4, 0.7
#: A measured peak under this many kPa says little about the ratio of the two.
#: In the note of a record that has winters of both kinds.
FROM_THE_DEPTH = "more come from the depth"
_LEAST_COMPARED = 0.1


def dips(depth: Array) -> NDArray[np.bool_]:
    """The days on which a sensor dropped out. One false zero would bring the whole pack back as light new snow."""
    days, found = np.flatnonzero(~np.isnan(depth)), np.zeros(len(depth), bool)
    values = depth[days]
    for fall in np.flatnonzero((values[:-1] >= _DEEP) & (values[1:] < _LOST * values[:-1])):
        back = np.flatnonzero(values[fall + 1 : fall + 2 + _DIP_DAYS] >= _REGAINED * values[fall])
        if back.size and days[fall + 1 + back[0]] - days[fall] <= 2 * _DIP_DAYS:
            found[days[fall + 1 : fall + 1 + back[0]]] = True
    return found


def water(depth: Array, winters: Mapping[int, slice]) -> Array:
    """`depth` has no gaps. Snow that outlasts a summer is carried on, but for two winters at most."""
    found = np.zeros(len(depth))
    longest = 2 * max(days.stop - days.start for days in winters.values())
    for pack in runs(depth > 0):
        for start in range(pack.start, pack.stop, longest):
            days = slice(start, min(start + longest, pack.stop))
            found[days] = _core.water_from_depth(depth[days] / 10)
    return found


def joined(measured: SnowRecord, modelled: SnowRecord, first_month: int) -> SnowRecord:
    """The measured winters, and the modelled ones where there are none."""
    peaks, from_depth = measured.annual_maxima(), modelled.annual_maxima()
    added = sorted(from_depth.keys() - peaks.keys())
    comparison = Table._of(
        {
            "winter": winter,
            "measured": peak,
            "from_depth": from_depth[winter],
            "ratio": from_depth[winter] / peak,
        }
        for winter, peak in peaks.items()
        if winter in from_depth and peak >= _LEAST_COMPARED
    )

    def in_added(record: SnowRecord) -> NDArray[np.bool_]:
        months = record.dates.astype("datetime64[M]").astype(int)
        return np.isin(1970 + (months - first_month + 1) // 12 + (first_month > 1), added)

    kept, taken = ~in_added(measured), in_added(modelled)
    dates = np.concatenate([measured.dates[kept], modelled.dates[taken]])
    note = f"{len(peaks)} winters are measured water, and {len(added)} {FROM_THE_DEPTH}"
    if len(comparison):
        note += (
            f". In {len(comparison)} winters with both, the peak from the depth is "
            f"{np.median(comparison['ratio']):.2f} times the measured one in the median: see comparison"
        )
    return dataclasses.replace(
        measured,
        dates=np.sort(dates),
        load=np.concatenate([measured.load[kept], modelled.load[taken]])[np.argsort(dates)],
        winters=dict(sorted({**modelled.winters, **measured.winters}.items())),
        set_aside=Table._of(
            measured.set_aside.rows
            + [row | {"reason": f"depth, {row['reason']}"} for row in modelled.set_aside.rows]
        ),
        unusable={
            winter: reason
            for winter, reason in sorted({**modelled.unusable, **measured.unusable}.items())
            if winter not in from_depth and winter not in peaks
        },
        comparison=comparison,
    )._with_notes([*dict.fromkeys(measured._notes + modelled._notes), note])
