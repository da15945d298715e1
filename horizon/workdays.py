"""The working calendar: the days of the working week, less public holidays and the case's own."""

import datetime as dt

from horizon.calendar import WEEKDAYS, public_holidays
from horizon.case import Case, Holiday
from horizon.window import Window, remembered


def working_days(case: Case, first: dt.date, last: dt.date) -> list[dt.date]:
    """The working days from `first` to `last`, both included. There may be none."""
    calendar = case.calendar
    off = {holiday.date for holiday in case.rows(Holiday)}
    if calendar.country:
        for year in range(first.year, last.year + 1):
            off |= public_holidays(calendar.country, year)
    days = (first + dt.timedelta(days) for days in range((last - first).days + 1))
    return [day for day in days if WEEKDAYS[day.weekday()] in calendar.workdays and day not in off]


@remembered
def share_until(window: Window, first: dt.date, last: dt.date, day: dt.date) -> float:
    """The share of a span's working days that have ended with `day`. If it has none, every day counts."""
    if not first <= day < last:
        return 1 if day >= first else 0
    every = (first + dt.timedelta(days) for days in range((last - first).days + 1))
    days = working_days(window.case, first, last) or list(every)
    return sum(each <= day for each in days) / len(days)
