"""What a table is asked for, and the daily series that it gives."""

import dataclasses
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from timberdol._basics import checks as check
from timberdol._basics.checks import Array
from timberdol.data._tables import Column, Sheet
from timberdol.data._tables.column import Times
from timberdol.data._tables.table import words

PRESUMED = "values that are missing, and only presumed to be zero, are"


@dataclasses.dataclass(frozen=True)
class Request:
    column: str | int | None
    unit: str | None
    date: str | int | Sequence[str | int] | None
    station: str | None
    #: Whether the load is to come from the depth.
    by_depth: bool
    depth_unit: str | None = None
    #: What stands for a day with several readings.
    daily: str | None = None
    #: Whether both the water and the depth are read, in turn.
    is_joint: bool = False


@dataclasses.dataclass
class Series:
    """One value a day, in millimetres, and whether the publisher has flagged it."""

    dates: Times
    values: Array
    flagged: Any
    #: The days that have a row but no value.
    blank: Times

    @classmethod
    def of(
        cls, dates: Times, values: Array, flagged: Any, source: Column, sheet: Sheet, daily: str | None
    ) -> "Series":
        """In the order of time. `source` has a cell for each value, to name in an error."""
        order = np.flatnonzero(~np.isnan(values))
        order = order[np.argsort(dates[order], kind="stable")]
        again = dates[order][1:] == dates[order][:-1]
        clashes = order[1:][again & (np.diff(values[order]) != 0)]
        if clashes.size and daily is None:
            raise source.error(
                clashes[0],
                f"but {dates[clashes[0]].astype('datetime64[D]')} already has another value. If the table has several "
                "stations or sensors, give station or where. If it has several readings a day, give daily='max'",
            )
        repeats = again & (np.diff(values[order]) == 0) if daily is None else np.zeros(len(again), bool)
        order = np.delete(order, np.flatnonzero(repeats) + 1)
        days = dates.astype("datetime64[D]")
        blank = np.unique(days[~are_among(days, days[order])])
        for count, kind in (repeats.sum(), "repeat a day, and are left out"), (blank.size, "have no value"):
            if count:
                sheet.note(f"{count:,} rows of {source.name} {kind}")
        found = cls(days[order], values[order], np.broadcast_to(flagged, values.shape)[order], blank)
        if np.any(found.dates[1:] == found.dates[:-1]):
            if daily is None:
                sheet.warn(
                    f"{source.name} has several readings a day, of which the largest counts: see daily"
                )
            else:
                sheet.note(f"each day of {source.name} is the {daily} of its readings")
            return found._by_day(daily or "max")
        return found

    def _by_day(self, daily: str) -> "Series":
        days, day = np.unique(self.dates, return_inverse=True)
        # A flagged or negative reading counts only on a day that has no other.
        sound = ~self.flagged & (self.values >= 0)
        has_sound = np.bincount(day, sound) > 0
        counted = sound | ~has_sound[day]
        starts = np.flatnonzero(np.diff(day[counted], prepend=-1))
        values = self.values[counted]
        if daily == "max":
            values = np.maximum.reduceat(values, starts)
        else:
            values = np.add.reduceat(values, starts) / np.bincount(day[counted])
        return Series(days, values, np.logical_or.reduceat(self.flagged[counted], starts), self.blank)


def are_among(days: Times, others: Times) -> NDArray[np.bool_]:
    """Both must count in days. They are compared as whole numbers, which NumPy looks up far sooner than dates."""
    return np.isin(days.astype(np.int64), others.astype(np.int64))


def is_station(wanted: object, label: str) -> bool:
    """Whether `label`, such as "Birch (2)" or "00044", is the station wanted, by its name or its number."""
    asked, whole = (re.sub(r"\b0+(?=\d)", "", words(str(each))) for each in (wanted, label))
    name, _, number = whole.rpartition(" ")
    return asked == whole or (
        (label.endswith(")") or any(map(str.isdigit, number))) and asked in (name, number)
    )


def rows_of_station(sheet: Sheet, columns: list[Any], wanted: str | None) -> Any:
    """Which rows are of the one station to read. The first of `columns` identifies it, and the others name it."""
    spellings, spelled = np.unique(columns[0], return_inverse=True)
    identity = np.array([words(each) for each in spellings])[spelled]
    stations, firsts = np.unique(identity, return_index=True)
    labels = {
        station: [str(column[k]) for column in columns] for station, k in zip(stations, firsts, strict=True)
    }
    listed = check.brief([" ".join(dict.fromkeys(names)) for names in labels.values()])
    chosen = [
        each for each, names in labels.items() if wanted is None or any(is_station(wanted, n) for n in names)
    ]
    if len(chosen) != 1:
        got = "" if wanted is None else f" as one of those, got {wanted!r}"
        raise ValueError(f"{sheet.name} holds the stations {listed}: give station{got}")
    rows = identity == chosen[0]
    others = f"; {np.sum(~rows):,} values of other stations are left out" * (len(stations) > 1)
    sheet.notes.append(f"station {' '.join(dict.fromkeys(labels[chosen[0]]))}{others}")
    return rows
