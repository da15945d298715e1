"""Late news about closed periods, made visible in the first open one."""

from horizon.block import Block
from horizon.books import Books
from horizon.rows import Line, Memory, figure

_WORDS = {"quantity": "in stock", "incoming": "on its way", "backlog": "owed", "served": "served so far"}


class Corrected(Memory):
    """How the state differs from history: in stock, goods on their way, backlog and demand served."""

    table = "corrections"
    key = ("item", "site")

    item: str
    site: str
    quantity: float
    incoming: float
    backlog: float
    served: float


class Correction(Line):
    """How late reports about closed periods changed the figures that this period opens with."""

    table = "corrections"
    key = ("period", "item", "site")

    item: str
    site: str
    quantity: float
    """The change in stock."""
    incoming: float = 0
    """The change in goods in transit, on order or aboard."""
    backlog: float = 0
    """The change in demand that is waiting."""
    served: float = 0
    """The change in the demand that history shows as served."""


def replay(books: Books) -> None:
    for row in books.before.rows(Corrected):
        changes = " and ".join(
            f"{figure(abs(change))} {'more' if change > 0 else 'less'} {words}"
            for column, words in _WORDS.items()
            if (change := getattr(row, column))
        )
        books.shown.append(Correction(period=books.period, **vars(row)))
        message = f"late news about closed periods corrects {row.item} at {row.site}: {changes}"
        books.alert("correction", message, item=row.item, site=row.site, quantity=row.quantity)


BLOCK = Block("Corrections", replay=replay)
