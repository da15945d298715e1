"""What really happened in one period: actuals where reported, and elsewhere the plan as far as possible."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal

from horizon.block import BLOCKS, up_to_date
from horizon.books import Books
from horizon.case import Case
from horizon.hooks.closing import Closing, Variance
from horizon.rolling.messages import Text
from horizon.rolling.replay import replay_period
from horizon.rows import Address, Flow, Line, exceeds
from horizon.state import State
from horizon.window import Window

_MOST_TRIMS = 200


def execute(
    case: Case,
    state: State,
    planned: Sequence[Line],
    recorded: Sequence[Variance] = (),
    costs_goods: bool = True,
) -> tuple[Books, list[Variance]]:
    """The books of the state's period, and how it differs from the plan.

    Whatever is reported, the books balance and no stock is negative. For a period that has closed before,
    `recorded` has its variances, and `costs_goods` says how it was booked.
    """
    window = up_to_date(Window(case, state, 1, executing=True), planned)
    window.costs_goods = costs_goods
    period = _Execution(window, planned, _trimmed(planned, recorded))
    books = period.settle(period.carry_out())
    return books, list(period.variances(books))


def _trimmed(planned: Sequence[Line], recorded: Sequence[Variance]) -> dict[Address, float]:
    cut = {(v.table, frozenset(v.key.items())): v.executed for v in recorded if v.basis == "trimmed"}
    flows = (line for line in planned if isinstance(line, Flow)) if cut else ()
    keys = ((line.address(), (line.table, frozenset(_key(line).items()))) for line in flows)
    return {address: cut[key] for address, key in keys if key in cut}


def _key(line: Line) -> dict[str, Any]:
    return line.model_dump(mode="json", include=set(line.key))


class _Execution:
    def __init__(self, window: Window, planned: Sequence[Line], trimmed: Mapping[Address, float]) -> None:
        self.closing = closing = Closing(window, planned, self.replay, trimmed)
        self.window = window
        self.closers = [block.closer(closing) for block in BLOCKS if block.closer]
        recomputed: tuple[type[Line], ...] = sum((closer.recomputed for closer in self.closers), (Flow,))
        self.as_planned = [line for line in closing.planned.values() if not isinstance(line, recomputed)]
        self.kept_at_zero = tuple(kind for closer in self.closers for kind in closer.kept_at_zero)
        self.fractional = tuple(kind for closer in self.closers for kind in closer.fractional)

    def carry_out(self) -> Books:
        """The books of the flows: those reported, and the others as far as the facts allow."""
        for closer in self.closers:
            closer.report()
        for closer in self.closers:
            closer.use_capacity()
        books = self.trim()
        for closer in self.closers:
            books = self.replay() if closer.use_surplus(books) else books
        return books

    def replay(self, *more: Line) -> Books:
        flows = [
            each
            for each in self.closing.flows.values()
            if each.quantity or isinstance(each, self.kept_at_zero)
        ]
        return replay_period(self.window, 0, self.window.state, [*self.as_planned, *flows, *more])

    def trim(self) -> Books:
        """Cut back unreported flows, in proportion, wherever they take more goods than there were."""
        flows, books = self.closing.flows, self.replay()
        for _ in range(_MOST_TRIMS):
            if not (shares := self._possible_shares(books)):
                break
            items = {line.address(): getattr(line, "item", "") for line in books.shown}
            for address, share in shares.items():
                line = flows[address]
                whole = self.window.item(items[address]).whole and not isinstance(line, self.fractional)
                flows[address] = line.but(quantity=_rounded_down(line.quantity * share, whole))
            books = self.replay()
        return books

    def _possible_shares(self, books: Books) -> dict[Address, float]:
        """For each flow that must be trimmed, the share of it for which there were goods."""
        shares: dict[Address, float] = {}
        for place, stock in books.stock.items():
            if stock < 0 and place not in self.closing.counted:
                draws = [(line.address(), quantity) for line, quantity in books.draws[place]]
                if free := [draw for draw in draws if draw[0] not in self.closing.reported]:
                    share = max(1 + stock / sum(quantity for _, quantity in free), 0)
                    shares |= {address: min(share, shares.get(address, 1)) for address, _ in free}
        return shares

    def settle(self, trimmed: Books) -> Books:
        """Replay the period with the lines that follow from its flows.

        Reports that break a rule or use goods that were not there are taken as given, with an alert.
        """
        self.closing.stock = {place: max(quantity, 0) for place, quantity in trimmed.stock.items()}
        books = self.replay(*[line for closer in reversed(self.closers) for line in closer.settle(trimmed)])
        books.kept += (row for closer in self.closers for row in closer.kept())
        doubts = [doubt for closer in self.closers for doubt in closer.doubts(trimmed)]
        for doubt in (*doubts, *(books.faults if self.closing.has_reports else ())):
            books.alert("actuals", Text.check_actuals(doubt=doubt))
        return books

    def variances(self, books: Books) -> Iterator[Variance]:
        """The flows that were reported or trimmed, and then what the blocks add."""
        shown = {line.address(): line.quantity for line in books.shown if isinstance(line, Flow)}
        for address, line in sorted(self.closing.flows.items()):
            planned, executed = (
                getattr(self.closing.planned.get(address), "quantity", 0),
                shown.get(address, 0),
            )
            if (reported := address in self.closing.reported) or exceeds(planned, executed):
                basis: Literal["actual", "trimmed"] = "actual" if reported else "trimmed"
                key = _key(line)
                yield Variance(table=line.table, key=key, basis=basis, planned=planned, executed=executed)
        for closer in self.closers:
            yield from closer.variances()


def _rounded_down(quantity: float, whole: bool | None) -> float:
    scale = 1 if whole else 1e6
    return math.floor(quantity * scale * (1 + 1e-12) + 1e-6) / scale
