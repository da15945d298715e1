"""Mistakes in bills of materials, notes on rows that add up, and how an event changes a bill."""

import datetime as dt
import graphlib
from collections import defaultdict
from collections.abc import Iterator, Sequence

from horizon.block import Block
from horizon.blocks.bills import Blend, Output, blended_by, changes_by_date, rows_of
from horizon.blocks.logistics.arrivals import Arrival
from horizon.blocks.master_data import Component, Route
from horizon.blocks.production.loops import endless_loops
from horizon.blocks.production.messages import Text
from horizon.case import Case
from horizon.errors import Problem
from horizon.inputs.edits import Edit, FieldOf, within
from horizon.inputs.parse import Cells, filled
from horizon.plan import Alert
from horizon.rows import Input, Key
from horizon.window import Window

_MOST_NOTES = 10
_LONGEST_SLIP = dt.timedelta(days=32)
"""A longer gap between two dated rows is taken to be meant, as between two seasons."""


def makes(case: Case) -> dict[str, str]:
    """The item of each route."""
    return {row.route: row.item for row in case.rows(Route) if row.item}


def check(case: Case) -> Iterator[Problem]:
    made = makes(case)
    for number, row in enumerate(case.rows(Component)):
        if row.route and made.get(row.route, row.item) != row.item:
            message = Text.other_item(route=row.route, made=made[row.route], item=row.item)
            yield Problem(message, Component.table, number, "route")
        if row.start and row.end and row.end < row.start:
            yield Problem(Text.ends_early(), Component.table, number, "end")
    for number, output in enumerate(case.rows(Output)):
        if made.get(output.route) == output.item:
            yield Problem(Text.own_output(item=output.item, route=output.route), Output.table, number, "item")
    yield from list(_cycle(case, made)) or endless_loops(case)


def _cycle(case: Case, made: dict[str, str]) -> Iterator[Problem]:
    links = [((row.item, row.component), (row.table, n)) for n, row in enumerate(case.rows(Component))]
    links += [((made.get(r.route, ""), r.component), (r.table, n)) for n, r in enumerate(case.rows(Blend))]
    parts: defaultdict[str, list[str]] = defaultdict(list)
    for (item, component), _ in links:
        parts[item].append(component)
    try:
        graphlib.TopologicalSorter(parts).prepare()
    except graphlib.CycleError as error:
        cycle = error.args[1][::-1]
        table, number = next(where for link, where in links if link == (cycle[0], cycle[1]))
        yield Problem(Text.cycle(items=cycle), table, number, "component")


def _sums(case: Case) -> Iterator[str]:
    by_key: defaultdict[Key, list[Component]] = defaultdict(list)
    for row in case.rows(Component):
        by_key[row.identity()].append(row)
    for (item, component, _), rows in sorted(pair for pair in by_key.items() if len(pair[1]) > 1):
        for day in sorted({row.start or dt.date.min for row in rows}):
            if len(held := [row for row in rows if row.holds_on(day)]) > 1:
                cells = {"item": item, "component": component, "total": sum(row.quantity for row in held)}
                if len({(row.start, row.end) for row in held}) == 1:
                    yield Text.repeated(**cells)
                else:
                    shown = day if day > dt.date.min else min(row.end for row in held if row.end)
                    yield Text.overlapping(day=shown, **cells)
                break


def _between_periods(case: Case) -> Iterator[str]:
    """Rows whose dates hold no period's first day."""
    period_of = case.calendar.period_of
    rows = (r for r in case.rows(Component) if r.start and r.end and r.end >= case.calendar.start)
    if idle := sorted({r.identity()[:2] for r in rows if r.end and not r.holds_on(period_of(r.end))}):
        yield Text.between_periods(item=idle[0][0], component=idle[0][1], count=len(idle))


def _earlier_runs(case: Case) -> Iterator[str]:
    """Production orders that carry out no line of the plan, so that nothing brings their by-products."""
    if not (outputs := [row for row in case.rows(Output) if row.quantity]):
        return
    start, rows = case.calendar.period_of(case.calendar.start), case.rows(Arrival)
    listed = {(row.item, row.site, row.date) for row in rows if not row.route}
    orders = {
        row.arrival
        for row in rows
        if row.route and row.outstanding and row.date >= start and (not row.ordered or row.ordered < start)
        if any(each.route == row.route and (each.item, row.site, row.date) not in listed for each in outputs)
    }
    if orders:
        yield Text.no_by_products(order=min(orders), count=len(orders))


def _alerts(window: Window) -> Iterator[Alert]:
    """One alert for each route whose dated bill leaves periods out, in the first of them."""
    told: set[str] = set()
    for t in window.steps if changes_by_date(window) else ():
        for route in window.at(Route, t).values():
            if route.route not in told and (text := _lapse(window, route, t)):
                told.add(route.route)
                item, site = route.place
                language, day = window.case.language, window.day(t)
                yield Alert.of("bill", text, language, dated=True, period=day, item=item, site=site)


def _lapse(window: Window, route: Route, t: int) -> str | None:
    rows, day = rows_of(window, route), window.day(t)
    dated = [row for row in rows if row.start or row.end]
    if not dated or route.max_quantity == 0 or any(row.holds_on(day) for row in dated):
        return None
    if len(dated) == len(rows) and not blended_by(window, route):
        return Text.from_nothing(route=route.route, item=route.item)
    ended = max(((row.end, row.component) for row in dated if row.end and row.end < day), default=None)
    begins = min(((row.start, row.component) for row in dated if row.start and row.start > day), default=None)
    if ended and begins and begins[0] - ended[0] <= _LONGEST_SLIP:
        return Text.gap(route=route.route, old=ended[1], end=ended[0], new=begins[1], start=begins[0])
    return None


def _warnings(case: Case) -> Iterator[str]:
    own = {row.route for row in case.rows(Component)}
    if idle := sorted(
        r.route for r in case.rows(Route) if r.uses_inputs is False and not r.period and r.route in own
    ):
        yield Text.unused_bill(routes=idle)
    yield from _between_periods(case)
    yield from _earlier_runs(case)
    notes = list(_sums(case))
    yield from notes[:_MOST_NOTES]
    if len(notes) > _MOST_NOTES:
        yield Text.more_repeated(count=len(notes) - _MOST_NOTES)


class _BillEdit(Edit, kind=Component):
    """An event's rows replace those with the same key and dates, and leave the key's other dates alone."""

    def remove_row(self, cells: Cells, field: FieldOf) -> None:
        """With no dates, and no undated row, the component goes for all dates."""
        dated = not filled(cells).keys().isdisjoint(Component.kept_apart)
        row = self.parse({**cells, "quantity": 0}, field)
        rows = self.rows.get(self.case.slot(row), []) if row else []
        if row and len(kept := [each for each in rows if _dates(each) != _dates(row)]) < len(rows) + dated:
            self.rows[self.case.slot(row)] = kept
        elif row:
            super().remove_row(cells, field)

    def merge(self, rows: Sequence[Cells]) -> None:
        """A row with new dates also replaces one that it overlaps and whose quantity it has."""
        sent: defaultdict[Key, list[Input]] = defaultdict(list)
        for number, cells in enumerate(rows):
            field = within("rows", number)
            if bare := self.parse({"quantity": 0, **filled(cells)}, field):
                same = (row for row in self.rows[self.case.slot(bare)] if _dates(row) == _dates(bare))
                if row := self.parse_over(next((each.given() for each in same), {}), cells, field):
                    sent[self.case.slot(row)].append(row)
        for slot, new in sent.items():
            added = [row for row in new if _dates(row) not in map(_dates, self.rows[slot])]
            others = (row for row in self.rows[slot] if _dates(row) not in map(_dates, new))
            self.rows[slot] = [
                *(row for row in others if not any(self._redates(n, row) for n in added)),
                *new,
            ]

    def _redates(self, new: Input, old: Input) -> bool:
        starts, ends = zip(_dates(new), _dates(old), strict=True)
        one, other = (vars(self.case.converted(row))["quantity"] for row in (new, old))
        return bool(one == other and max(starts) <= min(ends))


def _dates(row: Input) -> tuple[dt.date, dt.date]:
    return vars(row)["start"] or dt.date.min, vars(row)["end"] or dt.date.max


BLOCK = Block(
    "Checks on bills of materials",
    check=check,
    checks=(Component, Blend, Output, Route),
    warnings=_warnings,
    alerts=_alerts,
)
