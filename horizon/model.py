"""The Pyomo model, and the ledgers at which its blocks meet."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from enum import IntEnum
from typing import Any

import pyomo.core as pyo
from pyomo.common.dependencies import DeferredImportCallbackFinder

from horizon.errors import SolveError
from horizon.rows import Call, Key, Line, clean
from horizon.window import Window

# Pyomo would answer our import of scipy.sparse by loading scipy.stats, which doubles the time to start.
getattr(DeferredImportCallbackFinder, "_callbacks", {}).pop("scipy", None)

Expr = Any
"""A number, or a linear Pyomo expression."""

Rules = Iterator[tuple[Key, Expr]]
Rule = Callable[["Model"], Rules]
"""A constraint: it yields an index and a relation for each row.

Its docstring is a one-line meaning and then the formula; the maths page is written from them.
"""

Layout = Mapping[tuple[str, int], Sequence[str]]
"""The items that each silo may hold at the end of each period."""


class Kind(IntEnum):
    """How the search treats a variable."""

    CONTINUOUS = 0
    COUNT = 1
    """A whole number that is large enough to be rounded from a relaxation: trips, or pairs of shoes."""
    CHOICE = 2
    """A whole number that shapes the plan: a setup, an order, a worker."""


class Rank(IntEnum):
    """When musts conflict, the higher rank gives way."""

    DONE = 1
    ROOM = 2
    FIRM = 3
    DEMAND = 4
    CLOSING = 5
    SAFETY = 6


class Model:
    """Blocks first declare their variables and post them to the ledgers; then each states its rules.

    Without a `layout` the silos of a site are pooled, which is a relaxation.
    """

    def __init__(self, window: Window, layout: Layout | None = None) -> None:
        self.window = window
        self.layout = layout
        self.pyomo = pyo.ConcreteModel(name=window.case.name)
        self.vars: defaultdict[str, dict[Key, Any]] = defaultdict(dict)
        self.columns: list[Any] = []
        self.kinds: list[Kind] = []
        self.breaks: list[tuple[Rank, Any]] = []
        self.switches: list[tuple[Any, Sequence[Any]]] = []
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
        if not self.vars[name]:
            self.pyomo.add_component(name, pyo.Var(pyo.Any, dense=False))
        var = self.vars[name][index] = self.pyomo.component(name)[index]
        var.bounds = (lower, upper)
        if kind:
            var.domain = pyo.Integers
        self.columns.append(var)
        self.kinds.append(kind)
        return var

    def quantity(self, name: str, index: Key, item: str, upper: float | None = None) -> Any:
        """A variable for an amount of an item that is made, bought or moved."""
        if not self.window.item(item).whole:
            return self.var(name, index, upper=upper)
        return self.var(name, index, upper=None if upper is None else int(upper + 1e-7), kind=Kind.COUNT)

    def cap(self, var: Any, limit: float | None) -> None:
        """Tighten a variable's upper bound."""
        if limit is not None and (var.ub is None or limit < var.ub):
            var.setub(int(limit + 1e-7) if var.is_integer() else limit)

    def switch(self, name: str, index: Key, flows: Sequence[Any]) -> Any:
        """A yes or no that some flows need. It is turned off in any plan where they are all zero."""
        var = self.var(name, index, upper=1, kind=Kind.CHOICE)
        self.switches.append((var, flows))
        return var

    def slack(self, name: str, index: Key, rank: Rank) -> Any:
        """A variable for how far a must is broken. It stays at zero whenever that is possible."""
        var = self.var(name, index)
        self.breaks.append((rank, var))
        return var

    def decide(self, kind: type[Line], t: int, key: Key, var: Any) -> None:
        """Name the plan line that a variable stands for. `key` is the line's key after the period."""
        self.decisions[kind.table, (self.window.periods[t], *key)] = var

    def pay(self, category: str, t: int, rate: float | None, amount: Expr = 1) -> None:
        """Post a cost, or with a negative rate an income."""
        if rate:
            self.money[category, t].append(rate * amount)

    def state(self, rule: Rule) -> None:
        """Add a rule's rows as a Pyomo constraint that bears its name."""
        constraint = pyo.Constraint(pyo.Any)
        self.pyomo.add_component(rule.__name__, constraint)
        for index, relation in rule(self):
            if relation is False:
                raise SolveError(f"the rule {rule.__name__} cannot hold for {index}")
            if relation is not True:
                constraint[index] = relation

    def solved(self, name: str, weight: Callable[[Key], float] = lambda _: 1) -> Iterator[tuple[Key, float]]:
        """The index and the published value of each variable of one name that is not zero in the solution."""
        for index, var in self.vars[name].items():
            if var.value and (
                value := round(var.value) if var.is_integer() else clean(var.value, weight(index))
            ):
                yield index, value


def total(terms: Iterable[Expr]) -> Expr:
    """The sum of some terms, built in one pass."""
    return pyo.quicksum(terms)
