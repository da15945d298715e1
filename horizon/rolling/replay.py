"""Replay: from a state, decisions and facts to the next state, costs and broken rules, by arithmetic."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from horizon.block import BLOCKS, book_entries, categories
from horizon.books import Books
from horizon.case import Case
from horizon.errors import AuditError
from horizon.messages import join
from horizon.plan import STANDARD_TABLES, Plan
from horizon.rolling.messages import Text
from horizon.rows import Line, Row, exceeds, tabulate
from horizon.state import State
from horizon.window import Window


def opening_state(case: Case) -> State:
    """The state before the first period."""
    memories = (row for block in BLOCKS for row in block.opening(case))
    return State(period=case.calendar.start, tables=tabulate(memories))


def replay_period(window: Window, t: int, before: State, lines: Iterable[Line]) -> Books:
    """Run every block over one period's lines."""
    books = Books(window, t, before, tabulate(lines))
    for block in BLOCKS:
        block.replay(books)
    return books


def state_after(books: Books) -> State:
    """The state that a replayed period leaves."""
    return State(period=books.window.day(books.t + 1)).replacing(tabulate(books.kept))


def replay(window: Window, lines: Iterable[Line], periods: int) -> list[Books]:
    """Replay the first periods of a window, each from the state that the last one left."""
    by_period: defaultdict[dt.date, list[Line]] = defaultdict(list)
    for line in lines:
        by_period[line.period].append(line)
    _refuse([Text.not_a_period(day=day) for day in by_period.keys() - window.periods])
    state, ledger = window.state, list[Books]()
    for t in range(periods):
        ledger.append(replay_period(window, t, state, by_period[window.periods[t]]))
        state = state_after(ledger[-1])
    return ledger


def tables_of(ledger: Iterable[Books]) -> dict[str, tuple[Row, ...]]:
    """The tables of a plan, as replay shows them."""
    return dict.fromkeys(STANDARD_TABLES, ()) | tabulate(line for books in ledger for line in books.shown)


def costs_of(books: Books) -> dict[str, float]:
    """A period's costs by category, with income negative."""
    rounded = {category: round(amount, 6) for category, amount in sorted(books.money.items())}
    return {category: amount for category, amount in rounded.items() if amount}


def counted(ledger: Sequence[Books]) -> Iterator[tuple[str, int, float]]:
    """The amounts that a plan minimises, before discounting, each with its category and period."""
    left_out = book_entries()
    for books in ledger:
        yield from ((name, books.t, amount) for name, amount in books.money.items() if name not in left_out)
        yield from ((name, t, amount) for (name, t), amount in books.adjustments.items())


def present_cost(ledger: Sequence[Books]) -> float:
    """What a plan minimises: the amounts that count, discounted to the first period."""
    return math.fsum(amount * ledger[0].window.discount(t) for _, t, amount in counted(ledger))


def net_cost(ledger: Sequence[Books]) -> float:
    """All costs less all income, as the periods book them."""
    return math.fsum(amount for books in ledger for amount in books.money.values())


def judge(
    ledger: Sequence[Books], claimed_cost: float, measure: Callable[[Sequence[Books]], float] = present_cost
) -> None:
    """Raise `AuditError` if any period breaks a rule, or the periods do not cost what is claimed."""
    faults = [join(": ", [books.period, fault]) for books in ledger for fault in books.faults]
    faults += [Text.undeclared(category=name) for name in _undeclared_categories(ledger)]
    amounts = [amount for books in ledger for amount in (*books.money.values(), *books.adjustments.values())]
    cost = measure(ledger)
    leeway = 0.01 + 1e-6 * math.fsum(map(abs, amounts)) + sum(books.leeway for books in ledger)
    if abs(cost - claimed_cost) > leeway:
        faults.append(Text.wrong_cost(cost=cost, claimed=claimed_cost))
    _refuse(faults)


def _undeclared_categories(ledger: Sequence[Books]) -> list[str]:
    """A penalty that its block forgot to declare would be taken for cash."""
    if not all(block.declares_itself for block in BLOCKS):
        return []
    return sorted({name for books in ledger for name in books.money} - categories().keys())


def audit_window(window: Window, plan: Plan) -> None:
    """Raise `AuditError` unless a plan's tables, cost and status are what replay makes of its decisions."""
    ledger = replay(window.as_published(), plan.lines(), window.published)
    judge(ledger, plan.net_cost, net_cost)
    faults = _misstated(plan.tables, tables_of(ledger))
    if not math.isclose(math.fsum(plan.costs.values()), plan.net_cost, rel_tol=1e-9, abs_tol=0.01):
        faults.append(Text.costs_differ())
    if plan.status != "relaxed":
        faults += [
            Text.unannounced(violation=join(": ", [alert.period, alert.text]))
            for books in ledger
            for alert in books.alerts
            if alert.must
        ]
    _refuse(faults)


def _misstated(stated: Mapping[str, Sequence[Row]], shown: Mapping[str, Sequence[Row]]) -> list[str]:
    faults: list[str] = []
    for table in sorted(stated.keys() | shown.keys()):
        claims, truths = (
            {row.identity(): vars(row) for row in rows.get(table, ())} for rows in (stated, shown)
        )
        if len(claims) < len(stated.get(table, ())):
            faults.append(Text.repeated_key(table=table))
        for key in sorted(claims.keys() | truths.keys()):
            claim, truth = claims.get(key, {}), truths.get(key, {})
            if claim.keys() != truth.keys() or any(_differ(claim[column], truth[column]) for column in claim):
                faults.append(Text.wrong_row(table=table, key=key))
    return faults


def _differ(claim: object, truth: object) -> bool:
    if isinstance(claim, int | float) and isinstance(truth, int | float):
        return exceeds(claim, truth) or exceeds(truth, claim)
    return claim != truth


def _refuse(faults: Sequence[str]) -> None:
    if faults:
        more = [Text.more(count=len(faults) - 10)] if len(faults) > 10 else []
        raise AuditError(Text.failed(faults=[*faults[:10], *more]))
