"""The humidity and the temperature of the air, day by day, in whole years from 1 August."""

import dataclasses
import re
from typing import Any

import numpy as np

from timberdol._basics import checks as check
from timberdol._basics.checks import Array

from ._tables import Column, Sheet, open_sheet

_NAMES = {
    "humidity": ("humidity", "relative humidity", "rh", "rel humidity", "feuchte", "luftfeuchte"),
    "temperature": ("temperature", "air temperature", "temp", "t", "tavg", "temperatur"),
}
_YEAR, _FIRST_OF_AUGUST = 365.25, 212
_LONGEST_GAP = 31
#: In °C. Air that is warmer than the second on average is more likely in °F.
_COLDEST, _WARMEST_MEAN, _WARMEST = -70, 45, 100


@dataclasses.dataclass(frozen=True)
class Climate:
    """In percent and in °C."""

    humidity: Array
    temperature: Array
    years: int
    notes: tuple[str, ...] = ()


def _column(sheet: Sheet, what: str, given: Any) -> int:
    found = sheet.lookup(*_NAMES[what]) if given is None else sheet.find(what, given)
    if found is None:
        raise ValueError(
            f"{sheet.name} has no column named {what}: give {what}; its columns are {sheet.header}"
        )
    return found


def _numbers(column: Column) -> Array:
    values = column.numbers()
    if (code := column.code_of_nines(values)) is not None and not 0 <= code <= 100:
        raise column.refusal_of_code(values, code)
    if np.isnan(values).all():
        raise ValueError(f"{column.source}: {column.name} holds no numbers")
    return (values - 32) / 1.8 if re.search(r"[(\[°] *°?F\b|_F$|(?i:fahrenheit)", column.name) else values


def _checked(humidity: Array, temperature: Array) -> None:
    humidity, temperature = humidity[~np.isnan(humidity)], temperature[~np.isnan(temperature)]
    check.whole(
        "the number of values of humidity and of temperature",
        min(humidity.size, temperature.size),
        1,
        check.MAX_VALUES,
    )
    if check.array("humidity", humidity, 0, 100).max() <= 1:
        raise ValueError(f"humidity must be in percent, such as 65, got at most {humidity.max():g}")
    if check.array("temperature in °C", temperature, _COLDEST, _WARMEST).mean() > _WARMEST_MEAN:
        raise ValueError(
            f"temperature must be in °C, or in a column with (°F) in its name, got a mean of {temperature.mean():.3g}"
        )


def _typical_year(name: str, values: Array) -> Array:
    """From values that are evenly spread over a year from 1 January."""
    if values.ndim > 1 or values.size not in (1, 12, 365, 366, 8760, 8784) or np.isnan(values).any():
        raise ValueError(
            f"{name} must be one value, or one for each month, day or hour of a year with no gaps, or stand in a table "
            f"with dates, got {values.size} values"
        )
    daily = values.reshape(-1, 24).mean(axis=1) if values.size > 366 else values.ravel()
    middles = (np.arange(daily.size) + 0.5) * 365 / daily.size
    return np.interp(np.arange(365) + 0.5 + _FIRST_OF_AUGUST, middles, daily, period=365)


def _daily(column: Column, days: Any, values: Array, count: int) -> Array:
    """The mean of each day. A short gap is bridged by a straight line."""
    known = ~np.isnan(values)
    present, places = np.unique(days[known], return_inverse=True)
    gaps = np.diff([0, *present, count - 1])
    if gaps.max() > _LONGEST_GAP:
        after = np.flatnonzero(known & (days == present[min(int(gaps.argmax()), len(present) - 1)]))[0]
        raise column.error(
            after, f"and lies beside a gap of {gaps.max()} days, where at most {_LONGEST_GAP} are bridged"
        )
    return np.interp(np.arange(count), present, np.bincount(places, values[known]) / np.bincount(places))


def _record(sheet: Sheet, dates: Column, columns: list[Column], values: list[Array]) -> Climate:
    moments = dates.times(local=True).astype("datetime64[D]")
    first, distinct = moments.min(), np.unique(moments)
    days = (moments - first).astype(int)
    is_monthly = len(distinct) > 1 and np.diff(distinct).astype(int).min() >= 28
    if is_monthly:
        first = first.astype("datetime64[M]").astype("datetime64[D]")
        days = (moments.astype("datetime64[M]").astype("datetime64[D]") - first).astype(int) + 15
    count = int(days.max()) + (16 if is_monthly else 1)
    years = int((count + 7) // _YEAR)
    if not years:
        raise ValueError(f"{sheet.name} must cover a whole year, got {count} days")
    kept = min(round(years * _YEAR), count)
    if count - kept > 1:
        sheet.note(f"the last {count - kept} days are left out, since they make no whole year")
    into_year = int((first - first.astype("datetime64[Y]")).astype(int))
    humidity, temperature = (
        np.roll(_daily(column, days, own, count)[:kept], -((_FIRST_OF_AUGUST - into_year) % 365))
        for column, own in zip(columns, values, strict=True)
    )
    return Climate(humidity, temperature, years, tuple(sheet.notes))


def _refuse_other_starts(sheet: Sheet, read: list[int]) -> None:
    """Without dates, the rows are taken to start in January. Any column that counts time must agree."""
    for column in sheet.columns(sheet.unread(read)):
        texts = [text.lower() for text in column.texts().tolist()]
        numbers = [float(text) for text in texts if re.fullmatch(r"\d+(\.\d*)?", text)]
        counts = (
            np.sum(np.diff(numbers) <= 0) <= 1
            if len(numbers) == len(texts)
            else len(set(texts)) == len(texts)
        )
        if counts and not (texts[0].startswith(("jan", "jän")) or numbers[:1] in ([0], [1])):
            raise column.error(
                0,
                "but the rows must start in January, or have whole dates such as 2020-07-01: see date_format",
            )


def read_climate(source: Any, humidity: Any, temperature: Any, options: dict[str, Any]) -> Climate:
    if source is None:
        if options or humidity is None or temperature is None:
            raise ValueError(
                "give a table, or else humidity and temperature alone, got "
                f"{check.brief([humidity, temperature, options])}"
            )
        values = [check.array("humidity", humidity), check.array("temperature", temperature)]
        _checked(*values)
        return Climate(_typical_year("humidity", values[0]), _typical_year("temperature", values[1]), 1)
    sheet = open_sheet(source, options, has_dates=True)
    given = {"humidity": humidity, "temperature": temperature}
    steady = {name: each for name, each in given.items() if not isinstance(each, str | None)}
    read = [_column(sheet, name, each) for name, each in given.items() if name not in steady]
    check.whole("the number of columns that are read from the table", len(read), 1, 2)
    dated = [index for index in sheet.dated() if index not in read][:1]
    found = sheet.columns([*read, *dated])
    columns = [found[0], found[len(read) - 1]]
    values = [
        np.full(len(column.lines), check.number(name, steady[name])) if name in steady else _numbers(column)
        for name, column in zip(given, columns, strict=True)
    ]
    _checked(*values)
    sheet.note(f"read from the columns {' and '.join(repr(each.name) for each in found)}")
    if dated:
        return _record(sheet, found[-1], columns, values)
    _refuse_other_starts(sheet, read)
    year = [_typical_year(name, own) for name, own in zip(given, values, strict=True)]
    return Climate(year[0], year[1], 1, tuple(sheet.notes))
