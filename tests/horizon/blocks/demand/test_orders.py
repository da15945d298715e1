"""Sales orders beside a forecast: what counts, what is said of it, and what a close does with it."""

import pytest

from horizon import InputError, State, apply_event, audit, close_period, current_state, diff, solve
from horizon.inputs.alerts import warnings
from tests.horizon.blocks.demand.shop import AT, WEEKS, at_shop, sent, shop
from tests.support.cases import roll, table
from tests.support.random_cases import SALES, random_case

ORDER = "order,customer,period,quantity; S-1,Acme,2027-01-10,50"


def served(plan):
    return table(plan, "consumption", "period", "quantity")


def given(plan):
    return table(plan, "deliveries", "period", "order", "quantity", "late", "lost")


def replanned(case, history):
    state = current_state(case, history)
    audit(case, plan := solve(case, state), state)
    return plan


def kinds(plan):
    return {alert.kind for alert in plan.alerts} - {"data_runs_out"}


@pytest.mark.parametrize(
    ("order", "total"),
    [
        ("30,,", 100),
        ("130,,", 130),
        ("30,closed,", 70),
        ("30,closed,20", 80),
        ("30,cancelled,", 100),
        ("30,cancelled,10", 90),
        ("30,open,45", 55),
        ("130,open,110", 20),
    ],
)
def test_an_order_consumes_the_forecast_with_what_it_took_and_still_wants(order, total):
    demand = f"kind,period,quantity,status,delivered; forecast,2027-01-01,100; order,2027-01-20,{order}"
    assert served(solve(shop(demand, 500))) == [(1, total)]


@pytest.mark.parametrize(
    ("row", "weeks"),
    [
        ("2027-03-04,2027-03-09,40,", [20, 20]),
        ("2027-03-04,2027-03-09,40,25", [15]),
        ("2027-03-06,2027-03-07,40,", [40]),
        ("2027-03,,230,", [50, 50, 50]),
        ("2027-Q1,,640,", [50, 50, 50]),
    ],
)
def test_a_row_is_spread_over_working_days(row, weeks):
    calendar = WEEKS | {"workdays": ["mon", "tue", "wed", "thu", "fri"]}
    case = shop(f"period,until,quantity,delivered; {row}", 999, calendar=calendar)
    assert [quantity for _, quantity in served(solve(case))] == pytest.approx(weeks)


@pytest.mark.parametrize(
    ("demand", "problem"),
    [
        ("period,until,quantity; 2027-02-01,2027-01-01,1", "until: until .* is before period"),
        ("period,quantity,delivered; 2027-01-01,5,-1", "delivered: only a return"),
        ("period,quantity,priority; 2027-01-01,5,0", "priority: should be greater"),
        ("period,quantity; 2027-13,5", "period: not a valid date"),
        (
            "period,quantity,priority;" + ";".join(f"2027-01-01,5,{n + 1}" for n in range(101)),
            "more than 100",
        ),
    ],
)
def test_a_bad_row_is_refused(demand, problem):
    with pytest.raises(InputError, match=problem):
        shop(demand)


def test_what_is_left_out_or_read_otherwise_is_told_by_unit():
    demand = """item,period,until,quantity,kind,status
        a,2026-12-22,2027-01-10,200; b,2026-11-01,,7,forecast; a,2026-11-01,,9,,closed; a,2026-11-01,,5,order
        b,2027-02-01,,-3"""
    case = shop(demand, -4, items="item,unit; a,t; b,kg")
    assert warnings(case) == (
        "2 rows of demand lie before the start, 2027-01-01, and are not open orders, so 7 kg and 100 t are "
        "left out (a and b)",
        "one negative row of demand is read as a return into stock, of 3 kg (b)",
        "one row of negative stock is read as demand of the first period, of 4 t (a)",
    )
    assert "no demand" in warnings(shop("period,quantity,status; 2027-01-01,5,cancelled"))[0]


def test_negative_stock_is_demand_once_and_a_return_can_be_shipped():
    demand = "site,period,quantity,kind; x,2027-01-01,10,forecast; y,2027-01-01,-30"
    history, plan = roll(shop(demand, -5, lanes="origin,destination,cost; y,x,1"), 1)
    assert (served(history[0]), served(plan)) == ([(1, 15)], [])


def test_an_order_that_closed_as_served_is_not_planned_again_however_it_is_reported():
    case = shop(ORDER, 200)
    history, plan = roll(case, 2)
    assert (given(history[0]), served(plan), kinds(plan)) == ([(1, "S-1", 50, 0, 0)], [], set())
    for news in ({"delivered": 20}, {"delivered": 50}, {"status": "closed"}):
        assert served(replanned(sent(case, {"order": "S-1"} | news), history)) == []
    assert served(replanned(sent(case, {"order": "S-1", "quantity": 60}), history)) == [(3, 10)]


@pytest.mark.parametrize(
    ("news", "deliveries", "alerts"),
    [
        ({"priority": 1}, [(2, "S-1", 30, 30, 0)], {"past_due"}),
        ({"delivered": 20}, [(2, "S-1", 30, 30, 0)], {"past_due"}),
        ({"delivered": 45}, [(2, "S-1", 5, 5, 0)], {"past_due"}),
        ({"quantity": 35}, [(2, "S-1", 15, 15, 0)], {"past_due"}),
        ({"status": "cancelled"}, [], set()),
        ({"period": "2027-03-05"}, [(3, "S-1", 30, 0, 0)], {"order_moved"}),
    ],
)
def test_a_waiting_order_follows_the_news(news, deliveries, alerts):
    case = shop(ORDER, 20, ships="2027-02-02,100")
    history, before = roll(case, 1)
    case = sent(case, {"order": "S-1"} | news)
    plan = solve(case, current_state(case, history), previous=before)
    assert (given(plan), kinds(plan)) == (deliveries, alerts)
    assert served(plan) == [(period, quantity) for period, _, quantity, *_ in deliveries]
    history.append(close_period(case, history, plan))
    assert given(replanned(case, history)) == [row for row in deliveries if row[0] == 3]


def test_an_order_that_may_not_wait_is_lost_until_it_gets_a_new_date():
    case = shop(ORDER, 20, policies="shortage_cost; 9", ships="2027-02-02,100")
    history, plan = roll(case, 1)
    assert (given(history[0]), given(plan)) == ([(1, "S-1", 20, 0, 30)], [])
    moved = sent(case, {"order": "S-1", "period": "2027-02-20"})
    assert given(replanned(moved, history)) == [(2, "S-1", 30, 0, 0)]


def test_dropping_the_served_line_of_an_order_leaves_its_next_line_whole():
    case = shop(f"{ORDER}; S-1,Acme,2027-03-10,50", 200)
    history, _ = roll(case, 1)
    case = apply_event(
        case, "table.updated", {"table": "demand", "remove": at_shop("order,period; S-1,2027-01-10")}
    )
    assert given(replanned(case, history)) == [(3, "S-1", 50, 0, 0)]


def test_an_order_that_is_entered_late_is_past_due_on_top_of_the_forecast():
    case = shop("kind,period,quantity; forecast,2027-01-01,10; forecast,2027-02-01,10", 200)
    history, _ = roll(case, 1)
    plan = replanned(sent(case, *at_shop(ORDER)), history)
    assert (served(plan), kinds(plan)) == ([(2, 60)], {"past_due"})


def test_at_a_close_orders_and_plain_rows_wait_and_forecast_lapses():
    demand = "kind,order,period,quantity; forecast,,2027-01-01,100; ,S-1,2027-01-09,40; ,,2027-01-01,7"
    history, plan = roll(shop(demand, 25, ships="2027-02-02,500"), 1)
    assert table(history[0], "shortages", "lost", "backlog") == [(0, 22)]
    assert (served(plan), given(plan)) == ([(2, 22)], [(2, "S-1", 15, 15, 0)])


def test_reported_consumption_goes_first_to_what_the_orders_show_as_delivered():
    case = shop(f"{ORDER}; S-2,,2027-01-05,40", 200)
    case = sent(case, {"order": "S-1", "status": "closed"})
    case = apply_event(case, "actuals.reported", {"table": "consumption", "rows": [AT | {"quantity": 50}]})
    assert served(solve(case)) == [(1, 90)]
    history, plan = roll(case, 1)
    assert (given(history[0]), given(plan)) == ([], [(2, "S-2", 40, 40, 0)])


def test_a_late_ship_puts_a_served_order_back():
    case = shop(ORDER, ships="2027-01-02,50")
    history, _ = roll(case, 1)
    late = apply_event(case, "arrival.updated", {"arrival": "2027-01-02", "date": "2027-03-02"})
    assert given(replanned(late, history)) == [(3, "S-1", 50, 50, 0)]


def test_a_backlog_stored_with_no_detail_is_served_after_orders():
    state = State(
        period="2027-02-01", tables={"backlog": [AT | {"quantity": 30}], "stock": [AT | {"quantity": 60}]}
    )
    plan = solve(shop("order,period,quantity; S-1,2027-02-10,50", ships="2027-03-01,20"), state)
    assert (served(plan), given(plan)) == ([(2, 60), (3, 20)], [(2, "S-1", 50, 0, 0)])


def test_the_summary_names_the_orders_that_become_late_in_both_languages():
    more = "".join(f"; S-{n},Shop {n},2027-01-2{n},1" for n in range(2, 6))
    case = shop(ORDER + more, ships="2027-01-02,54")
    late = apply_event(case, "arrival.updated", {"arrival": "2027-01-02", "date": "2027-02-02"})
    old, new = solve(case), solve(late)
    english, spanish = (diff(old, new, language=language).summary for language in ("en", "es"))
    assert "Order S-1 (Acme) is late: 50 of a, due on 10 January, will be complete in February." in english
    assert english.endswith("2 more orders are late or short, for Shop 4 and Shop 5.")
    assert (
        "El pedido S-1 (Acme) se retrasa: 50 de a, para el 10 de enero, se completan en febrero." in spanish
    )
    assert "Order" not in diff(new, new).summary
    assert diff(new, old).summary.endswith("Orders S-1, S-2, S-3, S-4 and S-5 are on time again.")


@pytest.mark.parametrize("seed", range(6))
def test_random_orders_roll_to_the_cost_of_one_solve(seed):
    case = random_case(
        seed,
        features=("lanes", "buying", "making")[: 1 + seed % 3],
        calendar={"end": "2027-03-31"},
        settings={"stability": {"tolerance": 0}},
        sales=SALES.keys() - {"forecast"},
    )
    audit(case, once := solve(case))
    history, _ = roll(case, 3)
    assert [closed.variances for closed in history] == [()] * 3
    parts = [sum(q + lost for *_, q, _, lost in given(part)) for part in (once, *history)]
    assert parts[0] == pytest.approx(sum(parts[1:]), abs=0.01)
    if once.status == "optimal":
        assert sum(sum(closed.costs.values()) for closed in history) == pytest.approx(once.net_cost, abs=0.05)
