"""Price breaks. The purchases block charges an offer's own price, and this one takes off the discount."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from horizon.block import Block
from horizon.blocks import lot_sizes
from horizon.blocks.big_m import big_m
from horizon.blocks.master_data import Offer
from horizon.blocks.procurement.messages import Text
from horizon.blocks.procurement.prices import PriceBreak, Tier, breaks, tier_of, tiers
from horizon.blocks.procurement.purchases import Purchase
from horizon.books import Books
from horizon.case import Case
from horizon.errors import Problem
from horizon.hooks.bounds import Bounds
from horizon.hooks.size import Size
from horizon.model import Expr, Model, PriceTier, Rules, Variables, times, total
from horizon.rows import Key, Line, Row, exceeds
from horizon.window import Window, remembered


class Discount(Line):
    """An order that reaches a price break."""

    table = "discounts"
    key = ("period", "supplier", "item", "site")
    spanish = {"discounts": "descuentos", "saving": "ahorro"}

    supplier: str
    item: str
    site: str
    quantity: float
    """The size of the order."""
    min_quantity: float
    """The largest break that it reaches."""
    price: float
    """The mean price that is paid for a unit."""
    saving: float
    """How much less the order costs than at the price in `purchases`."""


def check(case: Case) -> Iterator[Problem]:
    offers = {row.identity() for row in case.rows(Offer)} if case.rows(PriceBreak) else set()
    suppliers, seen = {key[0] for key in offers}, dict[Key, Key]()
    for number, row in enumerate(case.rows(PriceBreak)):
        written = case.tables[row.table][number].identity()
        if row.supplier in suppliers and row.identity()[:-1] not in offers:
            yield Problem(Text.no_offer(supplier=row.supplier), row.table, number, "item")
        elif seen.setdefault(row.identity(), written) != written:
            yield Problem(Text.same_break(quantity=row.min_quantity), row.table, number, "min_quantity")


def _warnings(case: Case) -> Iterator[str]:
    rows = sorted(case.rows(PriceBreak), key=Row.identity)
    doubts, first = [], {row.identity()[:-1]: row for row in rows[::-1]}
    for offer in case.rows(Offer) if rows else ():
        if (row := first.get(offer.identity())) and offer.price is not None and row.price > offer.price:
            doubts.append(Text.dearer(key=offer.identity(), quantity=row.min_quantity))
    priced = {offer.identity() for offer in case.rows(Offer) if offer.price is not None} if rows else set()
    doubts += (Text.unpriced_breaks(key=key) for key in first.keys() - priced)
    for below, row in pairwise(rows):
        if (key := row.identity()[:-1]) == below.identity()[:-1]:
            if row.price > below.price:
                doubts.append(Text.dearer(key=key, quantity=row.min_quantity))
            if below.min_quantity and bool(row.incremental) != bool(below.incremental):
                doubts.append(Text.mixed_breaks(key=key))
    return iter(sorted(set(doubts)))


class _Range(NamedTuple):
    """The orders that fall in a tier."""

    tier: Tier
    least: float
    most: float


def _ranges(m: Model, offer: Offer, bought: Any) -> list[_Range]:
    """The tiers that an order can fall in. Each ends just short of the next, so that no order has two."""
    whole, found = m.window.item(offer.item).whole, list[_Range]()
    steps = tiers(m.window, offer)
    for tier, above in zip(steps, [*steps[1:], None], strict=True):
        most = math.inf if bought.ub is None else bought.ub
        if above:
            most = min(most, above.start - 1e-3 - 2e-8 * above.start)
        if tier.lump and not found:  # The first range has no binary variable to pay that.
            found.append(_Range(Tier(0, offer.price or 0), 0, 0))
        least = max(tier.start, offer.min_quantity or 0) if found else 0
        if whole:
            least, most = lot_sizes.rounded_up(least, 1), lot_sizes.rounded_down(most, 1)
        least, most = m.round_up(bought, least), m.round_down(bought, most) if most < math.inf else most
        if least <= most and most > 0 and not exceeds(offer.min_quantity or 0, most):
            found.append(_Range(tier, least, most))
        elif not found and above and above.start > max(offer.min_quantity or 0, 2e-3):
            found.append(_Range(tier, 0, 0))
    return found


@remembered
def _orders(m: Model) -> dict[Key, list[_Range]]:
    """The ranges of each order that has breaks, by the index of its variable."""
    return {
        index: ranges
        for index, bought in (m.vars["bought"].items() if breaks(m.window) else ())
        if index[:-1] in breaks(m.window)
        and (ranges := _ranges(m, m.window.at(Offer, index[-1])[index[:-1]], bought))
    }


def _at(index: Key, number: int) -> Key:
    return *index[:-1], number, index[-1]


def declare(m: Model) -> None:
    for index, ranges in _orders(m).items():
        for number in range(1, len(ranges)):
            part = m.var("in_tier", _at(index, number))
            part.item = index[1]
            reached = m.switch("tier", _at(index, number), [part])
            below, least = ranges[number - 1].most, ranges[number].least
            m.tiers.append(PriceTier(reached, m.vars["bought"][index], part, below, least))
    for index, change in price_changes(m):
        m.pay("purchases", index[-1], 1, change, party=index[0])


def price_changes(m: Model) -> Iterator[tuple[Key, Expr]]:
    """The terms that breaks add to the cost of each order at its offer's own price."""
    for index, (first, *others) in _orders(m).items():
        if change := first.tier.price - (m.window.at(Offer, index[-1])[index[:-1]].price or 0):
            yield index, times(change, m.vars["bought"][index])
        for number, (tier, _, _) in enumerate(others, 1):
            yield index, times(tier.price - first.tier.price, m.vars["in_tier"][_at(index, number)])
            yield index, times(tier.lump, m.vars["tier"][_at(index, number)])


def tier_has_its_range(m: Model) -> Rules:
    """An order in tier k lies between that break and the next. It costs price[k] a unit, and in an
    incremental tier also what its first min_quantity[k] units cost beyond that.

    min_quantity[k] × tier[v,i,s,k,t] ≤ in_tier[v,i,s,k,t] < min_quantity[k+1] × tier[v,i,s,k,t]
    """
    for index, (_, *others) in _orders(m).items():
        for number, (_, least, most) in enumerate(others, 1):
            part, reached = (m.vars[name][_at(index, number)] for name in ("in_tier", "tier"))
            most = min(most, big_m(m, m.vars["bought"][index], index[1], index[-1]))
            yield (*_at(index, number), "min"), part >= times(least, reached)
            yield (*_at(index, number), "max"), part <= times(most, reached)


def order_falls_in_one_tier(m: Model) -> Rules:
    """All of an order is in one tier, or else it is below the first break.

    Σ(k) tier[v,i,s,k,t] ≤ 1
    0 ≤ bought[v,i,s,t] − Σ(k) in_tier[v,i,s,k,t] < min_quantity[1] × (1 − Σ(k) tier[v,i,s,k,t])
    """
    for index, (first, *others) in _orders(m).items():
        if places := [_at(index, number) for number in range(1, len(others) + 1)]:
            below = total([m.vars["bought"][index], *(times(-1, m.vars["in_tier"][at]) for at in places)])
            reached = [m.vars["tier"][at] for at in places]
            yield (*index, "min"), below >= 0
            yield (*index, "max"), total([below, *(times(first.most, on) for on in reached)]) <= first.most
            if not first.most:
                yield (*index, "one"), total(reached) <= 1


def replay(books: Books) -> None:
    window = books.window
    for line in books.lines(Purchase) if breaks(window) else ():
        key = line.identity()[1:]
        if key in breaks(window) and (offer := window.at(Offer, books.t).get(key)) and line.quantity > 0:
            tier, listed = tier_of(window, offer, line.quantity), offer.price or 0
            books.pay("purchases", tier.price - listed, line.quantity, party=line.supplier, item=line.item)
            books.pay("purchases", tier.lump, party=line.supplier, item=line.item)
            if tier != Tier(0, listed):
                paid, cells = tier.cost(line.quantity), vars(line)
                figures = {"price": paid / line.quantity, "saving": listed * line.quantity - paid}
                figures = {name: round(value, 6) for name, value in figures.items()}
                shown = {name: cells[name] for name in (*Discount.key, "quantity")}
                books.shown.append(Discount.model_validate(shown | figures | {"min_quantity": tier.start}))


def _forced(window: Window) -> Iterator[tuple[str, float]]:
    """An order may be rounded up to the largest break at which it becomes cheaper as a whole."""
    for t in window.steps if breaks(window) else ():
        for offer in filter(None, map(window.at(Offer, t).get, breaks(window))):
            most = math.inf if offer.max_quantity is None else offer.max_quantity
            pairs = ((below, tier) for below, tier in pairwise(tiers(window, offer)) if tier.start <= most)
            drops = (tier.start for below, tier in pairs if tier.cost(tier.start) < below.cost(tier.start))
            if start := max(drops, default=0):
                yield offer.item, start + bool(window.item(offer.item).whole)


def _size(size: Size) -> None:
    size.add(PriceBreak, 2 * len(size.window.case.rows(PriceBreak)))


BLOCK = Block(
    "Price breaks",
    declare,
    replay,
    rules=(tier_has_its_range, order_falls_in_one_tier),
    check=check,
    checks=(PriceBreak, Offer),
    warnings=_warnings,
    fingerprint=lambda window: _warnings(window.case),
    variables=dict.fromkeys(("tier", "in_tier"), Variables("supplier item site break t")),
    size=_size,
    bounds=Bounds(forces=_forced),
)
