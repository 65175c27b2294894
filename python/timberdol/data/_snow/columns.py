"""Which columns of a table hold the snow, and of which station."""

import dataclasses
import re
from typing import Literal

from timberdol._basics import checks as check
from timberdol.data._tables import Sheet
from timberdol.data._tables.cells import elapsed
from timberdol.data._tables.table import words

from . import publishers, units
from .publishers import Publisher
from .series import Request, is_station

Role = Literal["water", "depth"]


@dataclasses.dataclass(frozen=True)
class SnowColumn:
    index: int
    role: Role
    #: The unit that its name or its publisher states.
    unit: str | None
    publisher: Publisher = publishers.ANYONE
    #: In a table with a column for each station.
    station: str | None = None
    flags: int | None = None
    #: Whether that unit is only the publisher's habit, which the user's word beats.
    is_habit: bool = False
    #: Whether its title says what it holds.
    is_known: bool = True


def matching(sheet: Sheet, pattern: str) -> list[int]:
    return [index for index, name in enumerate(sheet.header) if re.fullmatch(pattern, words(name))]


def _flag_column(sheet: Sheet, index: int, publisher: Publisher, stem: str) -> int | None:
    if publisher is publishers.NOAA and words(sheet.title(index + 2)).startswith("quality flag"):
        return index + 2  # Older orders repeat their flags' names after every element.
    found = matching(sheet, publisher.flags.format(re.escape(stem))) if publisher.flags else []
    return found[0] if found else None


def _of_publisher(sheet: Sheet, publisher: Publisher) -> list[SnowColumn]:
    found: list[SnowColumn] = []
    roles: dict[Role, tuple[str, str | None] | None] = {"water": publisher.water, "depth": publisher.depth}
    for role, described in roles.items():
        for index, name in enumerate(sheet.header):
            lettered = re.match(r"(.+ )\(([A-Za-z]+)\)(?= *Snow)", name, re.I)
            title = f"{lettered[1]} id {lettered[2]} {name[lettered.end() :]}" if lettered else name
            if described and (match := re.fullmatch(described[0], words(title))):
                stated = match.groupdict().get("unit")
                stem = words(name).rpartition(f" {stated}")[0] if stated else words(name)
                unit = units.named(stated) if stated else described[1]
                station = lettered[0] if lettered else match.groupdict().get("station")
                flags = _flag_column(sheet, index, publisher, stem)
                found.append(SnowColumn(index, role, unit, publisher, station, flags, is_habit=not stated))
    return found if not publisher.beside or matching(sheet, publisher.beside) else []


def known_columns(sheet: Sheet) -> list[SnowColumn]:
    """The columns of water and of depth that are known by their names."""
    found: dict[int, SnowColumn] = {}
    for publisher in (*publishers.PUBLISHERS, publishers.ANYONE):
        for column in _of_publisher(sheet, publisher):
            found.setdefault(column.index, column)
    return list(found.values())


def _of_one_station(
    sheet: Sheet, known: list[SnowColumn], request: Request, asked: int | None
) -> list[SnowColumn]:
    """In a table with columns for each station, those of the one that is meant."""
    stations = list(dict.fromkeys(column.station for column in known if column.station))
    if not stations:
        return known
    meant = [each for each in stations if request.station is None or is_station(request.station, each)]
    own = next((column.station for column in known if column.index == asked), None)
    if asked is not None and request.station is not None and own not in meant:
        raise ValueError(
            f"{sheet.name}: the column {sheet.title(asked)!r} is not of the station {request.station!r}: "
            "give only one of column and station"
        )
    meant = [own] if own else meant
    if len(meant) != 1 and asked is None:
        got = "" if request.station is None else f" as one of those, got {request.station!r}"
        raise ValueError(f"{sheet.name} holds the stations {check.brief(stations)}: give station{got}")
    return [column for column in known if column.station in meant and len(meant) == 1]


def _unknown_column(sheet: Sheet, index: int, request: Request, known: list[SnowColumn]) -> SnowColumn:
    name = sheet.title(index)
    # NOAA's SNOW is a common word, and counts as new snow only in its capitals or beside its other columns.
    theirs = {each for each in publishers.PUBLISHERS if each is not publishers.NOAA or name == "SNOW"}
    for publisher in (*theirs, *(column.publisher for column in known), publishers.ANYONE):
        if publisher.snowfall and re.fullmatch(publisher.snowfall, words(name)):
            raise ValueError(
                f"{sheet.name}: {name} is the new snow or the weather of each day, not the snow that lies: give "
                "the column of its depth or water equivalent, or rename this one if it is that"
            )
    is_water = not request.by_depth or re.search(r"\b(swe|wteq|wesd|water)\b", words(name))
    return SnowColumn(index, "water" if is_water else "depth", units.in_name(name), is_known=False)


def choose(sheet: Sheet, request: Request, taken: list[int]) -> tuple[SnowColumn, SnowColumn | None]:
    """The column that the load comes from, and a column of depth to judge it by. `taken` are dates and stations."""
    asked = None if request.column is None else sheet.find("column", request.column)
    known = _of_one_station(sheet, known_columns(sheet), request, asked)

    def candidates() -> list[int]:
        wanted = "depth" if request.by_depth else "water"
        if fitting := [column.index for column in known if column.role == wanted]:
            return fitting
        clocks = {i for row in sheet.body[:1] for i, cell in enumerate(row) if elapsed(cell) is not None}
        # An empty column counts, or another would be read in its place.
        numeric = [i for i in sorted(sheet.used() + sheet.empty()) if i not in (*taken, *clocks)]
        # The unit of a load makes no depth a load, while another column may hold it.
        return numeric if request.unit in units.LOADS or not known else [column.index for column in known]

    index = sheet.find("column", asked, candidates)
    main = next((each for each in known if each.index == index), None) or _unknown_column(
        sheet, index, request, known
    )
    stated_load = request.unit in units.LOADS and main.unit is None and main.publisher is publishers.ANYONE
    if main.role == "depth" and not request.by_depth and not stated_load:
        raise ValueError(
            f"{sheet.name} has no water equivalent in {sheet.title(index)}, only the depth of snow, which is not a "
            "load: give density='layers'"
        )
    if main.role == "depth" and not request.by_depth:
        sheet.warn(
            f"{sheet.title(index)} is read as a load in {request.unit}, although its title says depth: if it is the "
            "depth of the snow, give a length as unit, and density='layers'"
        )
    if main.role == "water" and request.by_depth:
        raise ValueError(
            f"{sheet.name} has no depth of snow in {sheet.title(index)}, but its water equivalent: leave out density"
        )
    depths = [each for each in known if each.role == "depth" and each.index != index and not request.by_depth]
    if asked is None and main.publisher is publishers.ANYONE and main.is_known:
        _question_namesakes(sheet, main)
    judge = depths[0] if depths else None
    return dataclasses.replace(main, role="depth" if request.by_depth else "water"), judge


def _question_namesakes(sheet: Sheet, main: SnowColumn) -> None:
    """Beside "swe", a column "swe_north" may be a second station or sensor."""
    stem = " ".join(word for word in words(sheet.title(main.index)).split() if not units.named(word))
    known = {column.index for column in known_columns(sheet)}
    for index in set(matching(sheet, rf".*\b{re.escape(stem)}\b.*")) - known:
        if not re.search(r"\b(flags?|qc|quality)\b", words(sheet.title(index))):
            sheet.warn(
                f"{sheet.title(main.index)} is read, and {sheet.title(index)} is not: give column to choose"
            )
