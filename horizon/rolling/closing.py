"""Closing a period, and late news, which corrects the open periods without rewriting the closed ones."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from horizon.block import BLOCKS
from horizon.case import Case
from horizon.errors import InputError
from horizon.hooks.closing import Past, Variance
from horizon.plan import Alert, Plan
from horizon.rolling.execute import execute
from horizon.rolling.messages import Text
from horizon.rolling.replay import costs_of, opening_state, state_after, tables_of
from horizon.rows import Frozen, Input, Line, Tabled, tabulate
from horizon.state import State


class Lines(Tabled):
    """Lines of a plan, by table."""

    family = Line


class Basis(Frozen):
    """All that a period was closed from, so that it can be worked through again with later reports."""

    case: Case
    opening: State
    planned: Lines


class Closed(Lines):
    """A closed period: its lines as they were carried out, in `tables`, and what they led to."""

    period: dt.date
    """The first day of the period."""
    costs: dict[str, float]
    """Its costs by category, with income negative."""
    alerts: tuple[Alert, ...]
    """What a planner should know about it."""
    variances: tuple[Variance, ...]
    """The lines that did not close as planned."""
    closing: State
    """The state that it left."""
    basis: Basis
    """What it was closed from."""


def close_period(case: Case, history: Sequence[Closed], plan: Plan) -> Closed:
    """Close the first open period: on actuals where they are reported, and elsewhere as planned.

    Args:
        case: The case, with the actuals reported so far.
        history: The periods already closed, oldest first. Append the result to it.
        plan: The current plan.

    Raises:
        InputError: The plan does not cover the first open period.
    """
    state = current_state(case, history)
    if state.period not in plan.periods:
        raise InputError(Text.not_covered(day=state.period))
    planned = Lines(tables=tabulate(line for line in plan.lines() if line.period == state.period))
    return _close(Basis(case=_narrowed(case, state), opening=state, planned=planned))


def current_state(case: Case, history: Sequence[Closed] = ()) -> State:
    """The state that the first open period starts from.

    If the ships or the actuals of a closed period have changed since it closed, the periods from there on are
    worked through again. The result is the state that timely news would have given, with its difference from
    history marked as corrections.

    Args:
        case: The case, with all events applied.
        history: The closed periods, oldest first. With none, the result is the case's opening state.
    """
    if not history:
        return opening_state(case)
    reports = {kind.table: _by_period(case, kind) for kind in _late_tables()}
    state, truth = _uncorrected(history[0].basis.opening), list[Closed]()
    for closed in history:
        basis = closed.basis
        news = {
            name: rows[closed.period]
            for name, rows in reports.items()
            if set(rows[closed.period]) != set(basis.case.tables.get(name, ()))
        }
        if news or state != _uncorrected(basis.opening):
            closed = _close(Basis(case=basis.case.replacing(news), opening=state, planned=basis.planned))
        truth.append(closed)
        state = closed.closing
    known, recorded = Past(truth, state), Past(history, history[-1].closing)
    finders = (find for block in BLOCKS for find in block.late_news.corrections.values())
    return state.replacing(tabulate(row for find in finders for row in find(known, recorded)))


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


def _narrowed(case: Case, state: State) -> Case:
    """The case with only its undated rows, those dated in the state's period, and those that blocks add."""
    dated = {name: _by_period(case, Input.kinds[name]) for name in case.tables}
    tables = {name: rows[None] + rows[state.period] for name, rows in dated.items()}
    added = {id(row): row for block in BLOCKS for row in block.closes_with(case, state)}
    for row in (row for rows in tables.values() for row in rows) if added else ():
        added.pop(id(row), None)
    for row in added.values():
        tables[row.table].append(row)
    return case.replacing(tables)


def _late_tables() -> dict[type[Input], Any]:
    return {kind: column for block in BLOCKS for kind, column in block.late_news.tables.items()}


def _by_period(case: Case, kind: type[Input]) -> defaultdict[dt.date | None, list[Input]]:
    rows: defaultdict[dt.date | None, list[Input]] = defaultdict(list)
    column = _late_tables().get(kind, "period")
    for row in case.rows(kind):
        day = getattr(row, column, None) if isinstance(column, str) else column(case.calendar, row)
        rows[day and case.calendar.period_of(day)].append(row)
    return rows


def _uncorrected(state: State) -> State:
    corrections = {kind.table for block in BLOCKS for kind in block.late_news.corrections}
    tables = {name: rows for name, rows in state.tables.items() if name not in corrections}
    return state.model_copy(update={"tables": tables})
