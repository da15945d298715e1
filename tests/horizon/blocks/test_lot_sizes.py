"""Minimums, maximums and multiples of orders, runs and shipments, and the fixed costs of lanes."""

import random

import pytest

from horizon import InputError, SolveError, apply_event, audit, close_period, solve
from horizon.blocks import big_m
from horizon.blocks.logistics.network import Network
from horizon.rolling.replay import opening_state
from horizon.stochastic.simulation import simulate_period
from horizon.studies.rule import by_rule
from tests.horizon.alerts import told, violations
from tests.horizon.search.plants import as_large, small_plant
from tests.support.cases import make_case, roll, table
from tests.support.random_cases import month, random_case
from tests.support.random_lot_sizes import LOT_SIZES

WAYS = {
    "purchases": ({"supplier": "farm", "item": "rice", "site": "shop"}, {"price": 1}, "purchases"),
    "production": ({"route": "cook"}, {"item": "rice", "site": "shop", "cost": 1}, "routes"),
    "shipments": ({"origin": "port", "destination": "shop", "item": "rice"}, {"cost": 1}, "lanes"),
}
each_way = pytest.mark.parametrize("way", WAYS)


def wants(*quantities, item="rice"):
    return [
        {"item": item, "site": "shop", "period": month(n), "quantity": q} for n, q in enumerate(quantities, 1)
    ]


def supplied(way, limits, *quantities, **tables):
    """A shop that gets rice in one way, at 1 a unit."""
    key, terms, name = WAYS[way]
    tables = {
        "stock": "item,site,quantity; rice,port,900",
        "policies": "site,holding_cost; shop,0.1",
    } | tables
    return make_case(len(quantities), demand=wants(*quantities), **{name: [key | terms | limits]}, **tables)


def lots(plan, way):
    return [quantity for (quantity,) in table(plan, way, "quantity")]


def reported(case, way, quantity):
    row = WAYS[way][0] | {"period": month(1), "quantity": quantity}
    return apply_event(case, "actuals.reported", {"table": way, "rows": [row]})


@each_way
def test_a_lot_is_a_multiple_between_its_limits(way):
    case = supplied(way, {"min_quantity": 50, "max_quantity": 110, "multiple": 20}, 10, 20, 135)
    assert table(solve(case), way, "period", "quantity") == [(1, 80), (3, 100)]


@each_way
def test_whole_items_and_other_units_keep_to_the_multiple(way):
    items = "item,whole,unit; rice,true,kg"
    assert lots(solve(supplied(way, {"multiple": 2500, "unit": "g"}, 6, items=items)), way) == [10]


@each_way
@pytest.mark.parametrize(("needed", "lot"), [(30, 30), (45, 50), (52, 55)])
def test_a_reported_quantity_need_not_be_a_multiple(way, needed, lot):
    case = reported(supplied(way, {"multiple": 25}, needed), way, 30)
    plan = solve(case)
    closed = close_period(case, [], plan)
    assert (lots(plan, way), plan.alerts) == ([lot], ())
    assert lots(closed, way) == [30]
    assert not [text for text in told(closed, "actuals") if "multiple" in text]


@each_way
@pytest.mark.parametrize(
    ("limits", "needed", "lot"),
    [({"multiple": 25}, 45, 55), ({"min_quantity": 50}, 9, 30), ({"max_quantity": 20}, 9, 30)],
)
def test_a_released_order_stands_and_grows_by_whole_lots(way, limits, needed, lot):
    source = {column: cell for column, cell in WAYS[way][0].items() if column != "destination"}
    order = {
        "arrival": "A1",
        "item": "rice",
        "site": "shop",
        "date": month(1, 9),
        "ordered": month(1),
        "quantity": 30,
    }
    plan = solve(supplied(way, limits, needed, arrivals=[order | source]))
    assert (lots(plan, way), plan.alerts) == ([lot], ())


@each_way
def test_a_pin_moves_to_the_nearest_lot_and_says_so(way):
    pin = WAYS[way][0] | {"decision": way, "period": month(1), "quantity": 70}
    plan = solve(supplied(way, {"multiple": 25}, 10, pins=[pin]))
    assert (lots(plan, way), len(told(plan, "firm"))) == ([75], 1)


@each_way
@pytest.mark.parametrize(
    ("limits", "fault"),
    [
        ({"multiple": 25}, "not a multiple"),
        ({"min_quantity": 31}, "minimum"),
        ({"max_quantity": 29}, "limit"),
    ],
)
def test_the_audit_refuses_a_lot_that_breaks_its_terms(way, limits, fault):
    with pytest.raises((InputError, SolveError), match=fault):
        audit(supplied(way, limits, 30), solve(supplied(way, {}, 30)))


@each_way
@pytest.mark.parametrize(
    ("limits", "why"),
    [
        ({"min_quantity": 9, "max_quantity": 8}, "above max"),
        ({"min_quantity": 41, "max_quantity": 59, "multiple": 20}, "is 60"),
    ],
)
def test_limits_that_allow_no_lot_are_refused(way, limits, why):
    with pytest.raises(InputError, match=why):
        supplied(way, limits, 1)


@pytest.mark.parametrize(
    ("way", "reason", "limit"),
    [("purchases", "supply", "farm"), ("production", "batch", "cook"), ("shipments", "lane", "port → shop")],
)
def test_a_shortage_names_the_maximum_or_the_lot_size(way, reason, limit):
    [full] = solve(supplied(way, {"max_quantity": 45, "multiple": 20}, 50)).reasons
    [dear] = solve(supplied(way, {"multiple": 20}, 21, policies="shortage_cost; 5")).reasons
    assert [(each.reason, each.limit) for each in (full, dear)] == [(reason, limit), ("lot_size", limit)]


def test_a_batch_draws_components_for_all_of_it_after_its_yield():
    tables = {
        "inputs": "item,component,quantity; rice,paddy,2",
        "purchases": "supplier,item,site,price,order_cost; farm,paddy,shop,1,1",
    }
    plan = solve(supplied("production", {"min_quantity": 400, "yield": 0.8}, 1, **tables))
    assert (lots(plan, "production"), lots(plan, "purchases")) == ([400], [1000])


def test_an_item_has_terms_of_its_own_and_counts_towards_those_of_all():
    lanes = """origin,destination,item,cost,min_quantity,multiple,fixed_cost
        port,shop,,1,,20,50; port,shop,rice,,31,,7"""
    stock = "item,site,quantity; rice,port,31; beans,port,99"
    plan = solve(make_case(demand=wants(5) + wants(3, item="beans"), lanes=lanes, stock=stock))
    assert (table(plan, "shipments", "item", "quantity"), plan.net_cost) == ([("beans", 9), ("rice", 31)], 97)


def test_an_item_whose_minimum_its_lane_cannot_carry_is_refused():
    with pytest.raises(InputError, match="smallest shipment of rice is 31"):
        make_case(
            lanes="origin,destination,item,min_quantity,max_quantity; port,shop,,,30; port,shop,rice,31,"
        )


def test_a_load_is_filled_with_goods_that_nobody_wants():
    case = make_case(
        demand=wants(5),
        stock="item,site,quantity; rice,port,5",
        purchases="supplier,item,site,price,order_cost; pit,sand,pit,0.1,1",
        lanes="origin,destination,min_quantity; pit,port,; port,shop,500",
    )
    assert table(solve(case), "purchases", "item", "quantity") == [("sand", 495)]


@pytest.mark.parametrize(("there", "sent"), [(15, []), (20, [20, 5])])
def test_a_load_is_not_filled_with_goods_that_it_brings_back(there, sent):
    case = make_case(
        demand=wants(15),
        stock=f"item,site,quantity; rice,port,{there}",
        lanes="origin,destination,cost,multiple; port,shop,0.1,20; shop,port,0.1,",
        policies="site,max_stock; shop,0",
    )
    assert lots(solve(case), "shipments") == sent


@pytest.mark.parametrize(
    ("there", "most", "sent"), [(900, None, 60), (59, None, 40), (900, 50, 40), (39, None, 0)]
)
def test_the_planners_rule_rounds_up_if_it_can_and_otherwise_down(there, most, sent):
    limits = {"item": None, "min_quantity": 30, "multiple": 20, "max_quantity": most}
    case = supplied("shipments", limits, 45, stock=f"item,site,quantity; rice,port,{there}")
    assert (
        sum(line.quantity for line in by_rule(case, opening_state(case)) if line.table == "shipments") == sent
    )


@each_way
def test_a_simulation_cuts_a_lot_to_its_new_maximum(way):
    plan, case = solve(supplied(way, {}, 50)), supplied(way, {"max_quantity": 40}, 50)
    _, books = simulate_period(case, opening_state(case), plan.lines())
    assert [line.quantity for line in books.shown if line.table == way] == [40]


def with_lot_sizes(seed, **calendar):
    features = ("lanes", "buying", "making", "units", ("orders", "contracts", "days")[seed % 3])
    exact = {"stability": {"tolerance": 0}}
    return random_case(seed, 2, features=features, more=LOT_SIZES, calendar=calendar, settings=exact)


@pytest.mark.parametrize("seed", (0, 2, 3))
def test_neither_looser_bounds_nor_the_large_search_nor_rolling_beats_one_solve(seed, monkeypatch):
    case = with_lot_sizes(seed, end="2027-02-28")
    once, (history, _) = solve(case), roll(case, 2)
    assert sum(sum(closed.costs.values()) for closed in history) == pytest.approx(once.net_cost, abs=0.05)
    with monkeypatch.context() as patch:
        as_large(patch)
        large = solve(case.with_settings(solver={"time_limit": 1e-3}))
    assert (
        violations(large) or violations(once) or large.bound - 0.01 <= once.net_cost <= large.net_cost + 0.01
    )
    monkeypatch.setattr(big_m, "_useful", lambda m, _: [5000] * len(m.window.steps))
    monkeypatch.setattr(big_m, "_obtainable", lambda *_: 5000)
    monkeypatch.setattr(Network, "may_pay", lambda *_: True)
    assert solve(case).net_cost == pytest.approx(once.net_cost, abs=0.02)


def test_a_first_plan_drops_the_runs_that_cannot_reach_their_minimum(monkeypatch):
    case, dice = small_plant(1, 3, 5, settings={"solver": {"time_limit": 1e-3}}), random.Random(1)
    rows = [
        {
            "route": row.route,
            "min_quantity": dice.choice((60, 120, 180)),
            "multiple": dice.choice((20, 30, 60)),
        }
        for row in case.tables["routes"]
    ]
    case = apply_event(case, "table.updated", {"table": "routes", "rows": rows})
    near = solve(case.with_settings(solver={"time_limit": 600, "gap": 0.1}))
    as_large(monkeypatch)
    assert near.bound <= solve(case).net_cost <= 1.5 * near.net_cost
