"""Looking up the table, column or keyword that a user's word means, and the type of each column."""

import difflib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Literal

from adapters.files.formats.text import match_key
from adapters.files.messages import CaseText
from adapters.files.vocabulary import exports, synonyms
from horizon.errors import suggestion
from horizon.rows import Input

Vocabulary = dict[str, tuple[str, str]]
"""For each word's `match_key`: the name that it means, and the word as it is written."""

Reach = Literal["day", "period", "span", "end"]
"""What a column of dates holds: a day, one period, all the days of a month or a quarter, or their last."""

_SPREAD: dict[str, Reach] = {"period": "span", "until": "end"}
"""The date columns of a table whose rows can be spread over several periods."""
_DATED: dict[str, Reach] = {"period": "period"}


@dataclass(frozen=True)
class ColumnType:
    """The type of a column's values, and their limits."""

    kind: Literal["text", "number", "date", "flag", "keyword"] = "text"
    required: bool = False
    whole: bool = False
    largest: float = float("inf")
    keywords: tuple[str, ...] = ()
    table: str | None = None
    """The table whose row class may have its own Spanish for the keywords."""
    reach: Reach = "period"


@cache
def fields(table: str) -> dict[str, ColumnType]:
    """The type of each column of an input table, taken from its row class."""
    schema, found = Input.kinds[table].model_json_schema(), {}
    for column, stated in schema["properties"].items():
        spec, required = stated.get("anyOf", [stated])[0], column in schema.get("required", ())
        if (kind := spec.get("type")) in ("number", "integer"):
            found[column] = ColumnType(
                "number", required, kind == "integer", spec.get("maximum", float("inf"))
            )
        elif kind == "boolean":
            found[column] = ColumnType("flag", required, keywords=("true", "false"))
        elif "enum" in spec:
            found[column] = ColumnType("keyword", required, keywords=tuple(spec["enum"]), table=table)
        else:
            reach = (_SPREAD if "until" in schema["properties"] else _DATED).get(column, "day")
            found[column] = ColumnType(
                "date" if spec.get("format") == "date" else "text", required, reach=reach
            )
    return found


def words(names: Iterable[str], *lists: Mapping[str, str]) -> Vocabulary:
    """A vocabulary of some names and their synonyms. Names come first, then the lists in order."""
    found = {match_key(name): (name, name) for name in names}
    known = {name for name, _ in found.values()}
    for name, listed in (entry for others in lists for entry in others.items()):
        for word in listed.split(", ") if name in known else ():
            found.setdefault(match_key(word), (name, word))
            found.setdefault(match_key(word.replace("costo", "coste")), (name, word))
    return found


def table_words() -> Vocabulary:
    """The words for the input tables, including any that a program has registered since the last call."""
    return _table_words(tuple(Input.kinds.values()))


@cache
def _table_words(kinds: tuple[type[Input], ...]) -> Vocabulary:
    own = {kind.table: kind.spanish[kind.table] for kind in kinds if kind.table in kind.spanish}
    return words((kind.table for kind in kinds), own, synonyms.TABLES, exports.TABLES)


@cache
def column_words(table: str) -> Vocabulary:
    """The words for one table's columns."""
    return words(
        fields(table),
        Input.kinds[table].spanish,
        exports.COLUMNS_OF.get(table, {}),
        synonyms.COLUMNS,
        exports.COLUMNS,
    )


@cache
def keyword_words(keywords: tuple[str, ...], table: str | None = None) -> Vocabulary:
    """The words for the keywords that a column allows."""
    return words(keywords, Input.kinds[table].spanish if table else {}, synonyms.KEYWORDS, exports.KEYWORDS)


def meaning(word: str, known: Vocabulary) -> str | None:
    """The name that a word means, if any."""
    return known[key][0] if (key := match_key(word)) in known else None


def nearest(word: str, known: Vocabulary, cutoff: float = 0.75) -> tuple[str, str] | None:
    """The name and the known word nearest to a misspelt or lengthened one, if any is close."""
    close = difflib.get_close_matches(match_key(word), known, n=1, cutoff=cutoff)
    parts = (match_key(part) for part in re.split(r"[\W_\d]+", word))
    return next((known[key] for key in (*close, *parts) if key in known), None)


def did_you_mean(near: tuple[str, str] | None) -> str:
    """A "did you mean" for the `{hint}` of a phrase, or "" if nothing is near."""
    if near is None:
        return ""
    name, word = near
    return suggestion(name, [name]) if word == name else CaseText.synonym_hint(word=word, name=name)


def is_among(word: str, listed: str) -> bool:
    """Whether a word is in a comma-separated list of synonyms."""
    return match_key(word) in _match_keys(listed)


@cache
def _match_keys(listed: str) -> frozenset[str]:
    return frozenset(map(match_key, listed.split(", ")))
