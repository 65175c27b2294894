"""Tests of any kind as counts in cells of time, which is how the core's likelihood reads them."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.checks import Array
from timberdol.data import CreepTests, RampTests

#: A first ramp has a cell for each failure, since it alone shows the strength. A later phase has one for so many.
_PER_CELL = 3
#: The most cells of a first ramp, and of a later phase, whose cells cost far more.
_RAMP_CELLS, _LATER_CELLS = 32, 12
_MOST_GROUPS = 50
TIMES_HINT = ". If those are times to failure, multiply them by the ramp rate (in the command: --ramp-times)"


def _edges(times: Array, is_first_ramp: bool) -> list[float]:
    """Between the failures, so that rounding in the data does not move one across an edge."""
    distinct = np.unique(times)
    middles = (distinct[1:] + distinct[:-1]) / 2
    if is_first_ramp and 1 < len(distinct) == len(times) <= _RAMP_CELLS:
        return [float(distinct[0] ** 2 / middles[0]), *middles.tolist()]
    cells = min(len(times), _RAMP_CELLS) if is_first_ramp else min(len(times) // _PER_CELL, _LATER_CELLS)
    places: Any = (
        np.searchsorted(middles, np.quantile(times, np.arange(1, cells) / cells)) if cells > 1 else []
    )
    return [float(middles[k]) for k in places if k < len(middles)]


def _group(
    rate: float, stress: float | None, reload: float | None, hours: Array, survived: Any
) -> dict[str, Any]:
    ramp, last = math.inf if stress is None else stress / rate, float(hours.max())
    phases = [0.0, *(end for end in (ramp, reload or math.inf) if end < last), last]
    failures = hours[~survived]
    inner = [
        edge
        for a, b in itertools.pairwise(phases)
        for edge in _edges(failures[(failures > a) & (failures <= b)], is_first_ramp=a == 0)
    ]
    withdrawals = (
        np.quantile(hours[survived], np.linspace(0, 1, 5), method="lower").tolist() if survived.any() else []
    )
    edges = np.unique([*inner, *phases[1:-1], *withdrawals])
    if stress is None and len(edges) == len(hours):
        edges = np.append(edges, 2 * last - edges[-1])
    if stress is not None and reload is None and not survived[hours == last].any():
        edges = np.union1d(edges, failures[failures < last][-1:])
    # A failure after the last edge is known to have been intact there, which is all that its cell would say.
    cell = np.searchsorted(edges, hours)
    intact_at = np.searchsorted(edges, hours[survived | (cell == len(edges))], side="right") - 1
    return {
        "rate": rate,
        "stress": stress,
        "reload": reload,
        "edges": edges.tolist(),
        "failed": np.bincount(cell[~survived], minlength=len(edges) + 1)[:-1].tolist(),
        "withdrawn": np.bincount(intact_at[intact_at >= 0], minlength=len(edges)).tolist(),
    }


def _groups(tests: Any) -> Iterator[dict[str, Any]]:
    if not isinstance(tests, CreepTests | RampTests):
        raise TypeError(f"each of tests must be data.CreepTests or data.RampTests, got {check.brief(tests)}")
    unit = units.unit_hours("time_unit", tests.time_unit)
    rate = tests.ramp_rate / unit
    if isinstance(tests, RampTests):
        yield _group(rate, None, None, tests.strength / rate, np.zeros(len(tests.strength), bool))
        return
    for stress in np.unique(tests.stress).tolist():
        chosen = tests.stress == stress
        yield _group(
            rate,
            stress,
            tests.reload and tests.reload * unit,
            tests.time[chosen] * unit,
            tests.survived[chosen],
        )


def counted(tests: Sequence[Any]) -> list[dict[str, Any]]:
    groups = [group for each in tests for group in _groups(each) if group["edges"]]
    check.whole(
        "the number of groups with two specimens or a survivor, by stress and rate,",
        len(groups),
        1,
        _MOST_GROUPS,
    )
    return groups


def failures_in_hold(groups: Sequence[Mapping[str, Any]]) -> int:
    """Those that came under constant load, which alone show how damage grows."""
    return sum(
        failed
        for group in groups
        if group["stress"] is not None
        for edge, failed in zip(group["edges"], group["failed"], strict=True)
        if group["stress"] / group["rate"] < edge <= (group["reload"] or math.inf)
    )


def typical_strength(tests: Sequence[Any]) -> float:
    """It only centres the priors."""
    ramped = [each.strength for each in tests if isinstance(each, RampTests)]
    held = max((each.stress.max() for each in tests if isinstance(each, CreepTests)), default=None)
    typical = float(np.median(np.concatenate(ramped))) if ramped else 1.5 * (held or 1.0)
    if held is not None and not 1 / 20 < held / typical < 2:
        raise ValueError(
            f"the ramp tests must be in the unit of the held stress, {held:g}, "
            f"got a median of {typical:g}{TIMES_HINT}"
        )
    return typical
