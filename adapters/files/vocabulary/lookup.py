"""Which table, column or keyword a user's word stands for, and what each column holds."""

import difflib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Literal

from adapters.files.formats.text import match_key, unaccented
from adapters.files.vocabulary import synonyms
from horizon.rows import Input

Vocabulary = dict[str, tuple[str, str]]
"""For the gist of each word: what it stands for, and how the word is written."""

_UNIT = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\s*$")
_SCALE = re.compile(r"00|\b(k|mm?|mil|miles|millon\w*|thousands?|millions?|percent|pct|porcentaje)\b")


@dataclass(frozen=True)
class ColumnType:
    """What a column holds."""

    kind: Literal["text", "number", "date", "flag", "keyword"] = "text"
    required: bool = False
    whole: bool = False
    largest: float = float("inf")
    keywords: tuple[str, ...] = ()


@cache
def fields(table: str) -> dict[str, ColumnType]:
    """The columns of a table, read from its row's definition."""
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
            found[column] = ColumnType("keyword", required, keywords=tuple(spec["enum"]))
        else:
            found[column] = ColumnType("date" if spec.get("format") == "date" else "text", required)
    return found


def words(names: Iterable[str], others: Mapping[str, str]) -> Vocabulary:
    """Some names and their synonyms. A name itself beats another's synonym."""
    found = {match_key(name): (name, name) for name in names}
    known = {name for name, _ in found.values()}
    for name in filter(known.__contains__, others):
        for word in others[name].split(", "):
            found.setdefault(match_key(word), (name, word))
            found.setdefault(match_key(word.replace("costo", "coste")), (name, word))
    return found


@cache
def table_words() -> Vocabulary:
    """The words for the input tables."""
    return words(Input.kinds, synonyms.TABLES)


@cache
def column_words(table: str) -> Vocabulary:
    """The words for one table's columns."""
    return words(fields(table), synonyms.COLUMNS)


@cache
def keyword_words(keywords: tuple[str, ...]) -> Vocabulary:
    """The words for some keywords."""
    return words(keywords, synonyms.KEYWORDS)


def meaning(word: str, known: Vocabulary) -> str | None:
    """What a word stands for."""
    return known[key][0] if (key := match_key(word)) in known else None


def without_unit(label: str) -> str:
    """`Cantidad (t)` as `Cantidad`. A scale such as `(miles)` stays, so that it is not overlooked."""
    unit = _UNIT.search(label)
    return label[: unit.start()] if unit and not _SCALE.search(unaccented(unit[1])) else label


def nearest(word: str, known: Vocabulary, cutoff: float = 0.75) -> tuple[str, str] | None:
    """What a misspelt or lengthened word may stand for, and the right way to write it."""
    close = difflib.get_close_matches(match_key(word), known, n=1, cutoff=cutoff)
    parts = (match_key(part) for part in re.split(r"[\W_\d]+", word))
    return next((known[key] for key in (*close, *parts) if key in known), None)


def did_you_mean(near: tuple[str, str] | None) -> str:
    """The end of a message about an unknown word."""
    if near is None:
        return ""
    return f'; did you mean "{near[1]}"' + ("?" if near[0] == near[1] else f" ({near[0]})?")


def is_among(word: str, listed: str) -> bool:
    """Whether a word is in one of the plain lists of synonyms."""
    return match_key(word) in _match_keys(listed)


@cache
def _match_keys(listed: str) -> frozenset[str]:
    return frozenset(map(match_key, listed.split(", ")))
