"""A source of sales orders or of a monthly forecast keeps the case's demand equal to its own."""

import datetime as dt

import pytest

from tests.adapters.sources.bench import Listed
from tests.support.cases import make_case

HEAD = "item,site,order,period,quantity,status"


def listed(folder, demand, calendar=None, **entry):
    return Listed(folder, "demand", make_case(4, calendar, demand=demand), hold_above=False, **entry)


def book(*rows):
    return ";".join([HEAD, *(f"a,x,{row}" for row in rows)])


def test_the_case_follows_an_order_book_and_keeps_the_labels_that_it_lacks(tmp_path):
    source = listed(tmp_path, "item,site,order,period,quantity,priority; a,x,S-1,2027-01-09,50,1")
    for rows in (
        ["S-1,2027-02-10,50,open", "S-2,2027-01-20,5,open"],
        ["S-1,2027-02-10,50,open", "S-1,2027-03-10,20,open", "S-2,2027-01-20,5,open"],
        ["S-1,2027-02-10,10,open", "S-1,2027-02-10,40,closed", "S-1,2027-04-10,20,open"],
    ):
        source.lists(book(*rows)).poll()
        now = source.table("demand", "order", "period", "quantity", "status")
        assert [f"{order},{day},{quantity:g},{status}" for order, day, quantity, status in now] == rows
        assert ("S-1", 1) in source.table("demand", "order", "priority")
        source.first_open = source.today = dt.date(2027, 2, 1)


def test_an_order_that_slips_in_a_feed_of_changes_is_not_doubled(tmp_path):
    source = listed(tmp_path, book("S-0,2027-01-09,1,open"), missing="keep")
    source.lists(book("S-1,2027-01-09,50,open", "S-2,2027-01-09,5,open")).poll()
    source.lists(book("S-1,2027-02-09,50,open")).poll()
    assert source.table("demand", "order", "period") == [
        ("S-0", "2027-01-09"),
        ("S-1", "2027-02-09"),
        ("S-2", "2027-01-09"),
    ]


@pytest.mark.parametrize("april", [600, 300])
def test_a_monthly_forecast_keeps_its_days_on_a_weekly_calendar(tmp_path, april):
    head, weeks = "item,site,period,quantity", {"period": "week", "start": "2027-03-01"}
    source = listed(tmp_path, f"{head}; a,x,2027-03-08,1", weeks)
    source.lists(f"{head}; a,x,Mar 2027,310; a,x,Apr 2027,600").poll()
    source.lists(f"{head}; a,x,Mar 2027,310; a,x,Apr 2027,{april}").poll()
    assert source.table("demand", "period", "until", "quantity") == [
        ("2027-03-01", "2027-03-31", 310),
        ("2027-04-01", "2027-04-30", april),
    ]


def test_a_return_is_not_netted_against_the_demand_of_its_period(tmp_path):
    head = "item,site,period,quantity"
    source = listed(tmp_path, f"{head}; a,x,2027-01-01,1")
    for quantities in ([-20, 50], [-20, 60], [-5, 60], [60], [-7, 60], [-7], [9]):
        source.lists(";".join([head, *(f"a,x,2027-01-01,{q}" for q in quantities)])).poll()
        assert sorted(quantity for (quantity,) in source.table("demand", "quantity")) == quantities
