"""What really happened: actuals, late news, and lines that are firm or pinned."""

import itertools

import pytest

from horizon import apply_event, close_period, current_state, solve
from horizon.rolling.closing import history_of
from tests.horizon.alerts import told, violations
from tests.support.cases import make_case, table

WAY = {"item": "wheat", "origin": "port", "destination": "mill"}
WHEAT = {"item": "wheat", "site": "mill"}
SHIPPED = ("shipments", "period", "quantity")


class Mill:
    """A ship of 100 comes in January, and the mill takes 20 a month. Grain is cheaper to keep at the port."""

    def __init__(self, firm=0, unconfirmed="assume", **tables):
        standard = {
            "arrivals": "arrival,item,site,date,quantity; V1,wheat,port,2027-01-10,100",
            "demand": [WHEAT | {"period": f"2027-0{n}-01", "quantity": 20} for n in range(1, 10)],
            "lanes": "origin,destination,cost; port,mill,1",
            "policies": "site,holding_cost,shortage_cost; mill,2,50",
        }
        settings = {"rolling": {"unconfirmed": unconfirmed}}
        self.case, self.history = make_case(3, {"firm": firm}, settings, **standard | tables), []
        self.plan = solve(self.case)

    def replan(self):
        self.plan = solve(self.case, current_state(self.case, self.history), previous=self.plan)
        return self.plan

    def hears(self, event_type, **data):
        self.case = apply_event(self.case, event_type, data, self.plan.first_period)
        return self.replan()

    def reports(self, name, quantity, cells, period=None):
        return self.hears(
            "actuals.reported", table=name, rows=[cells | {"quantity": quantity, "period": period}]
        )

    def pins(self, period, **cells):
        return self.hears(
            "table.updated", table="pins", rows=[WAY | {"decision": "shipments", "period": period} | cells]
        )

    def closes(self):
        self.history.append(close_period(self.case, self.history, self.plan))
        self.replan()
        return self.history[-1]

    @property
    def stock(self):
        return {
            row.site: row.quantity for row in current_state(self.case, self.history).tables.get("stock", ())
        }


def variances(closed):
    return [(v.table, v.basis, v.planned, v.executed) for v in closed.variances]


def test_what_is_done_is_a_floor_and_only_the_rest_is_replanned():
    mill = Mill()
    assert table(mill.reports("shipments", 5, WAY), *SHIPPED) == [(1, 20), (2, 20), (3, 20)]
    assert table(mill.reports("shipments", 45, WAY), *SHIPPED) == [(1, 45), (3, 15)]


def test_a_period_closes_on_actuals_where_reported_and_history_says_which():
    mill = Mill(stock="item,site,quantity; wheat,mill,15")
    mill.reports("shipments", 2, WAY)
    closed = mill.closes()
    assert variances(closed) == [("consumption", "trimmed", 20, 17), ("shipments", "actual", 5, 2)]
    assert (mill.stock, closed.costs) == ({"port": 98}, {"freight": 2, "shortage": 3 * 50})
    assert history_of(mill.history)["periods"][0]["closed_on"] == "actuals"


def test_consumption_above_the_forecast_is_planned_for():
    assert table(Mill().reports("consumption", 32, WHEAT), *SHIPPED)[0] == (1, 32)


def test_consumption_below_the_forecast_is_no_shortage_while_there_is_stock():
    mill = Mill()
    mill.reports("consumption", 12, WHEAT)
    closed = mill.closes()
    assert (mill.stock, closed.tables["shortages"], closed.alerts) == ({"port": 80, "mill": 8}, (), ())


def test_an_order_that_was_not_delivered_stays_owed():
    mill = Mill(policies="site,holding_cost,backlog_cost; mill,2,50")
    mill.reports("consumption", 12, WHEAT)
    assert table(mill.closes(), "shortages", "backlog") == [(8,)]
    assert table(mill.plan, "consumption", "quantity")[0] == (28,)


def test_what_was_made_and_bought_closes_with_its_components_and_its_costs():
    mill = Mill(
        routes="route,item,site,cost; grind,flour,mill,3",
        inputs="item,component,quantity; flour,corn,2",
        purchases="supplier,item,site,price; farm,corn,mill,5",
    )
    mill.reports("production", 4, {"route": "grind"})
    mill.reports("purchases", 11, {"supplier": "farm", "item": "corn", "site": "mill"})
    closed = mill.closes()
    assert table(closed, "stock", "item", "quantity") == [("corn", 3), ("flour", 4), ("wheat", 80)]
    assert (closed.costs["production"], closed.costs["purchases"]) == (12, 55)


def test_a_count_replaces_the_books():
    mill = Mill()
    assert "when this period closes" in told(mill.reports("stock", 71, WHEAT | {"site": "port"}), "count")[0]
    assert (table(mill.closes(), "adjustments", "site", "quantity"), mill.stock) == (
        [("port", -9)],
        {"port": 71},
    )


@pytest.mark.parametrize(
    ("shipped", "counts", "levels"),
    [
        (0, {"A": 25}, {"A": 25, "B": 10}),
        (0, {"A": 20, "C": 10}, {"A": 20, "B": 10, "C": 10}),
        (25, {}, {"A": 40, "B": 25}),
        (25, {"C": 25}, {"A": 30, "B": 10, "C": 25}),
        (25, {"A": 30}, {"A": 30, "B": 35}),
        (25, {"A": 30, "B": 30}, {"A": 30, "B": 30}),
        (0, {"A": 25, None: 45}, {"A": 25, "B": 20}),
    ],
)
def test_counts_by_silo_and_other_actuals_count_each_tonne_once(shipped, counts, levels):
    mill = Mill(
        demand=[],
        silos="silo,site,capacity; A,mill,40; B,mill,40; C,mill,40",
        stock="item,site,silo,quantity; wheat,mill,A,30; wheat,mill,B,10",
    )
    events = [("shipments", WAY | {"quantity": shipped})]
    events += [("stock", WHEAT | {"silo": silo, "quantity": quantity}) for silo, quantity in counts.items()]
    for name, row in events:
        mill.case = apply_event(mill.case, "actuals.reported", {"table": name, "rows": [row]})
    assert dict(table(mill.closes(), "silos", "silo", "quantity")) == levels
    assert mill.stock["mill"] == sum(levels.values())


def test_actuals_that_cannot_be_true_are_flagged_and_planning_goes_on():
    mill = Mill()
    assert (
        "is reported at 130, which cannot be true" in told(mill.reports("shipments", 130, WAY), "actuals")[0]
    )
    assert "port gave out 30 more of wheat than it had" in told(mill.closes(), "actuals")[0]
    assert (mill.stock, mill.plan.status) == ({"mill": 110}, "optimal")


@pytest.mark.parametrize(
    ("period", "words"), [("2026-12-01", "before the start"), ("2027-03-01", "has not begun")]
)
def test_actuals_with_an_impossible_date_are_flagged(period, words):
    assert words in told(Mill().reports("shipments", 5, WAY, period), "actuals")[0]


def test_late_actuals_correct_the_first_open_period_once():
    mill = Mill()
    january = mill.closes().model_dump_json()
    plan = mill.reports("shipments", 26, WAY, "2027-01-01")
    assert table(plan, "corrections", "period", "site", "quantity") == [(2, "mill", 6), (2, "port", -6)]
    assert "corrects wheat at mill: 6 more in stock" in told(plan, "correction")[0]
    assert table(mill.closes(), *SHIPPED) == [(2, 14)]
    assert (mill.stock, told(mill.plan, "correction")) == ({"port": 60}, [])
    assert mill.history[0].model_dump_json() == january


def test_a_late_order_is_on_its_way():
    mill = Mill(purchases="supplier,item,site,price,lead_periods; farm,wheat,mill,99,2")
    mill.closes()
    plan = mill.reports("purchases", 20, WHEAT | {"supplier": "farm"}, "2027-01-01")
    assert table(plan, "corrections", "quantity", "incoming") == [(0, 20)]
    assert table(plan, *SHIPPED) == [(2, 20), (4, 20)]


def test_a_ship_that_had_not_come_after_all_counts_once():
    mill = Mill()
    mill.closes()
    plan = mill.hears("arrival.updated", arrival="V1", date="2027-02-03")
    assert table(plan, "corrections", "site", "quantity", "served") == [("mill", 0, -20), ("port", -80, 0)]
    mill.closes()
    assert (mill.stock, table(mill.plan, "corrections", "served")) == ({"port": 80}, [])


def test_a_correction_can_itself_be_taken_back():
    mill = Mill()
    mill.closes()
    mill.reports("stock", 50, WHEAT | {"site": "port"}, "2027-01-01")
    mill.hears("arrival.updated", arrival="V1", cargo=[{"item": "wheat", "quantity": 90}])
    mill.closes()
    mill.hears("arrival.updated", arrival="V1", cargo=[{"item": "wheat", "quantity": 100}])
    assert mill.stock == {"port": 30}
    mill.hears(
        "table.updated", table="actual_stock", remove=[WHEAT | {"site": "port", "period": "2027-01-01"}]
    )
    assert (mill.stock, table(mill.plan, "corrections", "quantity")) == ({"port": 60}, [(30,)])


def test_news_ends_in_one_state_whether_it_is_timely_late_or_repeated():
    def shipped(mill):
        mill.reports("shipments", 31, WAY, "2027-01-01")

    def short(mill):
        mill.hears("arrival.updated", arrival="V1", cargo=[{"item": "wheat", "quantity": 90}])

    for steps in itertools.permutations([shipped, short, Mill.closes]):
        mill = Mill()
        for step in (*steps, shipped):
            step(mill)
        assert mill.stock == {"port": 59, "mill": 11}


def test_an_unconfirmed_ship_carries_forward_until_it_is_confirmed():
    mill = Mill(unconfirmed="carry")
    assert (table(mill.closes(), "shortages", "lost"), mill.stock) == ([(20,)], {})
    assert "V1 was due in a closed period" in told(mill.plan, "unconfirmed")[0]
    assert table(mill.plan, "stock", "quantity")[0] == (80,)
    assert told(mill.hears("arrival.updated", arrival="V1", status="arrived"), "unconfirmed") == []
    mill.closes()
    assert mill.stock == {"port": 80}


def test_an_unconfirmed_order_carries_forward_and_comes_once():
    offer = "supplier,item,site,period,price; farm,wheat,port,2027-01-01,1"
    mill = Mill(unconfirmed="carry", arrivals=[], purchases=offer)
    assert (mill.closes().costs["purchases"], mill.stock) == (60, {})
    assert "placed with farm in the period of 2027-01-01" in told(mill.plan, "unconfirmed")[0]
    assert table(mill.plan, *SHIPPED) == [(2, 20), (3, 20), (4, 20)]
    plan = mill.reports("purchases", 60, {"supplier": "farm", "item": "wheat", "site": "port"}, "2027-01-01")
    assert (mill.stock, table(plan, *SHIPPED)) == ({"port": 40}, [(2, 20), (3, 20)])


def demand(mill, quantity, *months):
    rows = [WHEAT | {"period": f"2027-0{month}-01", "quantity": quantity} for month in months]
    return table(mill.hears("demand.updated", rows=rows), *SHIPPED)


def test_firm_periods_hold_what_was_published_and_the_fence_rolls():
    mill = Mill(firm=1)
    assert demand(mill, 30, 1, 2) == [(1, 20), (2, 30), (3, 20)]
    mill.closes()
    assert demand(mill, 5, 2) == [(2, 30), (4, 15)]
    assert told(mill.plan, "firm") == []


def test_a_firm_period_gets_no_new_line():
    mill = Mill(firm=1, purchases="supplier,item,site,price; farm,wheat,mill,9")
    demand(mill, 30, 1)
    assert (table(mill.plan, "purchases", "period"), table(mill.plan, "shortages", "lost")) == ([], [(10,)])


def test_a_firm_line_that_became_impossible_moves_as_little_as_it_can():
    mill = Mill(firm=2, stock="item,site,quantity; wheat,port,12")
    plan = mill.hears("arrival.updated", arrival="V1", date="2027-02-10")
    assert (table(plan, *SHIPPED), violations(plan)) == ([(1, 12), (2, 20), (3, 20)], [])
    assert told(plan, "firm") == [
        "2027-01-01: the line of shipments for wheat, port, mill is firm at 20, which cannot hold; "
        "the plan has 12"
    ]


def test_a_line_can_be_pinned_released_and_pinned_again():
    mill = Mill()
    assert table(mill.pins("2027-02-01", quantity=0), *SHIPPED) == [(1, 40), (3, 20)]
    assert table(mill.pins("2027-02-01", released=True), *SHIPPED) == [(1, 20), (2, 20), (3, 20)]
    assert table(mill.pins("2027-02-01", quantity=35, site="mill"), *SHIPPED) == [(1, 20), (2, 35), (3, 5)]


def test_a_released_line_of_a_firm_period_is_free():
    mill = Mill(firm=1)
    mill.pins("2027-01-01", released=True)
    assert demand(mill, 30, 1)[0] == (1, 30)


def test_consumption_and_a_discharge_can_be_pinned():
    mill = Mill(ports="site,discharge_rate,demurrage; port,10,1")
    pins = [
        WHEAT | {"decision": "consumption", "quantity": 15},
        WHEAT | {"decision": "discharges", "site": "port", "ship": "V1", "quantity": 60},
    ]
    plan = mill.hears("table.updated", table="pins", rows=[pin | {"period": "2027-01-01"} for pin in pins])
    assert table(plan, "discharges", "period", "quantity") == [(1, 60), (2, 40)]
    assert table(plan, "shortages", "period", "lost") == [(1, 5)]


def test_what_is_done_beats_a_pin():
    mill = Mill()
    mill.pins("2027-01-01", quantity=20)
    assert table(mill.reports("shipments", 27, WAY), *SHIPPED)[0] == (1, 27)


def test_a_late_ship_moves_the_firm_lines_of_its_own_period_and_not_earlier_ones():
    months = [f"2027-0{month}-01" for month in (1, 2, 3)]
    case = make_case(
        3,
        {"firm": 2},
        arrivals=[
            {"arrival": d, "item": "wheat", "site": "port", "date": d, "quantity": 100} for d in months
        ],
        demand=[WHEAT | {"period": day, "quantity": 100} for day in months],
        lanes="origin,destination,carrier,cost; port,mill,own,1; port,mill,hired,2",
        carriers="carrier,truck_capacity,max_trips; own,10,6; hired,10,",
        policies="site,holding_cost,shortage_cost; port,0.5,; mill,0.75,50",
    )
    late = apply_event(case, "arrival.updated", {"arrival": months[1], "date": months[2]})
    assert table(solve(late, previous=solve(case)), *SHIPPED) == [(1, 40), (1, 60), (3, 40), (3, 60)]
