"""Offers, orders of several items, and contracts."""

import pytest

from horizon import apply_event, close_period, current_state, solve
from tests.horizon.alerts import violations
from tests.support.cases import make_case, roll, table

BOUGHT = ("purchases", "period", "supplier", "quantity")


def wants(*quantities, items=("wheat",)):
    cells = [f"{item},mill,2027-{n:02}-01,{q}" for n, q in enumerate(quantities, 1) for item in items]
    return ";".join(["item,site,period,quantity", *cells])


def test_the_cheap_supplier_is_used_up_first():
    offers = "supplier,item,site,price,max_quantity; farm,wheat,mill,2,30; trader,wheat,mill,5,"
    assert solve(make_case(demand=wants(50), purchases=offers)).net_cost == 30 * 2 + 20 * 5


def test_without_a_price_nothing_is_on_offer():
    offers = (
        "supplier,item,site,period,price,max_quantity; farm,wheat,mill,,,99; farm,wheat,mill,2027-01-01,2,"
    )
    plan = solve(make_case(2, demand=wants(10, 10), purchases=offers, policies="holding_cost; 50"))
    assert table(plan, *BOUGHT) == [(1, "farm", 20)]


def test_the_order_cost_and_the_minimum_apply_only_when_anything_is_ordered():
    offers = "supplier,item,site,price,min_quantity,order_cost; farm,wheat,mill,1,25,100"
    plan = solve(make_case(3, demand=wants(0, 10, 10), purchases=offers, policies="holding_cost; 1"))
    assert plan.costs == {"purchases": 25, "ordering": 100, "holding": 15 + 5}


def test_an_order_arrives_after_its_lead_time_and_stays_placed():
    offers = "supplier,item,site,price,lead_periods; far,wheat,mill,1,2; near,wheat,mill,5,"
    case = make_case(3, demand=wants(0, 10, 20), purchases=offers, policies="holding_cost; 1")
    plan = solve(case)
    assert table(plan, *BOUGHT) == [(1, "far", 20), (2, "near", 10)]
    history = [close_period(case, [], plan)]
    dropped = {"rows": [{"item": "wheat", "site": "mill", "period": "2027-03-01", "quantity": 0}]}
    case = apply_event(case, "demand.updated", dropped)
    later = solve(case, current_state(case, history))
    assert table(later, "stock", "period", "quantity") == [(3, 20), (4, 20)]
    assert later.costs["purchases"] == 50


def test_nothing_is_ordered_that_would_arrive_after_the_window():
    offers = "supplier,item,site,price,lead_periods; far,wheat,mill,1,2"
    assert violations(solve(make_case(2, demand=wants(0, 10), purchases=offers))) == [("demand", 2, 10)]


def cargo_case(terms, periods=3, leads=(1, 1)):
    offers = "supplier,item,site,price,lead_periods; sea,wheat,mill,2,{}; sea,corn,mill,1,{}".format(*leads)
    return make_case(
        periods,
        demand=wants(0, 10, 10, items=("wheat", "corn")),
        purchases=offers,
        orders=f"supplier,site,order_cost,min_quantity,max_quantity; sea,mill,{terms}",
        policies="holding_cost; 1",
    )


def test_several_items_share_one_fixed_cost():
    plan = solve(cargo_case("100,,"))
    assert table(plan, "orders", "period", "ship", "quantity") == [(1, "sea 2027-01-01", 40)]
    assert plan.costs == {"purchases": 60, "ordering": 100, "holding": 20}


def test_the_cheapest_item_fills_a_minimum_cargo():
    plan = solve(cargo_case("100,70,"))
    assert table(plan, "purchases", "item", "quantity") == [("corn", 50), ("wheat", 20)]


def test_a_maximum_cargo_takes_a_second_ship():
    assert solve(cargo_case("100,,30")).costs == {"purchases": 60, "ordering": 200}


def test_items_with_different_lead_times_cannot_share_a_cargo():
    assert solve(cargo_case("100,,", leads=(1, 0))).costs["ordering"] == 200


def test_a_cargo_that_was_ordered_comes_after_the_roll_and_is_not_paid_for_again():
    history, plan = roll(cargo_case("100,,"), 1)
    assert (history[0].costs, plan.costs) == ({"purchases": 60, "ordering": 100}, {"holding": 20})


def contract_case(terms, price, periods=4, end="2027-03-31"):
    return make_case(
        periods,
        demand=wants(*[10] * 8),
        purchases=f"supplier,item,site,price; farm,wheat,mill,{price}; spot,wheat,mill,5",
        contracts="contract,supplier,start,end,min_quantity,max_quantity,shortfall_cost,taken;"
        f"deal,farm,2027-01-01,{end},{terms}",
        policies="holding_cost; 0.25",
    )


def ordered(plan, supplier="farm", until=3):
    return sum(q for month, name, q in table(plan, *BOUGHT) if name == supplier and month <= until)


def test_a_contract_caps_what_is_bought_within_its_dates_only():
    plan = solve(contract_case(",25,,", price=1))
    assert (ordered(plan), plan.net_cost) == (25, 25 + 5 * 5 + 10)


def test_what_was_taken_before_counts():
    assert ordered(solve(contract_case(",25,,20", price=1))) == 5
    assert ordered(solve(contract_case(",25,,40", price=1))) == 0


def test_a_contract_minimum_is_taken_even_beyond_all_demand():
    assert ordered(solve(contract_case("500,,,", price=9))) == 500


@pytest.mark.parametrize(("penalty", "taken", "cost"), [(3, 0, 200 + 3 * 20), (5, 20, 180 + 100)])
def test_a_shortfall_is_paid_where_that_is_cheaper(penalty, taken, cost):
    plan = solve(contract_case(f"20,,{penalty},", price=9))
    assert (ordered(plan), plan.net_cost, plan.status) == (taken, cost, "optimal")


def test_a_minimum_that_cannot_be_met_is_announced():
    limit = {
        "table": "purchases",
        "rows": [{"supplier": "farm", "item": "wheat", "site": "mill", "max_quantity": 4}],
    }
    plan = solve(apply_event(contract_case("20,,,", price=9), "availability.updated", limit))
    assert [alert.message for alert in plan.alerts] == [
        "2027-03-01: the contract deal ends 8 below its minimum"
    ]
    assert plan.status == "relaxed"


def test_each_window_sees_only_what_is_left_of_a_maximum():
    history, _ = roll(contract_case(",25,,", price=1, periods=1), 4)
    assert [ordered(closed, until=4) for closed in history] == [10, 10, 5, 10]


def test_each_window_sees_only_what_is_left_of_a_minimum():
    history, _ = roll(contract_case("45,,,", price=4, periods=2), 3)
    assert [ordered(closed) for closed in history] == [10, 10, 25]
    assert table(history[-1], "contracts", "quantity", "total", "shortfall") == [(25, 45, 0)]


@pytest.mark.parametrize("penalty", ["", 99])
def test_a_short_window_takes_what_later_periods_could_not_supply(penalty):
    limit = {"supplier": "farm", "item": "wheat", "site": "mill", "max_quantity": 8}
    case = contract_case(f"20,,{penalty},", price=9, periods=1)
    history, _ = roll(apply_event(case, "availability.updated", {"table": "purchases", "rows": [limit]}), 3)
    assert [ordered(closed) for closed in history] == [4, 8, 8]
    assert [closed.alerts for closed in history] == [()] * 3
