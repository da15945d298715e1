"""Which options are taken, and when. Profit bears their depreciation, but the plan counts their price."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator

from horizon.block import Block
from horizon.blocks.inventory.stock import OpeningStock
from horizon.blocks.investment import projects, worth
from horizon.blocks.investment.messages import Text
from horizon.blocks.investment.projects import Project, obstacle, options, project, settled
from horizon.blocks.investment.tables import Asset, Effect, Instalment, Investment, check
from horizon.books import Books
from horizon.hooks.costs import BOOK, Category
from horizon.hooks.long_term import LongTerm
from horizon.model import Expr, Kind, Model, Rules, Variables, total
from horizon.plan import CLOSING_VALUE
from horizon.rows import Key, Line

_TIE = 1e-3
"""Too little money to show, which settles a tie between dates: spend late, and collect early."""


class Taking(Line):
    """An investment option that is taken in this period."""

    table = "investments"
    key = ("period", "investment")
    decided = "taken"

    investment: str
    taken: int = 1
    """Always 1."""
    ready: dt.date | None = None
    """The period in which it is ready."""
    cost: float = 0
    """Its purchase price."""


def declare(m: Model) -> None:
    window = m.window
    for name in options(window):
        for t in projects.on_offer(window, name):
            m.decide(Taking, t, (name,), m.var("take", (name, t), upper=1))
            # Branching on "taken by period t" is far stronger than on "taken in period t".
            m.var("taken_by", (name, t), upper=1, kind=Kind.CHOICE)
    for t in window.steps:
        for asset in projects.assets(window):
            m.pay("depreciation", t, projects.depreciation(window, asset, t))
        for candidate, taken in projects.candidates(m, t):
            for category, amount in projects.costs(window, candidate, t):
                m.pay(category, t, amount, taken)
    for row, taken in worth.starts(m):
        m.pay("disposal", window.steps[-1], projects.write_down(window, row, window.steps[-1]), taken)
        for category, t, amount in worth.counted(window, row):
            m.adjust(category, t, amount, taken)
    for (name, t), take in m.vars["take"].items():
        row, left = project(window, name, t), 1 - t / len(window.steps)
        nudge = _TIE * left / len(options(window))
        m.adjust(CLOSING_VALUE, t, nudge if row.cost >= row.salvage_value else -nudge, take)


def option_is_taken_at_most_once(m: Model) -> Rules:
    """An option is taken in one period or never, and only if it would be ready within the span.

    taken_by[o,t] = taken_by[o,t−1] + take[o,t], with taken_by 0 or 1
    """
    taken_by, before = m.vars["taken_by"], dict[str, Expr]()
    for (name, t), take in m.vars["take"].items():
        yield (name, t), taken_by[name, t] == before.get(name, 0) + take
        before[name] = taken_by[name, t]


def one_option_of_a_group(m: Model) -> Rules:
    """At most one option of a group is taken, and at most one of those that replace the same asset.

    Σ(o in g) Σ(t) take[o,t] ≤ 1
    """
    takes: defaultdict[Key, list[Expr]] = defaultdict(list)
    for (name, _), take in m.vars["take"].items():
        for contest in sorted(options(m.window)[name].contests):
            takes[contest].append(take)
    for contest, rivals in takes.items():
        yield contest, total(rivals) <= 1


def an_option_on_trial_is_taken(m: Model) -> Rules:
    """Only to appraise the options that a plan leaves out: one of them is taken, in the window if it can be.

    Σ(o left out) Σ(t) take[o,t] = 1
    """
    window = m.window
    takes = {index: take for index, take in m.vars["take"].items() if index[0] in window.trial.one_of}
    soon = {name for name, t in takes if t < window.published}
    if takes:
        yield (), total(takes.values()) == 1
    if late := [take for (name, t), take in takes.items() if name in soon and t >= window.published]:
        yield ("late",), total(late) <= 0


def read(m: Model) -> Iterator[Taking]:
    for (name, t), take in m.solved("take"):
        if round(take):
            yield Taking(period=m.window.periods[t], investment=name)


def replay(books: Books) -> None:
    window = books.window
    chosen = settled(window, books.before)
    for line in books.lines(Taking):
        _take(books, line, chosen)
    for asset in projects.assets(window):
        books.pay("depreciation", 1, projects.depreciation(window, asset, books.t))
    for row in chosen.values():
        if row.taken <= books.period:
            books.kept.append(row)
        if row.taken == books.period:
            books.shown.append(
                Taking(period=books.period, investment=row.investment, ready=row.ready, cost=row.cost)
            )
        for category, amount in projects.costs(window, row, books.t):
            books.pay(category, 1, amount)
        books.pay("disposal", 1, projects.write_down(window, row, books.t))
        for category, t, amount in worth.counted(window, row) if books.t == window.last else ():
            books.adjustments[category, t] += amount


def _take(books: Books, line: Taking, chosen: dict[str, Project]) -> None:
    name = line.investment
    if name in chosen and chosen[name].taken == books.period:
        return
    if reason := obstacle(books.window, name, books.t, chosen):
        books.fault(Text.cannot(name=name, why=reason))
    else:
        chosen[name] = project(books.window, name, books.t)


BLOCK = Block(
    "Investment",
    declare,
    replay,
    rules=(option_is_taken_at_most_once, one_option_of_a_group, an_option_on_trial_is_taken),
    read=read,
    check=check,
    checks=(Investment, Effect, Instalment, Asset, OpeningStock),
    variables={"take": Variables("option t"), "taken_by": Variables("option t")},
    size=lambda size: size.add(Investment, 2 * len(options(size.window))),
    warnings=worth.warnings,
    long_term=LongTerm(worth.until, lambda window: worth.until(window) is not None, worth.to_appraise),
    costs={
        "depreciation": BOOK,
        "disposal": BOOK,
        projects.OUTLAY: Category(heading="investment"),
        projects.SALVAGE: Category(income=True, heading="investment"),
    },
)
