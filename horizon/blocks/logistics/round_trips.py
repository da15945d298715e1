"""Lanes with no lead time let goods go round and round in one period. They must not fill a load that way."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache

from horizon.block import Block
from horizon.blocks.execution.commitments import done
from horizon.blocks.execution.released import as_planned, left_to_come
from horizon.blocks.inventory.loss import lost
from horizon.blocks.inventory.policies import policy
from horizon.blocks.logistics.lane_limits import limited_ways, terms_of
from horizon.blocks.logistics.lanes import Shipment, lane
from horizon.blocks.logistics.messages import Text
from horizon.blocks.master_data import arrival_step
from horizon.books import Books
from horizon.model import Expr, Model, Rules, times, total
from horizon.rows import ROUNDING, Key, Place, clean, exceeds
from horizon.window import Window, remembered

_SMALL_RING = 5
"""A ring of so many sites is also checked for the rings within it, whose number doubles with each site."""


def _at_once(window: Window, t: int, shipments: Iterable[Key]) -> dict[Key, list[Key]]:
    """The shipments that arrive in the period in which they leave, by item, origin and destination."""
    found: defaultdict[Key, list[Key]] = defaultdict(list)
    for key in shipments:
        if arrival_step(window, lane(window, t, key[0], key[1:]), t) == t:
            found[key[:3]].append(key)
    return found


def _must_fill(window: Window, t: int, shipments: Iterable[Key]) -> bool:
    return any(row.min_quantity or row.multiple for key in shipments for row in terms_of(window, t, key))


@remembered
def _opening_losses(window: Window) -> dict[Place, float]:
    return lost(window.state)


def _goods(m: Model, item: str, site: str, t: int) -> list[Expr]:
    """The terms of all that a site has in a period. Its outflow includes the loss, which is gone by then."""
    terms = [m.vars["stock"][item, site, t], *m.outflow[item, site, t]]
    if not t:
        return [*terms, -_opening_losses(m.window).get((item, site), 0)]
    share, before = policy(m.window, item, site, t - 1).loss, m.vars["stock"].get((item, site, t - 1))
    return [*terms, times(-share, before)] if share and before is not None else terms


def _round_trips(
    window: Window, t: int, shipments: Iterable[Key]
) -> Iterator[tuple[Key, list[Key], list[Key]]]:
    """Where an item could go out on a lane with a minimum or a multiple and be back in the same period:
    the item, origin and destination, the shipments out, and the shipments back."""
    at_once = _at_once(window, t, shipments)
    for (item, origin, destination), out in at_once.items():
        back = at_once.get((item, destination, origin))
        if back and _must_fill(window, t, out):
            yield (item, origin, destination), out, back


def goods_do_not_go_out_twice(m: Model) -> Rules:
    """A load is not made up of goods that come back from its destination in the same period. Otherwise a
    minimum or a multiple could be met with goods that do not exist. A released transfer does not count as
    coming back, since it comes on a date of its own.

    Σ(c) shipped[i,d,o,c,t] ≤ stock[i,o,t] + outflow[i,o,t] − lost[i,o,t] − Σ(c) shipped[i,o,d,c,t]
    """
    pairs, shipped = {way[:2] for way in limited_ways(m.window)}, m.vars["shipped"]
    pairs |= {pair[::-1] for pair in pairs}
    by_period: defaultdict[int, list[Key]] = defaultdict(list)
    for index in (index for index in shipped if index[1:3] in pairs) if pairs else ():
        by_period[index[-1]].append(index[:-1])
    for t, shipments in by_period.items():
        for (item, origin, destination), out, back in _round_trips(m.window, t, shipments):
            stays = total(_goods(m, item, origin, t))
            returned = (as_planned(m, Shipment, t, key, shipped[*key, t]) for key in back)
            yield (item, origin, destination, t), total([*(shipped[*k, t] for k in out), *returned]) <= stays


@lru_cache(maxsize=256)
def _ring_sites(links: frozenset[Key]) -> list[frozenset[str]]:
    """The groups of three or more sites that all lead to one another, given origins and destinations."""
    following: defaultdict[str, set[str]] = defaultdict(set)
    for origin, destination in links:
        following[origin].add(destination)
    reached = {}
    for site in sorted(following):
        found = [site]
        for each in found:
            found += following[each].difference(found)
        reached[site] = set(found)
    groups = {frozenset(to for to in ends if site in reached.get(to, ())) for site, ends in reached.items()}
    rings = {group for group in groups if len(group) > 2}
    for rest in [ring - {site} for ring in rings if 3 < len(ring) <= _SMALL_RING for site in ring]:
        rings.update(_ring_sites(frozenset(link for link in links if rest.issuperset(link))))
    return sorted(rings, key=sorted)


def _rings(
    window: Window, t: int, shipments: Iterable[Key]
) -> Iterator[tuple[str, frozenset[str], list[Key]]]:
    """Each item that could go round a ring in a period, with the ring's sites and its shipments there.

    What is reported has gone already, and may come on a date of its own, so it is part of no ring.
    """
    reported, day = done(window), window.day(t)
    planned = (key for key in shipments if (Shipment.table, (day, *key)) not in reported)
    by_item: defaultdict[str, list[Key]] = defaultdict(list)
    for (item, *_), keys in _at_once(window, t, planned).items():
        by_item[item] += keys
    for item, keys in by_item.items():
        for sites in _ring_sites(frozenset(key[1:3] for key in keys)):
            yield item, sites, [key for key in keys if sites.issuperset(key[1:3])]


def a_ring_does_not_fill_a_load(m: Model) -> Rules:
    """Where lanes with no lead time join three or more sites in a ring R, a load on such a lane l is at most
    the goods that those sites have.

    shipped[i,o,d,c,t] ≤ Σ(s in R) (stock[i,s,t] + outflow[i,s,t] − lost[i,s,t]) − Σ(l in R) shipped[i,l,t]
    """
    if not (limited := limited_ways(m.window)):
        return
    shipped, by_period = m.vars["shipped"], defaultdict[int, list[Key]](list)
    ringed = set[str]().union(*_ring_sites(frozenset(index[1:3] for index in shipped)))
    for index in shipped if any(ringed.issuperset(way[:2]) for way in limited) else ():
        by_period[index[-1]].append(index[:-1])
    for t, shipments in by_period.items():
        for ring, (item, sites, within) in enumerate(_rings(m.window, t, shipments)):
            inner = {id(shipped[*key, t]) for key in within}
            goods = (term for site in sorted(sites) for term in _goods(m, item, site, t))
            there = total(term for term in goods if id(term) not in inner)
            for key in (key for key in within if _must_fill(m.window, t, [key])):
                yield (*key, ring, t), shipped[*key, t] <= there


def replay(books: Books) -> None:
    if (window := books.window).executing or not limited_ways(window):
        return
    losses = lost(books.before)

    def had(place: Place) -> float:
        return books.stock[place] + books.went[place] - losses.get(place, 0)

    lines = {line.identity()[1:]: line for line in books.lines(Shipment)}
    sent = {key: line.quantity for key, line in lines.items()}
    for (item, origin, destination), out, back in _round_trips(window, books.t, sent):
        returned = sum(left_to_come(window, lines[key]) for key in back)
        there = had((item, origin)) - returned
        names = {"item": item, "origin": origin, "destination": destination}
        books.at_most(sum(sent[key] for key in out), there, Text.shipment, **names)
    told: set[Key] = set()
    for item, sites, within in _rings(window, books.t, (key for key in sent if sent[key])):
        there = sum(had((item, site)) for site in sites) - sum(sent[key] for key in within)
        for key in (key for key in within if _must_fill(window, books.t, [key])):
            if key not in told and exceeds(sent[key], there + ROUNDING * len(within)):
                told.add(key)
                text = Text.goes_round(item=item, origin=key[1], destination=key[2], sites=sorted(sites))
                books.alert("ring", text, item=item, site=key[1], quantity=clean(sent[key] - there))


BLOCK = Block("Round trips", replay=replay, rules=(goods_do_not_go_out_twice, a_ring_does_not_fill_a_load))
