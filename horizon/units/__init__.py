"""Units of measure: the usual ones, the `unit` cell of a row, and conversion to an item's own unit."""

from horizon.units.cells import unit_cell
from horizon.units.usual import is_unit

__all__ = ["is_unit", "unit_cell"]
