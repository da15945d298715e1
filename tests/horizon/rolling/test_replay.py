"""Replay catches each kind of broken plan, and passes sound ones in any units."""

import datetime as dt

import pytest

from horizon import AuditError, Plan, audit, solve
from tests.support.cases import make_case, roll

TABLES = {
    "items": "item,whole; wheat,; corn,; flour,true",
    "stock": "item,site,silo,quantity; wheat,mill,A,20; corn,mill,B,10",
    "arrivals": "arrival,item,site,date,quantity; V1,wheat,port,2027-01-29,45",
    "ports": "site,discharge_rate,demurrage; port,10,1",
    "demand": "item,site,period,quantity; flour,shop,2027-01-01,10; flour,shop,2027-02-01,10",
    "lanes": "origin,destination,carrier,cost,lead_periods; mill,shop,van,1,; port,mill,van,1,1",
    "carriers": "carrier,truck_capacity,max_trips; van,10,2",
    "silos": "silo,site,capacity; A,mill,30; B,mill,30; C,mill,30",
    "purchases": "supplier,item,site,price,min_quantity,max_quantity; farm,corn,mill,1,5,50",
    "orders": "supplier,site,min_quantity,max_quantity; farm,mill,8,40",
    "contracts": "contract,supplier,start,end,max_quantity; deal,farm,2027-01-01,2027-12-31,30",
    "routes": "route,item,site; grind,flour,mill",
    "inputs": "item,component,quantity; flour,wheat,1; flour,corn,1",
    "loads": "route,resource,hours; grind,stone,1",
    "crews": "resource,workers,hours,wage,closing_workers; stone,1,12,5,1",
    "policies": "site,holding_cost; mill,0.01; shop,1",
}
CASE = make_case(2, **TABLES)


@pytest.fixture(scope="module")
def plan():
    return solve(CASE)


def test_a_sound_plan_passes_even_after_json(plan):
    audit(CASE, Plan.model_validate_json(plan.model_dump_json()))
    assert plan.status == "optimal"


@pytest.mark.parametrize(
    ("table", "row", "cells", "fault"),
    [
        ("shipments", 0, {"quantity": 15}, "gives out 5 more of flour than it has"),
        ("shipments", 0, {"quantity": -1}, "is negative"),
        ("shipments", 0, {"quantity": 21}, "trips by van is 3, above the limit of 2"),
        ("shipments", 0, {"destination": "port"}, "has no lane"),
        ("shipments", 0, {"trips": 2}, "is not what the decisions give"),
        ("shipments", 0, {"period": dt.date(2027, 1, 2)}, "does not start a period"),
        (
            "shipments",
            -1,
            {"item": "wheat", "origin": "port", "destination": "mill"},
            "arrive after the window",
        ),
        ("production", 0, {"quantity": 9.5}, "comes in whole units"),
        ("production", 0, {"quantity": 13}, "the load on stone is 13, above the limit of 12"),
        ("production", 0, {"route": "pound"}, "does not exist"),
        ("purchases", 0, {"quantity": 4}, "for mill is 4, below the minimum of 5"),
        ("purchases", 0, {"quantity": 7}, "for mill is 7, below the minimum of 8"),
        ("purchases", 0, {"quantity": 31}, "the total under deal"),
        ("purchases", 0, {"quantity": 41}, "the cargo of farm"),
        ("purchases", 0, {"quantity": 51}, "above the limit of 50"),
        ("purchases", 0, {"item": "wheat"}, "is not on offer"),
        ("discharges", 0, {"quantity": 31}, "the discharge of wheat from V1 is 31, above the limit of 30"),
        ("discharges", -1, {"quantity": 16}, "above the limit of 15"),
        ("discharges", 0, {"ship": "V9"}, "V9 is not at port"),
        ("consumption", 0, {"quantity": 9}, "wants 10 of flour, but the plan accounts for 9"),
        ("silos", 0, {"quantity": 31}, "the level of A is 31"),
        ("silos", 0, {"silo": "C"}, "wheat moves between the silos of mill"),
        ("silos", 0, {"silo": "Z"}, "has no silo Z"),
        ("stock", 0, {"quantity": 11}, "is not what the decisions give"),
        ("resources", -1, {"workers": 0}, "too few"),
        ("resources", 0, {"hours": 1}, "is not what the decisions give"),
    ],
)
def test_a_broken_line_is_caught(plan, table, row, cells, fault):
    lines = list(plan.tables[table])
    lines[row] = lines[row].but(**cells)
    with pytest.raises(AuditError, match=fault):
        audit(CASE, plan.replacing({table: lines}))


def test_two_items_in_one_silo_are_caught(plan):
    levels = plan.tables["silos"]
    with pytest.raises(AuditError, match="A holds more than one item"):
        audit(CASE, plan.replacing({"silos": (*levels, levels[0].but(item="corn"))}))


def test_a_misstated_cost_is_caught(plan):
    with pytest.raises(AuditError, match="claimed"):
        audit(CASE, plan.model_copy(update={"net_cost": plan.net_cost - 0.1}))
    with pytest.raises(AuditError, match="do not add up"):
        audit(CASE, plan.model_copy(update={"costs": {}}))


def test_a_violated_soft_constraint_is_caught_unless_it_is_announced():
    case = make_case(demand="item,site,period,quantity; flour,shop,2027-01-01,10")
    plan = solve(case)
    with pytest.raises(AuditError, match="unannounced"):
        audit(case, plan.model_copy(update={"status": "optimal"}))
    with pytest.raises(AuditError, match="waits where it may not"):
        audit(case, plan.replacing({"shortages": [plan.tables["shortages"][0].but(lost=0, backlog=10)]}))


@pytest.mark.parametrize(
    ("amount", "hours", "parts", "price"),
    [(1, 100, 1000, 1), (1, 30_000, 1e6, 1), (1e9, 0.003, 7, 3), (0.01, 100, 1000, 1), (0.01, 3, 1, 1e6)],
)
def test_rounding_to_the_published_decimals_passes_in_awkward_units(amount, hours, parts, price):
    """Two thirds of the demand can be made: no figure of the plan is round."""
    case = make_case(
        3,
        demand="item,site,period,quantity;" + ";".join(f"pump,shop,2027-0{n}-01,{amount}" for n in (1, 2, 3)),
        routes=f"route,item,site,cost; make,pump,shop,{price}",
        loads=f"route,resource,hours; make,bench,{hours * 3}",
        resources=f"resource,hours; bench,{amount * hours * 2}",
        inputs=f"item,component,quantity; pump,bolt,{parts}",
        purchases=f"supplier,item,site,price; yard,bolt,shop,{price / parts}",
        policies=f"holding_cost,shortage_cost; 1,{price * 9}",
    )
    plan = solve(case)
    audit(case, plan)
    assert plan.net_cost == pytest.approx(3 * amount * price * (2 * 2 / 3 + 9 / 3), rel=1e-4)
    (closed,), _ = roll(case, 1)
    assert (closed.alerts, closed.variances, closed.tables.get("adjustments")) == ((), (), None)
