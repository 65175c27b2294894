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
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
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


def _refuse_months_out_of_order(sheet: Sheet) -> None:
    if (index := sheet.lookup("month")) is None:
        return
    texts = [text.lower()[:3] for text in sheet.columns([index])[0].texts().tolist()]
    months = [
        _MONTHS.index(text) + 1 if text in _MONTHS else int(text) if text.isdigit() else 0 for text in texts
    ]
    if months != sorted(months):
        raise ValueError(f"{sheet.name} must run from January to December, got {check.brief(texts)}")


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
    read = [_column(sheet, "humidity", humidity), _column(sheet, "temperature", temperature)]
    dated = [index for index in sheet.dated() if index not in read][:1]
    columns = sheet.columns([*read, *dated])
    values = [_numbers(column) for column in columns[:2]]
    _checked(*values)
    sheet.note(f"humidity from {columns[0].name}, and temperature from {columns[1].name}")
    if dated:
        return _record(sheet, columns[2], columns[:2], values)
    _refuse_months_out_of_order(sheet)
    year = [_typical_year(column.name, own) for column, own in zip(columns, values, strict=True)]
    return Climate(year[0], year[1], 1, tuple(sheet.notes))
