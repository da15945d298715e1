"""Routes, bills of materials, resources, crews, and results by business unit."""

import pytest

from horizon import apply_event, diff, solve
from tests.horizon.alerts import violations
from tests.support.cases import make_case, roll, table

USE = ("resources", "period", "resource", "hours", "overtime", "workers")


def shop(*demand, periods=None, **tables):
    """A chair takes two hours at the bench."""
    wants = (f"chair,shop,2027-{n:02}-01,{quantity}" for n, quantity in enumerate(demand, 1))
    standard = {
        "demand": ";".join(["item,site,period,quantity", *wants]),
        "routes": "route,item,site; make,chair,shop",
        "loads": "route,resource,hours; make,bench,2",
        "resources": "resource,hours; bench,100",
        "policies": "item,holding_cost; chair,1",
    }
    return make_case(periods or len(demand), **standard | tables)


def test_components_are_drawn_through_every_level_in_the_same_period():
    case = shop(
        10,
        routes="route,item,site,cost; make,chair,shop,3; turn,leg,shop,1",
        inputs="item,component,quantity; chair,leg,4; leg,wood,0.5",
        purchases="supplier,item,site,price; yard,wood,shop,2",
    )
    assert solve(case).costs == {"production": 30 + 40, "purchases": 20 * 2}


def test_a_route_that_buys_finished_draws_nothing():
    case = shop(
        10,
        routes="route,item,site,cost,uses_inputs; make,chair,shop,1,; buy,chair,shop,9,false",
        inputs="item,component,quantity; chair,wood,2",
        stock="item,site,quantity; wood,shop,8",
    )
    assert table(solve(case), "production", "route", "quantity") == [("buy", 6), ("make", 4)]


def test_a_setup_costs_money_and_hours_in_each_period_that_the_route_runs():
    tables = {"routes": "route,item,site,setup_cost; make,chair,shop,50"}
    assert solve(shop(25, 25, **tables)).costs == {"setup": 50, "holding": 25}
    plan = solve(shop(25, 25, loads="route,resource,hours,setup_hours; make,bench,2,1", **tables))
    assert (plan.costs, table(plan, "resources", "hours")) == ({"setup": 100}, [(51,), (51,)])


def test_the_tightest_of_several_resources_limits_a_route():
    loads = "route,resource,hours; make,bench,2; make,oven,1"
    assert violations(solve(shop(50, loads=loads, resources="resource,hours; bench,100; oven,30"))) == [
        ("demand", 1, 20)
    ]


def test_a_resource_has_no_hours_unless_they_are_given():
    assert violations(solve(shop(5, resources="resource,hour_cost; bench,1"))) == [("demand", 1, 5)]


def test_whole_items_are_made_in_whole_units():
    case = shop(40, items="item,whole; chair,true", loads="route,resource,hours; make,bench,3")
    assert table(solve(case), "production", "quantity") == [(33,)]


OVERTIME = """resource,hours,availability,overtime_hours,overtime_cost,hour_cost,fixed_cost
    bench,100,0.8,25,0.1,3,7"""


def test_availability_cuts_regular_hours_and_overtime_alike():
    plan = solve(shop(44, resources=OVERTIME))
    assert table(plan, *USE) == [(1, "bench", 88, 88 / 0.8 - 100, 0)]
    assert plan.costs == {"hours": 88 * 3, "overtime": 1, "fixed": 7}
    assert violations(solve(shop(51, resources=OVERTIME))) == [("demand", 1, 1)]


def test_overtime_that_was_worked_ahead_rolls_over_as_stock():
    (closed,), plan = roll(shop(40, 56, 0, periods=2, resources=OVERTIME), 1)
    assert table(closed, *USE) == [(1, "bench", 92, 15, 0)]
    assert table(plan, *USE) == [(2, "bench", 100, 25, 0)]


def test_work_moves_when_a_subcontractor_has_no_hours_and_the_diff_shows_it():
    case = shop(
        70,
        routes="route,item,site; make,chair,shop; near,chair,shop; far,chair,shop",
        loads="route,resource,hours; make,bench,2; near,Ana,3; far,Bo,2",
        resources="resource,hours,hour_cost,third_party; bench,100,,; Ana,90,1,true; Bo,90,4,true",
    )
    before = solve(case)
    news = {"table": "resources", "rows": [{"resource": "Ana", "period": "2027-01-01", "hours": 0}]}
    after = solve(apply_event(case, "availability.updated", news), previous=before)
    assert table(after, "resources", "resource", "hours", "third_party") == [
        ("Bo", 40, True),
        ("bench", 100, False),
    ]
    change = diff(before, after)
    moved = {
        c.key["route"]: c.after and c.after["quantity"] for c in change.changes if c.table == "production"
    }
    assert (moved, change.cost_change) == ({"near": None, "far": 20}, 160 - 60)


def crewed(*demand, periods=None, closing=""):
    crews = f"""resource,workers,hours,overtime_hours,wage,hire_cost,fire_cost,closing_workers
        bench,2,40,5,100,30,60,{closing}"""
    resources = "resource,overtime_cost; bench,4"
    return shop(*demand, periods=periods, crews=crews, resources=resources, policies="holding_cost; 99")


def test_whole_workers_are_hired_and_let_go():
    plan = solve(crewed(44, 70, 20))
    assert table(plan, *USE) == [(1, "bench", 88, 8, 2), (2, "bench", 140, 0, 4), (3, "bench", 40, 0, 1)]
    assert plan.costs == {"wages": 700, "hiring": 2 * 30, "firing": 3 * 60, "overtime": 8 * 4}


def test_the_window_ends_with_the_closing_workers():
    assert solve(crewed(0, closing=3)).costs == {"wages": 300, "hiring": 30}


def test_a_crew_rolls_over_a_period_boundary():
    history, plan = roll(crewed(80, 80, 20, periods=2), 1)
    assert history[0].costs == {"wages": 400, "hiring": 60}
    assert plan.costs == {"wages": 500, "firing": 180}


def test_results_are_summed_up_for_each_unit_and_mode():
    case = shop(
        60,
        routes="""route,item,site,cost,uses_inputs,business_unit,mode
            make,chair,shop,3,,assembly,regular; buy,chair,shop,30,false,assembly,bought
            turn,leg,shop,1,,turning,regular""",
        inputs="item,component,quantity; chair,leg,4; leg,wood,0.5",
        purchases="supplier,item,site,price; yard,wood,shop,2",
        resources="resource,hours,hour_cost,fixed_cost; bench,100,1,25",
        policies="item,price; chair,40; leg,5",
    )
    plan = solve(case)
    assert table(plan, "modes", "business_unit", "mode", "output", "hours", "load", "profit") == [
        ("assembly", "bought", 10, 0, 0, 10 * (40 - 30)),
        ("assembly", "regular", 50, 100, 1, 50 * (40 - 3 - 2 - 20)),
        ("turning", "regular", 200, 0, 0, 200 * (5 - 1 - 1)),
    ]
    units = table(plan, "business_units", "sales", "transfers", "inputs", "cost", "profit")
    assert units == [(2400, 0, 1000, 300 + 150 + 100 + 25, 825), (0, 1000, 200, 200, 600)]
    assert plan.net_cost == pytest.approx(-(825 + 600))
