"""Turning dates and clock times into seconds."""

import datetime
import re

import numpy as np

from qtlib.arguments import Array
from qtlib.traffic.cells import CellError

DAY = 86_400
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_CLOCK = re.compile(r"(?<!\d)(?<!\d[+-])(\d\d?:\d\d)(?![\d:.])")
_SECONDS = re.compile(r":\d\d:(\d\d(?:[.,]\d+)?)(?![\d:.])")
_COMPACT = re.compile(r"(\d{8}T\d\d)(\d\d)(\d\d)")
_AFTER_CLOCK = re.compile(
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?P<zone>[a-z]{1,5}|[a-z. ]+ time)??"
    r"\s*(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?"
    r"(?:\s+[a-z]{3,5})??(?:\s+(?P<year>\d{4}))?"
)


def is_timestamp(cell: str) -> bool:
    """Whether a cell holds one date, one clock time or both, and nothing else."""
    try:
        to_seconds([cell], day_first=True)
    except CellError as error:
        return isinstance(error, _NoSuchDate)
    return True


class _NoSuchDate(CellError):
    """The cell has the form of a date, but the calendar has no such day."""


def to_seconds(cells: list[str], day_first: bool | None) -> Array:
    """Seconds since the earliest timestamp or, for clock times alone, since 00:00.

    >>> to_seconds(["31/12/2023 11:59:59 PM", "1 Jan 2024 00:00:01,5"], day_first=None)
    array([0. , 2.5])
    """
    # Many rows share a minute, so the seconds are cut out and the rest is read only once.
    minutes: dict[str, int] = {}
    first_rows, seconds = [], []
    for row, cell in enumerate(cells):
        found = _SECONDS.search(cell)
        if not found:
            cell = _COMPACT.sub(r"\1:\2:\3", cell)
            found = _SECONDS.search(cell)
        if found:
            start, end = found.span(1)
            cell = cell[: start - 1] + cell[end:]
        first_rows.append(minutes.setdefault(cell, row))
        seconds.append(float(found[1].replace(",", ".")) if found else 0.0)

    dates: dict[str, int] = {}
    zones: dict[str, int] = {}
    starts, date_of = np.zeros(len(cells)), {}
    for minute, row in minutes.items():
        if not minute:
            raise CellError(row, "is empty")
        parts = _CLOCK.split(minute, maxsplit=1)
        before, clock, after = parts if len(parts) > 1 else (minute, "0:00", "")
        starts[row], zone, year = _read_clock(clock, after, row)
        zones.setdefault(zone, row)
        date_of[row] = f"{before} {year}".strip()
        dates.setdefault(date_of[row], row)
    if len(zones) > 1:
        row = list(zones.values())[1]
        raise CellError(row, "is in another time zone: give every row an offset like +01:00")
    extra = np.array(seconds)
    if extra.max() >= 61:
        raise CellError(int(extra.argmax()), "is not a time of day")
    if list(dates) == [""]:
        times = starts[first_rows] + extra
        for row in np.flatnonzero(np.diff(times) < -DAY / 2).tolist():
            raise CellError(row + 1, "seems to be past midnight: the times need their dates")
        return times
    days = _read_dates(dates, day_first)
    for row, date in date_of.items():
        starts[row] += DAY * days[date]
    # Whole minutes are subtracted first, so that nanoseconds survive.
    times = starts[first_rows] - starts[first_rows].min() + extra
    return times - times.min()


def _read_clock(clock: str, after: str, row: int) -> tuple[int, str, str]:
    """Seconds to the start of the minute; the zone, or "utc" if allowed for; any year."""
    found = _AFTER_CLOCK.fullmatch(after.lower())
    if not found:
        raise CellError(row, "is not a date or a time")
    hour, minute = map(int, clock.split(":"))
    if minute > 59 or hour > (12 if found["half"] else 24):
        raise CellError(row, "is not a time of day")
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "p")
    zone = found["zone"] or ""
    if found["sign"]:
        offset = 60 * int(found["hours"]) + int(found["minutes"] or 0)
        minute -= offset if found["sign"] == "+" else -offset
    if found["sign"] or zone in ("z", "gmt"):
        zone = "utc"
    return 3600 * hour + 60 * minute, zone, found["year"] or ""


def _read_dates(dates: dict[str, int], day_first: bool | None) -> dict[str, int]:
    """Number the days from the earliest. Try both orders, unless one is given."""
    readings, errors = [], []
    for order in (True, False) if day_first is None else (day_first,):
        try:
            days = {date: _day_number(date, order, row) for date, row in dates.items()}
        except CellError as error:
            errors.append(error)
        else:
            earliest = min(days.values())
            readings.append({date: day - earliest for date, day in days.items()})
    if not readings:
        raise max(errors, key=lambda error: error.index)
    for date, row in dates.items():
        if readings[0][date] != readings[-1][date]:
            raise CellError(
                row, "could have the day or the month first: pass day_first=True or False"
            )
    return readings[0]


def _day_number(date: str, day_first: bool, row: int) -> int:
    text = _WEEKDAY.sub("", date.lower())
    text = re.sub(r"(?<=\d)(st|nd|rd|th|t)\b|\b(at|of)\b|[年月日]", " ", text)
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)\s*$", r"\1-\2-\3", text)
    words, fields = re.findall(r"[^\W\d_]+", text), re.findall(r"\d+", text)
    if len(words) == 1 and len(words[0]) >= 3 and len(fields) == 2:
        months = [name.startswith(words[0]) for name in _MONTHS.split()]
        if not any(months):
            raise CellError(row, "is not a date in digits or in English")
        month = str(months.index(True) + 1)
        day, year = reversed(fields) if len(fields[0]) == 4 else fields
    elif not words and re.fullmatch(r"\d+([-/. ]) ?\d\d?\1 ?\d+[.,:_ ]*", text):
        if len(fields[0]) == 4:
            year, month, day = fields
        else:
            day, month, year = fields if day_first else (fields[1], fields[0], fields[2])
    else:
        raise CellError(row, "is not a date with a year, a month and a day")
    if len(year) not in (2, 4) or len(day) > 2 or len(month) > 2:
        raise CellError(row, "is not a date with a year, a month and a day")
    century = 0 if len(year) == 4 else 1900 if int(year) > 68 else 2000
    try:
        return datetime.date(century + int(year), int(month), int(day)).toordinal()
    except ValueError:
        raise _NoSuchDate(row, "is not a day of the calendar") from None
