"""A case: the settings and the input tables that a plan is made from."""

import datetime as dt
from collections.abc import Mapping
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, field_validator

from horizon.calendar import Calendar
from horizon.messages import Language
from horizon.rows import Amount, Count, Frozen, Input, Key, Name, Share, Tabled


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


ITEM_AND_SITE = {"item": Item.table, "site": Site.table}


class Solver(Frozen):
    """When the search stops: at a proven relative gap, or after some seconds."""

    gap: Share = 0.001
    time_limit: Annotated[float, Field(gt=0, le=86_400)] = 30


class Stability(Frozen):
    """The share of cost that a replan may give up to change fewer decisions."""

    tolerance: Share = 0.002


class Rolling(Frozen):
    """What becomes of a ship or an order that was due in a period that closes, and that nobody confirmed."""

    unconfirmed: Literal["assume", "carry"] = "assume"


Days = Annotated[float, Field(ge=0, le=1000)]


class Trouble(Frozen):
    """How ships slip and forecasts miss.

    A ship is late with `delay_chance`. `delay_days` is then the mean of an exponential delay, or a list of
    delays to draw from. `demand_error` is the standard deviation of true demand as a share of its forecast.
    """

    delay_chance: Share = 0.25
    delay_days: Days | Annotated[tuple[Days, ...], Field(min_length=1)] = 20
    demand_error: Share = 0.1
    seed: Count = 0


class Risk(Trouble):
    """With `hedge`, each plan's `near` first periods are those that do best over drawn `scenarios`.

    `caution` is the weight on the mean cost of the worst `tail` of them, against the mean cost of all.
    """

    scenarios: Annotated[int, Field(ge=1, le=200)] = 20
    hedge: bool = False
    near: Annotated[int, Field(ge=1, le=1000)] | None = None
    caution: Share = 0
    tail: Annotated[float, Field(gt=0, le=1)] = 0.1


class Settings(Frozen):
    """Everything in a case but its tables."""

    name: Name
    currency: Name | None = None
    timezone: str = "UTC"
    language: Language = "en"
    calendar: Calendar
    solver: Solver = Solver()
    stability: Stability = Stability()
    rolling: Rolling = Rolling()
    risk: Risk = Risk()

    @field_validator("name")
    @classmethod
    def _fits_in_a_url(cls, name: str) -> str:
        if "/" in name or not name.strip("."):
            raise ValueError("the name is part of a URL, so it cannot hold a slash or be only dots")
        return name

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(f'unknown time zone "{name}"; use a name such as America/Bogota') from None
        return name

    def local_date(self, moment: dt.datetime) -> dt.date:
        """The date of a moment in the case's time zone. A moment with no offset is taken as local."""
        return (moment.astimezone(ZoneInfo(self.timezone)) if moment.tzinfo else moment).date()

    def closes_at(self, period: dt.date) -> dt.datetime:
        """The moment at which a period ends."""
        midnight = dt.datetime.combine(self.calendar.shift(period, 1), dt.time(), ZoneInfo(self.timezone))
        return midnight.astimezone(dt.UTC)


class Case(Tabled, Settings):
    """Build one with `parse_case`, which checks it. It survives a round trip through JSON."""

    family = Input

    def with_settings(self, **sections: Mapping[str, object]) -> Self:
        """A copy with some settings replaced, as in `calendar={"firm": 1}`. Nothing is checked."""
        changed = {name: getattr(self, name).model_copy(update=cells) for name, cells in sections.items()}
        return self.model_copy(update=changed)

    def slot(self, row: Input) -> Key:
        """What no two rows of a table share: the key, and the period that the row is dated in."""
        day = getattr(row, "period", None)
        return (*row.identity(), self.calendar.number(day) if day else None)
