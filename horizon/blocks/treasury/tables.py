"""What a case says about money. A rate is a share for one period, and a delay is a number of periods."""

from typing import Annotated, Literal

from pydantic import Field

from horizon.rows import Amount, Count, Dated, Day, Input, Name, Periods, Positive, Share, Signed

Term = Annotated[Periods, Field(ge=1)]
Month = Annotated[Count, Field(ge=1, le=12)]
Fraction = Annotated[Share, Field(lt=1)]
Price = Annotated[Positive, Field(le=2)]


class Account(Dated):
    """The bank account and its credit line. A dated `balance` is the bank's word for how a period opened."""

    table = "accounts"
    key = ("account",)

    account: Name
    balance: Signed | None = None
    reserve: Amount | None = None
    credit_limit: Amount | None = None
    overdraft_rate: Share | None = None
    surplus_rate: Share | None = None
    undrawn_rate: Share | None = None


class FixedFlow(Dated):
    """Money that comes (positive) or goes (negative) whatever the plan does."""

    table = "cash_flows"
    key = ("flow",)

    flow: Name
    amount: Signed | None = None
    kind: Literal["operating", "payroll", "capital", "tax_advance"] | None = None


class Terms(Input):
    """When a category is paid, and its VAT. `party` is a customer's site or a supplier; empty means all."""

    table = "terms"
    key = ("category", "party")

    category: Name
    party: Name | None = None
    delay: Periods | None = None
    months: Month | None = None
    vat: Share | None = None


class EarlyTerms(Input):
    """An invoice may be settled this many `periods` before it is due, for `rate` less than its face."""

    table = "early_payments"
    key = ("category", "party", "periods")

    category: Literal["sales", "purchases"]
    party: Name | None = None
    periods: Term
    rate: Fraction


class OpeningInvoice(Input):
    """A receivable, a payable or a tax bill that is open when the books open. `amount` includes VAT."""

    table = "invoices"
    key = ("category", "party", "due")
    additive = True
    opening = True

    category: Name
    party: Name | None = None
    due: Day
    amount: Amount


class Tax(Input):
    """A tax that is totted up over cycles of `months` from `first_month`, and paid `delay` periods later."""

    table = "taxes"
    key = ("tax",)

    tax: Literal["vat", "corporate"]
    rate: Fraction
    months: Month | None = None
    first_month: Month | None = None
    delay: Periods | None = None
    refund: bool | None = None
    opening_base: Signed | None = None
    prepaid: Amount | None = None


class Loan(Input):
    """`min_amount` is for each drawing; `max_amount` is for all together or, if `revolving`, what is owed."""

    table = "loans"
    key = ("loan",)

    loan: Name
    earliest: Day | None = None
    latest: Day | None = None
    min_amount: Amount | None = None
    max_amount: Amount | None = None
    max_drawings: Count | None = None
    revolving: bool | None = None
    fee: Fraction | None = None
    rate: Share | None = None
    term: Term | None = None
    grace: Periods | None = None
    repayment: Literal["linear", "annuity", "bullet"] | None = None


class Repayment(Input):
    """What is paid some periods `after` a drawing, as shares of the amount drawn."""

    table = "loan_schedules"
    key = ("loan", "after")
    refers = {"loan": "loans"}

    loan: Name
    after: Term
    interest: Share | None = None
    principal: Share | None = None


class Deposit(Dated):
    """Money tied up for a `term`, with simple interest at its end. With no `rate` it is not on offer."""

    table = "deposits"
    key = ("deposit",)
    constant = ("term",)

    deposit: Name
    term: Term | None = None
    rate: Share | None = None
    min_amount: Amount | None = None
    max_amount: Amount | None = None


class Security(Dated):
    """Pays its face value when it `matures`. Prices are for a face of 1, and limits are in face value."""

    table = "securities"
    key = ("security",)
    constant = ("matures",)

    security: Name
    matures: Day | None = None
    price: Price | None = None
    sale_price: Price | None = None
    min_amount: Amount | None = None
    max_amount: Amount | None = None


class Fund(Dated):
    """A money-market fund. What is put in stays for `lock_periods`, and the oldest units leave first."""

    table = "funds"
    key = ("fund",)

    fund: Name
    rate: Share | None = None
    lock_periods: Periods | None = None
    min_amount: Amount | None = None
    max_amount: Amount | None = None


class Position(Input):
    """A loan, deposit, security or fund that was taken up before the books open."""

    table = "positions"
    key = ("instrument", "since")
    opening = True

    instrument: Name
    since: Day
    amount: Positive
    cost: Positive | None = None


INSTRUMENTS = (Loan, Deposit, Security, Fund)
TABLES = (Account, FixedFlow, Terms, EarlyTerms, OpeningInvoice, Tax, Repayment, Position, *INSTRUMENTS)
