"""The treasury's input tables. A rate is a share for one period, and a delay is a number of periods."""

from typing import Annotated, Literal

from pydantic import Field

from horizon.blocks.treasury.messages import Text
from horizon.rows import Amount, Count, Dated, Day, Input, Name, Periods, Positive, Share, Signed

Term = Annotated[Periods, Field(ge=1)]
Month = Annotated[Count, Field(ge=1, le=12)]
Fraction = Annotated[Share, Field(lt=1)]
Price = Annotated[Positive, Field(le=2)]


class Account(Dated):
    """The bank account and its credit line. There is one account, and it needs a row with no period."""

    table = "accounts"
    needs_goods = False
    key = ("account",)

    account: Name
    balance: Signed | None = None
    """The opening cash, negative if overdrawn. In a dated row it is the bank's figure for the start of that
    period. That takes effect when the period is the first open one, and the difference from the books shows
    as `correction`."""
    reserve: Amount | None = None
    """The cash and undrawn credit that must always remain."""
    credit_limit: Amount | None = None
    """How far the account may be overdrawn. Default: 0."""
    overdraft_rate: Share | None = None
    """The interest paid on the overdraft, for one period. It must be at least the sum of the other two rates.
    """
    surplus_rate: Share | None = None
    """The interest earned on a positive balance, for one period."""
    undrawn_rate: Share | None = None
    """The fee paid on the unused credit limit, for one period."""


class FixedFlow(Dated):
    """Money that comes in or goes out whatever the plan does, such as rent or dividends."""

    table = "cash_flows"
    key = ("flow",)

    flow: Name
    amount: Signed | None = None
    """The amount in a period: positive if it comes in, and negative if it goes out."""
    kind: Literal["operating", "payroll", "capital", "tax_advance", "goods"] | None = None
    """`operating` and `payroll` count in profit. `capital` (dividends and new equity) does not, nor does
    `tax_advance`, which is deducted from that fiscal year's corporate tax, nor `goods`, which pays for
    `arrivals` that are carried at `items.value`. Default: `operating`."""


class Terms(Input):
    """The payment terms and the VAT rate of a category of sales or costs.

    A party's own cells override the rest.
    """

    table = "terms"
    key = ("category", "party")

    category: Name
    """The cost category, such as `sales` or `purchases`."""
    party: Name | None = None
    """A customer's site for `sales`, or a supplier for `purchases`. Default: all parties."""
    delay: Periods | None = None
    """The periods from an invoice to its payment. Default: 0."""
    months: Month | None = None
    """Gathers invoices to the end of a cycle of this many calendar months, before the `delay` begins."""
    vat: Share | None = None
    """The category's own VAT rate."""


class EarlyTerms(Input):
    """An offer to settle invoices early at a discount: factoring, or a supplier's prompt-payment discount."""

    table = "early_payments"
    key = ("category", "party", "periods")

    category: Literal["sales", "purchases"]
    """Which invoices it applies to."""
    party: Name | None = None
    """A customer's site for `sales`, or a supplier for `purchases`. Default: all parties."""
    periods: Term
    """Any part of an invoice can be settled exactly this many periods before it is due."""
    rate: Fraction
    """The discount, as a share of the face value."""


class OpeningInvoice(Input):
    """A receivable, a payable or a tax bill that is open at the calendar's start."""

    table = "invoices"
    key = ("category", "party", "due")
    additive = True
    kept_apart = ("invoice",)
    opening = True
    stays_open = "invoice"
    instead = Text.name_it()
    spanish = {"invoice": "factura, número de factura, invoice number"}

    invoice: Name | None = None
    """Its name. An event can then move its `due` date or change its `amount`, for as long as it is open."""
    category: Name
    """The cost category. Use `vat` or `tax` for a tax bill."""
    party: Name | None = None
    """A customer's site for `sales`, or a supplier for `purchases`."""
    due: Day
    """The due date. What is overdue is settled in the first period."""
    amount: Amount
    """The amount, VAT included."""


class Tax(Input):
    """A tax that accrues over a cycle of months and is paid after the cycle ends."""

    table = "taxes"
    key = ("tax",)
    spanish = {
        "carry_losses": "compensa pérdidas, compensar pérdidas, arrastra pérdidas",
        "opening_loss": "pérdida acumulada, pérdidas por compensar",
    }

    tax: Literal["vat", "corporate"]
    """VAT is added to `sales`, `purchases`, `investment` and `salvage`, and to any other category whose
    `terms` give a rate. Corporate tax is on profit."""
    rate: Fraction
    """The tax rate."""
    months: Month | None = None
    """The length of the cycle. Default: 1 for VAT, 12 for corporate tax."""
    first_month: Month | None = None
    """The number of a month in which a cycle begins. Default: 1."""
    delay: Periods | None = None
    """The periods from the cycle's last period to the payment. For corporate tax it is at least 1. Default:
    1."""
    refund: bool | None = None
    """Whether a cycle that ends in credit is paid back. Otherwise the credit is set against later cycles.
    Default: `false`."""
    opening_base: Signed | None = None
    """For the cycle under way at the calendar's start: the profit so far or, for VAT, sales less purchases.
    """
    prepaid: Amount | None = None
    """For the cycle under way at the calendar's start: the advances paid, or the credit brought forward."""
    carry_losses: bool | None = None
    """For corporate tax: whether a year's loss is set against later years' profit. Default: `false`."""
    opening_loss: Amount | None = None
    """With `carry_losses`: the losses of years before the calendar's start that are still unused."""


class Loan(Input):
    """A loan on offer. Give either `rate`, `term`, `grace` and `repayment`, or rows in `loan_schedules`."""

    table = "loans"
    key = ("loan",)

    loan: Name
    earliest: Day | None = None
    """The first date on which it can be drawn."""
    latest: Day | None = None
    """The last date on which it can be drawn."""
    min_amount: Amount | None = None
    """The smallest drawing. It needs a `max_amount`."""
    max_amount: Amount | None = None
    """The most for all drawings together, those of closed periods included."""
    max_drawings: Count | None = None
    """How many times it can be drawn. It needs a `max_amount`."""
    revolving: bool | None = None
    """Whether `max_amount` limits only what is owed, so that what is repaid can be drawn again. Default:
    `false`."""
    fee: Fraction | None = None
    """The share of each drawing that the lender keeps back."""
    rate: Share | None = None
    """The interest for one period, paid each period on what is owed."""
    term: Term | None = None
    """The periods from a drawing to its last repayment."""
    grace: Periods | None = None
    """The periods before repayment of the principal begins. Default: 0."""
    repayment: Literal["linear", "annuity", "bullet"] | None = None
    """How the principal is repaid: in equal parts, by equal payments, or all at the end. Default: `linear`.
    """


class Repayment(Input):
    """One payment of a loan that has its own repayment schedule."""

    table = "loan_schedules"
    key = ("loan", "after")
    refers = {"loan": "loans"}

    loan: Name
    after: Term
    """The periods from a drawing to this payment."""
    interest: Share | None = None
    """The interest paid, as a share of the amount drawn."""
    principal: Share | None = None
    """The principal repaid, as a share of the amount drawn."""


class Deposit(Dated):
    """A term deposit on offer. It is repaid at the end of its term, with simple interest."""

    table = "deposits"
    key = ("deposit",)
    constant = ("term",)

    deposit: Name
    term: Term | None = None
    """The periods for which the money is tied up."""
    rate: Share | None = None
    """The interest for one period. In a period with no rate, the deposit takes no new money."""
    min_amount: Amount | None = None
    """The smallest deposit. It needs a `max_amount`."""
    max_amount: Amount | None = None
    """The most for all the deposits that are running."""


class Security(Dated):
    """A discount security, such as a treasury bill, which pays its face value at maturity."""

    table = "securities"
    key = ("security",)
    constant = ("matures",)

    security: Name
    matures: Day | None = None
    """The date of maturity."""
    price: Price | None = None
    """The price of a face value of 1. In a period with no price, the security is not traded."""
    sale_price: Price | None = None
    """What a face value of 1 sells for. Default: `price`."""
    min_amount: Amount | None = None
    """The least face value held, if any is. It needs a `max_amount`."""
    max_amount: Amount | None = None
    """The most face value held."""


class Fund(Dated):
    """A money-market fund. Its units are redeemed first in, first out."""

    table = "funds"
    key = ("fund",)

    fund: Name
    rate: Share | None = None
    """Its growth in one period. In a period with no rate, the fund takes no new money."""
    lock_periods: Periods | None = None
    """The periods before a unit can be redeemed. Default: 0."""
    min_amount: Amount | None = None
    """The least value held, if any is. It needs a `max_amount`."""
    max_amount: Amount | None = None
    """The most value held. Growth past it is redeemed."""


class Position(Input):
    """A loan, deposit, security or fund that is already owed or held at the calendar's start."""

    table = "positions"
    key = ("instrument", "since")
    opening = True

    instrument: Name
    """The name of the loan, deposit, security or fund."""
    since: Day
    """The date on which it was drawn or bought."""
    amount: Positive
    """A loan's or a deposit's original sum, a security's face value, or a fund's present value."""
    cost: Positive | None = None
    """What was paid for it. A security needs this."""


INSTRUMENTS = (Loan, Deposit, Security, Fund)
TABLES = (Account, FixedFlow, Terms, EarlyTerms, OpeningInvoice, Tax, Repayment, Position, *INSTRUMENTS)
