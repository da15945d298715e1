"""Reading a whole case from a folder or a workbook. Each problem names its file, row and header."""

import gc
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from adapters.files.cells.conventions import Conventions
from adapters.files.cells.names import Spellings
from adapters.files.contents import CaseContents
from adapters.files.demand_kinds import kind_named, with_kind
from adapters.files.formats.sheets import Unreadable
from adapters.files.formats.workbooks import WORKBOOKS
from adapters.files.messages import CaseText, CellText, HeaderText
from adapters.files.parsing import QUALITY_FIGURES, ParsedSheet, parse_sheet
from adapters.files.settings import Schedule
from adapters.files.structure.headers import HeaderMatcher
from adapters.files.structure.messages import SumText
from adapters.files.tables import sorted_problems
from adapters.files.vocabulary.lookup import ColumnType, fields
from horizon import Case, InputError, Problem, parse_case
from horizon.case import Settings
from horizon.inputs.columns import Columns
from horizon.inputs.validation import explain
from horizon.messages import LANGUAGES
from horizon.rows import Input

SourceCheck = Callable[[Sequence[dict[str, Any]]], Iterable[Problem]]

_UNREAD: Iterable[dict[str, Any]] = [{"": Unreadable("")}]
"""Placeholder rows for a table that could not be read, so that its names are not also reported as missing."""

_PLACEHOLDER_SETTINGS = {"name": "case", "calendar": {"period": "day", "start": "2000-01-01", "horizon": 1}}
"""Used in place of invalid settings, so that the tables' keys and names are still checked."""


@dataclass(frozen=True)
class CaseFolder:
    """A checked case, with the files that it came from and the settings that only the service uses."""

    case: Case
    folder: Path
    """The folder from which relative paths in the settings start."""
    files: tuple[Path, ...]
    """The files that were read."""
    schedules: tuple[Schedule, ...] = ()
    sources: tuple[dict[str, Any], ...] = ()
    """The `[[source]]` entries as they are written. `adapters.sources.check_sources` checks them."""
    locale: str | None = None
    notes: tuple[str, ...] = ()
    """Notes on what was skipped, and on how ambiguous cells were read."""


def read_case(path: str | Path) -> Case:
    """Read and check a case.

    Args:
        path: A folder with `case.toml` and a file for each table, that .toml file, or a workbook.

    Raises:
        InputError: With every problem found, each with its file, row and header.
    """
    return read_case_folder(path).case


def read_case_folder(path: str | Path, *, check_sources: SourceCheck | None = None) -> CaseFolder:
    """Read and check a case, with its schedules, sources, locale and notes.

    Args:
        path: As for `read_case`.
        check_sources: Checks the `[[source]]` entries, so that their problems are reported with the others.
            Pass `adapters.sources.check_sources`. By default they are not checked.

    Raises:
        InputError: With every problem found, each with its file, row and header.
    """
    with _no_garbage_collection():
        return _read(Path(path), check_sources)


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Reading makes millions of objects and no cycles, and looking for cycles would double its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _read(path: Path, check_sources: SourceCheck | None) -> CaseFolder:
    contents = _contents(path)
    given, service = contents.settings.split()
    try:
        settings = Settings.model_validate(given)
    except ValidationError as error:
        settings = None
        if contents.settings.values or not contents.problems:
            contents.settings.problems += map(contents.settings.locate, explain(error, Settings))
    tables = _tables(contents, Conventions.of(settings, service.locale))
    problems = [*contents.problems, *contents.settings.problems]
    problems += check_sources(service.source) if check_sources else ()
    sheets = [sheet for parts in tables.values() for sheet in parts]
    problems += [problem for sheet in sheets for problem in (*sheet.problems, *_missing_columns(sheet))]
    problems += _mixed_scales(sheets)
    rows = dict.fromkeys(contents.unread, _UNREAD) | {name: _rows(parts) for name, parts in tables.items()}
    try:
        case = parse_case(given if settings else _PLACEHOLDER_SETTINGS, rows)
    except InputError as error:
        found = [p for p in error.problems if settings or _holds_in_any_calendar(p)]
        raise InputError(sorted_problems([*problems, *_located(found, tables, contents)])) from None
    if problems:
        raise InputError(sorted_problems(problems))
    notes = (*contents.notes, *(note for sheet in sheets for note in (*sheet.notes, *_undated(sheet))))
    folder = path if path.is_dir() else path.parent
    return CaseFolder(
        case, folder, tuple(contents.files), service.schedule, service.source, service.locale, notes
    )


def language_of(path: Path) -> str:
    """The language that a case's settings ask for, even if the case has problems. By default, English."""
    try:
        language = _contents(path).settings.split()[0].get("language")
    except InputError:
        language = None
    return str(language) if language in LANGUAGES else "en"


def _contents(path: Path) -> CaseContents:
    if not path.exists():
        raise InputError([Problem(CaseText.no_case(), str(path))])
    if not path.is_dir() and path.suffix.lower() not in (".toml", *WORKBOOKS):
        raise InputError([Problem(CaseText.not_a_case(), str(path))])
    contents = CaseContents(path)
    if contents.settings.origin is None:
        raise InputError(contents.problems or [Problem(CaseText.no_settings(), str(path))])
    return contents


def _tables(contents: CaseContents, conventions: Conventions) -> dict[str, list[ParsedSheet]]:
    """Parse every table, each after the tables that define the names in it."""
    tables, spellings = dict[str, list[ParsedSheet]](), Spellings()
    for name in sorted(contents.tables, key=_depth):
        matcher, parts = HeaderMatcher(name, conventions.locale), contents.tables[name]
        orders = next((part.origin for part in parts if kind_named(part.name) == "order"), None)
        for part in parts:
            with contents.collecting_problems(name):
                sheet = parse_sheet(part.load(matcher), matcher, conventions, spellings)
                kind = kind_named(part.name) if orders else None
                if orders and not kind and len(sheet.rows) and "kind" not in sheet.rows.cells:
                    contents.problems.append(Problem(SumText.which_kind(other=orders), part.origin))
                tables.setdefault(name, []).append(with_kind(sheet, kind))
    return tables


def _depth(table: str, within: frozenset[str] = frozenset()) -> int:
    needs = set(Input.kinds[table].refers.values()) - within - {table}
    return 1 + max((_depth(other, within | {table}) for other in needs), default=0)


def _missing_columns(table: ParsedSheet) -> Iterator[Problem]:
    for name, field in fields(table.name).items():
        if field.required and name not in (*table.rows.cells, Input.kinds[table.name].day_of_news):
            yield Problem(
                HeaderText.missing_column(column=name), table.places.origin, table.places.header_row
            )


def _mixed_scales(sheets: Sequence[ParsedSheet]) -> Iterator[Problem]:
    """Refuse a quality that is written both with % and without: beside 12.5%, 0.5 may mean 0.5% or 50%."""
    marked: dict[str, Problem] = {}
    bare: dict[str, Problem] = {}
    for sheet in sheets:
        for column in QUALITY_FIGURES.get(sheet.name, ()):
            for n, row in enumerate(sheet.rows):
                if isinstance(row.get(column), int | float) and row[column] and row.get("quality"):
                    found = marked if (column, sheet.places.rows[n]) in sheet.percentages else bare
                    found.setdefault(row["quality"], sheet.places.at("", n, column))
    for quality in marked.keys() & bare.keys():
        message = CellText.mixed_scales(quality=quality, other=bare[quality].table)
        yield replace(marked[quality], message=message)


def _undated(table: ParsedSheet) -> Iterator[str]:
    column = Input.kinds[table.name].day_of_news
    if column and len(table.rows) and None in table.rows.cells.get(column, [None]):
        yield table.places.at(HeaderText.undated(column=column), None, None).text


def _rows(parts: Sequence[ParsedSheet]) -> Iterable[dict[str, Any]]:
    """A table's rows, marked as unread if its header is bad: missing names may be in a refused column."""
    rows = Columns.joined([part.rows for part in parts])
    bad_header = any(problem.row == part.places.header_row for part in parts for problem in part.problems)
    return [*rows, *_UNREAD] if bad_header else rows


def _holds_in_any_calendar(problem: Problem) -> bool:
    return problem.table in Input.kinds and (
        problem.row is None
        or problem.column is None
        or fields(problem.table).get(problem.column, ColumnType()).kind != "date"
    )


def _located(
    problems: list[Problem], tables: Mapping[str, Sequence[ParsedSheet]], contents: CaseContents
) -> Iterator[Problem]:
    """Place the problems from `parse_case` in their files, and drop those that follow from another."""
    for problem in problems:
        if problem.table not in Input.kinds:
            yield contents.settings.locate(problem)
        elif (parts := tables.get(problem.table)) is None:
            if problem.table not in contents.unread:
                yield problem
        elif problem.row is None:
            yield parts[0].places.at(problem.message, None, problem.column)
        else:
            row = problem.row
            for part in parts:
                if 0 <= row < len(part.rows) and not _is_consequence(part, row, problem.column or ""):
                    yield part.places.at(problem.message, row, problem.column)
                row -= len(part.rows)


def _is_consequence(table: ParsedSheet, row: int, column: str) -> bool:
    if column in table.rows.cells:
        return isinstance(table.rows.cells[column][row], Unreadable)
    return fields(table.name).get(column, ColumnType()).required
