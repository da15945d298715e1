"""What happened in the first period before a stock count, so that the count includes it already.

The plan's lines stay totals for the whole period. Reports, released orders and arrivals carry dates, which
say on which side of a count they lie. Whatever is only planned is still to be done.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from horizon.blocks.bills import blended_by, drawn_by, given_by
from horizon.blocks.blending.formulas import formula
from horizon.blocks.blending.tables import Mix
from horizon.blocks.execution.actuals import (
    DONE,
    ActualConsumption,
    ActualDischarge,
    ActualMarketSale,
    reports,
)
from horizon.blocks.execution.released import InCount, orders_by_line, released
from horizon.blocks.execution.unconfirmed import ends_later
from horizon.blocks.inventory.on_hand import Count, TimeLeft
from horizon.blocks.logistics.arrivals import Arrival, CountedArrival, call_of, landing, lands
from horizon.blocks.logistics.lanes import Shipment
from horizon.blocks.logistics.ports import Aboard, Discharge, Port, rate, start
from horizon.blocks.master_data import Route, loads
from horizon.blocks.procurement.purchases import Purchase, ship_of
from horizon.blocks.production.runs import Production
from horizon.rows import Address, Call, Flow, Line, Memory, Place, clean
from horizon.window import Window
from horizon.workdays import share_until

_DAY = dt.timedelta(days=1)
_MOVES = (Purchase.table, Production.table, Shipment.table, ActualMarketSale.line)


class _Report(NamedTuple):
    quantity: float
    day: dt.date
    """The last day that the total covers."""


class Elapsed:
    """The movements before the counts of a window's first period. `days` has the day of each count."""

    def __init__(self, window: Window, days: Mapping[Place, dt.date], planned: Sequence[Line]) -> None:
        self.window, self.first, self.last = window, window.periods[0], window.day(1) - _DAY
        self.days = {place: day for place, day in days.items() if day >= self.first}
        self.known = {(line.item, line.site): line.as_of for line in planned if isinstance(line, Count)}
        """At a close: the counts that the plan was made from."""
        self.went: defaultdict[Place, float] = defaultdict(float)
        """What the period's lines took from a place before its count."""
        self.came: defaultdict[Place, float] = defaultdict(float)
        """What they and the arrivals brought before it, and `rows` keep from coming again."""
        self.comes_again: defaultdict[Place, float] = defaultdict(float)
        """By-products that are in a count, and that their runs give all the same."""
        self.rows: list[Memory] = []
        self._reports = {
            (row.line, (self.first, *row.identity())): _Report(row.quantity, row.period)
            for kind in DONE
            for row in reports(window, kind, 0)
        }
        self._orders = {a: rows for a, rows in orders_by_line(window).items() if a[1][0] == self.first}
        flows = (line for line in planned if isinstance(line, Flow) and line.table in _MOVES)
        drops = window.case.rolling.unconfirmed == "drop"
        self._planned = {
            line.address(): line.quantity
            for line in flows
            if not (drops and ends_later(window, line.address()))
        }
        for address in sorted({*self._reports, *self._orders, *self._planned}):
            if address[0] in _MOVES:
                self._move(address)
        mixes = {(line.route, line.component): line.quantity for line in planned if isinstance(line, Mix)}
        for route in window.at(Route, 0).values():
            if blended_by(window, route):
                self._blend(route, mixes)
        self._held_aboard = {
            line.address(): line.quantity for line in planned if isinstance(line, Discharge) and line.aboard
        }
        self._arrivals()
        self._time(max((self.known if window.executing else self.days).values(), default=dt.date.min))

    def sold(self, place: Place) -> float | None:
        """The reported consumption that came before a place's count. None if none is reported."""
        address = (ActualConsumption.line, (self.first, *place))
        return self._reported(address, self.days.get(place)) if address in self._reports else None

    def _reported(self, address: Address, day: dt.date | None) -> float:
        """A total that runs past the count lies evenly over its working days."""
        if not day or not (report := self._reports.get(address)):
            return 0
        return report.quantity * share_until(self.window, self.first, report.day, day)

    def _as_planned(self, address: Address, place: Place) -> float:
        """A plan that was made without a count covered the days before it too."""
        if address in self._reports or address in self._orders:
            return 0
        since, day = self.known.get(place, self.first - _DAY) + _DAY, self.days[place]
        return self._planned[address] * share_until(self.window, max(since, self.first), self.last, day)

    def _begun(self, address: Address, place: Place) -> float:
        """The part of a line that had drawn its goods by a place's count."""
        if not (day := self.days.get(place)):
            return 0
        orders = (row for row in self._orders.get(address, ()) if row.ordered and row.ordered <= day)
        begun = sum(row.outstanding + (row.received or 0) for row in orders)
        return max(begun, self._reported(address, day), self._as_planned(address, place))

    def _move(self, address: Address) -> None:
        window, (table, (_, *key)) = self.window, address
        if table == ActualMarketSale.line:
            self.went[key[1], key[2]] += self._begun(address, (key[1], key[2]))
            return
        at_once = not ends_later(window, address)
        if table == Purchase.table:
            place = key[1], key[2]
            at_once &= not (ship_of(window, key[0], key[2], 0) and (key[2],) in window.at(Port, 0))
        elif table == Shipment.table:
            place = key[0], key[2]
            self.went[key[0], key[1]] += self._begun(address, (key[0], key[1]))
        elif route := window.at(Route, 0).get(tuple(key)):
            place = route.place
            for item, each in drawn_by(window, route, 0):
                self.went[item, place[1]] += each * self._begun(address, (item, place[1]))
            for item, each in given_by(window, route)[1:] if at_once else ():
                self.comes_again[item, place[1]] += each * self._begun(address, (item, place[1]))
        else:
            return
        if at_once and (day := self.days.get(place)):
            own = self._reported(address, day) - released(window).get(address, 0)
            self._in_count(address, place, max(own, self._as_planned(address, place)))

    def _blend(self, route: Route, planned: Mapping[tuple[str, str], float]) -> None:
        """What is not reported of a mix lay as it was planned, or else in some way that keeps its limits.

        The period's plan must then draw at least that, as it is added back to the count.
        """
        name, site, blend = route.route, route.place[1], formula(self.window, route.route, 0)
        run = (Production.table, (self.first, name))
        lines = {item: (Mix.table, (self.first, name, item)) for item in blend.components}
        told = [line for line in lines.values() if line in self._reports]
        known = any((item, site) in self.known for item in lines)
        shares = [0 if known else planned.get((name, item), 0) for item in lines]
        if not any(shares):
            shares = list(blend.cheapest([0] * len(lines), [(0, 1)] * len(lines)) or [1] * len(lines))
        untold = sum(share for share, line in zip(shares, lines.values(), strict=True) if line not in told)
        for (item, line), share in zip(lines.items(), shares, strict=True):
            day = self.days.get(place := (item, site))
            if line in told:
                self.went[place] += self._reported(line, day)
            elif share and any(run in each for each in (self._reports, self._orders, self._planned)):
                left = route.started * self._begun(run, place) - sum(
                    self._reported(each, day) for each in told
                )
                if (drawn := clean(left * share / untold)) > 0:
                    self.went[place] += drawn
                    self.rows.append(InCount(line=Mix.table, names=(name, item), quantity=drawn))

    def _in_count(self, address: Address, place: Place, quantity: float) -> None:
        if (quantity := clean(quantity)) > 0:
            self.rows.append(InCount(line=address[0], names=address[1][1:], quantity=quantity, brings=place))
            self.came[place] += quantity

    def _arrivals(self) -> None:
        window = self.window
        waiting = {(Call(r.site, r.eta, r.ship), r.item): r.quantity for r in window.state.rows(Aboard)}
        aboard = defaultdict(float, waiting)
        for row in landing(window).get(0, ()):
            if not row.is_internal and (row.site,) in window.at(Port, 0):
                reported = (
                    ActualDischarge.line,
                    (self.first, row.site, row.arrival, row.item),
                ) in self._reports
                if reported or not row.is_awaited(window.case):
                    aboard[call_of(window, row, 0), row.item] += row.quantity
            elif self._has_come(row, self.days.get((row.item, row.site))):
                self.rows.append(CountedArrival(arrival=row.arrival, item=row.item, lot=row.identity()[2]))
                self.came[row.item, row.site] += row.quantity
        self._discharges(aboard)

    def _has_come(self, row: Arrival, day: dt.date | None) -> bool:
        case = self.window.case
        return bool(day and lands(case.calendar, row) <= day and not row.is_awaited(case))

    def _discharges(self, aboard: Mapping[tuple[Call, str], float]) -> None:
        """Cargo is ashore as it is reported, or else as far as the berth could have worked it."""
        free_from: defaultdict[str, float] = defaultdict(float)
        for (call, item), cargo in sorted(aboard.items()):
            address = (Discharge.table, (self.first, call.site, call.ship, item))
            daily, day = rate(self.window, call.site, 0), self.days.get((item, call.site))
            begins = max(free_from[call.site], start(self.window, call, 0))
            free_from[call.site] = begins + (cargo / daily if daily else 0)
            if address in self._reports:
                self._in_count(address, (item, call.site), min(self._reported(address, day), cargo))
            elif day and (days := (day - self.first).days + 1 - begins) > 0:
                self._in_count(
                    address,
                    (item, call.site),
                    min(days * daily, self._held_aboard.get(address, cargo), cargo),
                )

    def _time(self, day: dt.date) -> None:
        """Hours that reports and released runs used before the latest count take none of those left."""
        if day < self.first:
            return
        window, worked = self.window, defaultdict[str, float](float, {"": 0})
        for address in sorted({*self._reports, *self._orders}):
            route = window.at(Route, 0).get(address[1][1:]) if address[0] == Production.table else None
            ran = sum(self._ran(row, day) for row in self._orders.get(address, ()))
            if route and (made := max(ran, self._reported(address, day))):
                for load in loads(window)[route.route]:
                    worked[load.resource] += (load.hours or 0) * made * route.started + (
                        load.setup_hours or 0
                    )
        share = 1 - share_until(window, self.first, self.last, day)
        self.rows += (TimeLeft(resource=name, share=share, worked=hours) for name, hours in worked.items())

    def _ran(self, run: Arrival, day: dt.date) -> float:
        """How much of a released run's work was done by a day. All of it falls in the period of its start."""
        whole, begins = run.outstanding + (run.received or 0), run.ordered or self.first
        if self._has_come(run, day):
            return whole
        ends = min(run.date, self.last) if run.date > day else self.last
        return max(run.received or 0, whole * share_until(self.window, begins, max(ends, begins), day))
