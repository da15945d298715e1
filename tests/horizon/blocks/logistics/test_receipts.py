"""Open purchase orders: what was received, and what is overdue. Goods come once, and none vanish."""

import pytest

from horizon import apply_event, close_period, current_state, diff, solve
from horizon.inputs.alerts import warnings
from tests.support.cases import make_case, table

ORDER = {"arrival": "PO", "item": "a", "site": "x", "quantity": 100, "supplier": "north"}


class Run:
    def __init__(self, unconfirmed="assume", **cells):
        settings = {"rolling": {"unconfirmed": unconfirmed}}
        self.case = make_case(4, settings=settings, items="item,unit; a,kg", arrivals=[ORDER | cells])
        self.history, self.plan = [], solve(self.case)

    def replan(self):
        self.plan = solve(self.case, current_state(self.case, self.history), previous=self.plan)
        return self

    def close(self):
        self.history.append(close_period(self.case, self.history, self.plan))
        return self.replan()

    def send(self, event, data):
        self.case = apply_event(self.case, event, data, self.plan.first_period)
        return self.replan()

    def update(self, **cells):
        return self.send("table.updated", {"table": "arrivals", "rows": [ORDER | cells]})

    def stock(self):
        held = dict(table(self.plan, "stock", "period", "quantity"))
        return [held.get(day.month, 0) for day in self.plan.periods[:3]]

    def alerts(self):
        return [alert.kind for alert in self.plan.alerts]


def test_only_what_is_not_received_comes():
    assert Run(date="2027-02-10", received=60).stock() == [0, 40, 40]
    assert Run(date="2027-02-10", received=130).stock() == [0, 0, 0]
    assert Run(date="2027-02-10", quantity=0.1, received=0.06, unit="t").stock() == [0, 40, 40]


def test_a_diff_tells_of_a_receipt():
    run = Run(date="2027-02-10")
    case, plan = run.case, run.plan
    summary = diff(plan, run.update(received=60).plan, cases=(case, run.case)).summary
    assert "60 kg of a from PO count as received, which leaves 40 kg to come." in summary


@pytest.mark.parametrize("unconfirmed", ["assume", "carry"])
def test_goods_received_after_a_close_come_into_stock(unconfirmed):
    run = Run(unconfirmed, date="2027-04-10", received=10).close()
    assert run.update(received=40).stock() == [30, 30, 90]
    assert run.close().update(received=70).stock() == [60, 90, 90]
    assert run.update(received=20).stock() == [10, 90, 90]
    assert run.update(received=100, status="arrived").stock() == [90, 90, 90]


def test_a_receipt_of_goods_that_were_assumed_to_come_changes_nothing():
    run = Run(date="2027-01-10").close().update(received=100, status="arrived")
    assert (run.stock(), run.alerts()) == ([100, 100, 100], [])


def test_an_overdue_order_is_expected_in_the_first_period_and_comes_once():
    run = Run(date="2026-12-10", status="expected")
    [alert] = run.plan.alerts
    assert "PO, with 100 kg of a, was due on 2026-12-10 and is overdue" in alert.message
    assert (run.close().stock(), run.alerts()) == ([100, 100, 100], [])
    assert (run.update(status="arrived").stock(), run.alerts()) == ([100, 100, 100], [])


@pytest.mark.parametrize("event", ["table.updated", "arrival.updated"])
def test_with_carry_an_overdue_order_waits_until_it_is_confirmed(event):
    run = Run("carry", date="2026-12-10", status="expected").close()
    assert (table(run.history[0], "stock", "quantity"), run.alerts()) == ([], ["unconfirmed"])
    if event == "table.updated":
        run.update(status="arrived")
    else:
        run.send(event, {"arrival": "PO", "status": "arrived"})
    assert (run.stock(), run.alerts()) == ([100, 100, 100], [])
    assert table(run.close().history[1], "stock", "quantity") == [(100,)]


@pytest.mark.parametrize("date", ["2026-12-10", "2027-01-10"])
def test_an_overdue_order_that_is_first_heard_of_later_is_expected_then(date):
    run = Run(date="2027-12-01").close().update(arrival="PO 2", date=date, status="expected")
    assert (run.stock(), run.alerts()) == ([100, 100, 100], ["unconfirmed"])
    assert (run.close().stock(), run.alerts()) == ([100, 100, 100], [])


def test_other_old_rows_are_left_out_with_a_warning():
    old = [ORDER | {"arrival": n, "date": "2026-12-01", "received": 10 * n} for n in (1, 2, 10)]
    case = make_case(arrivals=[*old, ORDER | {"date": "2026-12-01", "status": "cancelled"}])
    warning, no_demand = warnings(case)
    assert "no demand" in no_demand
    assert warning.startswith("2 rows of arrivals, for 170 in all, are dated before the start")
    assert table(solve(case), "stock", "quantity") == []
