"""The filters, the order and the page that the reader has selected."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar
from urllib.parse import urlencode

from service.web.presentation.names import KINDS, MANY, Names, natural
from service.web.presentation.panels import Cell

T = TypeVar("T")


class Filter(NamedTuple):
    """A filter that a view offers. Its options are pairs of a value and a label.

    One with no options is a type-ahead field.
    """

    name: str
    options: Sequence[tuple[str, str]]
    chosen: str
    optional: bool


class Selection:
    """The filters, the order and the page in a request's query.

    A view asks it what to show, and it records which filters and pages the template should offer. With no
    query, as in a report, it selects everything.
    """

    def __init__(self, query: Mapping[str, str] | None = None, names: Names | None = None) -> None:
        self._query, self.names = query, names
        self.filters: list[Filter] = []
        self.page, self.pages = 1, 1
        self.tabs, self.open_tab = dict[str, str](), ""
        self.order = ""
        """The column that the rows are sorted by, after a minus sign if the largest come first."""

    def asked(self, name: str) -> str:
        """A parameter of the query."""
        return (self._query or {}).get(name, "").strip()

    @property
    def interactive(self) -> bool:
        """Whether the reader can select at all, which in a report they cannot."""
        return self._query is not None

    def narrows(self, column: str) -> bool:
        """Whether the reader has filtered a column. Items are also filtered by their family."""
        return bool(self.asked(column) or (column == "item" and self.asked("family")))

    def tab(self, tabs: Mapping[str, str]) -> str:
        """Offer tabs, by their names and labels. Returns the name of the open one, by default the first."""
        self.open_tab = asked if (asked := self.asked("tab")) in tabs else next(iter(tabs))
        self.tabs = dict(tabs) if len(tabs) > 1 else {}
        return self.open_tab

    def searched(self, kind: str) -> set[str]:
        """Offer a filter among all the case's names of a kind. Returns those chosen, or none."""
        chosen = self.among(kind, self.names.of(kind)) if self.names and self.interactive else set()
        return chosen if self.asked(kind) else set()

    def given(self, name: str) -> str:
        """An item that a link has put in the query. It is offered as a filter only while it is there."""
        if item := self.asked(name):
            self.filters.append(Filter(name, [(item, item)], item, optional=True))
        return item

    def among(self, name: str, values: Iterable[str]) -> set[str]:
        """Offer an optional filter. Returns the values that are chosen, or else all values.

        A text that is no name of the case chooses each name that a search for it finds.
        """
        known, chosen, names = set(values), self.asked(name), self.names
        if len(known) > 1 or chosen:
            many = names and name in KINDS and len(known) > MANY
            listed = [] if many else natural({*known, chosen} - {""}, str)
            described = names if name in ("item", "site", "supplier") else None
            options = [(value, described.label(name, value) if described else value) for value in listed]
            self.filters.append(Filter(name, options, chosen, optional=True))
        if not chosen:
            return known
        return names.meant(name, chosen) if names else {chosen}

    def items(self, items: Iterable[str], *, by_supplier: bool = True) -> set[str]:
        """Offer filters by item, family and supplier. Returns those of some items that pass them all."""
        known = set(items)
        chosen = self.among("item", known) & known
        if names := self.names:
            families = self.among("family", (names.families.get(item, "") for item in known))
            chosen = {item for item in chosen if names.families.get(item, "") in families}
        if names and by_supplier:
            suppliers = self.among("supplier", (name for name, own in names.supplied.items() if own & known))
            if self.asked("supplier"):
                chosen &= {item for name in suppliers for item in names.supplied.get(name, ())}
        return chosen

    def one_of(self, name: str, options: Mapping[str, str]) -> str:
        """Offer a required choice. Returns the option that is chosen, or else the first."""
        chosen = asked if (asked := self.asked(name)) in options else next(iter(options))
        if len(options) > 1:
            self.filters.append(Filter(name, list(options.items()), chosen, optional=False))
        return chosen

    def sorted(self, things: Iterable[T], keys: Mapping[str, Callable[[T], Any]]) -> list[T]:
        """A list in the order of the column that `sort` names, if it is one of `keys`; else as it is."""
        rows, asked = list(things), self.asked("sort")
        if not (key := keys.get(asked.removeprefix("-"))):
            return rows
        self.order, falling = asked, asked.startswith("-")
        if rows and isinstance(key(rows[0]), str):
            return natural(rows[::-1], key)[::-1] if falling else natural(rows, key)
        return sorted(rows, key=key, reverse=falling)

    def heading(self, head: Cell, column: str) -> Cell:
        """A column's heading as a link that sorts by it, or the other way. Figures start with the largest."""
        if self._query is None:
            return head
        rising, falling = column, f"-{column}"
        usual = falling if "num" in head.style.split() else rising
        state = {rising: "ascending", falling: "descending"}.get(self.order, "")
        wanted = {rising: falling, falling: rising}.get(self.order, usual)
        kept = {name: value for name, value in self._query.items() if value and name not in ("page", "lang")}
        return replace(head, href=f"?{urlencode(kept | {'sort': wanted})}", hint=state)

    def paged(self, things: Sequence[T], size: int) -> Sequence[T]:
        """The selected page of a list, or the nearest page that exists.

        All lists of a view share one page number.
        """
        if self._query is None:
            return things
        asked, pages = self.asked("page"), max(math.ceil(len(things) / size), 1)
        page = min(max(int(asked), 1), pages) if asked.isdecimal() and len(asked) < 9 else 1
        self.page, self.pages = max(self.page, page), max(self.pages, pages)
        return things[(page - 1) * size : page * size]
