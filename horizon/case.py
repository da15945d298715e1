"""A case: the settings and the input tables that a plan is made from."""

import datetime as dt
from collections.abc import Mapping
from operator import attrgetter, is_
from typing import Annotated, Any, Literal, Self, cast
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, field_validator

from horizon.calendar import Calendar
from horizon.messages import Catalogue, Language, Phrase
from horizon.rows import Amount, Count, Day, DayCount, Description, Frozen, Input, Key, Name, R, Share, Tabled
from horizon.units.converter import Converted, Converter, UnitFactor


class _Text(Catalogue, prefix="case"):
    name = Phrase(
        "the name is part of a URL, so it cannot hold a slash or be only dots",
        "el nombre forma parte de una URL, así que no puede tener una barra ni ser solo puntos",
    )
    timezone = Phrase(
        'unknown time zone "{name}"; use a name such as America/Bogota',
        "zona horaria desconocida «{name}»; use un nombre como America/Bogota",
    )


class Site(Input):
    """A place where goods can be: a port, plant, depot or customer."""

    table = "sites"
    key = ("site",)
    labels = ("description",)

    site: Name
    description: Description = None


class Item(Input):
    """A material or product that is stocked, moved, bought or made."""

    table = "items"
    key = ("item",)
    labels = ("description", "family")
    spanish = {
        "volume": "volumen, volumen unitario",
        "shelf_days": "días de vida útil, vida útil, días de caducidad, shelf life, shelf life days",
    }

    item: Name
    unit: Name | None = None
    """The item's own unit, such as `t`. Plans are in it, and so is every figure that names no other."""
    value: Amount | None = None
    """What one unit is worth. It is the base of `dwell` charges, and the transfer price between business
    units."""
    whole: bool | None = None
    """Whether the item is made, bought and shipped only in whole numbers. Default: `false`."""
    description: Description = None
    family: Name | None = None
    """A label that groups items. It never changes a plan."""
    volume: Amount | None = None
    """The room that one unit takes in `stores`, in any measure that all items share. Default: 1."""
    shelf_days: DayCount | None = None
    """The shelf life. Goods are fit in the periods that begin no more than this many days after the first day
    of the period in which they were made or came from outside. Default: they never expire."""


class Holiday(Input):
    """A day that is not worked, beside those that `calendar.workdays` and `calendar.country` rule out."""

    table = "holidays"
    key = ("date",)
    spanish = {
        "holidays": "festivos, feriados, días festivos, días no laborables",
        "date": "fecha, día, day",
        "description": "descripción, nombre, name, festivo, holiday",
    }
    labels = ("description",)

    date: Day
    """The day."""
    description: Description = None


ITEM_AND_SITE = {"item": Item.table, "site": Site.table}


class Solver(Frozen):
    """When the search stops."""

    gap: Share = 0.001
    """The search stops once the cost is proven to be within this share of the best possible."""
    time_limit: Annotated[float, Field(gt=0, le=86_400)] = 30
    """The search stops after this many seconds."""


class Stability(Frozen):
    """How hard a replan tries to keep the previous plan's decisions."""

    tolerance: Share = 0.002
    """The share of cost that a replan may give up to change fewer decisions."""


class Finance(Frozen):
    """How money at different dates is compared."""

    discount_rate: Share | None = None
    """The effective rate for a year, as a share. With it, the plan minimises `present_cost`, and appraises
    its investment options.
    """


class Rolling(Frozen):
    """How a period is closed."""

    unconfirmed: Literal["assume", "carry", "drop"] = "assume"
    """What becomes of a ship or an order that was due in the closing period and that nobody confirmed.
    `assume`: it came. `carry`: the next period expects it. `drop`: as `carry` for arrivals; and a planned
    order, shipment or run that would end after the close was never begun.
    """

    @property
    def arrivals_wait(self) -> bool:
        """Whether a row of `arrivals` comes only once it is confirmed."""
        return self.unconfirmed != "assume"


Days = Annotated[float, Field(ge=0, le=1000)]


class Trouble(Frozen):
    """The uncertainty that scenarios are drawn from: ship delays and forecast errors."""

    delay_chance: Share = 0.25
    """The probability that a ship is late."""
    delay_days: Days | Annotated[tuple[Days, ...], Field(min_length=1)] = 20
    """The mean of an exponentially distributed delay, or a list of delays to draw from."""
    demand_error: Share = 0.1
    """The standard deviation of true demand, as a share of its forecast."""
    seed: Count = 0
    """The seed of the random draws."""


class Risk(Trouble):
    """The scenarios that a plan is assessed on, and whether it is hedged against them."""

    scenarios: Annotated[int, Field(ge=1, le=200)] = 20
    """How many scenarios are drawn."""
    hedge: bool = False
    """Whether each plan is hedged: its first periods are then those that do best over all scenarios."""
    near: Annotated[int, Field(ge=1, le=1000)] | None = None
    """How many periods, from the first, are decided before the scenario is known. Default: `firm` + 1."""
    caution: Share = 0
    """The weight on the mean cost of the worst scenarios (CVaR), against the mean cost of all."""
    tail: Annotated[float, Field(gt=0, le=1)] = 0.1
    """The share of the scenarios that count as the worst."""


class Settings(Frozen):
    """Everything in a case but its tables."""

    name: Name
    """The plan's name in the API."""
    currency: Name | None = None
    """A label for money."""
    timezone: str = "UTC"
    """The zone of all dates, period ends and schedules."""
    language: Language = "en"
    """The language of a plan's alerts, warnings and explanations."""
    calendar: Calendar
    """The periods, and the window."""
    solver: Solver = Solver()
    """When the search stops."""
    stability: Stability = Stability()
    """How much a replan may pay to change less."""
    rolling: Rolling = Rolling()
    """How a period is closed."""
    finance: Finance = Finance()
    """The discount rate."""
    risk: Risk = Risk()
    """Scenarios of delay and demand, and whether to hedge against them."""

    @field_validator("name")
    @classmethod
    def _fits_in_a_url(cls, name: str) -> str:
        if "/" in name or not name.strip("."):
            raise ValueError(_Text.name())
        return name

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(_Text.timezone(name=name)) from None
        return name

    def local_date(self, moment: dt.datetime) -> dt.date:
        """The date of a moment in the case's time zone. A moment with no offset is taken as local."""
        return (moment.astimezone(ZoneInfo(self.timezone)) if moment.tzinfo else moment).date()

    def closes_at(self, period: dt.date) -> dt.datetime:
        """The moment at which a period ends."""
        midnight = dt.datetime.combine(self.calendar.shift(period, 1), dt.time(), ZoneInfo(self.timezone))
        return midnight.astimezone(dt.UTC)


class Case(Tabled, Settings):
    """All that a plan is made from: the settings, and the input `tables`.

    Build one with `parse_case`, which checks it. It is immutable, and survives a round trip through JSON.
    `tables` has the rows as they were written, and `rows` gives them in their items' own units.
    """

    __slots__ = ("_conversions",)  # A slot is not compared, stored or pickled.

    family = Input

    def __copy__(self) -> Self:
        copy = super().__copy__()
        object.__setattr__(copy, "_conversions", dict(self._cache()))
        return copy

    def _cache(self) -> dict[Any, Any]:
        """What was converted for this case or its original, with the rows that it rests on."""
        try:
            return cast(dict[Any, Any], object.__getattribute__(self, "_conversions"))
        except AttributeError:
            object.__setattr__(self, "_conversions", {})
            return self._cache()

    def rows(self, kind: type[R]) -> tuple[R, ...]:
        """The rows of one table, with their quantities and prices in the item's own unit."""
        if issubclass(kind, Input) and kind.measured:
            return cast(tuple[R, ...], self.conversion(kind).rows)
        return super().rows(kind)

    def converted(self, row: R) -> R:
        """A row as it was written, in its item's own unit. It stays as it is if it cannot be converted."""
        if not (isinstance(row, Input) and row.measured and vars(row)["unit"]):
            return row
        return cast(R, self.converter().table([row], None).rows[0])

    def states_units(self, kind: type[Input]) -> bool:
        """Whether any row of a table says what unit its figures are in."""
        return bool(kind.measured) and self.rows(kind) is not self.tables.get(kind.table, ())

    def conversion(self, kind: type[Input]) -> Converted:
        """A measured table in its items' own units, and the rows that cannot be converted."""
        written = cast(tuple[Input, ...], self.tables.get(kind.table, ()))
        converter, last = self._cache().get(kind, (None, None))
        if last and last.written is written and (converter is None or converter is self.converter()):
            return cast(Converted, last)
        if any(map(attrgetter("unit"), written)):
            converter, last = self.converter(), last if converter is self.converter() else None
            found = converter.table(written, last)
        else:
            converter, found = None, Converted(written, written)
        self._cache()[kind] = converter, found
        return found

    def converter(self) -> Converter:
        """The converter for the case's items and `units`."""
        tables: list[Any] = [self.tables.get(name, ()) for name in (Item.table, UnitFactor.table, "routes")]
        basis, converter = self._cache().get(Converter, ((), None))
        if converter is None or not all(map(is_, basis, tables)):
            new = Converter(*tables)
            converter = converter if converter and converter.agrees_with(new) else new
            self._cache()[Converter] = tables, converter
        return cast(Converter, converter)

    def with_settings(self, **sections: Mapping[str, object]) -> Self:
        """A copy with some settings replaced, as in `calendar={"firm": 1}`. Nothing is checked."""
        changed = {name: getattr(self, name).model_copy(update=cells) for name, cells in sections.items()}
        return self.model_copy(update=changed)

    def slot(self, row: Input) -> Key:
        """A row's key followed by the number of its period, or None. Only additive rows can share a slot."""
        day = getattr(row, "period", None)
        return (*row.identity(), self.calendar.number(day) if day else None)
