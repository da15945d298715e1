"""A contract that outlasts the window is taken early enough for later demand to use the rest."""

import pytest

from horizon import solve
from tests.support.cases import make_case, roll, table

SEASON = {
    "contract": "c",
    "supplier": "north",
    "start": "2027-01-01",
    "end": "2027-06-30",
    "min_quantity": 480,
}
OFFERS = "supplier,item,site,price,lead_periods,max_quantity; spot,a,x,10,,; north,a,x,12,"


def monthly(item="a", site="x", quantity=100, months=6):
    return [
        {"item": item, "site": site, "period": f"2027-0{n + 1}-01", "quantity": quantity}
        for n in range(months)
    ]


def season(horizon, end="2027-06-30", **tables):
    basics = {
        "contracts": [SEASON],
        "purchases": OFFERS + ",",
        "demand": monthly(),
        "policies": "holding_cost; 1",
    }
    return make_case(horizon, {"end": end}, {"stability": {"tolerance": 0}}, **basics | tables)


def bought(*parts):
    lines = [line for part in parts for line in table(part, "purchases", "supplier", "quantity")]
    return sum(q for name, q in lines if name != "spot"), sum(q for _, q in lines)


@pytest.mark.parametrize(
    "tables",
    [
        {"contracts": [SEASON | {"shortfall_cost": 5}]},
        {"contracts": [SEASON | {"shortfall_cost": 1}]},
        {"contracts": [SEASON | {"min_quantity": 700}]},
        {"stock": "item,site,quantity; a,x,110"},
        {"arrivals": "arrival,item,site,date,quantity; V,a,x,2027-06-05,100"},
        {"purchases": OFFERS + "1,"},
        {"purchases": OFFERS + ",90"},
        {"demand": monthly(months=5)},
        {"demand": monthly() + monthly(site="far")[4:], "stock": "item,site,quantity; a,far,200"},
        {"demand": monthly(site="shop"), "lanes": "origin,destination; x,shop"},
        {
            "demand": monthly("b", quantity=50),
            "routes": "route,item,site; make,b,x",
            "inputs": "item,component,quantity; b,a,2",
        },
        {
            "purchases": OFFERS + ",; south,a,x,13,,",
            "contracts": [
                SEASON | {"min_quantity": 280},
                SEASON | {"contract": "d", "supplier": "south", "min_quantity": 250},
            ],
        },
    ],
)
def test_short_windows_cost_what_one_solve_does(tables):
    history, plan = roll(season(2, **tables), 4)
    cost = plan.net_cost + sum(sum(closed.costs.values()) for closed in history)
    whole = solve(season(6, **tables))
    assert (cost, bought(*history, plan)) == (pytest.approx(whole.net_cost), pytest.approx(bought(whole)))


def test_demand_is_taken_to_go_on_where_neither_it_nor_the_calendar_says():
    assert bought(solve(season(2, None, demand=monthly(months=2)))) == (80, 200)


def test_a_window_that_cannot_keep_the_pace_says_so():
    pins = [
        {"decision": "purchases", "supplier": "north", "quantity": 0} | row
        for row in monthly(quantity=0, months=2)
    ]
    [alert] = solve(season(2, pins=pins)).alerts
    assert "the contract c falls 80 behind" in alert.message
