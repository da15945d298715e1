"""The names in a case, such as its items, suppliers and orders: their descriptions, and searching them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import NamedTuple, TypeVar

from horizon import Case
from horizon.blocks.logistics.arrivals import Arrival
from horizon.blocks.master_data import Offer
from horizon.case import Item

T = TypeVar("T")

MANY = 25
"""A choice among more names than this is a type-ahead field, and not a drop-down."""

_LONGEST = 80
_DIGITS = re.compile(r"\d+")
_SOURCES: dict[str, tuple[tuple[str, str], ...]] = {
    "item": (("items", "description"),),
    "supplier": (("purchases", "description"), ("arrivals", "")),
    "order": (("demand", "customer"),),
    "arrival": (("arrivals", "supplier"),),
    "resource": (("resources", ""), ("crews", "")),
    "customer": (("demand", ""),),
    "family": (("items", ""),),
    "site": (("sites", "description"),),
    "route": (("routes", "item"),),
    "silo": (("silos", "site"),),
    "carrier": (("carriers", ""), ("lanes", "")),
    "project": (("demand", ""),),
}
"""For each kind of name, the tables that have a column of them, each with the column that describes them."""

KINDS = tuple(_SOURCES)


class Match(NamedTuple):
    """A name that a search found."""

    kind: str
    name: str
    description: str


class Names:
    """A case's names by kind. Each kind is read when it is first asked for."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._kinds: dict[str, dict[str, str]] = {}

    def of(self, kind: str) -> Mapping[str, str]:
        """The names of one kind, each with its description or an empty text."""
        if kind not in self._kinds:
            found: dict[str, str] = {}
            for table, described_by in _SOURCES.get(kind, ()):
                for cells in map(vars, self._case.tables.get(table, ())):
                    if (name := cells[kind]) and not found.get(name):
                        found[name] = cells.get(described_by) or ""
            self._kinds[kind] = found
        return self._kinds[kind]

    def description(self, kind: str, name: str | None) -> str:
        """The description of a name, if it has one, cut to a length that suits a table."""
        text = self.of(kind).get(name or "", "")
        return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 1]}…"

    def label(self, kind: str, name: str) -> str:
        """A name followed by its description."""
        return dotted(name, self.description(kind, name))

    @cached_property
    def families(self) -> dict[str, str]:
        """The family of each item that has one."""
        return {row.item: row.family for row in self._case.rows(Item) if row.family}

    @cached_property
    def supplied(self) -> dict[str, set[str]]:
        """The items that each supplier offers or is sending."""
        items: defaultdict[str, set[str]] = defaultdict(set)
        for cells in map(vars, (*self._case.rows(Offer), *self._case.rows(Arrival))):
            if cells["supplier"]:
                items[cells["supplier"]].add(cells["item"])
        return dict(items)

    def search(self, text: str, kinds: Iterable[str]) -> list[Match]:
        """The names whose code or description holds every word of a text, whatever its case and accents.

        An exact name comes first, then those that begin with the text, and then the kinds in the order given.
        """
        whole = _folded(text).strip()
        words, ranked = whole.split(), []
        for place, kind in enumerate(kinds):
            for name, description in self.of(kind).items():
                code, about = _folded(name), _folded(description)
                if all(word in code or word in about for word in words):
                    begins = code.startswith(whole) or (kind != "order" and about.startswith(whole))
                    rank = (name != text, code != whole, not begins, place, _natural_key(name))
                    ranked.append((rank, Match(kind, name, description)))
        return [match for _, match in sorted(ranked)]

    def meant(self, kind: str, text: str) -> set[str]:
        """The names that a filter's text stands for: itself if it is one, and otherwise all that it finds."""
        return {text} if text in self.of(kind) else {text, *(m.name for m in self.search(text, [kind]))}


def dotted(*parts: str | None) -> str:
    """The parts that are not empty, with a dot between them."""
    return " · ".join(filter(None, parts))


def natural(things: Iterable[T], name: Callable[[T], str]) -> list[T]:
    """Sort by name in natural order, with silo 2 before silo 10."""
    return sorted(things, key=lambda thing: _natural_key(name(thing)))


def _natural_key(name: str) -> str:
    return _DIGITS.sub(lambda digits: digits[0].zfill(12), name.casefold())


def _folded(text: str) -> str:
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
