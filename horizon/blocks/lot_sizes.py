"""What the minimums, maximums and multiples of purchases, lanes and routes have in common.

What is reported done need not be a multiple. The period's total then becomes one, or grows by whole ones.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, Protocol

from horizon.books import Books
from horizon.case import Case
from horizon.errors import Problem
from horizon.messages import Catalogue, Phrase
from horizon.rows import DUST, Input, exceeds
from horizon.window import Window


class Text(Catalogue, prefix="lot_sizes"):
    min_above_max = Phrase("min_quantity is above max_quantity", "min_quantity es mayor que max_quantity")
    no_multiple_fits = Phrase(
        "no multiple of {multiple} fits: the smallest allowed is {least}, and max_quantity is {most}",
        "ningún múltiplo de {multiple} cabe: el menor permitido es {least}, y max_quantity es {most}",
    )
    not_a_multiple = Phrase(
        "{what} is {value}, which is not a multiple of {multiple}",
        "{what} es de {value}, que no es múltiplo de {multiple}",
    )


class Reasons(Catalogue, prefix="reason"):
    lot_size = Phrase(
        "More would take a whole lot ({limit}), which does not fit or does not pay.",
        "Conseguir más exige un lote completo ({limit}), que no cabe o no compensa.",
    )
    batch = Phrase(
        "{limit} cannot make more within its maximum quantity.",
        "{limit} no puede producir más sin pasar de su cantidad máxima.",
    )
    lane = Phrase(
        "The lane {limit} cannot carry more within its maximum quantity.",
        "El trayecto {limit} no puede llevar más sin pasar de su cantidad máxima.",
    )


class LotSize(Protocol):
    """The terms of an order, a shipment or a run. A minimum or a multiple of 0 is the same as none."""

    @property
    def min_quantity(self) -> float | None: ...

    @property
    def max_quantity(self) -> float | None: ...

    @property
    def multiple(self) -> float | None: ...


def step(window: Window, item: str, multiple: float | None) -> float:
    """The step between quantities of an item, or 0 for none. Whole units in lots of 2.5 go by fives."""
    if multiple and multiple % 1 and item and window.item(item).whole:
        return max(Fraction(multiple).limit_denominator(1000).numerator, 1)
    return multiple or 0


def rounded_up(quantity: float, size: float | None) -> float:
    """The least multiple of a size that covers a quantity. With no size, the quantity itself."""
    return math.ceil(quantity / size - 1e-9) * size if size else quantity


def rounded_down(quantity: float, size: float | None) -> float:
    """The largest multiple of a size within a quantity. With no size, the quantity itself."""
    return math.floor(quantity / size + 1e-9) * size if size and math.isfinite(quantity) else quantity


def smallest(least: float | None, size: float | None) -> float:
    """The smallest lot that a minimum and a multiple allow."""
    return rounded_up(max(least or 0, size or 0), size)


def has_limits(terms: LotSize) -> bool:
    """Whether any quantity is ruled out."""
    return bool(terms.min_quantity or terms.multiple) or terms.max_quantity is not None


def needs_switch(terms: LotSize, size: float, done: float) -> bool:
    """Whether a minimum takes a binary variable. It does not if every multiple of `size` meets it."""
    return (terms.min_quantity or 0) > (0 if done else size)


def excess(window: Window, item: str, terms: LotSize) -> float:
    """The most by which a minimum and a multiple can raise a lot."""
    return (terms.min_quantity or 0) + step(window, item, terms.multiple)


def increment(terms: LotSize, quantity: float) -> float:
    """The least by which a lot can grow; 0 if any amount will do."""
    return max(terms.multiple or 0, smallest(terms.min_quantity, terms.multiple) - quantity - DUST)


def is_full(terms: LotSize, quantity: float) -> bool:
    """Whether the maximum leaves no room for the next larger lot."""
    most = terms.max_quantity
    return most is not None and (
        exceeds(quantity + increment(terms, quantity), most) or not exceeds(most, quantity)
    )


def contradictions(case: Case, kind: type[Input]) -> Iterator[Problem]:
    """The rows that allow no lot at all.

    A maximum of 0, or a dated one below the standing minimum, is no mistake: nothing can be had then.
    """
    for number, cells in enumerate(map(vars, case.rows(kind))):
        if most := cells["max_quantity"]:
            least, size = cells["min_quantity"] or 0, cells.get("multiple")
            if least > most:
                yield Problem(Text.min_above_max(), kind.table, number, "min_quantity")
            elif exceeds(least := smallest(least, size), most):
                message = Text.no_multiple_fits(multiple=size, least=least, most=most)
                yield Problem(message, kind.table, number, "multiple")


def audit(books: Books, terms: LotSize, quantity: float, done: float, what: Phrase, /, **values: Any) -> None:
    """Record a fault for each of its terms that a lot breaks. `done` is the part that is reported done.

    When a period closes, a lot may have been cut back for want of goods, which is nobody's mistake.
    """
    books.at_most(quantity, terms.max_quantity, what, **values)
    if done if books.window.executing else quantity:
        books.at_least(quantity, terms.min_quantity, what, **values)
    if (size := terms.multiple) and not books.window.executing:
        nearest = (start + round((quantity - start) / size) * size for start in (0, done))
        if all(exceeds(max(quantity, each), min(quantity, each)) for each in nearest):
            books.fault(Text.not_a_multiple(what=what(**values), value=quantity, multiple=size))
