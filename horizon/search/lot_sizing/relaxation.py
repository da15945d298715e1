"""The linear relaxation of a large model, with its soft constraints in their order of priority.

A search for each priority would take too long here. The relaxation finds how little each can be violated,
and the steps that follow hold those amounts wherever they can.
"""

from dataclasses import dataclass

import numpy as np

from horizon.model import Rank, Role
from horizon.search.backend.goal import Goal
from horizon.search.backend.highs import DEVEX, NoPlanError, Program
from horizon.search.backend.matrix import Flags, Floats, Ints, Matrix
from horizon.search.lot_sizing.structure import Structure
from horizon.search.messages import Text

UNVIOLATED = 1e-5
_PENALTY_RANGE = 4.0**6
"""However many ranks there are, their prices span no more than this, or the solver would lose the costs."""
_FIRST = 256
"""How many times the highest penalty a priority of demand is priced at, while it is served first."""
_SERVICE = Rank.SAFETY - 1
"""Where safety stock is a soft constraint, demand that has a cost ranks just above it."""


def penalised(matrix: Matrix) -> Matrix:
    """The matrix with a price on each violated soft constraint, above any saving and rising with priority."""
    flows = (matrix.lower < matrix.upper) & (matrix.upper > 1)
    cost, price = matrix.cost.copy(), 10 * np.abs(matrix.cost[flows]).max(initial=1)
    ranks = np.unique(matrix.rank[matrix.rank > 0])
    for rank in ranks[::-1]:
        cost[matrix.rank == rank] += price
        price *= min(4, _PENALTY_RANGE ** (1 / len(ranks)))
    return matrix.but(cost=cost)


@dataclass(frozen=True)
class Priorities:
    """For each column, its level of priority (a rank, or 0 for none), its weight within the level, and how
    much of it is known to be unavoidable."""

    level: Ints
    weight: Floats
    unavoidable: Floats

    @classmethod
    def of(cls, matrix: Matrix) -> "Priorities":
        """The priorities of a matrix, with nothing known to be unavoidable."""
        unserved = np.isin(matrix.role, (Role.LOST, Role.BACKLOG)) & (matrix.rank == 0)
        unserved &= (matrix.rank == Rank.SAFETY).any()
        weight = np.ones(len(unserved))
        if len(costs := matrix.cost[unserved & (matrix.cost > 0)]):
            weight[unserved] = np.clip(matrix.cost[unserved] / np.exp(np.log(costs).mean()), 0.02, 100)
        return cls(np.where(unserved, _SERVICE, matrix.rank), weight, np.zeros(len(weight)))

    @property
    def service(self) -> Flags:
        """The columns of demand that goes unserved at a cost, where safety stock must give way to it."""
        found: Flags = self.level == _SERVICE
        return found

    @property
    def of_demand(self) -> Flags:
        """The columns of demand with a priority of its own that goes unserved."""
        found: Flags = (self.level > Rank.FIRM) & (self.level < Rank.DEMAND)
        return found

    def allowing(self, x: Floats) -> "Priorities":
        """The same, with the violations of a solution taken as unavoidable."""
        return Priorities(self.level, self.weight, np.where((self.level > 0) & (x > 1e-9), x, 0))

    def part(self, columns: Ints) -> "Priorities":
        """The same for some columns."""
        return Priorities(self.level[columns], self.weight[columns], self.unavoidable[columns])

    def violations(self, x: Floats) -> Floats:
        """How far a solution violates each level."""
        amounts = np.bincount(self.level, self.weight * x, Rank.SAFETY + 1).astype(np.float64)
        amounts[0] = 0
        return amounts

    def prefer(self, x: Floats, other: Floats, matrix: Matrix, by: float = 0) -> bool:
        """Whether a solution is better than another: on the first level where they differ, or else in cost.

        `by` is the share of the cost that it must save.
        """
        more = self.violations(x) - self.violations(other)
        if len(levels := np.flatnonzero(np.abs(more) > UNVIOLATED)):
            return bool(more[levels[0]] < 0)
        return bool(matrix.cost @ (x - other) < -1e-9 - by * abs(matrix.value(other)))

    def penalised(self, matrix: Matrix) -> Matrix:
        """The matrix with a penalty on every violation."""
        penalty, safety = penalised(matrix).cost - matrix.cost, matrix.rank == Rank.SAFETY
        if safety.any():  # One product that is not made leaves the stock of all its components.
            penalty[self.service] = penalty[safety].max()
            penalty[~safety] *= 200
        return matrix.but(cost=matrix.cost + penalty * self.weight)

    def capped(self, matrix: Matrix, x: Floats) -> Matrix:
        """The matrix of the solutions that violate no level more than `x` does.

        Below a level that `x` violates needlessly there are no caps, so that it can be mended.
        """
        amounts, least = self.violations(x), self.violations(self.unavoidable)
        for level in np.unique(self.level[self.level > 0]):
            columns = np.flatnonzero(self.level == level)
            if amounts[level] <= 1e-9:
                matrix = matrix.fixing(columns, 0)
            else:
                matrix = matrix.with_rows([(columns, self.weight[columns], -np.inf, amounts[level] + 1e-7)])
            if amounts[level] > least[level] + UNVIOLATED and level < _SERVICE:
                break
        return matrix


@dataclass(frozen=True)
class Relaxation:
    """The best solution with every setup free of charge. `duals` are for all the rows of the matrix."""

    x: Floats
    duals: Floats
    priorities: Priorities
    rank_prices: dict[int, float]
    """The dual of a cap on the violations of each rank."""
    penalties: Floats
    penalised_cost: float
    """The least that any plan costs with `penalties` on its violations."""

    def bound_for(self, x: Floats) -> float:
        """A lower bound for the plans that violate no more than a solution does."""
        return self.penalised_cost - float(self.penalties @ x)


def without_setups(structure: Structure) -> Matrix:
    """The relaxation in which setups take no money, hours or minimum quantity."""
    return structure.matrix.only_rows(~structure.linking).fixing(structure.setups, 0)


def relax(structure: Structure, goal: Goal) -> Relaxation:
    """Solve the relaxation, one priority after another where any is violated."""
    matrix = without_setups(structure)
    priorities, cost = Priorities.of(matrix), penalised(matrix).cost
    everything, safety = np.arange(len(cost)), matrix.rank == Rank.SAFETY
    program = Program(
        matrix.but(cost=np.where(safety, 0, cost)), restarts=True, simplex_dual_edge_weight_strategy=DEVEX
    )
    least, penalties = _run(program), np.where(safety, 0, cost) - matrix.cost
    least += np.minimum(program.reduced_costs()[structure.setups], 0).sum()  # In case a setup earns money.
    caps: dict[int, int] = {}
    for rank in np.unique(matrix.rank[(matrix.rank > 0) & ~safety]).tolist():
        columns = np.flatnonzero(matrix.rank == rank)
        if Rank.FIRM < rank < Rank.DEMAND:
            if rank == matrix.rank[matrix.rank > Rank.FIRM].min():
                _serve_in_order(program, matrix, cost, goal.part(0.2))
            continue
        if (amount := program.x()[columns].sum()) > UNVIOLATED:
            program.price(everything, program.scale * (matrix.rank == rank))
            amount = amount if program.run() is None else program.x()[columns].sum()
            program.price(everything, np.where(safety, 0, cost))
        if amount > 1e-9:
            caps[rank] = program.add(
                (columns, np.ones(len(columns)), -np.inf, amount + 1e-7 + 1e-10 * amount)
            )
        else:
            program.bound(columns, 0, 0)
        _run(program)
    if safety.any():
        unserved = np.flatnonzero(priorities.service)
        program.bound(unserved, matrix.lower[unserved], np.maximum(program.x()[unserved], 0))
        program.price(everything, cost)
        program.restart()
        program.set(simplex_dual_edge_weight_strategy=-1)
        _run(program)
    x, duals = program.x(), np.zeros(len(structure.linking))
    own, lowered = _lowest_penalties(program, matrix, cost - matrix.cost)
    duals[~structure.linking] = own[: len(matrix.limit)]
    prices = {
        rank: (own[caps[rank]] if rank in caps else 0) - lowered[matrix.rank == rank].max()
        for rank in np.unique(matrix.rank[(matrix.rank > 0) & (x > 1e-9)]).tolist()
    }
    return Relaxation(x, duals, priorities.allowing(x), prices, penalties, least)


def _serve_in_order(program: Program, matrix: Matrix, cost: Floats, goal: Goal) -> None:
    """Serve each priority of demand at a price far above the others', and hold each of its shortfalls.

    There may be dozens, and a program with no costs and a cap on a sum would take too long. Once the goal's
    time is up, the rest stay in the order that their penalties give them.
    """
    of_demand = Priorities.of(matrix).of_demand
    x, price = program.x(), _FIRST * cost[of_demand].max()
    for rank in np.unique(matrix.rank[of_demand]):
        columns = np.flatnonzero(matrix.rank == rank)
        if x[columns].sum() > UNVIOLATED and goal.left:
            program.price(columns, np.full(len(columns), price))
            x = x if program.run(goal.left) is None else program.x()
            program.price(columns, cost[columns])
        program.bound(columns, 0, np.where(x[columns] > 1e-9, x[columns] + 1e-7, 0))
    _run(program)


def _lowest_penalties(program: Program, matrix: Matrix, penalties: Floats) -> tuple[Floats, Floats]:
    """The duals under about the lowest penalties at which the solution stays the best, and those penalties.

    A bound loses the penalty on each unit that a plan violates more than the relaxation.
    """
    duals, violated, slacks = program.duals(), penalties @ program.x(), np.flatnonzero(penalties)
    for _ in range(8 if violated > 0 else 0):
        program.price(slacks, matrix.cost[slacks] + penalties[slacks] / 2)
        if not program.iterate(100) or penalties @ program.x() > violated * (1 + 1e-9):
            break
        duals, penalties, violated = program.duals(), penalties / 2, violated / 2
    return duals, penalties


def _run(program: Program) -> float:
    if (cost := program.run()) is None:
        raise NoPlanError(Text.no_plan())
    return cost
