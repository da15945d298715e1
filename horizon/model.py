"""The optimisation model of a window: its variables, and the ledgers at which its blocks meet."""

import math
import sys
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from typing import Any

import pyomo.core as pyo
from pyomo.core.base.var import VarData
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from horizon.rows import DUST, Call, Key, Line, clean
from horizon.window import Window

# Pyomo answers a plain `import scipy` by loading scipy.stats, which would slow every start by half or more.
if "scipy" not in sys.modules and (_spec := PathFinder.find_spec("scipy")) and _spec.loader:
    _spec.loader.exec_module(sys.modules.setdefault("scipy", module_from_spec(_spec)))

Expr = Any
"""A number, or a linear Pyomo expression."""

Rules = Iterator[tuple[Key, Expr]]
Rule = Callable[["Model"], Rules]
"""A constraint: it yields an index and a Pyomo relation for each row.

Its docstring is a one-line meaning and then the formula; the maths page is written from them.
"""

Assignment = Mapping[tuple[str, int], Sequence[str]]
"""A silo assignment: the items that each silo may hold at the end of each period."""


class Kind(IntEnum):
    """Whether a variable is an integer, and how the search makes it one."""

    CONTINUOUS = 0
    COUNT = 1
    """An integer large enough to be rounded from the linear relaxation: trips, or pairs of shoes."""
    CHOICE = 2
    """An integer that shapes the plan and must be searched for: a setup, an order, a worker."""


class Rank(IntEnum):
    """The priority of a soft constraint. When two conflict, the one with the higher number gives way.

    A block may use any whole number between these.
    """

    DONE = 1000
    ROOM = 2000
    FIRM = 3000
    DEMAND = 4000
    CLOSING = 5000
    SAFETY = 6000


class Role(IntEnum):
    """What a variable means to the search, which knows no variable by name."""

    OTHER = 0
    STOCK = 1
    """Goods carried to the next period."""
    LOST = 2
    """Demand that is never served."""
    BACKLOG = 3
    """Demand that waits for a later period."""
    BELOW_SAFETY = 4
    """Stock missing from a safety target."""
    WASTE = 5
    """Goods that are thrown away, or a binary that allows it."""


@dataclass(frozen=True)
class Variables:
    """A block's declaration of the variables of one name.

    `index` names the parts of their index, as in "item site t". The part called `item` is a variable's item,
    and the one called `t` its period. The search groups variables by both.
    """

    index: str
    role: Role = Role.OTHER


@dataclass(frozen=True)
class Fleet:
    """One carrier in one period: each shipment with its trips, the size of a truck and the most trips."""

    shipments: Sequence[tuple[Any, Any]]
    truck: float
    most: int


@dataclass(frozen=True)
class Multiple:
    """Flows that add up to whole lots: Σ flows = size × count + remainder × odd."""

    count: Any
    flows: Sequence[Any]
    size: float
    remainder: float = 0
    """What a quantity that is reported done has beyond whole lots."""
    odd: Any = None
    """With a remainder, a binary: 1 to keep it, and 0 to make it up to a lot."""


@dataclass(frozen=True)
class PriceTier:
    """A switch that is on just when a flow lies in a range with a price of its own."""

    switch: Any
    flow: Any
    part: Any
    """The flow if it lies in the range, and otherwise 0. Its cost and the switch's add to the flow's."""
    below: float
    """The largest flow in the tier below."""
    least: float


@dataclass(frozen=True)
class Estimate:
    """A variable that a rule sets to a linear estimate plus `error`, since its true value is not linear.

    The search holds `error` fixed, and afterwards corrects it by what `actual` finds in the plan's books.
    """

    figure: Any
    error: Any
    actual: Callable[[Sequence[Any]], float]


class Variable(VarData):  # type: ignore[misc]
    """A Pyomo variable that belongs to no component, which makes it several times cheaper to create."""

    __slots__ = ("column", "item", "kind", "lb", "ub", "value")

    def __init__(self, column: int, lb: float | None, ub: float | None, kind: Kind) -> None:
        super().__init__()
        self.column, self.lb, self.ub, self.kind = column, lb, ub, kind
        self.item: str | None = None
        """The variable's item, where its index does not name one."""
        self.value = 0.0

    def is_integer(self) -> bool:
        """Whether it takes only whole values."""
        return self.kind > 0


class Model:
    """A mixed-integer linear program. Blocks declare variables and post them to the ledgers; then their
    rules are read as constraints.

    Without an `assignment` the silos of a site are pooled, which is a relaxation.
    """

    def __init__(
        self,
        window: Window,
        assignment: Assignment | None = None,
        declared: Mapping[str, Variables] | None = None,
        storage_limited: Collection[str] | None = None,
    ) -> None:
        self.window = window
        self.assignment = assignment
        self.declared = declared or {}
        self.vars: dict[str, dict[Key, Any]] = (
            defaultdict(dict) if storage_limited is None else {name: {} for name in self.declared}
        )
        """The variables by name and index. A name that no block declares is a `KeyError`."""
        self.storage_limited = storage_limited
        """The sites where stock has a limit or a cost beyond its policy; None if a block does not say."""
        self.columns: list[Variable] = []
        self.breaks: list[tuple[int, Any]] = []
        self.switches: list[tuple[Any, Sequence[Any]]] = []
        self.fleets: list[Fleet] = []
        self.lives: dict[str, int] = {}
        """For an item that does not keep, how many periods a fresh lot can serve. It guides lot sizing."""
        self.tiers: list[PriceTier] = []
        """The tiers of each flow, the lowest first."""
        self.multiples: defaultdict[str, dict[Key, Multiple]] = defaultdict(dict)
        """The multiples, by the name and index of their counts."""
        self._in_lots: dict[int, Multiple] = {}
        self.decisions: dict[tuple[str, Key], Any] = {}
        """The variable behind each flow, and each other line that a planner acts on, by table and key."""
        self.unbounded: list[tuple[Any, float]] = []
        """Variables that nothing in the case limits, each with the stand-in limit that it was given."""
        self.memo: dict[Any, Any] = {}

        self.cargo: defaultdict[Call, dict[str, Expr]] = defaultdict(dict)
        """What each ship brings, by item. The ports block turns it into inflow."""
        self.inflow: defaultdict[tuple[str, str, int], list[Expr]] = defaultdict(list)
        self.outflow: defaultdict[tuple[str, str, int], list[Expr]] = defaultdict(list)
        self.hours_used: defaultdict[tuple[str, int], list[Expr]] = defaultdict(list)
        self.hours_added: defaultdict[tuple[str, int], list[Expr]] = defaultdict(list)
        self.overtime_added: defaultdict[tuple[str, int], list[Expr]] = defaultdict(list)
        self.money: defaultdict[tuple[str, int], list[Expr]] = defaultdict(list)
        self.parties: defaultdict[tuple[str, int], dict[int, str]] = defaultdict(dict)
        """The customer's site or the supplier of each term of `money` that has one, by its position."""
        self.adjustments: defaultdict[tuple[str, int], list[Expr]] = defaultdict(list)
        """What the plan minimises beside `money`, by category and period, which may lie past the window. It
        is no part of profit: an option's price, say, or the move of a bill to the period of its payment."""
        self.estimates: list[Estimate] = []
        self.gates: dict[tuple[str, str, int], Expr] = {}
        """For a route or a silo, by table, name and period: 1 if it exists then and 0 if not."""

    def var(
        self,
        name: str,
        index: Key,
        *,
        lower: float | None = 0,
        upper: float | None = None,
        kind: Kind = Kind.CONTINUOUS,
    ) -> Any:
        """A new variable, found again as `vars[name][index]`."""
        var = self.vars[name][index] = Variable(len(self.columns), lower, upper, kind)
        self.columns.append(var)
        return var

    def quantity(self, name: str, index: Key, item: str, upper: float | None = None) -> Any:
        """A variable for an amount of an item that is made, bought or moved."""
        if self.window.item(item).whole:
            var = self.var(name, index, upper=None if upper is None else int(upper + 1e-7), kind=Kind.COUNT)
        else:
            var = self.var(name, index, upper=upper)
        var.item = item
        return var

    def cap(self, var: Any, limit: float | None) -> None:
        """Tighten a variable's upper bound."""
        if limit is not None and (var.ub is None or limit <= var.ub):
            limit = self.round_down(var, limit)
            var.ub = int(limit + 1e-7) if var.is_integer() else limit
            if lots := self._in_lots.get(var.column):
                self.cap(lots.count, limit / lots.size)

    def round_down(self, var: Any, limit: float) -> float:
        """An upper limit on a flow, in whole lots if the flow alone has a multiple."""
        lots = self._in_lots.get(var.column)
        return math.floor(limit / lots.size + 1e-7) * lots.size if lots else limit

    def round_up(self, var: Any, least: float) -> float:
        """A lower limit on a flow, in whole lots if the flow alone has a multiple."""
        lots = self._in_lots.get(var.column)
        return math.ceil(least / lots.size - 1e-7) * lots.size if lots else least

    def switch(self, name: str, index: Key, flows: Sequence[Any]) -> Any:
        """A binary that some flows need, such as a setup. It is 0 in any plan where they all are."""
        var = self.var(name, index, upper=1, kind=Kind.CHOICE)
        var.item = flows[0].item if len(flows) == 1 else None
        self.switches.append((var, flows))
        return var

    def multiple(self, name: str, index: Key, flows: Sequence[Any], size: float, done: float = 0) -> Any:
        """A count of lots of one size, to which some flows add up. A rule must yield `in_multiples(name)`.

        `done` is what is reported done of them, which need not be whole lots. The block declares the
        variables `name` and `odd_<name>`.
        """
        count = self.var(name, index, kind=Kind.COUNT)
        count.item = flows[0].item if len(flows) == 1 else None
        if all(flow.ub is not None for flow in flows):
            self.cap(count, sum(flow.ub for flow in flows) / size)
        lots = Multiple(count, flows, size)
        if DUST < done % size < size - DUST:
            odd = self.var(f"odd_{name}", index, upper=1, kind=Kind.CHOICE)
            odd.item, lots = count.item, Multiple(count, flows, size, done % size, odd)
        elif len(flows) == 1:
            self._in_lots[flows[0].column] = lots
            self.cap(flows[0], flows[0].ub)
        self.multiples[name][index] = lots
        return count

    def in_multiples(self, name: str) -> Rules:
        """The equations of the multiples of one name."""
        for index, lots in self.multiples[name].items():
            odd = [times(lots.remainder, lots.odd)] if lots.remainder else []
            yield index, total(lots.flows) == total([times(lots.size, lots.count), *odd])

    def slack(self, name: str, index: Key, rank: int) -> Any:
        """A variable for how far a soft constraint is violated. It is zero whenever that is possible."""
        var = self.var(name, index)
        self.breaks.append((rank, var))
        return var

    def decide(self, kind: type[Line], t: int, key: Key, var: Any) -> None:
        """Name the plan line that a variable stands for. `key` is the line's key after the period."""
        self.decisions[kind.table, (self.window.periods[t], *key)] = var

    def pay(self, category: str, t: int, rate: float | None, amount: Expr = 1, *, party: str = "") -> None:
        """Post a cost, or with a negative rate an income. `party` is the customer's site or the supplier."""
        if rate:
            if party:
                self.parties[category, t][len(self.money[category, t])] = party
            self.money[category, t].append(times(rate, amount))

    def adjust(self, category: str, t: int, rate: float, amount: Expr = 1) -> None:
        """Post an amount that the plan minimises, but that is no part of profit."""
        if rate:
            self.adjustments[category, t].append(times(rate, amount))

    def estimate(self, figure: Any, name: str, index: Key, actual: Callable[[Sequence[Any]], float]) -> None:
        """Declare a variable to be an `Estimate`, and make the variable for its error."""
        known, number = self.window.errors, len(self.estimates)
        error = known[number] if number < len(known) else 0
        self.estimates.append(Estimate(figure, self.var(name, index, lower=error, upper=error), actual))

    def solved(self, name: str, weight: Callable[[Key], float] = lambda _: 1) -> Iterator[tuple[Key, float]]:
        """The index and the published value of each variable of one name that is not zero in the solution."""
        for index, var in self.vars[name].items():
            if var.value and (value := round(var.value) if var.kind else clean(var.value, weight(index))):
                yield index, value


_TERMS = {Variable, MonomialTermExpression, int, float}


def times(factor: float, amount: Expr) -> Expr:
    """`factor * amount`, without Pyomo's operator dispatch where the amount is one variable."""
    return MonomialTermExpression((factor, amount)) if amount.__class__ is Variable else factor * amount


def variable_of(term: Expr) -> Expr:
    """The variable in a term that `times` made. Any other term is given back as it is."""
    return term.args[1] if term.__class__ is MonomialTermExpression else term


def total(terms: Iterable[Expr]) -> Expr:
    """The sum of some terms, built in one pass."""
    parts = list(terms)
    kinds = set(map(type, parts))
    if not kinds <= _TERMS:
        return pyo.quicksum(parts)
    if Variable in kinds or MonomialTermExpression in kinds:
        return parts[0] if len(parts) == 1 else LinearExpression(parts)
    return sum(parts)
