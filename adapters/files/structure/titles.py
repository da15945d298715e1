"""Detecting the titles and repeated headers that divide a sheet into blocks, and what a title says."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from adapters.files.cells.header_units import has_scale
from adapters.files.cells.numbers import looks_like_number
from adapters.files.formats.sheets import is_empty
from adapters.files.formats.text import tidy
from adapters.files.structure.headers import WIDE, Header
from adapters.files.structure.totals import Known
from adapters.files.vocabulary import exports
from adapters.files.vocabulary.lookup import fields, is_among
from horizon.units import is_unit

_UNIT_IN_TITLE = re.compile(r"(?:\b(?:in|en) |[(\[]|: ?)([^\W\d_]\w*)", re.IGNORECASE)

Grid = Sequence[Sequence[Any]]
"""A table's body, column by column."""


def repeated_headers(grid: Grid, header: Sequence[Any], columns: Mapping[str, int]) -> Iterator[int]:
    """The indices of the rows that repeat the header's named columns."""
    if len(places := list(columns.values())) > 1 and header[places[0]] in grid[places[0]]:
        for row in range(len(grid[places[0]])):
            if all(grid[n][row] == header[n] for n in places):
                yield row


def title_rows(
    grid: Grid, header: Header, repeats: Collection[int], table: str, known: Known
) -> dict[int, tuple[int, str]]:
    """The rows within a table that hold only a title, each with the title's position and its words.

    Such a row has no figures and cannot be a row of the table. It stands over a repeated header, or anywhere
    in a wide layout.
    """
    required = [
        n
        for column, n in header.columns.items()
        if column in fields(table) and fields(table)[column].required
    ]
    named = {n: column for column, n in header.columns.items() if column not in WIDE}

    def title_in(row: int) -> tuple[int, str] | None:
        if any(not is_empty(grid[n][row]) for n in header.periods):
            return None
        filled = {n: cells[row] for n, cells in enumerate(grid) if not is_empty(cells[row])}
        if not all(isinstance(cell, str) and not looks_like_number(cell) for cell in filled.values()):
            return None
        if any(n in named and known(named[n], cell) for n, cell in filled.items()):
            return None
        return None if filled.keys() >= set(required) else (min(filled), tidy(" ".join(filled.values())))

    if header.periods:
        return {row: title for row in range(len(grid[0])) if (title := title_in(row))}
    titles = {}
    for row in repeats:
        while (row := row - 1) >= 0 and (title := title_in(row)):
            titles[row] = title
    return titles


def is_page_number(text: str) -> bool:
    """Whether a title only marks a printed page."""
    return re.search(r"\b(page|p[aá]g(ina)?|hoja)\b\W*\d", text, re.IGNORECASE) is not None


def names_a_scenario(text: str) -> bool:
    """Whether a title or a label has a word such as `budget`."""
    return any(is_among(word, exports.SCENARIOS) for word in re.findall(r"[^\W\d_]+", text))


def names_a_unit(cell: object) -> bool:
    """Whether a title says what its figures are counted in, as `Forecast in kg` does."""
    return isinstance(cell, str) and (has_scale(cell) or any(map(is_unit, _UNIT_IN_TITLE.findall(cell))))
