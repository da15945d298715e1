"""The silo search: from the pooled model to a layout that says which item each silo may hold."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from horizon.blocks import silos
from horizon.blocks.commitments import firm_periods
from horizon.model import Kind, Layout, Model
from horizon.search import bounds
from horizon.search.dive import dive
from horizon.search.goal import Goal
from horizon.search.highs import Solution
from horizon.search.improve import Improver
from horizon.search.matrix import Compiled, Floats, Ints, Matrix, build
from horizon.search.musts import NoPlanError, penalised, solve_musts, strict
from horizon.search.pricing import Pricing
from horizon.search.yard import OPEN, Yard
from horizon.window import Window

_SPANS = (3, 2, 1, 6)
"""How many periods a move covers, in the order in which they are tried."""
_GROUP_COLUMNS = 3000
"""About how many columns move at once. Sites are taken together up to that."""


@dataclass(frozen=True)
class Stop:
    """A layout on the search's way. `cost` includes the price of broken musts."""

    holds: list[Ints]
    cost: float
    unserved: float


def every_item(pooled: Model) -> Layout:
    """The layout that rules nothing out: each silo may hold whatever can reach its site."""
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
    pooled = build(window)
    return build(window, every_item(pooled)) if silos.sites(window) else pooled


class LayoutSearch:
    """Holds a true `bound` for the case, the pooled solution `x`, and the layouts found, each better than the last."""

    def __init__(self, pooled: Compiled, goal: Goal) -> None:
        self.pooled, self.window = pooled, pooled.model.window
        self._relaxation = _without_trips(pooled.matrix)
        self.relaxed, _ = solve_musts(
            pooled, self._relaxation, goal.part(0.4, gap=goal.gap / 2), safety_yields=False
        )
        self.bound, self.x = self.relaxed.bound, self.relaxed.x
        choices = self._relaxation.kind == Kind.CHOICE
        self._matrix = penalised(self._relaxation.fixing(choices, self.x[choices].round()))
        stocked = sorted({site for _, site, _ in pooled.model.vars["pooled"]})
        self.yards = [Yard(pooled, site, self.x) for site in stocked]
        self.stops: list[Stop] = []
        self._unserved = [*pooled.columns("lost").values(), *pooled.columns("backlog").values()]
        self._first_free = 1
        self._worth = _worth_of_room(pooled, self.relaxed)

    @property
    def cost(self) -> float:
        """What the best layout costs."""
        return self.stops[-1].cost

    def run(self, goal: Goal) -> None:
        """Find a layout, and improve it until the gap is met, the gains dry up or time runs out."""
        if not self.yards:
            self.stops.append(Stop([], self.relaxed.cost, 0))
            return
        kept = self._start()
        goal.report("first plan", self.cost, self.bound)
        # Rounding to whole trucks is still to come, and will take a little of the gap.
        aim, feasible = goal.part(gap=0.9 * goal.gap), strict(self._relaxation)
        if goal.left and not aim.met(self.cost, self.bound):
            self._tighten(bounds.with_whole_rents(self.pooled, feasible, goal.part(0.3)))
        if kept:  # Large gains come first, so that the first stop within the tolerance has changed little.
            for share in (1 / 4, 1 / 20):
                self._sweep(_SPANS[0], share * self.window.case.stability.tolerance * abs(self.cost), aim)
        self._improve(aim)
        if goal.left and not aim.met(self.cost, self.bound):
            goal.report("tightening the bound", self.cost, self.bound)
            self._tighten(bounds.with_whole_silos(self.pooled, feasible, self.yards, goal.part(0.8)))

    def _tighten(self, bound: float) -> None:
        self.bound = max(self.bound, bound) if bound <= self.cost else self.bound

    def layout(self, stop: Stop) -> Layout:
        """A stop's layout, by name."""
        return {
            cell: items
            for yard, holds in zip(self.yards, stop.holds, strict=True)
            for cell, items in yard.layout(holds).items()
        }

    def steadiest(self) -> Stop:
        """The first layout that is well within the tolerance of the best, and serves as much."""
        best = self.stops[-1]
        allowance = 0.75 * self.window.case.stability.tolerance * abs(self._relaxation.value(self.x))
        return next(
            s for s in self.stops if s.cost <= best.cost + allowance and s.unserved <= best.unserved + 1e-4
        )

    def _start(self) -> bool:
        """Dive from the previous plan's layout if it still works, and else afresh. Says which."""
        window, previous = self.window, self.window.previous
        covered = sum(day in previous.periods for day in window.periods) if previous else 0
        rows = previous.rows(silos.Level) if previous else ()
        levels = {(row.silo, window.step(row.period)): row.item for row in rows}
        free = np.flatnonzero(self._matrix.lower < self._matrix.upper)
        for periods in dict.fromkeys((covered, 0)):
            for yard in self.yards:
                yard.holds[:, 1:] = OPEN
                yard.follow(levels, periods)
            pricing = Pricing(self._matrix, self.yards, self.x, free)
            if (cost := dive(pricing, self._worth)) is not None:
                self._record(pricing, cost)
                sound = (
                    self.x[self._matrix.rank > 0].sum() <= self.relaxed.x[self._matrix.rank > 0].sum() + 1e-4
                )
                self._first_free = 1 + (firm_periods(window) if periods and sound else 0)
                return periods > 0
        raise NoPlanError("the silo search found no first layout")

    def _record(self, pricing: Pricing, cost: float) -> None:
        self.x = pricing.x()
        holds = [yard.holds.copy() for yard in self.yards]
        self.stops.append(Stop(holds, cost, float(self.x[self._unserved].sum())))

    def _improve(self, goal: Goal) -> None:
        """Sweep with moves of each length in turn. Two sweeps running that gain next to nothing are a stall."""
        idle = 0
        for span in 4 * _SPANS:
            before, gap = self.cost, self.cost - self.bound
            if idle == 2 or not goal.left or goal.met(self.cost, self.bound):
                return
            if span <= self.window.steps.stop or span == _SPANS[0]:
                self._sweep(span, gap / len(self.yards) / self.window.steps.stop / 100, goal)
                goal.report("improving the silos", self.cost, self.bound)
                idle = idle + 1 if before - self.cost < max(gap / 25, goal.gap / 10 * abs(before)) else 0

    def _sweep(self, span: int, least_gain: float, goal: Goal) -> None:
        least_gain = max(least_gain, 1e-9 * abs(self.cost), 1e-6)
        for yards, free, ends in self._parts(span):
            if not goal.left or goal.met(self.cost, self.bound):
                break
            pricing = Pricing(self._matrix, yards, self.x, free)
            if (cost := pricing.settle()) is None:
                continue
            elsewhere = sum(yard.rent_due() for yard in self.yards if yard not in yards)
            for yard in yards:
                improver = Improver(pricing, yard, cost, least_gain)
                for first in ends:
                    if goal.left:
                        improver.improve(first, min(first + span, yard.ends) - 1)
                if (cost := pricing.settle()) is None:
                    break
                if cost + elsewhere < self.cost - 1e-12 * abs(self.cost):
                    self._record(pricing, cost + elsewhere)

    def _parts(self, span: int) -> Iterator[tuple[list[Yard], Ints, range]]:
        """Groups of sites, the columns that move with them, and the period-ends at which their moves begin."""
        ends = range(self._first_free, max(self.window.steps.stop - span, 0) + 2)
        pool = [*self.pooled.columns("pooled").values(), *self.pooled.columns("share").values()]
        self.x[pool] = 0
        moving = self._matrix.lower < self._matrix.upper
        moving[pool] = False
        for group in _groups(self.pooled, self.yards, moving):
            yield group[0], group[1], ends


def _worth_of_room(pooled: Compiled, relaxed: Solution) -> float:
    """A typical price for a unit of silo room: its dual where the pooled model lacks any, or a typical cost."""
    rows = list(pooled.rows["pooled_stock_fits_the_site"].values())
    duals = np.zeros(0) if relaxed.duals is None else -relaxed.duals[rows]
    prices = (
        duals[duals > 1e-9] if (duals > 1e-9).any() else np.abs(pooled.matrix.cost[pooled.matrix.cost != 0])
    )
    return float(np.quantile(prices, 0.75)) if len(prices) else 1.0


def _groups(pooled: Compiled, yards: list[Yard], moving: Floats) -> Iterator[tuple[list[Yard], Ints]]:
    number = {yard.site: n for n, yard in enumerate(yards)}
    touches = sparse.lil_array((len(moving), len(yards)))
    for name in list(pooled.model.vars):
        for index, column in pooled.columns(name).items():
            touches.rows[column] = sorted({number[part] for part in index if part in number})
            touches.data[column] = [1] * len(touches.rows[column])
    touching = touches.tocsr()
    linked, left = (touching.T @ touching).toarray(), list(range(len(yards)))
    while left:
        group = [left.pop(0)]
        while left and (moving & (touching[:, group].sum(axis=1) > 0)).sum() < _GROUP_COLUMNS / 2:
            group.append(left.pop(int(linked[group][:, left].sum(axis=0).argmax())))
        outside = touching @ np.isin(np.arange(len(yards)), group, invert=True)
        yield [yards[n] for n in group], np.flatnonzero(moving & (outside == 0))


def _without_trips(matrix: Matrix) -> Matrix:
    """The relaxation in which counts may be fractions, and so each shipment's trips are just its share of trucks."""
    count = len(matrix.cost)
    source, factor = np.arange(count), np.ones(count)
    for fleet in matrix.fleets:
        source[fleet.trips], factor[fleet.trips] = fleet.shipped, 1 / fleet.truck
    a = matrix.a @ sparse.csr_array((factor, source, np.arange(count + 1)), (count, count))
    a.data[np.abs(a.data) < 1e-13] = 0
    a.eliminate_zeros()
    kind = np.where(matrix.kind == Kind.CHOICE, matrix.kind, 0)
    return matrix.but(a=a, kind=kind, fleets=()).fixing(source != np.arange(count), 0)
