"""The settings of a case that decide how its cells are read: locale, calendar, time zone and currency."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Literal, Self

from babel import Locale, UnknownLocaleError
from babel.numbers import get_currency_precision, get_decimal_symbol

from adapters.files.messages import CaseText
from horizon.calendar import Calendar
from horizon.case import Settings

Writer = Literal["person", "program", "unknown"]
"""Who wrote some cells. A program's 120.000 has a decimal point, whatever the locale."""


@cache
def parse_locale(name: str) -> Locale:
    """A locale from `es-CO`, `es_CO` or `es`. Raises `ValueError` if there is none of that name."""
    try:
        return Locale.parse(name.strip().replace("-", "_"))
    except (UnknownLocaleError, ValueError):
        raise ValueError(CaseText.unknown_locale(name=name)) from None


@dataclass(frozen=True)
class Conventions:
    """The locale, calendar, time zone and currency in which cells are read. None stands for unknown."""

    locale: str | None = None
    calendar: Calendar | None = None
    timezone: str = "UTC"
    currency: str | None = None
    writer: Writer = "person"

    @classmethod
    def of(cls, settings: Settings | None, locale: str | None) -> Self:
        """The conventions of a case's settings, or just the locale if the settings are not known."""
        return (
            cls(locale, settings.calendar, settings.timezone, settings.currency) if settings else cls(locale)
        )

    @property
    def decimal_comma(self) -> bool | None:
        """Whether the locale writes one and a half as 1,5. None if there is no locale."""
        return get_decimal_symbol(parse_locale(self.locale)) == "," if self.locale else None

    @property
    def month_first(self) -> bool | None:
        """Whether the locale writes the month before the day. None if unknown, or if the year leads."""
        pattern = parse_locale(self.locale).date_formats["short"].pattern if self.locale else ""
        first = re.search("[dMy]", pattern)
        return first[0] == "M" if first and first[0] != "y" else None

    @property
    def whole_money(self) -> bool:
        """Whether the currency is written without cents, as Colombian and Chilean pesos are."""
        return bool(self.currency) and get_currency_precision(str(self.currency).upper()) == 0
