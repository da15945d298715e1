"""The view model that every view reads, and the filters and page that the reader has selected."""

import datetime as dt
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, TypeVar

from horizon import Case, Closed, Plan, current_state
from horizon.case import Item
from horizon.formatter import PlanFormatter
from horizon.rows import Line
from horizon.window import Window
from service.web.presentation.panels import Column
from service.web.presentation.translator import Translator

T = TypeVar("T")
L = TypeVar("L", bound=Line)

FROZEN_SHOWN = 3
"""How many closed periods are shown before the open ones."""

_DIGITS = re.compile(r"\d+")


class PlanViewModel:
    """A plan with its case and its closed periods, arranged for the views.

    `link` gives the address of one of the plan's pages. In a report, which has no pages, it gives "".
    """

    def __init__(
        self,
        plan: Plan,
        case: Case,
        translator: Translator,
        history: Sequence[Closed] = (),
        link: Callable[..., str] = lambda *_, **__: "",
    ) -> None:
        self.plan, self.case, self.translator, self.link = plan, case, translator, link
        self.history = [closed for closed in history if closed.period < plan.first_period]
        self.frozen = self.history[-FROZEN_SHOWN:]
        self.formatter = PlanFormatter(plan, translator.language)

    @cached_property
    def columns(self) -> list[Column]:
        """The periods to show: the last closed ones, and then the plan's."""
        label, firm = self.translator.period, self.case.calendar.firm
        return [
            Column(closed.period, label(closed.period, short=True), "frozen") for closed in self.frozen
        ] + [
            Column(day, label(day, short=True), "firm" if n < firm else "open")
            for n, day in enumerate(self.plan.periods)
        ]

    @cached_property
    def window(self) -> Window:
        """The case's data for the open periods."""
        return Window(self.case, current_state(self.case, self.history), len(self.plan.periods))

    @cached_property
    def facts(self) -> list[tuple[Window, int]]:
        """For each column, the window and step in which to look up limits and targets.

        A closed period keeps those it had.
        """
        past = [(Window(c.basis.case, c.basis.opening, 1, executing=True), 0) for c in self.frozen]
        return past + [(self.window, t) for t in range(len(self.plan.periods))]

    @cached_property
    def colours(self) -> dict[str, str]:
        """The colour class of each item."""
        return {item: f"g{n % 10}" for n, item in enumerate(sorted(r.item for r in self.case.rows(Item)))}

    def has(self, *tables: str) -> bool:
        """Whether any of some tables has lines to show."""
        return any(part.tables.get(table) for part in (*self.frozen, self.plan) for table in tables)

    def rows(self, kind: type[L]) -> list[L]:
        """The lines of one table, in the periods that are shown."""
        return [row for part in (*self.frozen, self.plan) for row in part.rows(kind)]

    def lines(self, kind: type[L], key: Callable[[L], T]) -> defaultdict[T, list[L | None]]:
        """For each key, its line in each column."""
        place: dict[dt.date, int] = {column.day: n for n, column in enumerate(self.columns)}
        found: defaultdict[T, list[L | None]] = defaultdict(lambda: [None] * len(place))
        for row in self.rows(kind):
            found[key(row)][place[row.period]] = row
        return found

    def unit(self, item: str) -> str:
        """An item's unit, if it has one."""
        return self.plan.units.get(item, "")

    def description(self, item: str) -> str:
        """An item's description, if it has one."""
        return self._descriptions.get(item, "")

    @cached_property
    def _descriptions(self) -> dict[str, str]:
        return {row.item: row.description for row in self.case.rows(Item) if row.description}


class Filter(NamedTuple):
    """A filter that a view offers. Its options are pairs of a value and a label."""

    name: str
    options: Sequence[tuple[str, str]]
    chosen: str
    optional: bool


class Selection:
    """The filters and the page in a request's query.

    A view asks it what to show, and it records which filters and pages the template should offer. With no
    query, as in a report, it selects everything.
    """

    def __init__(self, query: Mapping[str, str] | None = None) -> None:
        self._query = query
        self.filters: list[Filter] = []
        self.page, self.pages = 1, 1

    def among(self, name: str, values: Iterable[str]) -> set[str]:
        """Offer an optional filter. Returns the value that is chosen, or else all values."""
        known, chosen = set(values), (self._query or {}).get(name, "")
        if len(known) > 1 or chosen:
            options = [(value, value) for value in natural({*known, chosen} - {""}, str)]
            self.filters.append(Filter(name, options, chosen, optional=True))
        return {chosen} if chosen else known

    def one_of(self, name: str, options: Mapping[str, str]) -> str:
        """Offer a required choice. Returns the option that is chosen, or else the first."""
        asked = (self._query or {}).get(name, "")
        chosen = asked if asked in options else next(iter(options))
        if len(options) > 1:
            self.filters.append(Filter(name, list(options.items()), chosen, optional=False))
        return chosen

    def paged(self, things: Sequence[T], size: int) -> Sequence[T]:
        """The selected page of a list, or the nearest page that exists.

        All lists of a view share one page number.
        """
        if self._query is None:
            return things
        asked, pages = self._query.get("page", ""), max(math.ceil(len(things) / size), 1)
        page = min(max(int(asked), 1), pages) if asked.isdecimal() and len(asked) < 9 else 1
        self.page, self.pages = max(self.page, page), max(self.pages, pages)
        return things[(page - 1) * size : page * size]


def natural(things: Iterable[T], name: Callable[[T], str]) -> list[T]:
    """Sort by name in natural order, with silo 2 before silo 10."""
    return sorted(things, key=lambda thing: _DIGITS.sub(lambda n: n[0].zfill(12), name(thing).casefold()))
