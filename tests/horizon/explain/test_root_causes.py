"""Each cure is tried by a replan, which must remove the shortage."""

import pytest

from horizon import Plan, diff, solve
from horizon.explain.why import explain
from horizon.plan import Shortage
from horizon.studies import Scenario, Situation, what_if
from tests.support.cases import make_case
from tests.support.random_cases import random_case

DEMAND = "item,site,period,quantity; A,plant,2027-02-01,100"
LOST = "site,shortage_cost; plant,50"
AT_PORT = "item,site,quantity; A,port,500"
LANE = "origin,destination,carrier,cost; port,plant,own,1"
OFFER = "supplier,item,site,period,price; farm,A,plant,2027-01-01,2"
ROUTE = "route,item,site,cost; line,A,plant,1"
HOURS = {"loads": "route,resource,hours,setup_hours; line,mill,2,4", "resources": "resource,hours; mill,24"}
PINS = "decision,period,route,quantity; production,2027-01-01,line,10; production,2027-02-01,line,10"
CONTRACT = "contract,supplier,start,end,max_quantity; c,farm,2027-01-01,2027-12-31,30"


def cured(case, plan, cause):
    return what_if(Situation(case, plan), Scenario(name="cure", events=cause.events)).plan


def carts(**tables):
    """A cart is made at the plant from two wheels, each with four bearings, and is sold at the shop."""
    return make_case(
        5,
        settings={"currency": "USD"},
        **{
            "items": "item,description; cart,; wheel,; B-1,bearings",
            "demand": "item,site,period,quantity,order; cart,shop,2027-02-10,10,S-1",
            "policies": "item,backlog_cost,holding_cost; cart,30,1",
            "lanes": "origin,destination,cost; plant,shop,1",
            "routes": "route,item,site; build,cart,plant; spoke,wheel,plant",
            "inputs": "item,component,quantity; cart,wheel,2; wheel,B-1,4",
            "purchases": "supplier,item,site,price,lead_periods; Osaka,B-1,plant,1,3",
        }
        | tables,
    )


def test_a_cause_is_found_down_the_bill_and_along_the_lane():
    plan = Plan.model_validate_json(solve(case := carts()).model_dump_json())
    (cause,) = explain(plan).causes
    assert (cause.kind, cause.limit, cause.item, cause.site) == ("lead_time", "Osaka", "B-1", "plant")
    assert (cause.cost, cause.orders) == (plan.costs["backlog"], ("S-1",))
    assert cause.text == (
        "No bearings (B-1) can come from Osaka before April, as the lead time is 3 months. "
        "Demand for 10 of cart at shop waits between February and March. That costs 600 USD. "
        "A possible cure: have Osaka deliver 80 of B-1 by February."
    )
    assert explain(plan, "es").causes[0].text == (
        "No puede llegar bearings (B-1) de Osaka antes de abril, porque el plazo es de 3 meses. "
        "Queda pendiente la demanda de 10 de cart en shop entre febrero y marzo. Eso cuesta 600 USD. "
        "Posible solución: consiga que Osaka entregue 80 de B-1 para febrero."
    )
    assert cause.text in diff(None, plan).summary
    assert not cured(case, plan, cause).rows(Shortage)


def test_an_open_order_is_brought_forward_before_a_new_one_is_rushed():
    case = carts(arrivals="arrival,item,site,date,quantity,supplier; PO-7,B-1,plant,2027-03-09,80,Osaka")
    (cause,) = explain(plan := solve(case)).causes
    assert cause.text.startswith(
        "Arrival PO-7 from Osaka does not bring bearings (B-1) until 9 March. No bear"
    )
    assert cause.cure == "A possible cure: bring PO-7 forward to February."
    assert not cured(case, plan, cause).rows(Shortage)


def test_an_order_that_is_named_after_its_supplier_names_it_once():
    case = carts(arrivals="arrival,item,site,date,quantity,supplier; Osaka/7,B-1,plant,2027-03-09,80,Osaka")
    assert explain(solve(case)).causes[0].text.startswith("Arrival Osaka/7 does not bring")


def test_a_cure_lifts_every_limit_in_the_way_and_the_longest_wait_is_the_cause():
    case = carts(
        items="item; cart; wheel; B-1; axle",
        inputs="item,component,quantity; cart,axle,1; cart,wheel,2; wheel,B-1,4; cart,B-1,1",
        purchases="supplier,item,site,price,lead_periods; Osaka,B-1,plant,1,3; Leeds,axle,plant,1,2",
    )
    (cause,) = explain(plan := solve(case)).causes
    assert cause.limit == "Osaka" and "Osaka deliver 90 of B-1" in cause.cure and "10 of axle" in cause.cure
    assert not cured(case, plan, cause).rows(Shortage)


@pytest.mark.parametrize(
    ("tables", "kind", "cure"),
    [
        ({"stock": "item,site,quantity; A,plant,60"}, "supply", "find 40 of A for plant by February"),
        (
            {"stock": AT_PORT, "lanes": "origin,destination,lead_days; port,plant,70"},
            "transit",
            "rush 100 of A",
        ),
        (
            {"routes": "route,item,site,lead_periods; line,A,plant,2"},
            "run_time",
            "finish 100 of A by February",
        ),
        (
            {"purchases": "supplier,item,site,price,max_quantity; farm,A,plant,2,30"},
            "supply",
            "another 40 of A",
        ),
        ({"purchases": OFFER, "contracts": CONTRACT}, "supply", "have farm supply another 70 of A"),
        ({"routes": ROUTE} | HOURS, "hours", "add 160 hours on mill in February"),
        ({"routes": "route,item,site,max_quantity; line,A,plant,30"}, "batch", "of line by 40 of A"),
        ({"stock": AT_PORT, "lanes": "origin,destination,max_quantity; port,plant,30"}, "lane", "by 40 of A"),
        (
            {"stock": AT_PORT, "lanes": LANE, "carriers": "carrier,truck_capacity,max_trips; own,10,3"},
            "trucks",
            "add 4 trips by own",
        ),
        ({"purchases": OFFER, "silos": "silo,site,capacity; S,plant,70"}, "room", "another 30 of A"),
        ({"purchases": OFFER, "stores": "site,capacity; plant,70"}, "room", "another 30 of A"),
        ({"purchases": OFFER, "policies": "site,shortage_cost,max_stock; plant,50,70"}, "room", "another 30"),
        ({"stock": AT_PORT, "lanes": LANE, "intake": "site,max_quantity; plant,20"}, "intake", "another 60"),
        ({"purchases": OFFER, "accounts": "account,balance; bank,60"}, "cash", "credit limit by 140"),
        ({"routes": ROUTE, "pins": PINS}, "firm", "release the firm line (production, line) in February"),
    ],
)
def test_each_cure_is_enough(tables, kind, cure):
    case = make_case(2, **{"demand": DEMAND, "policies": LOST} | tables)
    (cause,) = explain(plan := solve(case)).causes
    assert cause.kind == kind and cure in cause.cure and cause.cost == plan.costs["shortage"]
    assert not cured(case, plan, cause).rows(Shortage)


def test_an_open_order_that_is_needed_when_it_comes_is_not_the_cause():
    arrivals = "arrival,item,site,date,quantity; V,A,plant,2027-03-03,100"
    plan = solve(make_case(3, demand=DEMAND + "; A,plant,2027-03-01,100", policies=LOST, arrivals=arrivals))
    assert [cause.kind for cause in plan.root_causes] == ["supply"]


def test_safety_stock_that_holds_back_a_product_has_the_component_as_its_cause():
    policies = "item,site,backlog_cost,safety_stock; cart,shop,30,; B-1,plant,,100"
    plan = solve(case := carts(policies=policies, stock="item,site,quantity; B-1,plant,100"))
    assert [cause.limit for cause in plan.root_causes] == ["Osaka"]
    assert not cured(case, plan, plan.root_causes[0]).rows(Shortage)


def test_causes_are_ranked_by_money_after_mandatory_demand():
    demand = "item,site,period,quantity;" + ";".join(f"{item},plant,2027-01-01,10" for item in "ABCD")
    plan = solve(make_case(demand=demand, policies="item,shortage_cost,price; A,1,; B,2,9; C,,; D,5,"))
    assert [(cause.item, cause.cost) for cause in plan.root_causes] == [
        ("C", 0),
        ("B", 110),
        ("D", 50),
        ("A", 10),
    ]
    assert [reason.cause for reason in plan.reasons] == [3, 1, 0, 2]


def test_a_plan_from_before_root_causes_is_explained_by_its_reasons():
    fields = solve(carts()).model_dump(exclude={"root_causes": True, "reasons": {"__all__": {"cause"}}})
    (cause,) = explain(Plan.model_validate(fields)).causes
    assert cause.text.startswith("There is not enough supply in time. shop leaves 10 of cart waiting in Feb")


def test_such_a_plan_does_not_call_its_shortages_new():
    plan = solve(carts(demand="item,site,period,quantity; cart,shop,2027-01-10,10"))
    fields = plan.model_dump(exclude={"root_causes": True, "reasons": {"__all__": {"cause"}}})
    assert explain(Plan.model_validate(fields)).causes[0].text.endswith("There is one more such shortage.")


@pytest.mark.parametrize("seed", range(4))
def test_the_causes_of_a_random_case_add_up_and_their_cures_fit_it(seed):
    plan = solve(case := random_case(seed))
    paid = sum(plan.costs.get(name, 0) for name in ("shortage", "backlog", "safety"))
    assert sum(cause.cost for cause in plan.root_causes) >= paid - 0.1
    for cause in plan.root_causes:
        assert (Scenario(name="cure", events=cause.events).applied(case, plan.first_period) != case) == bool(
            cause.events
        )
