"""A station's daily snow load, and what was set aside on the way to it."""

import collections
from collections.abc import Mapping
from typing import Any

import numpy as np

from timberdol import LoadHistory, Table
from timberdol._basics.checks import Array
from timberdol._basics.result import Result, result
from timberdol.data._tables.column import Times


class AnnualMaxima(dict[int, float]):
    """Maxima that remember their record, so that a fit to too few can say why they are few."""

    def __init__(self, maxima: dict[int, float], record: "SnowRecord") -> None:
        super().__init__(maxima)
        self.record = record

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


@result
class SnowRecord(Result):
    """The daily ground snow load at one station, in kPa. A winter is named for the year in which it ends.

    It prints the column, the unit and the station that were read, and all that was left out.

    Attributes
    ----------
    dates : numpy.ndarray of datetime64
        The days whose values are believed.
    load : numpy.ndarray
        The load on each of those days.
    winters : mapping of int to numpy.ndarray
        The usable winters, each with a load for every day from its start.
    set_aside : timberdol.Table
        The values that are not believed, with the reasons.
    unusable : mapping of int to str
        The winters that give no annual maximum, with the reasons.
    comparison : timberdol.Table or None
        Where both water and depth were used: the peak from each, in the winters that have both.

    Examples
    --------
    >>> record = td.data.read_snow("station.csv")
    >>> len(record.annual_maxima())
    40
    """

    dates: Times
    load: Array
    winters: Mapping[int, Array]
    set_aside: Table
    unusable: Mapping[int, str]
    comparison: Table | None = None

    def _require(self, winters: int, purpose: str) -> None:
        if len(self.winters) < winters:
            kinds = collections.defaultdict(list)
            for winter, reason in self.unusable.items():
                kinds[reason.partition(":")[0]].append(
                    f"in {winter},{reason.partition(':')[2] or ' as asked'}"
                )
            dropped = "; ".join(f"{len(each)} as {kind} ({each[0]})" for kind, each in kinds.items())
            rest = (
                f"Others were dropped: {dropped}. keep_winters overrules that"
                if kinds
                else "Get a longer record"
            )
            count = f"{len(self.winters) or 'no'} usable winter{'s' * (len(self.winters) > 1)}"
            raise ValueError(f"the record has {count}, and {purpose} needs {winters} or more. {rest}")

    def annual_maxima(self) -> dict[int, float]:
        """The largest load of each usable winter."""
        return AnnualMaxima({winter: float(loads.max()) for winter, loads in self.winters.items()}, self)

    def history(self) -> LoadHistory:
        """The usable winters, one after another, day by day."""
        self._require(1, "a history")
        return LoadHistory(value=np.concatenate(list(self.winters.values())), duration=1, time_unit="d")

    def to_dict(self) -> dict[str, Any]:
        """Its figures as plain numbers and lists."""
        return super().to_dict() | {
            "dates": self.dates.astype(str).tolist(),
            "set_aside": self.set_aside.to_dict(),
            "comparison": None if self.comparison is None else self.comparison.to_dict(),
        }

    def _columns(self) -> Mapping[str, Any]:
        return {"date": self.dates, "load": self.load}

    def _text(self) -> str:
        maxima = self.annual_maxima()
        lines = [f"{len(maxima)} usable winters"]
        if maxima:
            worst = max(maxima, key=maxima.__getitem__)
            lines[0] += (
                f" from {min(maxima)} to {max(maxima)}; the largest load is {maxima[worst]:.3f} kPa, in {worst}"
            )
        days: dict[str, int] = {}
        for row in self.set_aside.rows:
            days[row["reason"]] = days.get(row["reason"], 0) + row["days"]
        lines += [
            f"  set aside, {reason}: {count:,} day{'s' * (count > 1)}" for reason, count in days.items()
        ]
        kinds = [reason.partition(":")[0] for reason in self.unusable.values()]
        lines += [
            f"  unusable, {kind}: {kinds.count(kind)} winter{'s' * (kinds.count(kind) > 1)}"
            for kind in dict.fromkeys(kinds)
        ]
        return "\n".join([lines[0] + self._noted(), *lines[1:]])
