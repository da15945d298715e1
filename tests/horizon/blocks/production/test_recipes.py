"""Bills by route and date, yields, by-products and markets."""

import pytest

from horizon import InputError, apply_event, close_period, current_state, solve
from horizon.rolling.replay import opening_state
from horizon.studies.rule import by_rule
from tests.support.cases import make_case, roll, table

PRESS = {
    "routes": "route,item,site,setup_cost; press,oil,plant,10",
    "inputs": "item,component,quantity; oil,seed,5",
    "outputs": "route,item,quantity; press,meal,3",
    "purchases": "supplier,item,site,price,order_cost; farm,seed,plant,2,10",
}
OIL = "item,site,period,quantity; oil,plant,2027-02-01,10"


def press(periods=1, **tables):
    return make_case(periods, **PRESS | tables)


def made(case):
    return sum(quantity for (quantity,) in table(solve(case), "production", "quantity"))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"routes": "route,item,site,yield; press,oil,plant,0"}, "a yield must be above 0"),
        ({"routes": "route,item,site,yield; press,oil,plant,95"}, "at most 1"),
        ({"inputs": "item,route,component,quantity; meal,press,seed,1"}, "press makes oil, not meal"),
        (
            {"inputs": "item,component,quantity,start,end; oil,seed,1,2027-02-01,2027-01-01"},
            "before the start",
        ),
        ({"outputs": "route,item,quantity; press,oil,1"}, "cannot be its by-product"),
        ({"outputs": "route,item,quantity; press,seed,6"}, "without end"),
        ({"outputs": "route,item,quantity; press,seed,5"}, "without end"),
    ],
)
def test_a_mistake_is_refused(tables, message):
    with pytest.raises(InputError, match=message):
        press(**tables)


@pytest.mark.parametrize(
    ("rows", "bill"),
    [
        ([{"quantity": 6}], [(6, None, None)]),
        ([{"quantity": 5, "end": "2027-01-31"}], [(5, None, 1)]),
        (
            [{"quantity": 5, "end": "2027-01-31"}, {"quantity": 4, "start": "2027-02-01"}],
            [(5, None, 1), (4, 2, None)],
        ),
        ([{"quantity": 1, "start": "2027-02-01"}], [(5, None, None), (1, 2, None)]),
    ],
)
def test_an_event_changes_a_bill_by_its_dates(rows, bill):
    data = {"table": "inputs", "rows": [{"item": "oil", "component": "seed"} | row for row in rows]}
    rows = apply_event(press(), "table.updated", data).tables["inputs"]
    assert [(r.quantity, r.start and r.start.month, r.end and r.end.month) for r in rows] == bill


def test_rows_whose_dates_overlap_add_up_with_a_warning():
    plan = solve(
        press(2, demand=OIL, inputs="item,component,quantity,start; oil,seed,5,; oil,seed,1,2027-01-01")
    )
    assert plan.costs["purchases"] == 120 and "add up to 6" in plan.warnings[0]


def test_a_late_report_draws_every_repeated_row_of_a_new_route():
    case = press(2, stock="item,site,quantity; seed,plant,100")
    (closed,), plan = roll(case, 1)
    own = {"item": "oil", "route": "hand", "component": "seed", "quantity": 2}
    for name, rows in (
        ("routes", [{"route": "hand", "item": "oil", "site": "plant"}]),
        ("inputs", [own, own]),
        ("actual_production", [{"route": "hand", "period": "2027-01-01", "quantity": 10}]),
    ):
        case = apply_event(case, "table.updated", {"table": name, "rows": rows}, plan.first_period)
    assert {r.item: r.quantity for r in current_state(case, [closed]).tables["stock"]} == {
        "oil": 10,
        "seed": 60,
    }


def test_a_route_runs_for_its_by_product_alone():
    assert made(press(demand="item,site,period,quantity; meal,plant,2027-01-01,3000")) == 1000


def test_a_route_runs_where_only_both_its_products_together_pay():
    markets = "market,item,site,price,max_quantity; m,oil,plant,7,5000; m,meal,plant,2,"
    assert made(press(markets=markets)) == 5000


def test_a_by_product_is_made_into_something_only_to_be_rid_of_it():
    tables = {
        "routes": PRESS["routes"] + "; burn,ash,plant,1",
        "inputs": PRESS["inputs"] + "; ash,meal,0.1",
        "policies": "item,max_stock; meal,0",
    }
    assert made(press(2, demand=OIL, **tables)) == 10 + 300


def test_scrap_goes_back_into_the_process():
    plan = solve(press(2, demand=OIL, outputs="route,item,quantity; press,seed,1"))
    assert table(plan, "purchases", "quantity") == [(40,)]


def test_a_by_product_comes_with_the_output_and_takes_no_intake():
    tables = {
        "routes": "route,item,site,lead_periods; press,oil,plant,1",
        "intake": "site,period,max_quantity; plant,2027-02-01,0",
    }
    case = press(2, demand=OIL, **tables)
    (closed,), plan = roll(case, 1)
    assert (table(closed, "stock", "item"), table(closed, "by_products", "quantity")) == ([], [(30,)])
    assert (table(plan, "stock", "period", "item", "quantity")[0], plan.status) == (
        (2, "meal", 30),
        "optimal",
    )


def test_a_market_that_nothing_limits_is_refused_by_name():
    with pytest.raises(InputError, match=r"unbounded.*market's price"):
        solve(press(markets="market,item,site,price; m,oil,plant,11"))


def test_a_market_is_served_up_to_a_limit_that_the_bounds_do_not_know():
    tables = {
        "routes": "route,item,site,setup_cost; press,oil,plant,50000",
        "markets": "market,item,site,price; m,oil,plant,11",
        "contracts": "contract,supplier,start,end,max_quantity; c,farm,2027-01-01,2027-01-31,1000000",
    }
    assert made(press(**tables)) == 200_000


def test_a_reported_sale_closes_as_reported():
    case = make_case(
        stock="item,site,quantity; meal,plant,9", markets="market,item,site,price; m,meal,plant,2"
    )
    plan, row = solve(case), {"market": "m", "item": "meal", "site": "plant", "quantity": 4}
    closed = close_period(
        apply_event(case, "actuals.reported", {"table": "market_sales", "rows": [row]}), [], plan
    )
    assert (plan.costs, plan.warnings, closed.costs) == ({"market_sales": -18}, (), {"market_sales": -8})


def test_the_profit_of_a_business_unit_counts_by_products_and_markets():
    routes = "route,item,site,cost,yield,business_unit; press,oil,plant,1,0.5,oils"
    markets = "market,item,site,price,max_quantity; m,oil,plant,30,10; m,meal,plant,1,"
    plan = solve(
        press(routes=routes, markets=markets, purchases="supplier,item,site,price; farm,seed,plant,2")
    )
    assert table(plan, "business_units", "sales", "profit") == [(330, 110)] and plan.net_cost == -110


def test_the_planner_s_rule_sells_what_the_window_does_not_need():
    case = make_case(
        2,
        lanes="origin,destination; plant,shop",
        stock="item,site,quantity; oil,plant,50",
        demand=OIL,
        markets="market,item,site,price,max_quantity; a,oil,plant,1,; b,oil,plant,2,15; c,oil,plant,-1,",
    )
    sales = [line for line in by_rule(case, opening_state(case)) if line.table == "market_sales"]
    assert [(line.market, line.quantity) for line in sales] == [("b", 15), ("a", 25)]
