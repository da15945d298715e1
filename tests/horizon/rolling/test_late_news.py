"""Late news, one kind at a time, and what a long roll must not forget."""

import datetime as dt

import pytest

from horizon import InputError, Plan, State, apply_event, close_period, current_state, solve
from horizon.rolling import closing
from tests.horizon.alerts import told
from tests.horizon.rolling.test_actuals import SHIPPED, WAY, WHEAT, Mill
from tests.support.cases import make_case, roll, table

WAITS = "site,holding_cost,backlog_cost; mill,2,3"
JANUARY = "2027-01-01"


def monthly(quantity, months):
    return [WHEAT | {"period": f"2027-0{n + 1}-01", "quantity": quantity} for n in range(months)]


@pytest.mark.parametrize("policies", [WAITS, "site,holding_cost,shortage_cost; mill,2,50"])
@pytest.mark.parametrize("lead", [0, 1])
def test_shipments_that_were_planned_again_for_want_of_a_ship_are_made_once(policies, lead):
    tables = {"policies": policies, "lanes": f"origin,destination,cost,lead_periods; port,mill,1,{lead}"}
    timely, late = (Mill(unconfirmed="carry", **tables) for _ in range(2))
    news = {"arrival": "V1", "status": "arrived", "date": "2027-01-10"}
    timely.hears("arrival.updated", **news)
    for mill in (timely, late) * 3:
        mill.closes()
    late.hears("arrival.updated", **news)
    assert late.stock == timely.stock
    assert table(late.plan, *SHIPPED) == table(timely.plan, *SHIPPED)


def test_goods_that_came_sooner_serve_the_demand_that_was_left_waiting():
    mill = Mill(policies=WAITS, arrivals="arrival,item,site,date,quantity; V1,wheat,mill,2027-02-10,100")
    mill.closes()
    plan = mill.hears("arrival.updated", arrival="V1", status="arrived", date="2027-01-20")
    assert table(plan, "corrections", "quantity", "backlog", "served") == [(80, -20, 20)]


def test_cargo_that_was_kept_aboard_by_choice_stays_there_though_the_ship_came_sooner():
    mill = Mill(ports="site,discharge_rate; port,10", policies="holding_cost,shortage_cost; 2,50")
    mill.closes()
    plan = mill.hears("arrival.updated", arrival="V1", status="arrived", date="2027-01-02")
    assert table(plan, "corrections", "quantity") == []


def test_a_late_order_keeps_its_lead_time_once_its_supplier_is_removed():
    mill, offer = Mill(), WHEAT | {"supplier": "farm"}
    mill.closes()
    mill.hears("table.updated", table="purchases", rows=[offer | {"price": 99, "lead_periods": 3}])
    mill.reports("purchases", 20, offer, JANUARY)
    mill.closes()
    plan = mill.hears("table.updated", table="purchases", remove=[offer])
    assert (table(plan, "corrections", "quantity"), told(plan, "actuals")) == ([], [])
    assert table(current_state(mill.case, mill.history), "open_orders", "due") == [(dt.date(2027, 4, 1),)]


def test_a_route_can_be_removed_once_its_actuals_are_history():
    mill, line = Mill(routes="route,item,site,cost; line,wheat,mill,99"), {"route": "line"}
    mill.reports("production", 5, line)
    with pytest.raises(InputError, match="actual_production"):
        mill.hears("table.updated", table="routes", remove=[line])
    mill.closes()
    mill.hears("table.updated", table="routes", remove=[line])
    assert table(mill.reports("production", 8, line, JANUARY), "corrections", "quantity") == [(3,)]
    with pytest.raises(InputError, match="route"):
        mill.reports("production", 8, line)


def test_an_impossible_late_report_is_flagged_until_a_period_has_closed_on_it():
    mill = Mill()
    mill.closes()
    (alert,) = told(mill.reports("shipments", 500, WAY, JANUARY), "actuals")
    assert alert.startswith("with the late news about the period of 2027-01-01, port")
    assert (told(mill.closes(), "actuals"), told(mill.plan, "actuals")) == ([alert], [])


@pytest.mark.parametrize(
    ("unconfirmed", "due", "day", "came"),
    [
        ("assume", "2027-04-03", None, "2027-02-01"),
        ("assume", "2027-02-20", "2027-02-12", "2027-02-12"),
        ("assume", "2027-01-10", "2027-02-12", "2027-01-10"),
        ("carry", "2027-01-10", "2027-01-31", "2027-01-31"),
    ],
)
def test_a_ship_that_has_arrived_came_no_later_than_the_news(unconfirmed, due, day, came):
    ships = f"arrival,item,site,date,quantity; V1,wheat,port,{due},9"
    case = make_case(settings={"rolling": {"unconfirmed": unconfirmed}}, arrivals=ships)
    news, day = {"arrival": "V1", "status": "arrived"}, day and dt.date.fromisoformat(day)
    (ship,) = apply_event(case, "arrival.updated", news, dt.date(2027, 2, 1), day=day).tables["arrivals"]
    assert str(ship.date) == came


def test_a_firm_line_goes_back_to_what_was_accepted_when_a_report_is_corrected():
    mill = Mill(firm=1, purchases="supplier,item,site,price; farm,wheat,mill,9")
    mill.reports("shipments", 90, WAY)
    mill.reports("purchases", 1000, WHEAT | {"supplier": "farm"})
    mill.plan = Plan.model_validate_json(mill.plan.model_dump_json())
    mill.reports("purchases", 10, WHEAT | {"supplier": "farm"})
    plan = mill.reports("shipments", 5, WAY)
    assert (table(plan, *SHIPPED)[0], table(plan, "purchases", "quantity")) == ((1, 20), [(10,)])


def test_a_firm_line_that_a_late_ship_cut_comes_back_with_the_ship():
    mill = Mill(firm=2)
    assert table(mill.hears("arrival.updated", arrival="V1", date="2027-03-10"), *SHIPPED) == [(3, 20)]
    mill.closes()
    plan = mill.hears("arrival.updated", arrival="V1", date="2027-02-10")
    assert (table(plan, *SHIPPED)[0], told(plan, "firm")) == ((2, 20), [])


@pytest.mark.parametrize(("months", "lead"), [(6, 2), (6, 3), (2, 3)])
def test_backlog_waits_for_goods_that_come_in_the_lookahead(months, lead):
    offer = f"supplier,item,site,price,lead_periods; farm,wheat,mill,1,{lead}"
    case = make_case(2, {"lookahead": 2}, demand=monthly(10, months), purchases=offer, policies=WAITS)
    history, _ = roll(case, months)
    assert sum(line.quantity for closed in history for line in closed.tables["purchases"]) == 10 * months


def frame(**cells):
    terms = {"contract": "frame", "supplier": "farm", "start": JANUARY, "end": "2027-02-28"}
    return Mill(
        arrivals=[],
        purchases="supplier,item,site,price; farm,wheat,mill,1; spot,wheat,mill,20",
        contracts=[terms | {"max_quantity": 50} | cells],
    )


@pytest.mark.parametrize(
    ("start", "taken", "left"), [("2027-03-01", 10, 50), ("2027-02-01", None, 30), (JANUARY, 4, 6)]
)
def test_a_contract_counts_the_orders_within_its_dates(start, taken, left):
    mill = frame(taken=taken)
    mill.closes()
    mill.reports("purchases", 20, WHEAT | {"supplier": "farm"})
    mill.closes()
    dates = {"contract": "frame", "start": start, "end": "2027-06-30"}
    plan = mill.hears("table.updated", table="contracts", rows=[dates])
    assert sum(quantity for (quantity,) in table(plan, "contracts", "quantity")) == left


def test_a_contract_total_with_no_period_still_counts():
    tables = {"contracts": [{"contract": "frame", "quantity": 45}]}
    plan = solve(frame().case, State.model_validate({"period": "2027-02-01", "tables": tables}))
    assert table(plan, "contracts", "quantity", "total") == [(5, 50)]


def test_a_run_of_closes_works_through_each_period_once(monkeypatch):
    mill, closes, execute = Mill(), [], closing.execute
    mill.closes()
    plan = mill.reports("shipments", 26, WAY, JANUARY)
    case = mill.case.replacing({})
    monkeypatch.setattr(closing, "execute", lambda *given: closes.append(given[1].period) or execute(*given))
    for _ in range(3):
        mill.history.append(close_period(case, mill.history, plan))
    assert [day.month for day in closes] == [1, 2, 3, 4]
