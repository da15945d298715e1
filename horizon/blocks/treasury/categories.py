"""How the treasury treats each category of the money ledger, from what the blocks declare."""

from horizon.block import categories
from horizon.hooks.costs import CASH, Category
from horizon.window import Window, remembered

SALES, PURCHASES, VAT, TAX = "sales", "purchases", "vat", "tax"
STOCK_CHANGE, STOCK_WRITE_OFF, INVOICE_CHANGES = "stock_change", "stock_write_off", "invoice_changes"


@remembered
def category_of(window: Window, name: str) -> Category:
    """A category as its block declares it. One that is not declared is cash."""
    return categories().get(name, CASH)


def is_billed(window: Window, name: str) -> bool:
    """Whether a category becomes invoices, which are paid on their terms."""
    return category_of(window, name).kind == "billed"


def billed_as(window: Window, name: str) -> str:
    """The category of a category's invoices, which is usually itself."""
    return category_of(window, name).billed_as or name


def is_penalty(window: Window, name: str) -> bool:
    """Whether a category only steers the plan, and is neither cash nor part of profit."""
    return category_of(window, name).kind == "penalty"


def heading(window: Window, name: str) -> str:
    """The column of the cash flow in which the invoices of a category, or the bills of a tax, are paid."""
    return name if name in (VAT, TAX) else category_of(window, name).heading
