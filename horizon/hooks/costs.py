"""Cost categories, and how the treasury and the statements treat each."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Category:
    """A category of the money ledger. Its label is the phrase `category.<name>` of a catalogue.

    By default it is cash: it counts in profit, and becomes an invoice that is paid on its terms.
    """

    kind: Literal["billed", "unbilled", "book", "penalty", "financial_income", "financial_cost"] = "billed"
    """`unbilled` counts in profit, but no invoice follows from it, such as what the treasury pays itself. A
    `book` entry, such as depreciation, counts in profit and tax, but the plan does not minimise it: no money
    moves. A `penalty` only steers the plan, and is neither cash nor part of profit."""
    income: bool = False
    """Whether its invoices are received rather than paid."""
    heading: str = "suppliers"
    """The column of the plan's `cash_flow` in which its invoices are settled."""
    bounded_below: bool = False
    """Whether the model only bounds it from below, so that it is right only because it is minimised. Terms of
    payment under which overstating it would pay are then refused."""
    billed_as: str | None = None
    """Another category, such as `sales`, whose invoices, terms, VAT and line of the profit it shares."""


CASH = Category()
PENALTY = Category("penalty")
UNBILLED = Category("unbilled")
BOOK = Category("book")
BOUNDED_BELOW = Category(bounded_below=True)
