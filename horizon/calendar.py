"""Periods: which one a date falls in, and which ones a window covers."""

import datetime as dt
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from horizon.messages import Catalogue, Phrase
from horizon.rows import Day, Frozen, Periods

LONGEST_WINDOW = 1000
_DAYS = {"day": 1, "week": 7}
_MONTHS = {"month": 1, "quarter": 3}


class _Text(Catalogue, prefix="calendar"):
    start = Phrase(
        "start must be the first day of a {period}, such as {day}",
        "start debe ser el primer día de un periodo ({period}), como {day}",
    )
    end = Phrase("end ({end}) is before start ({start})", "end ({end}) es anterior a start ({start})")


class Calendar(Frozen):
    """The periods that time is divided into, and how many of them a plan covers.

    Periods are numbered from 0 at `start`; earlier ones are negative.
    """

    period: Literal["day", "week", "ten-day", "month", "quarter"]
    """The length of a period. Ten-day periods start on the 1st, 11th and 21st."""
    start: Day
    """The first day of the first period. Weeks begin on its weekday."""
    horizon: Annotated[int, Field(ge=1, le=LONGEST_WINDOW)]
    """How many periods a plan covers."""
    end: Day | None = None
    """The last date to plan for. Near it the window gets shorter."""
    lookahead: Periods = 0
    """Periods after the window that are optimised with it, but not published."""
    firm: Periods = 0
    """The time fence: how many open periods keep their published decisions."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.first_day(0) != self.start:
            raise ValueError(_Text.start(period=self.period, day=str(self.first_day(0))))
        if self.end and self.end < self.start:
            raise ValueError(_Text.end(end=self.end, start=self.start))
        return self

    def number(self, day: dt.date) -> int:
        """The number of the period that a date falls in."""
        if self.period in _DAYS:
            return (day - self.start).days // _DAYS[self.period]
        months = (day.year - self.start.year) * 12 + day.month - self.start.month
        if self.period in _MONTHS:
            return months // _MONTHS[self.period]
        return months * 3 + _third(day) - _third(self.start)

    def first_day(self, number: int) -> dt.date:
        """The first day of a period."""
        if self.period in _DAYS:
            return self.start + dt.timedelta(days=number * _DAYS[self.period])
        if self.period in _MONTHS:
            months, third = number * _MONTHS[self.period], 0
        else:
            months, third = divmod(number + _third(self.start), 3)
        years, month = divmod(self.start.month - 1 + months, 12)
        return dt.date(self.start.year + years, month + 1, 1 + 10 * third)

    def period_of(self, day: dt.date) -> dt.date:
        """The first day of the period that a date falls in."""
        return self.shift(day, 0)

    def shift(self, day: dt.date, periods: int) -> dt.date:
        """The first day of the period that lies some periods after that of a date."""
        return self.first_day(self.number(day) + periods)

    def span(self, first: dt.date, length: int) -> list[dt.date]:
        """Up to `length` periods from `first` on, stopping at `end`."""
        days = (self.shift(first, step) for step in range(length))
        return [day for day in days if self.end is None or day <= self.end]


def _third(day: dt.date) -> int:
    return min((day.day - 1) // 10, 2)
