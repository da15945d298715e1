"""Sentences about a plan: numbers, money and dates as its readers would say them."""

import datetime as dt
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from babel.dates import format_date
from babel.numbers import format_decimal

from horizon.case import Case
from horizon.errors import InputError
from horizon.messages import LANGUAGES, Catalogue, Formatter, Phrase, label
from horizon.plan import Plan
from horizon.rows import Key

_PATTERNS = {
    "en": {"day": ("d MMMM", "d MMMM y"), "month": ("MMMM", "MMMM y")},
    "es": {"day": ("d 'de' MMMM", "d 'de' MMMM 'de' y"), "month": ("MMMM", "MMMM 'de' y")},
}
"""Babel's patterns for a day and a month, without the year and with it."""


class _Text(Catalogue, prefix="date"):
    day = Phrase("{date}", "el {date}")
    week = Phrase("the week of {date}", "la semana del {date}")
    ten_days = Phrase("the ten days from {date}", "la decena del {date}")
    quarter = Phrase("the quarter from {date}", "el trimestre que empieza en {date}")
    period = Phrase("the period from {date}", "el periodo del {date}")
    in_period = Phrase("in {period}", "en {period}")
    on_day = Phrase("on {period}", "{period}")
    all = Phrase("all", "todos")
    unknown_language = Phrase(
        'unknown language "{language}"; use {known:or}', "idioma desconocido «{language}»; use {known:or}"
    )


_PERIODS = {"day": _Text.day, "week": _Text.week, "ten-day": _Text.ten_days, "quarter": _Text.quarter}


class PlanFormatter(Formatter):
    """Words messages with a plan's units, currency and kind of period.

    Numbers are rounded for reading, and a date in the plan's first year is written without the year.
    """

    def __init__(self, plan: Plan, language: str) -> None:
        if language not in LANGUAGES:
            raise InputError(_Text.unknown_language(language=language, known=LANGUAGES))
        super().__init__(language)
        self.plan, self._kind = plan, plan.period or _kind_of_period(plan)

    def fill(self, phrase: Phrase, values: Mapping[str, Any]) -> str:
        """A phrase with its placeholders filled, and with the contractions that Spanish then needs."""
        return super().fill(phrase, values).replace(" de el ", " del ").replace(" a el ", " al ")

    def format_field(self, value: Any, format_spec: str) -> str:
        """`{day:period}` names the period that starts on a day, and `{day:when}` adds its preposition."""
        if format_spec in ("period", "when"):
            return self.period(value) if format_spec == "period" else self.when(value)
        return super().format_field(value, format_spec)

    def category(self, name: str) -> str:
        """The name of a cost category."""
        return label("category", name, self.language) or name.replace("_", " ")

    def number(self, value: float) -> str:
        """A number, rounded for reading: 4,100 or 12.5 or 0.125."""
        pattern = "#,##0" if abs(value) >= 1000 else "#,##0.##" if abs(value) >= 1 else "0.####"
        return format_decimal(value, pattern, locale=self.locale)

    def amount(self, quantity: float, item: str) -> str:
        """A quantity with the item's unit."""
        return f"{self.number(quantity)} {self.plan.units.get(item, '')}".strip()

    def money(self, amount: float) -> str:
        """An amount with the plan's currency."""
        return f"{self.number(amount)} {self.plan.currency or ''}".strip()

    def date(self, day: dt.date) -> str:
        """A day, such as "3 March"."""
        return self._date(day, "day")

    def period(self, day: dt.date) -> str:
        """The period that starts on a day, such as "March" or "the week of 3 March"."""
        if self._kind == "month":
            return self._date(day, "month")
        date = self._date(day, "month" if self._kind == "quarter" else "day")
        return self.say(_PERIODS.get(self._kind, _Text.period)(date=date))

    def when(self, day: dt.date) -> str:
        """A period with its preposition, such as "in March" or "on 3 March"."""
        return self.say((_Text.on_day if self._kind == "day" else _Text.in_period)(period=self.period(day)))

    def slot(self, case: Case, slot: Key) -> str:
        """A row of a case by its key and period, such as "welding in March"."""
        name = ", ".join(str(cell) for cell in slot[:-1] if cell != "") or self.say(_Text.all())
        return name if slot[-1] is None else f"{name} {self.when(case.calendar.first_day(slot[-1]))}"

    def _date(self, day: dt.date, shape: str) -> str:
        pattern = _PATTERNS[self.language][shape][day.year != self.plan.first_period.year]
        return format_date(day, pattern, locale=self.locale)


def _kind_of_period(plan: Plan) -> str:
    """Guess the kind of period, for a plan that does not state it, from the shortest step between dates."""
    days = sorted({plan.first_period, *plan.periods, *(line.period for line in plan.lines())})
    step = min(((later - day).days for day, later in pairwise(days)), default=0)
    return {1: "day", 7: "week", 28: "month", 29: "month", 30: "month", 31: "month"}.get(step, "period")
