"""Turns an uploaded spreadsheet into an event, or shows its problems in the cells where they are."""

import contextlib
import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

from adapters.files import Table as FileTable
from adapters.files import read_table
from adapters.files.formats.sheets import Sheet, Unreadable, as_text, read_delimited
from adapters.files.formats.workbooks import Workbook, is_workbook
from adapters.files.structure.headers import HeaderMatcher
from adapters.files.tables import sorted_problems
from adapters.sources.sync.changes import RowIndexer
from adapters.sources.sync.demand import is_plain
from adapters.sources.sync.erp import whole_counts
from horizon import InputError, Problem, apply_event
from horizon.blocks.demand.spreading import Spreader
from horizon.blocks.demand.tables import Demand
from horizon.blocks.execution.actuals import DONE, Actual
from horizon.blocks.inventory.on_hand import StockOnHand
from horizon.inputs.edits import in_own_units
from horizon.messages import Catalogue, Phrase
from horizon.rows import Input, Key
from horizon.studies import Update
from service.plans import View
from service.runtime import limits
from service.web.presentation.panels import Cell, Notes, Panel, Table
from service.web.presentation.translator import Translator

_MOST_PROBLEMS, _MOST_COLUMNS = 50, 60


class _Text(Catalogue, prefix="upload"):
    no_rows = Phrase("the file has no rows", "el archivo no tiene filas")
    clash = Phrase(
        "row {row} gives another value for the same thing", "la fila {row} da otro valor para lo mismo"
    )
    cleared = Phrase(
        "{count} cells are empty, a dash or 0 where the plan has demand, which is now none.",
        "{count} celdas están vacías, con un guion o en 0 donde el plan tiene demanda, que pasa a ser nula.",
        one=(
            "One cell is empty, a dash or 0 where the plan has demand, which is now none.",
            "Una celda está vacía, con un guion o en 0 donde el plan tiene demanda, que pasa a ser nula.",
        ),
    )


class Upload(NamedTuple):
    """What a file changes, with the notes on how it was read."""

    event: Update | None
    """The event that merges its rows into the case, or None if the case has them all already."""
    notes: Sequence[str]


def read_upload(data: bytes, filename: str, table: str | None, view: View, locale: str | None) -> Upload:
    """Read a file against a plan's case. In a wide forecast, an empty cell or a dash means no demand.

    Raises `InputError`, with each problem at its row and header in the file.
    """
    read = read_table(data, filename, table, case=view.case, locale=locale)
    notes, cleared = read.notes, 0
    if read.name == Demand.table and "period" not in read.places.labels:
        read = read_table(data, filename, table, case=view.case, locale=locale, blanks=True)
    if not read.rows:
        raise InputError([Problem(_Text.no_rows(), filename)])
    if read.name == Demand.table and read.places.period_labels:
        read = _without_idle_zeros(read, view)
        cleared = sum(not cells["quantity"] for cells in read.rows)
    event = _event_of(read, view) if read.rows else None
    return Upload(event, [*([_Text.cleared(count=cleared)] if cleared else []), *notes])


def _without_idle_zeros(read: FileTable, view: View) -> FileTable:
    """A wide forecast without the cells of no demand for which the open periods have none anyway."""
    number, spreader = view.case.calendar.number, Spreader(view.case)
    live = {
        (row.item, row.site, row.is_order, row.order, share.number)
        for row in view.case.rows(Demand)
        if row.quantity and row.is_open
        for share in spreader.shares(row)
        if share.number >= number(view.first_open)
    }

    def changes(cells: dict[str, Any]) -> bool:
        first, last = (
            number(dt.date.fromisoformat(cells.get(c, cells["period"]))) for c in ("period", "until")
        )
        is_order = cells.get("kind", "order" if "order" in cells else None) == "order"
        key = cells.get("item"), cells.get("site"), is_order, cells.get("order")
        return any((*key, period) in live for period in range(first, last + 1))

    kept = [bool(cells["quantity"]) or changes(cells) for cells in read.rows]
    read.places.keep(kept)
    return replace(read, rows=list(compress(read.rows, kept)))


def _event_of(read: FileTable, view: View) -> Update | None:
    kind = Input.kinds[read.name]
    limits.check_rows({"rows": read.rows})
    whole = _event(kind, in_own_units(view.case, kind, read.rows))
    try:
        apply_event(view.case, whole.type, whole.data, view.first_open)
    except InputError as error:
        raise InputError(sorted_problems(_located(read, problem) for problem in error.problems)) from None
    layout = RowIndexer(kind, view.case.calendar)
    if not (kind.additive or kind in DONE) and (clashes := list(_clashes(read, layout))):
        raise InputError(sorted_problems(clashes))
    rows = (view.case.converter().cells(kind, cells) for cells in read.rows)
    live, given = layout.of(view.case), layout.index(rows, adding=kind in DONE)
    extra = [cells for slot, cells in given.items() if not cells.items() <= live.get(slot, {}).items()]
    if kind is Demand and not is_plain(given.values()):  # A row stands for its whole order, or its days.
        places = {(cells.get("item"), cells.get("site")) for cells in extra}
        extra = [cells for cells in given.values() if (cells.get("item"), cells.get("site")) in places]
    if kind is StockOnHand:
        extra = [cells for lots in whole_counts(extra, given.values()) for cells in lots]
    return _event(kind, in_own_units(view.case, kind, extra)) if extra else None


def _clashes(read: FileTable, layout: RowIndexer) -> Iterator[Problem]:
    """The rows that give other figures for what an earlier row gave, so that only one of them could count."""
    first: dict[Key, int] = {}
    for row, cells in enumerate(read.rows):
        earlier = first.setdefault(layout.source_slot(cells), row)
        if column := next(
            (c for c, cell in cells.items() if c != "period" and read.rows[earlier].get(c, cell) != cell),
            None,
        ):
            message = _Text.clash(row=str(read.places.rows[earlier] + 1))
            yield read.locate(Problem(message, read.name, row, column))


def _event(kind: type[Input], rows: list[dict[str, Any]]) -> Update:
    if issubclass(kind, Actual):
        return Update(type="actuals.reported", data={"table": kind.line, "rows": rows})
    if kind is Demand:
        return Update(type="demand.updated", data={"rows": rows})
    return Update(type="table.updated", data={"table": kind.table, "rows": rows})


def _located(read: FileTable, problem: Problem) -> Problem:
    match (problem.column or "").split("."):
        case ["data", "rows", row, *column]:
            return read.locate(Problem(problem.message, read.name, int(row), ".".join(column) or None))
    return read.locate(Problem(problem.message))


def marked(
    data: bytes, filename: str, table: str | None, problems: Sequence[Problem], tr: Translator
) -> Iterator[Panel]:
    """Panels that show the file's faulty rows with their neighbours, and then any other problems."""
    shown = problems[:_MOST_PROBLEMS]
    sheet = _sheet(data, filename, table, shown[0].table)
    placed = [p for p in shown if sheet and p.row is not None and p.row < len(sheet.rows)]
    title = tr.count(
        "{n} problem, so nothing was changed", "{n} problems, so nothing was changed", len(problems)
    )
    if sheet and placed:
        yield _excerpt(title, sheet, placed, tr)
    notes = [
        Cell(
            ", ".join(
                filter(None, (p.table, "" if p.row is None else tr.say("row {n}", n=p.row + 1), p.column))
            ),
            tr.message(p.message),
            tone="bad",
        )
        for p in shown
        if p not in placed
    ]
    if notes:
        yield Notes("" if placed else title, notes)


def _sheet(data: bytes, filename: str, table: str | None, origin: str | None) -> Sheet | None:
    with contextlib.suppress(InputError):
        if not is_workbook(data, filename):
            namings = [HeaderMatcher(name) for name in ([table] if table else Input.kinds)]
            return read_delimited(data, filename, lambda cell: any(n.is_header(cell) for n in namings))
        book = Workbook(data, filename)
        return next((book.sheet(title) for title in book.titles if book.origin(title) == origin), None)
    return None


def _excerpt(title: str, sheet: Sheet, problems: Sequence[Problem], tr: Translator) -> Table:
    def texts(row: int) -> list[str]:
        return [_text(cell) for cell in sheet.rows[row][:_MOST_COLUMNS]]

    labels = {p.column for p in problems if p.column}
    first = min(p.row or 0 for p in problems)
    top = max(range(min(first + 1, 60)), key=lambda n: (len(labels & {*texts(n)}), sum(map(bool, texts(n)))))
    header, wrong = texts(top), defaultdict[tuple[int, int | None], list[str]](list)
    for p in problems:
        column = header.index(p.column) if p.column in header else None
        where = f"{p.column}: " if column is None and p.column else ""
        wrong[p.row or 0, column].append(where + tr.message(p.message))
    near = {n + step for n, _ in wrong for step in (-1, 0, 1)} | {top}
    numbers = [
        n for n in sorted(near) if top <= n < len(sheet.rows) and (any(texts(n)) or (n, None) in wrong)
    ]
    width, rows = max(len(texts(n)) for n in numbers), []
    for n in numbers:
        cells = zip([*range(width), None], [*texts(n), *[""] * (width + 1)], strict=False)
        row = [
            Cell(text, " ".join(wrong[n, c]), "wrong", "bad")
            if (n, c) in wrong
            else Cell(text, style="strong" * (n == top))
            for c, text in cells
        ]
        rows.append([Cell(str(n + 1), style="quiet"), *row])
    letters = [chr(64 + c // 26).strip("@") + chr(65 + c % 26) for c in range(width)]
    return Table(title, [Cell(tr.say("Row")), *map(Cell, letters), Cell()], rows, sheet.origin)


def _text(cell: object) -> str:
    if isinstance(cell, Unreadable):
        return "#"
    return "" if cell is None else as_text(cell).strip().removesuffix(" 00:00:00")[:200]
