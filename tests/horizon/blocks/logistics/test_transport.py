"""Lanes and carriers."""

from horizon import solve
from tests.horizon.alerts import violations
from tests.support.cases import make_case, roll, table

GRAINS = {
    "stock": "item,site,quantity; wheat,port,100; corn,port,100",
    "demand": "item,site,period,quantity; wheat,mill,2027-01-01,35; corn,mill,2027-01-01,5",
}
TWO_FLEETS = "origin,destination,carrier,cost; port,mill,own,1; port,mill,hired,3"


def test_trips_are_whole_for_each_item_and_the_dearer_fleet_takes_the_rest():
    carriers = "carrier,truck_capacity,max_trips; own,10,4; hired,10,"
    plan = solve(make_case(lanes=TWO_FLEETS, carriers=carriers, **GRAINS))
    assert (
        sum(trips for carrier, trips in table(plan, "shipments", "carrier", "trips") if carrier == "own") == 4
    )
    assert sum(trips for (trips,) in table(plan, "shipments", "trips")) == 5
    assert plan.net_cost == 35 * 1 + 5 * 3


def test_a_fleet_can_be_out_for_one_period():
    carriers = "carrier,period,truck_capacity,max_trips; own,,10,9; own,2027-01-01,,0; hired,,10,"
    assert solve(make_case(lanes=TWO_FLEETS, carriers=carriers, **GRAINS)).net_cost == 40 * 3


def test_too_few_trucks_leave_the_least_demand_unmet():
    carriers = "carrier,truck_capacity,max_trips; own,10,3; hired,10,0"
    assert (
        sum(q for *_, q in violations(solve(make_case(lanes=TWO_FLEETS, carriers=carriers, **GRAINS)))) == 10
    )


def test_a_lane_for_an_item_overrides_the_lane_for_any():
    lanes = "origin,destination,item,cost; port,mill,,1; port,mill,corn,4"
    assert solve(make_case(lanes=lanes, **GRAINS)).net_cost == 35 + 5 * 4


def test_a_lane_is_one_way_and_carries_only_its_item():
    lanes = "origin,destination,item; mill,port,; port,mill,corn"
    assert violations(solve(make_case(lanes=lanes, **GRAINS))) == [("demand", 1, 35)]


def test_goods_pass_through_a_site_within_a_period():
    lanes = "origin,destination,cost; port,mill,9; port,hub,1; hub,mill,2"
    assert solve(make_case(lanes=lanes, **GRAINS)).net_cost == 40 * 3


def slow_case(periods):
    return make_case(
        periods,
        stock="item,site,quantity; wheat,port,100",
        demand="item,site,period,quantity; wheat,mill,2027-03-01,30",
        lanes="origin,destination,cost,lead_periods; port,mill,1,2",
        policies="site,holding_cost; port,0.5; mill,9",
    )


def test_a_shipment_arrives_after_its_lead_time_and_never_after_the_window():
    plan = solve(slow_case(3))
    assert table(plan, "shipments", "period", "quantity") == [(1, 30)]
    assert plan.costs == {"freight": 30, "holding": 0.5 * 70 * 3}
    assert table(solve(slow_case(2)), "shipments", "quantity") == []


def test_goods_in_transit_roll_over_period_boundaries():
    history, plan = roll(slow_case(3), 2)
    assert [(row.due.month, row.quantity) for row in history[-1].closing.tables["in_transit"]] == [(3, 30)]
    assert table(plan, "consumption", "period", "quantity") == [(3, 30)]
    assert violations(plan) == []


def test_whole_items_move_in_whole_units():
    case = make_case(
        items="item,whole; drum,true",
        stock="item,site,quantity; drum,port,9",
        demand="item,site,period,quantity; drum,mill,2027-01-01,2.5",
        lanes="origin,destination,cost; port,mill,1",
    )
    assert table(solve(case), "shipments", "quantity") == [(3,)]
