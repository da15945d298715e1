"""Discharge, laytime and intake."""

import pytest

from horizon import apply_event, audit, close_period, current_state, solve
from tests.horizon.alerts import violations
from tests.support.cases import make_case, roll, table

DISCHARGES = ("discharges", "period", "quantity", "aboard")
CALLS = ("port_calls", "period", "ship", "days", "demurrage", "despatch")


def port_case(ships, terms="100,5,40,20", periods=2, **tables):
    """A port that discharges 100 a day, with 5 days of laytime."""
    return make_case(
        periods,
        arrivals=f"arrival,item,site,date,quantity,laytime; {ships}",
        ports=f"site,discharge_rate,laytime,demurrage,despatch; port,{terms}",
        **tables,
    )


def test_a_quick_ship_earns_despatch():
    plan = solve(port_case("V1,wheat,port,2027-01-10,200,; V1,corn,port,2027-01-10,100,"))
    assert (table(plan, *CALLS), plan.costs) == ([(1, "V1", 3, 0, 40)], {"despatch": -2 * 20})


def test_a_slow_ship_pays_demurrage():
    assert solve(port_case("V1,wheat,port,2027-01-10,850,")).costs == {"demurrage": 3.5 * 40}


def test_a_ship_may_have_its_own_terms():
    assert solve(port_case("V1,wheat,port,2027-01-10,850,8")).costs == {"demurrage": 0.5 * 40}


def test_a_ship_waits_for_the_one_before_it_and_the_wait_counts():
    plan = solve(port_case("V2,wheat,port,2027-01-10,500,; V1,corn,port,2027-01-12,400,"))
    assert table(plan, *CALLS) == [(1, "V2", 5, 0, 0), (1, "V1", 3 + 4, 80, 0)]


def test_a_ship_late_in_a_period_keeps_cargo_aboard_into_the_next():
    plan = solve(port_case("V1,wheat,port,2027-01-29,900,"))
    assert table(plan, *DISCHARGES) == [(1, 300, 600), (2, 600, 0)]
    assert table(plan, *CALLS) == [(1, "V1", 3, 0, 0), (2, "V1", 6, 4 * 40, 0)]


def test_cargo_and_laytime_roll_over_a_period_boundary():
    history, plan = roll(port_case("V1,wheat,port,2027-01-29,900,"), 1)
    assert (history[0].costs, plan.costs) == ({}, {"demurrage": 160})
    assert table(plan, "stock", "period", "quantity") == [(2, 900), (3, 900)]


def test_a_ship_with_no_room_ashore_waits_on_demurrage():
    case = port_case(
        "V1,wheat,port,2027-01-22,300,",
        policies="max_stock; 100",
        demand="item,site,period,quantity; wheat,port,2027-02-01,200",
    )
    plan = solve(case)
    assert table(plan, *DISCHARGES) == [(1, 100, 200), (2, 200, 0)]
    assert (plan.status, plan.costs) == ("optimal", {"demurrage": (10 + 2 - 5) * 40})


def test_a_closed_port_discharges_nothing():
    closed = {"table": "ports", "rows": [{"site": "port", "period": "2027-01-01", "discharge_rate": 0}]}
    plan = solve(apply_event(port_case("V1,wheat,port,2027-01-22,300,"), "table.updated", closed))
    assert (table(plan, *DISCHARGES), plan.net_cost) == ([(1, 0, 300), (2, 300, 0)], (10 + 3 - 5) * 40)


def test_the_day_of_an_eta_matters_only_at_a_port():
    news = ("arrival.updated", {"arrival": "V1", "date": "2027-01-30"})
    for site, same in (("port", False), ("shed", True)):
        case = port_case(f"V1,wheat,{site},2027-01-10,300,")
        assert (solve(apply_event(case, *news)).fingerprint == solve(case).fingerprint) is same


def charter(cargo, terms="100,5,40,20", cost=10):
    return make_case(
        2,
        purchases="supplier,item,site,price,lead_periods; sea,wheat,port,1,1",
        orders=f"supplier,site,order_cost; sea,port,{cost}",
        ports=f"site,discharge_rate,laytime,demurrage,despatch; port,{terms}",
        demand=f"item,site,period,quantity; wheat,port,2027-02-01,{cargo}",
    )


@pytest.mark.parametrize(("cargo", "money"), [(800, {"demurrage": 120}), (400, {"despatch": -20})])
def test_an_ordered_ship_has_laytime_too_before_and_after_a_roll(cargo, money):
    assert solve(charter(cargo)).costs == {"purchases": cargo, "ordering": 10} | money
    (closed, following), _ = roll(charter(cargo, cost=500), 2)
    assert (closed.costs, following.costs) == ({"purchases": cargo, "ordering": 500}, money)


def test_the_berth_limits_what_an_ordered_ship_can_supply():
    assert violations(solve(charter(3000))) == [("demand", 2, 3000 - 28 * 100)]


def test_no_empty_ship_earns_despatch():
    plan = solve(case := charter(0))
    audit(case, plan)
    assert all(quantity >= 1 for (quantity,) in table(plan, "orders", "quantity"))


def test_a_period_closes_on_the_discharge_that_was_reported():
    case = port_case("V1,wheat,port,2027-01-29,900,")
    plan, row = solve(case), {"site": "port", "ship": "V1", "item": "wheat", "quantity": 100}
    case = apply_event(case, "actuals.reported", {"table": "discharges", "rows": [row]})
    closed = close_period(case, [], plan)
    assert table(closed, *DISCHARGES) == [(1, 100, 800)]
    assert solve(case, closed.closing).net_cost == (3 + 8 - 5) * 40


def test_late_news_of_an_eta_changes_what_was_landed():
    case = port_case("V1,wheat,port,2027-01-10,900,")
    history, plan = roll(case, 1)
    case = apply_event(case, "arrival.updated", {"arrival": "V1", "date": "2027-01-30"}, plan.first_period)
    plan = solve(case, current_state(case, history))
    assert table(plan, "corrections", "quantity", "incoming") == [(-700, 700)]
    assert table(plan, *DISCHARGES) == [(2, 700, 0)]


@pytest.mark.parametrize("limit", ["max_quantity; mill,56", "daily_quantity; mill,2"])
def test_intake_makes_a_site_receive_early_and_leaves_production_alone(limit):
    case = make_case(
        2,
        stock="item,site,quantity; wheat,port,99",
        lanes="origin,destination; port,mill",
        purchases="supplier,item,site,price; farm,corn,mill,1",
        routes="route,item,site; dig,sand,mill",
        demand="""item,site,period,quantity
            wheat,mill,2027-02-01,50; corn,mill,2027-02-01,30; sand,mill,2027-02-01,999""",
        policies="site,holding_cost; mill,1",
        intake=f"site,{limit}",
    )
    assert solve(case).costs == {"purchases": 30, "holding": 80 - 56}


def test_a_delivery_beyond_the_intake_is_announced():
    ship = "arrival,item,site,date,quantity; V1,wheat,mill,2027-01-05,130"
    assert violations(solve(make_case(arrivals=ship, intake="site,max_quantity; mill,100"))) == [
        ("intake", 1, 30)
    ]
