"""VAT and corporate tax. Each accrues over its cycle and is paid later; a credit is carried forward."""

from collections.abc import Iterator

from horizon.blocks.investment.projects import OUTLAY, SALVAGE
from horizon.blocks.treasury import invoices, later, scale, stock_value
from horizon.blocks.treasury.categories import (
    TAX,
    VAT,
    is_billed,
    is_penalty,
)
from horizon.blocks.treasury.flows import advances
from horizon.blocks.treasury.journal import Journal, has_treasury
from horizon.blocks.treasury.tables import Tax
from horizon.blocks.treasury.terms import tax_cycle_end, tax_due, taxes, vat_rate
from horizon.books import Books
from horizon.model import Expr, Model, Rules, total
from horizon.rows import Memory
from horizon.state import State
from horizon.window import Window

CORPORATE = "corporate"


class TaxAccount(Memory):
    """A tax so far in its current cycle."""

    table = "taxes"
    key = ("tax",)

    tax: str
    """`vat` or `corporate`."""
    owed: float
    """The tax accrued, less advances and credits."""
    profit: float = 0
    """For corporate tax: the year's profit so far."""
    charged: float = 0
    """For corporate tax: what closed periods of the year were charged."""
    loss: float = 0
    """For corporate tax with `carry_losses`: the unused losses of earlier years."""


def _so_far(state: State, tax: Tax) -> TaxAccount:
    if carried := next((row for row in state.rows(TaxAccount) if row.tax == tax.tax), None):
        return carried
    base, prepaid = tax.opening_base or 0, tax.prepaid or 0
    if tax.tax == VAT:
        return TaxAccount(tax=VAT, owed=tax.rate * base - prepaid)
    loss = tax.opening_loss or 0
    charged = tax.rate * max(base - loss, 0)
    return TaxAccount(tax=CORPORATE, owed=charged - prepaid, profit=base, charged=charged, loss=loss)


def _cycles(window: Window, tax: Tax) -> list[range]:
    """The periods of the window, cut where the tax's cycles end."""
    cycles, first = [], 0
    while first in window.steps:
        cycles.append(window.steps[first : tax_cycle_end(window, tax, first) + 1])
        first = cycles[-1].stop
    return cycles


def declare(m: Model) -> None:
    for tax in taxes(m.window).values():
        for cycle in _cycles(m.window, tax):
            if tax.tax == CORPORATE:
                scale.money(m, "year_tax", (cycle[-1],))
                m.pay(TAX, cycle[-1], 1, _charge(m, tax, cycle))
                for t, sign in _deferred(m.window, tax, cycle[-1]):
                    m.adjust(TAX, t, sign, _charge(m, tax, cycle))
                stock_value.declare(m, cycle[-1])
                if tax.carry_losses and cycle.stop in m.window.steps:
                    scale.money(m, "loss_carried", (cycle[-1],))
            if tax_due(m.window, tax, cycle[0]) < len(m.window.steps) + len(later.steps(m.window)):
                scale.money(m, "tax_paid", (tax.tax, cycle[-1]), signed=bool(tax.refund))
                if not tax.refund:
                    scale.money(m, "tax_credit", (tax.tax, cycle[-1]))


def _deferred(window: Window, tax: Tax, t: int) -> Iterator[tuple[int, int]]:
    """With a discount rate, tax counts when it is due and not as it accrues: periods, with signs."""
    if window.case.finance.discount_rate is not None:
        yield from ((t, -1), (tax_due(window, tax, t), 1))


def _loss(account: TaxAccount, tax: Tax) -> float:
    return account.loss if tax.carry_losses else 0


def _charge(m: Model, tax: Tax, cycle: range) -> Expr:
    """The corporate tax on a year, less what closed periods were charged for it."""
    return scale.amount(m, "year_tax", (cycle[-1],)) - (
        0 if cycle[0] else _so_far(m.window.state, tax).charged
    )


def _profit(m: Model, cycle: range) -> Expr:
    billed = (
        net for (c, _, t), net in scale.amounts(m, "billed") if t in cycle and c not in (OUTLAY, SALVAGE)
    )
    others = {c for c, _ in m.money if not (is_billed(m.window, c) or is_penalty(m.window, c) or c == TAX)}
    rest = (part for (c, t), parts in m.money.items() if t in cycle and c in others for part in parts)
    opening = stock_value.opening_value(m.window, m.window.state) if not cycle[0] else 0
    before, after = (scale.amount(m, "carried", (t,)) for t in (cycle[0] - 1, cycle[-1]))
    received = sum(value for t in cycle for value in stock_value.unbilled(m.window, t).values())
    return after - before - opening - received - total([*billed, *rest])


def profit_is_taxed(m: Model) -> Rules:
    """A fiscal year, or as much of it as the window sees, pays tax on its profit. A loss gives no refund.

    With `carry_losses`, it lowers later years' profit.

    year_tax[y] ≥ rate × (profit[y] + carried[y] − carried[y−1] + loss_carried[y] − loss_carried[y−1])
    """
    if has_treasury(m.window) and (tax := taxes(m.window).get(CORPORATE)):
        for cycle in _cycles(m.window, tax):
            so_far = _so_far(m.window.state, tax)
            brought, left = (scale.amount(m, "loss_carried", (t,)) for t in (cycle[0] - 1, cycle[-1]))
            profit = (
                _profit(m, cycle) + left - brought + (0 if cycle[0] else so_far.profit - _loss(so_far, tax))
            )
            yield (cycle[-1],), scale.at_most(m, tax.rate * profit, scale.amount(m, "year_tax", (cycle[-1],)))


def taxes_are_settled(m: Model) -> Rules:
    """A cycle's tax, less advances and any credit, is paid. A credit is carried on, or with `refund` repaid.

    tax_paid[k] − tax_credit[k] = tax[k] − advances[k] − tax_credit[k−1]
    """
    for tax in taxes(m.window).values():
        brought: Expr = _so_far(m.window.state, tax).owed
        for cycle in _cycles(m.window, tax):
            if (index := (tax.tax, cycle[-1])) in m.vars["tax_paid"]:
                paid, credit = scale.amount(m, "tax_paid", index), scale.amount(m, "tax_credit", index)
                yield index, scale.equal(m, paid - credit, brought + _accrued(m, tax, cycle))
                brought = -credit


def _accrued(m: Model, tax: Tax, cycle: range) -> Expr:
    if tax.tax == CORPORATE:
        return _charge(m, tax, cycle) - sum(advances(m.window, t) for t in cycle)
    billed = scale.amounts(m, "billed")
    changed = 0 if cycle[0] else sum(vat for _, _, vat in invoices.changes(m.window, m.window.state))
    return -changed - total(vat_rate(m.window, c, party) * net for (c, party, t), net in billed if t in cycle)


def cash(m: Model) -> Iterator[tuple[int, Expr]]:
    """The money that the settlement of taxes brings in, by period."""
    for (name, t), paid in scale.amounts(m, "tax_paid"):
        yield tax_due(m.window, taxes(m.window)[name], t), -paid


def accrued(books: Books) -> Iterator[tuple[int, float]]:
    """What the taxes of the cycles under way at a period's end bring in, by period."""
    for row in books.kept:
        if isinstance(row, TaxAccount):
            tax = taxes(books.window)[row.tax]
            yield tax_due(books.window, tax, books.t), -(row.owed if tax.refund else max(row.owed, 0))


def replay_vat(journal: Journal) -> None:
    if tax := taxes(journal.books.window).get(VAT):
        so_far = _so_far(journal.books.before, tax)
        journal.opened -= so_far.owed
        _carry(journal, tax, so_far.but(owed=so_far.owed + journal.vat), VAT)


def replay_corporate(journal: Journal) -> None:
    """Charge the period with the change in the year's tax, so that a loss reverses earlier periods' tax."""
    books = journal.books
    if tax := taxes(books.window).get(CORPORATE):
        so_far = _so_far(books.before, tax)
        profit = so_far.profit - sum(
            cost for c, cost in books.money.items() if c != TAX and not is_penalty(books.window, c)
        )
        charged = tax.rate * max(profit - _loss(so_far, tax), 0)
        books.pay(TAX, 1, charged - so_far.charged)
        for t, sign in _deferred(books.window, tax, books.t):
            books.adjustments[TAX, t] += sign * (charged - so_far.charged)
        journal.opened -= so_far.owed
        owed = so_far.owed + charged - so_far.charged - advances(books.window, books.t)
        _carry(journal, tax, so_far.but(owed=owed, profit=profit, charged=charged), TAX)


def _carry(journal: Journal, tax: Tax, account: TaxAccount, category: str) -> None:
    books = journal.books
    if tax_cycle_end(books.window, tax, books.t) == books.t:
        bill = account.owed if tax.refund else max(account.owed, 0)
        journal.invoices[category, "", tax_due(books.window, tax, books.t)] += bill
        loss = max(account.loss - account.profit, 0) if tax.carry_losses else 0
        account = TaxAccount(tax=tax.tax, owed=account.owed - bill, loss=loss)
    books.kept.append(account)
    journal.owned["taxes"] -= account.owed
