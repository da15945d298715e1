"""Detecting rows that are not data: totals, and a row of units."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from adapters.files.cells.header_units import has_scale, is_known_unit, split_unit
from adapters.files.cells.numbers import looks_like_number
from adapters.files.formats.sheets import is_empty
from adapters.files.formats.text import caseless
from adapters.files.vocabulary.lookup import ColumnType, fields
from horizon.rows import Input

_WORD = r"(?:(?:grand|gran|sub)[ -]?)?total(?:s|es)?(?: general)?|sum|suma"
_TOTAL = re.compile(rf"(?:{_WORD}) ?[:.]?")
_PART_TOTAL = re.compile(rf"(?:{_WORD})\b.*|.*\b(?:{_WORD}):?")
_HINT = re.compile("total|sum", re.IGNORECASE)
_UNIT = re.compile(r"\(\D*\)|\[\D*\]|[-$€]|ton\w*|[a-z]{3}/\w+|cop|usd")

Known = Callable[[str, str], bool]
"""Whether the name in a column is one that the case defines."""


def is_total(text: str) -> bool:
    """Whether a label opens or ends with a word for a total."""
    return _PART_TOTAL.fullmatch(caseless(text)) is not None


def totals_rows(
    grid: Sequence[Sequence[Any]], columns: Mapping[str, int], table: str, known: Known
) -> set[int]:
    """The indices of the totals rows. `grid` holds the table's body, column by column."""
    named = {n: column for column, n in columns.items()}
    found = set()
    for n, cells in enumerate(grid):
        if not _may_have_total(cells):
            continue
        labels = {
            cell for cell in set(cells) if isinstance(cell, str) and _HINT.search(cell) and is_total(cell)
        }
        if column := named.get(n):
            labels = {label for label in labels if not known(column, label)}
        for row in (row for row, cell in enumerate(cells) if cell in labels) if labels else ():
            if _is_totals_row(grid, row, n, named, table):
                found.add(row)
    return found


def _may_have_total(cells: Sequence[Any]) -> bool:
    """A quick test of a whole column."""
    try:
        text = "\n".join(cells).lower()
    except TypeError:
        text = "\n".join([cell for cell in cells if isinstance(cell, str)]).lower()
    return "total" in text or "sum" in text


def _is_totals_row(
    grid: Sequence[Sequence[Any]], row: int, label: int, named: Mapping[int, str], table: str
) -> bool:
    """Whether a row with a label such as Total really is one. A supplier or a product may have that name."""
    held = {n: fields(table).get(column, ColumnType()) for n, column in named.items()}
    others = {n: field for n, field in held.items() if n != label and field.kind != "number"}
    if any(field.required and is_empty(grid[n][row]) for n, field in others.items()):
        return True
    alone = all(is_empty(grid[n][row]) for n in others)
    if not _TOTAL.fullmatch(caseless(grid[label][row])):
        return False
    if label not in held:
        return alone
    if held[label].kind != "text" or Input.kinds[table].refers.get(named[label]) in ("items", "sites"):
        return True
    return alone and row == len(grid[label]) - 1 and any(looks_like_number(cells[row]) for cells in grid)


def row_of_units(
    grid: Sequence[Sequence[Any]], columns: Mapping[str, int], table: str
) -> dict[int, str] | None:
    """The units in the first row, by position, if it holds only units and some of them stand over numbers."""
    first = {n: cells[0] for n, cells in enumerate(grid) if cells and not is_empty(cells[0])}
    texts = {n for column, n in columns.items() if fields(table).get(column, ColumnType()).kind != "number"}
    if first.keys() - texts and all(map(_is_unit, first.values())):
        return {n: split_unit(cell)[1] or cell.strip() for n, cell in first.items() if n not in texts}
    return None


def _is_unit(cell: object) -> bool:
    if not isinstance(cell, str) or "%" in cell or has_scale(cell) or "mil" in cell:
        return False
    return bool(_UNIT.fullmatch(caseless(cell))) or is_known_unit(cell.rpartition("/")[2])
