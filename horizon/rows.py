"""Typed rows, and the container that cases, states and plans keep them in."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from operator import itemgetter
from typing import Annotated, Any, ClassVar, NamedTuple, Self, TypeVar, cast

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SerializeAsAny,
    StringConstraints,
    WithJsonSchema,
    field_validator,
)

from horizon.messages import Catalogue, Phrase

LARGEST = 1e12
"""No input may pass this. Beyond it a solver loses the units in the noise."""

DUST = 1e-4
"""A quantity this small is rounding, not goods."""

ROUNDING = 2e-6
"""The most that publishing a quantity changes it."""


NAME_PATTERN = r"^[^\x00-\x1f]*$"
"""A name holds no control characters."""


class _Text(Catalogue, prefix="row"):
    flag = Phrase("expected a number, not true or false", "se esperaba un número, no true ni false")
    not_a_date = Phrase("expected a date such as 2027-03-01", "se esperaba una fecha como 2027-03-01")
    year = Phrase("the year must lie between 1900 and 2200", "el año debe estar entre 1900 y 2200")
    not_tables = Phrase(
        "expected a list of rows for each table", "se esperaba una lista de filas para cada tabla"
    )
    unknown_tables = Phrase("unknown table {names}", "tabla desconocida: {names}")


def _not_a_flag(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(_Text.flag())
    return value


def _not_a_number(value: object) -> object:
    if isinstance(value, int | float) or (isinstance(value, str) and value.lstrip("-").isdigit()):
        raise ValueError(_Text.not_a_date())
    return value


def _plausible(day: dt.date) -> dt.date:
    if not 1900 <= day.year <= 2200:
        raise ValueError(_Text.year())
    return day


Name = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200, pattern=NAME_PATTERN)
]
Unit = Annotated[
    Name | None,
    Field(description="The unit of the row's quantities, which its prices are for. Default: the item's own."),
]
Description = Annotated[
    Annotated[str, StringConstraints(strip_whitespace=True, max_length=2000)] | None,
    Field(description="Words for people, shown beside the name. They never change a plan."),
]
Amount = Annotated[float, Field(ge=0, le=LARGEST), BeforeValidator(_not_a_flag)]
Positive = Annotated[float, Field(ge=1e-6, le=LARGEST), BeforeValidator(_not_a_flag)]
Signed = Annotated[float, Field(ge=-LARGEST, le=LARGEST), BeforeValidator(_not_a_flag)]
Share = Annotated[float, Field(ge=0, le=1), BeforeValidator(_not_a_flag)]
Count = Annotated[int, Field(ge=0, le=10**9), BeforeValidator(_not_a_flag)]
Periods = Annotated[int, Field(ge=0, le=1000), BeforeValidator(_not_a_flag)]
DayCount = Annotated[float, Field(ge=0, le=3660), BeforeValidator(_not_a_flag)]
Day = Annotated[dt.date, BeforeValidator(_not_a_number), AfterValidator(_plausible)]

Key = tuple[Any, ...]
Place = tuple[str, str]
"""An item and a site."""
Address = tuple[str, Key]
"""A line of a plan: its table and its key."""


class Call(NamedTuple):
    """One ship's visit to a site. The calls at a site sort in the order that they berth."""

    site: str
    eta: dt.date
    ship: str


class Measured(NamedTuple):
    """The columns of an input table that measure an item. The table also has a column `unit`."""

    quantities: tuple[str, ...] = ()
    prices: tuple[str, ...] = ()
    """Money, or anything else, for each unit of the item."""
    item: str = "item"
    """The column that names the item. If it is empty, the item is that of the row's `route`, or else all."""

    @property
    def columns(self) -> tuple[str, ...]:
        return self.quantities + self.prices


class Frozen(BaseModel):
    """An immutable model that refuses fields it does not know."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Row(Frozen):
    """One row of a table. A subclass that sets `table` is registered in the `kinds` of its family."""

    kinds: ClassVar[dict[str, Any]]
    table: ClassVar[str]
    key: ClassVar[tuple[str, ...]] = ()
    spanish: ClassVar[Mapping[str, str]] = {}
    """Spanish names for the table, its columns and its keywords, as in `{"fee": "tarifa, comisión"}`.

    The first of each is the preferred one. Files may use them as headers, and workbooks show them. Common
    columns, such as `item`, `site` and `quantity`, already have theirs.
    """
    _key_of: ClassVar[Any]

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        key = cls.key
        getter = itemgetter(*key) if len(key) > 1 else lambda cells: tuple([cells[each] for each in key])
        cls._key_of = staticmethod(getter)
        if key[-1:] == ("expires",):  # As text, the keys of lots sort whether or not they have a date.
            cls._key_of = staticmethod(lambda cells: (*getter(cells)[:-1], str(cells["expires"] or "")))
        if "table" in vars(cls):
            cls.kinds[cls.table] = cls

    def identity(self) -> Key:
        """The values of the key columns, with "" for an empty one so that identities sort."""
        cells: Key = self._key_of(self.__dict__)
        return tuple(["" if cell is None else cell for cell in cells]) if None in cells else cells

    def given(self) -> dict[str, Any]:
        """The cells that are not empty."""
        return {column: cell for column, cell in vars(self).items() if cell is not None}

    def but(self, **cells: Any) -> Self:
        """A copy with some cells replaced."""
        return self.model_copy(update=cells)

    def with_cells(self, cells: dict[str, Any]) -> Self:
        """A row of the same table from all its cells, in order. It is quicker than `but`."""
        row = self.__new__(type(self))
        fields = {"__dict__": cells, "__pydantic_fields_set__": self.__pydantic_fields_set__}
        row.__setstate__(fields)
        return row


class Input(Row):
    """A row of a case. An empty cell is None."""

    kinds: ClassVar[dict[str, type["Input"]]] = {}
    refers: ClassVar[Mapping[str, str]] = {}
    """The columns that hold a name from another table, with that table."""
    additive: ClassVar[bool] = False
    """Whether rows with one key add up. In other tables a repeated key is a mistake."""
    kept_apart: ClassVar[tuple[str, ...]] = ()
    """Columns beside the key in which two additive rows must agree, for one row to stand for both."""
    opening: ClassVar[bool] = False
    """Whether it holds the figures that the calendar starts with, which are history once a period closes."""
    stays_open: ClassVar[str | None] = None
    """In a table of `opening` figures, a column that names the rows which an event may still change."""
    records: ClassVar[bool] = False
    """Whether its rows are records of their `period`. Once that has closed, what they name may be removed."""
    outlasting: ClassVar[tuple[str, ...]] = ()
    """The columns of such records whose names must stay, as the row may still bring goods."""
    merges: ClassVar[bool] = True
    """Whether an update keeps the cells that it does not give."""
    needs_goods: ClassVar[bool] = True
    """If false, a case with rows in this table needs no `items` or `sites`."""
    also_names: ClassVar[str | None] = None
    """Another table whose names the first key column adds to, as a crew is a resource too."""
    optional_names: ClassVar[bool] = False
    """Whether, while this table is empty, any name may be used for one of its rows."""
    instead: ClassVar[str] = ""
    """For a table of `opening` figures: a hint on what to send instead, once a period has closed."""
    measured: ClassVar[Measured | None] = None
    """Its quantities and prices of an item, if it has any. `Case.rows` gives them in the item's own unit."""
    cellwise: ClassVar[bool] = False
    """Whether its own validators leave a row of valid cells as it is, so that a large table can skip them."""
    labels: ClassVar[tuple[str, ...]] = ()
    """Columns that are only shown, so that a change to them causes no replan."""
    day_of_news: ClassVar[str | None] = None
    """A date column that may be left empty: it is then the day of the news, or the eve of the start."""
    alternatives: ClassVar[tuple[str, ...]] = ()
    """Columns that say one thing in different ways. A row gives one at most, and it overrides the others."""

    def recorded_on(self) -> dt.date:
        """For a table of `records`: the day that the row is about."""
        return cast(dt.date, vars(self)["period"])


class Dated(Input):
    """An undated row holds always; a dated row with the same key overrides it, cell by cell."""

    constant: ClassVar[tuple[str, ...]] = ()
    """Columns that must be given, and be the same in every period."""

    period: Day | None = None
    """Any date in the one period to which the row applies. Default: all periods."""


class Line(Row):
    """A row of a plan."""

    kinds: ClassVar[dict[str, type["Line"]]] = {}
    decided: ClassVar[str | None] = None
    """The column that a planner acts on, if any. It can be pinned, held firm and kept steady."""
    follows: ClassVar[bool] = False
    """Whether it is a detail of another decision. In a firm period it gives way to that, and to demand."""

    period: dt.date
    """The first day of the period."""

    def address(self) -> "Address":
        """The line's table and key."""
        return self.table, self.identity()


class Flow(Line):
    """A line that moves, makes, buys or uses up a quantity of an item."""

    ways: ClassVar[tuple[str, ...]] = ()
    """The columns that tell one way of getting an item to a site from another, such as the supplier.

    With these, a diff's summary tells of shifts and switches, and names the flow by the phrase
    `summary.<table>`, which is given the `item` and the `site`.
    """

    quantity: float
    """The quantity, in the item's unit."""


class Memory(Row):
    """A row of the state: something that one period hands to the next."""

    kinds: ClassVar[dict[str, type["Memory"]]] = {}


R = TypeVar("R", bound=Row)
_ANY_TABLES = {"type": "object", "additionalProperties": {"type": "array", "items": {"type": "object"}}}
Tables = Annotated[dict[str, tuple[SerializeAsAny[Row], ...]], WithJsonSchema(_ANY_TABLES)]


def tabulate(rows: Iterable[Row]) -> dict[str, tuple[Row, ...]]:
    """Rows grouped by table, in a fixed order."""
    tables: defaultdict[str, list[Row]] = defaultdict(list)
    for row in rows:
        tables[row.table].append(row)
    return {name: tuple(sorted(tables[name], key=Row.identity)) for name in sorted(tables)}


class Tabled(Frozen):
    """Something that holds tables of one family of rows."""

    family: ClassVar[type[Row]]

    tables: Tables = {}

    @field_validator("tables", mode="before")
    @classmethod
    def _typed(cls, tables: object) -> object:
        if not isinstance(tables, dict) or not all(isinstance(t, list | tuple) for t in tables.values()):
            raise ValueError(_Text.not_tables())
        if unknown := tables.keys() - cls.family.kinds.keys():
            raise ValueError(_Text.unknown_tables(names=sorted(unknown)))
        kinds = cls.family.kinds
        return {name: tuple(map(kinds[name].model_validate, rows)) for name, rows in tables.items()}

    def __getstate__(self) -> dict[Any, Any]:
        """Rows are pickled as plain tuples, which is many times faster than as models."""
        state = super().__getstate__()
        tables = {name: [tuple(vars(row).values()) for row in rows] for name, rows in self.tables.items()}
        return state | {"__dict__": state["__dict__"] | {"tables": tables}}

    def __setstate__(self, state: dict[Any, Any]) -> None:
        cells, kinds = state["__dict__"], self.family.kinds
        tables = {name: _unpacked(kinds[name], rows) for name, rows in cells["tables"].items()}
        super().__setstate__(state | {"__dict__": cells | {"tables": tables}})

    def rows(self, kind: type[R]) -> tuple[R, ...]:
        """The rows of one table; none if it is absent."""
        return cast(tuple[R, ...], self.tables.get(kind.table, ()))

    def replacing(self, tables: Mapping[str, Iterable[Row]]) -> Self:
        """A copy with some tables replaced. Nothing is checked."""
        replaced = {name: tuple(rows) for name, rows in tables.items()}
        return self.model_copy(update={"tables": self.tables | replaced})


def _unpacked(kind: type[Row], packed: Iterable[Any]) -> tuple[Row, ...]:
    """Rows from the tuples that `Tabled` pickles. They were validated when they were first made."""
    columns, rows = tuple(kind.model_fields), []
    state: dict[str, Any] = {
        "__pydantic_fields_set__": set(columns),
        "__pydantic_extra__": None,
        "__pydantic_private__": None,
    }
    for cells in packed:
        rows.append(row := kind.__new__(kind))
        state["__dict__"] = dict(zip(columns, cells, strict=True))
        row.__setstate__(state)
    return tuple(rows)


def clean(value: float, weight: float = 1) -> float:
    """A quantity as it is published: six decimals, and no dust around a round figure.

    One that will be multiplied by a large `weight` keeps as many more decimals as the product needs.
    """
    if value >= 1 and value % 1 == 0:
        return value
    more = min(math.ceil(math.log10(weight)), 9) if weight > 1 else 0
    if abs(value) * 10**more < DUST:
        return 0.0
    rounded = round(value, 3)
    return rounded if abs(value - rounded) * 10**more < ROUNDING else round(value, 6 + more)


def exceeds(value: float, limit: float) -> bool:
    """Whether a value is above a limit by more than rounding explains."""
    return value - limit > 2 * DUST + 1e-8 * abs(limit)


def figure(value: float) -> str:
    """A number for a message: 4,100 or 0.25."""
    return f"{value:,.{3 if abs(value) >= 0.01 else 6}f}".rstrip("0").rstrip(".")
