"""What can be wrong across the rows of the treasury's tables."""

import datetime as dt
import math
from collections.abc import Iterator

from horizon.block import categories
from horizon.blocks.demand.checks import data_until
from horizon.blocks.demand.deliveries import a_few
from horizon.blocks.inventory.stock import OpeningStock
from horizon.blocks.logistics.arrivals import Arrival
from horizon.blocks.master_data import Offer
from horizon.blocks.treasury import later, named_invoices
from horizon.blocks.treasury.categories import (
    PURCHASES,
    SALES,
    TAX,
    VAT,
    category_of,
)
from horizon.blocks.treasury.messages import Text
from horizon.blocks.treasury.tables import (
    INSTRUMENTS,
    TABLES,
    Account,
    Deposit,
    EarlyTerms,
    FixedFlow,
    Fund,
    Loan,
    OpeningInvoice,
    Position,
    Repayment,
    Security,
    Tax,
    Terms,
)
from horizon.blocks.treasury.terms import due, tax_due, taxes
from horizon.case import Case, Item, Site
from horizon.errors import Problem, suggestion, unknown
from horizon.inputs.span import span_of
from horizon.rows import Dated, Input, R
from horizon.state import State
from horizon.window import Window, overlay

Mistakes = Iterator[tuple[str, str]]
"""A column, and what is wrong with it."""


def check(case: Case) -> Iterator[Problem]:
    used = [kind for kind in TABLES if case.rows(kind)]
    if used and all(row.period for row in case.rows(Account)):
        yield Problem(Text.no_account(table=used[0].table), used[0].table)
    yield from named_invoices.check(case)
    window = Window(case, State(period=case.calendar.start), 1)
    for kind in used:
        for number, row in enumerate(_in_force(case, kind)):
            yield from (Problem(text, kind.table, number, column) for column, text in _mistakes(window, row))


def warnings(case: Case) -> Iterator[str]:
    """Gaps in the data that make tax too high, or cash look short."""
    if not case.rows(Account):
        return
    window = Window(case, State(period=case.calendar.start), case.calendar.horizon)
    yield from _goods_warnings(window)
    standing = sum(row.amount or 0 for row in window.at(FixedFlow, None).values())
    if standing < 0 and (day := data_until(case)) and (span := span_of(window)):
        last = span - 1 if case.calendar.end else max(span - 1, later.costs_count_until(window))
        if last > max(window.step(day), window.published - 1):
            yield Text.sales_end(day=day, last=window.day(last))


def _goods_warnings(window: Window) -> Iterator[str]:
    """Goods that the plan does not buy may be a cost twice, or never."""
    case = window.case
    paid = {row.kind or "operating" for row in _in_force(case, FixedFlow) if (row.amount or 0) < 0}
    arriving = {row.item for row in case.rows(Arrival) if not row.is_billed(case.calendar)}
    unvalued = {row.item for row in case.rows(Item) if row.value is None}
    given = arriving | {row.item for row in case.rows(OpeningStock) if row.quantity > 0}
    maybe_expensed = arriving if "operating" in paid and "goods" not in paid else set()
    free = sorted((unvalued & given) - maybe_expensed)
    if names := sorted(item for item in maybe_expensed if window.item(item).value):
        yield Text.unbilled_arrivals(items=a_few(names))
    if ("corporate" in taxes(window) or "goods" in paid) and free:
        yield Text.unvalued_stock(items=a_few(free))


def _in_force(case: Case, kind: type[R]) -> list[R]:
    """The rows of a table in their own order, each dated one laid over its standing row."""
    standing = {row.identity(): row for row in case.rows(kind) if isinstance(row, Dated) and not row.period}
    return [overlay(standing.get(row.identity()), row) for row in case.rows(kind)]


def _mistakes(window: Window, row: Input) -> Mistakes:
    if isinstance(row, Terms | EarlyTerms | OpeningInvoice):
        yield from _names(window.case, row)
    if isinstance(row, Loan | Deposit | Security | Fund):
        yield from _instrument(window.case, row)
    if isinstance(row, Terms | Tax) and row.months and 12 % row.months:
        yield "months", Text.cycle()
    match row:
        case Account():
            yield from _account(window.case, row)
        case FixedFlow():
            yield from _flow(window, row)
        case Terms():
            yield from _terms(window, row)
        case Tax(tax="corporate", delay=0):
            yield "delay", Text.tax_delay()
        case Tax(tax="vat", carry_losses=True):
            yield "carry_losses", Text.only_corporate()
        case Tax() if row.opening_loss and not row.carry_losses:
            yield "opening_loss", Text.no_carry()
        case Loan():
            yield from _loan(window.case, row)
        case Security(price=float(price), sale_price=float(sale)) if sale > price:
            yield "sale_price", Text.above(column="sale_price", other="price")
        case Position():
            yield from _position(window, row)


def _names(case: Case, row: Terms | EarlyTerms | OpeningInvoice) -> Mistakes:
    known = {
        name
        for name, category in categories().items()
        if category.kind == "billed" and not category.billed_as
    }
    known |= {VAT, TAX} if isinstance(row, OpeningInvoice) else set()
    if row.category not in known:
        hint = suggestion(row.category, known) or Text.use_one_of(names=sorted(known))
        yield "category", Text.not_billed(name=row.category, hint=hint)
    elif row.party and not isinstance(row, OpeningInvoice):  # An old invoice may be anyone's.
        parties = {
            SALES: (Site.table, {site.site for site in case.rows(Site)}),
            PURCHASES: (Offer.table, {offer.supplier for offer in case.rows(Offer)}),
        }
        if row.category not in parties:
            yield "party", Text.no_parties()
            return
        table, names = parties[row.category]
        if row.party not in names | {old.party for old in case.rows(OpeningInvoice)}:
            yield "party", unknown(row.party, table, names)


def _account(case: Case, row: Account) -> Mistakes:
    if row.account != (first := case.rows(Account)[0].account):
        yield "account", Text.one_account(name=first)
    floor = (row.surplus_rate or 0) + (row.undrawn_rate or 0)
    if row.credit_limit and (row.overdraft_rate or 0) < floor - 1e-12:
        yield "overdraft_rate", Text.overdraft_rate()


def _flow(window: Window, row: FixedFlow) -> Mistakes:
    if row.kind in ("payroll", "tax_advance", "goods") and (row.amount or 0) > 0:
        yield "amount", Text.outgoing(kind=row.kind, amount=row.amount)
    if row.kind == "tax_advance" and "corporate" not in taxes(window):
        yield "kind", Text.no_corporate()


def _terms(window: Window, row: Terms) -> Mistakes:
    if row.vat and VAT not in taxes(window):
        yield "vat", Text.no_vat()
    if category_of(window, row.category).bounded_below:
        two_years = range(window.step(window.day(0) + dt.timedelta(days=730)))
        for name, tax in taxes(window).items():
            late = (due(window, row.category, "", t) > tax_due(window, tax, t) for t in two_years)
            if (row.vat or name != VAT) and any(late):
                yield "delay", Text.after_tax(category=row.category, tax=name)


def _instruments(case: Case) -> dict[str, type[Input]]:
    return {row.identity()[0]: kind for kind in reversed(INSTRUMENTS) for row in case.rows(kind)}


def _instrument(case: Case, row: Loan | Deposit | Security | Fund) -> Mistakes:
    name = row.identity()[0]
    if (first := _instruments(case)[name]) is not type(row):
        yield row.key[0], Text.name_taken(name=name, table=first.table)
    if row.max_amount is None and (row.min_amount or getattr(row, "max_drawings", None)):
        yield "max_amount", Text.no_maximum(column="min_amount" if row.min_amount else "max_drawings")
    elif row.max_amount and (row.min_amount or 0) > row.max_amount:
        yield "min_amount", Text.above(column="min_amount", other="max_amount")


def _loan(case: Case, row: Loan) -> Mistakes:
    if row.earliest and row.latest and row.latest < row.earliest:
        yield "latest", Text.latest()
    schedule = [part.principal or 0 for part in case.rows(Repayment) if part.loan == row.loan]
    if not schedule and row.term is None:
        yield "term", Text.no_term()
    elif not schedule and (row.grace or 0) >= (row.term or 0):
        yield "grace", Text.grace()
    elif schedule and (both := sorted(row.given().keys() & {"rate", "term", "grace", "repayment"})):
        yield both[0], Text.scheduled(loan=row.loan, columns=both)
    elif schedule and abs(math.fsum(schedule) - 1) > 1e-3:
        yield "loan", Text.principal(total=math.fsum(schedule))


def _position(window: Window, row: Position) -> Mistakes:
    kinds, standing = _instruments(window.case), window.at(Deposit, None).get((row.instrument,))
    if (kind := kinds.get(row.instrument)) is None:
        hint = suggestion(row.instrument, kinds)
        yield "instrument", Text.no_instrument(name=row.instrument, hint=hint)
    elif kind is Security and row.cost is None:
        yield "cost", Text.no_cost()
    elif kind is Deposit and not (standing and standing.rate is not None):
        yield "instrument", Text.no_rate(name=row.instrument)
    if window.step(row.since) >= 0:
        yield "since", Text.since(day=window.day(0))
