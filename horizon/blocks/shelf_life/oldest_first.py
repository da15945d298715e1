"""First expired, first out: no lot is left to expire while a fresher one is used in its place.

Doing so would be a way to throw away fit goods, and so to save their holding cost or their room. It can pay
only where the fresher goods are there whether they are needed or not, since a plan would otherwise get less
of them. Only there does the rule take binary variables.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, cached_property
from typing import NamedTuple

from horizon.block import BLOCKS
from horizon.blocks.big_m import big_m
from horizon.blocks.shelf_life.network import Cell, LotNetwork, networks
from horizon.model import Expr, Kind, Model, Rules, Variable, times, total
from horizon.window import Window, remembered


class _Rivals(NamedTuple):
    """The uses of fresher lots that what expires of one lot at a site could have served."""

    certain: list[Cell]
    if_there: dict[int, list[Cell]]
    """By period, those that it could have served only if it had reached the site by then."""


class _Order:
    """Works out from an item's sources and lanes which lots are sure to find an older one in their way."""

    def __init__(self, network: LotNetwork) -> None:
        self.network = network
        self.times: defaultdict[tuple[str, int], list[int]] = defaultdict(list)
        """For a site and a lot, the periods in which some can come."""
        self.ways: defaultdict[tuple[str, int], set[tuple[str, ...]]] = defaultdict(set)
        """The lanes that it can come by. An empty one stands for any other source."""
        self._sites = sorted({site for site, _ in network.lots})
        self._fed_by = cache(self._sites_fed_by)
        for site, e, t in network.came:
            self.times[site, e].append(t)
        for source in network.sources:
            self.ways[source.site, source.e].add(())
        for trip, load in network.loads.values():
            for e in load:
                self.ways[trip.way[1], e].add(trip.way)

    @cached_property
    def unasked(self) -> set[int]:
        """The lots of which there may be more than the plan would choose to have."""
        window, item = self.network.m.window, self.network.item
        lumpy = window.item(item).whole or item in _forced(window)
        return {
            source.e
            for source in self.network.sources
            if lumpy or not isinstance(source.limit, Variable) or source.limit.item != item
        }

    def rivals(self, site: str, e: int) -> _Rivals:
        certain, if_there = dict[Cell, None](), defaultdict[int, list[Cell]](list)
        if max(self.unasked, default=e) <= e:
            return _Rivals([], {})
        origins = [other for other in self._sites if site in self._fed_by(other, e)]
        for f in sorted(f for f in self.unasked if f > e):
            # What expires here has also met the fresher lots that were at its origin when it got there.
            met = [o for o in origins if max(self.times[o, f], default=e + 1) <= min(self.times[o, e])]
            certain |= dict.fromkeys(cell for gate in (site, *met) for cell in self._passed_over(gate, e, f))
            behind = self._is_behind(site, e, f, ())
            for cell in self._uses(site, f, min(self.times[site, e]), e):
                if behind:
                    certain[cell] = None
                elif cell not in certain:
                    if_there[cell[2]].append(cell)
        return _Rivals(list(certain), if_there)

    def _uses(self, site: str, f: int, first: int, last: int) -> list[Cell]:
        return [(site, f, t) for t in range(first, last + 1) if f in self.network.lots.get((site, t), ())]

    def _passed_over(self, site: str, e: int, f: int) -> Iterator[Cell]:
        """The uses of goods of lot `f` that were at a site after all of lot `e` had come there."""
        yield from self._uses(site, f, max(self.times[site, e]), e)
        for other in self._fed_by(site, f) if self._comes_later(site, e, f) else ():
            yield from self._uses(other, f, 0, e)

    def _comes_later(self, site: str, e: int, f: int) -> bool:
        return bool(self.times[site, f]) and min(self.times[site, f]) >= max(self.times[site, e])

    def _is_behind(self, site: str, e: int, f: int, passed: tuple[str, ...]) -> bool:
        """Whether lot `f` cannot get to a site before lot `e`, unless it overtakes it on their one lane."""
        if self._comes_later(site, e, f):
            return True
        (way, *others) = self.ways[site, e] | self.ways[site, f]
        return (
            bool(way) and not others and site not in passed and self._is_behind(way[0], e, f, (*passed, site))
        )

    def _sites_fed_by(self, site: str, f: int) -> list[str]:
        """The other sites that can get a lot only by way of this one."""
        if not self.times[site, f]:
            return []
        fed, sites = [site], [other for other in self._sites if self.ways[other, f]]
        while more := [s for s in sites if s not in fed and all(w and w[0] in fed for w in self.ways[s, f])]:
            fed += more
        return fed[1:]


@remembered
def _forced(window: Window) -> set[str]:
    """The items that come in minimums or multiples, under contracts or held lines, or for stock targets."""
    return {item for block in BLOCKS for item, quantity in block.bounds.forces(window) if quantity}


@remembered
def _rivals(m: Model) -> dict[tuple[str, str, int], _Rivals]:
    orders = {item: _Order(network) for item, network in networks(m).items()}
    found = ((index, orders[index[0]].rivals(*index[1:])) for index in m.vars["wasted"])
    return {index: rivals for index, rivals in found if any(rivals)}


@remembered
def _sizes(m: Model, item: str) -> defaultdict[int, float]:
    """The most that there can be of each lot of an item."""
    sizes = defaultdict[int, float](float)
    for source in networks(m)[item].sources:
        sizes[source.e] += _most(m, source.limit)
    return sizes


def _most(m: Model, term: Expr) -> float:
    if isinstance(term, float | int):
        return term
    factor, var = (1, term) if isinstance(term, Variable) else term.args
    return factor * big_m(m, var, var.item or "", 0)


def declare(m: Model) -> None:
    for (item, site, e), rivals in _rivals(m).items():
        m.var("expires", (item, site, e), upper=1, kind=Kind.CHOICE)
        for t in rivals.if_there:
            m.var("waits", (item, site, e, t), upper=1, kind=Kind.CHOICE)


def lot_is_left_over(m: Model) -> Rules:
    """Binaries say whether any of a lot expires at a site, and whether it waits there in an earlier period.

    wasted[i,s,e] ≤ M × expires[i,s,e]
    lot[i,s,e,t] ≤ M × waits[i,s,e,t]
    """
    expiring = {(item, site, e, e): on for (item, site, e), on in m.vars["expires"].items()}
    for (item, site, e, t), on in (expiring | m.vars["waits"]).items():
        yield (item, site, e, t), networks(m)[item].left(site, e, t) <= times(_sizes(m, item)[e], on)


def oldest_lot_is_used_first(m: Model) -> Rules:
    """Goods that expire at a site were not passed over for a fresher lot: there, at their origin, or beyond.

    Σ(d, f > e, t ≤ e) used[i,d,f,t] ≤ M × (1 − expires[i,s,e]),  where lot e is sure to have been at hand
    Σ(f > e) used[i,s,f,t] ≤ M × (2 − expires[i,s,e] − waits[i,s,e,t]),  where it may have come after t
    """
    for (item, site, e), rivals in _rivals(m).items():
        expires = m.vars["expires"][item, site, e]
        if rivals.certain:
            yield (item, site, e, e), _none_used(m, item, rivals.certain, [expires])
        for t, cells in rivals.if_there.items():
            yield (item, site, e, t), _none_used(m, item, cells, [expires, m.vars["waits"][item, site, e, t]])


def _none_used(m: Model, item: str, cells: list[Cell], binaries: list[Expr]) -> Expr:
    """The relation that forbids some uses once all of some binaries are 1."""
    most = sum(_sizes(m, item)[f] for f in sorted({f for _, f, _ in cells}))
    used: Iterator[Expr] = (term for cell in cells for term in networks(m)[item].used(*cell))
    return total([*used, *(times(most, on) for on in binaries)]) <= most * len(binaries)
