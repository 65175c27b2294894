"""From written dates to times. An order of day and month that the dates do not prove is an error."""

import datetime
from collections.abc import Callable, Mapping

from .cells import Cell

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_EPOCH = datetime.datetime(1970, 1, 1)
_MILLISECOND = datetime.timedelta(milliseconds=1)

Parts = Mapping[Cell, tuple[str, ...]]
#: Makes the error for a cell and its problem.
Refusal = Callable[[Cell, str], ValueError]


def _refuse_year_first(parts: Parts, refusal: Refusal) -> None:
    """24-02-01 and 24-02-02 are a day apart, or a year."""
    if parts and all(len(each[0]) == len(each[2]) == 2 and each[1].isdigit() for each in parts.values()):
        firsts, seconds, thirds = ([int(each[k]) for each in parts.values()] for k in range(3))
        if max(seconds) <= 12 and max(thirds) <= 31 and len(set(thirds)) >= len(set(firsts)):
            problem = "whose year may come first: give date_format, such as '%y-%m-%d', or day_first if it comes last"
            raise refusal(next(iter(parts)), problem)


def is_day_first(parts: Parts, refusal: Refusal) -> bool:
    _refuse_year_first(parts, refusal)
    open_ones = {cell: each for cell, each in parts.items() if len(each[0]) <= 2 and each[1].isdigit()}
    for first, second, *_ in open_ones.values():
        if max(int(first), int(second)) > 12:
            return int(first) > 12
    for cell, (first, second, *_) in open_ones.items():
        # Dates with points have the day first wherever they are used.
        if int(first) != int(second) and f"{first}.{second}." not in str(cell).replace(" ", ""):
            raise refusal(cell, "whose day may be first or second: give day_first=True or False")
    return True


def milliseconds_of(moment: datetime.datetime, local: bool) -> int:
    offset = None if local else moment.utcoffset()
    return (moment.replace(tzinfo=None) - (offset or datetime.timedelta()) - _EPOCH) // _MILLISECOND


def milliseconds(parts: tuple[str, ...], day_first: bool, local: bool) -> int:
    """Since 1970: on the clock of the place if `local`, and otherwise in UTC."""
    first, second, third, hour, minute, second_text, half, zone_hours, zone_minutes = parts
    if first.isdigit() and len(first) == 4:
        year, month, day = first, second, third
    elif second.isalpha() or (day_first and first.isdigit()):
        day, month, year = first, second, third
    else:
        month, day, year = first, second, third
    if len(year) not in (2, 4):
        raise ValueError
    # A record holds no future.
    century = 0 if len(year) == 4 else 2000 if 2000 + int(year) <= datetime.date.today().year else 1900
    number = _MONTHS.index(month[:3].lower()) + 1 if month.isalpha() else int(month)
    days = datetime.date(century + int(year), number, int(day)).toordinal() - 719_163
    hours = int(hour or 0) % 12 + 12 * (half.lower() == "pm") if half else int(hour or 0)
    minutes, seconds = int(minute or 0), float(second_text or 0)
    if hours > 24 or minutes > 59 or seconds > 60:
        raise ValueError
    offset = int(zone_hours) * 60 + int(zone_hours[0] + zone_minutes) if zone_hours and not local else 0
    return round((((days * 24 + hours) * 60 + minutes - offset) * 60 + seconds) * 1000)
