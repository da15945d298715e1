import datetime as dt

import pytest

from horizon import InputError
from horizon.calendar import Calendar
from horizon.workdays import working_days
from tests.support.cases import make_case

day = dt.date.fromisoformat


@pytest.mark.parametrize(
    ("period", "start", "following"),
    [
        ("day", "2028-02-28", ["2028-02-29", "2028-03-01"]),
        ("week", "2026-12-23", ["2026-12-30", "2027-01-06"]),
        ("ten-day", "2027-02-11", ["2027-02-21", "2027-03-01"]),
        ("month", "2027-11-01", ["2027-12-01", "2028-01-01"]),
        ("quarter", "2027-08-01", ["2027-11-01", "2028-02-01"]),
    ],
)
def test_every_day_lies_in_just_one_period(period, start, following):
    calendar = Calendar(period=period, start=start, horizon=3)
    assert calendar.span(day(start), 3) == [day(start), *map(day, following)]
    for date in (day(start) + dt.timedelta(days) for days in range(-400, 400)):
        number = calendar.number(date)
        assert calendar.first_day(number) <= date < calendar.first_day(number + 1)


def test_the_period_that_holds_the_end_is_the_last():
    calendar = Calendar(period="month", start="2027-01-01", horizon=9, end="2027-02-10")
    assert calendar.span(calendar.start, 9) == [day("2027-01-01"), day("2027-02-01")]


def test_a_period_ends_at_midnight_in_the_zone_of_the_case():
    case = make_case(settings={"timezone": "America/Bogota"}, stock="item,site,quantity; a,x,1")
    midnight = dt.datetime(2027, 2, 1, 5, tzinfo=dt.UTC)
    assert case.local_date(midnight) == day("2027-02-01")
    assert case.local_date(midnight - dt.timedelta(seconds=1)) == day("2027-01-31")


def test_working_days_leave_out_weekends_public_holidays_and_the_cases_own():
    calendar = {"workdays": ["mon", "tue", "wed", "thu", "fri"], "country": "co"}
    case = make_case(calendar=calendar, holidays="date; 2027-01-05", stock="item,site,quantity; a,x,1")
    # Colombia keeps New Year's Day, and moves Epiphany to Monday the 11th.
    days = working_days(case, day("2026-12-31"), day("2027-01-12"))
    assert [date.day for date in days] == [31, 4, 6, 7, 8, 12]


@pytest.mark.parametrize(
    "calendar", [{"country": "XX"}, {"country": "ES-ZZ"}, {"country": ""}, {"workdays": []}]
)
def test_an_unknown_country_or_a_week_without_work_is_refused(calendar):
    with pytest.raises(InputError, match=f"calendar.{next(iter(calendar))}"):
        make_case(calendar=calendar, stock="item,site,quantity; a,x,1")
