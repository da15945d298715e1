"""Lots in replay: which ones are shipped, used, kept and thrown away in a period.

A plan says which lots it ships and keeps, and replay checks that they are there. At a close, shipments take
the planned lots as far as those exist, and everything else takes the oldest that are fit.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from horizon.blocks.execution.released import left_to_come
from horizon.blocks.inventory.policies import policy
from horizon.blocks.inventory.stock import Adjustment, on_hand
from horizon.blocks.logistics.lanes import Shipment, lane
from horizon.blocks.logistics.ports import Discharge, in_port
from horizon.blocks.master_data import arrival_step
from horizon.blocks.shelf_life.dates import (
    NEVER,
    Lots,
    cargo_lots,
    cargo_shares,
    fresh_date,
    in_stock,
    last_fit,
    perishable,
    released_lots,
    take,
)
from horizon.blocks.shelf_life.messages import Text
from horizon.blocks.shelf_life.tables import DatedCargo, DatedStock, DatedTransit, ShippedLot, StockLot, Waste
from horizon.books import Books
from horizon.messages import with_unit
from horizon.rows import DUST, Key, Place, clean, exceeds

_MOST_HOPS = 30

Stated = defaultdict[dt.date, float]
"""Quantities of lots as a plan states them, by a date that stands for all that it does not tell apart."""


@dataclass
class _Load:
    """A shipment as it is being filled."""

    line: Shipment
    lands: int
    stated: Stated
    lots: Lots = field(default_factory=lambda: Lots(float))

    @property
    def lacks(self) -> float:
        return self.line.quantity - sum(self.lots.values())


def replay(books: Books) -> None:
    if perishable(books.window):
        _Period(books).replay()


class _Period:
    def __init__(self, books: Books) -> None:
        self.books, self.window, self.items = books, books.window, perishable(books.window)
        self.lots = in_stock(books.window, books.before)
        self.dated = defaultdict[Place, float](float)
        """The part of what came that had a date already."""

    def replay(self) -> None:
        books, loads = self.books, self._loads()
        self._receive_transit()
        self._receive_cargo()
        self._receive_fresh(loads)
        self._ship(loads)
        used = defaultdict(float, {p: went - books.written_off.get(p, 0) for p, went in books.went.items()})
        for load in loads:
            used[load.line.item, load.line.origin] -= load.line.quantity
        kept = self._stated(books.lines(StockLot))
        adjusted = {(line.item, line.site): line.quantity for line in books.lines(Adjustment)}
        for place in sorted(place for place in {*self.lots, *used, *adjusted} if place[0] in self.items):
            self._use(place, used[place], kept[place])
            self._throw_away(place)
            self._keep(place, adjusted.get(place, 0))

    def _group(self, expires: dt.date | None) -> dt.date:
        """The first day of a lot's last fit period. A model does not tell apart the lots that outlast it."""
        window = self.window
        outlasts = not window.executing and last_fit(window, expires) == len(window.steps)
        return NEVER if expires is None or expires == NEVER or outlasts else window.day(window.step(expires))

    def _stated(self, lines: Iterable[StockLot | ShippedLot]) -> defaultdict[Key, Stated]:
        stated = defaultdict[Key, Stated](lambda: Stated(float))
        for line in lines:
            stated[line.identity()[1:-1]][self._group(line.expires)] += line.quantity
        return stated

    def _fit(self, place: Place, t: int) -> list[dt.date]:
        return [date for date in self.lots[place] if date >= self.window.day(t)]

    def _of(self, place: Place, group: dt.date) -> list[dt.date]:
        return [date for date in self._fit(place, self.books.t) if self._group(date) == group]

    def _receive(self, place: Place, expires: dt.date, quantity: float) -> None:
        self.lots[place][expires] += quantity
        self.dated[place] += quantity

    def _receive_transit(self) -> None:
        for lot in released_lots(self.window, self.books.t):
            self._receive(*lot)
        for row in self.books.before.rows(DatedTransit):
            if row.due <= self.books.period:
                self._receive((row.item, row.site), row.expires, row.quantity)
            else:
                self.books.kept.append(row)

    def _receive_cargo(self) -> None:
        """The lots of one cargo come ashore in proportion."""
        books, shares = self.books, cargo_shares(self.window, self.books.before, [self.books.t])
        waiting = {call: ship.cargo for call, ship in in_port(self.window, books.before, books.cargo).items()}
        lines = {line.identity()[1:]: line for line in books.shown if type(line) is Discharge}
        for call, cargo in sorted((books.cargo | waiting).items()):
            for item in sorted(self.items & cargo.keys()):
                line = lines[call.site, call.ship, item] if call in waiting else None
                ashore = left_to_come(self.window, line) if line else cargo[item]
                for date, share in cargo_lots(self.window, call, item, shares[call, item]).items():
                    self._receive((item, call.site), date, share * ashore)
                for date, share in shares[call, item].items() if line and line.aboard else ():
                    books.kept.append(DatedCargo(item=item, expires=date, share=share, **call._asdict()))

    def _receive_fresh(self, loads: list[_Load]) -> None:
        for load in (load for load in loads if load.lands == self.books.t):
            self.dated[load.line.item, load.line.destination] += load.line.quantity
        for place, came in self.books.came.items():
            if place[0] in self.items and (fresh := came - self.dated[place]) > 1e-9:
                self.lots[place][fresh_date(self.window, place[0], self.books.t)] += fresh

    def _loads(self) -> list[_Load]:
        books, stated, loads = self.books, self._stated(self.books.lines(ShippedLot)), []
        for line in (line for line in books.lines(Shipment) if line.item in self.items):
            line = line.but(quantity=left_to_come(self.window, line))  # The rest is used at its origin.
            key = line.identity()[1:]
            lands = arrival_step(self.window, lane(self.window, books.t, line.item, key[1:]), books.t)
            # A model in which nothing of an item expires states no lots for it.
            unstated = Stated(float, {} if self.window.executing else {NEVER: line.quantity})
            loads.append(_Load(line, lands, stated.get(key, unstated)))
        return loads

    def _ship(self, loads: list[_Load]) -> None:
        self._fill(loads, self._as_stated)
        if self.window.executing:
            self._fill(loads, lambda load: self._oldest(load, load.lands))
            self._fill(loads, lambda load: self._oldest(load, self.books.t))
        for load in loads:
            self._overdraw(load)
            self._send(load)

    def _fill(self, loads: list[_Load], pick: Callable[[_Load], Lots]) -> None:
        """Goods that arrive at once can go on in the same period, so each load has several turns."""
        for _ in range(_MOST_HOPS):
            if not sum(self._load(load, pick(load)) for load in loads if load.lacks > 1e-9):
                return

    def _load(self, load: _Load, lots: Lots) -> bool:
        for date, quantity in lots.items():
            load.lots[date] += quantity
            if load.lands == self.books.t:
                self.lots[load.line.item, load.line.destination][date] += quantity
        return bool(lots)

    def _as_stated(self, load: _Load) -> Lots:
        place, taken = (load.line.item, load.line.origin), Lots(float)
        for group in sorted(load.stated):
            wanted = min(load.stated[group], load.lacks - sum(taken.values()))
            more = take(self.lots[place], wanted, self._of(place, group))
            load.stated[group] -= sum(more.values())
            taken |= more
        return taken

    def _oldest(self, load: _Load, fit_in: int) -> Lots:
        place = (load.line.item, load.line.origin)
        return take(self.lots[place], load.lacks, self._fit(place, fit_in))

    def _overdraw(self, load: _Load) -> None:
        """Ship what was not there. Unless it comes back in the same period, the origin is left short."""
        place, missing = (load.line.item, load.line.origin), Lots(float)
        if self.window.executing:
            missing[fresh_date(self.window, place[0], self.books.t)] = load.lacks
        elif exceeds(abs(load.lacks - sum(load.stated.values())), 0):
            self.books.fault(
                Text.load_differs(**load.line.model_dump(include={"item", "origin", "destination"}))
            )
        else:
            missing |= load.stated
        missing = Lots(float, {date: quantity for date, quantity in missing.items() if quantity >= DUST})
        for date, quantity in missing.items():
            self.lots[place][date] -= quantity
        self._load(load, missing)

    def _send(self, load: _Load) -> None:
        books, line = self.books, load.line
        way = line.model_dump(include=set(Shipment.key))
        for date, quantity in load.lots.items():
            if shown := clean(quantity):
                books.shown.append(ShippedLot(expires=None if date == NEVER else date, quantity=shown, **way))
            if load.lands > books.t and date != NEVER:
                due = self.window.day(load.lands)
                cells = {"item": line.item, "site": line.destination, "expires": date, "quantity": quantity}
                books.kept.append(DatedTransit.model_validate(cells | {"due": due}))

    def _use(self, place: Place, quantity: float, kept: Stated) -> None:
        """Take what a site uses: first what the plan does not keep of its lasting lots, then the oldest."""
        lots, books = self.lots[place], self.books
        for group in sorted({*kept, *map(self._group, self._fit(place, books.t + 1))}):
            if self.window.executing:
                break
            dates = self._of(place, group)
            spare = sum(lots[date] for date in dates) - kept[group]
            if exceeds(kept[group], kept[group] + spare) or (kept[group] and group <= books.period):
                books.fault(Text.no_such_lot(item=place[0], site=place[1]))
            quantity -= sum(take(lots, min(spare, quantity), dates).values())
        take(lots, quantity, self._fit(place, books.t))
        if exceeds(-min(lots.values(), default=0), 0) and not self.window.executing:
            books.fault(Text.no_such_lot(item=place[0], site=place[1]))

    def _throw_away(self, place: Place) -> None:
        books, lots, (item, site) = self.books, self.lots[place], place
        ended = [date for date in lots if date < self.window.day(books.t + 1)]
        books.expired[place] = sum(max(lots[date], 0) for date in ended if date >= books.period)
        quantity = sum(max(lots.pop(date), 0) for date in ended)
        cost = policy(self.window, item, site, books.t).waste_cost
        books.leeway += (cost or 0) * DUST * bool(ended)
        if quantity := clean(quantity):
            books.write_off(place, quantity)
            books.pay("waste", cost, quantity)
            books.shown.append(Waste(period=books.period, item=item, site=site, quantity=quantity))
            text = Text.wasted(amount=with_unit(quantity, self.window.item(item).unit), item=item, site=site)
            books.alert("waste", text, item=item, site=site, quantity=quantity)

    def _keep(self, place: Place, adjustment: float) -> None:
        """A count that finds less takes it off the oldest lots. One that finds more adds to the newest."""
        books, lots, (item, site) = self.books, self.lots[place], place
        there = on_hand(books.before).get(place, 0) if adjustment else 0
        if adjustment:
            closing = there + books.came.get(place, 0) - books.went.get(place, 0) + adjustment
            left = [date for date in lots if lots[date] >= DUST]
            if (more := closing - sum(lots[date] for date in left)) > 0:
                newest = max(left, default=fresh_date(self.window, item, books.t))
                lots[newest] = max(lots[newest], 0) + more
            take(lots, -more, left)
        for date, quantity in lots.items():
            if (quantity := clean(quantity)) > 0:
                cells = {"item": item, "site": site, "quantity": quantity}
                expires = None if date == NEVER else date
                books.shown.append(
                    StockLot.model_validate(cells | {"period": books.period, "expires": expires})
                )
                if expires:
                    books.kept.append(DatedStock.model_validate(cells | {"expires": expires}))
