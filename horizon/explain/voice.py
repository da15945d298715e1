"""Sentences, numbers and dates in one language, with a plan's units, currency and kind of period."""

import datetime as dt
from collections.abc import Iterable
from itertools import pairwise
from typing import get_args

from babel.dates import format_date
from babel.lists import format_list
from babel.numbers import format_decimal

from horizon.errors import InputError
from horizon.explain.phrases import PHRASES
from horizon.messages import Language
from horizon.plan import Plan

LANGUAGES: tuple[str, ...] = get_args(Language)
_LOCALES = {"en": "en_GB", "es": "es"}


class Voice:
    """Dates in the year in which the plan starts are given without it."""

    def __init__(self, plan: Plan, language: str) -> None:
        if language not in LANGUAGES:
            raise InputError(f'unknown language "{language}"; use {" or ".join(LANGUAGES)}')
        self._plan, self._column, self._locale = plan, LANGUAGES.index(language), _LOCALES[language]
        self._kind = plan.period or _kind_of_period(plan)

    def say(self, phrase: str, *words: str, **named: object) -> str:
        """A phrase with its gaps filled."""
        text = PHRASES[phrase][self._column].format(*words, **named)
        return text.replace(" de el ", " del ").replace(" a el ", " al ")

    def count(self, phrase: str, count: int, **named: object) -> str:
        """A phrase in the singular or the plural."""
        return self.say(f"{phrase}.one" if count == 1 else phrase, count=self.number(count), **named)

    def category(self, name: str) -> str:
        """The name of a cost category."""
        return self.say(f"category.{name}") if f"category.{name}" in PHRASES else name.replace("_", " ")

    def number(self, value: float) -> str:
        """A figure to the precision that a reader wants: 4,100 or 12.5 or 0.125."""
        pattern = "#,##0" if abs(value) >= 1000 else "#,##0.##" if abs(value) >= 1 else "0.####"
        return format_decimal(value, pattern, locale=self._locale)

    def amount(self, quantity: float, item: str) -> str:
        """A quantity with the item's unit."""
        return f"{self.number(quantity)} {self._plan.units.get(item, '')}".strip()

    def money(self, amount: float) -> str:
        """An amount with the plan's currency."""
        return f"{self.number(amount)} {self._plan.currency or ''}".strip()

    def listed(self, words: Iterable[str]) -> str:
        """Words joined with commas and "and"."""
        return format_list(list(words), locale=self._locale)

    def date(self, day: dt.date, shape: str = "date") -> str:
        """3 March."""
        pattern = self.say(shape if day.year == self._plan.first_period.year else f"{shape}.year")
        return format_date(day, pattern, locale=self._locale)

    def period(self, day: dt.date) -> str:
        """March, or the week of 3 March."""
        if self._kind == "month":
            return self.date(day, "month")
        return self.say(self._kind, self.date(day, "month" if self._kind == "quarter" else "date"))

    def when(self, day: dt.date) -> str:
        """In March, or on 3 March."""
        return self.say("on" if self._kind == "day" else "in", self.period(day))


def _kind_of_period(plan: Plan) -> str:
    """For a plan that does not state it, judged by the shortest step between its dates."""
    days = sorted({plan.first_period, *plan.periods, *(line.period for line in plan.lines())})
    step = min(((later - day).days for day, later in pairwise(days)), default=0)
    return {1: "day", 7: "week", 28: "month", 29: "month", 30: "month", 31: "month"}.get(step, "period")
