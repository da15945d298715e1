"""The treasury's block, which runs its parts in the order in which they depend on one another."""

import datetime as dt
from collections.abc import Iterator

from horizon.block import Block
from horizon.blocks.demand.tables import Demand
from horizon.blocks.master_data import Offer
from horizon.blocks.treasury import (
    account,
    deposits,
    flows,
    holdings,
    invoices,
    later,
    liquidity,
    loans,
    named_invoices,
    scale,
    statements,
    stock_value,
    taxes,
)
from horizon.blocks.treasury.categories import INVOICE_CHANGES, STOCK_CHANGE, STOCK_WRITE_OFF
from horizon.blocks.treasury.checks import check, warnings
from horizon.blocks.treasury.journal import CashCorrected, Journal, cash_corrections, has_treasury
from horizon.blocks.treasury.tables import INSTRUMENTS, TABLES, Account, FixedFlow, OpeningInvoice
from horizon.books import Books
from horizon.case import Case, Site
from horizon.hooks.closing import LateNews
from horizon.hooks.costs import BOOK, UNBILLED, Category
from horizon.hooks.long_term import LongTerm
from horizon.hooks.size import Size
from horizon.model import Model, Variables
from horizon.rows import Line


def declare(m: Model) -> None:
    if has_treasury(m.window):
        for part in (invoices, flows, loans, deposits, holdings, account, taxes, liquidity):
            part.declare(m)


def read(m: Model) -> Iterator[Line]:
    for part in (invoices, loans, deposits, holdings):
        yield from part.read(m)


def replay(books: Books) -> None:
    if not has_treasury(books.window):
        return
    journal = Journal(books, scale.unit(books.window))
    invoices.issue(journal)
    taxes.replay_vat(journal)
    invoices.settle(journal)
    for part in (flows, loans, deposits, holdings, account, stock_value):
        part.replay(journal)
    taxes.replay_corporate(journal)
    invoices.keep(journal)
    statements.replay(journal)
    liquidity.replay(journal)


def _data_until(case: Case) -> dt.date | None:
    """In a case with demand, cash flows beyond it would be planned without the sales that go with them."""
    days = (row.period for row in case.rows(FixedFlow) if row.period)
    return None if case.rows(Demand) else max(days, default=None)


def _size(size: Size) -> None:
    if has_treasury(size.window):
        parties = len(size.distinct(Offer, "supplier")) + len(size.distinct(Demand, "site"))
        size.add(Account, 8 + parties + 2 * sum(len(size.distinct(kind, *kind.key)) for kind in INSTRUMENTS))


BLOCK = Block(
    "Treasury",
    declare,
    replay,
    rules=(
        account.cash_balance,
        account.cash_stays_within_the_credit_limit,
        liquidity.later_payments_are_made,
        liquidity.later_payments_can_be_met,
        stock_value.goods_are_carried_at_cost,
        invoices.bills_follow_the_plan,
        invoices.only_open_invoices_are_settled_early,
        taxes.profit_is_taxed,
        taxes.taxes_are_settled,
        loans.loan_stays_within_its_maximum,
        loans.drawing_meets_its_minimum,
        loans.loan_is_drawn_only_so_often,
        deposits.deposits_stay_within_their_maximum,
        deposits.deposit_meets_its_minimum,
        holdings.holding_changes_by_trades,
        holdings.young_units_stay,
        holdings.holding_meets_its_minimum,
        scale.decisions_are_published_in_currency,
    ),
    accounts=(
        liquidity.later_payments_are_made,
        stock_value.goods_are_carried_at_cost,
        account.cash_balance,
        invoices.bills_follow_the_plan,
        taxes.profit_is_taxed,
        taxes.taxes_are_settled,
    ),
    read=read,
    check=check,
    changes={OpeningInvoice: named_invoices.changes},
    revise=named_invoices.revise,
    warnings=warnings,
    long_term=LongTerm(until=later.until, balances=liquidity.balances),
    checks=(*TABLES, Site, Offer),
    variables={
        "surplus": Variables("t"),
        "overdraft": Variables("t"),
        "excess": Variables("t"),
        "cash_short": Variables("t"),
        "later_balance": Variables("later"),
        "later_overdraft": Variables("later"),
        "later_short": Variables("later"),
        "carried": Variables("t"),
        "carried_error": Variables("t"),
        "loss_carried": Variables("t"),
        "billed": Variables("category party t"),
        "early": Variables("category party due t"),
        "year_tax": Variables("t"),
        "tax_paid": Variables("tax t"),
        "tax_credit": Variables("tax t"),
        "drawn": Variables("loan t"),
        "draws": Variables("loan t"),
        "deposited": Variables("placement t"),
        "deposits": Variables("placement t"),
        "held": Variables("placement t"),
        "keeps": Variables("placement t"),
        "sold": Variables("placement t"),
        "invested": Variables("placement t"),
        "published": Variables("variable name t"),
    },
    data_until=_data_until,
    size=_size,
    costs=dict.fromkeys(("payroll", "fixed_flows", "tax", INVOICE_CHANGES), UNBILLED)
    | dict.fromkeys((STOCK_CHANGE, STOCK_WRITE_OFF), BOOK)
    | dict.fromkeys(("interest_income", "supplier_discounts"), Category("financial_income"))
    | dict.fromkeys(("interest", "bank_fees", "factoring"), Category("financial_cost")),
    limits=account.CashLimits,
    late_news=LateNews(corrections={CashCorrected: cash_corrections}),
)
