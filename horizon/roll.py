"""Rolling: a period closes for good, and late news corrects the present without rewriting the past."""

import datetime as dt
from collections.abc import Sequence
from typing import Any

from horizon.blocks.actuals import ACTUALS
from horizon.blocks.arrivals import Arrival
from horizon.blocks.stock import OnHand, on_hand
from horizon.case import Case
from horizon.errors import InputError
from horizon.execute import Variance, execute
from horizon.plan import Alert, Plan
from horizon.replay import costs_of, opening_state, state_after, tables_of
from horizon.rows import Frozen, Input, Line, Row, Tabled, clean, tabulate
from horizon.state import State

_REPORTS: tuple[type[Input], ...] = (Arrival, *ACTUALS)
"""The tables in which news about a closed period still counts."""


class Lines(Tabled):
    """Lines of a plan, by table."""

    family = Line


class Basis(Frozen):
    """All that a period was closed from, so that it can be worked through again with later reports."""

    case: Case
    opening: State
    planned: Lines


class Closed(Lines):
    """A period as it was executed. `variances` lists the lines that did not simply close as planned."""

    period: dt.date
    costs: dict[str, float]
    alerts: tuple[Alert, ...]
    variances: tuple[Variance, ...]
    closing: State
    basis: Basis


def close_period(case: Case, history: Sequence[Closed], plan: Plan) -> Closed:
    """Close the first open period: on actuals where they are reported, and elsewhere as `plan` has it."""
    state = current_state(case, history)
    if state.period not in plan.periods:
        raise InputError(f"the plan does not cover the period of {state.period}, so it cannot close it")
    planned = Lines(tables=tabulate(line for line in plan.lines() if line.period == state.period))
    return _close(Basis(case=_narrowed(case, state.period), opening=state, planned=planned))


def current_state(case: Case, history: Sequence[Closed] = ()) -> State:
    """The state that the first open period starts from.

    If the ships or the actuals of a closed period are now other than it closed on, the periods from there
    on are worked through again. The result is what timely news would have given, with the change in
    stock marked as a correction.
    """
    if not history:
        return opening_state(case)
    state = None
    for closed in history:
        reports = {kind.table: _in_period(case, kind, closed.period) for kind in _REPORTS}
        basis = closed.basis
        if state or any(set(rows) != set(basis.case.tables.get(name, ())) for name, rows in reports.items()):
            again = Basis(
                case=basis.case.replacing(reports), opening=state or basis.opening, planned=basis.planned
            )
            state = _close(again).closing
    return _with_corrections(state, history[-1].closing) if state else history[-1].closing


def is_due(case: Case, period: dt.date, now: dt.datetime) -> bool:
    """Whether a period of the calendar has ended, and so must be closed."""
    return bool(case.calendar.span(period, 1)) and case.calendar.shift(period, 1) <= case.local_date(now)


def history_of(history: Sequence[Closed]) -> dict[str, Any]:
    """The closed periods as plain data: their tables, and for each its costs and what it closed on."""
    lines = (row for closed in history for rows in closed.tables.values() for row in rows)
    periods = [
        closed.model_dump(mode="json", include={"period", "costs", "alerts", "variances"})
        | {"closed_on": "actuals" if any(v.basis == "actual" for v in closed.variances) else "plan"}
        for closed in history
    ]
    return Lines(tables=tables_of(()) | tabulate(lines)).model_dump(mode="json") | {"periods": periods}


def _close(basis: Basis) -> Closed:
    planned = [line for table in basis.planned.tables for line in basis.planned.rows(Line.kinds[table])]
    books, variances = execute(basis.case, basis.opening, planned)
    return Closed(
        period=books.period,
        tables=tables_of([books]),
        costs=costs_of(books),
        alerts=tuple(books.alerts),
        variances=tuple(variances),
        closing=state_after(books),
        basis=basis,
    )


def _narrowed(case: Case, period: dt.date) -> Case:
    return case.replacing({name: _in_period(case, Input.kinds[name], period) for name in case.tables})


def _in_period(case: Case, kind: type[Input], period: dt.date) -> list[Row]:
    """The rows of a table that are undated, or dated in a period."""
    column, following = "date" if kind is Arrival else "period", case.calendar.shift(period, 1)
    return [row for row in case.rows(kind) if period <= (getattr(row, column, None) or period) < following]


def _with_corrections(state: State, recorded: State) -> State:
    now, then = on_hand(state), on_hand(recorded)
    rows = (
        OnHand(item=item, site=site, quantity=quantity, corrected=clean(quantity - then.get((item, site), 0)))
        for item, site in sorted(now.keys() | then.keys())
        for quantity in [now.get((item, site), 0)]
    )
    return state.replacing({OnHand.table: rows})
