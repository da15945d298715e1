"""The treasury's own ledgers for one period of replay, and the cash that one period hands to the next."""

from collections import defaultdict

from horizon.blocks.treasury.tables import Account
from horizon.books import Books
from horizon.hooks.closing import Past
from horizon.rows import DUST, Memory, clean
from horizon.state import State
from horizon.window import Window

Pool = tuple[str, str, int]
"""The invoices of one category and one party that fall due in one period."""


class Purse(Memory):
    """The bank account as a period closed."""

    table = "cash"

    balance: float
    """The closing balance; negative if overdrawn."""
    interest: float = 0
    """The interest earned, or if negative owed, which is paid in the next period."""
    leeway: float = 0
    """How far the rounding of published figures may have moved the balance."""
    net_assets: float | None = None
    """The balance sheet's total, from which the next period finds whether it has been restated."""


class CashCorrected(Memory):
    """How the opening balance differs from what history recorded, because of late news."""

    table = "cash_corrections"

    amount: float
    """The change in cash."""
    net_assets: float = 0
    """The change in net assets, that in cash included."""


def cash_corrections(known: Past, recorded: Past) -> list[CashCorrected]:
    """How the cash that the first open period really starts with differs from what history recorded."""
    now, then = (sum(row.balance for row in past.state.rows(Purse)) for past in (known, recorded))
    change = clean(_net_assets(known) - _net_assets(recorded))
    return [CashCorrected(amount=now - then, net_assets=change)] if clean(now - then) or change else []


def _net_assets(past: Past) -> float:
    """A state from an earlier release has no such figure, but its last balance sheet has."""
    published = sum(vars(row)["net_assets"] for row in past.periods[-1].tables.get("balance", ()))
    return sum(published if row.net_assets is None else row.net_assets for row in past.state.rows(Purse))


def has_treasury(window: Window) -> bool:
    """Whether the case keeps track of cash."""
    return bool(window.case.rows(Account))


def books_are_open(state: State) -> bool:
    """Whether a period has closed with a treasury. Until one has, the opening figures come from the case."""
    return bool(state.rows(Purse))


class Journal:
    """The treasury's ledgers for one period of replay. Each part posts what it moves, owns and owes."""

    def __init__(self, books: Books, unit: float) -> None:
        self.books = books
        self.cash: defaultdict[str, float] = defaultdict(float)
        """Money in, less money out, by column of the cash flow."""
        self.owned: defaultdict[str, float] = defaultdict(float)
        """What the period ends with, by column of the balance. What is owed is negative."""
        self.opened = 0.0
        """The net assets that the period opens with."""
        self.unbilled = 0.0
        """The value of the arrivals that the plan is not billed for, less what fixed flows pay for goods."""
        self.interest = 0.0
        """The account's interest for the period, which is paid in the next."""
        self.invoices: defaultdict[Pool, float] = defaultdict(float)
        """What is still to be paid. What is still to be received is negative."""
        self.vat = 0.0
        """VAT charged on sales, less VAT charged by suppliers."""
        carried = sum(purse.leeway for purse in books.before.rows(Purse))
        self.leeway = carried + books.leeway + 1e-7 * sum(map(abs, books.money.values()))
        self.tolerance = self.leeway + 2 * DUST * unit

    def within(self, amount: float, least: float | None, most: float | None, what: str) -> None:
        """Record a fault if an amount of money lies outside its limits by more than rounding explains."""
        if amount < (least or 0) - self.tolerance:
            self.books.at_least(amount, least or 0, what)
        if most is not None and amount > most + self.tolerance:
            self.books.at_most(amount, most, what)

    def up_to(self, amount: float, there: float, what: str) -> float:
        """An amount, capped at what there is. In a plan, more than that is a fault; at a close it is not."""
        if not self.books.window.executing:
            self.within(amount, 0, there, what)
        return max(there if amount > max(there - self.tolerance, 0) else amount, 0)
