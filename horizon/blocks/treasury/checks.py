"""What can be wrong across the rows of the treasury's tables."""

import datetime as dt
import math
from collections.abc import Iterator

from horizon.blocks.master_data import Offer
from horizon.blocks.treasury.categories import BILLED, BOUNDED_BELOW, PURCHASES, SALES, TAX, VAT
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
from horizon.case import Case, Site
from horizon.errors import Problem, suggestion, unknown
from horizon.rows import Dated, Input, R, figure
from horizon.state import State
from horizon.window import Window, overlay

Mistakes = Iterator[tuple[str, str]]
"""A column, and what is wrong with it."""


def check(case: Case) -> Iterator[Problem]:
    used = [kind for kind in TABLES if case.rows(kind)]
    if used and all(row.period for row in case.rows(Account)):
        yield Problem(f"{used[0].table} needs a row of {Account.table} with no period", used[0].table)
    window = Window(case, State(period=case.calendar.start), 1)
    for kind in used:
        for number, row in enumerate(_in_force(case, kind)):
            yield from (Problem(text, kind.table, number, column) for column, text in _mistakes(window, row))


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
        yield "months", "a year must hold whole cycles, so use 1, 2, 3, 4, 6 or 12"
    match row:
        case Account():
            yield from _account(window.case, row)
        case FixedFlow():
            yield from _flow(window, row)
        case Terms():
            yield from _terms(window, row)
        case Tax(tax="corporate", delay=0):
            yield "delay", "corporate tax is paid after its year, so delay is at least 1"
        case Loan():
            yield from _loan(window.case, row)
        case Security(price=float(price), sale_price=float(sale)) if sale > price:
            yield "sale_price", "sale_price is above price"
        case Position():
            yield from _position(window, row)


def _names(case: Case, row: Terms | EarlyTerms | OpeningInvoice) -> Mistakes:
    known = BILLED | {VAT, TAX} if isinstance(row, OpeningInvoice) else BILLED
    if row.category not in known:
        hint = suggestion(row.category, known) or f"; use one of {', '.join(sorted(known))}"
        yield "category", f'"{row.category}" is not a category that is billed{hint}'
    elif row.party and not isinstance(row, OpeningInvoice):  # An old invoice may be anyone's.
        parties = {
            SALES: (Site.table, {site.site for site in case.rows(Site)}),
            PURCHASES: (Offer.table, {offer.supplier for offer in case.rows(Offer)}),
        }
        if row.category not in parties:
            yield "party", "only sales and purchases have terms for each party"
            return
        table, names = parties[row.category]
        if row.party not in names | {old.party for old in case.rows(OpeningInvoice)}:
            yield "party", unknown(row.party, table, names)


def _account(case: Case, row: Account) -> Mistakes:
    if row.account != (first := case.rows(Account)[0].account):
        yield "account", f'a case has one account, and this one has "{first}"'
    floor = (row.surplus_rate or 0) + (row.undrawn_rate or 0)
    if row.credit_limit and (row.overdraft_rate or 0) < floor - 1e-12:
        message = "is below surplus_rate plus undrawn_rate, so it would pay to borrow for nothing"
        yield "overdraft_rate", f"overdraft_rate {message}"


def _flow(window: Window, row: FixedFlow) -> Mistakes:
    if row.kind in ("payroll", "tax_advance") and (row.amount or 0) > 0:
        yield "amount", f"{row.kind} is money going out, so write it as -{figure(row.amount or 0)}"
    if row.kind == "tax_advance" and "corporate" not in taxes(window):
        yield "kind", f"an advance needs a row of {Tax.table} for corporate"


def _terms(window: Window, row: Terms) -> Mistakes:
    if row.vat and VAT not in taxes(window):
        yield "vat", f"this needs a row of {Tax.table} for vat, which says when it is settled"
    if row.category in BOUNDED_BELOW:
        two_years = range(window.step(window.day(0) + dt.timedelta(days=730)))
        for name, tax in taxes(window).items():
            late = (due(window, row.category, "", t) > tax_due(window, tax, t) for t in two_years)
            if (row.vat or name != VAT) and any(late):
                yield "delay", f"{row.category} cannot be paid later than the {name} tax that it lowers"


def _instruments(case: Case) -> dict[str, type[Input]]:
    return {row.identity()[0]: kind for kind in reversed(INSTRUMENTS) for row in case.rows(kind)}


def _instrument(case: Case, row: Loan | Deposit | Security | Fund) -> Mistakes:
    name = row.identity()[0]
    if (first := _instruments(case)[name]) is not type(row):
        yield row.key[0], f'"{name}" is in {first.table} too, and each instrument needs a name of its own'
    if row.max_amount is None and (row.min_amount or getattr(row, "max_drawings", None)):
        yield "max_amount", f"{'min_amount' if row.min_amount else 'max_drawings'} needs a max_amount"
    elif row.max_amount and (row.min_amount or 0) > row.max_amount:
        yield "min_amount", "min_amount is above max_amount"


def _loan(case: Case, row: Loan) -> Mistakes:
    if row.earliest and row.latest and row.latest < row.earliest:
        yield "latest", "latest is before earliest"
    schedule = [part.principal or 0 for part in case.rows(Repayment) if part.loan == row.loan]
    if not schedule and row.term is None:
        yield "term", f"give a term, or a schedule in {Repayment.table}"
    elif not schedule and (row.grace or 0) >= (row.term or 0):
        yield "grace", "grace must be shorter than term"
    elif schedule and (both := sorted(row.given().keys() & {"rate", "term", "grace", "repayment"})):
        yield both[0], f"{row.loan} has a schedule in {Repayment.table}, so leave {' and '.join(both)} empty"
    elif schedule and abs(math.fsum(schedule) - 1) > 1e-3:
        yield "loan", f"its principal in {Repayment.table} adds up to {figure(math.fsum(schedule))}, not 1"


def _position(window: Window, row: Position) -> Mistakes:
    kinds, standing = _instruments(window.case), window.at(Deposit, None).get((row.instrument,))
    if (kind := kinds.get(row.instrument)) is None:
        hint = suggestion(row.instrument, kinds)
        yield "instrument", f'"{row.instrument}" is not a loan, deposit, security or fund{hint}'
    elif kind is Security and row.cost is None:
        yield "cost", "give what was paid for this face value"
    elif kind is Deposit and not (standing and standing.rate is not None):
        yield "instrument", f"{row.instrument} needs a rate with no period, which this deposit earns"
    if window.step(row.since) >= 0:
        yield "since", f"since must be before the calendar starts, on {window.day(0)}"
