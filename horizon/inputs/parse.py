"""From plain data to a checked case, with every problem reported at once."""

import datetime as dt
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from operator import attrgetter
from typing import Any, cast

from pydantic import ValidationError

from horizon.block import BLOCKS
from horizon.case import Case, Item, Settings, Site
from horizon.errors import InputError, Problem, suggestion, unknown, unknown_table
from horizon.inputs.columns import Columns
from horizon.inputs.messages import Text
from horizon.inputs.size import check_size
from horizon.inputs.validation import explain, validated
from horizon.rows import Dated, Input, Key
from horizon.units.converter import UnitFactor

Cells = Mapping[str, Any]


def parse_case(settings: Mapping[str, Any], tables: Mapping[str, Iterable[Cells]]) -> Case:
    """Check settings and tables, and make a case of them.

    Args:
        settings: The settings, as `case.toml` holds them.
        tables: The rows of each table, by the table's name. A row maps columns to cells. A cell is a value or
            its plain text (`12.5`, `2027-03-01`, `true`); None and "" are empty.

    Raises:
        InputError: With every problem found, each with its table, row and column.
    """
    problems: list[Problem] = []
    parsed: dict[str, Sequence[Input | None]] = {}
    for name, rows in tables.items():
        if kind := Input.kinds.get(name):
            parsed[name] = _parse_table(kind, _with_days(kind, rows, settings), problems)
        else:
            problems.append(Problem(unknown_table(name, Input.kinds), name))
    about_goods = all(Input.kinds[name].needs_goods for name, rows in parsed.items() if rows)
    required = (Item.table, Site.table) if about_goods else ()
    problems += [Problem(Text.required_table(), n) for n in required if not parsed.get(n)]
    try:
        head = validated(Settings, settings)
    except ValidationError as error:
        raise InputError([*explain(error, Settings), *problems]) from None
    case = Case(**vars(head)).replacing({name: filter(None, rows) for name, rows in sorted(parsed.items())})
    # A table with unreadable rows may seem to lack names, which would only add false problems.
    unsure = {name for name, rows in parsed.items() if len(case.tables[name]) < len(rows)}
    good = {name: [n for n, row in enumerate(parsed[name]) if row] for name in unsure}
    unsure |= {name for name in required if not parsed.get(name)}
    only_when_new = (problem for block in BLOCKS for problem in block.check_new(case))
    for problem in (*check_case(case, unsure=unsure), *only_when_new):
        row = (
            good[problem.table][problem.row]
            if problem.table in good and problem.row is not None
            else problem.row
        )
        problems.append(Problem(problem.message, problem.table, row, problem.column))
    if problems:
        raise InputError(sorted(problems, key=lambda problem: (problem.table or "", problem.row or 0)))
    return case


def _with_days(kind: type[Input], rows: Iterable[Cells], settings: Mapping[str, Any]) -> Iterable[Cells]:
    """A new case's rows, in which a day of the news that is left empty is the eve of the start."""
    if not kind.day_of_news:
        return rows
    try:
        eve = validated(Settings, settings).calendar.start - dt.timedelta(days=1)
    except ValidationError:
        eve = dt.date(2000, 1, 1)  # Any day will do, as the settings are refused.
    return ({kind.day_of_news: eve} | filled(cells) for cells in rows)


def _parse_table(kind: type[Input], rows: Iterable[Cells], problems: list[Problem]) -> Sequence[Input | None]:
    whole = rows.validated(kind) if isinstance(rows, Columns) else None
    return whole or [parse_row(kind, row, number, problems) for number, row in enumerate(rows)]


def filled(cells: Cells) -> dict[str, Any]:
    """The cells that are not empty."""
    return {column: cell for column, cell in cells.items() if cell is not None and cell != ""}


def parse_row(kind: type[Input], cells: Cells, number: int, problems: list[Problem]) -> Input | None:
    """Validate one row. If it is wrong, add its problems to `problems` and give None."""
    try:
        return validated(kind, filled(cells))
    except ValidationError as error:
        problems += [Problem(p.message, kind.table, number, p.column) for p in explain(error, kind)]
        return None


def check_case(
    case: Case,
    changed: Collection[str] | None = None,
    *,
    unsure: Collection[str] = (),
    since: tuple[Case, dt.date] | None = None,
) -> Iterator[Problem]:
    """Find what is wrong across rows and tables.

    With `changed`, only what a change to those tables can break is checked. Checks that rely on the `unsure`
    tables, which had unreadable rows, are skipped. `since` has the case before the change, and the first open
    period: a record of a closed period may go on naming what the case no longer has.
    """
    for name in case.tables:
        kind = Input.kinds[name]
        if changed is None or name in changed:
            yield from _repeated_keys(case, kind)
            if issubclass(kind, Dated) and name not in unsure:
                yield from _constant_columns(case, kind)
        for column, table in kind.refers.items():
            if table not in unsure and (changed is None or name in changed or table in changed):
                yield from _beyond_the_past(
                    case, kind, list(_unknown_names(case, kind, column, table)), since
                )
        if kind.alternatives and (changed is None or name in changed):
            yield from _said_twice(case, kind)
        if kind.measured and {Item.table, UnitFactor.table}.isdisjoint(unsure):
            yield from (Problem(why, name, n, "unit") for n, why in case.conversion(kind).refusals.items())
    for block in BLOCKS:
        tables = {kind.table for kind in block.checks}
        if tables.isdisjoint(unsure) and (changed is None or not tables.isdisjoint(changed)):
            yield from block.check(case)
    yield from check_size(case)


def names(case: Case, table: str) -> set[str]:
    """The names that other tables may use for the rows of a table: the values of its first key column."""
    kinds = [kind for kind in Input.kinds.values() if table in (kind.table, kind.also_names)]
    return {getattr(row, kind.key[0]) for kind in kinds for row in case.rows(kind)}


def with_past_converted(old: Case, new: Case, first_open: dt.date) -> Case:
    """A changed case in which the past's records that it can no longer convert are in their items' units.

    They may name a route or a unit that has since been removed.
    """
    for kind in (Input.kinds[name] for name in new.tables):
        if kind.records and kind.measured and (refused := new.conversion(kind).refusals):
            known, rows = set(old.tables.get(kind.table, ())), list(new.conversion(kind).written)
            for n in (n for n in refused if rows[n] in known and rows[n].recorded_on() < first_open):
                rows[n] = old.converted(rows[n])
            new = new.replacing({kind.table: rows})
    return new


def without_removed_names(case: Case) -> Case:
    """A running case as a new one may be: its records no longer name anything that it has removed.

    Such a record is left out, unless the name is in a column that it can do without.
    """
    for kind in (Input.kinds[name] for name in case.tables):
        for column, table in kind.refers.items() if kind.records else ():
            if gone := {problem.row for problem in _unknown_names(case, kind, column, table)}:
                optional = column not in kind.key and not kind.model_fields[column].is_required()
                rows = (
                    pair for pair in enumerate(case.tables[kind.table]) if optional or pair[0] not in gone
                )
                kept = (row.but(**{column: None}) if n in gone else row for n, row in rows)
                case = case.replacing({kind.table: kept})
    return case


def revised(old: Case, new: Case, first_open: dt.date, day: dt.date | None = None) -> Case:
    """A changed case with what the blocks say follows from the change. Raises `InputError`."""
    for block in BLOCKS:
        new = block.revise_on(old, block.revise(old, new, first_open), first_open, day)
    return new


def _said_twice(case: Case, kind: type[Input]) -> Iterator[Problem]:
    for number, cells in enumerate(map(vars, case.rows(kind))):
        if len(given := [column for column in kind.alternatives if cells[column] is not None]) > 1:
            yield Problem(Text.said_twice(columns=given), kind.table, number, given[-1])


def _unknown_names(case: Case, kind: type[Input], column: str, table: str) -> Iterator[Problem]:
    if Input.kinds[table].optional_names and not case.tables.get(table):
        return
    known, messages = names(case, table), dict[str, str]()
    if set(map(attrgetter(column), case.rows(kind))) - {None} <= known:
        return
    for number, row in enumerate(case.rows(kind)):
        if (name := getattr(row, column)) is not None and name not in known:
            if name not in messages:
                messages[name] = unknown(name, table, known)
            yield Problem(messages[name], kind.table, number, column)


def _beyond_the_past(
    case: Case, kind: type[Input], problems: list[Problem], since: tuple[Case, dt.date] | None
) -> list[Problem]:
    """Those of one column's problems that are not about a name which a closed period's record had already."""
    if not (problems and since and kind.records):
        return problems
    old, first_open = since
    column, rows = problems[0].column or "", case.rows(kind)
    if column in kind.outlasting:
        return problems
    past = {(slot, vars(row)[column]) for slot, row in slotted(old, kind) if row.recorded_on() < first_open}
    return [p for p in problems if (case.slot(row := rows[p.row or 0]), vars(row)[column]) not in past]


def slotted(case: Case, kind: type[Input]) -> list[tuple[Key, Input]]:
    """Each row of a table, as it was written, with its `case.slot`. It is faster than row by row."""
    rows = cast(tuple[Input, ...], case.tables.get(kind.table, ()))
    days = [vars(row).get("period") for row in rows]
    numbers = {day: case.calendar.number(day) for day in set(days) if day}
    return [((*row.identity(), numbers.get(day)), row) for row, day in zip(rows, days, strict=True)]


def _repeated_keys(case: Case, kind: type[Input]) -> Iterator[Problem]:
    seen: set[Key] = set()
    for number, (slot, row) in enumerate(() if kind.additive else slotted(case, kind)):
        if slot in seen:
            key = [cell for cell in row.identity() if cell != ""] or Text.all()
            if slot[-1] is None:
                message = Text.second_row(key=key)
            else:
                message = Text.second_dated_row(key=key, day=case.calendar.first_day(slot[-1]))
            yield Problem(message, kind.table, number, kind.key[0] if kind.key else None)
        seen.add(slot)


def _constant_columns(case: Case, kind: type[Dated]) -> Iterator[Problem]:
    for column in kind.constant:
        standing = {row.identity(): getattr(row, column) for row in case.rows(kind) if not row.period}
        first: dict[Key, Any] = {}
        for number, row in enumerate(case.rows(kind)):
            value = getattr(row, column) or standing.get(row.identity())
            if value is None:
                known = (key[0] for key in standing if key != row.identity())
                name = row.identity()[0]
                message = Text.needs_column(name=name, column=column, hint=suggestion(name, known))
                yield Problem(message, kind.table, number, column)
            elif first.setdefault(row.identity(), value) != value:
                message = Text.not_constant(column=column, other=first[row.identity()])
                yield Problem(message, kind.table, number, column)
