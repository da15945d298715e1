"""From the blocks to a model, and from the model's Pyomo expressions to a matrix."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import EqualityExpression, LinearExpression, MonomialTermExpression, replace_expressions
from pyomo.repn import generate_standard_repn
from scipy import sparse

from horizon.block import Block, book_entries
from horizon.blocks import BLOCKS
from horizon.errors import InputError, SolveError
from horizon.model import Assignment, Expr, Model, Rule, Variable, Variables, total
from horizon.rows import Key
from horizon.search.backend.matrix import Fleet, Floats, Matrix
from horizon.search.backend.tiers import Tiers
from horizon.search.messages import Text
from horizon.window import Window

_LARGEST_COEFFICIENT = 1e14
_NUMBERS = (int, float)


def build(window: Window, assignment: Assignment | None = None) -> Model:
    """A window's model, with every block's variables declared."""
    declared = {name: each for block in BLOCKS for name, each in (block.variables or {}).items()}
    limited = {site for block in BLOCKS for site in block.limits_storage(window)}
    # A block from before `variables` existed may use any name, and may depend on stock anywhere.
    known = all(block.variables is not None for block in BLOCKS if block.declare is not Block.declare)
    m = Model(window, assignment, declared, limited if known else None)
    for block in BLOCKS:
        block.declare(m)
    return m


def _objective(m: Model) -> Iterator[tuple[float, list[Expr]]]:
    """The terms that the plan minimises, in groups that share a discount factor."""
    left_out = book_entries()
    for (category, t), terms in (*m.money.items(), *m.adjustments.items()):
        if category not in left_out:
            yield m.window.discount(t), terms


def _relations(m: Model, rule: Rule) -> Iterator[tuple[Key, Expr]]:
    for index, relation in rule(m):
        if relation is False:
            raise SolveError(Text.impossible(rule=rule.__name__, index=str(index)))
        if relation is not True:
            yield index, relation


def as_pyomo(m: Model) -> Any:
    """The model as a Pyomo `ConcreteModel` with named components, which any solver can be given."""
    rules = {rule.__name__: dict(_relations(m, rule)) for block in BLOCKS for rule in block.rules}
    model, named = pyo.ConcreteModel(name=m.window.case.name), {}
    for name, variables in m.vars.items():
        model.add_component(name, component := pyo.Var(pyo.Any, dense=False))
        for index, var in variables.items():
            named[id(var)] = twin = component[index]
            twin.bounds, twin.domain = (var.lb, var.ub), pyo.Integers if var.kind else pyo.Reals
    for name, relations in rules.items():
        model.add_component(name, constraint := pyo.Constraint(pyo.Any))
        for index, relation in relations.items():
            constraint[index] = replace_expressions(relation, named)
    cost = total(factor * term for factor, terms in _objective(m) for term in terms)
    model.net_cost = pyo.Objective(expr=replace_expressions(cost, named))
    return model


class _Rows:
    """Linear expressions, gathered as the rows of a sparse array."""

    def __init__(self) -> None:
        self.columns: list[int] = []
        self.values: list[float] = []
        self.starts = [0]

    def add(self, terms: Iterable[Expr], sign: float) -> float:
        """Add terms to the open row, and give their constant part."""
        constant, column, value = 0.0, self.columns.append, self.values.append
        for term in terms:
            kind = term.__class__
            if kind is Variable:
                column(term.column)
                value(sign)
            elif kind is MonomialTermExpression:
                factor, var = term.args
                column(var.column)
                value(sign * factor)
            elif kind is LinearExpression:
                constant += self.add(term.args, sign)
            elif isinstance(term, _NUMBERS):
                constant += sign * term
            else:
                form = generate_standard_repn(term, quadratic=False)
                self.columns += [var.column for var in form.linear_vars]
                self.values += [sign * factor for factor in form.linear_coefs]
                constant += sign * form.constant
        return constant

    def close(self) -> None:
        """End the open row."""
        self.starts.append(len(self.columns))

    def array(self, width: int) -> sparse.csr_array:
        """The closed rows."""
        parts = np.array(self.values, np.float64), np.array(self.columns, np.int32), np.array(self.starts)
        array = sparse.csr_array(parts, (len(self.starts) - 1, width))
        array.sum_duplicates()
        array.eliminate_zeros()
        return array


class Compiled:
    """A model, its matrix, and where each variable and each row of a rule lies in it."""

    def __init__(self, model: Model, pulse: Callable[[], None] = lambda: None) -> None:
        self.model = model
        self.rows: dict[str, dict[Key, int]] = {}
        """The rows of each rule, by the rule's name and the row's index."""
        self.items: dict[str, int] = {}
        """The number of each item in the matrix."""
        self.series: dict[Key, int] = {}
        """The number of each series in the matrix, by the variables' name and index less the period."""
        self.matrix = self._matrix(pulse)

    def columns(self, name: str) -> dict[Key, int]:
        """The columns of the variables of one name, by index."""
        return {index: var.column for index, var in self.model.vars[name].items()}

    def linear(self, expression: Expr) -> tuple[list[int], list[float], float]:
        """An expression as columns, coefficients and a constant."""
        rows = _Rows()
        constant = rows.add([expression], 1)
        return rows.columns, rows.values, constant

    def sums(self, expressions: Sequence[Expr]) -> sparse.csr_array:
        """Expressions with no constant, as the rows of a matrix that gives their values from a solution."""
        rows = _Rows()
        for expression in expressions:
            rows.add([expression], 1)
            rows.close()
        return rows.array(len(self.model.columns))

    def carried_over(self, other: "Compiled", x: Floats) -> Floats:
        """A solution of another model of the window, in this one's columns. Switches follow their flows."""
        mine = np.zeros(len(self.model.columns))
        for name, variables in self.model.vars.items():
            theirs = other.model.vars[name]
            for index, var in variables.items():
                mine[var.column] = x[theirs[index].column] if index in theirs else 0
        return np.where(self.matrix.switched(mine) > 1e-7, np.maximum(mine, 1), mine)

    def load(self, x: Floats) -> None:
        """Give the variables the values of a solution."""
        for var, value in zip(self.model.columns, x.tolist(), strict=False):
            var.value = value

    def _matrix(self, pulse: Callable[[], None]) -> Matrix:
        m, costs = self.model, _Rows()
        a, floor, limit = self._constraints(pulse)
        offset = sum(costs.add(terms, factor) for factor, terms in _objective(m))
        cost = np.bincount(np.array(costs.columns, np.intp), costs.values, len(m.columns)).astype(np.float64)
        if max(np.abs(a.data).max(initial=0), np.abs(cost).max(initial=0)) > _LARGEST_COEFFICIENT:
            raise InputError(Text.too_large())
        rank = np.zeros(len(cost), np.intp)
        rank[[var.column for _, var in m.breaks]] = [level for level, _ in m.breaks]
        links = [(on.column, flow.column) for on, flows in m.switches for flow in flows]
        fleets = [
            Fleet(*np.array([(s.column, t.column) for s, t in each.shipments]).T, each.truck, each.most)  # type: ignore[call-arg]
            for each in m.fleets
        ]
        return Matrix(
            a=a,
            floor=floor,
            limit=limit,
            lower=np.array([-np.inf if var.lb is None else var.lb for var in m.columns], np.float64),
            upper=np.array([np.inf if var.ub is None else var.ub for var in m.columns], np.float64),
            cost=cost,
            offset=float(offset),
            kind=np.array([var.kind for var in m.columns], np.intp),
            rank=rank,
            links=np.array(links, np.intp).reshape(-1, 2).T,
            fleets=fleets,
            tiers=self._tiers(),
            **self._column_labels(),
            **self._row_labels(len(floor)),
        )

    def _tiers(self) -> Tiers:
        tiers = self.model.tiers
        columns = np.array([(t.switch.column, t.flow.column, t.part.column) for t in tiers], np.intp)
        below, least = np.array([(t.below, t.least) for t in tiers], np.float64).reshape(-1, 2).T
        return Tiers(columns.reshape(-1, 3).T, below, least)

    def _constraints(self, pulse: Callable[[], None]) -> tuple[sparse.csr_array, Floats, Floats]:
        rows, floor, limit = _Rows(), list[float](), list[float]()
        add = rows.add
        for rule in (rule for block in BLOCKS for rule in block.rules):
            numbers = self.rows[rule.__name__] = {}
            for index, relation in _relations(self.model, rule):
                numbers[index] = len(floor)
                left, right = relation.args
                sign = -1 if isinstance(left, _NUMBERS) else 1
                side = -add(left.args if left.__class__ is LinearExpression else (left,), sign)
                side -= add(right.args if right.__class__ is LinearExpression else (right,), -sign)
                rows.close()
                equal = relation.__class__ is EqualityExpression
                floor.append(side if equal or sign < 0 else -np.inf)
                limit.append(side if equal or sign > 0 else np.inf)
            pulse()
        return rows.array(len(self.model.columns)), np.array(floor, np.float64), np.array(limit, np.float64)

    def _column_labels(self) -> dict[str, Any]:
        labels = {name: np.full(len(self.model.columns), -1) for name in ("item", "period", "series")}
        role, items, series = np.zeros(len(self.model.columns), np.intp), self.items, self.series
        for name, variables in self.model.vars.items():
            declared = self.model.declared.get(name, Variables(""))
            parts, columns = declared.index.split(), [var.column for var in variables.values()]
            role[columns], keys = declared.role, list(variables)
            if "item" in parts:
                at = parts.index("item")
                names = [index[at] for index in keys]
            else:
                names = [var.item for var in variables.values()]
            labels["item"][columns] = [items.setdefault(each, len(items)) if each else -1 for each in names]
            if "t" in parts:
                at = parts.index("t") - len(parts)
                labels["period"][columns] = [index[at] for index in keys]
                keys = [index[:at] + index[at:][1:] for index in keys]
            numbers = {key: series.setdefault((name, *key), len(series)) for key in dict.fromkeys(keys)}
            labels["series"][columns] = [numbers[key] for key in keys]
        multiple = np.zeros(len(role))
        for lots in (lots for named in self.model.multiples.values() for lots in named.values()):
            multiple[lots.count.column] = -1
            if len(lots.flows) == 1 and not lots.remainder:
                multiple[lots.flows[0].column] = lots.size
        life = np.array([*(self.model.lives.get(item, np.inf) for item in items), np.inf])[labels["item"]]
        return labels | {"role": role, "multiple": multiple, "life": life}

    def _row_labels(self, count: int) -> dict[str, Any]:
        place, step, places = np.full(count, -1), np.full(count, -1), dict[Key, int]()
        for rule in (rule for block in BLOCKS for rule in block.balances):
            rows = self.rows[rule.__name__]
            place[list(rows.values())] = [places.setdefault(index[:2], len(places)) for index in rows]
            step[list(rows.values())] = [index[2] for index in rows]
        place_items = np.array([self.items[item] for item, _ in places], np.intp)
        money = np.zeros(count, bool)
        for rule in (rule for block in BLOCKS for rule in block.accounts):
            money[list(self.rows[rule.__name__].values())] = True
        return {"money": money, "place": place, "step": step, "place_items": place_items}
