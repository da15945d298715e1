"""Reading a case's settings, from `case.toml` or from a sheet with a setting in each row."""

import datetime as dt
import re
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Annotated, Any

from cronsim import CronSim, CronSimError
from pydantic import Field, ValidationError, field_validator

from adapters.files.cells.columns import Column
from adapters.files.cells.conventions import Conventions, parse_locale
from adapters.files.cells.header_units import split_unit
from adapters.files.formats.sheets import Sheet, Unreadable, is_empty
from adapters.files.formats.text import decode, match_key, tidy
from adapters.files.messages import CaseText
from adapters.files.vocabulary import synonyms
from adapters.files.vocabulary.lookup import ColumnType, is_among, keyword_words, meaning, words
from horizon import InputError, Problem
from horizon.calendar import WEEKDAYS
from horizon.case import Settings
from horizon.errors import suggestion
from horizon.inputs.validation import explain
from horizon.rows import Frozen, Name

_PERIODS = ("day", "week", "ten-day", "month", "quarter")
_DATES = ("calendar.start", "calendar.end")
_TEXTS = ("name", "currency")
_VALUE_HEADERS = "value, valor"


class Schedule(Frozen):
    """A `[[schedule]]`: a replan at the times of a cron expression, in the case's time zone."""

    name: Name
    cron: str
    time_limit: Annotated[float, Field(gt=0, le=86_400)] | None = None
    """Seconds that this replan may search, in place of `time_limit` under `[solver]`."""

    @field_validator("cron")
    @classmethod
    def _runs(cls, cron: str) -> str:
        try:
            next(CronSim(cron, dt.datetime(2000, 1, 1)))
        except (CronSimError, StopIteration) as error:
            why = str(error).lower() or CaseText.never_runs()
            raise ValueError(CaseText.not_cron(why=why)) from None
        return cron


class ServiceSettings(Frozen):
    """The settings that only the service and the readers of files use."""

    locale: str | None = None
    """How the case's files write numbers and dates, such as `es-CO`. It settles `1.234` and `03/01/2027`."""
    schedule: tuple[Schedule, ...] = ()
    """`[[schedule]]` entries, each with a `name` and a `cron` expression, at whose times the daemon replans.
    """
    source: tuple[dict[str, Any], ...] = ()
    """`[[source]]` entries: other systems that the daemon polls to keep a table up to date."""

    @field_validator("locale")
    @classmethod
    def _exists(cls, locale: str) -> str:
        parse_locale(locale)
        return locale

    @field_validator("schedule")
    @classmethod
    def _distinct(cls, schedules: tuple[Schedule, ...]) -> tuple[Schedule, ...]:
        if len({schedule.name for schedule in schedules}) < len(schedules):
            raise ValueError(CaseText.schedule_twice())
        return schedules


class RawSettings:
    """A case's settings as they are read from its files, unchecked, with the file and line of each."""

    def __init__(self) -> None:
        self.values: dict[str, Any] = {}
        self.problems: list[Problem] = []
        self.origin: str | None = None
        self._places: dict[str, tuple[str, int | None]] = {}

    def add_toml(self, data: bytes, filename: str) -> None:
        """Add the settings of `case.toml`. Call this before `add_sheet`."""
        self.origin = filename
        text = re.sub(r"\r\n?", "\n", decode(data, filename)).replace("\u00a0", " ")
        try:
            self.values = tomllib.loads(text)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError([Problem(CaseText.not_toml(why=str(error)), filename)]) from None
        self._places = {key: (filename, line) for key, line in _lines_of_keys(text)}
        if isinstance(calendar := self.values.get("calendar"), dict) and "locale" in calendar:
            # A line that is appended to the file lands in its last table, which is often [calendar].
            self.values.setdefault("locale", calendar.pop("locale"))

    def add_sheet(self, sheet: Sheet) -> None:
        """Add the settings of a sheet: a name such as `calendar.start` or `start`, and then its value."""
        self.origin = self.origin or sheet.origin
        for line, label, value in _pairs(sheet):
            if not (is_empty(label) or is_empty(value) or is_among(str(value), _VALUE_HEADERS)):
                key = _setting(label) or tidy(str(label))
                self._places[key] = (sheet.origin, line)
                self._set(key, value)

    def _set(self, key: str, value: Any) -> None:
        if isinstance(value, Unreadable):
            self.problems.append(self.at(value.why, key))
            return
        if isinstance(value, dt.datetime):
            value = value.date()
        elif isinstance(value, float) and value.is_integer():
            value = int(value)
        value = tidy(str(value)) if key in _TEXTS else value.strip() if isinstance(value, str) else value
        if not _put(self.values, key.split("."), value):
            self.problems.append(self.at(CaseText.set_twice(), key))

    def at(self, message: str, key: str | None) -> Problem:
        """A problem with a setting, at the line that gives it."""
        origin, line = self._places.get(key or "", (self.origin, None))
        return Problem(message, origin, line, key)

    def locate(self, problem: Problem) -> Problem:
        """Place a validation problem at its setting's line, and number its list entries from 1."""
        key = re.sub(r"(?<=\.)\d+(?=\.|$)", lambda index: str(int(index[0]) + 1), problem.column or "")
        return self.at(problem.message, key or None)

    def split(self) -> tuple[dict[str, Any], ServiceSettings]:
        """Separate the planning settings, still unchecked, from the service's, which are checked here."""
        known = [*Settings.model_fields, *ServiceSettings.model_fields]
        for key in [key for key in self.values if key not in known]:
            hint = suggestion(key, [*known, *synonyms.SETTINGS])
            self.problems.append(self.at(CaseText.unknown_setting(hint=hint), key))
        given = {key: self.values[key] for key in ServiceSettings.model_fields if key in self.values}
        try:
            service = ServiceSettings.model_validate(given)
        except ValidationError as error:
            self.problems += map(self.locate, explain(error, ServiceSettings))
            wrong = {detail["loc"][0] for detail in error.errors()}
            service = ServiceSettings.model_validate({k: v for k, v in given.items() if k not in wrong})
        if isinstance(calendar := self.values.get("calendar"), dict):
            self._read_calendar(calendar, service.locale)
        return {key: self.values[key] for key in Settings.model_fields if key in self.values}, service

    def _read_calendar(self, calendar: dict[str, Any], locale: str | None) -> None:
        """Accept the calendar's period, days and dates in any form that a cell may have, Spanish included."""
        if isinstance(period := calendar.get("period"), str):
            calendar["period"] = meaning(period, keyword_words(_PERIODS)) or period
        days = calendar.get("workdays")
        if isinstance(days := re.split(r"\s*[,;]\s*", days) if isinstance(days, str) else days, list):
            calendar["workdays"] = [meaning(str(day), keyword_words(WEEKDAYS)) or day for day in days]
        for key in _DATES:
            if isinstance(cell := calendar.get(name := key.removeprefix("calendar.")), str | int | float):
                column = Column([cell], ColumnType("date"), Sheet("", []), Conventions(locale))
                if isinstance(day := column.values([])[0], str):
                    calendar[name] = day
                self.problems += [self.at(message, key) for _, message in column.problems]


def flatten(settings: Mapping[str, Any] | Sequence[Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Settings as the rows of a sheet: `calendar.start`, `schedule.1.cron`."""
    for key, value in settings.items() if isinstance(settings, Mapping) else enumerate(settings, 1):
        if isinstance(value, Mapping | list | tuple):
            yield from flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _setting(label: object) -> str | None:
    known = words(synonyms.SETTINGS, synonyms.SETTINGS)
    known |= {match_key(key.rpartition(".")[2]): (key, key) for key in synonyms.SETTINGS}
    return meaning(split_unit(label)[0], known) if isinstance(label, str) and "%" not in label else None


def _pairs(sheet: Sheet) -> Iterator[tuple[int, Any, Any]]:
    """Each setting's row, name and value. The names run down a column, or across a row above their values."""
    rows = [(line, row) for line, row in enumerate(sheet.rows) if not all(map(is_empty, row))]
    for (_, names), (line, values) in pairwise(rows):
        if sum(bool(_setting(name)) for name in names) > 2:
            yield from ((line, name, value) for name, value in zip(names, values, strict=False))
            return
    named = Counter(n for _, row in rows for n, cell in enumerate(row) if _setting(cell))
    headed = (n for _, row in rows for n, cell in enumerate(row) if is_among(str(cell), _VALUE_HEADERS))
    for names_at, _ in named.most_common(1):
        values_at = next(headed, names_at + 1)
        for line, row in rows:
            cells = dict(enumerate(row))
            yield line, cells.get(names_at), cells.get(values_at)


def _put(into: Any, path: list[str], value: Any) -> bool:
    """Set a nested value; a number in `path` is a position in a list. False if it has another value."""
    head, *rest = path
    new = ([] if rest[0].isdecimal() else {}) if rest else value
    with suppress(AttributeError, IndexError, TypeError, ValueError):
        if isinstance(into, list) and int(head) == len(into) + 1:
            into.append(new)
        held = into[int(head) - 1] if isinstance(into, list) else into.setdefault(head, new)
        return _put(held, rest, value) if rest else str(held) == str(value)
    return False


def _lines_of_keys(text: str) -> Iterator[tuple[str, int]]:
    """The line of each plain key and table in TOML text, for messages."""
    prefix, counts = "", dict[str, int]()
    for line, content in enumerate(text.split("\n")):
        if table := re.match(r"\s*\[(\[?)\s*([\w.-]+)", content):
            name = table[2]
            counts[name] = counts.get(name, 0) + 1
            prefix = f"{name}.{counts[name]}." if table[1] else f"{name}."
            yield (name if counts[name] == 1 else prefix[:-1]), line
        elif key := re.match(r"\s*([\w.-]+)\s*=", content):
            yield prefix + key[1], line
