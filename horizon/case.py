"""A case: the settings and the input tables that a plan is made from."""

import datetime as dt
from collections.abc import Mapping
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, field_validator

from horizon.calendar import Calendar
from horizon.messages import Catalogue, Language, Phrase
from horizon.rows import Amount, Count, Day, Frozen, Input, Key, Name, Share, Tabled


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

    site: Name


class Item(Input):
    """A material or product that is stocked, moved, bought or made."""

    table = "items"
    key = ("item",)

    item: Name
    unit: Name | None = None
    """A label for the item's quantities, such as `t`."""
    value: Amount | None = None
    """What one unit is worth. It is the base of `dwell` charges, and the transfer price between business
    units."""
    whole: bool | None = None
    """Whether the item is made, bought and shipped only in whole numbers. Default: `false`."""


class Holiday(Input):
    """A day that is not worked, beside those that `calendar.workdays` and `calendar.country` rule out."""

    table = "holidays"
    key = ("date",)
    spanish = {"holidays": "festivos, feriados, días festivos, días no laborables"}

    date: Day
    """The day."""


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


class Rolling(Frozen):
    """How a period is closed."""

    unconfirmed: Literal["assume", "carry"] = "assume"
    """What becomes of a ship or an order that was due in the closing period and that nobody confirmed.
    `assume`: it came. `carry`: the next period expects it.
    """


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
    """

    family = Input

    def with_settings(self, **sections: Mapping[str, object]) -> Self:
        """A copy with some settings replaced, as in `calendar={"firm": 1}`. Nothing is checked."""
        changed = {name: getattr(self, name).model_copy(update=cells) for name, cells in sections.items()}
        return self.model_copy(update=changed)

    def slot(self, row: Input) -> Key:
        """A row's key followed by the number of its period, or None. Only additive rows can share a slot."""
        day = getattr(row, "period", None)
        return (*row.identity(), self.calendar.number(day) if day else None)
