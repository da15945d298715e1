"""An edit of the case's own files, as one event that changes only what was edited. Pure."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import Any

from pydantic import ValidationError

from adapters.sources.sync.changes import Cells, Change, RowIndexer, cells_of, dated_before
from adapters.sources.sync.events import ChangeSet, Event
from adapters.sources.sync.guard import mass_removal
from horizon import Case, InputError, Problem
from horizon.blocks.execution.actuals import ACTUALS
from horizon.blocks.inventory.stock import OpeningStock
from horizon.blocks.logistics.arrivals import Arrival
from horizon.case import Settings
from horizon.inputs.parse import check_case, parse_row
from horizon.inputs.validation import explain
from horizon.rows import Frozen, Input, Row

EDITED = "case.edited"
_HOLD_SHARE, _HOLD_ROWS = 0.5, 5
"""An edit is held if it removes more than this share of a table, unless that is only so many rows."""

_REPORTS = {kind.table for kind in (Arrival, *ACTUALS)}


class _TableEdit(Frozen):
    rows: list[Cells] = []
    remove: list[Cells] = []


class _Edited(Frozen):
    """The data of `case.edited`: whole settings and whole rows, in place of those with their name or key."""

    settings: dict[str, Any] = {}
    tables: dict[str, _TableEdit] = {}


def propose_edit(last: Case, now: Case, live: Case, first_open: dt.date) -> ChangeSet:
    """What follows when files that held `last` hold `now`. Raises `InputError` if `live` cannot take it."""
    changes: list[Change] = []
    hold_reasons: list[str] = []
    tables: dict[str, Any] = {}
    for name in sorted(last.tables.keys() | now.tables.keys()):
        if last.tables.get(name, ()) == now.tables.get(name, ()):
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
            rows, remove = [c.after for c in own if c.after], [c.key for c in own if not c.after]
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


def _settings(case: Case) -> dict[str, Any]:
    return case.model_dump(mode="json", exclude={"tables"})


def _removes_past_report(change: Change, first_open: dt.date) -> bool:
    """Deleting a past ship or report from a file clears the file. It does not take goods out of stock."""
    return change.table in _REPORTS and not change.after and dated_before(change.before or {}, first_open)


def _hold_reasons(
    changes: Sequence[Change], rows: Sequence[Cells], left: bool, first_open: dt.date
) -> Iterator[str]:
    """A person's edit is trusted, unless it looks like a file that was emptied or cut short."""
    gone = [c for c in changes if c.before and not c.after and not dated_before(c.before, first_open)]
    if gone and not left:
        yield f"it removes every row of {gone[0].table}"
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
    for problem in () if problems else check_case(edited, None if edit.settings else edit.tables):
        problems.append(_with_live_row(problem, edited))
    if problems:
        raise InputError(problems)
    return edited


def _forbidden_changes(case: Case, head: Settings, edit: _Edited, first_open: dt.date) -> Iterator[Problem]:
    if head.name != case.name:
        yield Problem(
            "a new name is a new plan, which starts when the daemon does", "case.toml", column="name"
        )
    if first_open > case.calendar.start:
        for field in ("period", "start"):
            if getattr(head.calendar, field) != getattr(case.calendar, field):
                message = (
                    "this cannot change once a period has closed; give the case a new name to start anew"
                )
                yield Problem(message, "case.toml", column=f"calendar.{field}")
        if OpeningStock.table in edit.tables:
            message = "the opening stock is history; undo the edit, and report a count with actuals.reported"
            yield Problem(message, OpeningStock.table)


def _rows(case: Case, kind: type[Input], edit: _TableEdit, problems: list[Problem]) -> list[Row]:
    indexer = RowIndexer(kind, case.calendar)
    touched = {indexer.slot(indexer.dated(cells)) for cells in (*edit.rows, *edit.remove)}
    kept = [row for row in case.rows(kind) if indexer.slot(indexer.dated(cells_of(row))) not in touched]
    new = [parse_row(kind, cells, number, problems) for number, cells in enumerate(edit.rows)]
    return [*kept, *filter(None, new)]


def _with_live_row(problem: Problem, case: Case) -> Problem:
    """The files are good alone, so what is wrong involves a row that they do not hold."""
    if problem.table is None or problem.row is None:
        return problem
    cells = ", ".join(map(str, case.tables[problem.table][problem.row].given().values()))
    return Problem(f"{problem.message} (in the running plan's row {cells})", problem.table)
