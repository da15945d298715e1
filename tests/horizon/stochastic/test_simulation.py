import statistics

import pytest

from horizon import apply_event, solve
from horizon.case import Trouble
from horizon.planner import window_of
from horizon.rolling.replay import opening_state
from horizon.stochastic.draws import draw
from horizon.stochastic.simulation import simulate_period
from tests.horizon.studies.shop import demand, shop
from tests.support.cases import make_case


def followed(case, kind, data):
    truth = apply_event(case, kind, data)
    return simulate_period(truth, opening_state(truth), solve(case).lines())[1]


def test_true_demand_is_served_from_stock_as_far_as_it_goes():
    case = shop(
        policies="site,shortage_cost,safety_stock; plant,50,20", stock="item,site,quantity; wheat,plant,20"
    )
    books = followed(case, "demand.updated", demand(1, 130).data)
    assert (books.stock["wheat", "plant"], books.money["shortage"]) == (0, 10 * 50)


def test_a_load_with_no_room_stays_at_its_origin():
    books = followed(shop(silos="silo,site,capacity; S,plant,10"), "demand.updated", demand(1, 70).data)
    assert books.stock == {("wheat", "plant"): 10, ("wheat", "port"): 20}
    assert not books.alerts


def test_trucks_that_are_gone_carry_nothing():
    fewer = {"table": "carriers", "rows": [{"carrier": "own", "max_trips": 4}]}
    books = followed(shop(), "availability.updated", fewer)
    assert (books.money["freight"], books.faults) == (40, [])


@pytest.mark.parametrize(
    ("table", "row"),
    [
        ("resources", {"resource": "mill", "hours": 13}),
        ("purchases", {"supplier": "farm", "item": "B", "site": "plant", "max_quantity": 4}),
    ],
)
def test_hours_and_offers_that_are_gone_make_nothing(table, row):
    case = make_case(
        demand="item,site,period,quantity; A,plant,2027-01-01,10",
        policies="site,shortage_cost; plant,50",
        routes="route,item,site,cost; line,A,plant,1",
        loads="route,resource,hours,setup_hours; line,mill,2,5",
        resources="resource,hours; mill,25",
        inputs="item,component,quantity; A,B,1",
        purchases="supplier,item,site,price; farm,B,plant,2",
    )
    books = followed(case, "availability.updated", {"table": table, "rows": [row]})
    assert (books.money["production"], books.faults) == (4, [])


def test_draws_have_the_stated_distributions():
    trouble = Trouble(delay_chance=0.3, delay_days=(10, 30), demand_error=0.2)
    paths = [draw(window_of(shop(6)), trouble, str(number)) for number in range(300)]
    delays = [event.data["date"][-2:] for path in paths for event in path.events if event.time.month == 1]
    quantities = [event.data["rows"][0]["quantity"] for path in paths for event in path.outcomes.values()]
    assert set(delays) == {"13", "02"}
    assert sum(len(path.events) for path in paths) / 1800 == pytest.approx(0.3, abs=0.03)
    assert statistics.fmean(quantities) == pytest.approx(100, abs=1.5)
    assert statistics.stdev(quantities) == pytest.approx(20, abs=1.5)
