"""The treasury's own ledgers for one period of replay, and the cash that one period hands to the next."""

from collections import defaultdict

from horizon.blocks.treasury.tables import Account
from horizon.books import Books
from horizon.rows import DUST, Memory, clean, figure
from horizon.state import State
from horizon.window import Window

Pool = tuple[str, str, int]
"""The invoices of one category and one party that fall due in one period."""


class Purse(Memory):
    """The account as a period closed. `interest` is earned (or if negative owed) and is paid in the next."""

    table = "cash"

    balance: float
    interest: float = 0
    leeway: float = 0
    """How far the rounding of published figures may have moved the balance."""


class CashCorrected(Memory):
    """The part of the opening balance that late news about closed periods added or, if negative, took."""

    table = "cash_corrections"

    amount: float


def cash_corrections(truth: State, recorded: State) -> list[CashCorrected]:
    """How the cash that a period really opens with differs from what history closed on."""
    now, then = (sum(purse.balance for purse in state.rows(Purse)) for state in (truth, recorded))
    return [CashCorrected(amount=now - then)] if clean(now - then) else []


def has_treasury(window: Window) -> bool:
    """Whether the case keeps track of cash."""
    return bool(window.case.rows(Account))


def books_are_open(state: State) -> bool:
    """Whether a period has closed with a treasury. Until one has, the opening figures come from the case."""
    return bool(state.rows(Purse))


class Journal:
    """Each part of the treasury posts here what it moves, and what it leaves owned or owed."""

    def __init__(self, books: Books, unit: float) -> None:
        self.books = books
        self.cash: defaultdict[str, float] = defaultdict(float)
        """Money in, less money out, by column of the cash flow."""
        self.owned: defaultdict[str, float] = defaultdict(float)
        """What the period ends with, by column of the balance. What is owed is negative."""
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
            self.books.fault(f"{what} is {figure(amount)}, below the minimum of {figure(least or 0)}")
        if most is not None and amount > most + self.tolerance:
            self.books.fault(f"{what} is {figure(amount)}, above the limit of {figure(most)}")

    def up_to(self, amount: float, there: float, what: str) -> float:
        """As much of an amount as there is. In a plan more is a fault; as a period closes it is just cut."""
        if not self.books.window.executing:
            self.within(amount, 0, there, what)
        return max(there if amount > max(there - self.tolerance, 0) else amount, 0)
