"""Scaling: the model counts money in a unit that suits the case.

A solver's tolerances are absolute, so a cash balance of ten digits would exhaust its precision.
"""

import math
from collections.abc import Iterator
from typing import Any

from horizon.blocks.demand.quantities import wanted
from horizon.blocks.inventory.policies import policy
from horizon.blocks.investment.tables import Investment
from horizon.blocks.master_data import Offer
from horizon.blocks.treasury.journal import Purse
from horizon.blocks.treasury.tables import Account, FixedFlow, OpeningInvoice, Position
from horizon.model import Expr, Model, Rules
from horizon.rows import Key, Line, clean
from horizon.window import Window, remembered

_LARGEST_FIGURE = 1e6


@remembered
def unit(window: Window) -> float:
    """The power of ten, 1 or more, that brings the case's sums of money down to about a million."""
    largest = max([_LARGEST_FIGURE, *(abs(amount or 0) for amount in _sums(window))])
    return 10.0 ** math.floor(math.log10(largest / _LARGEST_FIGURE))


def _sums(window: Window) -> Iterator[float | None]:
    """Sums that really move. Limits are left out, since a huge one often stands for none."""
    yield from (row.balance for row in window.state.rows(Purse))
    yield from (row.balance for row in window.at(Account, 0).values())
    yield from (row.amount for row in window.sorted(OpeningInvoice))
    yield from (row.amount for row in window.sorted(Position))
    yield from (row.cost for row in window.sorted(Investment))
    for t, demand in enumerate(wanted(window)):
        yield from (row.amount for row in window.at(FixedFlow, t).values())
        paid = {offer.item: offer.price for offer in window.at(Offer, t).values()}
        yield sum(q * (policy(window, i, s, t).price or paid.get(i) or 0) for (i, s), q in demand.items())


def money(m: Model, name: str, index: Key, *, signed: bool = False, upper: float | None = None) -> Expr:
    """A new variable for a sum of money, as an expression in the case's currency."""
    size = unit(m.window)
    return size * m.var(name, index, lower=None if signed else 0, upper=upper and upper / size)


def amount(m: Model, name: str, index: Key) -> Expr:
    """A variable made by `money`, in the case's currency; or 0 if there is none."""
    return unit(m.window) * m.vars[name][index] if index in m.vars[name] else 0


def amounts(m: Model, name: str) -> Iterator[tuple[Key, Expr]]:
    """Each variable of one name that was made by `money`."""
    return ((index, amount(m, name, index)) for index in m.vars[name])


def solved(m: Model, name: str) -> Iterator[tuple[Key, float]]:
    """The sums of one name that are not zero in the loaded solution."""
    for index, var in m.vars[name].items():
        if var.value and abs(var.value) > 1e-6 and (value := clean(var.value * unit(m.window))):
            yield index, value


def at_most(m: Model, less: Expr, more: Expr) -> Any:
    """The relation `less` ≤ `more` between two sums of money."""
    return (less - more) / unit(m.window) <= 0


def equal(m: Model, left: Expr, right: Expr) -> Any:
    """The relation `left` = `right` between two sums of money."""
    return (left - right) / unit(m.window) == 0


def decide(m: Model, kind: type[Line], name: str, index: Key) -> None:
    """Name the plan line that a sum stands for. Its index is an instrument and a period."""
    in_currency = m.vars[name][index] if unit(m.window) == 1 else m.var("published", (name, *index))
    m.decide(kind, index[1], index[:1], in_currency)


def decisions_are_published_in_currency(m: Model) -> Rules:
    """Large sums are modelled in a larger unit, and those that a planner acts on are converted back.

    published[x,t] = unit × x[t]
    """
    for index, published in m.vars["published"].items():
        yield index, equal(m, published, amount(m, index[0], index[1:]))
