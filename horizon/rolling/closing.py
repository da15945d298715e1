"""Rolling: a period closes for good, and late news corrects the present without rewriting the past."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from horizon.blocks.demand.demand import Consumption, waiting
from horizon.blocks.execution.actuals import ACTUALS
from horizon.blocks.execution.corrections import Corrected, Correction
from horizon.blocks.inventory.stock import incoming, on_hand
from horizon.blocks.logistics.arrivals import Arrival
from horizon.blocks.treasury.journal import CashCorrected, cash_corrections
from horizon.case import Case
from horizon.errors import InputError
from horizon.plan import Alert, Plan
from horizon.rolling.execute import Variance, execute
from horizon.rolling.messages import Text
from horizon.rolling.replay import costs_of, opening_state, state_after, tables_of
from horizon.rows import Frozen, Input, Line, Place, Tabled, clean, tabulate
from horizon.state import State

_REPORTS: tuple[type[Input], ...] = (Arrival, *ACTUALS)
"""The tables in which news about a closed period still counts."""

_CORRECTIONS = (Corrected.table, CashCorrected.table)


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
        raise InputError(Text.not_covered(day=state.period))
    planned = Lines(tables=tabulate(line for line in plan.lines() if line.period == state.period))
    return _close(Basis(case=_narrowed(case, state.period), opening=state, planned=planned))


def current_state(case: Case, history: Sequence[Closed] = ()) -> State:
    """The state that the first open period starts from.

    If the ships or the actuals of a closed period are now other than it closed on, the periods from there
    on are worked through again. The result is what timely news would have given, with its difference from
    history marked as corrections.
    """
    if not history:
        return opening_state(case)
    reports = {kind.table: _by_period(case, kind) for kind in _REPORTS}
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
    corrections = (*_corrections(truth, history), *cash_corrections(state, history[-1].closing))
    return state.replacing(tabulate(corrections))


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
    """The case with only its undated rows, and those dated in one period."""
    tables = {name: _by_period(case, Input.kinds[name]) for name in case.tables}
    return case.replacing({name: rows[None] + rows[period] for name, rows in tables.items()})


def _by_period(case: Case, kind: type[Input]) -> defaultdict[dt.date | None, list[Input]]:
    rows: defaultdict[dt.date | None, list[Input]] = defaultdict(list)
    for row in case.rows(kind):
        day = getattr(row, "date" if kind is Arrival else "period", None)
        rows[day and case.calendar.period_of(day)].append(row)
    return rows


def _uncorrected(state: State) -> State:
    tables = {name: rows for name, rows in state.tables.items() if name not in _CORRECTIONS}
    return state.model_copy(update={"tables": tables})


def _corrections(truth: Sequence[Closed], history: Sequence[Closed]) -> Iterable[Corrected]:
    """Where the closed periods, as they are now known to have gone, differ from history."""
    now, then = _figures(truth), _figures(history)
    for closed in history:
        for shown in closed.rows(Correction):
            then["served"][shown.item, shown.site] += shown.served
    for item, site in sorted({place for figures in (*now.values(), *then.values()) for place in figures}):
        changes = {
            name: clean(now[name].get((item, site), 0) - then[name].get((item, site), 0)) for name in now
        }
        if any(changes.values()):
            yield Corrected(item=item, site=site, **changes)


def _figures(periods: Sequence[Closed]) -> dict[str, dict[Place, float]]:
    state, served = periods[-1].closing, defaultdict[Place, float](float)
    for closed in periods:
        for line in closed.rows(Consumption):
            served[line.item, line.site] += line.quantity
    return {
        "quantity": on_hand(state),
        "incoming": incoming(state),
        "backlog": waiting(state),
        "served": served,
    }
