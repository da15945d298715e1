"""Events on forecasts and orders: nothing is doubled, and nothing is lost."""

import datetime as dt

import pytest

from horizon import InputError, apply_event, diff, solve
from horizon.blocks.demand.quantities import wanted
from horizon.case import Trouble
from horizon.planner import window_of
from horizon.stochastic.draws import draw
from tests.horizon.blocks.demand.shop import AT, WEEKS, at_shop, sent, shop

BOOK = shop(
    """order,customer,item,period,quantity,priority
    S-1,Acme,a,2027-01-10,50,1; S-1,Acme,b,2027-01-10,5,1; 1002,,a,2027-01-05,10; 1002,,a,2027-03-05,30""",
    999,
)
MONTHLY = shop("kind,period,quantity; forecast,2027-03,310; order,2027-03-09,20", 999, 5, WEEKS)


def totals(case):
    return [pytest.approx(period.get(("a", "x"), 0)) for period in wanted(window_of(case))]


@pytest.mark.parametrize("event", ["demand.updated", "table.updated"])
@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (at_shop("order,period,quantity; S-1,2027-02-01,45"), [10, 45, 30]),
        ([{"order": "S-1", "period": "2027-02-01"}], [10, 50, 30]),
        ([{"order": "S-1", "item": "a", "delivered": 20}], [40, 0, 30]),
        ([{"order": 1002, "status": "cancelled"}], [50, 0, 0]),
        (at_shop("order,period,quantity; 1002,2027-03-20,33"), [60, 0, 33]),
        (at_shop("order,period; 1002,2027-01-05; 1002,2027-02-05"), [60, 30, 0]),
        (at_shop("order,period,quantity; S-1,2027-01-10,20; S-1,2027-02-10,30"), [30, 30, 30]),
        (at_shop("order,period,quantity; S-1,2027-02-10,20; S-1,2027-02-10,30"), [10, 50, 30]),
        (at_shop("order,period,quantity; S-3,2027-02-10,1; S-3,2027-02-11,2"), [60, 3, 30]),
        (at_shop("kind,period,quantity; forecast,2027-01-02,40; forecast,2027-01-20,40"), [80, 0, 30]),
    ],
)
def test_an_event_gives_the_same_demand_once_or_twice(event, rows, expected):
    case, data = BOOK, {"rows": rows} | ({"table": "demand"} if event == "table.updated" else {})
    for _ in range(2):
        case = apply_event(case, event, data)
        assert totals(case) == expected
        assert {(row.customer, row.priority) for row in case.tables["demand"] if row.order == "S-1"} == {
            ("Acme", 1)
        }


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        (AT | {"order": "1002", "period": "2027-02-01"}, "data.rows.0.period: .* not clear which one moves"),
        (AT | {"order": "1002", "quantity": 1}, "data.rows.0.period: a value is required"),
        ({"order": "S-1", "quantity": 1}, "data.rows.0.item: a value is required"),
        ({"order": "S-9", "status": "closed"}, "data.rows.0.item: a value is required"),
    ],
)
def test_an_unclear_change_to_an_order_is_refused(row, problem):
    with pytest.raises(InputError, match=problem):
        sent(BOOK, row)


def test_an_order_is_removed_by_its_number():
    case = apply_event(BOOK, "table.updated", {"table": "demand", "remove": [{"order": "S-1"}]})
    assert {row.order for row in case.tables["demand"]} == {"1002"}


def test_figures_in_another_unit_are_laid_over_an_order():
    case = shop("order,period,quantity,unit; S,2027-01-01,3000,kg", items="item,unit; a,t")
    assert totals(sent(case, {"order": "S", "delivered": 1, "unit": "t"})) == [2, 0, 0]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("kind,period,quantity; forecast,2027-03-08,5", [70, 20, 70, 70, 30]),
        ("period,quantity; 2027-03-15,100", [70, 70, 100, 70, 30]),
        ("kind,period,quantity; forecast,2027-03,620; forecast,2027-04,30", [140, 140, 140, 140, 64]),
        ("kind,period,quantity; order,2027-03-10,90", [70, 90, 70, 70, 30]),
    ],
)
def test_a_row_replaces_its_days_of_a_spread_forecast(rows, expected):
    assert totals(sent(MONTHLY, *at_shop(rows))) == expected


def test_a_month_replaces_its_share_of_the_weeks():
    case = shop("period,quantity; 2027-03-22,7; 2027-03-29,70", periods=5, calendar=WEEKS)
    assert totals(sent(case, *at_shop("period,quantity; 2027-03,31"))) == [7, 7, 7, 7, 43]


def test_a_total_and_a_project_of_one_event_add_up():
    case = shop("project,period,quantity; dam,2027-01-01,10; ,2027-01-01,10")
    assert totals(sent(case, *at_shop("project,period,quantity; dam,2027-01-01,30; ,2027-01-01,12"))) == [
        42,
        0,
        0,
    ]


def test_a_postponed_project_takes_its_open_orders_and_the_open_part_of_its_spread_rows():
    demand = """project,order,period,until,quantity,status
        dam,,2027-03-01,2027-03-14,140; dam,S-1,2027-03-10,,5; dam,S-2,2027-03-10,,9,closed"""
    case = shop(demand, periods=4, calendar=WEEKS)
    case = apply_event(case, "project.postponed", {"project": "dam", "periods": 2}, dt.date(2027, 3, 8))
    assert totals(case) == [70, 0, 0, 75]
    assert {row.order: row.period.day for row in case.tables["demand"] if row.order} == {"S-1": 24, "S-2": 10}


@pytest.mark.parametrize(
    ("row", "sentence"),
    [
        ({"order": "1002", "status": "closed"}, "Order 1002 for a was closed."),
        (
            AT | {"order": "S-1", "period": "2027-02-03"},
            "Order S-1 (Acme) for a moved from 10 January to 3 February.",
        ),
        (
            AT | {"order": "S-1", "delivered": 20},
            "What order S-1 (Acme) still wants of a went from 50 to 30.",
        ),
        (AT | {"order": "S-1", "customer": "Bolt"}, "Order S-1 (Bolt) for a changed."),
        (
            AT | {"kind": "forecast", "period": "2027-02", "quantity": 9},
            "The forecast for a at x in February went",
        ),
    ],
)
def test_a_change_is_replanned_and_told(row, sentence):
    case, old = sent(BOOK, row), solve(BOOK)
    new = solve(case, previous=old)
    assert new is not old and diff(old, new, cases=(BOOK, case)).summary.startswith(sentence)


def test_an_order_within_the_forecast_still_gets_its_delivery():
    case = sent(MONTHLY, *at_shop("order,period,quantity; S-1,2027-03-16,5"))
    assert [row.quantity for row in solve(case, previous=solve(MONTHLY)).tables["deliveries"]] == [5]


def test_a_draw_with_almost_no_error_leaves_demand_as_it_was():
    demand = """kind,order,period,quantity,priority
        forecast,,2027-03,310,2; ,S-1,2027-03-09,20; ,,2027-03-09,4; ,,2027-03-01,-6"""
    case = drawn = shop(demand, -3, 5, WEEKS)
    for outcome in draw(window_of(case), Trouble(demand_error=1e-7), "test").outcomes.values():
        drawn = apply_event(drawn, outcome.type, outcome.data)
    assert totals(drawn) == [73, 74, 70, 70, 30]
    assert solve(drawn).tables == solve(case).tables
