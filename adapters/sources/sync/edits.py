"""Turning an edit of the case's own files into one `case.edited` event, and applying that event. No I/O."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from pydantic import ValidationError

from adapters.sources.messages import EditText, HoldText
from adapters.sources.sync.changes import Cells, Change, Index, RowIndexer, cells_of, dated_before
from adapters.sources.sync.events import ChangeSet, Event
from adapters.sources.sync.guard import mass_removal
from horizon import Case, InputError, Problem
from horizon.blocks.execution.actuals import ACTUALS
from horizon.blocks.inventory.on_hand import StockOnHand
from horizon.blocks.inventory.stock import OpeningStock
from horizon.blocks.logistics.arrivals import Arrival
from horizon.case import Settings
from horizon.inputs.parse import check_case, parse_row, revised, with_past_converted
from horizon.inputs.validation import explain
from horizon.rows import Frozen, Input, Key, Row

EDITED = "case.edited"
_HOLD_SHARE, _HOLD_ROWS = 0.5, 5
"""An edit is held if it removes more than this share of a table, and more than this many rows."""

_REPORTS = {kind.table for kind in (Arrival, StockOnHand, *ACTUALS)}


class _TableEdit(Frozen):
    rows: list[Cells] = []
    remove: list[Cells] = []


class _Edited(Frozen):
    """The data of a `case.edited` event. Its settings and rows replace those with their name or key."""

    settings: dict[str, Any] = {}
    tables: dict[str, _TableEdit] = {}


def propose_edit(last: Case, now: Case, live: Case, first_open: dt.date) -> ChangeSet:
    """The changes to `live` when its files go from `last` to `now`. Raises `InputError` if invalid."""
    changes: list[Change] = []
    hold_reasons: list[str] = []
    tables: dict[str, Any] = {}
    for name in sorted(last.tables.keys() | now.tables.keys()):
        if last.rows(Input.kinds[name]) == now.rows(Input.kinds[name]):
            continue
        indexer = RowIndexer(Input.kinds[name], now.calendar)
        before, after = indexer.of(last), indexer.of(now)
        own = [
            c
            for c in indexer.changes(before, after, indexer.of(live))
            if not _removes_past_report(c, first_open)
        ]
        if own:
            changes += own
            rows = list(_as_written([c.after for c in own if c.after], indexer, now, after))
            remove = [c.key for c in own if not c.after]
            tables[name] = {"rows": rows, "remove": remove}
            hold_reasons += _hold_reasons(own, list(before.values()), bool(after), first_open)
    settings = {name: value for name, value in _settings(now).items() if value != _settings(last)[name]}
    if settings:
        was = {name: _settings(live)[name] for name in settings}
        changes.append(Change(table="settings", key={}, before=was, after=settings))
    if not changes:
        return ChangeSet()
    event = Event(EDITED, {"settings": settings, "tables": tables})
    apply_edit(live, event.data, first_open)
    return ChangeSet(changes, [event], hold_reasons)


def _as_written(rows: Sequence[Cells], indexer: RowIndexer, files: Case, index: Index) -> Iterator[Cells]:
    """Changed rows in the units that the files have them in, so that they follow a change to `units`."""
    written: defaultdict[Key, list[Cells]] = defaultdict(list)
    for row in files.tables[indexer.kind.table] if files.states_units(indexer.kind) else ():
        cells = indexer.dated(cells_of(row))
        written[indexer.slot(cells)].append(cells)
    for cells in rows:
        slot = indexer.slot(cells)
        yield from written[slot] if slot in written and cells == index[slot] else [cells]


def _settings(case: Case) -> dict[str, Any]:
    return case.model_dump(mode="json", exclude={"tables"})


def _removes_past_report(change: Change, first_open: dt.date) -> bool:
    """Whether a change deletes a past ship or actual. That tidies the file, and must not change stock."""
    return change.table in _REPORTS and not change.after and dated_before(change.before or {}, first_open)


def _hold_reasons(
    changes: Sequence[Change], rows: Sequence[Cells], left: bool, first_open: dt.date
) -> Iterator[str]:
    """A person's edit is trusted, unless it looks like a file that was emptied or cut short."""
    gone = [c for c in changes if c.before and not c.after and not dated_before(c.before, first_open)]
    if gone and not left:
        yield HoldText.removes_all(table=gone[0].table)
    elif len(gone) > _HOLD_ROWS:
        yield from mass_removal(gone, sum(not dated_before(cells, first_open) for cells in rows), _HOLD_SHARE)


def apply_edit(case: Case, data: object, first_open: dt.date) -> Case:
    """The case after a `case.edited` event. Raises `InputError`, and then changes nothing."""
    try:
        edit = _Edited.model_validate(data)
        head = Settings.model_validate(_settings(case) | edit.settings)
    except ValidationError as error:
        raise InputError(explain(error, Settings)) from None
    problems = list(_forbidden_changes(case, head, edit, first_open))
    edited = case.model_copy(update=vars(head))
    for name, table in edit.tables.items():
        edited = edited.replacing({name: _rows(edited, Input.kinds[name], table, problems)})
    edited = with_past_converted(case, edited, first_open)
    changed = None if edit.settings else edit.tables
    for problem in () if problems else check_case(edited, changed, since=(case, first_open)):
        problems.append(_with_live_row(problem, edited))
    if problems:
        raise InputError(problems)
    return revised(case, edited, first_open)


def _forbidden_changes(case: Case, head: Settings, edit: _Edited, first_open: dt.date) -> Iterator[Problem]:
    if head.name != case.name:
        yield Problem(EditText.renamed(), "case.toml", column="name")
    if first_open > case.calendar.start:
        for field in ("period", "start"):
            if getattr(head.calendar, field) != getattr(case.calendar, field):
                yield Problem(EditText.calendar_fixed(), "case.toml", column=f"calendar.{field}")
        if OpeningStock.table in edit.tables:
            yield Problem(EditText.opening_stock_fixed(), OpeningStock.table)


def _rows(case: Case, kind: type[Input], edit: _TableEdit, problems: list[Problem]) -> list[Row]:
    indexer = RowIndexer(kind, case.calendar)
    touched = {indexer.slot(indexer.dated(cells)) for cells in (*edit.rows, *edit.remove)}
    kept = [
        row
        for row in case.tables.get(kind.table, ())
        if indexer.slot(indexer.dated(cells_of(row))) not in touched
    ]
    new = [parse_row(kind, cells, number, problems) for number, cells in enumerate(edit.rows)]
    return [*kept, *filter(None, new)]


def _with_live_row(problem: Problem, case: Case) -> Problem:
    """Add a row's cells to a problem. The files are valid alone, so the row is one that an event added."""
    if problem.table is None or problem.row is None:
        return problem
    cells = ", ".join(map(str, case.tables[problem.table][problem.row].given().values()))
    return Problem(EditText.in_live_row(problem=problem.message, cells=cells), problem.table)
