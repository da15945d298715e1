"""Sales orders beside `on_hand`: what their news does to stock between one count and the next.

A count includes all that was delivered before it. What is delivered later comes off it, and what a closed
period served to an order that turns out not to have taken it goes back.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator

from horizon.block import Block
from horizon.blocks.demand.quantities import consumed
from horizon.blocks.demand.tables import Demand, Settled
from horizon.blocks.inventory.on_hand import Counted, StockOnHand, counted_afresh, last_counted
from horizon.case import ITEM_AND_SITE, Case
from horizon.hooks.closing import LateNews
from horizon.rows import Amount, Day, Input, Key, Name, Place, clean
from horizon.window import Window


class GoodsIssue(Input):
    """A delivery on a sales order that came after the latest count in `on_hand`. Replan fills these in."""

    table = "goods_issues"
    key = ("order", "item", "site", "date")
    refers = ITEM_AND_SITE
    records = True
    spanish = {
        "goods_issues": "salidas de mercancía",
        "order": "pedido",
        "delivered": "entregado",
    }

    order: Name | None = None
    """The sales order, if it has a number."""
    item: Name
    site: Name
    date: Day
    """The day on which the delivery was reported."""
    quantity: Amount
    """What it took, in the item's own unit."""
    delivered: Amount
    """All that the order had taken by then."""

    def recorded_on(self) -> dt.date:
        return self.date


def _order_rows(case: Case) -> defaultdict[Key, list[Demand]]:
    orders: defaultdict[Key, list[Demand]] = defaultdict(list)
    for row in case.rows(Demand):
        if (row.kind or row.order) and row.is_order and row.quantity >= 0:
            orders[row.order or "", row.item, row.site].append(row)
    return orders


def _revise(old: Case, new: Case, first_open: dt.date, day: dt.date | None) -> Case:
    recounted, reordered = (
        old.tables.get(kind.table) is not new.tables.get(kind.table) for kind in (StockOnHand, Demand)
    )
    if not new.tables.get(StockOnHand.table) or not (recounted or reordered):
        return new
    issues = {row.identity(): row for row in new.rows(GoodsIssue)}
    if reordered:
        _book(issues, old, new, first_open, day)
    if recounted and issues:
        known, period_of = set(old.rows(StockOnHand)), new.calendar.period_of
        fresh = (row for row in new.rows(StockOnHand) if row not in known)
        until = {(r.item, r.site, period_of(r.as_of)): r.as_of for r in sorted(fresh, key=lambda r: r.as_of)}
        for key, row in list(issues.items()):
            if row.date <= until.get((row.item, row.site, period_of(row.date)), dt.date.min):
                del issues[key]
    unchanged = tuple(issues.values()) == new.rows(GoodsIssue)
    return new if unchanged else new.replacing({GoodsIssue.table: issues.values()})


def _book(
    issues: dict[Key, GoodsIssue], old: Case, new: Case, first_open: dt.date, day: dt.date | None
) -> None:
    """Book each rise in what is delivered, or take a fall off the latest. Undated news follows the count."""
    counted, before = last_counted(new), _order_rows(old)
    for key, rows in _order_rows(new).items():
        if key not in before or not (as_of := counted.get(key[1:])):
            continue
        delivered = sum(row.taken for row in rows)
        more = clean(delivered - sum(row.taken for row in before[key]))
        if more > 0 and (day is None or day > as_of):
            date = max(day or as_of, first_open)
            more += issues[*key, date].quantity if (*key, date) in issues else 0
            cells = {"order": key[0] or None, "item": key[1], "site": key[2], "date": date}
            issues[*key, date] = GoodsIssue(quantity=more, delivered=delivered, **cells)
        elif more < 0:
            for slot in sorted((s for s in issues if s[:3] == key and s[3] >= first_open), reverse=True):
                row = issues.pop(slot)
                if (more := more + row.quantity) > 0:
                    issues[slot] = row.but(quantity=more, delivered=delivered)
                    break


def moved_since_count(window: Window) -> tuple[dict[Place, float], list[Settled]]:
    """What the orders' news adds to the stock of counted places, and what stays settled of the orders."""
    changes, afresh = defaultdict[Place, float](float), counted_afresh(window)
    settled: defaultdict[Key, list[Settled]] = defaultdict(list)
    for memory in window.state.rows(Settled):
        settled[memory.order, memory.item, memory.site].append(memory)
    for row in window.sorted(GoodsIssue):
        if window.step(row.date) == 0 and (place := (row.item, row.site)) not in consumed(window, 0):
            served = 0 if place in afresh else sum(each.served for each in settled[row.identity()[:3]])
            changes[place] -= min(row.quantity, max(row.delivered - served, 0))
    stale = {row.identity() for row in window.state.rows(Counted)} - afresh
    orders = _order_rows(window.case) if stale and settled else {}
    for key, memories in settled.items():
        if key[0] and key[1:] in stale and key in orders:
            wanted = sum(max(row.quantity, row.taken) if row.is_open else row.taken for row in orders[key])
            if (back := clean(sum(memory.served for memory in memories) - wanted)) > 0:
                changes[key[1], key[2]] += back
                settled[key] = list(_less(memories, back))
    return changes, [memory for memories in settled.values() for memory in memories]


def _less(memories: list[Settled], quantity: float) -> Iterator[Settled]:
    for memory in reversed(memories):
        quantity -= (part := min(quantity, memory.served))
        yield memory.but(served=memory.served - part)


BLOCK = Block(
    "Deliveries since a count",
    revise_on=_revise,
    summarised={GoodsIssue: tuple(GoodsIssue.model_fields)},  # The state stands in for these.
    changes={GoodsIssue: lambda fmt, old, new, first_open: ()},
    late_news=LateNews(tables={GoodsIssue: "date"}),
)
