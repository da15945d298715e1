"""A case seen from a state: the periods being planned, and the facts that hold in each."""

import copy
import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import wraps
from typing import Any, ClassVar, NamedTuple, TypeVar, cast

from horizon.case import Case, Item
from horizon.discounting import discount_factor
from horizon.plan import Plan
from horizon.rows import Dated, Input, Key, R, Row
from horizon.state import State

D = TypeVar("D", bound=Dated)
F = TypeVar("F", bound=Callable[..., Any])


def remembered(lookup: F) -> F:
    """Keep the results of a function of a window, or of a model, for as long as that lives."""

    @wraps(lookup)
    def cached(owner: Any, *args: Any) -> Any:
        try:
            return owner.memo[lookup, args]
        except KeyError:
            pass
        found = owner.memo[lookup, args] = lookup(owner, *args)
        return found

    return cast(F, cached)


class Trial(NamedTuple):
    """Limits on the options of a plan that is made only to be compared with the real one."""

    without: frozenset[str] = frozenset()
    """The options that are not taken."""
    one_of: frozenset[str] = frozenset()
    """Options of which one is taken."""


class Window:
    """Periods are counted by `t`, from 0 at the state's period.

    The first `published` periods are the plan, and any others are lookahead. A window that is
    `executing` is a single period being closed, which no plan ends with unless the season does.
    """

    amendments: ClassVar[dict[type[Dated], Callable[["Window"], Iterable[tuple[int, Any]]]]] = {}
    """For a dated table: gives the rows that facts put in place of the stated ones, each with its period."""

    def __init__(
        self,
        case: Case,
        state: State,
        length: int,
        *,
        lookahead: int = 0,
        previous: Plan | None = None,
        executing: bool = False,
    ) -> None:
        self.case = case
        self.state = state
        self.previous = previous
        self.executing = executing
        self.periods = case.calendar.span(state.period, length + lookahead)
        self.steps = range(len(self.periods))
        self.published = min(length, len(self.periods))
        goes_on = executing and bool(case.calendar.span(case.calendar.shift(state.period, 1), 1))
        self.last = None if goes_on else len(self.periods) - 1
        """The period whose closing stock is valued."""
        self.ends = set() if goes_on else {self.published - 1, len(self.periods) - 1}
        """The periods that must leave closing stock and workers, and no backlog."""
        self.reach = 1000.0
        """Where nothing limits a big-M bound, it is this many times the scale of the case's goods."""
        self.costs_goods = True
        """False only to work through a period of an earlier release, which carried no stock at cost."""
        self.trial = Trial()
        self.errors: tuple[float, ...] = ()
        """How far off the model's estimates were in an earlier search of this window."""
        self.memo: dict[Any, Any] = {}
        self._first = case.calendar.number(state.period)
        self._items = {row.item: row for row in case.rows(Item)}

    def opening_with(self, state: State) -> "Window":
        """The same window, from another state of its first period."""
        other = copy.copy(self)
        other.state, other.memo = state, {}
        return other

    def as_published(self) -> "Window":
        """The same window, with its stock valued where the plan ends instead of where the lookahead does."""
        shorter = copy.copy(self)
        shorter.last = self.published - 1
        return shorter

    def trying(self, trial: Trial) -> "Window":
        """The same periods, with limits on the options and no previous plan."""
        other = Window(self.case, self.state, self.published, lookahead=len(self.periods) - self.published)
        other.trial = trial
        return other

    def is_final(self, t: int) -> bool:
        """Whether the calendar's `end` falls in a period."""
        return self.case.calendar.end is not None and t == self.step(self.case.calendar.end)

    @property
    def seen(self) -> int:
        """How many periods the settings ask for. Any others only serve to judge long-term commitments."""
        return self.published + self.case.calendar.lookahead

    @remembered
    def discount(self, t: int) -> float:
        """What money in a period is worth in the first. It is 1 with no discount rate."""
        rate = self.case.finance.discount_rate
        return float(discount_factor(rate, (self.day(t) - self.day(0)).days)) if rate else 1

    @remembered
    def step(self, day: dt.date) -> int:
        """The `t` of a date. It is negative for a closed period, and may lie past the window."""
        return self.case.calendar.number(day) - self._first

    @remembered
    def day(self, t: int) -> dt.date:
        """The first day of a period, in the window or not."""
        return self.case.calendar.first_day(self._first + t)

    def days(self, t: int) -> int:
        """The length of a period."""
        return (self.day(t + 1) - self.day(t)).days

    def item(self, name: str) -> Item:
        """An item's row, or a bare one for an item that is still in stock but no longer in the case."""
        return self._items.get(name) or Item(item=name)

    @remembered
    def sorted(self, kind: type[R]) -> list[R]:
        """An input table in key order, so that the order of a file never reaches the solver."""
        return sorted(self.case.rows(kind), key=Row.identity)

    @remembered
    def at(self, kind: type[D], t: int | None) -> Mapping[Key, D]:
        """The rows of a dated table that hold in a period (or with None, always), by key, in key order."""
        by_step = self._by_step(kind)
        always = by_step.get(None, {})
        if t is None or t not in by_step:
            return always
        merged = always | {key: overlay(always.get(key), row) for key, row in by_step[t].items()}
        return {key: merged[key] for key in sorted(merged)}

    def dated_steps(self, kind: type[D]) -> Collection[int | None]:
        """The periods for which a dated table has rows of their own."""
        return self._by_step(kind).keys()

    def stated(self, kind: type[D], t: int, key: Key) -> D | None:
        """The row of a dated table that holds for a key in a period, before any amendment."""
        return layered(self._stated(kind).get(step, {}).get(key) for step in (None, t))

    @remembered
    def _by_step(self, kind: type[D]) -> dict[int | None, dict[Key, D]]:
        rows = {step: dict(own) for step, own in self._stated(kind).items()}
        for t, row in self.amendments[kind](self) if kind in self.amendments else ():
            rows.setdefault(t, {})[row.identity()] = row
        return rows

    @remembered
    def _stated(self, kind: type[D]) -> dict[int | None, dict[Key, D]]:
        rows: defaultdict[int | None, dict[Key, D]] = defaultdict(dict)
        for row in self.sorted(kind):
            rows[self.step(row.period) if row.period else None][row.identity()] = row
        return dict(rows)


def overlay(under: R | None, over: R) -> R:
    """A row with the empty cells of `over` filled from `under`."""
    if under is None:
        return over
    cells = over.given()
    if isinstance(over, Input) and not cells.keys().isdisjoint(over.alternatives):
        cells = dict.fromkeys(over.alternatives) | cells
    return under.but(**cells)


def layered(rows: Iterable[R | None]) -> R | None:
    """Several rows as one, the later beating the earlier cell by cell."""
    merged = None
    for row in rows:
        if row is not None:
            merged = overlay(merged, row)
    return merged
