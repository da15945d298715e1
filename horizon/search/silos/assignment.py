"""The silo search: from the pooled model to an assignment that says which item each silo may hold."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from horizon.blocks.execution.commitments import firm_periods
from horizon.blocks.silos import silos
from horizon.model import Assignment, Kind, Model
from horizon.search.backend.compiler import Compiled, build
from horizon.search.backend.goal import Goal
from horizon.search.backend.highs import NoPlanError, Solution
from horizon.search.backend.matrix import Ints, Matrix
from horizon.search.lot_sizing import search as lot_sizing
from horizon.search.lot_sizing.inequalities import with_lot_cuts
from horizon.search.lot_sizing.relaxation import penalised
from horizon.search.lot_sizing.structure import Structure
from horizon.search.messages import Text
from horizon.search.priorities import solve_by_priority, strict
from horizon.search.silos import bounds
from horizon.search.silos.dive import dive
from horizon.search.silos.evaluation import Evaluation
from horizon.search.silos.group import OPEN, SiloGroup
from horizon.search.silos.improve import Improver
from horizon.search.silos.levels import anchor_of
from horizon.search.unbounded import within_reach
from horizon.search.warm_start import unpacked
from horizon.window import Window

_SWEEPS = ((3, False), (2, False), (3, True), (2, True), (1, True), (6, True))
"""How many periods a move covers, and whether the search is wide; in the order in which they are tried."""
_WIDEST = 1200
"""The most moves that a wide search combines."""
_CLUSTER_COLUMNS = 1800
"""About how many columns move at once. Sites are taken together up to that."""


@dataclass(frozen=True)
class Incumbent:
    """An assignment that was the best at some step. `cost` includes the penalties on soft constraints."""

    holds: list[Ints]
    cost: float
    unserved: float


def every_item(pooled: Model) -> Assignment:
    """The assignment that rules nothing out: each silo may hold whatever can reach its site."""
    items = defaultdict(list)
    for item, site, t in pooled.vars["pooled"]:
        items[site, t].append(item)
    return {
        (silo, t): items[site, t]
        for silo, site in silos.sites(pooled.window).items()
        for t in pooled.window.steps
    }


def exact_model(window: Window) -> Model:
    """The whole problem as one Pyomo model, with a binary for each silo, item and period."""
    pooled = within_reach(window).model
    return build(window, every_item(pooled)) if silos.sites(window) else pooled


class AssignmentSearch:
    """The silo search. It holds a true `bound`, the pooled solution `x`, and its `incumbents` in order."""

    def __init__(self, pooled: Compiled, goal: Goal) -> None:
        self.pooled, self.window = pooled, pooled.model.window
        self.is_large = lot_sizing.has_many_choices(pooled.matrix)
        """Whether the setups and orders need the search for large plants."""
        if self.is_large:
            self._relaxation, anchor = _without_trips(pooled.matrix), anchor_of(pooled)
            previous = self.window.previous
            start = unpacked(pooled, previous, anchor.decisions)[0] if previous and anchor else None
            step = goal.part(0.4, gap=goal.gap / 2)
            self.relaxed = lot_sizing.search(Structure(self._relaxation), step, start, anchor).solution
        else:
            self._relaxation = _without_trips(with_lot_cuts(pooled.matrix, goal.part(0.2)))
            self.relaxed, _ = solve_by_priority(
                pooled, self._relaxation, goal.part(0.4, gap=goal.gap / 2), safety_yields=False
            )
        self._previous = self.window.previous and self.window.previous.with_lookahead()
        self.bound, self.x = self.relaxed.bound, self.relaxed.x
        choices = self._relaxation.kind == Kind.CHOICE
        self._matrix = penalised(self._relaxation.fixing(choices, self.x[choices].round()))
        stocked = sorted({site for _, site, _ in pooled.model.vars["pooled"]})
        self.groups = [SiloGroup(pooled, site, self.x) for site in stocked]
        self.incumbents: list[Incumbent] = []
        self._afresh: list[Incumbent] = []
        self._unserved = [*pooled.columns("lost").values(), *pooled.columns("backlog").values()]
        self._pool = [*pooled.columns("pooled").values(), *pooled.columns("share").values()]
        self._first_free, self._mending = 1, False
        self._allowance = 0.75 * self.window.case.stability.tolerance * abs(self.relaxed.cost)
        self._worth = _worth_of_room(pooled, self.relaxed)

    @property
    def cost(self) -> float:
        """What the assignment under work costs."""
        return self.incumbents[-1].cost

    @property
    def best(self) -> Incumbent:
        """The cheapest assignment found."""
        return min((self.incumbents[-1], *self._afresh), key=lambda incumbent: incumbent.cost)

    def run(self, goal: Goal) -> None:
        """Find an assignment, and improve it until the gap is met, the gains dry up or time runs out."""
        if not self.groups:
            self.incumbents.append(Incumbent([], self.relaxed.cost, 0))
            return
        previous = self._previous
        kept = sum(day in previous.periods for day in self.window.periods) if previous else 0
        kept = self._start(kept)
        goal.report("first plan", self.best.cost, self.bound)
        # Rounding to whole trucks is still to come, and will take a little of the gap.
        goal, feasible = goal.part(gap=0.9 * goal.gap), strict(self._relaxation)
        if goal.left and not goal.met(self.best.cost, self.bound):
            self._tighten(bounds.with_whole_rents(self.pooled, feasible, goal.part(0.3)))
        if kept and not goal.full:  # Gains of about what steadiness may give up anyway are not worth a wait.
            goal = goal.part(gap=max(goal.gap, 1.5 * self.window.case.stability.tolerance))
        if kept:
            self._mend(kept, goal)
        self._improve(goal, patience=1 if kept else 2)
        # A better bound alone is not worth the wait when there is news to answer.
        if not kept and not self._finished(goal):
            goal.report("tightening the bound", self.cost, self.bound)
            self._tighten(bounds.with_whole_silos(self.pooled, feasible, self.groups, goal.part(0.8)))

    def assignment(self, incumbent: Incumbent) -> Assignment:
        """An incumbent's assignment, by name."""
        pairs = zip(self.groups, incumbent.holds, strict=True)
        return {cell: items for group, holds in pairs for cell, items in group.assignment(holds).items()}

    def steadiest(self) -> Incumbent:
        """The first incumbent after the previous plan's assignment that is good enough, or else the best."""
        return next(filter(self._tolerable, self.incumbents), self.best)

    def _tolerable(self, incumbent: Incumbent) -> bool:
        """Whether an assignment serves as much as the best, and leaves some tolerance for the flows."""
        return (
            incumbent.cost <= self.best.cost + self._allowance
            and incumbent.unserved <= self.best.unserved + 1e-4
        )

    @property
    def unbeatable(self) -> bool:
        """Whether the assignment of a replan would be kept whatever else was found."""
        return self._mending and self.cost <= self.bound + self._allowance

    def _finished(self, goal: Goal) -> bool:
        enough = goal.met(self.best.cost, self.bound) or self.unbeatable
        return not goal.left or (enough and self._tolerable(self.incumbents[-1]))

    def _tighten(self, bound: float) -> None:
        self.bound = max(self.bound, bound) if bound <= self.best.cost else self.bound

    def _start(self, kept: int) -> int:
        """Dive with the previous assignment in the first periods, if it still works. Gives how many it kept.

        A replan also dives afresh, and so notices when the previous assignment has become expensive.
        """
        firm = min(firm_periods(self.window), kept)
        if self._dive(firm) and not self._violates_needlessly():
            self._first_free += firm
        elif not (firm and self._dive(0)) and not self.incumbents:
            raise NoPlanError(Text.no_plan())
        afresh, x = self.incumbents[-1], self.x
        if kept > firm and self._dive(kept):
            self._afresh = [afresh]
        else:
            for group, holds in zip(self.groups, afresh.holds, strict=True):
                group.holds[:] = holds
            self.x, kept = x, 0
        del self.incumbents[:-1]
        return kept

    def _violates_needlessly(self) -> bool:
        slacks = self._matrix.rank > 0
        return bool(self.x[slacks].sum() > self.relaxed.x[slacks].sum() + 1e-4)

    def _dive(self, kept: int) -> bool:
        rows = self._previous.rows(silos.Level) if self._previous else ()
        levels = {(row.silo, self.window.step(row.period)): row.item for row in rows}
        for group in self.groups:
            group.holds[:, 1:] = OPEN
            group.follow(levels, kept)
        free = np.flatnonzero(self._matrix.lower < self._matrix.upper)
        evaluation = Evaluation(self._matrix, self.groups, self.x, free, self.relaxed.basis)
        if (cost := dive(evaluation, self._worth)) is not None:
            self._record(evaluation, cost)
        return cost is not None

    def _mend(self, kept: int, goal: Goal) -> None:
        """Improve an assignment whose first periods are the previous plan's, turning to those last."""
        tolerance = self.window.case.stability.tolerance * abs(self.relaxed.cost)
        if kept < len(self.window.periods):
            self._sweep(_SWEEPS[0][0], tolerance / 200, goal, first=kept + 1)
            del self.incumbents[:-1]
        self._mending = True
        # Large gains come first, so that the first incumbent within the tolerance has changed little.
        for span, _ in _SWEEPS[:2]:
            self._sweep(span, max(tolerance / 8, (self.cost - self.best.cost) / 100), goal)

    def _record(self, evaluation: Evaluation, cost: float) -> None:
        self.x = evaluation.x()
        holds = [group.holds.copy() for group in self.groups]
        self.incumbents.append(Incumbent(holds, cost, float(self.x[self._unserved].sum())))

    def _improve(self, goal: Goal, patience: int) -> None:
        """Make each kind of sweep in turn, until `patience` sweeps running gain next to nothing."""
        idle, periods = 0, len(self.window.periods)
        for span, wide in 3 * _SWEEPS:
            before, gap = self.cost, self.cost - self.bound
            if idle >= (patience if self._tolerable(self.incumbents[-1]) else 2) or self._finished(goal):
                return
            if (span <= periods or span == _SWEEPS[0][0]) and (wide or not self._mending):
                self._sweep(span, gap / len(self.groups) / periods / 100, goal, wide=wide)
                goal.report("improving the silos", self.best.cost, self.bound)
                idle = idle + 1 if before - self.cost < max(gap / 25, goal.gap / 10 * abs(before)) else 0

    def _sweep(self, span: int, least_gain: float, goal: Goal, first: int = 1, *, wide: bool = False) -> None:
        """Try the moves that cover `span` periods, at each site and from each period-end after `first`."""
        least_gain, first = max(least_gain, 1e-9 * abs(self.cost), 1e-6), max(first, self._first_free)
        periods = len(self.window.periods)
        ends = range(first, max(periods - span + 1, min(first, periods)) + 1)
        self.x[self._pool] = 0
        for groups, free in self._clusters:
            if self._finished(goal):
                break
            evaluation = Evaluation(self._matrix, groups, self.x, free)
            elsewhere = sum(group.rent_due() for group in self.groups if group not in groups)
            together = wide and sum(len(y.silos) * (len(y.items) + 1) for y in groups) <= _WIDEST
            for part in [groups] if together else [[group] for group in groups]:
                if (cost := evaluation.settle()) is None:
                    break
                improver = Improver(evaluation, part, cost, least_gain, wide=together)
                for end in ends:
                    if self._finished(goal):
                        return
                    better = improver.improve(end, min(end + span - 1, periods))
                    if better and (cost := evaluation.settle()) is not None and cost + elsewhere < self.cost:
                        self._record(evaluation, cost + elsewhere)

    @cached_property
    def _clusters(self) -> list[tuple[list[SiloGroup], Ints]]:
        """The sites that are improved together, linked ones first; and the columns that move with them."""
        moving = self._matrix.lower < self._matrix.upper
        moving[self._pool] = False
        number = {group.site: n for n, group in enumerate(self.groups)}
        touches = np.zeros((len(moving), len(self.groups)), bool)
        for name in list(self.pooled.model.vars):
            for index, column in self.pooled.columns(name).items():
                touches[column, [number[part] for part in index if part in number]] = moving[column]
        left, clusters = list(range(len(self.groups))), []
        while left:
            cluster = [left.pop(0)]
            while left and (near := touches[:, cluster].any(axis=1)).sum() < _CLUSTER_COLUMNS:
                cluster.append(left.pop(int(touches[near][:, left].sum(axis=0).argmax())))
            outside = np.delete(touches, cluster, axis=1).any(axis=1)
            clusters.append(([self.groups[n] for n in cluster], np.flatnonzero(moving & ~outside)))
        return clusters


def _worth_of_room(pooled: Compiled, relaxed: Solution) -> float:
    """A typical price for a unit of silo room: its dual where room is scarce, or else a typical cost."""
    rows = list(pooled.rows["pooled_stock_fits_the_site"].values())
    duals = np.zeros(0) if relaxed.duals is None else -relaxed.duals[rows]
    prices = (
        duals[duals > 1e-9] if (duals > 1e-9).any() else np.abs(pooled.matrix.cost[pooled.matrix.cost != 0])
    )
    return float(np.quantile(prices, 0.75)) if len(prices) else 1.0


def _without_trips(matrix: Matrix) -> Matrix:
    """The relaxation in which counts may be fractions, so that trips are just shipments over truck size."""
    count = len(matrix.cost)
    source, factor = np.arange(count), np.ones(count)
    for fleet in matrix.fleets:
        source[fleet.trips], factor[fleet.trips] = fleet.shipped, 1 / fleet.truck
    a = matrix.a @ sparse.csr_array((factor, source, np.arange(count + 1)), (count, count))
    a.data[np.abs(a.data) < 1e-13] = 0
    a.eliminate_zeros()
    kind = np.where(matrix.kind == Kind.CHOICE, matrix.kind, 0)
    return matrix.but(a=a, kind=kind, fleets=()).fixing(source != np.arange(count), 0)
