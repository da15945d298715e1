"""The limit that a setup or an order puts on its quantity never cuts off the best plan."""

import pytest

from horizon import solve
from horizon.blocks import big_m
from tests.horizon.alerts import violations
from tests.support.cases import make_case, table
from tests.support.random_cases import FEATURES, SALES, random_case

MILL = {
    "routes": "route,item,site,setup_cost; grind,flour,mill,1",
    "inputs": "item,component,quantity; flour,wheat,2",
}
FARM = "supplier,item,site,price,order_cost; farm,wheat,mill,1,1"


def made(periods=1, **tables):
    return sum(q for (q,) in table(solve(make_case(periods, **MILL | tables)), "production", "quantity"))


def test_goods_are_made_only_to_use_up_a_component():
    assert made(stock="item,site,quantity; wheat,mill,900", policies="item,holding_cost; wheat,1") == 450


def test_a_safety_stock_that_lapses_is_used_up():
    policies = "item,period,safety_stock,holding_cost; wheat,2027-01-01,900,; wheat,2027-02-01,,5"
    assert made(2, purchases=FARM, policies=policies) == 450


def test_the_rest_of_a_whole_component_is_used_up():
    tables = {
        "items": "item,whole; wheat,true; flour,",
        "inputs": "item,component,quantity; flour,wheat,0.001",
        "demand": "item,site,period,quantity; flour,mill,2027-01-01,1",
    }
    assert made(purchases=FARM, policies="item,max_stock; wheat,0", **tables) == 1000


def test_goods_are_bought_for_a_closing_value_up_to_what_the_mill_can_take():
    limits = {"loads": "route,resource,hours; grind,stone,1", "resources": "resource,hours; stone,5000000"}
    assert made(purchases=FARM, policies="item,closing_value; flour,9", **limits) == 5e6


def test_goods_are_made_for_a_closing_value_up_to_what_can_be_bought():
    offer = "supplier,item,site,price,max_quantity; farm,wheat,mill,1,8000000"
    assert made(purchases=offer, policies="item,closing_value; flour,9") == 4e6


def test_goods_are_bought_for_a_pinned_shipment_that_nobody_wants():
    pins = "decision,period,item,origin,destination,quantity; shipments,2027-01-01,flour,mill,shop,700"
    assert made(purchases=FARM, lanes="origin,destination; mill,shop", pins=pins) == 700


def test_a_target_that_lapses_and_returns_is_bought_twice():
    case = make_case(
        3,
        purchases="supplier,item,site,period,price,order_cost; farm,wheat,depot,2027-01-01,1,1",
        lanes="origin,destination; depot,mill; mill,dump",
        policies="""site,period,safety_stock,max_stock
            mill,2027-01-01,50,; mill,2027-02-01,,0; mill,2027-03-01,50,""",
    )
    plan = solve(case)
    assert (plan.net_cost, violations(plan)) == (101, [])


@pytest.mark.parametrize("seed", range(10))
def test_far_looser_bounds_find_no_better_plan(seed, monkeypatch):
    case = random_case(
        seed, 2, features=FEATURES, without=("silos", "carriers", "crews"), sales=SALES if seed % 2 else ()
    )
    tight = solve(case)
    monkeypatch.setattr(big_m, "_useful", lambda m, _: [5000] * len(m.window.steps))
    monkeypatch.setattr(big_m, "_obtainable", lambda *_: 5000)
    assert solve(case).net_cost == pytest.approx(tight.net_cost, abs=0.02)
