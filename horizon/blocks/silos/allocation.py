"""Silo allocation at a close: which silos hold the stock, when there is more or less than was planned."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from horizon.blocks.execution.actuals import StockCount, closing_counts
from horizon.blocks.silos.messages import Text
from horizon.blocks.silos.silos import Level, contents, sites, terms
from horizon.books import Books
from horizon.hooks.closing import Closer
from horizon.rows import Place, clean, exceeds
from horizon.window import Window

Fill = tuple[str, str, float]
"""A silo, an item, and the level to fill it to."""


class SiloCloser(Closer):
    """Allocates a closing period's stock to the silos, and takes in the counts of single silos."""

    recomputed = (Level,)

    def settle(self, books: Books) -> list[Level]:
        plan = [line for line in self.closing.planned.values() if isinstance(line, Level)]
        unbuilt = {name for table, name in books.shut if table == Level.table}
        self.closing.stock, levels = _allocate(self.window, self.closing.stock, plan, unbuilt)
        return levels

    def doubts(self, books: Books) -> Iterator[str]:
        holds: dict[str, str] = {}
        for row in (row for row in closing_counts(self.window) if row.silo and row.quantity):
            if sites(self.window).get(row.silo or "") != row.site:
                yield Text.count_ignored(site=row.site, silo=row.silo)
            elif (other := holds.setdefault(row.silo or "", row.item)) != row.item:
                yield Text.counted_twice(silo=row.silo, first=other, second=row.item)


def _allocate(
    window: Window, book: Mapping[Place, float], plan: Sequence[Level], unbuilt: Collection[str]
) -> tuple[dict[Place, float], list[Level]]:
    """The stock once the silos' counts are taken in, and the level of each silo.

    A counted silo holds its count. The others keep their planned levels, and share whatever difference
    between the books and the plan the counted silos do not explain.
    """
    counts = closing_counts(window)
    site_of = {silo: site for silo, site in sites(window).items() if silo not in unbuilt}
    planned = {line.silo: (line.item, line.quantity) for line in plan if site_of.get(line.silo) == line.site}
    counted = _counted(counts, site_of, planned)
    totals = {(row.item, row.site) for row in counts if not row.silo}
    left = defaultdict(float, book)
    for silo, (item, quantity) in counted.items():
        if (item, site_of[silo]) in totals:
            left[item, site_of[silo]] -= quantity
    placed: defaultdict[tuple[str, str], float] = defaultdict(float)
    holds: dict[str, str] = {}
    for silo, item, level in _fills(window, site_of, planned, counted, list(left)):
        place = (item, site_of[silo])
        free = place not in totals if silo in counted else holds.get(silo, item) == item
        more = min(min(level, terms(window, silo, 0).capacity) - placed[silo, item], left[place])
        if free and exceeds(more, 0):
            left[place] -= more
            placed[silo, item] += more
            holds[silo] = item
    filled = {silo: (item, clean(placed[silo, item])) for silo, item in holds.items()} | counted
    stock = defaultdict(float, {place: max(quantity, 0) for place, quantity in left.items()})
    levels = []
    for silo, (item, quantity) in filled.items():
        stock[item, site_of[silo]] += quantity
        if quantity:
            where = {"silo": silo, "site": site_of[silo], "item": item}
            levels.append(Level(period=window.periods[0], quantity=quantity, **where))
    return stock, levels


def _counted(
    counts: Sequence[StockCount], site_of: Mapping[str, str], planned: Mapping[str, tuple[str, float]]
) -> dict[str, tuple[str, float]]:
    """What each counted silo holds. A count of zero for one item says nothing about another item."""
    return {
        row.silo: (row.item, row.quantity)
        for row in sorted(counts, key=lambda row: row.quantity)
        if row.silo and site_of.get(row.silo) == row.site
        if row.quantity or planned.get(row.silo, (row.item,))[0] == row.item
    }


def _fills(
    window: Window,
    site_of: Mapping[str, str],
    planned: Mapping[str, tuple[str, float]],
    counted: Mapping[str, tuple[str, float]],
    places: Sequence[Place],
) -> Iterator[Fill]:
    """The silos in which stock most likely lies, likeliest first. A counted silo then takes its count."""
    for silo, (item, quantity) in counted.items():
        if silo in planned and planned[silo][0] == item:
            yield silo, item, min(quantity, planned[silo][1])
    yield from ((silo, *level) for silo, level in planned.items() if silo not in counted)
    yield from ((silo, *level) for silo, level in (*counted.items(), *planned.items()))
    yield from ((silo, item, math.inf) for silo, (item, _) in planned.items() if silo not in counted)
    yield from ((silo, item, math.inf) for silo, (item, quantity) in counted.items() if quantity)
    for silo, content in contents(window, window.state).items():
        if silo in site_of and silo not in counted:
            yield silo, content.item, math.inf
    for silo in sorted(site_of.keys() - counted.keys(), key=lambda silo: (terms(window, silo, 0).rent, silo)):
        yield from ((silo, item, math.inf) for item, site in places if site == site_of[silo])
