"""Finding the files and sheets that make up a case, and the table that each one holds."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from fnmatch import fnmatch
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from adapters.files.demand_kinds import kind_named
from adapters.files.formats.sheets import Sheet, is_empty, read_delimited
from adapters.files.formats.text import caseless
from adapters.files.formats.workbooks import WORKBOOKS, Workbook, is_workbook
from adapters.files.messages import CaseText, FileText
from adapters.files.settings import RawSettings
from adapters.files.structure.headers import HeaderMatcher, find_header
from adapters.files.tables import pick_sheet, table_of_orders
from adapters.files.vocabulary import synonyms
from adapters.files.vocabulary.lookup import did_you_mean, fields, is_among, meaning, nearest, table_words
from horizon import InputError, Problem
from horizon.rows import Input

_TABLES = (".csv", ".tsv", *WORKBOOKS)
_ONLY_IF_NAMED = (".txt",)
"""A file of these kinds is looked at only if it is named for a table."""

Loader = Callable[[HeaderMatcher], Sheet]


class Part(NamedTuple):
    """A file or a sheet that holds a table. Demand may have two: its orders, and its forecast."""

    origin: str
    name: str
    load: Loader


def case_files(path: str | Path) -> list[Path]:
    """List the files that a case may be read from, without reading them.

    Args:
        path: A case's folder, its .toml file, or a workbook.

    Returns:
        The settings file first, if there is one, and then the files that may hold tables. The list is empty
        if the folder cannot be read.
    """
    path = Path(path)
    folder = path if path.is_dir() else path.parent
    try:
        files = sorted(file for file in folder.iterdir() if not file.name.startswith((".", "_", "~$")))
    except OSError:
        return []
    if _suffix(path) == ".toml" and not path.is_dir():
        settings = [path]
    else:
        settings = [file for file in files if _suffix(file) == ".toml" and caseless(file.stem) == "case"][:1]
    if _suffix(path) in WORKBOOKS and not path.is_dir():
        return [*settings, path]
    return settings + [file for file in files if _may_be_table(file) and not file.is_dir()]


def _suffix(file: Path) -> str:
    return file.suffix.strip().lower()


def _may_be_table(file: Path) -> bool:
    return _suffix(file) in _TABLES or (
        _suffix(file) in _ONLY_IF_NAMED and bool(meaning(file.stem, table_words()))
    )


class CaseContents:
    """What a case's files hold: its raw settings, and the parts of each table."""

    def __init__(self, path: Path) -> None:
        self.settings = RawSettings()
        self.files: list[Path] = []
        self.tables: dict[str, list[Part]] = {}
        self.problems: list[Problem] = []
        self.notes: list[str] = []
        self.unread: set[str] = set()
        """The tables that are present, or misnamed, but cannot be read."""
        self._unrecognised: list[tuple[str, str, Loader]] = []
        fed = []
        for file in case_files(path):
            if source := self._source_of(file):
                fed.append((file, source))
            else:
                self._take(file)
        for file, source in fed:  # A source's file is also read as a table, if the case has no other for it.
            table = meaning(file.stem, table_words())
            if (
                table
                and table not in self.tables
                and (source.get("table") != table or "columns" not in source)
            ):
                self._take(file)
        for origin, name, load in self._unrecognised:
            self._check_unknown(origin, name, load)

    @contextmanager
    def collecting_problems(self, table: str | None) -> Iterator[None]:
        """Record an `InputError` about one file instead of raising it, so that other files are read too."""
        try:
            yield
        except InputError as error:
            self.problems += error.problems
            self.unread |= {table} if table else set()

    def _source_of(self, file: Path) -> dict[str, Any] | None:
        sources = self.settings.values.get("source")
        for source in sources if isinstance(sources, list) else ():
            if isinstance(source, dict) and isinstance(path := source.get("path"), str):
                pattern = file.parent / path / str(source.get("pattern", ""))
                if pattern.parent.resolve() == file.parent.resolve() and fnmatch(file.name, pattern.name):
                    return source
        return None

    def _take(self, file: Path) -> None:
        with self.collecting_problems(meaning(file.stem, table_words())):
            self._add_file(file)

    def _add_file(self, file: Path) -> None:
        try:
            data = file.read_bytes()
        except OSError as error:
            raise InputError([Problem(FileText.unreadable(why=error.strerror), file.name)]) from None
        if _suffix(file) == ".toml":
            self.settings.add_toml(data, file.name)
        elif not is_workbook(data, file.name):
            self._add(
                file.name, file.stem, lambda matcher: read_delimited(data, file.name, matcher.is_header)
            )
            if not meaning(file.stem, table_words()):
                return
        elif (book := self._opened(file, data)) is None:
            return
        elif book.is_export:
            self.notes.append(Problem(CaseText.skipped_plan(), file.name).text)
            return
        else:
            self._add_workbook(book, file.stem)
        self.files.append(file)

    def _opened(self, file: Path, data: bytes) -> Workbook | None:
        """A workbook; or None, with a note, for a damaged .xls or .ods that is not named for a table."""
        try:
            return Workbook(data, file.name)
        except InputError as error:
            if _suffix(file) not in (".xls", ".ods") or meaning(file.stem, table_words()):
                raise
            self.notes += [problem.text for problem in error.problems]
            return None

    def _add_workbook(self, book: Workbook, stem: str) -> None:
        known = table_words()
        named = {meaning(title, known) for title in book.titles} - {None}
        kinds = {kind_named(title) == "order" for title in book.titles if meaning(title, known)}
        if (table := meaning(stem, known)) and named <= {table} and len(kinds) < 2:
            self._add(book.filename, stem, partial(pick_sheet, book))
        else:
            for title in book.titles:
                if is_among(title, synonyms.SETTINGS_SHEET):
                    self.settings.add_sheet(book.sheet(title))
                    self.settings.values.setdefault("name", stem)
                else:
                    self._add(book.origin(title), title or stem, partial(_sheet_or_blank, book, title))

    def _add(self, origin: str, name: str, load: Loader) -> None:
        if name.startswith("_"):
            return
        if (table := meaning(name, table_words())) is None:
            self._unrecognised.append((origin, name, load))
            return
        if table == "orders":
            with suppress(InputError):  # It is reported when the table is read.
                table = table_of_orders(load(HeaderMatcher("arrivals")))
        parts = self.tables.setdefault(table, [])
        if rivals := [
            p
            for p in parts
            if (kind_named(p.name) == "order") == (kind_named(name) == "order") or table != "demand"
        ]:
            self.problems.append(Problem(CaseText.table_twice(table=table, other=rivals[0].origin), origin))
        else:
            parts.append(Part(origin, name, load))

    def _check_unknown(self, origin: str, name: str, load: Loader) -> None:
        """Refuse a file that is not named for a table if it resembles a missing one. Otherwise note it."""
        near = _resembled_table(name, load, self.tables.keys())
        if near is None:
            self.notes.append(Problem(CaseText.skipped_file(), origin).text)
        else:
            message = CaseText.misnamed(name=name.strip(), hint=did_you_mean(near))
            self.problems.append(Problem(message, origin))
            self.unread.add(near[0])


def _sheet_or_blank(book: Workbook, title: str, matcher: HeaderMatcher) -> Sheet:
    """Load a sheet. A blank one counts as a table with no rows."""
    sheet = book.sheet(title)
    blank = all(is_empty(cell) for row in sheet.rows for cell in row)
    return Sheet(sheet.origin, [list(fields(matcher.table))]) if blank else sheet


def _resembled_table(name: str, load: Loader, present: Collection[str]) -> tuple[str, str] | None:
    """The absent table that a sheet resembles: by its name and half of its header, or by its header."""
    near = nearest(name, table_words())
    try:
        sheet = load(HeaderMatcher(near[0] if near else "demand"))
    except InputError:
        return None
    if near and 2 * (found := _columns(sheet, near[0])).count(None) <= len(found):
        return None if near[0] in present else near
    alike = [table for table in Input.kinds if _has_header_of(sheet, table)]
    return (alike[0], alike[0]) if alike and not any(table in present for table in alike) else None


def _columns(sheet: Sheet, table: str) -> list[str | None]:
    """The column that each of a sheet's headers would be in a table, or None. No rows means no columns."""
    matcher = HeaderMatcher(table)
    top = find_header(sheet, matcher)
    if top is None or all(is_empty(cell) for row in sheet.rows[top + 1 :] for cell in row):
        return [None]
    cells = (cell for cell in sheet.rows[top] if not is_empty(cell))
    return [matcher.column(cell) for cell in cells if not matcher.is_period(cell)] or [None]


def _has_header_of(sheet: Sheet, table: str) -> bool:
    found = set(_columns(sheet, table))
    required = {name for name, field in fields(table).items() if field.required}
    is_input = not table.startswith("actual_")  # An exported plan's tables look like actuals.
    return is_input and len(found) > 2 and None not in found and required <= found
