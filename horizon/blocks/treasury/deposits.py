"""Term deposits: money that cannot be touched until it comes back with its interest."""

from collections.abc import Iterator

from horizon.blocks.treasury import agreements, scale
from horizon.blocks.treasury.agreements import Agreement, agreed
from horizon.blocks.treasury.holdings import Placement
from horizon.blocks.treasury.journal import Journal
from horizon.blocks.treasury.messages import Text
from horizon.blocks.treasury.tables import Deposit
from horizon.model import Expr, Model, Rules, total
from horizon.rows import clean
from horizon.window import Window


def _room(window: Window, offer: Deposit, t: int, earlier: list[Agreement]) -> float | None:
    """What can be deposited in a period after some earlier deposits, or None if there is no limit."""
    if offer.rate is None:
        return 0
    if offer.max_amount is None:
        return None
    tied_up = sum(row.amount * row.step(window, t).left for row in earlier if row.name == offer.deposit)
    return max(offer.max_amount - tied_up, 0)


def _made(m: Model) -> Iterator[tuple[Agreement, Expr]]:
    yield from ((row, row.amount) for row in agreed(m.window, m.window.state, "deposit"))
    for (name, t), amount in scale.amounts(m, "deposited"):
        yield agreements.deposit(m.window, m.window.at(Deposit, t)[name,], t), amount


def declare(m: Model) -> None:
    window, earlier = m.window, agreed(m.window, m.window.state, "deposit")
    for t in window.steps:
        for (name,), offer in window.at(Deposit, t).items():
            room = _room(window, offer, t, earlier)
            if room is None or (room > 0 and room >= (offer.min_amount or 0)):
                scale.money(m, "deposited", (name, t), upper=room)
                scale.decide(m, Placement, "deposited", (name, t))
                if offer.min_amount:
                    m.switch("deposits", (name, t), [m.vars["deposited"][name, t]])
    for agreement, amount in _made(m):
        for t, step in agreement.within(window):
            m.pay("interest_income", t, -step.accrued, amount)


def deposits_stay_within_their_maximum(m: Model) -> Rules:
    """A deposit and those still running with it come to at most `max_amount`.

    Σ(t − term < u ≤ t) deposited[d,u] ≤ max_amount[d,t] − earlier deposits still running
    """
    for (name, t), var in m.vars["deposited"].items():
        if var.ub is not None:
            running = range(t + 1 - (m.window.at(Deposit, t)[name,].term or 1), t + 1)
            yield (name, t), total(m.vars["deposited"].get((name, u), 0) for u in running) <= var.ub


def deposit_meets_its_minimum(m: Model) -> Rules:
    """A deposit is nothing, or at least `min_amount`.

    min_amount[d,t] × deposits[d,t] ≤ deposited[d,t] ≤ max_amount[d,t] × deposits[d,t]
    """
    for (name, t), deposits in m.vars["deposits"].items():
        deposited, least = m.vars["deposited"][name, t], m.window.at(Deposit, t)[name,].min_amount or 0
        yield (name, t, "min"), deposited >= least / scale.unit(m.window) * deposits
        yield (name, t, "max"), deposited <= deposited.ub * deposits


def cash(m: Model) -> Iterator[tuple[int, Expr]]:
    """The money that deposits bring in, by period."""
    yield from ((t, -amount) for (_, t), amount in scale.amounts(m, "deposited"))
    for agreement, amount in _made(m):
        last = agreement.steps[-1]
        yield m.window.step(agreement.since) + len(agreement.steps) - 1, (1 + last.interest) * amount


def read(m: Model) -> Iterator[Placement]:
    for (name, t), amount in scale.solved(m, "deposited"):
        yield Placement(period=m.window.periods[t], placement=name, kind="deposit", bought=amount)


def replay(journal: Journal) -> None:
    books = journal.books
    made = agreed(books.window, books.before, "deposit")
    journal.opened += sum(row.value(books.window, books.t - 1) for row in made)
    for line in books.lines(Placement):
        if line.kind == "deposit" and (line.bought or line.sold):
            made += _place(journal, line, made)
    for name in sorted({row.name for row in made}):
        _run(journal, name, [row for row in made if row.name == name])


def _place(journal: Journal, line: Placement, earlier: list[Agreement]) -> list[Agreement]:
    books, what = journal.books, Text.deposit(name=line.placement)
    offer = books.window.at(Deposit, books.t).get((line.placement,))
    if offer is None or line.sold:
        books.fault(Text.withdrawn(what=what) if offer else Text.not_on_offer(what=what))
        return []
    journal.within(line.bought, offer.min_amount, _room(books.window, offer, books.t, earlier), what)
    return [agreements.deposit(books.window, offer, books.t).but(amount=line.bought)]


def _run(journal: Journal, name: str, made: list[Agreement]) -> None:
    books = journal.books
    principal = gain = held = 0.0
    for row in made:
        step = row.step(books.window, books.t)
        principal += row.amount * step.principal
        gain += row.amount * step.interest
        held += row.value(books.window, books.t)
        books.pay("interest_income", -step.accrued, row.amount)
        if step.left:
            books.kept.append(row)
    bought = sum(row.amount for row in made if row.since == books.period)
    journal.cash["placements"] += principal + gain - bought
    journal.owned["placements"] += held
    cells = {"bought": bought, "matured": clean(principal + gain), "gain": clean(gain), "held": clean(held)}
    if any(cells.values()):
        books.shown.append(Placement(period=books.period, placement=name, kind="deposit").but(**cells))
