import pytest

from horizon import Plan, apply_event, diff, solve
from horizon.explain.why import explain
from tests.support.cases import make_case
from tests.support.random_cases import random_case

DEMAND = "item,site,period,quantity; A,plant,2027-02-01,100"
LOST = "site,shortage_cost; plant,50"
AT_PORT = "item,site,quantity; A,port,500"
LANE = "origin,destination,carrier,cost; port,plant,own,1"
OFFER = "supplier,item,site,period,price; farm,A,plant,2027-01-01,2"
ROUTE = "route,item,site,cost; line,A,plant,1"
FEW_TRUCKS = {"stock": AT_PORT, "lanes": LANE, "carriers": "carrier,truck_capacity,max_trips; own,10,3"}
PINS = "decision,period,item,origin,destination,carrier,quantity;" + ";".join(
    f"shipments,2027-0{month}-01,A,port,plant,own,10" for month in (1, 2)
)


def reasons(periods=2, **tables):
    plan = solve(make_case(periods, **{"demand": DEMAND, "policies": LOST} | tables))
    return [(reason.reason, reason.limit) for reason in plan.reasons]


@pytest.mark.parametrize(
    ("tables", "reason"),
    [
        ({"stock": "item,site,quantity; A,port,60", "lanes": LANE}, ("supply", None)),
        ({"stock": AT_PORT}, ("supply", None)),
        ({"stock": AT_PORT, "lanes": "origin,destination,lead_periods; port,plant,2"}, ("supply", None)),
        ({"purchases": "supplier,item,site,price,max_quantity; farm,A,plant,2,30"}, ("supply", "farm")),
        (
            {
                "purchases": OFFER,
                "contracts": "contract,supplier,start,end,max_quantity; c,farm,2027-01-01,2027-12-31,30",
            },
            ("supply", "farm"),
        ),
        ({"routes": ROUTE, "inputs": "item,component,quantity; A,B,1"}, ("supply", "B")),
        (FEW_TRUCKS, ("trucks", "own")),
        ({"purchases": OFFER, "silos": "silo,site,capacity; S,plant,70"}, ("room", "plant")),
        ({"purchases": OFFER, "policies": "site,shortage_cost,max_stock; plant,50,70"}, ("room", "plant")),
        ({"stock": AT_PORT, "lanes": LANE, "intake": "site,max_quantity; plant,20"}, ("intake", "plant")),
        (
            {
                "arrivals": "arrival,item,site,date,quantity; V,A,plant,2027-02-01,100",
                "ports": "site,discharge_rate; plant,1",
            },
            ("intake", "plant"),
        ),
        (
            {
                "routes": ROUTE,
                "loads": "route,resource,hours; line,mill,1",
                "resources": "resource,hours; mill,20",
            },
            ("hours", "mill"),
        ),
        ({"stock": AT_PORT, "lanes": LANE, "pins": PINS}, ("firm", "shipments, A, port, plant, own")),
        ({"stock": AT_PORT, "lanes": "origin,destination,cost; port,plant,60"}, ("cost", None)),
        ({"purchases": "supplier,item,site,price,order_cost; farm,A,plant,2,9000"}, ("cost", None)),
    ],
)
def test_each_obstacle_is_named(tables, reason):
    assert reasons(**tables) == [reason]


def test_cash_is_named():
    offer = "supplier,item,site,price; farm,A,plant,2"
    assert reasons(purchases=offer, accounts="account,balance,credit_limit; bank,60,0") == [("cash", None)]


def test_full_trucks_are_not_blamed_when_there_is_nothing_left_to_carry():
    assert reasons(**FEW_TRUCKS | {"stock": "item,site,quantity; A,port,60"}) == [("supply", None)]


def test_goods_that_go_to_a_dearer_use_are_a_lack_of_supply():
    demand = DEMAND + "; A,port,2027-02-01,500"
    policies = LOST + "; port,90"
    assert reasons(stock=AT_PORT, lanes=LANE, demand=demand, policies=policies) == [("supply", None)]


def test_stock_kept_for_a_later_shortage_is_a_lack_of_supply():
    demand, policies = (
        DEMAND + "; A,plant,2027-01-01,100",
        "site,shortage_cost,safety_stock,safety_cost; plant,50,30,5",
    )
    stock = "item,site,quantity; A,plant,100"
    assert reasons(demand=demand, policies=policies, stock=stock) == [("supply", None)] * 2


def test_backlog_and_safety_stock_have_reasons_too():
    january = "item,site,period,quantity; A,plant,2027-01-01,50"
    assert reasons(demand=january, policies="site,backlog_cost; plant,5", **FEW_TRUCKS) == [("trucks", "own")]
    safety = "site,safety_stock,safety_cost; plant,80,9"
    tight = {"stock": AT_PORT, "lanes": LANE, "silos": "silo,site,capacity; S,plant,70"}
    assert reasons(policies=safety, **tight) == [("room", "plant")] * 2


def test_a_late_ship_leaves_a_shortage_that_the_summary_explains():
    case = make_case(
        2, demand=DEMAND, policies=LOST, arrivals="arrival,item,site,date,quantity; V,A,plant,2027-02-03,100"
    )
    late = solve(apply_event(case, "arrival.updated", {"arrival": "V", "date": "2027-03-03"}))
    words = "plant runs 100 short of A in February. Arrival V does not bring A until 3 March."
    assert diff(solve(case), late).summary.endswith(explain(late).causes[0].text)
    assert [row.text for row in explain(Plan.model_validate_json(late.model_dump_json())).shortages] == [
        words
    ]
    assert explain(late, "es").shortages[0].text.endswith("La llegada V no trae A hasta el 3 de marzo.")


@pytest.mark.parametrize("seed", range(8))
def test_every_shortage_of_a_random_case_has_a_reason(seed):
    plan = solve(random_case(seed))
    assert [(r.period, r.item, r.site) for r in plan.reasons] == [
        r.identity() for r in plan.tables["shortages"]
    ]
    assert len(explain(plan, "es").bottlenecks) == len(plan.bottlenecks)
