"""Reading one table, from a file or from a program's records, as rows that remember where they came from."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any, TypedDict, Unpack

from adapters.files.cells.conventions import Conventions, Writer, parse_locale
from adapters.files.cells.names import Spellings
from adapters.files.demand_kinds import kind_in, with_kind
from adapters.files.formats.sheets import Sheet, Unreadable, read_delimited
from adapters.files.formats.text import caseless
from adapters.files.formats.workbooks import Workbook, is_workbook
from adapters.files.messages import CaseText, CellText, FileText, HeaderText, reason_of
from adapters.files.parsing import parse_sheet
from adapters.files.structure.headers import HeaderMatcher, find_header
from adapters.files.structure.layout import Places
from adapters.files.vocabulary.lookup import did_you_mean, fields, meaning, nearest, table_words
from horizon import Case, InputError, Problem
from horizon.errors import suggestion

_REPEATS_SHOWN = 10


class Options(TypedDict, total=False):
    """The options of `read_table` and `clean_rows`."""

    locale: str | None
    case: Case | None
    """Its calendar, zone and currency are used, and names take the spelling that they have in it."""
    columns: Mapping[str, str] | None
    """The column for each header that is not recognised by itself."""
    keep: Collection[str]
    """Further columns, which are passed through as text."""
    ignore_others: bool
    """Whether unknown columns are left out, not refused."""
    scaled: Collection[str]
    """The columns that the caller converts, so that a unit in their header is not applied."""
    writer: Writer
    """Who wrote the numbers. Only a person's are taken to follow `locale`."""
    blanks: bool
    """Whether an empty cell or a dash in a wide layout gives a row of quantity 0."""


@dataclass(frozen=True)
class Table:
    """One table as it was read: rows of plain values by column name, with ISO dates and no empty cells."""

    name: str
    rows: list[dict[str, Any]]
    columns: frozenset[str]
    """The columns that the file has, even if they are empty."""
    notes: tuple[str, ...]
    """Notes on what was skipped, and on how ambiguous cells were read."""
    problems: tuple[Problem, ...]
    places: Places

    def locate(self, problem: Problem) -> Problem:
        """Place a problem with one of `rows` at the file's own row and header."""
        return self.places.at(problem.message, problem.row, problem.column)


def read_table(
    data: bytes,
    filename: str,
    table: str | None = None,
    *,
    sheet: str | None = None,
    **options: Unpack[Options],
) -> Table:
    """Read one table from a CSV file or a workbook. Cells are parsed, but not checked against a case's rules.

    Args:
        data: The file's content.
        filename: Its name, for messages.
        table: The table that it holds. By default, the one that the sheet or the file is named for.
        sheet: The worksheet. By default, the one named for the table, or with the most of its headers.
        **options: `locale` settles ambiguous numbers and dates. `case` gives the calendar, time zone,
            currency and spelling of names. `columns` maps headers to columns. `keep` lists further columns to
            pass through as text. `ignore_others` skips unknown columns instead of refusing them. `scaled`
            lists the columns whose header's unit is not to be applied. `blanks` gives a row of quantity 0 for
            each empty cell of a wide layout. `writer="program"` reads `120.000` as 120 in any locale, and
            `"unknown"` refuses it where the locale would read it otherwise.

    Raises:
        InputError: With every cell and header that cannot be read.
    """
    book = Workbook(data, filename) if is_workbook(data, filename) else None
    names = [table] if table else [sheet or "", PurePath(filename).stem, *_only_table(book)]

    def load(matcher: HeaderMatcher) -> Sheet:
        return pick_sheet(book, matcher, sheet) if book else read_delimited(data, filename, matcher.is_header)

    name = _table_named(names, filename)
    if name == "orders" and not table:
        name = table_of_orders(load(HeaderMatcher("arrivals")))
    matcher = _matcher(name, options)
    kind = kind_in(options.get("case"), sheet or PurePath(filename).stem) if name == "demand" else None
    return _checked(load(matcher), matcher, options, titled=True, kind=kind)


def clean_rows(
    rows: Iterable[Mapping[str, Any]], table: str, *, origin: str = "", **options: Unpack[Options]
) -> Table:
    """Read one table from records, as JSON or a database gives them, by the same rules as `read_table`.

    Args:
        rows: The records, each a mapping from header to value.
        table: The table that they belong to.
        origin: Where they came from, for messages. By default, the table's name.
        **options: As for `read_table`.

    Raises:
        InputError: With every cell and header that cannot be read.
    """
    records = list(rows)
    header = list(dict.fromkeys(key for record in records for key in record))
    body = ([_scalar(record.get(key)) for key in header] for record in records)
    grid = Sheet(origin or table, [header, *body], separator=",")  # Programs write numbers as in plain CSV.
    return _checked(grid, _matcher(_table_named([table], origin), options), options, titled=False)


def pick_sheet(book: Workbook, matcher: HeaderMatcher, title: str | None = None) -> Sheet:
    """The sheet with a given title; or the one named for the table; or the one with most of its headers."""
    if title is not None:
        if not (titles := [known for known in book.titles if caseless(known) == caseless(title)]):
            message = FileText.no_sheet(title=title, hint=suggestion(title, book.titles))
            raise InputError([Problem(message, book.filename)])
    else:
        titles = [known for known in book.titles if meaning(known, table_words()) == matcher.table]
    sheets = [book.sheet(known) for known in titles or book.titles]
    scores = [
        0 if (top := find_header(s, matcher)) is None else sum(map(matcher.is_header, s.rows[top]))
        for s in sheets
    ]
    best = [sheet for sheet, score in zip(sheets, scores, strict=True) if score == max(scores)]
    if len(best) > 1 and max(scores):
        message = FileText.several_sheets(table=matcher.table)
        raise InputError([Problem(message, book.filename)])
    return best[0]


def table_of_orders(sheet: Sheet) -> str:
    """The table of a sheet named for orders. Sales and purchase orders list items, and `orders` does not."""

    def columns(table: str) -> set[str | None]:
        top = find_header(sheet, matcher := HeaderMatcher(table))
        return set() if top is None else set(map(matcher.column, sheet.rows[top]))

    if columns("arrivals") >= {"item", "supplier"}:
        return "arrivals"
    return "demand" if columns("demand") >= {"item", "customer"} else "orders"


def sorted_problems(problems: Iterable[Problem]) -> list[Problem]:
    """Sort problems by file and row. One that repeats down a column is shown ten times and then counted."""
    groups: defaultdict[tuple[Any, ...], list[Problem]] = defaultdict(list)
    for problem in dict.fromkeys(problems):
        groups[problem.table, problem.column, problem.message].append(problem)
    shown = []
    for group in groups.values():
        shown += group[:_REPEATS_SHOWN]
        if (more := len(group) - _REPEATS_SHOWN) > 0:
            shown[-1] = replace(shown[-1], message=HeaderText.repeated(problem=shown[-1].message, count=more))
    return sorted(
        shown, key=lambda problem: (problem.table or "", -1 if problem.row is None else problem.row)
    )


def _checked(
    sheet: Sheet, matcher: HeaderMatcher, options: Options, *, titled: bool, kind: str | None = None
) -> Table:
    conventions = Conventions.of(options.get("case"), options.get("locale"))
    conventions = replace(conventions, writer=options.get("writer", "person"))
    spellings, blanks = Spellings(options.get("case")), options.get("blanks", False)
    table = with_kind(parse_sheet(sheet, matcher, conventions, spellings, titled=titled, blanks=blanks), kind)
    headers = [str(cell) for cell in sheet.rows[table.places.header_row or 0] if cell is not None]
    absent = [
        Problem(
            HeaderText.no_column(column=wanted, hint=suggestion(wanted, headers)),
            sheet.origin,
            table.places.header_row,
        )
        for wanted in options.get("columns") or ()
        if headers and caseless(wanted) not in map(caseless, headers)
    ]
    if table.problems or absent:
        raise InputError(sorted_problems([*absent, *table.problems]))
    if not table.rows.cells and (titled or table.places.rows):
        message = HeaderText.no_known_column(table=table.name, columns=[*fields(table.name)])
        raise InputError([Problem(message, sheet.origin)])
    return Table(
        table.name, list(table.rows), frozenset(table.rows.cells), tuple(table.notes), (), table.places
    )


def _matcher(table: str, options: Options) -> HeaderMatcher:
    if locale := options.get("locale"):
        try:
            parse_locale(locale)
        except ValueError as error:
            raise InputError([Problem(reason_of(error), column="locale")]) from None
    renamed = {caseless(header): column for header, column in (options.get("columns") or {}).items()}
    keep, ignore_others = options.get("keep", ()), options.get("ignore_others", False)
    return HeaderMatcher(table, locale, renamed, keep, ignore_others, options.get("scaled", ()))


def _table_named(names: list[str], filename: str) -> str:
    known = table_words()
    if table := next(filter(None, (meaning(name, known) for name in names)), None):
        return table
    name = next(filter(None, names), "")
    message = CaseText.not_a_table(name=name, hint=did_you_mean(nearest(name, known)))
    raise InputError([Problem(message, filename)])


def _only_table(book: Workbook | None) -> list[str]:
    titles = [title for title in (book.titles if book else ()) if meaning(title, table_words())]
    return titles if len(titles) == 1 else []


def _scalar(cell: Any) -> Any:
    return Unreadable(CellText.nested()) if isinstance(cell, list | dict) else cell
