"""Silos: one item in each, and no hopping between them.

Without a layout the model pools the silos of each site, which gives a true lower bound and is what the
search works on. With a layout it states every rule, silo by silo.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from horizon.block import Block
from horizon.blocks.ceilings import plenty
from horizon.blocks.stock import OpeningStock
from horizon.books import Books
from horizon.case import Case
from horizon.errors import Problem
from horizon.model import Expr, Model, Rank, Rules, total
from horizon.rows import Amount, Dated, Key, Line, Memory, Name, Place
from horizon.state import State
from horizon.window import Window, remembered


class Silo(Dated):
    """`rent` is paid for each period that ends with the silo in use. With capacity 0 it is out of service."""

    table = "silos"
    key = ("silo",)
    refers = {"site": "sites"}
    constant = ("site",)

    silo: Name
    site: Name | None = None
    capacity: Amount | None = None
    rent: Amount | None = None


class Level(Line):
    """What a silo holds at a period's end."""

    table = "silos"
    key = ("period", "silo")

    silo: str
    site: str
    item: str
    quantity: float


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


def declare(m: Model) -> None:
    with_silos = set(sites(m.window).values())
    for index in m.vars["stock"]:
        if index[1] in with_silos:
            m.slack("unhoused", index, Rank.ROOM)
            if m.layout is None:
                m.var("pooled", index)
    for silo in sites(m.window):
        for t in m.window.steps:
            if terms(m.window, silo, t).capacity:
                _declare_silo(m, silo, t)
    if m.layout is not None:
        first = contents(m.window, m.window.state).values()
        for silo, item, t in (*((row.silo, row.item, -1) for row in first), *m.vars["level"]):
            if t + 1 in m.window.steps:
                m.var("fall", (silo, item, t + 1))


def _declare_silo(m: Model, silo: str, t: int) -> None:
    capacity, rent = room(m.window, silo, t), terms(m.window, silo, t).rent
    if m.layout is None:
        m.pay("rent", t, rent, m.var("share", (silo, t), upper=1))
        return
    items = m.layout.get((silo, t), ())
    for item in items:
        level = m.var("level", (silo, item, t), upper=capacity)
        if rent or len(items) > 1:
            m.pay("rent", t, rent, m.switch("holds", (silo, item, t), [level]))


def stock_lies_in_silos(m: Model) -> Rules:
    """At a site with silos, all closing stock lies in them (a must).

    stock[i,s,t] = Σ(k at s) level[k,i,t]
    """
    levels: defaultdict[Key, list[Expr]] = defaultdict(list)
    for (silo, item, t), level in m.vars["level"].items():
        levels[item, sites(m.window)[silo], t].append(level)
    for index, unhoused in m.vars["unhoused"].items():
        housed = m.vars["stock"][index] - unhoused
        yield (
            index,
            housed - m.vars["pooled"][index] <= 0 if m.layout is None else housed == total(levels[index]),
        )


def pooled_stock_fits_the_site(m: Model) -> Rules:
    """In the relaxation, the items at a site share its silos freely and pay rent in proportion.

    Σ(i) pooled[i,s,t] ≤ Σ(k at s) capacity[k,t] × share[k,t]
    """
    balance: defaultdict[Key, list[Expr]] = defaultdict(list)
    for (_, site, t), pooled in m.vars["pooled"].items():
        balance[site, t].append(pooled)
    for (silo, t), share in m.vars["share"].items():
        balance[sites(m.window)[silo], t].append(-room(m.window, silo, t) * share)
    for index, parts in balance.items():
        yield index, total(parts) <= 0


def level_fits_the_silo(m: Model) -> Rules:
    """A silo is filled to at most its capacity, and pays its rent if it holds anything.

    level[k,i,t] ≤ capacity[k,t] × holds[k,i,t]
    """
    for (silo, item, t), holds in m.vars["holds"].items():
        yield (silo, item, t), m.vars["level"][silo, item, t] <= room(m.window, silo, t) * holds


def silo_holds_one_item(m: Model) -> Rules:
    """A silo holds one item.

    Σ(i) holds[k,i,t] ≤ 1
    """
    choices: defaultdict[Key, list[Expr]] = defaultdict(list)
    for (silo, _, t), holds in m.vars["holds"].items():
        choices[silo, t].append(holds)
    for index, options in choices.items():
        if len(options) > 1:
            yield index, total(options) <= 1


def silo_exists(m: Model) -> Rules:
    """A silo that depends on an investment holds nothing until it is built.

    level[k,i,t] ≤ capacity[k,t] × exists[k,t]
    """
    for name in ("share", "level"):
        for index, var in m.vars[name].items():
            if (exists := m.gates.get((Silo.table, index[0], index[-1]))) is not None:
                yield index, var <= var.ub * exists


def fall_of_a_level(m: Model) -> Rules:
    """How far a silo's level of an item falls, beyond any cut in its capacity.

    fall[k,i,t] ≥ level[k,i,t−1] − level[k,i,t] − cut[k,t]
    """
    level, first = m.vars["level"], contents(m.window, m.window.state)
    for (silo, item, t), fall in m.vars["fall"].items():
        before = level[silo, item, t - 1] if t else first[silo].quantity
        yield (silo, item, t), fall >= before - level.get((silo, item, t), 0) - cut(m.window, silo, t)


def grain_does_not_hop(m: Model) -> Rules:
    """The silos of a site fall by no more than the site gives out.

    Σ(k at s) fall[k,i,t] ≤ outflow[i,s,t]
    """
    falls: defaultdict[tuple[str, str, int], list[Expr]] = defaultdict(list)
    for (silo, item, t), fall in m.vars["fall"].items():
        falls[item, sites(m.window)[silo], t].append(fall)
    for index, fallen in falls.items():
        yield index, total(fallen) <= total(m.outflow.get(index, ()))


def read(m: Model) -> Iterator[Level]:
    for (silo, item, t), quantity in m.solved("level"):
        yield Level(
            period=m.window.periods[t], silo=silo, site=sites(m.window)[silo], item=item, quantity=quantity
        )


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


BLOCK = Block(
    "Silos",
    declare,
    replay,
    rules=(
        stock_lies_in_silos,
        level_fits_the_silo,
        silo_holds_one_item,
        fall_of_a_level,
        grain_does_not_hop,
        silo_exists,
        pooled_stock_fits_the_site,
    ),
    read=read,
    opening=opening,
    check=check,
    checks=(Silo, OpeningStock),
)
