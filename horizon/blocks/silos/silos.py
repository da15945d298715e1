"""Silos: one item in each, and no hopping between them. `silo_rules` has their part of the model."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from horizon.blocks.big_m import plenty
from horizon.blocks.inventory.stock import OpeningStock
from horizon.books import Books
from horizon.case import Case
from horizon.errors import Problem
from horizon.rows import Amount, Dated, Line, Memory, Name, Place
from horizon.state import State
from horizon.window import Window, remembered


class Silo(Dated):
    """A silo, which holds one item at a time. Where a site has silos, they hold all its closing stock."""

    table = "silos"
    key = ("silo",)
    refers = {"site": "sites"}
    constant = ("site",)

    silo: Name
    site: Name | None = None
    """The site where it stands."""
    capacity: Amount | None = None
    """The most that it holds. 0 takes it out of service."""
    rent: Amount | None = None
    """The cost of each period at whose end it holds anything."""


class Level(Line):
    """What a silo holds at the period's end."""

    table = "silos"
    key = ("period", "silo")

    silo: str
    site: str
    item: str
    quantity: float
    """The quantity in the silo."""


class Content(Memory):
    """What a silo holds, and the capacity that it had: a fall up to a cut in that is not a hop."""

    table = "silos"
    key = ("silo",)

    silo: str
    site: str
    item: str
    quantity: float
    capacity: float | None = None


class Terms(NamedTuple):
    """A silo in one period."""

    capacity: float
    rent: float


@remembered
def sites(window: Window) -> dict[str, str]:
    """The site of each silo."""
    return {row.silo: row.site for row in window.sorted(Silo) if row.site}


@remembered
def terms(window: Window, silo: str, t: int) -> Terms:
    """A silo with no row for a period does not exist then."""
    row = window.at(Silo, t).get((silo,))
    if row is None:
        return Terms(0, 0)
    return Terms(math.inf if row.capacity is None else row.capacity, row.rent or 0)


def room(window: Window, silo: str, t: int) -> float:
    """A silo's capacity for the model, where even one with no limit needs a number."""
    capacity = terms(window, silo, t).capacity
    return 10 * plenty(window) if math.isinf(capacity) else capacity


def contents(window: Window, state: State) -> dict[str, Content]:
    """What each silo holds. Stock in a silo that the case no longer has may go anywhere at its site."""
    return {row.silo: row for row in state.rows(Content) if sites(window).get(row.silo) == row.site}


def cut(window: Window, silo: str, t: int) -> float:
    """How far a silo's capacity falls at the start of a period."""
    first = None if t else _first_contents(window).get(silo)
    before = first.capacity if first else terms(window, silo, t - 1).capacity
    return min(
        _cut(before, terms(window, silo, t).capacity), first.quantity if first else room(window, silo, t - 1)
    )


def _cut(before: float | None, capacity: float) -> float:
    return 0 if math.isinf(capacity) else max((math.inf if before is None else before) - capacity, 0)


@remembered
def _first_contents(window: Window) -> dict[str, Content]:
    return contents(window, window.state)


def check(case: Case) -> Iterator[Problem]:
    site_of = {row.silo: row.site for row in case.rows(Silo) if row.site}
    holds: dict[str, str] = {}
    for number, row in enumerate(case.rows(OpeningStock)):
        if row.silo and site_of.get(row.silo, row.site) != row.site:
            yield Problem(f"{row.silo} is at {site_of[row.silo]}, not {row.site}", row.table, number, "silo")
        elif row.silo and row.quantity and holds.setdefault(row.silo, row.item) != row.item:
            message = f"{row.silo} already holds {holds[row.silo]}, and a silo holds one item"
            yield Problem(message, row.table, number, "silo")


def opening(case: Case) -> Iterator[Content]:
    standing = {row.silo: row.capacity for row in case.rows(Silo) if not row.period}
    for row in case.rows(OpeningStock):
        if row.silo and row.quantity:
            capacity = _at_least(standing.get(row.silo, 0), row.quantity)
            yield Content(
                silo=row.silo, site=row.site, item=row.item, quantity=row.quantity, capacity=capacity
            )


def _at_least(capacity: float | None, quantity: float) -> float | None:
    return None if capacity is None or math.isinf(capacity) else max(capacity, quantity)


def replay(books: Books) -> None:
    housed: defaultdict[Place, float] = defaultdict(float)
    levels: dict[str, Level] = {}
    for line in books.lines(Level):
        if levels.setdefault(line.silo, line) is not line:
            books.fault(f"{line.silo} holds more than one item")
        housed[line.item, line.site] += line.quantity
        _fill(books, line)
    with_silos = set(sites(books.window).values())
    for item, site in sorted(books.stock.keys() | housed.keys()):
        if site in with_silos:
            stock = books.stock.get((item, site), 0)
            books.at_most(housed[item, site], max(stock, 0), f"the {item} in the silos of {site}")
            message = "{site} has no silo room for {amount} of {item}"
            books.broken("silo_room", (item, site), stock - housed[item, site], message)
    _check_hops(books, levels)


def _fill(books: Books, line: Level) -> None:
    if sites(books.window).get(line.silo) != line.site or (Silo.table, line.silo) in books.shut:
        books.fault(f"{line.site} has no silo {line.silo}")
    capacity, rent = terms(books.window, line.silo, books.t)
    books.at_most(line.quantity, capacity, f"the level of {line.silo}")
    books.at_most(0, line.quantity, f"an empty {line.silo}")
    books.pay("rent", rent)
    books.shown.append(line)
    books.kept.append(
        Content(capacity=_at_least(capacity, line.quantity), **line.model_dump(exclude={"period"}))
    )


def _check_hops(books: Books, levels: dict[str, Level]) -> None:
    fallen: defaultdict[Place, float] = defaultdict(float)
    for silo, before in contents(books.window, books.before).items():
        left = now.quantity if (now := levels.get(silo)) and now.item == before.item else 0
        exempt = _cut(before.capacity, terms(books.window, silo, books.t).capacity)
        fallen[before.item, before.site] += max(before.quantity - left - exempt, 0)
    for (item, site), fall in fallen.items():
        given_out = books.went.get((item, site), 0)
        books.at_most(fall, given_out, f"{item} hops between the silos of {site}: their fall")
