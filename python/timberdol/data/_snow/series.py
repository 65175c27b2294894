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


@dataclasses.dataclass(frozen=True)
class Request:
    column: str | int | None
    unit: str | None
    date: str | int | Sequence[str | int] | None
    station: str | None
    #: Whether the load is to come from the depth.
    by_depth: bool


@dataclasses.dataclass
class Series:
    """One value a day, in millimetres, and whether the publisher has flagged it."""

    dates: Times
    values: Array
    flagged: Any
    #: The days that have a row but no value.
    blank: Times

    @classmethod
    def of(cls, dates: Times, values: Array, flagged: Any, source: Column, notes: list[str]) -> "Series":
        """In the order of time. `source` has a cell for each value, to name in an error."""
        days = dates.astype("datetime64[D]")
        order = np.flatnonzero(~np.isnan(values))
        order = order[np.argsort(days[order], kind="stable")]
        again = days[order][1:] == days[order][:-1]
        for index in order[1:][again & (np.diff(values[order]) != 0)][:1]:
            problem = (
                f"but {days[index]} already has another value: this is not a daily record of one station"
            )
            raise source.error(index, problem)
        order = np.delete(order, np.flatnonzero(again) + 1)
        blank = np.unique(days[~are_among(days, days[order])])
        for count, kind in (again.sum(), "repeat a day, and are left out"), (blank.size, "have no value"):
            notes += [f"{count:,} rows of {source.name} {kind}"] if count else []
        return cls(days[order], values[order], np.broadcast_to(flagged, values.shape)[order], blank)


def are_among(days: Times, others: Times) -> NDArray[np.bool_]:
    """Both must count in days. They are compared as whole numbers, which NumPy looks up far sooner than dates."""
    return np.isin(days.astype(np.int64), others.astype(np.int64))


def is_station(wanted: object, label: str) -> bool:
    """Whether `label`, such as "Birch (2)" or "00044", is the station wanted, by its name or its number."""
    asked, whole = (re.sub(r"\b0+(?=\d)", "", words(str(each))) for each in (wanted, label))
    name, _, number = whole.rpartition(" ")
    return asked == whole or (any(map(str.isdigit, number)) and asked in (name, number))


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
