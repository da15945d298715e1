"""What the plan earns and spends becomes invoices, which are paid when due or, at a discount, before."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator

from horizon.blocks.investment import projects
from horizon.blocks.treasury import named_invoices, scale
from horizon.blocks.treasury.categories import (
    INVOICE_CHANGES,
    SALES,
    TAX,
    VAT,
    billed_as,
    category_of,
    heading,
    is_billed,
)
from horizon.blocks.treasury.journal import Journal, Pool, books_are_open
from horizon.blocks.treasury.messages import Text
from horizon.blocks.treasury.tables import OpeningInvoice
from horizon.blocks.treasury.terms import due, early_rates, vat_rate
from horizon.books import Books
from horizon.model import Expr, Model, Rules, total
from horizon.rows import Key, Line, Memory, clean
from horizon.state import State
from horizon.window import Window


class Invoice(Memory):
    """The open invoices of one category and party that fall due in one period."""

    table = "invoices"
    key = ("category", "party", "due")

    category: str
    """The cost category, or `vat` or `tax`."""
    party: str
    """The customer's site or the supplier, for sales and purchases."""
    due: dt.date
    """The period in which they fall due."""
    amount: float
    """What is to be paid, VAT included. What is to be received is negative."""


class EarlyPayment(Line):
    """Invoices that are factored or paid early in this period."""

    table = "early_payments"
    key = ("period", "category", "party", "due")

    category: str
    """`sales` for factoring, and `purchases` for a supplier's discount."""
    party: str
    """The customer's site or the supplier."""
    due: dt.date
    """The period in which they were due."""
    amount: float
    """Their face value."""
    discount: float = 0
    """The discount on them."""


def _unpaid(window: Window, state: State) -> defaultdict[Pool, float]:
    """The invoices that a period opens with. Those that are overdue are due at once."""
    pools: defaultdict[Pool, float] = defaultdict(float)
    for row in state.rows(Invoice):
        pools[row.category, row.party, window.step(row.due)] += row.amount
    for first in () if books_are_open(state) else window.sorted(OpeningInvoice):
        pool = (first.category, first.party or "", max(window.step(first.due), 0))
        pools[pool] += _sign(window, first.category) * first.amount
    for old, new in named_invoices.revisions(window, state):
        pools[old.pool(window)] -= _sign(window, old.category) * old.left
        pools[new.pool(window)] += _sign(window, new.category) * new.left
    return pools


def changes(window: Window, state: State) -> Iterator[tuple[str, float, float]]:
    """What each change to a named invoice's amount costs: its category, the net amount and the VAT."""
    for old, new in named_invoices.revisions(window, state):
        if gross := _sign(window, old.category) * (new.left - old.left):
            net = gross / (1 + vat_rate(window, old.category, old.party))
            yield TAX if old.category == TAX else INVOICE_CHANGES, net, gross - net


def _deferred(window: Window, category: str, party: str, t: int) -> Iterator[tuple[int, int]]:
    """With a discount rate, a bill counts when it is due and not when it is issued: periods, with signs."""
    if window.case.finance.discount_rate is not None and (later := due(window, category, party, t)) > t:
        yield from ((t, -1), (later, 1))


def _sign(window: Window, category: str) -> int:
    return -1 if category_of(window, category).income else 1


def _discount_category(category: str) -> str:
    return "factoring" if category == SALES else "supplier_discounts"


def _charges(m: Model) -> dict[Key, list[Expr]]:
    """What is billed before VAT, by category, party and period, with income negative."""
    window, charges = m.window, defaultdict[Key, list[Expr]](list)
    for (category, t), parts in m.money.items():
        if is_billed(window, category):
            parties, name = m.parties.get((category, t), {}), billed_as(window, category)
            for position, part in enumerate(parts):
                charges[name, parties.get(position, ""), t].append(part)
    for t in window.steps:
        for row, taken in projects.candidates(m, t):
            for category, amount in projects.bills(window, row, t):
                charges[category, "", t].append(amount * taken)
    return charges


def _pools(m: Model) -> dict[Pool, list[tuple[int, Expr]]]:
    """The invoices in each pool, VAT included, each with the first period in which it is there."""
    window, pools = m.window, defaultdict[Pool, list[tuple[int, Expr]]](list)
    for pool, amount in _unpaid(window, window.state).items():
        pools[pool].append((0, amount))
    for (category, party, t), net in scale.amounts(m, "billed"):
        gross = (1 + vat_rate(window, category, party)) * net
        pools[category, party, due(window, category, party, t)].append((t, gross))
    return pools


def declare(m: Model) -> None:
    for index in _charges(m):
        billed = scale.money(m, "billed", index, signed=True)
        for t, sign in _deferred(m.window, *index):
            m.adjust(index[0], t, sign, billed)
    for category, net, _ in changes(m.window, m.window.state):
        m.pay(category, 0, net)
    for (category, party, falls_due), invoices in _pools(m).items():
        for periods, rate in early_rates(m.window, category, party).items():
            if (t := falls_due - periods) in m.window.steps and any(since <= t for since, _ in invoices):
                early = scale.money(m, "early", (category, party, falls_due, t))
                m.pay(_discount_category(category), t, -_sign(m.window, category) * rate, early)


def bills_follow_the_plan(m: Model) -> Rules:
    """Each category is billed as it is incurred: sales to each customer, and purchases by each supplier.

    billed[c,p,t] = money[c,p,t]
    """
    for index, parts in _charges(m).items() if m.vars["billed"] else ():
        yield index, scale.equal(m, scale.amount(m, "billed", index), total(parts))


def only_open_invoices_are_settled_early(m: Model) -> Rules:
    """An invoice can be factored or paid early, in part or whole, once it has been issued and only once.

    Σ(u ≤ t) early[c,p,d,u] ≤ open[c,p,d] + Σ(u ≤ t, due at d) (1 + vat[c,p]) × |billed[c,p,u]|
    """
    pools = _pools(m) if m.vars["early"] else {}
    for category, party, falls_due, t in m.vars["early"]:
        pool = (category, party, falls_due)
        periods = (falls_due - n for n in early_rates(m.window, category, party))
        settled = total(scale.amount(m, "early", (*pool, u)) for u in periods if u <= t)
        issued = total(amount for since, amount in pools[pool] if since <= t)
        yield (*pool, t), scale.at_most(m, settled, _sign(m.window, category) * issued)


def cash(m: Model) -> Iterator[tuple[int, Expr]]:
    """The money that invoices bring in, by period."""
    for (_, _, falls_due), invoices in _pools(m).items():
        yield from ((falls_due, -amount) for _, amount in invoices)
    for (category, party, falls_due, t), early in scale.amounts(m, "early"):
        rate = early_rates(m.window, category, party)[falls_due - t]
        yield t, -_sign(m.window, category) * (1 - rate) * early
        yield falls_due, _sign(m.window, category) * early


def read(m: Model) -> Iterator[EarlyPayment]:
    day = m.window.day
    for (category, party, falls_due, t), amount in scale.solved(m, "early"):
        yield EarlyPayment(period=day(t), category=category, party=party, due=day(falls_due), amount=amount)


def _incurred(books: Books) -> Iterator[tuple[str, str, float]]:
    window, t = books.window, books.t
    parts = {(category, ""): amount for category, amount in books.money.items()}
    for (category, party), amount in books.parties.items():
        parts[category, party] = amount
        parts[category, ""] -= amount
    for (category, party), amount in parts.items():
        if is_billed(window, category) and abs(amount) > 1e-12 * abs(books.money[category]):
            yield billed_as(window, category), party, amount
    for row in projects.under_way(books):
        yield from ((category, "", amount) for category, amount in projects.bills(window, row, t))


def issue(journal: Journal) -> None:
    """Add the period's invoices to those that it opened with."""
    books, window = journal.books, journal.books.window
    journal.invoices.update(_unpaid(window, books.before))
    journal.opened -= sum(journal.invoices.values())
    for category, net, vat in changes(window, books.before):
        books.pay(category, 1, net)
        journal.opened += net + vat
        journal.vat -= vat
    for category, party, net in _incurred(journal.books):
        vat = vat_rate(window, category, party) * net
        journal.invoices[category, party, due(window, category, party, books.t)] += net + vat
        journal.vat -= vat
        for t, sign in _deferred(window, category, party, books.t):
            books.adjustments[category, t] += sign * net


def settle(journal: Journal) -> None:
    """Pay and collect what the plan settles early, and what is due."""
    for line in journal.books.lines(EarlyPayment):
        _settle_early(journal, line)
    for pool in [pool for pool in journal.invoices if pool[2] <= journal.books.t]:
        journal.cash[heading(journal.books.window, pool[0])] -= journal.invoices.pop(pool)


def _settle_early(journal: Journal, line: EarlyPayment) -> None:
    books, sign = journal.books, _sign(journal.books.window, line.category)
    pool = (line.category, line.party, books.window.step(line.due))
    what = Text.early_payment(category=line.category, party=line.party or Text.anyone(), day=line.due)
    if (rate := early_rates(books.window, line.category, line.party).get(pool[2] - books.t)) is None:
        books.fault(Text.not_on_offer(what=what))
    elif amount := journal.up_to(line.amount, sign * journal.invoices[pool], what):
        journal.invoices[pool] -= sign * amount
        journal.cash[heading(books.window, line.category)] -= sign * (1 - rate) * amount
        books.pay(_discount_category(line.category), -sign * rate, amount)
        books.shown.append(line.but(amount=clean(amount), discount=clean(rate * amount)))


def keep(journal: Journal) -> None:
    """Hand the unpaid invoices to the next period."""
    books = journal.books
    books.kept += named_invoices.still_open(books.window, books.before, journal.invoices)
    for (category, party, falls_due), amount in journal.invoices.items():
        if abs(amount) > 1e-9:
            day = books.window.day(falls_due)
            books.kept.append(Invoice(category=category, party=party, due=day, amount=amount))
            column = "taxes" if category in (VAT, TAX) else "payables" if amount > 0 else "receivables"
            journal.owned[column] -= amount
