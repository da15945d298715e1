"""Mapping a source's own columns, names and units to checked cells of one of the case's tables."""

import datetime as dt
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from adapters.files import Table, clean_rows, read_table
from adapters.files.vocabulary.lookup import column_words, meaning
from adapters.sources.connectors.payload import flatten, is_json, load_json, rows_at
from adapters.sources.messages import FetchText, RowText
from adapters.sources.settings import Source, Unit
from adapters.sources.sync.changes import Cells, required, rounded
from adapters.sources.transport import Document, Poll, with_dates
from horizon import InputError, Problem
from horizon.blocks.logistics.arrivals import Arrival
from horizon.errors import suggestion
from horizon.inputs.parse import parse_row
from horizon.units.converter import NotConvertible

CALL = "call"
"""An extra column that a feed of arrivals may have: an id that tells one port call of a ship from the next.
"""

_FIELD = re.compile(r"\{([^{}]+)\}")


@dataclass(frozen=True)
class Batch:
    """Mapped rows, each with its position in the `table` that they were read as."""

    table: Table
    rows: list[tuple[int, Cells]]

    def problem(self, number: int, column: str | None, message: str) -> Problem:
        """A problem, placed at the source's own row and header."""
        return self.table.locate(Problem(message, self.table.name, number, column))


def map_part(source: Source, part: Document | Iterable[Mapping[str, Any]], poll: Poll) -> Batch:
    """Read and map one file, or one list of records. Raises `InputError` with every problem."""
    table = _clean(source, part, poll)
    poll.notes.extend(table.notes)
    if absent := list(_absent(source, table)):
        raise InputError(absent)
    batch, problems = Batch(table, []), list[Problem]()
    mapper = _Mapper(source, poll)
    for number, raw in enumerate(table.rows):
        if mapper.wants(raw):
            found: list[Problem] = []
            batch.rows.append((number, mapper.cells(raw, found)))
            problems += [batch.problem(number, p.column, p.message) for p in found]
    if problems:
        raise InputError(problems)
    return batch


def _clean(source: Source, part: Document | Iterable[Mapping[str, Any]], poll: Poll) -> Table:
    settings = source.settings
    extra = [*settings.where, *(unit.column for unit in settings.units.values() if unit.column)]
    options: dict[str, Any] = {
        "locale": settings.locale,
        "case": poll.case,
        "columns": {theirs: ours for ours, theirs in settings.columns.items()},
        "keep": [c for c in (*extra, *[CALL] * (source.table is Arrival)) if _case_column(source, c) is None],
        "scaled": settings.units.keys(),
        "ignore_others": bool(settings.columns) if settings.ignore_others is None else settings.ignore_others,
    }
    records = not isinstance(part, Document) or is_json(part.name, part.data)
    if not source.own_locale and (records or (isinstance(part, Document) and not part.supersedes)):
        options["writer"] = "program" if records else "unknown"  # A file on disk may well be a person's.
    if not isinstance(part, Document):
        return clean_rows(_records(source, part), settings.table, origin=FetchText.reply(), **options)
    if records:
        rows = rows_at(load_json(part.data, part.name), part.rows)
        return clean_rows(_records(source, rows), settings.table, origin=part.name, **options)
    return read_table(part.data, part.name, settings.table, sheet=part.sheet, **options)


def _records(source: Source, rows: Iterable[Mapping[str, Any]]) -> Iterator[dict[str, Any]]:
    """Flat records, with the columns that are made of several fields, such as `{order}/{line}`.

    Such a column is absent where one of its fields is empty.
    """
    made = {
        header: fields for header in source.settings.columns.values() if (fields := _FIELD.findall(header))
    }
    for row in map(flatten, rows):
        for header, fields in made.items():
            if all(row.get(name) not in (None, "") for name in fields):
                row[header] = _combined(header, [row[name] for name in fields])
        yield row


def _combined(header: str, cells: list[Any]) -> Any:
    """The fields of a column, joined as text; or, for `{a} minus {b}`, the difference of two numbers."""
    form = _FIELD.sub("{}", header)
    if form == "{} minus {}":
        with suppress(ValueError):  # It is then refused as any cell that is no number.
            return rounded(float(cells[0]) - float(cells[1]))
    return form.format(*cells)


def _case_column(source: Source, header: str) -> str | None:
    """The case's column for one of the source's headers, if it is mapped or is a known synonym."""
    mapped = (ours for ours, theirs in source.settings.columns.items() if _folded(theirs) == _folded(header))
    return next(mapped, meaning(header, column_words(source.table.table)))


def _absent(source: Source, table: Table) -> Iterator[Problem]:
    for header in source.settings.where if table.rows else ():
        if (_case_column(source, header) or header) not in table.columns:
            yield table.locate(Problem(RowText.no_filter_column(column=header)))


def _folded(text: object) -> str:
    return " ".join(str(text).casefold().split())


class _Mapper:
    """Maps one row at a time. Names and units match in any case."""

    def __init__(self, source: Source, poll: Poll) -> None:
        self.source, self.kind, settings = source, source.table, source.settings
        self.converter = poll.case.converter()
        self.names = {c: {_folded(a): b for a, b in pairs.items()} for c, pairs in settings.names.items()}
        self.where = {
            _case_column(source, c) or c: set(map(_folded, kept)) for c, kept in settings.where.items()
        }
        self.constants = {
            c: with_dates(str(v), poll) if isinstance(v, dt.date | str) else v
            for c, v in settings.constants.items()
        }
        self.columns = {*self.kind.model_fields, *[CALL] * (self.kind is Arrival)}

    def wants(self, raw: Cells) -> bool:
        return all(_folded(raw.get(column, "")) in kept for column, kept in self.where.items())

    def cells(self, raw: Cells, problems: list[Problem]) -> Cells:
        cells = {column: cell for column, cell in raw.items() if column in self.columns}
        for column, names in self.names.items():
            if column in cells:
                cells[column] = names.get(_folded(cells[column]), cells[column])
        for column, unit in self.source.settings.units.items():
            if column in cells:
                cells[column] = rounded(cells[column] * self._factor(unit, raw, problems))
        cells = self.constants | {column: cell for column, cell in cells.items() if cell != ""}
        cells = self._checked(cells, problems)
        return self._in_own_unit(cells, problems) if "unit" in cells and not problems else cells

    def _in_own_unit(self, cells: Cells, problems: list[Problem]) -> Cells:
        """Convert the figures that the source's own `units` have not converted already."""
        if self.kind.measured is None:
            return cells
        done = {column: cells[column] for column in self.source.settings.units if column in cells}
        try:
            return self.converter.cells(self.kind, cells | dict.fromkeys(done)) | done
        except NotConvertible as error:
            problems.append(Problem(error.args[0], column="unit"))
            return cells

    def _factor(self, unit: Unit, raw: Cells, problems: list[Problem]) -> float:
        if unit.column is None:
            return unit.factor
        name = str(raw.get(_case_column(self.source, unit.column) or unit.column, ""))
        for known, factor in unit.factors.items():
            if _folded(known) == _folded(name):
                return unit.factor * factor
        message = RowText.no_factor(unit=name, hint=suggestion(name, unit.factors))
        problems.append(Problem(message if name else RowText.unit_required(), column=unit.column))
        return 1

    def _checked(self, cells: Cells, problems: list[Problem]) -> Cells:
        """Validate the cells that are given. Missing ones are checked later, as only a new row needs them."""
        found: list[Problem] = []
        row = parse_row(self.kind, {c: cell for c, cell in cells.items() if c != CALL}, 0, found)
        lacking = required(self.kind) - cells.keys()
        problems += [problem for problem in found if problem.column not in lacking]
        return cells | row.model_dump(mode="json", include=set(cells)) if row else cells
