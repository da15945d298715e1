"""What one period really did: actuals where reported, and the plan elsewhere, as far as it was possible."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, Literal

from horizon.blocks.actuals import DONE, StockCount
from horizon.blocks.demand import Consumption, Shortage, waiting, wanted
from horizon.blocks.policies import policy
from horizon.blocks.silos import Level, contents, sites, terms
from horizon.blocks.stock import Adjustment, Stock
from horizon.books import Books
from horizon.case import Case
from horizon.plan import Alert
from horizon.replay import replay_period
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

    return period.settle(), list(period.variances())


class _Execution:
    def __init__(self, window: Window, planned: Sequence[Line]) -> None:
        self.window, self.period = window, window.periods[0]
        self.planned = {_address(line): line for line in planned}
        self.flows = {address: line for address, line in self.planned.items() if isinstance(line, Flow)}
        self.counts = [row for row in window.sorted(StockCount) if window.step(row.period) == 0]
        self.reported: set[Key] = set()
        for kind in DONE:
            for row in window.sorted(kind):
                line = Line.kinds[kind.line].model_validate(row.given() | {"period": self.period})
                if isinstance(line, Flow) and window.step(row.period) == 0:
                    self.flows[_address(line)] = line
                    self.reported.add(_address(line))

    def replay(self, *more: Line) -> Books:
        worked_out = Flow | Shortage | Level | Adjustment
        others = [line for line in self.planned.values() if not isinstance(line, worked_out)]
        flows = [line for line in self.flows.values() if line.quantity]
        return replay_period(self.window, 0, self.window.state, [*others, *flows, *more])

    def trim(self) -> None:
        """Cut back the lines that nobody reported, in proportion, wherever they take more than there was."""
        counted = {(row.item, row.site) for row in self.counts if not row.silo}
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
                left = math.floor(line.quantity * share + 1e-9) if whole else clean(line.quantity * share)
                self.flows[address] = line.but(quantity=float(left))

    def settle(self) -> Books:
        """Bring the books into line with the counts, house the stock, and replay the finished lines."""
        book = self.replay().stock
        stock = {place: max(quantity, 0) for place, quantity in book.items()}
        stock |= {(row.item, row.site): row.quantity for row in self.counts if not row.silo}
        levels = self._house(stock)
        for count in self.counts:
            if count.silo and sites(self.window).get(count.silo) == count.site:
                self._count_silo(count, count.silo, stock, levels)
        gaps = {place: clean(quantity - book.get(place, 0)) for place, quantity in stock.items()}
        adjustments = [
            Adjustment(period=self.period, item=item, site=site, quantity=gap)
            for (item, site), gap in gaps.items()
            if gap
        ]
        books = self.replay(*adjustments, *levels.values(), *self._shortages())
        self._flag(books, book)
        return books

    def _house(self, stock: dict[Place, float]) -> dict[str, Level]:
        """The planned silo levels, lowered or topped up to the stock that there really is."""
        window = self.window
        order = [line for line in self.planned.values() if isinstance(line, Level)]
        planned = {line.silo: line for line in order if sites(window).get(line.silo) == line.site}
        was_in = {silo: row.item for silo, row in contents(window, window.state).items()}
        left, levels = dict(stock), dict[str, Level]()

        def pour(silo: str, item: str, most: float) -> None:
            site, level = sites(window)[silo], levels[silo].quantity if silo in levels else 0
            room = min(most, terms(window, silo, 0).capacity) - level
            free = silo not in levels or levels[silo].item == item
            if free and exceeds(more := min(room, left.get((item, site), 0)), 0):
                left[item, site] -= more
                levels[silo] = Level(
                    period=self.period, silo=silo, site=site, item=item, quantity=clean(level + more)
                )

        for line in planned.values():
            pour(line.silo, line.item, line.quantity)
        for silo, item in (*((line.silo, line.item) for line in planned.values()), *was_in.items()):
            pour(silo, item, math.inf)
        unbuilt = {name for table, name in self.replay().shut if table == Level.table}
        for silo in sorted(
            sites(window).keys() - unbuilt, key=lambda silo: (terms(window, silo, 0).rent, silo)
        ):
            for item, site in left:
                if site == sites(window)[silo]:
                    pour(silo, item, math.inf)
        return levels

    def _count_silo(
        self, count: StockCount, silo: str, stock: dict[Place, float], levels: dict[str, Level]
    ) -> None:
        level = levels.get(silo)
        if level and (level.item == count.item or count.quantity):
            stock[level.item, level.site] -= levels.pop(silo).quantity
        if count.quantity:
            stock[count.item, count.site] = stock.get((count.item, count.site), 0) + count.quantity
            cells = {"silo": silo, "site": count.site, "item": count.item, "quantity": count.quantity}
            levels[silo] = Level.model_validate({"period": self.period} | cells)

    def _shortages(self) -> Iterator[Shortage]:
        """Demand that was not served waits where it may, unless the plan had given it up."""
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
                yield Shortage(
                    period=self.period, item=item, site=site, lost=clean(lost), backlog=clean(unserved - lost)
                )

    def _flag(self, books: Books, book: dict[Place, float]) -> None:
        """Reports that break a rule or use goods that were not there are taken as given, with an alert."""
        counted = {(row.item, row.site) for row in self.counts}
        doubts = [
            f"{self.period}: {site} gave out {figure(-quantity)} more of {item} than it had"
            for (item, site), quantity in book.items()
            if quantity < 0 and (item, site) not in counted
        ]
        # Silo levels that were worked out here, not planned, say nothing about hopping.
        doubts += [
            fault for fault in books.faults if " hops " not in fault and (self.reported or self.counts)
        ]
        for doubt in doubts:
            books.alerts.append(
                Alert(kind="actuals", message=f"{doubt}; check the actuals", period=self.period)
            )

    def variances(self) -> Iterator[Variance]:
        for address, line in sorted(self.flows.items()):
            planned = getattr(self.planned.get(address), "quantity", 0)
            if address in self.reported or line.quantity != planned:
                basis: Literal["actual", "trimmed"] = "actual" if address in self.reported else "trimmed"
                key = line.model_dump(mode="json", include=set(line.key))
                yield Variance(
                    table=line.table, key=key, basis=basis, planned=planned, executed=line.quantity
                )
        for count in self.counts:
            kind = Level if count.silo else Stock
            cells = count.model_dump() | {"period": self.period}
            line = self.planned.get((kind.table, *(cells[column] for column in kind.key)))
            key = {column: str(cells[column]) for column in kind.key}
            planned = getattr(line, "quantity", 0)
            yield Variance(
                table=kind.table, key=key, basis="actual", planned=planned, executed=count.quantity
            )


def _address(line: Line) -> Key:
    return (line.table, *line.identity())
