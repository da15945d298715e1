"""Parsing dates as people write them: days, weeks, months, quarters and spreadsheet serial numbers."""

import datetime as dt
import re
from calendar import monthrange
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from adapters.files.cells.conventions import Conventions, parse_locale
from adapters.files.formats.sheets import as_text
from adapters.files.formats.text import unaccented
from adapters.files.messages import CellText, period_name
from adapters.files.vocabulary.lookup import Reach


class Span(NamedTuple):
    """A run of days. As a cell's value, a week, month or quarter longer than the calendar's periods."""

    first: dt.date
    last: dt.date

    @property
    def length(self) -> int:
        """The number of days."""
        return (self.last - self.first).days + 1


Readings = tuple[dt.date | Span | None, dt.date | Span | None]
"""The date with the day first, and with the month first. None where it cannot be read that way."""

_SERIALS = range(20_000, 80_000)
"""The numbers that are taken for a spreadsheet's count of days: the years 1954 to 2119."""

_TIME = re.compile(r"[ ,t]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.? ?m\.?)?$")
_ODATA_2 = re.compile(r"/Date\((-?\d{1,15})(?:[-+]\d{1,4})?\)/")
"""A time in OData 2: the milliseconds since 1970 in UTC."""
_BLANK = re.compile(r"(0000-?00-?00|0001-01-01|1753-01-01)([T ].*)?|/Date\(-62135\d{9}.*|False")
"""No date, as SAP, MySQL, Business Central, SQL Server, .NET and Odoo write it."""
_FILLERS = frozenset({"de", "del", "of", "st", "nd", "rd", "th", "o"})
_SPANS = {
    **dict.fromkeys(("w", "wk", "week", "sem", "semana"), "W"),
    **dict.fromkeys(("q", "quarter", "t", "trim", "trimestre"), "Q"),
    "m": "",
}
# A date's shape has Y for a long year, n for a short number, M for a month's name, W for "week" and Q for
# "quarter". Each shape gives the meaning of its parts, in one reading or in two.
_SHAPES = {
    "Ynn": ("ymd",), "YMn": ("ymd",), "nMY": ("dmy",), "nMn": ("dmy",), "MnY": ("mdy",), "Mnn": ("mdy",),
    "nnY": ("dmy", "mdy"), "nnn": ("dmy", "mdy"),
    "Yn": ("ym",), "YM": ("ym",), "nY": ("my",), "MY": ("my",), "Mn": ("my",),
    "YWn": ("y_w",), "WnY": ("_wy",), "Wnn": ("_wy",),
    "YQn": ("y_q",), "QnY": ("_qy",), "Qnn": ("_qy",), "nQY": ("q_y",), "nQn": ("q_y",),
}  # fmt: skip


def read_date(
    cell: object, conventions: Conventions, *, from_1904: bool = False, reach: Reach = "period"
) -> Readings:
    """Parse a cell both ways, day first and month first. Raises `ValueError` if neither gives a date.

    A system's way of writing "no date" gives None in both.
    """
    text = as_text(cell)
    if _BLANK.fullmatch(text):
        return None, None
    if day := _exact(cell if isinstance(cell, dt.date) else text, conventions) or _serial(text, from_1904):
        return day, day
    shape, parts = _parts(text, conventions.locale)
    if shape not in _SHAPES:
        phrase = CellText.no_year if shape in ("M", "nM", "Wn", "Qn") else CellText.not_a_date
        raise ValueError(phrase(text=text[:60]))
    spans = [_span(dict(zip(order, parts, strict=True)), conventions) for order in _SHAPES[shape]]
    if not any(spans):
        hint = "" if "Y" in shape else CellText.full_year()
        raise ValueError(CellText.no_such_date(text=text, hint=hint))
    days = [_day_for(text, *span, conventions, reach) if span else None for span in spans]
    return days[0], days[-1]


def span_named(cell: object, conventions: Conventions) -> Span | None:
    """The days of the week, month or quarter that a cell names. None for a single day, or anything else."""
    shape, parts = _parts(as_text(cell), conventions.locale)
    if shape not in _SHAPES or "d" in (order := _SHAPES[shape][0]):
        return None
    span = _span(dict(zip(order, parts, strict=True)), conventions)
    return Span(*span) if span else None


def month_of(day: dt.date) -> Span:
    """The month that holds a day."""
    return Span(day.replace(day=1), day.replace(day=monthrange(day.year, day.month)[1]))


def looks_like_date(cell: object, locale: str | None) -> bool:
    """Whether a cell is written as a date, or as a month with no year, whether or not it is a valid one."""
    if not isinstance(cell, str):
        return isinstance(cell, dt.date) or (
            isinstance(cell, int | float) and looks_like_date(as_text(cell), locale)
        )
    shape = _parts(cell, locale)[0]
    return shape in (*_SHAPES, "M") or bool(_exact(cell, Conventions()) or _serial(cell.strip(), False))


def midnights_as_dates(cells: Iterable[object]) -> dict[object, dt.date]:
    """The date of each time with an offset, if all of a column's times are midnight as they are written.

    That is how many systems write a date, which a change of time zone would move to the day before.
    """
    times = {
        cell: time
        for cell in cells
        if isinstance(time := _typed(cell), dt.datetime) and not _BLANK.fullmatch(str(time))
    }
    if any(time.time() != dt.time() for time in times.values()):
        return {}
    return {cell: time.date() for cell, time in times.items() if time.tzinfo}


def _typed(cell: object) -> object:
    """A date or a time in ISO 8601 or OData 2 as a `datetime`. Any other cell stays as it is."""
    if isinstance(cell, str):
        text = cell.strip()
        with suppress(ValueError, OverflowError):
            if ticks := _ODATA_2.fullmatch(text):
                return dt.datetime(1970, 1, 1, tzinfo=dt.UTC) + dt.timedelta(milliseconds=int(ticks[1]))
            if re.match(r"\d{4}-\d\d-\d\d|\d{8}(T|$)|\d{4}-W\d\d-\d$", text):
                return dt.datetime.fromisoformat(text.removesuffix(" UTC") + "Z" * text.endswith(" UTC"))
    return cell


def _exact(cell: object, conventions: Conventions) -> dt.date | None:
    """The date of a typed or an ISO cell, else None. A time with an offset is moved to the case's zone."""
    if isinstance(cell := _typed(cell), dt.datetime):
        with suppress(OverflowError):
            return (cell.astimezone(ZoneInfo(conventions.timezone)) if cell.tzinfo else cell).date()
        return None
    return cell if isinstance(cell, dt.date) else None


def _serial(text: str, from_1904: bool) -> dt.date | None:
    if (match := re.fullmatch(r"(\d{5})([.,]\d+)?", text)) and int(match[1]) in _SERIALS:
        epoch = dt.date(1904, 1, 1) if from_1904 else dt.date(1899, 12, 30)
        return epoch + dt.timedelta(int(match[1]))
    return None


@cache
def _names(locale: str | None) -> tuple[dict[str, int], frozenset[str]]:
    """Months by name, and the names of weekdays, in English, Spanish and the locale's language."""
    months, weekdays = {"sep": 9, "sept": 9, "set": 9, "setiembre": 9}, set[str]()
    for known in map(parse_locale, ("en", "es", locale or "en")):
        for width in ("wide", "abbreviated"):
            for context in ("format", "stand-alone"):
                months |= {unaccented(name).strip("."): n for n, name in known.months[context][width].items()}
            weekdays |= {unaccented(name).strip(".") for name in known.days["format"][width].values()}
    return months, frozenset(weekdays - months.keys())


def _parts(text: str, locale: str | None) -> tuple[str, list[int]]:
    """Split a date into its shape (a key of `_SHAPES`, if it is valid) and the number of each part."""
    bare = re.sub(r"^((?:19|20|21)\d\d)(\d\d)$", r"\1-\2", _TIME.sub("", unaccented(text[:80])))
    (months, weekdays), shape, parts = _names(locale), "", []
    for token in re.findall(r"[0-9]+|[^\W0-9_]+|[^\w\s.,/'-]", bare):
        if token.isascii() and token.isdigit():
            mark, part = {1: "n", 2: "n", 4: "Y"}.get(len(token), "?"), int(token)
        elif token in months:
            mark, part = "M", months[token]
        else:
            mark, part = "" if token in _FILLERS or token in weekdays else _SPANS.get(token, "?"), 0
        shape += mark
        parts += [part] * len(mark)
    return shape, parts


def _span(parts: dict[str, int], conventions: Conventions) -> tuple[dt.date, dt.date] | None:
    """The first and the last day of a day, week, month or quarter; None if there is no such one."""
    year = parts["y"]
    if year < 100:  # A short year far from the plan's is more likely a day: 27-01-03, or Jan-03.
        near = conventions.calendar.start.year if conventions.calendar else None
        year += 2000
        if near and not near - 10 <= year <= near + 30:
            return None
    try:
        if "w" in parts:
            return dt.date.fromisocalendar(year, parts["w"], 1), dt.date.fromisocalendar(year, parts["w"], 7)
        if "d" in parts:
            return (day := dt.date(year, parts["m"], parts["d"])), day
        first, last = (3 * parts["q"] - 2, 3 * parts["q"]) if "q" in parts else (parts["m"], parts["m"])
        return dt.date(year, first, 1), dt.date(year, last, monthrange(year, last)[1])
    except ValueError:
        return None


def _day_for(
    text: str, first: dt.date, last: dt.date, conventions: Conventions, reach: Reach
) -> dt.date | Span:
    """What a week, month or quarter stands for. Raises `ValueError` if it spans more periods than it may.

    A week that straddles two periods belongs to the one with its Thursday, as in ISO 8601.
    """
    if reach == "end":
        return last
    calendar = conventions.calendar
    if calendar is None or calendar.number(first) == calendar.number(last):
        return first
    if (last - first).days == 6 and calendar.period != "day":
        return max(first, calendar.period_of(first + dt.timedelta(3)))
    if reach == "span":
        return Span(first, last)
    raise ValueError(CellText.several_periods(text=text, period=period_name(calendar.period)))
