"""The working calendar: the days of the working week, less public holidays and the case's own."""

import datetime as dt

from horizon.calendar import WEEKDAYS, public_holidays
from horizon.case import Case, Holiday


def working_days(case: Case, first: dt.date, last: dt.date) -> list[dt.date]:
    """The working days from `first` to `last`, both included. There may be none."""
    calendar = case.calendar
    off = {holiday.date for holiday in case.rows(Holiday)}
    if calendar.country:
        for year in range(first.year, last.year + 1):
            off |= public_holidays(calendar.country, year)
    days = (first + dt.timedelta(days) for days in range((last - first).days + 1))
    return [day for day in days if WEEKDAYS[day.weekday()] in calendar.workdays and day not in off]
