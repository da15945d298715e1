import pytest

from horizon import apply_event, solve
from horizon.explain.why import explain
from horizon.studies import Situation
from horizon.studies.worth import solve_again
from tests.support.cases import known_case, make_case

DEMAND = "item,site,period,quantity; A,plant,2027-02-01,100"
LOST = "site,shortage_cost,holding_cost; plant,50,1"
CHEAP_THEN_DEAR = "supplier,item,site,period,price; farm,A,plant,2027-01-01,2; farm,A,plant,2027-02-01,9"

TRUCKS = {
    "stock": "item,site,quantity; A,port,500",
    "lanes": "origin,destination,carrier,cost; port,plant,own,1; port,plant,hired,4",
    "carriers": "carrier,truck_capacity,max_trips; own,10,3; hired,10,50",
}
HOURS = {
    "routes": "route,item,site,cost; line,A,plant,2",
    "loads": "route,resource,hours; line,mill,2",
    "resources": "resource,hours,availability; mill,50,0.8",
}
SILO = {"purchases": CHEAP_THEN_DEAR, "silos": "silo,site,capacity; S,plant,70"}
SHED = {"purchases": CHEAP_THEN_DEAR, "policies": "site,shortage_cost,holding_cost,max_stock; plant,50,1,70"}


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        (TRUCKS, [("trucks", "own", 2, 10 * (4 - 1)), ("trucks", "own", 1, 10 * (4 - 1 - 1))]),
        (HOURS, [("hours", "mill", 2, (50 - 2) / 2), ("hours", "mill", 1, (50 - 2 - 1) / 2)]),
        (SILO, [("room", "plant", 1, 9 - 2 - 1)]),
        (SHED, [("room", "plant", 1, 9 - 2 - 1)]),
    ],
)
def test_the_values_agree_with_arithmetic_and_with_solving_again(tables, expected):
    case = make_case(2, **{"demand": DEMAND, "policies": LOST} | tables)
    plan = solve(case)
    assert [(b.kind, b.name, b.period.month, b.value) for b in plan.bottlenecks] == expected
    checks = solve_again(Situation(case, plan), 10).checks
    for check, (*_, value) in zip(checks, expected, strict=True):
        assert (check.saving, check.least, check.most) == pytest.approx((value,) * 3, abs=1e-4)


def test_one_more_truck_by_an_event_saves_what_the_plan_says():
    case = make_case(2, demand=DEMAND, policies=LOST, **TRUCKS)
    plan, rows = solve(case), [{"carrier": "own", "period": "2027-02-01", "max_trips": 4}]
    wider = solve(apply_event(case, "availability.updated", {"table": "carriers", "rows": rows}))
    assert plan.net_cost - wider.net_cost == plan.bottlenecks[0].value
    assert explain(plan).bottlenecks[0].text == "One more trip by own in February is worth 30."


def test_a_limit_that_just_suffices_is_worth_nothing():
    exact = HOURS | {"resources": "resource,hours; mill,200"}
    assert solve(make_case(2, demand=DEMAND, policies=LOST, **exact)).bottlenecks == ()


def test_slack_is_worth_nothing():
    roomy = TRUCKS | {"carriers": "carrier,truck_capacity,max_trips; own,10,30; hired,10,50"}
    assert solve(make_case(2, demand=DEMAND, policies=LOST, **roomy)).bottlenecks == ()


def test_the_dearest_hours_of_turbines_hold_when_solved_again():
    checks = solve_again(Situation(known_case("turbines", gap=1e-9)), 2).checks
    assert len(checks) == 2
    for check in checks:
        assert check.saving == pytest.approx(check.bottleneck.value, rel=1e-3)
