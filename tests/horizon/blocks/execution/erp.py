"""A plan that is run beside an ERP, one piece of news at a time."""

import datetime as dt

from horizon import apply_event, audit, close_period, current_state, solve
from tests.support.cases import make_case


class Run:
    def __init__(self, periods, calendar=None, unconfirmed="assume", **tables):
        self.case = make_case(periods, calendar, {"rolling": {"unconfirmed": unconfirmed}}, **tables)
        self.history, self.plan = [], None
        self.replan()

    def replan(self):
        self.state = current_state(self.case, self.history)
        self.plan = solve(self.case, self.state, previous=self.plan)
        audit(self.case, self.plan, self.state)
        return self

    def close(self):
        self.history.append(close_period(self.case, self.history, self.plan))
        return self.replan()

    def send(self, event, data, day=None):
        day = day and dt.date.fromisoformat(day)
        self.case = apply_event(self.case, event, data, self.plan.first_period, day=day)
        return self.replan()

    def update(self, table, *rows, day=None):
        return self.send("table.updated", {"table": table, "rows": list(rows)}, day)

    def series(self, table, column="quantity", **where):
        """A column's total in each open period."""
        rows = [row for row in self.plan.tables.get(table, ()) if where.items() <= vars(row).items()]
        totals = (sum(getattr(row, column) for row in rows if row.period == day) for day in self.plan.periods)
        return [round(total, 3) for total in totals]

    def past(self, table, **where):
        """A table's total in each closed period."""
        tables = (closed.tables.get(table, ()) for closed in self.history)
        return [sum(row.quantity for row in rows if where.items() <= vars(row).items()) for rows in tables]

    def alerts(self):
        return [alert.kind for alert in self.plan.alerts if alert.kind != "demand_ends"]

    def says(self, words):
        return any(words in alert.message for alert in self.plan.alerts)
