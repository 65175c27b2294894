"""The unit of each column of snow: from its title, from its values, from the user, or by a publisher's habit."""

import contextlib
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from timberdol._basics import checks as check
from timberdol._basics.checks import Array
from timberdol.data._tables import Sheet
from timberdol.data._tables.table import words

from . import publishers, units
from .columns import SnowColumn, known_columns, matching
from .plausibility import UnitError
from .series import Request


def _are_alike(first: str, second: str) -> bool:
    return bool(np.isclose(units.SIZES[first], units.SIZES[second]))


class ColumnUnits:
    """`believed` gives the values of a column that are neither missing nor flagged, on the `rows` that are read."""

    def __init__(
        self, sheet: Sheet, request: Request, rows: Any, believed: Callable[[SnowColumn], Array]
    ) -> None:
        self._sheet, self._request, self._rows = sheet, request, rows
        self._known = known_columns(sheet)
        noaa = {each.role: each for each in self._known if each.publisher is publishers.NOAA}
        self._proofs = self._of_noaa(noaa, believed) if noaa else {}

    def _of_noaa(
        self, noaa: dict[Any, SnowColumn], believed: Callable[[SnowColumn], Array]
    ) -> dict[str, units.Proof | None]:
        """From all the columns that can speak of the units, whether or not they are read."""
        warmest = [SnowColumn(i, "water", None, publishers.NOAA) for i in matching(self._sheet, "tmax")]
        found: list[Array | None] = []
        for column in noaa.get("water"), noaa.get("depth"), next(iter(warmest), None):
            found.append(None)
            with contextlib.suppress(ValueError):
                found[-1] = believed(column) if column else None
        return dict(zip(("water", "depth"), units.of_noaa(*found), strict=True))

    def _in_a_column(self) -> units.Proof | None:
        indices = matching(self._sheet, publishers.UNITS)
        if not indices:
            return None
        column = self._sheet.columns(indices)[0].only(self._rows)
        written = sorted(set(column.texts().tolist()) - {""})
        found = {units.in_name(f"({each})") for each in written}
        if len(found) > 1:
            raise UnitError(
                f"{self._sheet.name} has the units {check.brief(written)} in {column.name}: give where, to keep one"
            )
        unit = next(iter(found), None)
        if written and not unit:
            self._sheet.warn(f"the unit {written[0]!r} in {column.name} is not understood, and not used")
        return units.Proof(unit, f"the column {column.name} says so") if unit else None

    def _stated(self, column: SnowColumn) -> units.Proof | None:
        if column.unit and not column.is_habit:
            return units.Proof(column.unit, "its name says so")
        if column.unit:
            return units.Proof(column.unit, f"that is the habit of {column.publisher.name}", firm=False)
        return self._proofs.get(column.role) if column.publisher is publishers.NOAA else None

    def _asked(self, column: SnowColumn, is_main: bool) -> str | None:
        """The user's `unit` covers every column that has none."""
        request = self._request
        if column.role == "depth" and request.depth_unit:
            return request.depth_unit
        stated = self._stated(column)
        others = [each for each in self._known if each.role != column.role and each.station == column.station]
        is_for_another = request.column is None and any(
            not ((own := self._stated(each)) and own.firm) for each in others
        )
        if stated and stated.firm and (is_for_another or not is_main):
            return None
        # A unit that only repeats that of the other column does not speak against this one's.
        theirs = [own.unit for own in map(self._stated, others) if own]
        if (
            stated
            and request.unit
            and (request.is_joint or not is_main)
            and any(_are_alike(request.unit, each) for each in theirs)
        ):
            return None
        if column.role == "depth" and (others or not is_main):
            return units.as_length(request.unit)
        return request.unit

    def _unit(self, column: SnowColumn, stated: units.Proof | None, asked: str | None) -> str | None:
        sheet, name = self._sheet, self._sheet.title(column.index)
        if asked and stated and not _are_alike(asked, stated.unit):
            if stated.firm:
                option = "depth_unit" if column.role == "depth" and self._request.depth_unit else "unit"
                raise UnitError(
                    f"{sheet.name}: {name} is in {stated.unit}, since {stated.reason}: "
                    f"leave out {option}, got {asked!r}"
                )
            sheet.warn(
                f"{name} is read as {asked}, as was asked, and not as {stated.unit}, although {stated.reason}"
            )
        return asked or (stated.unit if stated else None)

    def of_main(self, column: SnowColumn) -> str:
        sheet, name = self._sheet, self._sheet.title(column.index)
        stated, listed = self._stated(column), self._in_a_column()
        if stated and stated.firm and listed and not _are_alike(stated.unit, listed.unit):
            raise UnitError(
                f"{sheet.name}: {name} is in {stated.unit}, since {stated.reason}, and in {listed.unit}, since "
                f"{listed.reason}: mend one of them"
            )
        unit = self._unit(column, listed or stated, self._asked(column, True))
        allowed = units.LENGTHS if column.role == "depth" else units.SIZES
        if not unit:
            option = "depth_unit" if self._request.unit else "unit"
            raise UnitError(
                f"{sheet.name} does not say what {name} is in: give {option}, one of {list(allowed)}"
            )
        if unit not in allowed:
            raise UnitError(
                f"{sheet.name}: with a density, unit must be a depth, one of {list(allowed)}, got {unit!r}"
            )
        is_water = column.is_known or re.search(r"\b(swe|wteq|wesd)\b", words(name))
        if column.role == "water" and unit in units.LENGTHS and not is_water:
            raise UnitError(
                f"{sheet.name}: {name} in {unit} may be a depth of snow, which is not a load: "
                f"give density='layers', or unit='{unit} water'"
            )
        return unit

    def of_judge(self, column: SnowColumn, main_unit: str) -> str | None:
        """Of the depth that the water is judged by."""
        unit = self._unit(column, self._stated(column), self._asked(column, False))
        # An order from NOAA has both in one system of units.
        if (
            not unit
            and column.publisher is publishers.NOAA
            and "water" in self._proofs
            and self._proofs["water"]
        ):
            return units.as_length(main_unit)
        if not unit:
            self._sheet.warn(
                f"{self._sheet.title(column.index)} has no unit, and is not used: give depth_unit"
            )
        return unit
