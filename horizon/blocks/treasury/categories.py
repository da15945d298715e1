"""What the treasury makes of each category of the money ledger."""

from horizon.blocks.investment.projects import OUTLAY, SALVAGE
from horizon.plan import CLOSING_VALUE

SALES, PURCHASES, VAT, TAX = "sales", "purchases", "vat", "tax"

PENALTIES = frozenset({"shortage", "backlog", "safety"})
"""They steer the plan, but are neither cash nor part of profit."""

FINANCIAL_INCOME = frozenset({"interest_income", "supplier_discounts"})
FINANCIAL_COSTS = frozenset({"interest", "bank_fees", "factoring"})

NOT_BILLED = (
    PENALTIES
    | FINANCIAL_INCOME
    | FINANCIAL_COSTS
    | {CLOSING_VALUE, "depreciation", "disposal", "payroll", "fixed_flows", TAX}
)
"""Every other category becomes an invoice, which is paid on its terms."""

BOUNDED_BELOW = frozenset(
    {
        "demurrage",
        "despatch",
        "dwell",
        "firing",
        "hiring",
        "ordering",
        "overtime",
        "rent",
        "setup",
        "shortfall",
    }
)
"""Costs that the model keeps at their true figure only because it gains nothing by overstating them."""

BILLED = BOUNDED_BELOW | {
    *(SALES, PURCHASES, OUTLAY, SALVAGE),
    *("fixed", "freight", "holding", "hours", "production", "wages"),
}
"""The categories that can be given terms."""

_HEADINGS = {
    SALES: "customers",
    OUTLAY: "investment",
    SALVAGE: "investment",
    VAT: "vat",
    TAX: "tax",
    **dict.fromkeys(("wages", "overtime", "hiring", "firing"), "payroll"),
}


def heading(category: str) -> str:
    """The column of the cash flow in which the invoices of a category are paid."""
    return _HEADINGS.get(category, "suppliers")
