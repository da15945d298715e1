"""Periods: which one a date falls in, and which ones a window covers. Also the days of the working week."""

import datetime as dt
from functools import cache
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from horizon.messages import Catalogue, Phrase
from horizon.rows import Day, Frozen, Periods

LONGEST_WINDOW = 1000
_DAYS = {"day": 1, "week": 7}
_MONTHS = {"month": 1, "quarter": 3}

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)


class _Text(Catalogue, prefix="calendar"):
    start = Phrase(
        "start must be the first day of a {period}, such as {day}",
        "start debe ser el primer día de un periodo ({period}), como {day}",
    )
    end = Phrase("end ({end}) is before start ({start})", "end ({end}) es anterior a start ({start})")
    country = Phrase(
        "no public holidays are known for this country; use an ISO code such as CO, or ES-CT for a region",
        "no se conocen los festivos de este país; use un código ISO como CO, o ES-CT para una región",
    )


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
    workdays: Annotated[tuple[Weekday, ...], Field(min_length=1)] = WEEKDAYS
    """The days of the week that are worked, as in `["mon", "tue", "wed"]`. Default: all seven."""
    country: str | None = None
    """The ISO code of a country, or of a region such as `ES-CT`, whose public holidays are not worked."""

    @field_validator("country")
    @classmethod
    def _has_holidays(cls, country: str | None) -> str | None:
        if country is None:
            return None
        code = country.strip().upper()
        try:
            public_holidays(code, 2000)
        except NotImplementedError:
            raise ValueError(_Text.country()) from None
        return code

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.first_day(0) != self.start:
            raise ValueError(_Text.start(period=self.period, day=str(self.first_day(0))))
        if self.end and self.end < self.start:
            raise ValueError(_Text.end(end=self.end, start=self.start))
        return self

    @property
    def fence(self) -> int:
        """How many periods are firm just after a close. The one that has just joined the window never is."""
        return min(self.firm, self.horizon - 1)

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


@cache
def public_holidays(country: str, year: int) -> frozenset[dt.date]:
    """A year's public holidays in a country or region. Raises `NotImplementedError` for an unknown one."""
    import holidays  # It takes a quarter of a second, and most cases name no country.

    code, _, region = country.partition("-")
    return frozenset(holidays.country_holidays(code, subdiv=region or None, years=year))
