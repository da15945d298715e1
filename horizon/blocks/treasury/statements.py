"""The cash flow, the profit statement and the balance that ties the two together: one row a period each."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping
from typing import Self

from horizon.blocks.investment.projects import fixed_assets
from horizon.blocks.treasury.categories import FINANCIAL_COSTS, FINANCIAL_INCOME, PENALTIES, SALES, TAX
from horizon.blocks.treasury.journal import Journal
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
    """`opening` and the flows add up to `closing`. `available` is the cash and credit above the reserve."""

    table = "cash_flow"

    opening: float = 0
    customers: float = 0
    suppliers: float = 0
    payroll: float = 0
    other: float = 0
    vat: float = 0
    tax: float = 0
    investment: float = 0
    loans: float = 0
    interest: float = 0
    placements: float = 0
    capital: float = 0
    correction: float = 0
    closing: float = 0
    available: float = 0
    shortfall: float = 0


class Profit(Statement):
    """Each of `operating_profit`, `before_tax` and `profit` is the sum of the items before it."""

    table = "profit"

    sales: float = 0
    operating_costs: float = 0
    depreciation: float = 0
    disposal: float = 0
    closing_value: float = 0
    operating_profit: float = 0
    financial_income: float = 0
    financial_costs: float = 0
    before_tax: float = 0
    tax: float = 0
    profit: float = 0


class Balance(Statement):
    """`net_assets` is the sum of the rest. It changes by profit, capital and corrections alone."""

    table = "balance"

    cash: float = 0
    receivables: float = 0
    payables: float = 0
    taxes: float = 0
    placements: float = 0
    loans: float = 0
    fixed_assets: float = 0
    stock: float = 0
    net_assets: float = 0


_COLUMNS = (
    {category: category for category in (SALES, "depreciation", "disposal", CLOSING_VALUE, TAX)}
    | dict.fromkeys(FINANCIAL_INCOME, "financial_income")
    | dict.fromkeys(FINANCIAL_COSTS, "financial_costs")
)


def replay(journal: Journal) -> None:
    books, sums = journal.books, defaultdict[str, float](float)
    for category, cost in books.money.items():
        if category not in PENALTIES:
            sums[_COLUMNS.get(category, "operating_costs")] -= cost
    sums["profit"] = sum(sums.values())
    sums["before_tax"] = sums["profit"] - sums[TAX]
    sums["operating_profit"] = sums["before_tax"] - sums["financial_income"] - sums["financial_costs"]
    owned = journal.owned | {"fixed_assets": fixed_assets(books), "stock": sums[CLOSING_VALUE]}
    books.shown.append(Profit.of(books.period, sums))
    books.shown.append(Balance.of(books.period, owned | {"net_assets": sum(owned.values())}))
