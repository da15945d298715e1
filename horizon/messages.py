"""Messages for people: a code and its values, worded in English or Spanish where they are shown.

A catalogue holds the phrases of one folder or module, beside the code that uses them:

    class Text(Catalogue, prefix="stock"):
        negative = Phrase("{site} has {quantity} of {item}", "{site} tiene {quantity} de {item}")

`Text.negative(site="mill", quantity=-1200.5, item="wheat")` gives a `Message`. That is a `str`, in English,
which keeps its code (`stock.negative`) and its values, so that `translate(message, "es")` can word it again.
Logic may test a message's code, and never its words.
"""

import datetime as dt
import string
from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar, Literal, Self, get_args

from babel import Locale
from babel.dates import format_date
from babel.lists import format_list

Language = Literal["en", "es"]
LANGUAGES: tuple[str, ...] = get_args(Language)

PHRASES: dict[str, "Phrase"] = {}
"""The phrases of every catalogue that has been imported, by code."""

_LOCALES = {"en": Locale("en", "GB"), "es": Locale("es")}
_SWAP_MARKS = str.maketrans(",.", ".,")


class Message(str):
    """A text that keeps the code and the values that it was made from.

    Any operation on strings, an f-string too, gives a plain `str` that cannot be translated. To build on a
    message, pass it as a value of another phrase, or use `join`.
    """

    code: str
    values: Mapping[str, Any]

    def __new__(cls, text: str, code: str, values: Mapping[str, Any]) -> Self:
        message = super().__new__(cls, text)
        message.code, message.values = code, values
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (str(self), self.code, self.values)


class Phrase:
    """One message's templates, in English and Spanish. Call it with a value for each placeholder.

    A value is a text, a message, a number, a date, or a list of these. A placeholder may say how to write
    it: `{names:and}` and `{names:or}` for a list, which otherwise gets commas, `{day:long}` for a date with
    its month by name, and `{table:term}` for the name of a table or a column, which the console shows by its
    label. `one` holds the two templates for when the value `count` is 1.
    """

    code: str

    def __init__(self, en: str, es: str, *, one: tuple[str, str] | None = None) -> None:
        self.templates = {"en": en, "es": es}
        self.singular = dict(zip(LANGUAGES, one, strict=True)) if one else self.templates

    def __call__(self, /, **values: Any) -> Message:
        return Message(_ENGLISH.fill(self, values), self.code, values)

    def matches(self, text: str) -> bool:
        """Whether a text is a message made from this phrase."""
        return isinstance(text, Message) and text.code == self.code


class Catalogue:
    """A group of phrases. Each one's code is the `prefix`, a dot, and its name in the class."""

    prefix: ClassVar[str]

    def __init_subclass__(cls, prefix: str) -> None:
        cls.prefix = prefix
        for name, phrase in vars(cls).items():
            if isinstance(phrase, Phrase):
                phrase.code = f"{prefix}.{name}"
                if PHRASES.setdefault(phrase.code, phrase).templates != phrase.templates:
                    raise ValueError(f"two phrases have the code {phrase.code}")

    @classmethod
    def find(cls, name: str) -> Phrase | None:
        """The phrase of this name under the prefix, in this catalogue or another, if there is one."""
        return PHRASES.get(f"{cls.prefix}.{name}")

    @classmethod
    def get(cls, name: str) -> Phrase:
        """Like `find`, for a phrase that has to exist."""
        return PHRASES[f"{cls.prefix}.{name}"]


class Formatter(string.Formatter):
    """Words messages in one language. Override `number`, `date` or `term` to write values another way."""

    def __init__(self, language: str) -> None:
        self.language, self.locale = language, _LOCALES[language]

    def say(self, text: str) -> str:
        """A message in this language. A plain text stays as it is."""
        if isinstance(text, Message) and text.code in PHRASES:
            return self.fill(PHRASES[text.code], text.values)
        return str(text)

    def fill(self, phrase: Phrase, values: Mapping[str, Any]) -> str:
        """A phrase's template with its placeholders filled."""
        templates = phrase.singular if values.get("count") == 1 else phrase.templates
        return self.vformat(templates[self.language], (), values)

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, str):
            return self.term(value) if format_spec == "term" else self.say(value)
        if isinstance(value, list | tuple):
            parts = [self.format_field(part, "") for part in value]
            if format_spec in ("and", "or"):
                return format_list(parts, "or" if format_spec == "or" else "standard", self.locale)
            return (format_spec or ", ").join(parts)
        if isinstance(value, int | float) and not isinstance(value, bool):
            return self.number(value)
        if isinstance(value, dt.date) and not isinstance(value, dt.datetime):
            return format_date(value, "long", self.locale) if format_spec == "long" else self.date(value)
        return str(value)

    def number(self, value: float) -> str:
        """4,100.25 in English, and 4.100,25 in Spanish."""
        text = f"{value:,.{3 if abs(value) >= 0.01 else 6}f}".rstrip("0").rstrip(".")
        return text.translate(_SWAP_MARKS) if self.language == "es" else text

    def date(self, day: dt.date) -> str:
        """2027-03-01 in English, and 1 mar 2027 in Spanish."""
        return format_date(day, "d MMM y", self.locale) if self.language == "es" else day.isoformat()

    def term(self, name: str) -> str:
        """The name of a table or a column, as a case's files have it."""
        return name


_ENGLISH = Formatter("en")


class _Text(Catalogue, prefix="text"):
    joined = Phrase("{parts:{separator}}", "{parts:{separator}}")
    number = Phrase("{value}", "{value}")
    amount = Phrase("{value} {unit}", "{value} {unit}")


def translate(text: str, language: str) -> str:
    """A message in a language. A plain text stays as it is."""
    return Formatter(language).say(text)


def label(group: str, name: str, language: str) -> str | None:
    """What a block calls one of its cost categories (group `category`) or kinds of alert (`alert`)."""
    phrase = PHRASES.get(f"{group}.{name}")
    return phrase.templates[language] if phrase else None


def join(separator: str, parts: Iterable[Any]) -> Message:
    """Like `separator.join(parts)`, but the result can be translated. The separator cannot be empty."""
    return _Text.joined(parts=list(parts), separator=separator)


def with_unit(value: float, unit: str | None) -> Message:
    """A number with its unit or currency, if it has one."""
    return _Text.amount(value=value, unit=unit) if unit else _Text.number(value=value)


def rewrite(text: Any, change: Callable[[str], str]) -> Any:
    """Apply `change` to a plain text, or to every plain text among a message's values: to hide a secret."""
    if isinstance(text, Message):
        return PHRASES[text.code](**{name: rewrite(value, change) for name, value in text.values.items()})
    if isinstance(text, list | tuple):
        return [rewrite(part, change) for part in text]
    return change(text) if isinstance(text, str) else text


def to_json(value: Any) -> Any:
    """A message as JSON data, `{"code": ..., "values": ...}`. A plain text stays a string."""
    if isinstance(value, Message):
        return {"code": value.code, "values": {name: to_json(each) for name, each in value.values.items()}}
    if isinstance(value, list | tuple):
        return [to_json(part) for part in value]
    if isinstance(value, dt.date) and not isinstance(value, dt.datetime):
        return {"date": value.isoformat()}
    return value if value is None or isinstance(value, str | int | float) else str(value)


def from_json(data: Any, fallback: str) -> str:
    """The message that `to_json` stored, or `fallback` if there is none or this release cannot word it."""
    try:
        text = _restored(data)
    except (KeyError, TypeError, ValueError, AttributeError):
        return fallback
    return text if isinstance(text, str) else fallback


def _restored(data: Any) -> Any:
    if isinstance(data, list):
        return [_restored(part) for part in data]
    if not isinstance(data, dict):
        return data
    if "date" in data:
        return dt.date.fromisoformat(data["date"])
    return PHRASES[data["code"]](**{name: _restored(value) for name, value in data["values"].items()})
