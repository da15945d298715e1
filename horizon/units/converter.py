"""Converting the figures of a row to its item's own unit."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from horizon.errors import suggestion
from horizon.rows import LARGEST, Input, Measured, Name, Positive
from horizon.units.cells import OWN, split, units_of
from horizon.units.messages import Text
from horizon.units.usual import folded, has_several_sizes, is_unit, ratio


class UnitFactor(Input):
    """A unit in which an item is bought, sold or counted, such as a box. Usual units need no row."""

    table = "units"
    key = ("item", "unit")
    refers = {"item": "items"}
    spanish = {
        "units": "unidades, unidades de medida, conversiones, units of measure, conversions",
        "factor": "factor, factor de conversión, equivalencia, conversion factor",
    }

    item: Name
    unit: Name
    """Its name, as other tables give it. Capitals, accents and a plural do not matter."""
    factor: Positive
    """How many of the item's own unit one of this unit is."""


class NotConvertible(ValueError):
    """A row's unit cannot be converted. Its one argument is the message."""


@dataclass(frozen=True)
class Converted:
    """A table as it was written, and with its figures in their items' own units."""

    written: Sequence[Input]
    rows: tuple[Input, ...]
    refusals: Mapping[int, str] = field(default_factory=dict)
    """Why some rows, by their number, could not be converted. They are in `rows` as written."""


class Converter:
    """Converts with one state of the tables that say what units mean: `items`, `units` and `routes`."""

    def __init__(self, items: Iterable[Any], factors: Iterable[UnitFactor], routes: Iterable[Any]) -> None:
        self.own: dict[str, str | None] = {row.item: row.unit for row in items}
        self._makes = {row.route: row.item for row in routes if row.item}
        self._given: defaultdict[str, dict[str, float]] = defaultdict(dict)
        for row in factors:
            self._given[row.item][row.unit] = row.factor
        self._factors: dict[tuple[str | None, str, bool], float] = {}
        self._steps: dict[tuple[Measured, str | None, str, str], tuple[float, float]] = {}

    def agrees_with(self, other: "Converter") -> bool:
        """Whether two converters give the same figures, so that no table needs converting again."""
        return (self.own, self._makes, self._given) == (other.own, other._makes, other._given)

    def table(self, written: Sequence[Input], last: Converted | None) -> Converted:
        """Convert a table. Rows that were in it when this converter `last` did so are not converted again."""
        pairs = zip(last.written, last.rows, strict=True) if last and last.rows is not last.written else ()
        known = {id(old): new for old, new in pairs if new is not old}
        rows, refusals = [], {}
        for number, row in enumerate(written):
            try:
                rows.append(known.get(id(row)) or self.row(row))
            except NotConvertible as error:
                rows.append(row)
                refusals[number] = error.args[0]
        return Converted(written, tuple(rows), refusals)

    def row(self, row: Input) -> Input:
        """A row in its item's own unit, with no `unit`. Raises `NotConvertible`."""
        cells = vars(row)
        if row.measured is None or cells["unit"] is None:
            return row
        return row.with_cells(cells | self._figures(row.measured, cells) | {"unit": None})

    def cells(self, kind: type[Input], cells: Mapping[str, Any]) -> dict[str, Any]:
        """Some cells of a row in its item's own unit, with no `unit`. Raises `NotConvertible`."""
        if kind.measured is None or not cells.get("unit"):
            return dict(cells)
        return {column: cell for column, cell in cells.items() if column != "unit"} | self._figures(
            kind.measured, cells
        )

    def _figures(self, measured: Measured, cells: Mapping[str, Any]) -> dict[str, float]:
        """The figures of a row that has a `unit`, in its item's own. Raises `NotConvertible`."""
        item, unit, figures = self.item_of(measured, cells), cells["unit"], {}
        for column in measured.columns:
            if (figure := cells.get(column)) is not None:
                if (key := (measured, item, unit, column)) not in self._steps:
                    factor = self._factor_of_column(*key)
                    self._steps[key] = (1, factor) if column in measured.prices else (factor, 1)
                times, over = self._steps[key]
                if times != over:
                    figures[column] = figure = float(f"{figure * times / over:.14g}")
                    if abs(figure) > LARGEST:
                        raise NotConvertible(Text.too_large(column=column, unit=unit))
        return figures

    def item_of(self, measured: Measured, cells: Mapping[str, Any]) -> str | None:
        """The item that a row's figures measure: the one that it names, or its route's. None for all."""
        item: str | None = cells.get(measured.item) or self._makes.get(cells.get("route"))
        return item

    def known_factor(self, item: str, unit: str) -> float | None:
        """How many of an item's own unit one of another is: by `units`, or because both are usual."""
        own, given = self.own.get(item), self._given.get(item, {})
        for name, factor in given.items():
            if folded(name) == folded(unit):
                return factor
        for name, factor in (({own: 1.0} if own else {}) | given).items():
            if (times := ratio(unit, name)) is not None:
                return times * factor
        return 1.0 if unit == OWN or (own is None and ratio(unit, "each")) else None

    def unclear(
        self, kind: type[Input], under: Mapping[str, Any], over: Mapping[str, Any]
    ) -> Iterator[tuple[str, str]]:
        """The figures with no unit in a row that is laid over one in another unit, each with that unit."""
        if (measured := kind.measured) and "unit" in under:
            item, stated = self.item_of(measured, under), units_of(measured, over)
            for column, unit in units_of(measured, {**under, **over, "unit": under["unit"]}).items():
                if over.get(column) and column not in stated and self._factor(item, unit, headed=True) != 1:
                    yield column, unit

    def _factor_of_column(self, measured: Measured, item: str | None, cell: str, column: str) -> float:
        unit, by_column = split(cell)
        for stranger in by_column.keys() - measured.columns:
            raise NotConvertible(Text.not_measured(column=stranger, columns=measured.columns))
        if not (headed := by_column.get(column)):
            return self._factor(item, unit, headed=False) if unit else 1
        factor = self._factor(item, headed, headed=True)
        if unit and column in measured.quantities and self._factor(item, unit, headed=False) != factor:
            raise NotConvertible(Text.clash(unit=unit, column=column, other=headed))
        return factor

    def _factor(self, item: str | None, unit: str, *, headed: bool) -> float:
        """A header speaks of a whole column, so its unit is taken as the own unit of an item with none."""
        if (key := (item, unit, headed)) not in self._factors:
            self._factors[key] = self._of_item(item, unit, headed) if item else self._of_all(unit, headed)
        return self._factors[key]

    def _of_item(self, item: str, unit: str, headed: bool) -> float:
        if (factor := self.known_factor(item, unit)) is not None:
            return factor
        if (own := self.own.get(item)) is None:
            if headed or item not in self.own:  # An unknown item is refused as such.
                return 1
            raise NotConvertible(Text.no_own(unit=unit, item=item))
        if is_unit(unit) and is_unit(own) and (word := next(filter(has_several_sizes, (unit, own)), None)):
            raise NotConvertible(Text.ambiguous(word=word, unit=unit, own=own, item=item))
        hint = suggestion(unit, self._given.get(item, ()))
        raise NotConvertible(Text.unknown(unit=unit, own=own, item=item, hint=hint))

    def _of_all(self, unit: str, headed: bool) -> float:
        factors = {self.known_factor(item, unit) for item, own in self.own.items() if own or not headed}
        if len(factors) > 1 or None in factors:
            raise NotConvertible(Text.no_item(unit=unit))
        return next(iter(factors), None) or 1
