"""What one period really did: actuals where reported, and the plan elsewhere, as far as it was possible."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal

from horizon.blocks.demand.demand import Consumption, Shortage, consumed, waiting, wanted
from horizon.blocks.execution.actuals import DONE, StockCount, reports
from horizon.blocks.inventory.policies import policy
from horizon.blocks.inventory.stock import Adjustment, Stock
from horizon.blocks.logistics.ports import Discharge
from horizon.blocks.silos.silos import Level, sites
from horizon.books import Books
from horizon.case import Case
from horizon.plan import Alert
from horizon.rolling.replay import replay_period
from horizon.rolling.silo_allocation import house
from horizon.rows import Flow, Frozen, Key, Line, Place, clean, exceeds, figure
from horizon.state import State
from horizon.window import Window

_MOST_TRIMS = 200


class Variance(Frozen):
    """A line that closed on an actual, or that was `trimmed` because the goods for it were not there."""

    table: str
    key: dict[str, Any]
    basis: Literal["actual", "trimmed"]
    planned: float
    executed: float


def execute(case: Case, state: State, planned: Sequence[Line]) -> tuple[Books, list[Variance]]:
    """The books of the state's period. Whatever is reported, they balance and no stock is negative."""
    period = _Execution(Window(case, state, 1, executing=True), planned)
    period.trim()
    books = period.settle()
    return books, list(period.variances(books))


class _Execution:
    def __init__(self, window: Window, planned: Sequence[Line]) -> None:
        self.window, self.period = window, window.periods[0]
        self.planned = {_address(line): line for line in planned}
        self.flows = {address: line for address, line in self.planned.items() if isinstance(line, Flow)}
        self.counts = reports(window, StockCount, 0)
        self.reported: set[Key] = set()
        for kind in DONE:
            for row in reports(window, kind, 0):
                line = Line.kinds[kind.line].model_validate(row.given() | {"period": self.period})
                if isinstance(line, Flow):
                    self.flows[_address(line)] = line
                    self.reported.add(_address(line))

    def replay(self, *more: Line) -> Books:
        worked_out = Flow | Shortage | Level | Adjustment
        others = [line for line in self.planned.values() if not isinstance(line, worked_out)]
        flows = [line for line in self.flows.values() if line.quantity or isinstance(line, Discharge)]
        return replay_period(self.window, 0, self.window.state, [*others, *flows, *more])

    def trim(self) -> None:
        """Cut back the lines that nobody reported, in proportion, wherever they take more than there was."""
        counted = {(row.item, row.site) for row in self.counts if row.quantity}
        for _ in range(_MOST_TRIMS):
            books, shares = self.replay(), dict[Key, float]()
            for place, stock in books.stock.items():
                free = [(line, q) for line, q in books.draws[place] if _address(line) not in self.reported]
                if stock < 0 and free and place not in counted:
                    share = max(1 + stock / sum(quantity for _, quantity in free), 0)
                    for line, _ in free:
                        shares[_address(line)] = min(share, shares.get(_address(line), 1))
            if not shares:
                return
            items = {_address(line): getattr(line, "item", "") for line in books.shown}
            for address, share in shares.items():
                line = self.flows[address]
                whole = self.window.item(items[address]).whole and not isinstance(line, Consumption)
                self.flows[address] = line.but(quantity=_rounded_down(line.quantity * share, whole))

    def settle(self) -> Books:
        """Bring the books into line with the counts, house the stock, and replay the finished lines."""
        books = self.replay()
        book, unbuilt = books.stock, {name for table, name in books.shut if table == Level.table}
        plan = [line for line in self.planned.values() if isinstance(line, Level)]
        stock, levels = house(self.window, book, plan, self.counts, unbuilt)
        adjustments = [
            Adjustment(period=self.period, item=item, site=site, quantity=gap)
            for (item, site), quantity in stock.items()
            if exceeds(abs(gap := clean(quantity - book.get((item, site), 0))), 0)
        ]
        books = self.replay(*adjustments, *levels, *self._shortages(stock))
        for doubt in self._doubts(books, book):
            books.alerts.append(
                Alert(kind="actuals", message=f"{doubt}; check the actuals", period=self.period)
            )
        return books

    def _shortages(self, stock: Mapping[Place, float]) -> Iterator[Shortage]:
        """Demand that was not served waits where it may, unless the plan had given it up.

        Where it may not wait, and less is reported consumed with goods to spare, the forecast was too high.
        """
        new, old = wanted(self.window)[0], waiting(self.window.state)
        for item, site in sorted(new.keys() | old.keys()):
            key = (self.period, item, site)
            served = self.flows.get((Consumption.table, *key))
            owed = new.get((item, site), 0) + old.get((item, site), 0)
            planned = self.planned.get((Shortage.table, *key))
            if exceeds(unserved := owed - (served.quantity if served else 0), 0):
                waits = policy(self.window, item, site, 0).backlog_cost is not None and not self.window.ends
                given_up = planned.lost if isinstance(planned, Shortage) else 0
                lost = min(given_up, unserved) if waits else unserved
                backlog = clean(unserved - lost)
                if not waits and (item, site) in consumed(self.window, 0):
                    lost = max(lost - stock.get((item, site), 0), min(given_up, lost))
                yield Shortage(period=self.period, item=item, site=site, lost=clean(lost), backlog=backlog)

    def _doubts(self, books: Books, book: Mapping[Place, float]) -> Iterator[str]:
        """Reports that break a rule or use goods that were not there are taken as given, with an alert."""
        for (item, site), quantity in book.items():
            if exceeds(-quantity, 0):
                yield f"{self.period}: {site} gave out {figure(-quantity)} more of {item} than it had"
        holds: dict[str, str] = {}
        for row in (row for row in self.counts if row.silo and row.quantity):
            if sites(self.window).get(row.silo or "") != row.site:
                yield f"{self.period}: {row.site} has no silo {row.silo}, so its count is ignored"
            elif (other := holds.setdefault(row.silo or "", row.item)) != row.item:
                yield f"{self.period}: {row.silo} is counted with both {other} and {row.item}"
        if self.reported or self.counts:
            # Silo levels that were worked out here, not planned, say nothing about hopping.
            yield from (fault for fault in books.faults if " hops " not in fault)

    def variances(self, books: Books) -> Iterator[Variance]:
        """The lines that were reported or cut back, and then the counts."""
        shown = {_address(line): line.quantity for line in books.shown if isinstance(line, Flow)}
        for address, line in sorted(self.flows.items()):
            planned, executed = getattr(self.planned.get(address), "quantity", 0), shown.get(address, 0)
            if address in self.reported or exceeds(planned, executed):
                basis: Literal["actual", "trimmed"] = "actual" if address in self.reported else "trimmed"
                key = line.model_dump(mode="json", include=set(line.key))
                yield Variance(table=line.table, key=key, basis=basis, planned=planned, executed=executed)
        yield from map(self._count_variance, self.counts)

    def _count_variance(self, count: StockCount) -> Variance:
        kind, cells = Level if count.silo else Stock, vars(count) | {"period": self.period}
        line = self.planned.get((kind.table, *(cells[column] for column in kind.key)))
        key = {column: str(cells[column]) for column in kind.key}
        planned = getattr(line, "quantity", 0)
        return Variance(table=kind.table, key=key, basis="actual", planned=planned, executed=count.quantity)


def _rounded_down(quantity: float, whole: bool | None) -> float:
    scale = 1 if whole else 1e6
    return math.floor(quantity * scale * (1 + 1e-12) + 1e-6) / scale


def _address(line: Line) -> Key:
    return (line.table, *line.identity())
