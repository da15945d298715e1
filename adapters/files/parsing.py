"""Parsing a sheet as a table, column by column."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import compress
from typing import Any

from adapters.files.cells.columns import Column
from adapters.files.cells.conventions import Conventions
from adapters.files.cells.dates import Span
from adapters.files.cells.header_units import Scale, scale_of
from adapters.files.cells.names import Spellings
from adapters.files.formats.sheets import Percentage, Sheet, Unreadable
from adapters.files.messages import reason_of
from adapters.files.structure.headers import HeaderMatcher
from adapters.files.structure.layout import Places, SheetLayout
from adapters.files.structure.lines import (
    Values,
    add_up_lots,
    check_currencies,
    close_short_orders,
    name_order_lines,
)
from adapters.files.structure.sums import Sums
from adapters.files.vocabulary.lookup import ColumnType, fields
from horizon import Problem
from horizon.inputs.columns import Columns
from horizon.rows import Input
from horizon.units import unit_cell

QUALITY_FIGURES = {"qualities": ("value",), "assays": ("value",), "specs": ("min", "max")}
"""The columns whose figures, for one quality, must all be on one scale."""


@dataclass(frozen=True)
class ParsedSheet:
    """A table's plain values, with ISO dates. A bad cell stays in its row as `Unreadable`."""

    name: str
    rows: Columns
    notes: list[str]
    problems: list[Problem]
    places: Places
    percentages: frozenset[tuple[str, int]] = frozenset()
    """The figures of qualities that are written with %, by column and row of the file."""


def parse_sheet(
    sheet: Sheet,
    matcher: HeaderMatcher,
    conventions: Conventions,
    spellings: Spellings,
    *,
    titled: bool = True,
    blanks: bool = False,
) -> ParsedSheet:
    """Parse a sheet as a table, collecting its problems. `titled` is as for `SheetLayout`.

    With `blanks`, an empty cell or a dash in a wide layout gives a row of quantity 0.
    """
    table, layout = matcher.table, SheetLayout(sheet, matcher, spellings, titled=titled, blanks=blanks)
    values = _values(layout, table, conventions)
    percentages = _percentages(layout, table)
    _respell(table, values, spellings)
    counted = Sums(layout, table, values, conventions).subtotals
    if table in ("stock", "on_hand"):
        counted |= add_up_lots(layout, values)
    elif table == "arrivals":
        name_order_lines(layout, values)
        close_short_orders(layout, values)
    elif "quantity" not in fields(table) and not matcher.ignore_others:
        check_currencies(layout, conventions.currency)
    _split_spans(values)
    if blanks and layout.header.periods:
        values["quantity"] = [0.0 if cell is None else cell for cell in values["quantity"]]
    kept = _kept(values, counted)
    _apply_units(layout, table, values, conventions)
    if kept is not None:
        values = {name: list(compress(cells, kept)) for name, cells in values.items()}
        layout.places.keep(kept)
    notes = [note.text for note in layout.notes]
    return ParsedSheet(table, Columns(values), notes, layout.problems, layout.places, percentages)


def _values(layout: SheetLayout, table: str, conventions: Conventions) -> Values:
    columns = {
        name: Column(cells, fields(table).get(name, ColumnType()), layout.sheet, conventions)
        for name, cells in layout.cells.items()
    }
    values = {name: column.values(columns.values()) for name, column in columns.items()}
    for name, column in columns.items():
        problems = list(column.problems)
        if Unreadable in set(map(type, values[name])):
            problems += [(row, cell.why) for row, cell in enumerate(values[name]) if type(cell) is Unreadable]
        layout.problems += [layout.places.at(message, row, name) for row, message in problems]
        layout.notes += [layout.places.at(message, row, name) for row, message in column.notes]
    return values


def _percentages(layout: SheetLayout, table: str) -> frozenset[tuple[str, int]]:
    return frozenset(
        (column, row)
        for column in QUALITY_FIGURES.get(table, ())
        for row, cell in zip(layout.places.rows, layout.cells.get(column, ()), strict=False)
        if isinstance(cell, Percentage) or "%" in str(cell)
    )


def _kept(values: Values, counted: set[int]) -> list[bool] | None:
    """Whether each row stays, or None if all do. One may be `counted` in others, or hold only a remark."""
    if values and not counted and any(None not in cells for cells in values.values()):
        return None
    rows = enumerate(zip(*values.values(), strict=True))
    return [n not in counted and row.count(None) < len(row) for n, row in rows] if values else None


def _split_spans(values: Values) -> None:
    """Turn each month or quarter that spans several periods into its first day, and an `until`."""
    periods = values.get("period", [])
    if Span in set(map(type, periods)):
        ends, written = values.setdefault("until", [None] * len(periods)), cache(str)
        for row, cell in enumerate(periods):
            if type(cell) is Span:
                periods[row], ends[row] = written(cell.first), ends[row] or written(cell.last)


def _respell(table: str, values: Values, spellings: Spellings) -> None:
    kind = Input.kinds[table]
    if len(kind.key) == 1 and (key := kind.key[0]) in values and key not in kind.refers and spellings.is_open:
        periods = values.get("period") or [None] * len(values[key])
        spellings.define(
            table, key, (name for name, day in zip(values[key], periods, strict=True) if not day)
        )
    for name in values:
        if fields(table).get(name, ColumnType("flag")).kind == "text":
            values[name] = spellings.respell(table, name, values[name])


def _apply_units(layout: SheetLayout, table: str, values: Values, conventions: Conventions) -> None:
    """Convert the units of time in the header, and put those of goods in each row's `unit` cell."""
    goods, by_period = {}, {}
    for column, n, scale in _scales(layout, table, conventions):
        if scale.factor != 1:
            values[column] = list(map(partial(_times, scale.factor), values[column]))
        if scale.unit and n in layout.header.periods:
            by_period[n] = scale.unit
        elif scale.unit:
            goods[column] = scale.unit
    if "quantity" in goods and "unit" not in values:  # What is done of a quantity is in the same unit.
        goods = dict.fromkeys(values.keys() & {"delivered", "received"}, goods["quantity"]) | goods
    if goods or by_period:

        @cache
        def cell(own: Any, headed: str | None) -> Any:
            if isinstance(own, Unreadable):
                return own
            return unit_cell(own, goods | ({"quantity": headed} if headed else {})) or None

        empty: Sequence[Any] = [None] * len(layout.places.rows)
        headed = map(by_period.get, layout.positions) if by_period else empty
        values["unit"] = list(map(cell, values.get("unit", empty), headed))
        layout.places.labels.setdefault(
            "unit", layout.header.label(min(by_period or map(layout.header.columns.__getitem__, goods)))
        )


def _scales(layout: SheetLayout, table: str, conventions: Conventions) -> Iterator[tuple[str, int, Scale]]:
    """The meaning of each unit over a column of numbers, with that column and its position."""
    header = layout.header
    for column, n in (*header.columns.items(), *(("quantity", n) for n in header.periods)):
        if (unit := header.units.get(n)) and fields(table).get(column, ColumnType()).kind == "number":
            try:
                scale = scale_of(table, column, unit, conventions)
            except ValueError as error:
                layout.problems.append(layout.at(reason_of(error), layout.places.header_row, n))
            else:
                layout.notes += [layout.at(scale.note, None, n)] if scale.note else []
                yield column, n, scale


def _times(factor: float, cell: Any) -> Any:
    if not isinstance(cell, int | float):
        return cell
    product = float(f"{cell * factor:.14g}")
    return int(product) if product.is_integer() else product
