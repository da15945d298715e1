"""Setups that carry over. Each takes 2 hours and costs 100."""

import pytest

from horizon import InputError, apply_event, close_period, solve
from tests.support.cases import make_case, roll, table

LINE = {
    "routes": "route,item,site,setup_cost; red,red,plant,100; blue,blue,plant,100",
    "loads": "route,resource,hours,setup_hours; red,filler,1,2; blue,filler,1,2",
    "resources": "resource,hours,carryover,set_up_for; filler,30,true,red",
    "policies": "holding_cost; 50",
}


def line(*months, **tables):
    """Each month is the items that are wanted in it, 10 of each."""
    demand = [
        {"item": item, "site": "plant", "period": f"2027-0{n}-01", "quantity": 10}
        for n, items in enumerate(months, 1)
        for item in items.split()
    ]
    return make_case(len(months), demand=demand, **LINE | tables)


@pytest.mark.parametrize(
    ("months", "setups"),
    [
        (["red", "", "red"], 0),
        (["red blue", "blue"], 1),
        (["red blue", "red"], 2),
        (["blue", "red blue", "red"], 2),
    ],
)
def test_only_changeovers_are_paid_in_one_solve_and_rolled(months, setups):
    case = line(*months)
    history, plan = roll(case, len(months) - 1)
    assert (
        solve(case).net_cost
        == sum(sum(each.costs.values()) for each in history) + plan.net_cost
        == 100 * setups
    )


def test_a_changeover_is_made_ahead_to_spare_the_next_period_s_hours():
    plan = solve(line("", "blue", resources="resource,hours,carryover; filler,10,true"))
    assert (plan.net_cost, table(plan, "resources", "period", "hours")) == (100, [(1, 2), (2, 10)])


def test_a_route_with_no_setup_of_its_own_ends_the_carried_one():
    tables = {"routes": LINE["routes"].removesuffix("100"), "loads": LINE["loads"].removesuffix("2")}
    assert solve(line("blue", "red", **tables)).net_cost == 100


@pytest.mark.parametrize(("carryover", "cost"), [("", 0), ("true", 100)])
def test_a_second_resource_is_set_up_by_itself(carryover, cost):
    tables = {
        "loads": LINE["loads"] + "; red,packer,0,3",
        "resources": LINE["resources"] + f"; packer,9,{carryover},",
    }
    plan = solve(line("red", **tables))
    assert (plan.net_cost, table(plan, "resources", "resource", "hours")) == (
        cost,
        [("filler", 10), ("packer", 3)],
    )


@pytest.mark.parametrize(
    ("months", "ran", "last", "cost"), [(["blue", "blue"], 0, "red", 0), (["red", "red"], 5, "blue", 100)]
)
def test_a_period_closes_set_up_for_what_really_ran(months, ran, last, cost):
    case = line(*months, policies="holding_cost,shortage_cost; 50,99")
    plan, rows = solve(case), [{"route": "blue", "quantity": ran}]
    closed = close_period(
        apply_event(case, "actuals.reported", {"table": "production", "rows": rows}), [], plan
    )
    assert (table(closed, "setups", "route"), closed.costs.get("setup", 0)) == ([(last,)], cost)


def test_a_running_plan_is_told_its_setup_by_a_dated_row():
    case = line("red", "blue")
    (closed,), plan = roll(case, 1)
    row = {"resource": "filler", "set_up_for": "blue"}
    with pytest.raises(InputError, match="give the row the period"):
        apply_event(case, "table.updated", {"table": "resources", "rows": [row]}, plan.first_period)
    data = {"table": "resources", "rows": [row | {"period": "2027-02-01"}]}
    assert solve(apply_event(case, "table.updated", data, plan.first_period), closed.closing).net_cost == 0


def test_a_setup_that_could_not_count_is_refused():
    with pytest.raises(InputError, match="carryover is true"):
        line("red", resources="resource,hours,set_up_for; filler,30,red")
