"""What a project counts for in the plan: its bills when they fall, less its worth at the span's end."""

from collections.abc import Iterator, Sequence

from horizon.blocks.demand.tables import Demand
from horizon.blocks.investment import projects
from horizon.blocks.investment.messages import Text
from horizon.blocks.investment.projects import OUTLAY, SALVAGE, Project, on_offer, options, project, settled
from horizon.blocks.investment.tables import Investment
from horizon.books import Books
from horizon.case import Case
from horizon.hooks.long_term import Option
from horizon.model import Expr, Model
from horizon.plan import CLOSING_VALUE
from horizon.state import State
from horizon.window import Window

Amounts = Iterator[tuple[str, int, float]]
"""A category, a period and an amount. Income is negative."""


def starts(m: Model) -> Iterator[tuple[Project, Expr]]:
    """Every project that is settled or could be begun, each with an expression that is 1 if it is."""
    yield from ((row, 1) for row in settled(m.window, m.window.state).values())
    yield from ((project(m.window, *index), take) for index, take in m.vars["take"].items())


def bills(window: Window, row: Project) -> Amounts:
    """All of a project's bills, those of closed periods too."""
    yield from ((OUTLAY, window.step(day), amount) for day, amount in row.payments)
    if row.salvage_value:
        yield SALVAGE, window.step(row.ready), -row.salvage_value


def counted(window: Window, row: Project) -> Amounts:
    """What the plan minimises for a project, in place of its depreciation and the book loss on a disposal.

    At `end` it is worth what it can be sold for. Otherwise it is worth its book value, from the span's end or
    its last payment, and the asset that it replaced is credited only as its own life is used up.
    """
    if window.last is None or window.step(row.taken) > window.last:
        return
    yield from (bill for bill in bills(window, row) if bill[1] >= 0)
    if window.step(row.taken) < 0:
        yield CLOSING_VALUE, 0, projects.carrying_value(window, row, -1)
    replaced = projects.assets(window).get(row.replaces or "") if window.step(row.ready) >= 0 else None
    if window.is_final(window.last):
        forgone = replaced.residual_value or 0 if replaced else 0
        yield CLOSING_VALUE, window.last, forgone - projects.resale_value(window, row, window.last)
        return
    t = max(window.last, *(window.step(day) for day, _ in row.payments))
    unearned = row.salvage_value * (1 - projects.used(window, row, t)) if replaced else 0
    yield CLOSING_VALUE, t + 1, unearned - projects.carrying_value(window, row, t)


def last_payment(window: Window, t: int) -> int | None:
    """The period of the last bill of what is settled or can be taken by `t`; None if no more can come."""
    others = settled(window, window.state)
    steps = [step for row in others.values() for _, step, _ in bills(window, row) if step >= 0]
    for name in options(window):
        if (last := projects.last_offer(window, name, t, others)) is not None:
            steps += [step for _, step, _ in bills(window, project(window, name, last))]
    return max(steps, default=None)


def until(window: Window) -> int | None:
    """The period that the span must reach. Past the last demand it would have costs with no sales."""
    others = settled(window, window.state)
    undecided = any(projects.last_offer(window, name, 0, others) is not None for name in options(window))
    if not (undecided or any(window.step(row.taken) >= 0 for row in others.values())):
        return None
    return 0 if window.case.rows(Demand) else last_payment(window, window.published - 1)


def to_appraise(ledger: Sequence[Books]) -> Iterator[Option]:
    """The options that a plan begins, and those that it could."""
    window = ledger[0].window
    begun = {row.investment: window.step(row.taken) for row in projects.under_way(ledger[-1])}
    for name, row in options(window).items():
        if begun.get(name, -1) >= 0 or on_offer(window, name):
            rivals = {other for other, terms in options(window).items() if row.contests & terms.contests}
            yield Option(name, begun.get(name), frozenset({name, *rivals}))


def warnings(case: Case) -> Iterator[str]:
    """Prices and resale values that the plan can never use."""
    window, end = Window(case, State(period=case.calendar.start), 1), case.calendar.end
    priced = {row.investment for row in case.rows(Investment) if row.period and row.cost is not None}
    for name in sorted(priced):
        if not options(window)[name].taken and projects.last_offer(window, name, 0, {}) is None:
            yield Text.never_priced(name=name)
    rows = [row for row in case.rows(Investment) if row.resale_value is not None]
    known = {r.investment for r in rows if end and window.step(r.period or end) == window.step(end)}
    for name in sorted({row.investment for row in rows} - known):
        yield Text.no_resale_value(name=name, day=end) if end else Text.never_sold(name=name)
