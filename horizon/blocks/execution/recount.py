"""From the counts in `on_hand` to the state that a window is planned or closed from.

A count replaces the stock that the first period opened with. What the period's lines took before the count is
added back, as those lines take it again, and what they brought before it does not come again.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from horizon.block import Block
from horizon.blocks.demand.issues import moved_since_count
from horizon.blocks.demand.quantities import opening_backlog, waiting, waiting_claims, wanted
from horizon.blocks.demand.sales_orders import Origin
from horizon.blocks.demand.tables import Consumption, Settled
from horizon.blocks.execution.actuals import ActualConsumption
from horizon.blocks.execution.counts import in_force
from horizon.blocks.execution.elapsed import Elapsed
from horizon.blocks.execution.released import InCount, accounted_for
from horizon.blocks.execution.unconfirmed import ends_later
from horizon.blocks.inventory.dwell import Lot
from horizon.blocks.inventory.loss import Shrinkage
from horizon.blocks.inventory.on_hand import (
    Count,
    Counted,
    Recount,
    Restated,
    StockOnHand,
    recounts,
    time_left,
)
from horizon.blocks.inventory.stock import Adjustment, OnHand, on_hand
from horizon.blocks.master_data import Route
from horizon.blocks.shelf_life.tables import DatedStock
from horizon.blocks.silos.silos import Content, contents, terms
from horizon.books import Books
from horizon.hooks.closing import Closer
from horizon.model import Model
from horizon.rows import Flow, Line, Memory, Place, clean, tabulate
from horizon.state import State
from horizon.window import Window, remembered

_DAY = dt.timedelta(days=1)


def _reopens(window: Window, planned: Sequence[Line]) -> State | None:
    state = window.state
    if not window.periods or state.tables.get(Restated.table) or time_left(window):
        return None
    counts = in_force(window)
    if not (counts or state.rows(Counted) or any(isinstance(line, Count) for line in planned)):
        return None
    days = {place: rows[-1].as_of for place, rows in counts.items()}
    elapsed, books = Elapsed(window, days, planned), on_hand(state)
    silos, found, displaced = _found(window, counts)
    rows = [Recount(item=i, site=s, as_of=day, quantity=found[i, s]) for (i, s), day in days.items()]
    window = window.opening_with(state.replacing(tabulate([*rows, *elapsed.rows])))
    rows = list(_with_sales(window, rows, elapsed, planned))
    stock = defaultdict(float, {place: books.get(place, 0) - gone for place, gone in displaced.items()})
    for row in rows:
        place = row.item, row.site
        stock[place] = row.quantity + row.sold + elapsed.went[place] - elapsed.comes_again[place]
    changes, settled = moved_since_count(window)
    for place, change in changes.items():
        stock[place] = stock.get(place, books.get(place, 0)) + change
    restated = [
        Restated(
            item=place[0],
            site=place[1],
            quantity=clean(max(quantity, 0) - books.get(place, 0) - elapsed.came[place]),
            missing=clean(max(-quantity, 0)),
            came=clean(elapsed.came[place]),
        )
        for place, quantity in stock.items()
    ]
    books |= {place: clean(max(quantity, 0)) for place, quantity in stock.items()}
    held = (OnHand(item=item, site=site, quantity=quantity) for (item, site), quantity in books.items())
    new: list[Memory] = [*rows, *restated, *held, *settled, *_lots(state, books, stock)]
    new += _within(silos, books, counts)
    new += _dated(window, counts, books)
    new += (row for row in state.rows(Shrinkage) if row.identity() not in counts)  # A count has the loss.
    emptied = {kind.table: () for kind in (OnHand, Content, Settled, DatedStock, Shrinkage)}
    return window.state.replacing(emptied | tabulate(new))


def _found(
    window: Window, counts: Mapping[Place, Sequence[StockOnHand]]
) -> tuple[dict[str, Content], dict[Place, float], dict[Place, float]]:
    """What each silo holds, each counted place's stock, and what other places lose to a recounted silo."""
    silos, displaced = contents(window, window.state), defaultdict[Place, float](float)
    by_silo = (row for rows in counts.values() for row in rows if row.silo)
    for row in sorted(by_silo, key=lambda row: (row.as_of, row.quantity)):
        name, cells = row.silo or "", {"item": row.item, "site": row.site}
        if (was := silos.get(name)) and (row.quantity > 0 or was.item == row.item):
            displaced[was.item, was.site] += silos.pop(name).quantity
        if row.quantity > 0:
            capacity = max(terms(window, name, 0).capacity, row.quantity)
            limit = None if capacity == float("inf") else capacity
            silos[name] = Content(silo=name, quantity=row.quantity, capacity=limit, **cells)
    housed: defaultdict[Place, dict[str, float]] = defaultdict(dict)
    for content in silos.values():
        housed[content.item, content.site][content.silo] = content.quantity
    found = {place: _total(rows, housed[place]) for place, rows in counts.items()}
    return silos, found, {place: gone for place, gone in displaced.items() if place not in counts}


def _total(counts: Sequence[StockOnHand], housed: Mapping[str, float]) -> float:
    """A place's stock. Silos that are not counted after the whole site hold no more than the site did."""
    if not counts[-1].silo:
        return counts[-1].quantity
    whole = next((row for row in reversed(counts) if not row.silo), None)
    since = {row.silo for row in counts if not whole or row.as_of > whole.as_of}
    others = sum(quantity for silo, quantity in housed.items() if silo not in since)
    recounted = sum(quantity for silo, quantity in housed.items() if silo in since)
    return recounted + (min(others, max(whole.quantity, 0)) if whole else others)


def _within(
    silos: Mapping[str, Content], stock: Mapping[Place, float], counts: Mapping[Place, Sequence[StockOnHand]]
) -> Iterator[Content]:
    """The silos' contents, cut to the stock. Counted silos keep theirs first, and then the fullest."""
    left, counted = dict(stock), {row.silo for rows in counts.values() for row in rows}
    for row in sorted(silos.values(), key=lambda row: (row.silo not in counted, -row.quantity, row.silo)):
        if quantity := clean(min(row.quantity, left.get(place := (row.item, row.site), 0))):
            left[place] -= quantity
            yield row.but(quantity=quantity)


def _lots(state: State, stock: Mapping[Place, float], changed: Iterable[Place]) -> Iterator[Lot]:
    """Stock keeps its ages. What a count finds beyond the books came in this period."""
    aged: defaultdict[Place, float] = defaultdict(float)
    for lot in state.rows(Lot):
        aged[lot.item, lot.site] += lot.quantity
        yield lot
    for item, site in changed:
        if (more := clean(stock[item, site] - aged[item, site])) > 0:
            yield Lot(item=item, site=site, since=state.period, quantity=more)


def _dated(
    window: Window, counts: Mapping[Place, Sequence[StockOnHand]], stock: Mapping[Place, float]
) -> Iterator[DatedStock]:
    """A count that has dates replaces its place's lots. What is added back to it is used up at once."""
    latest = {row.identity()[:3]: row.as_of for rows in counts.values() for row in rows}
    lots: defaultdict[Place, defaultdict[dt.date, float]] = defaultdict(lambda: defaultdict(float))
    for row in (row for row in window.sorted(StockOnHand) if latest.get(row.identity()[:3]) == row.as_of):
        by_silo = bool(counts[place := (row.item, row.site)][-1].silo)
        if row.expires and row.quantity > 0 and bool(row.silo) == by_silo:
            lots[place][row.expires] += row.quantity
    yield from (row for row in window.state.rows(DatedStock) if (row.item, row.site) not in lots)
    for (item, site), own in lots.items():
        own[window.state.period] += max(stock[item, site] - recounts(window)[item, site].quantity, 0)
        for expires, quantity in own.items():
            yield from [DatedStock(item=item, site=site, expires=expires, quantity=quantity)] * (quantity > 0)


def _with_sales(
    window: Window, rows: Sequence[Recount], elapsed: Elapsed, planned: Sequence[Line]
) -> Iterator[Recount]:
    """Add the consumption before each count: as reported, or what a plan served beyond what is left.

    What it has beyond the demand of the days that are gone went to the demand that was waiting.
    """
    served = {(line.item, line.site): line.quantity for line in planned if isinstance(line, Consumption)}
    case = window.case.replacing({ActualConsumption.table: ()})
    whole, left = (Window(case, each.state, 1, executing=True) for each in (elapsed.window, window))
    for row in rows:
        place = row.item, row.site
        if (reported := elapsed.sold(place)) is not None:
            sold, waited = reported, _waiting_unordered(window).get(place, 0)
        else:
            sold = waited = min(served[place], _owed(whole, place)) if place in served else 0
            if sold and not row.as_of == elapsed.last != elapsed.known.get(place):
                sold = max(sold - _owed(left, place), 0)
        waited = min(waited, max(sold - _owed(whole, place) + _owed(left, place), 0)) if waited else 0
        yield row.but(sold=clean(sold), waited=clean(waited))


def _owed(window: Window, place: Place) -> float:
    return wanted(window)[0].get(place, 0) + opening_backlog(window).get(place, 0)


@remembered
def _waiting_unordered(window: Window) -> dict[Place, float]:
    """The backlog that is no sales order. An order itself says what it has been given."""
    backlog = waiting(window.state)
    for place, claim in waiting_claims(window.state):
        backlog[place] = max(backlog.get(place, 0) - claim.quantity * (claim.origin is Origin.ORDER), 0)
    return backlog


def declare(m: Model) -> None:
    if left := time_left(m.window):
        for ledger in (m.hours_added, m.overtime_added):
            for index in (index for index in ledger if index[1] == 0):
                ledger[index] = [left[""].share * hours for hours in ledger[index]]


def replay(books: Books) -> None:
    window, kept = books.window, {row.identity(): row for row in books.before.rows(Counted)}
    if books.t == 0:
        restated = {row.identity(): row.quantity for row in window.state.rows(Restated)}
        for place, row in recounts(window).items():
            cells = row.model_dump(exclude={"sold", "waited"})
            books.shown.append(Count(period=books.period, adjustment=restated[place], **cells))
            kept[place] = Counted(item=row.item, site=row.site, as_of=row.as_of)
        if window.executing and restated:
            _adjust(books, restated)
        for ledger in (books.hours_added, books.overtime_added) if time_left(window) else ():
            ledger.update({name: time_left(window)[""].share * hours for name, hours in ledger.items()})
    books.kept += kept.values() if window.executing else ()


def _adjust(books: Books, restated: Mapping[Place, float]) -> None:
    """History shows the counts among its adjustments, so that its stock adds up from its own tables."""
    totals, window = defaultdict(float, restated), books.window
    done = {line.address(): line.quantity for line in books.shown if isinstance(line, Flow)}
    for row in window.state.rows(InCount):
        if row.brings:  # A line that was cut back did not bring all that was counted of it.
            address = (row.line, (books.period, *row.names))
            totals[row.brings] += min(
                max(accounted_for(window)[address] - done.get(address, 0), 0), row.quantity
            )
    for line in (line for line in books.shown if isinstance(line, Adjustment)):
        totals[line.item, line.site] += line.quantity
    books.shown[:] = [line for line in books.shown if not isinstance(line, Adjustment)]
    for (item, site), total in totals.items():
        if quantity := clean(total):
            books.shown.append(Adjustment(period=books.period, item=item, site=site, quantity=quantity))


class _Closer(Closer):
    def report(self) -> None:
        """What a plan proposed after a count of the period's last day had no day left to be done in."""
        closing, window, last = self.closing, self.window, self.window.day(1) - _DAY
        counts = (line for line in closing.planned.values() if isinstance(line, Count) and line.as_of == last)
        over = {(line.item, line.site) for line in counts} & recounts(window).keys()
        for address, line in list(closing.flows.items()) if over else ():
            cells = vars(line)
            route = window.at(Route, 0).get((cells.get("route"),))
            place = (
                route.place if route else (cells.get("item", ""), cells.get("destination") or cells["site"])
            )
            if place in over and not ends_later(window, address):
                done = recounts(window)[place].sold if isinstance(line, Consumption) else 0
                if "ship" not in cells:
                    closing.flows[address] = line.but(quantity=done)


BLOCK = Block("Planning from a count", declare, replay, variables={}, reopens=_reopens, closer=_Closer)
