"""Money that comes and goes on known dates: payroll, other fixed flows, capital, goods and tax advances."""

from collections.abc import Iterator

from horizon.blocks.treasury.journal import Journal
from horizon.blocks.treasury.tables import FixedFlow
from horizon.model import Model
from horizon.window import Window

_CATEGORIES = {"operating": "fixed_flows", "payroll": "payroll"}
"""The kinds that count in profit. The others only move cash."""

_HEADINGS = {
    "operating": "other",
    "payroll": "payroll",
    "capital": "capital",
    "tax_advance": "tax",
    "goods": "suppliers",
}


def _flows(window: Window, t: int) -> list[tuple[str, float]]:
    return [(row.kind or "operating", row.amount or 0) for row in window.at(FixedFlow, t).values()]


def advances(window: Window, t: int) -> float:
    """What is paid ahead on corporate tax in a period."""
    return -sum(amount for kind, amount in _flows(window, t) if kind == "tax_advance")


def declare(m: Model) -> None:
    for t in m.window.steps:
        for kind, amount in _flows(m.window, t):
            if kind in _CATEGORIES:
                m.pay(_CATEGORIES[kind], t, -amount)


def cash(m: Model) -> Iterator[tuple[int, float]]:
    """The money that fixed flows bring in, by period."""
    return ((t, amount) for t in m.window.steps for _, amount in _flows(m.window, t))


def replay(journal: Journal) -> None:
    for kind, amount in _flows(journal.books.window, journal.books.t):
        journal.cash[_HEADINGS[kind]] += amount
        if kind in _CATEGORIES:
            journal.books.pay(_CATEGORIES[kind], -1, amount)
        elif kind == "goods":
            journal.unbilled += amount
