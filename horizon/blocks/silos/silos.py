"""Silos: each holds one item, and goods cannot be transferred between them.

This module has their tables and their replay, and `silo_rules` their part of the model.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from horizon.blocks.big_m import goods_scale
from horizon.blocks.inventory.stock import OpeningStock
from horizon.blocks.silos.messages import Text
from horizon.books import Books
from horizon.case import Case
from horizon.errors import Problem
from horizon.hooks.limits import Limits, Obstacle
from horizon.rows import Amount, Dated, Line, Measured, Memory, Name, Place, Unit, exceeds
from horizon.state import State
from horizon.window import Window, remembered


class Silo(Dated):
    """A silo, which holds one item at a time. Where a site has silos, they hold all its closing stock."""

    table = "silos"
    key = ("silo",)
    refers = {"site": "sites"}
    constant = ("site",)
    measured = Measured(quantities=("capacity",))

    silo: Name
    site: Name | None = None
    """The site where it stands."""
    capacity: Amount | None = None
    """The most that it holds. 0 takes it out of service."""
    rent: Amount | None = None
    """The cost of each period at whose end it holds anything."""
    unit: Unit = None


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
    """A silo's contents and its last capacity.

    If capacity shrinks, that much stock may move to other silos.
    """

    table = "silos"
    key = ("silo",)

    silo: str
    site: str
    item: str
    quantity: float
    """The quantity in the silo."""
    capacity: float | None = None
    """Its capacity in the period that has just ended; empty if it had no limit."""


class Terms(NamedTuple):
    """A silo's capacity and rent in one period."""

    capacity: float
    rent: float


@remembered
def sites(window: Window) -> dict[str, str]:
    """The site of each silo."""
    return {row.silo: row.site for row in window.sorted(Silo) if row.site}


@remembered
def terms(window: Window, silo: str, t: int) -> Terms:
    """A silo's capacity and rent. In a period for which it has no row, its capacity is 0."""
    row = window.at(Silo, t).get((silo,))
    if row is None:
        return Terms(0, 0)
    return Terms(math.inf if row.capacity is None else row.capacity, row.rent or 0)


def room(window: Window, silo: str, t: int) -> float:
    """A silo's capacity as a finite number, for the model."""
    capacity = terms(window, silo, t).capacity
    return 10 * goods_scale(window) if math.isinf(capacity) else capacity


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
            yield Problem(
                Text.elsewhere(silo=row.silo, site=site_of[row.silo], given=row.site),
                row.table,
                number,
                "silo",
            )
        elif row.silo and row.quantity > 0 and holds.setdefault(row.silo, row.item) != row.item:
            message = Text.occupied(silo=row.silo, item=holds[row.silo])
            yield Problem(message, row.table, number, "silo")


def check_new(case: Case) -> Iterator[Problem]:
    """More opening stock than a silo takes. An event may later cut a capacity below the stock."""
    capacity = {row.silo: row.capacity for row in case.rows(Silo) if not row.period}
    held: defaultdict[str | None, float] = defaultdict(float)
    for number, row in enumerate(case.rows(OpeningStock)):
        held[row.silo] += max(row.quantity, 0)
        if (limit := capacity.get(row.silo or "")) and exceeds(held[row.silo], limit):
            message = Text.overfull(quantity=held[row.silo], silo=row.silo, capacity=limit)
            yield Problem(message, row.table, number, "quantity")


def opening(case: Case) -> Iterator[Content]:
    standing = {row.silo: row.capacity for row in case.rows(Silo) if not row.period}
    held: defaultdict[tuple[str, str, str], float] = defaultdict(float)
    for row in sorted(case.rows(OpeningStock), key=OpeningStock.identity):
        if row.silo and row.quantity > 0:
            held[row.silo, row.site, row.item] += row.quantity
    for (silo, site, item), quantity in held.items():
        capacity = _at_least(standing.get(silo, 0), quantity)
        yield Content(silo=silo, site=site, item=item, quantity=quantity, capacity=capacity)


def _at_least(capacity: float | None, quantity: float) -> float | None:
    return None if capacity is None or math.isinf(capacity) else max(capacity, quantity)


def replay(books: Books) -> None:
    stored: defaultdict[Place, float] = defaultdict(float)
    levels: dict[str, Level] = {}
    for line in books.lines(Level):
        if levels.setdefault(line.silo, line) is not line:
            books.fault(Text.mixed(silo=line.silo))
        stored[line.item, line.site] += line.quantity
        _fill(books, line)
    with_silos = set(sites(books.window).values())
    for item, site in sorted(books.stock.keys() | stored.keys()) if with_silos else ():
        if site in with_silos:
            stock = books.stock.get((item, site), 0)
            books.at_most(stored[item, site], max(stock, 0), Text.stored, item=item, site=site)
            books.broken("silo_room", (item, site), stock - stored[item, site], Text.no_room)
    if not books.window.executing:  # At a close, levels are estimates, which prove no transfer.
        _check_transfers(books, levels)


def _fill(books: Books, line: Level) -> None:
    if sites(books.window).get(line.silo) != line.site or (Silo.table, line.silo) in books.shut:
        books.fault(Text.no_silo(site=line.site, silo=line.silo))
    capacity, rent = terms(books.window, line.silo, books.t)
    books.at_most(line.quantity, capacity, Text.level, silo=line.silo)
    books.at_least(line.quantity, 0, Text.level, silo=line.silo)
    books.pay("rent", rent)
    books.shown.append(line)
    books.kept.append(
        Content(capacity=_at_least(capacity, line.quantity), **line.model_dump(exclude={"period"}))
    )


def _check_transfers(books: Books, levels: dict[str, Level]) -> None:
    fallen: defaultdict[Place, float] = defaultdict(float)
    for silo, before in contents(books.window, books.before).items():
        left = now.quantity if (now := levels.get(silo)) and now.item == before.item else 0
        exempt = _cut(before.capacity, terms(books.window, silo, books.t).capacity)
        fallen[before.item, before.site] += max(before.quantity - left - exempt, 0)
    for (item, site), fall in fallen.items():
        if exceeds(fall, given := books.went.get((item, site), 0)):
            books.fault(Text.transfer(item=item, site=site, fall=fall, given=given))


class SiloLimits(Limits):
    """A site has no room for an item when each of its silos is full, holds another item or is not built."""

    @cached_property
    def _silos(self) -> dict[str, list[str]]:
        by_site: dict[str, list[str]] = {}
        for silo, site in sites(self.window).items():
            by_site.setdefault(site, []).append(silo)
        return by_site

    @cached_property
    def _levels(self) -> list[dict[str, Level]]:
        return [{line.silo: line for line in books.lines(Level)} for books in self.ledger]

    def holding(self, item: str, site: str, t: int) -> Iterator[Obstacle]:
        if site in self._silos and not any(self._takes(silo, item, t) for silo in self._silos[site]):
            yield Obstacle("room", site)

    def _takes(self, silo: str, item: str, t: int) -> bool:
        level = self._levels[t].get(silo)
        if (Silo.table, silo) in self.ledger[t].shut or (level and level.item != item):
            return False
        return exceeds(terms(self.window, silo, t).capacity, level.quantity if level else 0)
