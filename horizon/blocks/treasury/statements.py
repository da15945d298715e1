"""The financial statements of each period: cash flow, profit and balance sheet."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping
from typing import Self

from horizon.blocks.investment import projects
from horizon.blocks.treasury.categories import (
    PURCHASES,
    SALES,
    STOCK_CHANGE,
    STOCK_WRITE_OFF,
    TAX,
    billed_as,
    category_of,
)
from horizon.blocks.treasury.journal import CashCorrected, Journal, Purse
from horizon.blocks.treasury.messages import Text
from horizon.plan import CLOSING_VALUE
from horizon.rows import Line, clean


class Statement(Line):
    """A row of sums. What comes in or is owned is positive, and what goes out or is owed is negative."""

    key = ("period",)

    @classmethod
    def of(cls, period: dt.date, sums: Mapping[str, float]) -> Self:
        """The row for a period, rounded as it is published."""
        return cls.model_validate({"period": period} | {column: clean(x) for column, x in sums.items()})


class CashFlow(Statement):
    """The cash flow statement. Money in is positive, and `opening` and the flows add up to `closing`."""

    table = "cash_flow"

    opening: float = 0
    """The cash at the period's start."""
    customers: float = 0
    """Receipts from sales."""
    suppliers: float = 0
    """Payments for purchases and other operating costs, and `cash_flows` of kind `goods`."""
    payroll: float = 0
    """Wages, overtime, hiring and firing, and `cash_flows` of kind `payroll`."""
    other: float = 0
    """`cash_flows` of kind `operating`."""
    vat: float = 0
    """VAT paid or refunded."""
    tax: float = 0
    """Corporate tax and advances on it."""
    investment: float = 0
    """Payments for investments, and receipts from the assets that they replace."""
    loans: float = 0
    """Loans drawn, less principal repaid."""
    interest: float = 0
    """Interest and bank fees."""
    placements: float = 0
    """Money out of deposits, securities and funds, less money put in."""
    capital: float = 0
    """Dividends and new equity."""
    correction: float = 0
    """The effect of late reports, and of a bank balance that differs from the books."""
    closing: float = 0
    """The cash at the period's end."""
    available: float = 0
    """The cash and credit that are left above the reserve."""
    shortfall: float = 0
    """The cash that is missing, if the credit limit and the reserve cannot be kept."""


class Profit(Statement):
    """The profit and loss statement. Income is positive, and costs are negative."""

    table = "profit"
    spanish = {"cost_of_goods_sold": "costo de ventas"}

    sales: float = 0
    """The income from demand served."""
    cost_of_goods_sold: float = 0
    """What the goods that were sold, used up or lost had cost to buy and make."""
    operating_costs: float = 0
    """All costs that have no other column. The penalties for shortages are not part of profit."""
    depreciation: float = 0
    """The depreciation of assets and investments."""
    disposal: float = 0
    """The gain or loss on assets that are replaced, and on valuing investments at `end`."""
    closing_value: float = 0
    """The `closing_value` of the stock that is left at the end, less what it had cost."""
    operating_profit: float = 0
    """The sum of the columns above."""
    financial_income: float = 0
    """Interest earned, and suppliers' discounts."""
    financial_costs: float = 0
    """Interest, bank fees and factoring."""
    before_tax: float = 0
    """`operating_profit` plus the two financial columns."""
    tax: float = 0
    """The corporate tax accrued."""
    profit: float = 0
    """The profit after tax."""


class Balance(Statement):
    """The balance sheet at the period's end. What is owned is positive, and what is owed is negative."""

    table = "balance"
    spanish = {"equity": "patrimonio", "restated": "reexpresión"}

    cash: float = 0
    """The bank balance."""
    receivables: float = 0
    """Invoices and interest still to be received."""
    payables: float = 0
    """Invoices and interest still to be paid."""
    taxes: float = 0
    """VAT and corporate tax, owed or in credit."""
    placements: float = 0
    """The value of deposits, securities and funds."""
    loans: float = 0
    """What is owed on loans."""
    fixed_assets: float = 0
    """The book value of assets and investments."""
    stock: float = 0
    """The cost of the goods in stock, on order or on their way. In the last period, see `closing_value`."""
    net_assets: float = 0
    """The sum of the columns above."""
    restated: float = 0
    """What late news or changed opening figures did to the opening net assets, beside the cash `correction`.
    It also has the value of `arrivals` that the plan is not billed for, less `cash_flows` of kind `goods`."""
    equity: float | None = None
    """The last period's, plus `profit`, `capital`, `correction` and `restated`. It equals `net_assets`."""


_COLUMNS = (
    {name: name for name in (SALES, "depreciation", "disposal", CLOSING_VALUE, TAX)}
    | dict.fromkeys((PURCHASES, "production", "hours", STOCK_CHANGE), "cost_of_goods_sold")
    | {STOCK_WRITE_OFF: CLOSING_VALUE}
)
_COLUMNS_BY_KIND = {"financial_income": "financial_income", "financial_cost": "financial_costs"}


def replay(journal: Journal) -> None:
    books, sums = journal.books, defaultdict[str, float](float)
    for name, cost in books.money.items():
        category = billed_as(books.window, name)
        if (kind := category_of(books.window, category).kind) != "penalty":
            sums[_COLUMNS.get(category) or _COLUMNS_BY_KIND.get(kind, "operating_costs")] -= cost
    sums["profit"] = sum(sums.values())
    sums["before_tax"] = sums["profit"] - sums[TAX]
    sums["operating_profit"] = sums["before_tax"] - sums["financial_income"] - sums["financial_costs"]
    books.shown.append(Profit.of(books.period, sums))
    _balance(journal, sums["profit"])


def _balance(journal: Journal, profit: float) -> None:
    """Net assets are counted from what is owned and owed, and equity from the flows. They must agree."""
    books, window, owned = journal.books, journal.books.window, journal.owned
    earlier = projects.settled(window, books.before).values()
    opened = journal.opened + projects.fixed_assets(window, earlier, books.t - 1)
    owned["fixed_assets"] = projects.fixed_assets(window, projects.under_way(books), books.t)
    net_assets, equity = sum(owned.values()), opened + profit + journal.cash["capital"]
    equity += journal.cash["correction"] + journal.unbilled
    noise = 1e-3 + 1e-10 * sum(map(abs, (*owned.values(), *books.money.values())))
    if abs(net_assets - equity) > noise:
        books.fault(Text.unbalanced(net_assets=clean(net_assets), equity=clean(equity)))
    restated = sum(opened - row.net_assets for row in books.before.rows(Purse) if row.net_assets is not None)
    restated += sum(row.net_assets - row.amount for row in books.before.rows(CashCorrected))
    restated += journal.unbilled
    totals = {"net_assets": net_assets, "equity": equity, "restated": restated * (abs(restated) > noise)}
    books.shown.append(Balance.of(books.period, owned | totals))
    cash, interest = owned["cash"], journal.interest
    books.kept.append(Purse(balance=cash, interest=interest, leeway=journal.leeway, net_assets=net_assets))
