"""Turning the difference between a source's previous and current rows into events. No I/O."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from adapters.sources.messages import RowText
from adapters.sources.settings import Source
from adapters.sources.sync.changes import Cells, Change, Index, RowIndexer, dated_before
from adapters.sources.sync.demand import DemandSync, family, is_plain
from adapters.sources.sync.erp import doubtful_counts, finished_orders, stated_counts, whole_counts
from adapters.sources.sync.guard import hold_reasons
from horizon import Case, InputError, Problem, apply_event
from horizon.blocks.demand.tables import Demand
from horizon.blocks.execution.actuals import DONE, Actual
from horizon.blocks.inventory.on_hand import StockOnHand
from horizon.blocks.logistics.arrivals import Arrival
from horizon.blocks.master_data import Component
from horizon.inputs.edits import in_own_units

_MOST_ROWS = 50_000
_MOST_SHIPS = 50
"""Beyond this many, ships change in one event and not in one each."""

_AVAILABILITY = ("carriers", "resources", "silos", "purchases")


class Event(NamedTuple):
    """An event, as `horizon.apply_event` takes it."""

    type: str
    data: dict[str, Any]


@dataclass(frozen=True)
class ChangeSet:
    """What a poll would change, the events that do it, and any reasons to hold them for approval."""

    changes: Sequence[Change] = ()
    events: Sequence[Event] = ()
    hold_reasons: Sequence[str] = ()


def propose(
    source: Source,
    last: Sequence[Cells],
    rows: Sequence[Cells],
    case: Case,
    first_open: dt.date,
    today: dt.date,
) -> ChangeSet:
    """The changes to a case when a source's rows go from `last` to `rows`.

    Raises `InputError` if they would make the case invalid.
    """
    if rows == last:
        return ChangeSet()
    if source.table is StockOnHand:
        return _counts(source, last, rows, case, first_open)
    indexer = RowIndexer(source.table, case.calendar)
    before, now = (indexer.index(each, adding=source.table in DONE) for each in (last, rows))
    live = indexer.of(case)
    plain = source.table is Demand and is_plain((*last, *rows, *live.values()))
    totals = plain and not any("project" in cells for cells in (*last, *rows))
    if totals and any("project" in cells for cells in live.values()):
        live = indexer.index({c: cell for c, cell in row.items() if c != "project"} for row in live.values())
    if source.table is Arrival:
        before |= _outdated_estimates(before, now, live)
    past = _past(now, case, first_open, today)
    if source.table is Demand and not plain:
        sync = DemandSync(indexer, before, now, live)
        live, changes = sync.live, [change for change in sync.changes() if change.after or not past(change)]
        events = [Event("table.updated", sync.data(changes))] if changes else []
    else:
        changes = list(indexer.changes(before, now, live))
        ended = finished_orders(changes, case, today) if source.table is Arrival else changes
        changes = [change for change in ended if change.after or not past(change)]
        batches = (changes[start : start + _MOST_ROWS] for start in range(0, len(changes), _MOST_ROWS))
        events = [
            event for batch in batches for event in _events(batch, indexer, case, first_open, totals=totals)
        ]
    for data in (event.data for event in events if "rows" in event.data):
        data["rows"] = in_own_units(case, source.table, data["rows"])
    if case.tables.get(StockOnHand.table):
        _date(events, source, rows, case, today)
    _check(events, case, first_open)
    share = source.settings.hold_above
    # Closed periods are left out of the totals, where they would hide a large change to the open ones.
    touched = {indexer.slot(change.key) for change in changes}
    own = [
        cells
        for slot, cells in live.items()
        if slot in touched or ((slot in before or slot in now) and not dated_before(cells, first_open))
    ]
    return ChangeSet(changes, events, hold_reasons(changes, own, live, share) if share else ())


def _counts(
    source: Source, last: Sequence[Cells], rows: Sequence[Cells], case: Case, first_open: dt.date
) -> ChangeSet:
    """The changes to `on_hand`. None removes a row, as an earlier day's count stays true of that day."""
    indexer = RowIndexer(StockOnHand, case.calendar)
    before, now = (indexer.index(stated_counts(each, case)) for each in (last, rows))
    live = indexer.of(case)
    changes = [change for change in indexer.changes(before, now, live) if change.after]
    batches: list[list[Cells]] = []
    for lots in whole_counts((change.after or {} for change in changes), now.values()):
        if not batches or len(batches[-1]) + len(lots) > _MOST_ROWS:
            batches.append([])
        batches[-1] += in_own_units(case, StockOnHand, lots)
    events = [Event("table.updated", {"table": StockOnHand.table, "rows": batch}) for batch in batches]
    _check(events, case, first_open)
    doubtful, share = doubtful_counts(last, rows, changes), source.settings.hold_above
    return ChangeSet(changes, events, hold_reasons(doubtful, last, live, share) if share else ())


def _date(events: Sequence[Event], source: Source, rows: Sequence[Cells], case: Case, today: dt.date) -> None:
    """Say which day receipts, deliveries and actuals are of, so that a stock count can be placed among them.

    Actuals that are listed day by day run to the last of those days.
    """
    if source.table in DONE:
        latest = dt.date.fromisoformat(max(cells["period"] for cells in rows))
        today = today if latest == case.calendar.period_of(latest) else latest
    for event in events if source.table in (Arrival, Demand, *DONE) else ():
        if event.type in ("table.updated", "actuals.reported"):
            event.data["as_of"] = today.isoformat()


def _outdated_estimates(before: Index, now: Index, live: Index) -> Index:
    """Rows that still expect a ship that was reported arrived. They count as seen, so they change nothing."""
    return {
        slot: before.get(slot, {}) | {c: cells[c] for c in ("date", "status") if c in cells}
        for slot, cells in now.items()
        if live.get(slot, {}).get("status") == "arrived" != before.get(slot, {}).get("status")
        and cells.get("status", "expected") == "expected"
    }


def _past(now: Index, case: Case, first_open: dt.date, today: dt.date) -> Callable[[Change], bool]:
    """A test for removals to ignore: feeds drop what is over, and forecasts drop the period under way."""
    under_way = max(first_open, case.calendar.period_of(today))
    listed = any(cells.get("period") == under_way.isoformat() for cells in now.values())
    kept_until = under_way if listed else case.calendar.shift(under_way, 1)

    def is_past(removal: Change) -> bool:
        row = removal.before or {}
        if removal.table == Arrival.table:
            return row.get("status") == "arrived" or dated_before(row, today + dt.timedelta(days=1))
        if removal.table == Demand.table and family(row)[0] is None:
            return False  # An order that stayed would be past due, and planned for.
        return dated_before(row, kept_until if today >= under_way else under_way)

    return is_past


def _events(
    changes: Sequence[Change], indexer: RowIndexer, case: Case, first_open: dt.date, *, totals: bool
) -> Iterator[Event]:
    """The most specific type of event for each change, and `table.updated` for the rest."""
    kind = indexer.kind
    if kind is Arrival:
        yield from _ship_events(changes, indexer, case, first_open)
        return
    specific, rest = [], []
    for change in changes:
        if totals:
            specific.append(change.after or change.key | {"quantity": 0})
        elif change.after and not _empties(change) and (change.before or issubclass(kind, Actual)):
            specific.append(change.after)
        else:
            rest.append(change)
    if totals and specific:
        yield Event("demand.updated", {"rows": specific})
    elif specific and issubclass(kind, Actual):
        yield Event("actuals.reported", {"table": kind.line, "rows": specific})
    elif specific and not rest and kind.table in _AVAILABILITY:
        yield Event("availability.updated", {"table": kind.table, "rows": specific})
    else:
        rest = list(changes)
    if rest and kind is Component:  # Sent alone, a line with new dates could be taken for a change of dates.
        keys, slots = ({indexer.slot(c.key)[:size] for c in rest} for size in (len(kind.key), None))
        others = (row for s, row in indexer.of(case).items() if s[: len(kind.key)] in keys and s not in slots)
        rest += [indexer.change(row, row) for row in others]
    if rest:
        yield _table_event(rest)


def _empties(change: Change) -> bool:
    """Whether a change removes a row or empties a cell, which merging rows cannot do."""
    return bool((change.before or {}).keys() - (change.after or {}).keys())


def _table_event(changes: Sequence[Change]) -> Event:
    rows, remove = [c.after for c in changes if c.after], [c.key for c in changes if _empties(c)]
    parts = {name: part for name, part in (("rows", rows), ("remove", remove)) if part}
    return Event("table.updated", {"table": changes[0].table, **parts})


def _ship_events(
    changes: Sequence[Change], indexer: RowIndexer, case: Case, first_open: dt.date
) -> Iterator[Event]:
    ships: defaultdict[str, list[Change]] = defaultdict(list)
    for change in changes:
        ships[change.key["arrival"]].append(change)
    if len(ships) > _MOST_SHIPS or case.tables.get(StockOnHand.table):
        yield _table_event(changes)
        return
    for name, own in sorted(ships.items()):
        alone = case.replacing({Arrival.table: [row for row in case.rows(Arrival) if row.arrival == name]})
        merged = indexer.of(alone) | {indexer.slot(change.key): change.after for change in own}
        target = {slot: cells for slot, cells in merged.items() if cells}
        event = _ship_event(name, own, list(target.values()))
        try:
            exact = target and indexer.of(apply_event(alone, *event, first_open)) == target
        except InputError:
            exact = False
        yield event if exact else _table_event(own)


def _ship_event(name: str, changes: Sequence[Change], rows: Sequence[Cells]) -> Event:
    """One `arrival.updated` for a ship. It cannot express every change, such as items going to two ports."""
    columns = {c for change in changes for c in (change.differing() if change.before else change.after or ())}
    if columns & {"date", "status"} and rows and rows[0].get("status") == "arrived":
        columns |= {"date", "status"}
    data: Cells = {
        c: row[c] for row in rows[:1] for c in ("date", "status", "site", "imo") if c in columns & row.keys()
    }
    if "quantity" in columns or any(change.after is None for change in changes):
        data["cargo"] = [{"item": row["item"], "quantity": row["quantity"]} for row in rows]
    return Event("arrival.updated", {"arrival": name, **data})


def _check(events: Sequence[Event], case: Case, first_open: dt.date) -> None:
    for event in events:
        try:
            case = apply_event(case, *event, first_open)
        except InputError as error:
            raise InputError(_with_row(problem, event) for problem in error.problems) from None


def _with_row(problem: Problem, event: Event) -> Problem:
    """A problem placed by its row's cells, since the user never sees the event that it refers to."""
    _, *path = (problem.column or "data").split(".")
    if len(path) < 2 or not path[1].isdigit():
        return Problem(problem.message)
    cells = event.data[path[0]][int(path[1])]
    return Problem(problem.message, RowText.row(cells=[*map(str, cells.values())]), column=".".join(path[2:]))
