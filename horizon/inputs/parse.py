"""From plain data to a checked case, with every problem reported at once."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

from pydantic import ValidationError

from horizon.blocks import BLOCKS
from horizon.blocks.inventory.stock import OpeningStock
from horizon.blocks.logistics.transport import Carrier
from horizon.blocks.production.crews import Crew
from horizon.blocks.silos.silos import Silo
from horizon.case import Case, Item, Settings, Site
from horizon.errors import InputError, Problem, suggestion, unknown
from horizon.inputs.size import check_size
from horizon.inputs.validation import explain
from horizon.rows import Dated, Input, Key, figure

Cells = Mapping[str, Any]

_NEED_NO_GOODS = ("accounts", "plants")
"""A case with one of these tables may be about cash or a plant's size alone."""


def parse_case(settings: Mapping[str, Any], tables: Mapping[str, Iterable[Cells]]) -> Case:
    """Check settings and tables, as `case.toml` and the CSV files hold them, and make a case of them.

    A cell is a value or its plain text (`12.5`, `2027-03-01`, `true`); None and "" are empty.
    Raises `InputError`, with every problem found.
    """
    problems: list[Problem] = []
    parsed: dict[str, list[Input | None]] = {}
    for name, rows in tables.items():
        if name in Input.kinds:
            parsed[name] = [parse_row(Input.kinds[name], row, n, problems) for n, row in enumerate(rows)]
        else:
            problems.append(Problem(f'unknown table "{name}"{suggestion(name, Input.kinds)}', name))
    about_goods = not any(parsed.get(name) for name in _NEED_NO_GOODS)
    required = (Item.table, Site.table) if about_goods else ()
    problems += [
        Problem("this table is required, with at least one row", n) for n in required if not parsed.get(n)
    ]
    try:
        head = Settings.model_validate(settings)
    except ValidationError as error:
        raise InputError([*explain(error, Settings), *problems]) from None
    good = {name: [n for n, row in enumerate(rows) if row] for name, rows in parsed.items()}
    case = Case(**vars(head)).replacing({name: filter(None, rows) for name, rows in sorted(parsed.items())})
    # A table with unreadable rows may seem to lack names, which would only add false problems.
    unsure = {name for name, rows in parsed.items() if len(good[name]) < len(rows)}
    unsure |= {name for name in required if not parsed.get(name)}
    for problem in (*check_case(case, unsure=unsure), *_overfull_silos(case)):
        row = None if problem.row is None else good[problem.table or ""][problem.row]
        problems.append(Problem(problem.message, problem.table, row, problem.column))
    if problems:
        raise InputError(sorted(problems, key=lambda problem: (problem.table or "", problem.row or 0)))
    return case


def filled(cells: Cells) -> dict[str, Any]:
    """The cells that are not empty."""
    return {column: cell for column, cell in cells.items() if cell is not None and cell != ""}


def parse_row(kind: type[Input], cells: Cells, number: int, problems: list[Problem]) -> Input | None:
    """One row; or None, with what is wrong with it added to `problems`."""
    try:
        return kind.model_validate(filled(cells))
    except ValidationError as error:
        problems += [Problem(p.message, kind.table, number, p.column) for p in explain(error, kind)]
        return None


def check_case(
    case: Case, changed: Collection[str] | None = None, *, unsure: Collection[str] = ()
) -> Iterator[Problem]:
    """What is wrong across rows and tables. With `changed`, only what changing those tables can break."""
    for name in case.tables:
        kind = Input.kinds[name]
        if changed is None or name in changed:
            yield from _repeated_keys(case, kind)
            if issubclass(kind, Dated) and name not in unsure:
                yield from _constant_columns(case, kind)
        for column, table in kind.refers.items():
            if table not in unsure and (changed is None or name in changed or table in changed):
                yield from _unknown_names(case, kind, column, table)
    for block in BLOCKS:
        tables = {kind.table for kind in block.checks}
        if tables.isdisjoint(unsure) and (changed is None or not tables.isdisjoint(changed)):
            yield from block.check(case)
    yield from check_size(case)


def names(case: Case, table: str) -> set[str]:
    """The names in a table's first key column. A crew is a resource even with no row as one."""
    kinds: list[type[Input]] = [Input.kinds[table], *([Crew] if table == "resources" else [])]
    return {getattr(row, kind.key[0]) for kind in kinds for row in case.rows(kind)}


def _unknown_names(case: Case, kind: type[Input], column: str, table: str) -> Iterator[Problem]:
    if table == Carrier.table and not case.rows(Carrier):
        return  # With no fleets to limit, a carrier is only a label.
    known, messages = names(case, table), dict[str, str]()
    for number, row in enumerate(case.rows(kind)):
        if (name := getattr(row, column)) is not None and name not in known:
            if name not in messages:
                messages[name] = unknown(name, table, known)
            yield Problem(messages[name], kind.table, number, column)


def slotted(case: Case, kind: type[Input]) -> list[tuple[Key, Input]]:
    """Each row of a table with its `case.slot`. Every event needs them all, so each date is placed once."""
    rows = case.rows(kind)
    days = [vars(row).get("period") for row in rows]
    numbers = {day: case.calendar.number(day) for day in set(days) if day}
    return [((*row.identity(), numbers.get(day)), row) for row, day in zip(rows, days, strict=True)]


def _repeated_keys(case: Case, kind: type[Input]) -> Iterator[Problem]:
    seen: set[Key] = set()
    for number, (slot, row) in enumerate(() if kind.additive else slotted(case, kind)):
        if slot in seen:
            key = ", ".join(str(cell) for cell in row.identity() if cell != "") or "all"
            when = "" if slot[-1] is None else f" in the period of {case.calendar.first_day(slot[-1])}"
            yield Problem(
                f"a second row for {key}{when}", kind.table, number, kind.key[0] if kind.key else None
            )
        seen.add(slot)


def _constant_columns(case: Case, kind: type[Dated]) -> Iterator[Problem]:
    for column in kind.constant:
        standing = {row.identity(): getattr(row, column) for row in case.rows(kind) if not row.period}
        first: dict[Key, Any] = {}
        for number, row in enumerate(case.rows(kind)):
            value = getattr(row, column) or standing.get(row.identity())
            if value is None:
                known = (key[0] for key in standing if key != row.identity())
                message = f'"{row.identity()[0]}" needs a {column}{suggestion(row.identity()[0], known)}'
                yield Problem(message, kind.table, number, column)
            elif first.setdefault(row.identity(), value) != value:
                message = f"{column} cannot change over time; another row has {first[row.identity()]}"
                yield Problem(message, kind.table, number, column)


def _overfull_silos(case: Case) -> Iterator[Problem]:
    """A slip in a case's files. Later, when an event cuts a silo's capacity below its stock, it is news."""
    capacity = {row.silo: row.capacity for row in case.rows(Silo) if not row.period}
    for number, row in enumerate(case.rows(OpeningStock)):
        if (limit := capacity.get(row.silo or "")) and row.quantity > limit:
            message = f"{figure(row.quantity)} is more than the capacity of {row.silo}, {figure(limit)}"
            yield Problem(message, row.table, number, "quantity")
