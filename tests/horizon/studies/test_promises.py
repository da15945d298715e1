import datetime as dt

import pytest

from horizon import InputError, solve
from horizon.studies import Inquiry, Scenario, Situation, promise, what_if
from tests.support.cases import make_case

ORDERS = "item,site,period,quantity,order; A,plant,2027-01-20,50,S-1; A,plant,2027-02-20,50,S-2"
LINE = {
    "routes": "route,item,site,cost; line,A,plant,3",
    "loads": "route,resource,hours; line,mill,1",
    "resources": "resource,hours; mill,80",
}


def ask(quantity, inquiry=None, **tables):
    case = make_case(
        6, **{"demand": ORDERS, "policies": "holding_cost,shortage_cost,price; 1,50,10"} | tables
    )
    now = Situation(case, solve(case))
    return now, promise(now, Inquiry(**{"item": "A", "quantity": quantity} | (inquiry or {})))


def test_free_hours_are_promised_at_once_in_one_replan():
    _, answer = ask(30, **LINE)
    assert (answer.date, answer.cost, answer.revenue) == (dt.date(2027, 1, 1), 90, 300)
    assert (answer.replans, answer.limits) == (1, ())


def test_an_order_that_costs_nothing_says_so():
    _, answer = ask(5, **LINE | {"routes": "route,item,site; line,A,plant"})
    assert answer.cost == 0 and "It adds nothing to costs." in answer.text


def test_a_large_order_waits_for_the_hours_and_is_served_when_it_is_booked():
    now, answer = ask(200, {"customer": "Acme"}, **LINE)
    assert (answer.period.month, answer.cost) == (4, 600 + 10 + 40 + 120)
    assert answer.text == (
        "We can deliver 200 of A from plant in April without making another order late. "
        "It adds 770 to costs. It adds 2,000 to sales. It cannot be sooner. "
        "There are no hours left on mill in March."
    )
    booked = what_if(now, Scenario(name="book", events=answer.events)).plan
    assert not booked.tables["shortages"]
    assert [(r.order, r.customer, r.period.month, r.quantity) for r in booked.tables["deliveries"]][-1] == (
        ("P-1", "Acme", 4, 200)
    )


@pytest.mark.parametrize("policies", ["shortage_cost; 50", "backlog_cost; 5", "holding_cost; 1"])
def test_stock_that_another_order_needs_is_not_promised(policies):
    offer = "supplier,item,site,price,lead_periods; Osaka,A,plant,2,3"
    _, answer = ask(40, stock="item,site,quantity; A,plant,100", purchases=offer, policies=policies)
    assert (answer.period.month, answer.limits[0].limit) == (4, "Osaka")


def test_a_component_is_not_taken_from_a_cheaper_product():
    _, answer = ask(
        10,
        demand="item,site,period,quantity; B,plant,2027-01-01,10",
        policies="item,shortage_cost; A,90; B,20",
        routes="route,item,site; a,A,plant; b,B,plant",
        inputs="item,component,quantity; A,C,1; B,C,1",
        stock="item,site,quantity; C,plant,10",
        purchases="supplier,item,site,price,lead_periods; Osaka,C,plant,2,2",
    )
    assert (answer.period.month, answer.cost, answer.limits[0].item) == (3, 20, "C")


def test_an_order_that_is_cheaper_to_delay_is_held_to_its_date_by_a_priority():
    now, answer = ask(
        10,
        demand="item,site,period,quantity; A,plant,2027-04-01,50",
        policies="backlog_cost,holding_cost; 1,2",
        routes="route,item,site,setup_cost; line,A,plant,100",
    )
    assert (answer.period.month, answer.cost) == (1, 100) and "It takes priority 1" in answer.text
    assert not what_if(now, Scenario(name="book", events=answer.events)).plan.tables["shortages"]


def test_a_promise_names_the_order_that_a_sooner_one_would_hold_up():
    offer = "supplier,item,site,price,lead_periods; Osaka,A,plant,2,2"
    _, answer = ask(40, stock="item,site,quantity; A,plant,100", purchases=offer)
    assert "It cannot be sooner. It would hold up S-2. No A can come from Osaka before March" in answer.text


def test_an_order_can_take_the_place_of_forecast():
    forecast = "item,site,period,quantity,kind; A,plant,2027-03-01,60,forecast"
    _, answer = ask(60, demand=forecast, stock="item,site,quantity; A,plant,60")
    assert (answer.period.month, answer.cost) == (3, 0) and "forecast already covers 60" in answer.text


def test_what_no_period_can_give_is_not_promised():
    _, answer = ask(500, **LINE)
    assert (answer.date, answer.cost, answer.events, answer.limits[0].kind) == (None, None, (), "hours")


def test_the_day_and_the_unit_that_are_asked_for_are_kept():
    _, answer = ask(0.03, {"date": "2027-02-11", "unit": "t"}, items="item,unit; A,kg", **LINE)
    assert (answer.date, answer.quantity) == (dt.date(2027, 2, 11), 30)


@pytest.mark.parametrize(
    ("cells", "column"),
    [
        ({"item": "Z"}, "item"),
        ({"order": "S-1"}, "order"),
        ({"date": "2027-07-01"}, "date"),
        ({"unit": "x"}, "unit"),
    ],
)
def test_a_bad_inquiry_names_its_field(cells, column):
    with pytest.raises(InputError) as error:
        ask(1, cells, **LINE)
    assert error.value.problems[0].column == column
