"""Which limits a replayed plan has reached."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from horizon.blocks.execution import commitments
from horizon.blocks.inventory.policies import policy
from horizon.blocks.logistics import ports
from horizon.blocks.logistics.intake import Intake
from horizon.blocks.logistics.transport import Carrier, Shipment
from horizon.blocks.master_data import Contract, Load, Offer, OrderTerms, Route, loads
from horizon.blocks.procurement.contracts import ContractUse, Drawn
from horizon.blocks.procurement.orders import Order
from horizon.blocks.procurement.purchases import Purchase
from horizon.blocks.production.crews import Crew, ResourceUse
from horizon.blocks.production.production import Production
from horizon.blocks.production.resources import resource
from horizon.blocks.silos import silos
from horizon.books import Books
from horizon.plan import Obstacle
from horizon.rows import Key, exceeds


class Stop(NamedTuple):
    """An obstacle, and the carrier, site, resource, supplier or line that it lies in."""

    kind: Obstacle
    name: str | None = None


Stops = tuple[Stop, ...]


class Limits:
    """Each method gives what stands in the way of one more unit, which is nothing where there is slack."""

    def __init__(self, ledger: Sequence[Books]) -> None:
        self._ledger, self._window = ledger, ledger[0].window
        self._trips = Counter[Key]()
        self._levels: dict[Key, silos.Level] = {}
        self._done: dict[Key, float] = {}
        self._drawn = {row.contract: row.quantity for row in self._window.state.rows(Drawn)}
        self._silos: defaultdict[str, list[str]] = defaultdict(list)
        for silo, site in silos.sites(self._window).items():
            self._silos[site].append(silo)
        for t, books in enumerate(ledger):
            for line in books.shown:
                if isinstance(line, Shipment):
                    self._trips[line.carrier, t] += line.trips
                elif isinstance(line, silos.Level):
                    self._levels[line.silo, t] = line
                elif isinstance(line, ContractUse):
                    self._drawn[line.contract] = line.total
                elif isinstance(line, Purchase | Production):
                    self._done[line.table, t, *line.identity()[1:]] = line.quantity
        self._last_without_cash = max((books.t for books in ledger if _out_of_cash(books)), default=-1)

    def trucks(self, carrier: str, t: int) -> Stops:
        """For shipping with a carrier."""
        fleet = self._window.at(Carrier, t).get((carrier,))
        full = fleet and fleet.max_trips is not None and self._trips[carrier, t] >= fleet.max_trips
        return (Stop("trucks", carrier),) if full else ()

    def room(self, item: str, site: str, t: int) -> Stops:
        """For ending a period with more stock."""
        most = policy(self._window, item, site, t).max_stock
        full = most is not None and not exceeds(most, self._ledger[t].stock.get((item, site), 0))
        if self._silos[site] and not any(self._takes(silo, item, t) for silo in self._silos[site]):
            full = True
        return (Stop("room", site),) if full else ()

    def intake(self, site: str, t: int) -> Stops:
        """For receiving more at a site."""
        row, books = self._window.at(Intake, t).get((site,)), self._ledger[t]
        if row is None:
            return ()
        by_day = None if row.daily_quantity is None else row.daily_quantity * self._window.days(t)
        came = sum(quantity for (_, at), quantity in books.came.items() if at == site)
        came -= sum(
            line.quantity for line in books.shown if isinstance(line, Production) and line.site == site
        )
        full = any(most is not None and not exceeds(most, came) for most in (row.max_quantity, by_day))
        return (Stop("intake", site),) if full else ()

    def berth(self, site: str, t: int) -> Stops:
        """For discharging more of a ship that the plan leaves waiting."""
        lines = [line for line in self._ledger[t].lines(ports.Discharge) if line.site == site]
        ships = ports.in_port(self._window, self._ledger[t].before, self._ledger[t].cargo)
        first = min((ports.start(self._window, call, t) for call in ships if call.site == site), default=0)
        most = ports.rate(self._window, site, t) * (self._window.days(t) - first)
        full = math.isfinite(most) and not exceeds(most, sum(line.quantity for line in lines))
        return (Stop("intake", site),) if full else self.intake(site, t)

    def firm(self, table: str, t: int, key: Key) -> Stops:
        """For changing a line."""
        held = commitments.held_at(self._window, (table, (self._window.day(t), *key)))
        return () if held is None else (Stop("firm", ", ".join(filter(None, (table, *key)))),)

    def buying(self, offer: Offer, t: int) -> Stops:
        """For ordering more."""
        bought = self._done.get((Purchase.table, t, *offer.identity()), 0)
        spent = offer.max_quantity is not None and not exceeds(offer.max_quantity, bought)
        supply = (Stop("supply", offer.supplier),) if spent or self._sold_out(offer, t) else ()
        intake = self.intake(offer.site, t + (offer.lead_periods or 0))
        return (*supply, *intake, *self.firm(Purchase.table, t, offer.identity()), *self.cash(t))

    def making(self, route: Route, t: int) -> Stops:
        """For making more, components aside."""
        works = loads(self._window)[route.route]
        hours = (Stop("hours", load.resource) for load in works if not self._fits(route, load, t))
        if (Route.table, route.route) in self._ledger[t].shut:
            return (*hours, *self.cash(t))[:1]  # It could be built, at a price.
        return (*hours, *self.firm(Production.table, t, (route.route,)), *self.cash(t))

    def cash(self, t: int) -> Stops:
        """For spending more. What is spent in one period is missed in all that follow."""
        return (Stop("cash"),) if t <= self._last_without_cash else ()

    def _sold_out(self, offer: Offer, t: int) -> bool:
        """Whether the order's cargo is full, or a contract that it would count under is used up."""
        terms = self._window.at(OrderTerms, t).get((offer.supplier, offer.site))
        orders = [row for row in self._ledger[t].shown if isinstance(row, Order)]
        cargo = sum(
            row.quantity for row in orders if (row.supplier, row.site) == (offer.supplier, offer.site)
        )
        limits = [(terms.max_quantity, cargo)] if terms else []
        for contract in self._window.sorted(Contract):
            term = range(self._window.step(contract.start), self._window.step(contract.end) + 1)
            if t in term and contract.covers(*offer.identity()):
                limits.append(
                    (contract.max_quantity, self._drawn.get(contract.contract, contract.taken or 0))
                )
        return any(most is not None and not exceeds(most, used) for most, used in limits)

    def _takes(self, silo: str, item: str, t: int) -> bool:
        level, capacity = self._levels.get((silo, t)), silos.terms(self._window, silo, t).capacity
        if (silos.Silo.table, silo) in self._ledger[t].shut or (level and level.item != item):
            return False
        return exceeds(capacity, level.quantity if level else 0)

    def _fits(self, route: Route, load: Load, t: int) -> bool:
        books, name = self._ledger[t], load.resource
        hires = any(crew.resource == name and crew.hours for crew in self._window.sorted(Crew))
        if (hires and not self.firm(ResourceUse.table, t, (name,))) or not (load.hours or load.setup_hours):
            return True
        row = resource(self._window, name, t)
        added = books.hours_added.get(name, 0) + books.overtime_added.get(name, 0)
        most = row.share * ((row.hours or 0) + (row.overtime_hours or 0) + added)
        setup = 0 if (Production.table, t, route.route) in self._done else load.setup_hours or 0
        needed = books.hours_used.get(name, 0) + setup
        if self._window.item(route.place[0]).whole:
            return not exceeds(needed + (load.hours or 0), most)
        return exceeds(most, needed) if load.hours else not exceeds(needed, most)


def _out_of_cash(books: Books) -> bool:
    flows = (line.given() for line in books.shown if line.table == "cash_flow")
    return any(row.get("available", 1) < 0.01 for row in flows)
