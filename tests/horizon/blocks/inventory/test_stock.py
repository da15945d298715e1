"""Stock, policies, demand and safety stock."""

import pytest

from horizon import solve
from tests.horizon.alerts import violations
from tests.support.cases import make_case, roll, table

STOCK = "item,site,quantity; wheat,mill,100"


def wants(*quantities):
    cells = (f"wheat,mill,2027-{n:02}-15,{quantity}" for n, quantity in enumerate(quantities, 1))
    return ";".join(["item,site,period,quantity", *cells])


def test_closing_stock_is_opening_plus_arrivals_less_demand():
    ships = """arrival,item,site,date,quantity,status
        V1,wheat,mill,2027-02-28,50,; V2,wheat,mill,2027-02-01,999,cancelled
        V0,wheat,mill,2026-12-31,999,; V3,wheat,mill,2027-03-01,999,"""
    plan = solve(make_case(2, stock=STOCK, demand=wants(30, 40), arrivals=ships, policies="holding_cost; 2"))
    assert table(plan, "stock", "period", "quantity") == [(1, 70), (2, 80)]
    assert (plan.status, plan.costs) == ("optimal", {"holding": 2 * 150})


def test_demand_rows_in_one_period_add_up():
    demand = "item,site,period,quantity; wheat,mill,2027-01-01,10; wheat,mill,2027-01-31,15"
    assert solve(make_case(stock=STOCK, demand=demand, policies="price; 3")).costs == {"sales": -75}


def test_policies_are_layered_cell_by_cell():
    stock = "item,site,quantity; a,x,1; a,y,10; b,x,100; b,y,1000; c,x,10000"
    policies = "item,site,holding_cost,closing_value; ,,1,; ,x,2,; a,,3,; c,,3,; a,x,4,; c,x,,1"
    plan = solve(make_case(stock=stock, policies=policies))
    assert plan.costs == {"holding": 4 + 30 + 200 + 1000 + 30000, "closing_value": -10000}


def test_a_dated_row_overrides_only_its_cells_and_its_period_and_zero_is_a_value():
    policies = "period,holding_cost,price; ,1,5; 2027-02-20,0,"
    plan = solve(make_case(3, stock=STOCK, demand=wants(10, 10, 10), policies=policies))
    assert plan.costs == {"holding": 90 + 0 + 70, "sales": -150}


def test_demand_that_cannot_be_served_is_lost_at_its_cost():
    plan = solve(make_case(stock=STOCK, demand=wants(130), policies="shortage_cost; 7"))
    assert table(plan, "shortages", "lost", "backlog") == [(30, 0)]
    assert (plan.status, plan.net_cost) == ("optimal", 210)


def waiting_case(periods, policies="backlog_cost,price; 2,10"):
    ship = "arrival,item,site,date,quantity; V1,wheat,mill,2027-03-01,50"
    return make_case(periods, stock=STOCK, demand=wants(130, 10, 0, 0, 0), arrivals=ship, policies=policies)


def test_backlog_pays_for_each_period_that_it_waits():
    plan = solve(waiting_case(3))
    assert table(plan, "shortages", "period", "backlog") == [(1, 30), (2, 40)]
    assert plan.costs == {"backlog": 2 * 70, "sales": -1400}


def test_backlog_rolls_over_a_period_boundary():
    history, plan = roll(waiting_case(3), 1)
    assert history[0].costs == {"backlog": 60, "sales": -1000}
    assert table(plan, "consumption", "period", "quantity") == [(3, 40)]
    assert plan.costs == {"backlog": 80, "sales": -400}


def test_no_backlog_outlives_the_window():
    plan = solve(waiting_case(2, "backlog_cost,shortage_cost; 2,9"))
    assert sum(lost for (lost,) in table(plan, "shortages", "lost")) == 40
    assert plan.costs == {"shortage": 360}
    assert violations(solve(waiting_case(2))) == [("demand", 2, 40)]


def test_demand_with_no_cost_is_mandatory_and_the_alert_names_the_violation():
    plan = solve(make_case(stock=STOCK, demand=wants(130), items="item,unit; wheat,t"))
    assert plan.status == "relaxed"
    assert [alert.message for alert in plan.alerts] == [
        "2027-01-01: 30 t of wheat demand at mill cannot be met. "
        "It has no shortage cost, so it counts as mandatory"
    ]


def test_a_soft_constraint_is_kept_whatever_it_costs():
    offer = "supplier,item,site,price; dear,wheat,mill,1000000000"
    plan = solve(make_case(stock=STOCK, demand=wants(101), purchases=offer))
    assert (plan.status, plan.net_cost) == ("optimal", 1e9)


def test_stock_over_its_limit_is_sent_away_or_announced():
    tables = {"stock": STOCK, "policies": "site,max_stock; mill,60"}
    assert solve(make_case(lanes="origin,destination,cost; mill,shed,2", **tables)).net_cost == 80
    assert violations(solve(make_case(**tables))) == [("max_stock", 1, 40)]


def test_the_window_ends_with_closing_stock_which_earns_its_value():
    tables = {"stock": STOCK, "policies": "closing_stock,closing_value,holding_cost; 120,3,1"}
    plan = solve(make_case(2, purchases="supplier,item,site,price; farm,wheat,mill,5", **tables))
    assert plan.costs == {"purchases": 100, "holding": 220, "closing_value": -360}
    assert violations(solve(make_case(2, **tables))) == [("closing_stock", 2, 20)]


def test_the_safety_target_is_the_larger_of_stock_and_cover():
    policies = "safety_stock,safety_cover,safety_cost; 85,5,2"
    plan = solve(make_case(2, stock=STOCK, demand=wants(20, 10), policies=policies))
    assert table(plan, "shortages", "period", "below_safety") == [(1, 100 - 80), (2, 85 - 70)]
    assert (plan.status, plan.costs) == ("optimal", {"safety": 70})


def test_safety_stock_is_kept_and_not_consumed():
    offer = "supplier,item,site,price; farm,wheat,mill,1"
    plan = solve(make_case(3, demand=wants(10, 10, 10), purchases=offer, policies="safety_stock; 25"))
    assert (plan.status, plan.net_cost) == ("optimal", 30 + 25)


@pytest.mark.parametrize("column", ["holding_cost", "shortage_cost", "backlog_cost"])
def test_safety_stock_gives_way_to_demand(column):
    plan = solve(make_case(2, stock=STOCK, demand=wants(90, 0), policies=f"safety_stock,{column}; 40,1"))
    assert table(plan, "consumption", "period", "quantity") == [(1, 90)]
    assert (plan.status, violations(plan)) == ("relaxed", [("safety_stock", 1, 30), ("safety_stock", 2, 30)])


def test_safety_stock_is_not_held_back_from_a_customer_elsewhere():
    plan = solve(
        make_case(
            stock=STOCK,
            demand="item,site,period,quantity; wheat,shop,2027-01-01,90",
            lanes="origin,destination,cost; mill,shop,1",
            policies="site,safety_stock,shortage_cost; mill,40,; shop,,5",
        )
    )
    assert (plan.costs, violations(plan)) == ({"freight": 90}, [("safety_stock", 1, 30)])
