"""The test of cash after the span, on all that is still to be paid or received."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from horizon.blocks.investment import projects, worth
from horizon.blocks.treasury import account, holdings, later, scale, taxes
from horizon.blocks.treasury.agreements import Agreement
from horizon.blocks.treasury.invoices import Invoice
from horizon.blocks.treasury.journal import Journal, Purse, has_treasury
from horizon.blocks.treasury.messages import Text
from horizon.books import Books
from horizon.messages import with_unit
from horizon.model import Expr, Model, Rank, Rules, total
from horizon.plan import Alert
from horizon.rows import clean

_LAST_RANK = Rank.SAFETY + 500


def declare(m: Model) -> None:
    for t in later.steps(m.window):
        scale.money(m, "later_balance", (t,), signed=True)
        if rate := account.credit(m.window, t).overdraft_rate:
            m.adjust("interest", t, rate, scale.money(m, "later_overdraft", (t,)))
        m.slack("later_short", (t,), _LAST_RANK)


def later_payments_are_made(m: Model) -> Rules:
    """After the span, the balance moves by what was agreed, billed or accrued in it, and by fixed flows.

    later_balance[t] = later_balance[t−1] + flows[t], and later_overdraft[t] ≥ −later_balance[t]
    """
    if not m.vars["later_balance"]:
        return
    window, moves = m.window, defaultdict[int, list[Expr]](list)
    for t, amount in later.fixed_flows(window):
        moves[t].append(amount)
    for row, taken in worth.starts(m):
        for t, amount in later.bills(window, row):
            moves[t].append(amount * taken)
    brought = account.carried_on(m, window.steps[-1])
    for (t,), balance in scale.amounts(m, "later_balance"):
        yield (t,), scale.equal(m, balance, brought + total([*account.moves(m)[t], *moves[t]]))
        if (t,) in m.vars["later_overdraft"]:
            yield (t, "overdraft"), scale.at_most(m, -balance, scale.amount(m, "later_overdraft", (t,)))
        brought = balance


def later_payments_can_be_met(m: Model) -> Rules:
    """Cash holds until the last payment (a soft constraint, which yields to all others).

    Each period has its own shortfall, so that one that cannot be helped excuses no other.

    later_balance[t] + credit_limit[t] ≥ reserve[t]
    """
    for (t,), balance in scale.amounts(m, "later_balance"):
        terms, short = account.credit(m.window, t), scale.amount(m, "later_short", (t,))
        yield (t,), scale.at_most(m, terms.reserve - terms.limit, balance + short)


def _to_come(books: Books) -> Iterator[tuple[int, float]]:
    """What the state after the span's last period brings in, by period."""
    window = books.window
    yield from later.fixed_flows(window)
    yield from taxes.accrued(books)
    yield from holdings.released(books)
    for row in books.kept:
        if isinstance(row, Invoice):
            yield window.step(row.due), -row.amount
        elif isinstance(row, Agreement):
            sign = -1 if row.side == "loan" else 1
            yield from ((t, sign * row.amount * paid) for t, paid in row.payments(window) if t > books.t)
    begun = {row.investment: row for row in projects.under_way(books)}
    for project in (projects.settled(window, books.before) | begun).values():
        yield from later.bills(window, project)


def _later_balances(books: Books) -> Iterator[tuple[int, float]]:
    moves = defaultdict[int, float](float)
    for t, amount in _to_come(books):
        moves[t] += amount
    balance = sum(row.balance + row.interest for row in books.kept if isinstance(row, Purse))
    for t in later.steps(books.window):
        yield t, (balance := balance + moves[t])


def replay(journal: Journal) -> None:
    books, window = journal.books, journal.books.window
    if books.t != window.steps[-1] or not later.steps(window):
        return
    rooms = []
    for t, balance in _later_balances(books):
        terms = account.credit(window, t)
        books.adjustments["interest", t] += terms.overdraft_rate * max(-balance, 0)
        rooms.append((clean(balance + terms.limit - terms.reserve), t))
    if (room := min(rooms)[0]) < -journal.tolerance:
        text = Text.later_short(amount=with_unit(-room, window.case.currency), day=window.day(min(rooms)[1]))
        books.alerts.append(Alert.of("later_cash", text, window.case.language, quantity=-room))


def balances(ledger: Sequence[Books]) -> Iterator[tuple[int, float]]:
    """The bank balance in each period of the span, and until the last payment."""
    if has_treasury(ledger[0].window):
        yield from ((b.t, row.balance) for b in ledger for row in b.kept if isinstance(row, Purse))
        yield from _later_balances(ledger[-1])
