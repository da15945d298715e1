"""Closing a period, and late news, which corrects the open periods without rewriting the closed ones."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from operator import is_
from typing import Any

from horizon.block import BLOCKS
from horizon.case import Case
from horizon.errors import InputError
from horizon.hooks.closing import Past, Variance
from horizon.plan import Alert, Lines, Plan
from horizon.rolling.basis import DatedRows
from horizon.rolling.execute import execute
from horizon.rolling.messages import Text
from horizon.rolling.replay import costs_of, opening_state, state_after, tables_of
from horizon.rows import Frozen, Input, Line, tabulate
from horizon.state import State


class Basis(Frozen):
    """All that a period was closed from, so that it can be worked through again with later reports."""

    case: Case
    opening: State
    planned: Lines
    costs_goods: bool = False
    """Whether goods became a cost when sold. An earlier release charged them when they were bought."""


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
    account = _account_of(case, history)
    state = account.state
    if state.period not in plan.periods:
        raise InputError(Text.not_covered(day=state.period))
    planned = Lines(tables=tabulate(line for line in plan.lines() if line.period == state.period))
    return _close(Basis(case=account.rows.narrowed(state), opening=state, planned=planned, costs_goods=True))


def current_state(case: Case, history: Sequence[Closed] = ()) -> State:
    """The state that the first open period starts from.

    If the ships or the actuals of a closed period have changed since it closed, the periods from there on are
    worked through again. The result is the state that timely news would have given, with its difference from
    history marked as corrections.

    Args:
        case: The case, with all events applied.
        history: The closed periods, oldest first. With none, the result is the case's opening state.
    """
    return _account_of(case, history).state


def history_of(history: Sequence[Closed]) -> dict[str, Any]:
    """The closed periods as plain data: their tables, and for each its costs and what it closed on."""
    lines = (row for closed in history for rows in closed.tables.values() for row in rows)
    periods = [
        closed.model_dump(mode="json", include={"period", "costs", "alerts", "variances"})
        | {"closed_on": "actuals" if any(v.basis == "actual" for v in closed.variances) else "plan"}
        for closed in history
    ]
    return Lines(tables=tables_of(()) | tabulate(lines)).model_dump(mode="json") | {"periods": periods}


def _close(basis: Basis, recorded: Sequence[Variance] = ()) -> Closed:
    planned = [line for table in basis.planned.tables for line in basis.planned.rows(Line.kinds[table])]
    books, variances = execute(basis.case, basis.opening, planned, recorded, basis.costs_goods)
    return Closed(
        period=books.period,
        tables=tables_of([books]),
        costs=costs_of(books),
        alerts=tuple(books.alerts),
        variances=tuple(variances),
        closing=state_after(books),
        basis=basis,
    )


@dataclass(frozen=True)
class _Account:
    """Some closed periods, worked through with all that a case now says of them."""

    rows: DatedRows
    history: tuple[Closed, ...]
    closing: State
    """The state that they leave."""
    news: tuple[Input, ...] = ()
    """The rows about them that came late."""
    touched: tuple[tuple[Closed, Closed], ...] = ()
    """The periods that late news changes or has corrected, each as it is now known and as it was recorded."""

    def through(self, history: Sequence[Closed]) -> "_Account":
        """The account of a longer history."""
        state, news, touched = self.closing, list(self.news), list(self.touched)
        for number in range(len(self.history), len(history)):
            closed = known = history[number]
            basis, opening = closed.basis, _uncorrected(closed.basis.opening)
            if (late := self.rows.news(basis.case, closed.period)) or state != opening:
                for table, rows in late.items():
                    old = set(basis.case.tables.get(table, ()))
                    news += [row for row in rows if row not in old]
                later = [each.basis.case for each in history[number + 1 :]]
                case, now = (
                    basis.case.replacing(late),
                    partial(self.rows.as_first_known, closed.period, later),
                )
                for block in BLOCKS:
                    case = block.late_news.terms(case, news, now)
                known = _close(basis.model_copy(update={"case": case, "opening": state}), closed.variances)
            if known is not closed or len(opening.tables) < len(basis.opening.tables):
                touched.append((known, closed))
            state = known.closing
        return replace(self, history=tuple(history), closing=state, news=tuple(news), touched=tuple(touched))

    @property
    def state(self) -> State:
        """The state that the next period opens with, with its difference from history as corrections."""
        if not self.touched:
            return self.closing
        known, recorded = (
            Past(periods, state, [alert for closed in periods for alert in closed.alerts])
            for periods, state in zip(
                zip(*self.touched, strict=True), (self.closing, self.history[-1].closing), strict=True
            )
        )
        finders = (find for block in BLOCKS for find in block.late_news.corrections.values())
        return self.closing.replacing(tabulate(row for find in finders for row in find(known, recorded)))


_latest: list[_Account] = []
"""A cache of the last account. A run of closes extends it, and so works through each period only once."""


def _account_of(case: Case, history: Sequence[Closed]) -> _Account:
    if not history:
        return _Account(DatedRows(case), (), opening_state(case))
    for account in _latest[:]:
        same_start = len(account.history) <= len(history) and all(map(is_, account.history, history))
        if account.rows.case is case and same_start:
            break
    else:
        account = _Account(DatedRows(case), (), _uncorrected(history[0].basis.opening))
    _latest[:] = [account := account.through(history)]
    return account


def _uncorrected(state: State) -> State:
    corrections = {kind.table for block in BLOCKS for kind in block.late_news.corrections}
    tables = {name: rows for name, rows in state.tables.items() if name not in corrections}
    return state.model_copy(update={"tables": tables})
