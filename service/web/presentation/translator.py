"""The console's text, numbers and dates in the reader's language, and its times in the case's zone."""

import contextlib
import datetime as dt
import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from importlib.resources import files
from typing import cast
from zoneinfo import ZoneInfo

from babel import Locale
from babel.dates import format_date, format_datetime, format_timedelta
from babel.numbers import format_compact_decimal, format_decimal, format_percent

from adapters.files.vocabulary.labels import as_heading
from adapters.files.vocabulary.labels import label as heading
from horizon.case import Case, Settings
from horizon.messages import Formatter, Language, Message, label
from horizon.rows import Input, Line

LANGUAGES = {"en": "English", "es": "Español"}
NOTHING = "–"

StoredMessages = Callable[[], Mapping[str, str]]
"""Loads the messages that the database holds as text, with their codes."""

_LOCALES = {"en": Locale("en", "GB"), "es": Locale("es")}
_DATED = ("period", "date", "due", "eta", "since", "ready", "start", "end")
_KEYWORDS = ("status", "decision", "kind", "category")


@cache
def catalogue(language: str) -> dict[str, dict[str, str]]:
    """A language's `terms` and `phrases`."""
    return tomllib.loads((files("service.web") / "locales" / f"{language}.toml").read_text("utf-8"))


def _has_ships(case: Case) -> bool:
    """Whether anything in a case is about ships or bulk cargo, and not merely about purchase orders."""
    arrivals = map(vars, case.tables.get("arrivals", ()))
    bulk = any(case.tables.get(table) for table in ("ports", "dwell", "silos"))
    return bulk or any(row["imo"] or row["laytime"] or row["demurrage"] for row in arrivals)


class Translator:
    """Translates and formats for one language and one case.

    It returns plain text, which the templates escape.
    """

    def __init__(self, language: str, case: Settings | None = None, stored: StoredMessages = dict) -> None:
        self._messages = _MessageFormatter(language, self, stored)
        self.language = cast(Language, language)
        self._locale, self._catalogue = _LOCALES[language], catalogue(language)
        self.zone = ZoneInfo(case.timezone if case else "UTC")
        self.currency = (case.currency if case else None) or ""
        self._by_land = isinstance(case, Case) and not _has_ships(case)
        self._period = case.calendar.period if case else "day"

    def say(self, phrase: str, /, **gaps: object) -> str:
        """A phrase of the console in this language, found by its English text, with its values filled in."""
        return self._catalogue["phrases"].get(phrase, phrase).format(**gaps)

    def count(self, one: str, many: str, n: int, /, **gaps: object) -> str:
        """A phrase in the singular or the plural, with the count as `n`."""
        return self.say(one if n == 1 else many, n=self.number(n), **gaps)

    def term(self, name: str, group: str = "") -> str:
        """The label of a table, column, category or state. A `group` may have its own label for a name.

        A cost category, or a name that the console's terms lack, gets the label that its block declares.
        In a case with no ships, the terms under `land:` speak of deliveries.
        """
        terms, language = self._catalogue["terms"], self.language
        keys = (f"{group}:{name}", name)
        variants = (each for key in keys for each in ((f"land:{key}", key) if self._by_land else (key,)))
        own = next(filter(None, map(terms.get, variants)), None)
        declared = label("alert" if group == "alert" else "category", name, language)
        if declared and (group == "cost" or not own):
            return as_heading(declared)
        if own:
            return own
        kinds = (*Line.kinds.values(), *Input.kinds.values())
        tables = (kind.table for kind in kinds if name in kind.model_fields)
        return heading(name, language, None if group == "table" else next(tables, None))

    def message(self, text: str) -> str:
        """An alert, a warning or an error, as a sentence in this language. Plain text stays as it is."""
        said = self._messages.say(text)
        opens_with_name = any(re.match(rf"{re.escape(name)}(?!\w)", said) for name in _names_in(text))
        return said if opens_with_name else said[:1].upper() + said[1:]

    def number(self, value: float, *, signed: bool = False) -> str:
        """A number rounded for reading: 4,100 or 12.5 or 0.125."""
        pattern = "#,##0" if abs(value) >= 100 else "#,##0.##" if abs(value) >= 1 else "0.####"
        return self._signed(value, format_decimal(abs(value), pattern, self._locale), signed)

    def rounded(self, value: float, *, signed: bool = False) -> str:
        """A number for a dense grid, with no decimals from 10 up."""
        return self.number(round(value) if abs(value) >= 10 else value, signed=signed)

    def periods(self, n: int) -> str:
        """A number of the case's periods, such as "3 weeks"."""
        return self.term(self._period, "one" if n == 1 else "many").format(n=self.number(n))

    def exact(self, value: float) -> str:
        """A number with up to three decimals."""
        return self._signed(value, format_decimal(abs(value), "#,##0.###", self._locale), False)

    def tenths(self, value: float) -> str:
        """A figure with one decimal, so that a column of them lines up."""
        return self._signed(value, format_decimal(abs(value), "#,##0.0", self._locale), False)

    def compact(self, value: float, largest: float = 0) -> str:
        """A short form such as 15.3M. For an axis, `largest` makes all ticks use the same form."""
        if max(abs(value), largest) < 100_000:
            return self.number(value)
        text = format_compact_decimal(abs(value), locale=self._locale, fraction_digits=2)
        return self._signed(value, text, False)

    def money(self, value: float, *, signed: bool = False) -> str:
        """An amount with the case's currency."""
        return f"{self.number(value, signed=signed)} {self.currency}".strip()

    def percent(self, share: float, digits: int = 0) -> str:
        """A share as a percentage."""
        pattern = f"#,##0{'.' * bool(digits)}{'0' * digits}%"
        return self._signed(share, format_percent(abs(share), pattern, self._locale), False)

    @staticmethod
    def _signed(value: float, text: str, plus: bool) -> str:
        return text if not text.strip("0.,%") else f"−{text}" if value < 0 else f"+{text}" if plus else text

    def date(self, day: dt.date) -> str:
        """A date, such as 3 Mar 2027."""
        return format_date(day, "d MMM y", self._locale)

    def period(self, day: dt.date, *, short: bool = False) -> str:
        """A period's name: Mar 2027, or the first day of a shorter period."""
        if self._period in ("month", "quarter"):
            return format_date(day, "MMM ’yy" if short else "MMM y", self._locale)
        return format_date(day, "d MMM" if short else "d MMM y", self._locale)

    def moment(self, moment: dt.datetime | None) -> str:
        """A date and a time of day, in the case's zone."""
        return format_datetime(moment, "d MMM y, HH:mm", self.zone, self._locale) if moment else NOTHING

    def span(self, length: dt.timedelta, *, relative: bool = False) -> str:
        """A length of time: "3 days", or if `relative`, "in 3 days"."""
        return format_timedelta(length, threshold=2, add_direction=relative, locale=self._locale)

    def cell(self, column: str, value: object) -> str:
        """Any cell of a table as text, whether it is typed or comes from JSON."""
        if isinstance(value, str) and column in _DATED:
            with contextlib.suppress(ValueError):
                value = dt.date.fromisoformat(value)
        if isinstance(value, bool):
            return self.say("Yes") if value else self.say("No")
        if isinstance(value, dt.date):
            return self.period(value) if column == "period" else self.date(value)
        if isinstance(value, int | float):
            return self.exact(value) if abs(value) < 100_000 else self.number(value)
        if value is None or value == "":
            return NOTHING
        return self.term(str(value)) if column in _KEYWORDS else str(value)


def _names_in(value: object) -> Iterator[str]:
    """The plain texts that fill a message, or the messages within it."""
    parts = value.values.values() if isinstance(value, Message) else value if type(value) is list else ()
    for part in parts:
        yield from [part] if type(part) is str and part else _names_in(part)


class _MessageFormatter(Formatter):
    """Words coded messages with the console's own dates and labels."""

    def __init__(self, language: str, translator: Translator, stored: StoredMessages) -> None:
        super().__init__(language)
        self._translator, self._stored = translator, cache(stored)

    def say(self, text: str) -> str:
        return super().say(text if isinstance(text, Message) else self._stored().get(text, text))

    def date(self, day: dt.date) -> str:
        return self._translator.date(day)

    def term(self, name: str) -> str:
        return self._translator.term(name, "table").lower()
