"""Ships in port: one berth, first come first served, and cargo that stays aboard until it is discharged.

At a site that is not in `ports`, a ship's whole cargo is ashore in the period that it comes.
"""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from horizon.block import Block
from horizon.blocks.execution.actuals import ActualDischarge, reports
from horizon.blocks.execution.released import left_to_come, released_ships, to_come
from horizon.blocks.inventory.stock import Incoming
from horizon.blocks.logistics.arrivals import Arrival, due
from horizon.blocks.logistics.messages import Text
from horizon.blocks.master_data import Offer, OrderTerms
from horizon.books import Books
from horizon.hooks.limits import Limits, Node, Obstacle, Way
from horizon.hooks.size import Size
from horizon.model import Expr, Model, Rules, Variables, total
from horizon.rows import Amount, Call, Dated, Flow, Measured, Name, Unit, clean, exceeds
from horizon.state import State
from horizon.window import Window, remembered


class Port(Dated):
    """A site at which ships take time to discharge, and its charter terms."""

    table = "ports"
    key = ("site",)
    refers = {"site": "sites"}
    measured = Measured(quantities=("discharge_rate",))

    site: Name
    discharge_rate: Amount | None = None
    """The quantity discharged in a day, for all ships together. 0 closes the port."""
    laytime: Amount | None = None
    """The days that a ship may take, counted from the start of the day of its ETA. Default: 0."""
    demurrage: Amount | None = None
    """The cost of each day beyond the laytime, paid in the period in which the day falls."""
    despatch: Amount | None = None
    """The income from each day of laytime saved, earned when the ship leaves. It cannot exceed `demurrage`.
    """
    unit: Unit = None


class Discharge(Flow):
    """What is discharged from a ship in a period."""

    table = "discharges"
    key = ("period", "site", "ship", "item")

    site: str
    ship: str
    item: str
    aboard: float = 0
    """What is still on the ship at the period's end."""


class Aboard(Incoming):
    """Cargo that has reached its port and is not ashore, with the terms that its ship came on."""

    table = "aboard"
    key = ("site", "eta", "ship", "item")

    eta: dt.date
    """The day on which the ship came."""
    ship: str
    """The ship's name."""
    laytime: float
    """Its free days in port."""
    demurrage: float
    """The cost of each day more."""
    despatch: float
    """What it earns for each day less."""


class Terms(NamedTuple):
    """A ship's laytime in days, its demurrage for each day more, and its despatch for each day less."""

    laytime: float
    demurrage: float
    despatch: float


class Ship(NamedTuple):
    """A ship in port, and its cargo by item."""

    terms: Terms
    cargo: Mapping[str, Expr]


def in_port(window: Window, state: State, coming: Mapping[Call, Mapping[str, Expr]]) -> dict[Call, Ship]:
    """The ships that were waiting and those that come to a port, in the order that they berth."""
    waiting: defaultdict[tuple[Call, Terms], dict[str, float]] = defaultdict(dict)
    for row in state.rows(Aboard):
        terms = Terms(row.laytime, row.demurrage, row.despatch)
        waiting[Call(row.site, row.eta, row.ship), terms][row.item] = row.quantity
    ships = {call: Ship(terms, cargo) for (call, terms), cargo in waiting.items()}
    for call, goods in coming.items():
        if port := window.at(Port, window.step(call.eta)).get((call.site,)):
            ships[call] = Ship(_terms(window, call, port), goods)
    return dict(sorted(ships.items()))


def _terms(window: Window, call: Call, port: Port) -> Terms:
    if (call.site, call.ship) in released_ships(window):
        return Terms(0, 0, 0)  # What the plan adds to a released cargo travels with it.
    cells = port.given()
    for row in due(window).get(window.step(call.eta), ()):
        if (row.arrival, row.site) == (call.ship, call.site):
            cells |= row.given()
    laytime, demurrage, despatch = (cells.get(column, 0) for column in Terms._fields)
    return Terms(laytime, demurrage, min(despatch, demurrage))


def rate(window: Window, site: str, t: int) -> float:
    """What a site discharges in a day."""
    port = window.at(Port, t).get((site,))
    return math.inf if port is None or port.discharge_rate is None else port.discharge_rate


def start(window: Window, call: Call, t: int) -> int:
    """The days of a period that pass before a ship is there."""
    return max((call.eta - window.periods[t]).days, 0)


def stay(window: Window, call: Call) -> range:
    """The periods in which a ship may be in port."""
    return window.steps[max(window.step(call.eta), 0) :]


@remembered
def ships(m: Model) -> dict[Call, Ship]:
    """Every ship that is, or may be, in port during the window."""
    return in_port(m.window, m.window.state, m.cargo)


@remembered
def queues(m: Model) -> dict[tuple[str, int], dict[Call, Expr]]:
    """For each port and period, all that is discharged from each ship, in the order that they berth."""
    queue: defaultdict[tuple[str, int], dict[Call, Expr]] = defaultdict(dict)
    for call, ship in ships(m).items():
        for t in stay(m.window, call):
            queue[call.site, t][call] = total(m.vars["discharged"][(*call, item, t)] for item in ship.cargo)
    return dict(queue)


def declare(m: Model) -> None:
    for call in sorted(m.cargo.keys() - ships(m).keys()):
        for item, quantity in m.cargo[call].items():
            m.inflow[item, call.site, m.window.step(call.eta)].append(quantity)
    for call, ship in ships(m).items():
        for item in ship.cargo:
            for t in stay(m.window, call):
                discharged = m.var("discharged", (*call, item, t))
                m.var("aboard", (*call, item, t))
                m.decide(Discharge, t, (call.site, call.ship, item), discharged)
                ashore = to_come(m, Discharge, t, (call.site, call.ship, item), discharged)
                m.inflow[item, call.site, t].append(ashore)


def cargo_is_discharged_or_stays_aboard(m: Model) -> Rules:
    """A ship comes with its cargo aboard, and keeps what is not discharged.

    aboard[k,i,t] = aboard[k,i,t−1] − discharged[k,i,t]
    """
    for index, aboard in m.vars["aboard"].items():
        *call, item, t = index
        before = m.vars["aboard"].get((*call, item, t - 1), ships(m)[Call(*call)].cargo[item])
        yield index, aboard + m.vars["discharged"][index] == before


def berth_works_at_its_rate(m: Model) -> Rules:
    """The ships that come on or after any day are discharged within the days that are left of the period.

    Σ(k from day d on, i) discharged[k,i,t] ≤ discharge_rate[s,t] × (days[t] − d)
    """
    for (site, t), queue in queues(m).items():
        if math.isfinite(daily := rate(m.window, site, t)):
            for day in sorted({start(m.window, call, t) for call in queue}):
                work = total(part for call, part in queue.items() if start(m.window, call, t) >= day)
                yield (site, day, t), work <= daily * (m.window.days(t) - day)


def read(m: Model) -> Iterator[Discharge]:
    discharged, aboard = dict(m.solved("discharged")), dict(m.solved("aboard"))
    for index in discharged | aboard:
        site, _, ship, item, t = index
        amounts = {"quantity": discharged.get(index, 0), "aboard": aboard.get(index, 0)}
        yield Discharge(period=m.window.periods[t], site=site, ship=ship, item=item, **amounts)


def replay(books: Books) -> None:
    window, present = books.window, in_port(books.window, books.before, books.cargo)
    for call in sorted(books.cargo.keys() - present.keys()):
        for item, quantity in books.cargo[call].items():
            books.came[item, call.site] += quantity
    lines = {line.identity()[1:]: line for line in books.lines(Discharge)}
    reported = {row.identity() for row in reports(window, ActualDischarge, books.t)}
    room: dict[str, float] = {}
    for call, ship in present.items():
        daily, days = rate(window, call.site, books.t), window.days(books.t) - start(window, call, books.t)
        room[call.site] = min(room.get(call.site, math.inf), daily * days)
        for item, cargo in sorted(ship.cargo.items()):
            line = lines.pop(key := (call.site, call.ship, item), None)
            quantity = line.quantity if line else 0
            if window.executing and key not in reported:
                quantity = _as_it_went(line, cargo, room[call.site])
            books.at_most(
                quantity, min(cargo, max(room[call.site], 0)), Text.discharge, item=item, ship=call.ship
            )
            books.at_least(quantity, 0, Text.discharge, item=item, ship=call.ship)
            room[call.site] -= quantity
            stays = bool(line and line.aboard and line.quantity == quantity)
            _land(books, call, item, ship, cargo if exceeds(quantity, cargo) else quantity, stays)
    for key, line in lines.items():
        if line.quantity and (key in reported or not window.executing):
            books.fault(Text.not_in_port(ship=line.ship, site=line.site, item=line.item))


def _as_it_went(planned: Discharge | None, cargo: float, room: float) -> float:
    """An unreported discharge: all that the berth allows, unless the plan was to keep cargo aboard."""
    quantity = min(planned.quantity, cargo) if planned and planned.aboard else cargo
    return clean(max(room, 0)) if exceeds(quantity, room) else quantity


def _land(books: Books, call: Call, item: str, ship: Ship, quantity: float, stays: bool) -> None:
    """Post a discharge. A remainder within rounding counts only if the plan `stays` in port for it."""
    cargo = ship.cargo[item]
    left = clean(max(cargo - quantity, 0)) if stays or exceeds(cargo, quantity) else 0
    where = {"site": call.site, "ship": call.ship, "item": item}
    books.shown.append(line := Discharge(period=books.period, quantity=quantity, aboard=left, **where))
    books.came[item, call.site] += left_to_come(books.window, line)
    if left:
        books.kept.append(Aboard(item=item, quantity=left, **call._asdict(), **ship.terms._asdict()))


def _calls(window: Window) -> Iterator[Arrival]:
    """The ships due at ports, whose names, days and terms can all change the plan."""
    for t, rows in due(window).items():
        for row in (row for row in rows if (row.site,) in window.at(Port, t)):
            yield row.but(status=None, imo=None, supplier=None, date=max(row.date, window.periods[t]))


def _size(size: Size) -> None:
    """Any cargo may stay aboard until the window ends, which on average is half of it."""
    if ports := size.distinct(Port, "site"):
        given = sum(row.site in ports for rows in due(size.window).values() for row in rows)
        cargoes = {order for order in size.distinct(OrderTerms, "site", "supplier") if order[0] in ports}
        ordered = sum(offer[:2] in cargoes for offer in size.distinct(Offer, "site", "supplier", "item"))
        size.add(Port, given + ordered * len(size.window.periods))


class _Limits(Limits):
    @cached_property
    def _aboard(self) -> set[Node]:
        lines = ((books.t, line) for books in self.ledger for line in books.lines(Discharge))
        return {(line.item, line.site, t) for t, line in lines if line.aboard}

    def diversions(self, item: str, site: str, t: int) -> Iterator[Way]:
        """Cargo that the plan leaves aboard could be discharged sooner, if the berth allows."""
        if (item, site, t) in self._aboard:
            obstacles = (
                (Obstacle("intake", site),) if self._busy(site, t) else self.network.receiving(site, t)
            )
            yield self.network.following(item, site, t), obstacles

    def _busy(self, site: str, t: int) -> bool:
        window, books = self.window, self.ledger[t]
        calls = (call for call in in_port(window, books.before, books.cargo) if call.site == site)
        most = rate(window, site, t) * (window.days(t) - min((start(window, c, t) for c in calls), default=0))
        discharged = sum(line.quantity for line in books.lines(Discharge) if line.site == site)
        return math.isfinite(most) and not exceeds(most, discharged)


BLOCK = Block(
    "Ports",
    declare,
    replay,
    rules=(cargo_is_discharged_or_stays_aboard, berth_works_at_its_rate),
    read=read,
    variables={"discharged": Variables("site eta ship item t"), "aboard": Variables("site eta ship item t")},
    size=_size,
    fingerprint=_calls,
    limits=_Limits,
)
