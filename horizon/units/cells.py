"""The `unit` cell of a row: one unit for all its figures, or units by column, as in `box; price=kg`."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from horizon.rows import Measured

OWN = "own"
"""The word for an item's own unit, whatever that is."""


def unit_cell(unit: str | None, by_column: Mapping[str, str]) -> str:
    """The cell for a row that has its own unit, or none, and some columns whose headers give theirs."""
    return "; ".join([*filter(None, [unit]), *(f"{column}={each}" for column, each in by_column.items())])


@lru_cache(maxsize=4096)
def split(cell: str) -> tuple[str | None, Mapping[str, str]]:
    """The two parts that `unit_cell` joins."""
    parts = [part.partition("=") for part in cell.split(";")]
    by_column = {column.strip(): unit.strip() for column, equals, unit in parts if equals}
    return ";".join(text for text, equals, _ in parts if not equals).strip() or None, by_column


def units_of(measured: Measured, cells: Mapping[str, Any]) -> dict[str, str]:
    """The unit that is stated for each figure that a row has."""
    unit, by_column = split(str(cells.get("unit") or ""))
    stated = ((column, by_column.get(column, unit)) for column in measured.columns)
    return {column: each for column, each in stated if each and cells.get(column) is not None}


def merged_unit(measured: Measured, under: Mapping[str, Any], over: Mapping[str, Any]) -> str | None:
    """The `unit` cell of one row laid over another, in which each figure keeps the unit that it came in.

    A unit that comes with no figure corrects the unit of the old ones.
    """
    if "unit" in over and over.keys().isdisjoint(measured.columns):
        return str(over["unit"])
    kept = {column: unit for column, unit in units_of(measured, under).items() if column not in over}
    units = {column: unit for column, unit in (kept | units_of(measured, over)).items() if unit != OWN}
    shared = {units.get(column) for column in measured.columns if column in under or column in over}
    return shared.pop() if len(shared) == 1 else unit_cell(None, units) or None
