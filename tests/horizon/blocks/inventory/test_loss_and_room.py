"""Storage loss, and the room that a site's items share."""

import pytest

from horizon import apply_event, solve
from horizon.rolling.replay import opening_state
from horizon.stochastic.simulation import simulate_period
from tests.support.cases import make_case, roll, table

EARLY = "supplier,item,site,period,price; farm,wheat,mill,2027-01-01,1"
LATER = "item,site,period,quantity; wheat,mill,2027-02-01,50"


def test_one_order_covers_the_loss_of_a_product_and_of_its_component():
    case = make_case(
        3,
        purchases="supplier,item,site,period,price,order_cost; farm,wheat,mill,2027-01-01,1,5",
        routes="route,item,site,period,setup_cost; grind,flour,mill,2027-02-01,5",
        inputs="item,component,quantity; flour,wheat,2",
        demand="item,site,period,quantity; flour,mill,2027-03-01,10",
        policies="loss; 0.5",
    )
    plan = solve(case)
    assert (plan.net_cost, table(plan, "losses", "period", "quantity")) == (90, [(2, 40), (3, 10)])


def test_a_loss_of_everything_leaves_nothing_to_carry():
    plan = solve(make_case(2, purchases=EARLY, demand=LATER, policies="loss,shortage_cost; 1,3"))
    assert plan.costs == {"shortage": 150}


def test_a_closed_period_s_loss_comes_out_of_the_silos_in_the_next():
    case = make_case(
        2,
        stock="item,site,silo,quantity; wheat,mill,A,100",
        silos="silo,site,capacity; A,mill,100",
        policies="period,loss; 2027-01-01,0.1",
    )
    history, plan = roll(case, 1)
    assert table(history[0], "stock", "quantity") == [(100,)]
    assert table(plan, "silos", "period", "quantity") == [(2, 90), (3, 90)]


def test_a_full_store_is_named_by_the_shortage_and_priced_as_a_bottleneck():
    tables = {"items": "item,volume; wheat,2", "stores": "site,capacity; mill,60"}
    plan = solve(make_case(2, purchases=EARLY, demand=LATER, policies="shortage_cost; 9", **tables))
    assert plan.net_cost == 30 + 20 * 9
    assert [(each.reason, each.limit) for each in plan.reasons] == [("room", "mill")]
    assert [(each.kind, each.name, each.value) for each in plan.bottlenecks] == [("store", "mill", 4)]


def test_room_is_rented_in_the_period_in_which_an_event_takes_it_away():
    case = make_case(2, purchases=EARLY, demand=LATER, stores="site,capacity,overflow_cost; mill,60,2")
    row = {"site": "mill", "period": "2027-01-01", "capacity": 45}
    plan = solve(apply_event(case, "table.updated", {"table": "stores", "rows": [row]}))
    assert plan.costs["overflow"] == 10
    assert table(plan, "stores", "volume", "capacity", "overflow") == [(50, 45, 5), (0, 60, 0)]


@pytest.mark.parametrize(("volume", "sent"), [(0, 0), (1, 30), (2, 40)])
def test_stock_that_does_not_fit_is_sent_away(volume, sent):
    case = make_case(
        items=f"item,volume; wheat,{volume}",
        stock="item,site,quantity; wheat,mill,50",
        stores="site,capacity; mill,20",
        lanes="origin,destination,cost; mill,yard,1",
    )
    assert solve(case).net_cost == sent


def test_in_a_simulation_a_load_that_does_not_fit_the_store_stays_at_its_origin():
    tables = {
        "items": "item,volume; wheat,2",
        "stock": "item,site,quantity; wheat,port,50",
        "lanes": "origin,destination; port,mill",
        "policies": "site,holding_cost; port,1",
    }
    plan, smaller = solve(make_case(**tables)), make_case(stores="site,capacity; mill,60", **tables)
    _, books = simulate_period(smaller, opening_state(smaller), plan.lines())
    assert books.stock == {("wheat", "mill"): 30, ("wheat", "port"): 20}
