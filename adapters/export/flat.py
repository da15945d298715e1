"""Plans and diffs as plain rows under a header, and those rows as CSV."""

import csv
import io
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import cache
from typing import Any

from horizon import Diff, Plan
from horizon.plan import STANDARD_TABLES
from horizon.rows import Line

Rows = list[Sequence[Any]]
"""Rows of cells, of which the first is the header."""

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@cache
def measures(table: str) -> tuple[str, ...]:
    """The columns of a plan's table that hold figures."""
    kind = Line.kinds[table]
    figures = (float, int, bool, float | None, int | None)
    return tuple(
        n for n, field in kind.model_fields.items() if field.annotation in figures and n not in kind.key
    )


@cache
def labels(table: str) -> tuple[str, ...]:
    """The columns that say what a row is about, the period first."""
    kind = Line.kinds[table]
    return tuple(
        n for n in dict.fromkeys(("period", *kind.key, *kind.model_fields)) if n not in measures(table)
    )


def in_reading_order(tables: Iterable[str]) -> list[str]:
    """Sort tables' names: the standard tables first, and then the others alphabetically."""
    given = set(tables)
    return [table for table in STANDARD_TABLES if table in given] + sorted(given - set(STANDARD_TABLES))


def table_rows(plan: Plan, table: str) -> Rows:
    """One table of a plan."""
    header = (*labels(table), *measures(table))
    return [header, *([getattr(row, column) for column in header] for row in plan.tables.get(table, ()))]


def plan_rows(plan: Plan) -> Rows:
    """Every table of a plan, one under another."""
    tables = in_reading_order(plan.tables)
    header = list(dict.fromkeys(c for part in (labels, measures) for table in tables for c in part(table)))
    body = ([t, *(vars(row).get(c) for c in header)] for t in tables for row in plan.tables[t])
    return [["table", *header], *body]


def diff_rows(diff: Diff) -> Rows:
    """A row for each cell that changed. A line that appears or goes has nothing on one side."""
    changes = sorted(diff.changes, key=lambda change: change.table not in STANDARD_TABLES)
    keys = list(dict.fromkeys(["period", *(column for change in changes for column in change.key)]))
    rows: Rows = [["table", *keys, "column", "before", "after", "change"]]
    for change in changes:
        for column in (c for c in change.after or change.before or {} if c not in change.key):
            was, now = ((side or {}).get(column) for side in (change.before, change.after))
            if (was or 0) != (now or 0):
                by = round((now or 0) - (was or 0), 6) if column in measures(change.table) else None
                rows.append([change.table, *map(change.key.get, keys), column, was, now, by])
    return rows


def to_csv(rows: Rows) -> bytes:
    """Rows as a UTF-8 CSV file. It has a byte-order mark, for Excel, only if some text is not ASCII."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return (text := out.getvalue()).encode("utf-8" if text.isascii() else "utf-8-sig")


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return format(Decimal(repr(value)), "f").removesuffix(".0")
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"  # Or a spreadsheet would run it.
    return value
