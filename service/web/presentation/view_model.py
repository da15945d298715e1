"""The view model that every view reads."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeVar

from horizon import Case, Closed, Plan, current_state
from horizon.block import up_to_date
from horizon.case import Item
from horizon.formatter import PlanFormatter
from horizon.plan import Shortage
from horizon.rows import Line
from horizon.window import Window, remembered
from service.web.presentation.mentions import item_address
from service.web.presentation.names import Names, dotted
from service.web.presentation.panels import Cell, Column
from service.web.presentation.translator import Translator

T = TypeVar("T")
L = TypeVar("L", bound=Line)

FROZEN_SHOWN = 3
"""How many closed periods are shown before the open ones."""


class PlanViewModel:
    """A plan with its case and its closed periods, arranged for the views.

    `link` gives the address of one of the plan's pages. In a report, which has no pages, it gives "".
    `memo` keeps what is the same in every language, and may be shared by all the models of one solve.
    """

    def __init__(
        self,
        plan: Plan,
        case: Case,
        translator: Translator,
        history: Sequence[Closed] = (),
        link: Callable[..., str] = lambda *_, **__: "",
        memo: dict[Any, Any] | None = None,
    ) -> None:
        self.memo = {} if memo is None else memo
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

    @property
    @remembered
    def names(self) -> Names:
        """The case's names and their descriptions."""
        return Names(self.case)

    @property
    @remembered
    def window(self) -> Window:
        """The case's data for the open periods."""
        return up_to_date(Window(self.case, current_state(self.case, self.history), len(self.plan.periods)))

    @property
    @remembered
    def facts(self) -> list[tuple[Window, int]]:
        """For each column, the window and step in which to look up limits and targets.

        A closed period keeps those it had.
        """
        past = [(_window_of(closed), 0) for closed in self.frozen]
        return past + [(self.window, t) for t in range(len(self.plan.periods))]

    @cached_property
    def colours(self) -> dict[str, str]:
        """The colour class of each item."""
        return {item: f"g{n % 10}" for n, item in enumerate(sorted(r.item for r in self.case.rows(Item)))}

    @property
    @remembered
    def short(self) -> set[str]:
        """The items that run short in the plan, if only of their safety stock."""
        return {row.item for row in self.plan.rows(Shortage)}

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

    def amount(self, quantity: float, item: str) -> str:
        """A quantity with its item's unit."""
        return f"{self.translator.number(quantity)} {self.unit(item)}".strip()

    def description(self, item: str) -> str:
        """An item's description, if it has one."""
        return self.names.description("item", item)

    def item(self, item: str, *about: str | None) -> Cell:
        """An item as a link to its page, over its description and anything more `about` it."""
        return Cell(item, dotted(self.description(item), *about), href=item_address(self.link, item))

    def where(self, site: str) -> str:
        """A site's name, or nothing in a case that has only one."""
        return site if len(self.names.of("site")) > 1 else ""

    def named(self, kind: str, name: str, page: str = "") -> Cell:
        """A supplier, site or other name over its description. It links to a `page`, filtered to it."""
        href = page and name and self.link(page, **{kind: name})
        return Cell(name, self.names.description(kind, name), href=href)


def _window_of(closed: Closed) -> Window:
    """The window that a period was closed on."""
    basis = closed.basis
    planned = [line for table in basis.planned.tables for line in basis.planned.rows(Line.kinds[table])]
    return up_to_date(Window(basis.case, basis.opening, 1, executing=True), planned)
