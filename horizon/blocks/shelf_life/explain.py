"""What a planner is told about expiry: as the cause of a shortage, as an alert and in a diff's summary."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from horizon.blocks.logistics.arrivals import due
from horizon.blocks.shelf_life.dates import NEVER, fresh_date, in_stock, perishable
from horizon.blocks.shelf_life.messages import Text
from horizon.blocks.shelf_life.tables import ShippedLot, StockLot, Waste
from horizon.formatter import PlanFormatter
from horizon.hooks.limits import Limits, Node, Obstacle, Way
from horizon.messages import with_unit
from horizon.plan import Alert, Plan
from horizon.rows import Place, clean, exceeds
from horizon.window import Window

_NEAR = 0.25
"""Stock with no more than this share of its shelf life left is near its date."""
_MOST_TOLD = 2


class ExpiryLimits(Limits):
    """Goods are of no help to a shortage if they expire before it."""

    @cached_property
    def _freshest(self) -> dict[Node, dt.date]:
        """The latest date among the goods that a site keeps or ships in a period."""
        found: dict[Node, dt.date] = {}
        for t, line in ((books.t, line) for books in self.ledger for line in books.shown):
            if isinstance(line, StockLot | ShippedLot):
                node = (line.item, line.site if isinstance(line, StockLot) else line.origin, t)
                found[node] = max(line.expires or NEVER, found.get(node, dt.date.min))
        return found

    @cached_property
    def _wasted(self) -> set[Node]:
        lines = ((books.t, line) for books in self.ledger for line in books.shown)
        return {(line.item, line.site, t) for t, line in lines if type(line) is Waste}

    def spoiling(self, item: str, site: str, t: int, until: int, *, new: bool) -> Iterator[Obstacle]:
        if item in perishable(self.window):
            date = fresh_date(self.window, item, t) if new else self._freshest.get((item, site, t), NEVER)
            if date < self.window.day(until):
                yield Obstacle("expiry", item)

    def leftovers(self, item: str, site: str, t: int, until: int) -> Iterator[Way]:
        if item in perishable(self.window) and (item, site, t) in self._wasted:
            fit = until == t and exceeds(self.ledger[t].expired[item, site], 0)
            yield None, () if fit else (Obstacle("expiry", item),)


def alerts(window: Window) -> Iterator[Alert]:
    """The stock that is near its date, and the arrivals whose dates are in doubt."""
    if perishable(window) and window.periods:
        yield from _near_their_dates(window)
        yield from _undated_transfers(window)
        yield from _listed_twice(window)


def _near_their_dates(window: Window) -> Iterator[Alert]:
    """Stock is near its date in its last two fit periods, and in the last quarter of its shelf life."""
    for (item, site), lots in sorted(in_stock(window, window.state).items()):
        first, row = window.periods[0], window.item(item)
        limit = max(window.day(2), first + dt.timedelta(_NEAR * (row.shelf_days or 0) + 1))
        if near := [date for date in lots if first <= date < limit and clean(lots[date])]:
            quantity = clean(sum(lots[date] for date in near))
            text = Text.expiring(amount=with_unit(quantity, row.unit), item=item, site=site, day=min(near))
            cells: dict[str, Any] = {"period": first, "item": item, "site": site, "quantity": quantity}
            yield Alert.of("expiring", text, window.case.language, **cells)


def _undated_transfers(window: Window) -> Iterator[Alert]:
    for t, rows in due(window).items():
        for row in rows:
            if row.origin and not row.expires and window.item(row.item).shelf_days is not None:
                text = Text.undated_transfer(name=row.arrival, item=row.item)
                cells: dict[str, Any] = {"period": window.day(t), "item": row.item, "site": row.site}
                yield Alert.of("expiring", text, window.case.language, **cells)


def _listed_twice(window: Window) -> Iterator[Alert]:
    """A row that is sent again with a date of expiry is a new row, as that date is part of its key."""
    for t, rows in due(window).items():
        dated = {(row.arrival, row.item, row.quantity) for row in rows if row.expires}
        for row in (
            row for row in rows if not row.expires and (row.arrival, row.item, row.quantity) in dated
        ):
            cells: dict[str, Any] = {"period": window.day(t), "item": row.item, "site": row.site}
            text = Text.listed_twice(name=row.arrival, item=row.item)
            yield Alert.of("duplicate", text, window.case.language, **cells)


def more_waste(fmt: PlanFormatter, old: Plan | None, new: Plan) -> Iterator[str]:
    """Sentences on the largest changes in what is thrown away, over the periods that both plans cover."""
    shared = set(new.periods).intersection(old.periods if old else new.periods)
    changes = defaultdict[Place, float](float)
    for sign, plan in ((-1, old), (1, new)):
        for line in plan.rows(Waste) if plan else ():
            changes[line.item, line.site] += sign * line.quantity * (line.period in shared)
    changed = sorted((p for p in changes if exceeds(abs(changes[p]), 0)), key=lambda p: (-abs(changes[p]), p))
    for item, site in changed[:_MOST_TOLD]:
        phrase = Text.less_waste if changes[item, site] < 0 else Text.more_waste if old else Text.some_waste
        yield phrase(amount=fmt.amount(abs(changes[item, site]), item), item=item, site=site)
    if changed[_MOST_TOLD:]:
        yield Text.other_waste(count=len(changed) - _MOST_TOLD)
