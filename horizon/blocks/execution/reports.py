"""How actuals come in, and how they take the plan's place when a period closes."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any, Literal, cast

from horizon.block import Block
from horizon.blocks.execution.actuals import ACTUALS, DONE, Actual, StockCount, closing_counts, reports
from horizon.blocks.execution.messages import Text
from horizon.blocks.execution.released import released
from horizon.blocks.execution.terms import with_terms
from horizon.blocks.inventory.on_hand import StockOnHand
from horizon.blocks.inventory.stock import Stock
from horizon.blocks.logistics.lanes import Lane
from horizon.blocks.silos.silos import Level, Silo
from horizon.books import Books
from horizon.case import Case
from horizon.formatter import PlanFormatter
from horizon.hooks.closing import Closer, LateNews, Variance
from horizon.inputs.edits import Edit, in_own_units
from horizon.inputs.events import Event, Rows, refusal
from horizon.inputs.parse import filled
from horizon.inputs.validation import as_name
from horizon.plan import Alert
from horizon.rows import Day, Flow, Line
from horizon.window import Window


class ActualsReported(Event):
    """Actuals: the total done so far on some lines of the plan, or a count of stock."""

    type = "actuals.reported"

    table: Literal[
        "shipments", "production", "purchases", "consumption", "stock", "discharges", "mixes", "market_sales"
    ]
    """The plan's table that the lines are in."""
    rows: Rows
    """Each line's key, and its `quantity`. The period is by default that of the event's time, or else the
    first open one. A line copied from the plan is a valid row.
    """
    as_of: Day | None = None
    """The last day that the totals cover. Default: that of the event's time."""

    def edit(self, case: Case, first_open: dt.date) -> Edit:
        return self.edit_on(case, first_open, None)

    def edit_on(self, case: Case, first_open: dt.date, day: dt.date | None) -> Edit:
        period = case.calendar.period_of(day or first_open)
        kind: type[Actual] = next(kind for kind in ACTUALS if kind.line == self.table)
        derived = Line.kinds[self.table].model_fields.keys() - kind.model_fields.keys()
        edit = Edit(case, kind)
        rows = [{c: cell for c, cell in filled(row).items() if c not in derived} for row in self.rows]
        rows = in_own_units(case, kind, rows)
        rows = [{"period": period} | self._implied(case, row, n) | row for n, row in enumerate(rows)]
        counted = case.tables.get(StockOnHand.table)
        edit.merge([_dated(case, row, day) for row in rows] if day and counted else rows)
        return edit

    def _implied(self, case: Case, cells: Mapping[str, Any], number: int) -> dict[str, Any]:
        """What a row may leave out: the site of a silo, and the carrier where a way has only one."""
        cells = {column: as_name(cell) for column, cell in cells.items()}
        if self.table == "stock":
            sites = (row.site for row in case.rows(Silo) if row.site and row.silo == cells.get("silo"))
            return {"site": next(sites, None)}
        if self.table != "shipments" or "carrier" in cells:
            return {}
        way = (cells.get("origin"), cells.get("destination"))
        lanes = [row for row in case.rows(Lane) if (row.origin, row.destination) == way]
        carriers = sorted({row.carrier or "" for row in lanes if row.item in (None, cells.get("item"))})
        if len(carriers) > 1 and carriers[0]:
            raise refusal(f"rows.{number}.carrier", Text.which_carrier(carriers=carriers))
        return {"carrier": next(iter(carriers), None)}


def _dated(case: Case, cells: dict[str, Any], day: dt.date) -> dict[str, Any]:
    """A report that names only its period runs to the day of its event, which places it against a count."""
    calendar = case.calendar
    for number in range(calendar.number(day) + 1):
        if str(cells["period"]) == str(calendar.first_day(number)):
            return cells | {"period": min(day, calendar.first_day(number + 1) - dt.timedelta(days=1))}
    return cells


def _changes(kind: type[Actual], fmt: PlanFormatter, old: Case, new: Case, _: dt.date) -> Iterator[str]:
    before, after = ({case.slot(row): row for row in case.rows(kind)} for case in (old, new))
    if slots := [slot for slot in before | after if before.get(slot) != after.get(slot)]:
        yield Text.reported(count=len(slots), key=fmt.slot(new, slots[0]))


def _alerts(window: Window) -> Iterator[Alert]:
    calendar, language, first = window.case.calendar, window.case.language, window.periods[0]
    for kind in ACTUALS:
        for day in sorted({calendar.period_of(row.period) for row in window.case.rows(kind)}):
            if day < calendar.start:
                yield Alert.of("actuals", Text.too_old(table=kind.line, day=day), language)
            elif day > first:
                yield Alert.of("actuals", Text.too_early(table=kind.line, day=day), language)
    for site in sorted({row.site for row in reports(window, StockCount, 0)}):
        yield Alert.of("count", Text.count_waits(site=site), language, dated=True, period=first, site=site)


class _Closer(Closer):
    @property
    def _counts(self) -> list[StockCount]:
        return closing_counts(self.window)

    def report(self) -> None:
        closing = self.closing
        for row in (row for kind in DONE for row in reports(self.window, kind, 0)):
            line = Line.kinds[row.line].model_validate(row.given() | {"period": closing.period})
            if isinstance(line, Flow):
                closing.flows[line.address()] = line
                closing.reported.add(line.address())
        for address, quantity in released(self.window).items():
            if address not in closing.reported or closing.flows[address].quantity < quantity:
                flow = cast(type[Flow], Line.kinds[address[0]])
                cells = dict(zip(flow.key, address[1], strict=True))
                closing.flows[address] = flow.model_validate(cells | {"quantity": quantity})
                closing.reported.add(address)
        closing.counted.update((row.item, row.site) for row in self._counts if row.quantity)
        closing.has_reports |= bool(closing.reported or self._counts)

    def settle(self, books: Books) -> Iterable[Line]:
        """A count of a whole site replaces the books. The silos take in the counts of single silos."""
        self.closing.stock |= {(row.item, row.site): row.quantity for row in self._counts if not row.silo}
        return ()

    def variances(self) -> Iterator[Variance]:
        for count in self._counts:
            kind, cells = Level if count.silo else Stock, vars(count) | {"period": self.closing.period}
            line = self.closing.planned.get((kind.table, tuple(cells[column] for column in kind.key)))
            key, planned = {column: str(cells[column]) for column in kind.key}, getattr(line, "quantity", 0)
            yield Variance(
                table=kind.table, key=key, basis="actual", planned=planned, executed=count.quantity
            )


BLOCK = Block(
    "Actuals",
    alerts=_alerts,
    changes={kind: partial(_changes, kind) for kind in ACTUALS},
    closer=_Closer,
    late_news=LateNews(tables=dict.fromkeys(ACTUALS, "period"), terms=with_terms),
)
