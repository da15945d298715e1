"""The search of a model that is too large to hand to HiGHS whole.

It relaxes the setups, sizes lots by Wagner–Whitin, repairs that into a first plan, and improves the plan by
fix-and-optimise. Meanwhile another thread works out the Lagrangian bound.
"""

from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial

import numpy as np

from horizon.model import Kind
from horizon.search.backend.goal import Goal, relative_gap
from horizon.search.backend.highs import NoPlanError, Solution, solve_lp, solve_mip
from horizon.search.backend.matrix import Floats, Matrix
from horizon.search.decisions import Anchor
from horizon.search.lot_sizing.bound import Bound
from horizon.search.lot_sizing.echelon_bound import echelon_bound, is_in_reach
from horizon.search.lot_sizing.fix_and_optimise import FixAndOptimise, Step
from horizon.search.lot_sizing.inequalities import cut_relaxation, with_lot_cuts
from horizon.search.lot_sizing.lagrangian import Certificate
from horizon.search.lot_sizing.relaxation import UNVIOLATED, relax, without_setups
from horizon.search.lot_sizing.repair import repaired, settled
from horizon.search.lot_sizing.storage import fitting_pattern
from horizon.search.lot_sizing.structure import Structure
from horizon.search.messages import Text
from horizon.search.repack import rounded

_MANY_CHOICES = 400
_MANY_COLUMNS = 12_000
_COLUMNS_A_STEP = 1200
"""The bound for so many columns takes about as long as one step of fix-and-optimise."""
_FEW_COLUMNS = 6000
"""Up to this size, the relaxation with echelon cuts is solved whole, and HiGHS may try for a proof."""
_POOR = 0.15
"""A repaired plan this far above the relaxation is compared with a new one, even if there is no time."""
_WORTH_A_CORE = 0.03
"""The gap above which the echelon bound is worked out beside the search."""

_Proof = tuple[Certificate | None, float]


@dataclass(frozen=True)
class Found:
    """A solution; the least that any solution found costs; and the proof of the bound, for later replans."""

    solution: Solution
    cheapest: float
    certificate: Certificate | None


def has_many_choices(matrix: Matrix) -> bool:
    """Whether a model has more setups and orders than HiGHS can search at once."""
    return bool(np.count_nonzero(matrix.choices) > _MANY_CHOICES)


def is_large(matrix: Matrix) -> bool:
    """Whether a model with no silos needs this search."""
    return has_many_choices(matrix) or len(matrix.cost) > _MANY_COLUMNS


def search(
    structure: Structure, goal: Goal, start: Floats | None = None, anchor: Anchor | None = None
) -> Found:
    """The best solution found by the goal's gap or deadline, starting from the setups of `start` if given.

    With an `anchor`, it is one within the tolerance of that, which changes few of the previous decisions.
    """
    return _Search(structure, goal, anchor).run(start)


class _Search:
    def __init__(self, structure: Structure, goal: Goal, anchor: Anchor | None) -> None:
        self._matrix, self._goal, self._anchor = structure.matrix, goal, anchor
        goal.report("solving the relaxation")
        self._relaxed = relax(structure, goal)
        self._priorities, self._lagrangian = self._relaxed.priorities, Bound(structure)
        self._structure = structure.priced(self._priorities.penalised(self._matrix).cost)
        self._certificate: Certificate | None = None
        self._bound = -np.inf
        """The Lagrangian bound, once it is known."""
        self._strict_bound = -np.inf
        """A bound for the plans that violate nothing."""
        self._proving: Future[_Proof] | None = goal.start(self._prove)

    def run(self, start: Floats | None) -> Found:
        goal, matrix, began = self._goal, self._matrix, self._goal.elapsed
        first, fresh = self._first_plans(start)
        goal.report("first plan", matrix.value(first.x), self._bound_for(first.x))
        settling = (goal.elapsed - began) / (4 if first is fresh else 6)
        search, tightening = FixAndOptimise(self._structure, self._priorities, first.x), None
        is_medium = len(first.x) > _FEW_COLUMNS and is_in_reach(matrix, goal) and matrix.kind.any()
        if is_medium and self._proving and not self._priorities.unavoidable[matrix.rank > 0].any():
            tightening = goal.beside(partial(self._tightened, first.x, self._proving, goal))
        if self._anchor and matrix.choices.any() and (step := self._new_tail(first.x)):
            search.take(step)
        if matrix.choices.any():
            self._improve(search, goal.part(reserve=1.5 * settling))
        x = best = fresh.x if self._priorities.prefer(fresh.x, search.x, matrix) else search.x
        if self._anchor:
            goal.report("steadying", matrix.value(best), self._bound_for(best))
            x = search.fewest_steps(first.x, best, self._anchor.tolerance * abs(matrix.value(best)))
        last = None
        if x is not first.x and goal.left > settling:
            goal.report("settling the quantities", matrix.value(x), self._bound_for(x))
            last = settled(self._structure, self._priorities, x, self._anchor, goal)
        x, duals = (last.x, last.duals) if last else (x, first.duals)
        self._update_bound(x)
        if tightening:  # It is read only now, so that the plan does not depend on when it comes.
            self._strict_bound = max(self._strict_bound, tightening())
        cost = matrix.value(x)
        solution = Solution(x, cost, min(self._bound_for(x), cost), duals)
        return Found(solution, min(cost, matrix.value(best)), self._certificate)

    def _first_plans(self, start: Floats | None) -> tuple[Solution, Solution]:
        """The plan to improve, which has the setups of `start` if they still work; and one made afresh."""
        structure, priorities, relaxed = self._structure, self._priorities, self._relaxed
        kept = fresh = None
        if start is not None:
            self._goal.report("repairing the plan")
            kept = repaired(structure, priorities, start, self._anchor)
        is_poor = kept is None or relative_gap(kept.cost, self._matrix.value(relaxed.x)) > _POOR
        if not self._matrix.kind.any():
            fresh = Solution(relaxed.x, self._matrix.value(relaxed.x), -np.inf, relaxed.duals)
        elif is_poor or (self._anchor and self._goal.left > self._goal.elapsed):
            self._goal.report("sizing the lots")
            fresh = repaired(structure, priorities, fitting_pattern(structure, relaxed.x))
        if (first := kept or fresh or self._any_plan()) is None:
            raise NoPlanError(Text.no_plan())
        return first, fresh or first

    def _new_tail(self, x: Floats) -> Step | None:
        """The last periods with their lots sized afresh, as the previous plan did not see all of them."""
        matrix, periods = self._structure.matrix, self._structure.periods
        tail = (matrix.period >= periods - max(periods // 4, 1)) | (matrix.period < 0)
        free = np.flatnonzero(tail & (matrix.lower < matrix.upper))
        if not self._goal.left or not len(free):
            return None
        part, priorities = Structure(matrix.restricted(free, x)[0]), self._priorities.allowing(x).part(free)
        relaxed = solve_lp(without_setups(part))
        found = relaxed and repaired(part, priorities, fitting_pattern(part, relaxed.x))
        return Step(free, x[free], found.x) if found else None

    def _any_plan(self) -> Solution | None:
        """What is left when no setups can be repaired: rounding the relaxation, and then HiGHS itself."""
        matrix, unlimited = self._structure.matrix, Goal(1, np.inf)
        if whole := rounded(matrix, unlimited):
            return whole
        found, integers = solve_mip(matrix, unlimited, mip_max_improving_sols=1), matrix.kind > 0
        return found and rounded(matrix.fixing(integers, found.x[integers].round()), unlimited)

    def _prove(self) -> _Proof:
        """The Lagrangian bound's certificate, and the bound from echelon cuts if nothing is violated."""
        matrix, goal = self._matrix, self._goal.part(0.7)
        certificate, whole = self._lagrangian.certificate(self._relaxed, goal), None
        if len(matrix.cost) <= _FEW_COLUMNS and goal.left and not self._priorities.unavoidable.any():
            _, whole = cut_relaxation(matrix.fixing(matrix.rank > 0, 0), goal)
        return certificate, whole.cost if whole else -np.inf

    def _update_bound(self, x: Floats) -> None:
        """Wait for the other thread's bound. Doing so at fixed steps keeps the plan the same on every run."""
        if self._proving:
            (self._certificate, whole), self._proving = self._proving.result(), None
            self._strict_bound = max(self._strict_bound, whole)
        self._certificate, self._bound = self._lagrangian.of(x, self._certificate, self._goal)

    def _bound_for(self, x: Floats) -> float:
        keeps_all = x[self._matrix.rank > 0].sum() <= UNVIOLATED
        return max(self._bound, self._relaxed.bound_for(x), self._strict_bound if keeps_all else -np.inf)

    def _improve(self, search: FixAndOptimise, goal: Goal) -> None:
        """Fix and optimise until the goal is met, time runs out or the gains dry up."""

        def finished() -> bool:
            cost, bound = self._matrix.value(search.x), self._bound_for(search.x)
            goal.report("improving the plan", cost, bound)
            return not goal.left or (goal.met(cost, bound) and not search.violates_needlessly)

        least = 1e-3 * min(goal.gap, 1e-3) * abs(self._matrix.value(search.x))
        for count, _ in enumerate(() if finished() else search.improve(goal, least)):
            if count == len(search.x) // _COLUMNS_A_STEP:
                self._update_bound(search.x)
            if finished():
                return
        if not finished() and len(search.x) <= _FEW_COLUMNS:
            self._branch(search, goal)

    def _tightened(self, x: Floats, proving: Future[_Proof], goal: Goal) -> float:
        """The echelon bound, if the Lagrangian bound leaves a first plan's gap wide."""
        matrix, (_, bound) = self._matrix, self._lagrangian.of(x, proving.result()[0], goal)
        if relative_gap(cost := matrix.value(x), bound) <= max(goal.gap, _WORTH_A_CORE):
            return -np.inf
        return echelon_bound(matrix.fixing(matrix.rank > 0, 0), (x + self._relaxed.x) / 2, cost, goal)

    def _branch(self, search: FixAndOptimise, goal: Goal) -> None:
        """Hand the whole model to HiGHS, which may close the gap that is left."""
        goal.report("proving", self._matrix.value(search.x), self._bound_for(search.x))
        matrix = self._priorities.capped(self._structure.matrix, search.x)
        choices, strict = matrix.kind == Kind.CHOICE, not self._priorities.violations(search.x).any()
        found = solve_mip(with_lot_cuts(matrix.but(kind=matrix.kind * choices), goal), goal, search.x)
        if found and (whole := rounded(matrix.with_choices_of(found.x), goal)):
            search.take(Step(np.arange(len(whole.x)), search.x, whole.x))
        if found and strict and not self._priorities.service.any():
            self._strict_bound = max(self._strict_bound, found.bound)
