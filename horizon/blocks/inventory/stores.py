"""Shared room: one limit on the volume of all the closing stock at a site, and more room to rent."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from horizon.block import Block
from horizon.blocks.inventory.messages import Text
from horizon.books import Books
from horizon.case import Case, Item
from horizon.hooks.costs import BOUNDED_BELOW
from horizon.hooks.limits import Capacity, Limits, Obstacle
from horizon.hooks.size import Size
from horizon.model import Expr, Model, Rank, Rules, Variables, times, total
from horizon.rows import DUST, ROUNDING, Amount, Dated, Key, Line, Name, clean, exceeds
from horizon.units.usual import of_two_sizes
from horizon.window import Window, remembered


class Store(Dated):
    """The room at a site for the closing stock of all items together, measured in the items' `volume`."""

    table = "stores"
    key = ("site",)
    refers = {"site": "sites"}
    spanish = {
        "stores": "espacio, espacio de almacenamiento, capacidad de bodegas",
        "overflow_cost": "costo de espacio extra, costo de desborde, costo de bodega externa",
    }

    site: Name
    capacity: Amount | None = None
    """The volume that it holds. Default: no limit."""
    overflow_cost: Amount | None = None
    """The rent of each unit of volume above `capacity`, in each period. Without it, the capacity is a soft
    constraint."""


class StoreUse(Line):
    """How full a site's store is at the period's end."""

    table = "stores"
    key = ("period", "site")
    spanish = {"stores": "espacio", "volume": "volumen", "overflow": "espacio extra"}

    site: str
    volume: float
    """The volume of all the site's closing stock."""
    capacity: float
    """The volume that the store holds."""
    overflow: float
    """The volume above the capacity. It is rented if there is an `overflow_cost`."""


@remembered
def stores(window: Window, t: int) -> dict[str, Store]:
    """The stores that have a capacity in a period, by site."""
    return {row.site: row for row in window.at(Store, t).values() if row.capacity is not None}


def volume(window: Window, item: str) -> float:
    """The room that one unit of an item takes."""
    given = window.item(item).volume
    return 1 if given is None else given


def _warnings(case: Case) -> Iterator[str]:
    rows = case.rows(Store)
    sized = {row.site for row in rows if row.capacity is not None}
    if sites := sorted({row.site for row in rows if row.overflow_cost} - sized):
        yield Text.no_capacity(sites=sites)
    if sized and (units := of_two_sizes(item.unit for item in case.rows(Item) if item.volume is None)):
        yield Text.same_room(one=units[0], other=units[1])


def declare(m: Model) -> None:
    for t in m.window.steps:
        for site, store in stores(m.window, t).items():
            if store.overflow_cost is None:
                m.slack("overflow", (site, t), Rank.ROOM)
            else:
                m.pay("overflow", t, store.overflow_cost, m.var("overflow", (site, t)))


def stock_fits_the_store(m: Model) -> Rules:
    """A site's closing stock fits its store. More room costs `overflow_cost`, or breaks a soft constraint.

    Σ(i) volume[i] × stock[i,s,t] ≤ capacity[s,t] + overflow[s,t]
    """
    held: defaultdict[Key, list[Expr]] = defaultdict(list)
    for (item, site, t), stock in m.vars["stock"].items() if m.vars["overflow"] else ():
        held[site, t].append(times(volume(m.window, item), stock))
    for (site, t), overflow in m.vars["overflow"].items():
        yield (site, t), total([*held[site, t], times(-1, overflow)]) <= stores(m.window, t)[site].capacity


def replay(books: Books) -> None:
    window, held, rounding = books.window, defaultdict[str, float](float), defaultdict[str, float](float)
    for (item, site), quantity in books.stock.items() if stores(window, books.t) else ():
        held[site] += volume(window, item) * max(quantity, 0)
        rounding[site] += volume(window, item)
    for site, store in stores(window, books.t).items():
        capacity, used = store.capacity or 0, clean(held[site])
        over = clean(used - capacity) if exceeds(used, capacity + ROUNDING * rounding[site]) else 0.0
        books.pay("overflow", store.overflow_cost, over)
        books.leeway += (store.overflow_cost or 0) * (2 * DUST + ROUNDING * rounding[site])
        if store.overflow_cost is None:
            books.broken("store_room", ("", site), over, Text.over_store)
        cells = {"volume": used, "capacity": capacity, "overflow": over}
        books.shown.append(StoreUse(period=books.period, site=site, **cells))


def _sites(window: Window) -> set[str]:
    return {row.site for row in window.case.rows(Store) if row.capacity is not None}


def _size(size: Size) -> None:
    size.add(Store, len(_sites(size.window)))


class _Limits(Limits):
    @cached_property
    def _use(self) -> dict[Key, StoreUse]:
        lines = ((books.t, line) for books in self.ledger for line in books.shown)
        return {(line.site, t): line for t, line in lines if type(line) is StoreUse}

    def holding(self, item: str, site: str, t: int) -> Iterator[Obstacle]:
        store, each = stores(self.window, t).get(site), volume(self.window, item)
        if store and store.overflow_cost is None and each:
            use = self._use[site, t]
            whole = self.window.item(item).whole
            if exceeds(use.volume + each, use.capacity) if whole else not exceeds(use.capacity, use.volume):
                yield Obstacle("room", site)


BLOCK = Block(
    "Shared room",
    declare,
    replay,
    rules=(stock_fits_the_store,),
    variables={"overflow": Variables("site t")},
    limits_storage=_sites,
    size=_size,
    warnings=_warnings,
    costs={"overflow": BOUNDED_BELOW},
    limits=_Limits,
    capacities=(Capacity("store", stock_fits_the_store),),
)
