"""The bank account, where all flows meet, and its credit line.

Money moves as a period opens. The balance is then held through it, and its interest is paid in the next.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from horizon.blocks.treasury import deposits, flows, holdings, invoices, loans, scale, taxes
from horizon.blocks.treasury.journal import CashCorrected, Journal, Purse, has_treasury
from horizon.blocks.treasury.messages import Text
from horizon.blocks.treasury.statements import CashFlow
from horizon.blocks.treasury.tables import Account
from horizon.hooks.limits import Limits, Obstacle
from horizon.messages import with_unit
from horizon.model import Expr, Model, Rank, Rules, total
from horizon.rows import clean
from horizon.state import State
from horizon.window import Window, remembered

_BEYOND_LOOKAHEAD = Rank.CLOSING + 500
"""Cash is never let run short in the window for the sake of the rest of the span."""


class Credit(NamedTuple):
    """The account's terms in one period."""

    limit: float
    reserve: float
    overdraft_rate: float
    surplus_rate: float
    undrawn_rate: float

    @property
    def excess_rate(self) -> float:
        """The rate beyond the limit. It is never below what a surplus earns."""
        return max(self.overdraft_rate, self.surplus_rate)


@remembered
def credit(window: Window, t: int) -> Credit:
    """The account's terms in a period. With no `credit_limit` there is no credit."""
    row = next(iter(window.at(Account, t).values()))
    cells = (row.credit_limit, row.reserve, row.overdraft_rate, row.surplus_rate, row.undrawn_rate)
    return Credit(*(cell or 0 for cell in cells))


def _purse(window: Window, state: State) -> Purse:
    first = Purse(balance=next(iter(window.at(Account, None).values())).balance or 0)
    return next(iter(state.rows(Purse)), first)


def _correction(window: Window, state: State) -> float:
    """The bank's balance for the first open period, less the balance in the books."""
    for row in window.sorted(Account):
        if row.period and row.balance is not None and window.step(row.period) == 0:
            return row.balance - _purse(window, state).balance
    return 0


def declare(m: Model) -> None:
    for t in m.window.steps:
        terms = credit(m.window, t)
        scale.money(m, "surplus", (t,))
        scale.money(m, "overdraft", (t,), upper=terms.limit)
        scale.money(m, "excess", (t,))
        m.slack("cash_short", (t,), Rank.CLOSING if t < m.window.seen else _BEYOND_LOOKAHEAD)
        for category, cost in _interest(m, t).items():
            m.pay(category, t, 1, cost)


def _parts(m: Model, t: int) -> list[Expr]:
    return [scale.amount(m, name, (t,)) for name in ("surplus", "overdraft", "excess")]


def _balance(m: Model, t: int) -> Expr:
    surplus, overdraft, excess = _parts(m, t)
    return surplus - overdraft - excess


def _interest(m: Model, t: int) -> dict[str, Expr]:
    return _costs(credit(m.window, t), *_parts(m, t))


def _costs(terms: Credit, surplus: Expr, overdraft: Expr, excess: Expr) -> dict[str, Expr]:
    return {
        "interest_income": -terms.surplus_rate * surplus,
        "interest": terms.overdraft_rate * overdraft + terms.excess_rate * excess,
        "bank_fees": terms.undrawn_rate * (terms.limit - overdraft),
    }


@remembered
def moves(m: Model) -> defaultdict[int, list[Expr]]:
    """The money that comes in, by period, which may lie past the window."""
    by_period = defaultdict[int, list[Expr]](list)
    for part in (invoices, flows, taxes, loans, deposits, holdings):
        for t, amount in part.cash(m):
            by_period[t].append(amount)
    return by_period


def carried_on(m: Model, t: int) -> Expr:
    """A period's balance with its interest."""
    return _balance(m, t) - total(_interest(m, t).values())


def cash_balance(m: Model) -> Rules:
    """The balance is last period's with its interest, plus all that comes in, less all that goes out.

    balance[t] = balance[t−1] + interest[t−1] + flows[t], where balance = surplus − overdraft − excess
    """
    if not m.vars["surplus"]:
        return
    window = m.window
    purse = _purse(window, window.state)
    brought: Expr = purse.balance + purse.interest + _correction(window, window.state)
    for t in window.steps:
        yield (t,), scale.equal(m, _balance(m, t), brought + total(moves(m)[t]))
        brought = carried_on(m, t)


def cash_stays_within_the_credit_limit(m: Model) -> Rules:
    """Cash and undrawn credit come to at least `reserve` (a soft constraint, which gives way to demand).

    balance[t] + credit_limit[t] ≥ reserve[t]
    """
    for (t,), short in scale.amounts(m, "cash_short"):
        terms = credit(m.window, t)
        yield (t,), scale.at_most(m, terms.reserve - terms.limit, _balance(m, t) + short)


def replay(journal: Journal) -> None:
    books = journal.books
    terms, purse = credit(books.window, books.t), _purse(books.window, books.before)
    journal.cash["interest"] += purse.interest
    journal.cash["correction"] += 0 if books.t else _correction(books.window, books.before)
    balance = purse.balance + sum(journal.cash.values())
    overdraft = min(max(-balance, 0), terms.limit)
    costs = _costs(terms, max(balance, 0), overdraft, max(-balance, 0) - overdraft)
    for category, cost in costs.items():
        books.pay(category, 1, cost)
    interest = -sum(costs.values())
    journal.owned["cash"] += balance
    journal.owned["receivables" if interest > 0 else "payables"] += interest
    journal.opened += purse.balance + purse.interest
    journal.interest = interest
    _show(journal, purse.balance, balance, balance + terms.limit - terms.reserve)


def _show(journal: Journal, opening: float, closing: float, room: float) -> None:
    books = journal.books
    room = clean(room) if abs(room) > journal.tolerance else 0
    late = sum(row.amount for row in books.before.rows(CashCorrected))
    cells = journal.cash | {"opening": opening - late, "closing": closing}
    cells["correction"] += late
    cells |= {"available": max(room, 0), "shortfall": max(-room, 0)}
    books.shown.append(CashFlow.of(books.period, cells))
    currency = books.window.case.currency
    if clean(late):
        phrase = Text.more_cash if late > 0 else Text.less_cash
        books.alert("correction", phrase(amount=with_unit(clean(abs(late)), currency)), quantity=clean(late))
    if room < 0:
        books.alert("cash", Text.short(amount=with_unit(-room, currency)), must=True, quantity=-room)


class CashLimits(Limits):
    """Money spent in one period is missing in all that follow, up to the last one that has none to spare."""

    @cached_property
    def _last_without_cash(self) -> int:
        if not has_treasury(self.window):
            return -1
        flows = ((b.t, line) for b in self.ledger for line in b.shown if isinstance(line, CashFlow))
        return max((t for t, line in flows if line.available < 0.01), default=-1)

    def spending(self, t: int) -> Iterator[Obstacle]:
        if t <= self._last_without_cash:
            yield Obstacle("cash")
