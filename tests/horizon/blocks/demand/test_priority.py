"""Priorities hold across periods, items and sites, and cost nothing where nobody gains."""

import pytest

from horizon import audit, solve
from tests.horizon.blocks.demand.shop import shop
from tests.horizon.search.plants import as_large
from tests.support.cases import roll, table
from tests.support.random_cases import random_case

HEAD = "order,period,quantity,priority"
LOSING = "holding_cost,shortage_cost; 1,5"


@pytest.fixture(params=["small", "large"])
def either_search(request, monkeypatch):
    if request.param == "large":
        as_large(monkeypatch)


def given(plan):
    return [row for row in table(plan, "deliveries", "period", "order", "quantity") if row[2]]


@pytest.mark.parametrize("policies", [LOSING, "holding_cost; 1", "backlog_cost,shortage_cost; 1,5"])
def test_goods_are_kept_for_a_later_order_of_higher_priority(either_search, policies):
    plan = solve(shop(f"{HEAD}; low,2027-01-01,40,2; high,2027-03-01,30,1", 50, policies=policies))
    assert given(plan) == [(1, "low", 20), (3, "high", 30)]
    assert [reason.reason for reason in plan.reasons] == ["priority"]


def test_hours_go_by_priority_across_items_whatever_they_earn(either_search):
    demand = f"item,{HEAD}; a,A,2027-01-01,6,7; b,B,2027-01-01,6,30; c,C,2027-01-01,6,"
    case = shop(
        demand,
        periods=1,
        policies="item,shortage_cost; a,1; b,100",
        routes="route,item,site,cost,setup_cost; a,a,x,9,5; b,b,x,1,5; c,c,x,1,5",
        loads="route,resource,hours; a,line,1; b,line,1; c,line,1",
        resources="resource,hours; line,10",
    )
    assert given(solve(case)) == [(1, "A", 6), (1, "B", 4)]


def test_thirty_priorities_are_served_in_order(either_search):
    demand = "".join(f"; S{n:02},2027-0{3 - n % 3}-01,1,{n}" for n in range(1, 31))
    plan = solve(shop(HEAD + demand, 17, policies=LOSING))
    assert sorted(order for _, order, _ in given(plan)) == [f"S{n:02}" for n in range(1, 18)]


def test_a_priority_that_every_row_has_changes_nothing():
    case = shop(f"{HEAD}; S,2027-01-01,40,1", policies=LOSING, purchases="supplier,item,site,price; s,a,x,9")
    assert solve(case).net_cost == 200


def test_a_higher_priority_is_bought_for_even_where_losing_it_is_cheaper():
    demand = f"{HEAD}; S,2027-01-01,40,1; T,2027-01-01,10,"
    plan = solve(shop(demand, policies=LOSING, purchases="supplier,item,site,price; s,a,x,9"))
    assert (given(plan), plan.net_cost, plan.status) == ([(1, "S", 40)], 410, "optimal")


def test_a_row_with_no_order_keeps_its_priority_while_it_waits():
    case = shop(f"{HEAD}; ,2027-01-01,30,1; S,2027-02-01,30,2", ships="2027-02-01,30; 2027-03-01,30")
    assert given(roll(case, 1)[1]) == [(3, "S", 30)]


def shortfall(case, priority):
    """The periods that a priority's orders wait, with a lost unit waiting for the whole window."""
    audit(case, plan := solve(case))
    orders = {row.order for row in case.tables["demand"] if row.priority == priority}
    rows = [row for row in plan.tables.get("deliveries", ()) if row.order in orders]
    return sum((row.period.month - row.due.month) * row.quantity + 3 * row.lost for row in rows)


@pytest.mark.parametrize("seed", [1, 2, 4, 5])
def test_lower_demand_never_costs_the_first_priority_anything(seed):
    case = random_case(seed, features=("lanes", "making"), sales=["priorities"])
    rows = [row.but(order=f"S{n}") for n, row in enumerate(case.tables["demand"])]
    alone = [row if row.priority == 1 else row.but(period=row.period.replace(year=2028)) for row in rows]
    shortfalls = [shortfall(case.replacing({"demand": demand}), 1) for demand in (rows, alone)]
    assert shortfalls[0] == pytest.approx(shortfalls[1], abs=0.01)
