"""A replan of only what the news touches, with the rest of the previous plan held.

The items whose part of the model changed are planned again with their components, and with any short items
that the news may relieve. If that fails, or leaves more demand unserved, the part is widened: to the products
that they go into, to the items that share their full resources, and then to everything.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from horizon.model import Kind, Rank, Role
from horizon.plan import WIDE_GAP
from horizon.search.backend.goal import Goal, relative_gap
from horizon.search.backend.highs import Solution
from horizon.search.backend.matrix import Flags, Floats, Ints
from horizon.search.decisions import Anchor
from horizon.search.lot_sizing.bound import Bound
from horizon.search.lot_sizing.fix_and_optimise import FixAndOptimise
from horizon.search.lot_sizing.lagrangian import Certificate, Digests, digests
from horizon.search.lot_sizing.neighbourhoods import Neighbourhoods, Shape
from horizon.search.lot_sizing.relaxation import UNVIOLATED, Priorities, relax
from horizon.search.lot_sizing.repair import repaired, settled
from horizon.search.lot_sizing.search import Found
from horizon.search.lot_sizing.structure import Structure

_MOST_EDITED = 24
"""News that changes the data of more items than this gets a search of the whole plan."""
_MOVED, _MOST_MOVED = 2, 12
"""Setups are searched for the items whose data changed, and for a few more whose quantities did. Up to the
second number are, if each has moved by `_MUCH` of the plan's cost."""
_MUCH = 2e-4
_MOST_RELIEVED = 8
_MENDING = (Shape(4, 30), Shape(8, 8, by_limits=True))
"""The neighbourhoods in which a new violation of a soft constraint is searched away, if it can be."""
_WIDEST = 15_000
"""A part is widened beyond this many columns only for a soft constraint, not to save a cost."""
_SHARE_OF_TOLERANCE = 0.25
"""What one event may use of the tolerance that the events since the last full search have left."""

Solver = Callable[[Structure, Priorities, Floats, Anchor], Solution | None]


@dataclass(frozen=True)
class WarmStart:
    """What a search of the same window left for the next one, in the columns and rows of today's model."""

    x: Floats
    digests: Digests
    """What `item_digests` gave."""
    duals: Floats
    """The shadow prices of the shared rows."""
    certificate: Certificate | None
    forgone: float
    """The cost that steadiness has given up since the last full search."""
    gap: float
    """The gap that it proved."""
    new: Flags
    """The columns that its model did not have."""


def item_digests(structure: Structure) -> Digests:
    """Two digests for each item: of its own data, and of its upper bounds, which follow shared limits too.

    Big-M bounds are left out, as they follow other items' demand. So are those of 0, on a line that stops.
    """
    matrix = structure.matrix
    stopped = (matrix.place < 0) & (matrix.limit == 0) & (abs(matrix.a) @ (matrix.upper > 0) == 0)
    own = matrix.only_rows(~structure.shared & ~structure.linking & ~stopped)
    parts = own.but(upper=np.zeros(len(own.cost))), own.only_rows(np.zeros(0, np.intp))
    return np.stack([digests(part, structure.items + 1) for part in parts], axis=1)


def replan(structure: Structure, goal: Goal, warm: WarmStart, anchor: Anchor) -> Found | None:
    """The previous plan, mended; or None if that fails, or too much has changed."""
    goal.report("replanning what changed")
    return _Replan(structure, goal, warm, anchor).run()


class _Replan:
    def __init__(self, structure: Structure, goal: Goal, warm: WarmStart, anchor: Anchor) -> None:
        self._plain, self._matrix, self._goal, self._warm = structure, structure.matrix, goal, warm
        self._anchor, self._before = anchor, np.clip(warm.x, self._matrix.lower, self._matrix.upper)
        self._priorities = Priorities.of(self._matrix).allowing(self._before)
        self._structure = structure.priced(self._priorities.penalised(self._matrix).cost)
        self._neighbourhoods = Neighbourhoods(self._structure)
        self._edited, self._rebounded = (item_digests(structure) != warm.digests).T & ~self._carried_out()
        self._duals = np.zeros(len(structure.shared))
        if len(warm.duals) == np.count_nonzero(structure.shared):
            self._duals[structure.shared] = warm.duals

    def run(self) -> Found | None:
        goal, matrix, lagrangian = self._goal, self._matrix, Bound(self._plain)
        if (
            np.count_nonzero(self._edited[1:]) > _MOST_EDITED
            or (mended := self._mended(*self._touched())) is None
        ):
            return None
        proving = goal.start(lambda: lagrangian.of(mended, self._warm.certificate, goal))
        goal.report("first plan", matrix.value(mended))
        x, cheapest = self._improved(mended)
        cost, (certificate, bound) = matrix.value(x), proving.result()
        if x is not mended:
            certificate, bound = lagrangian.of(x, certificate, goal)
        if relative_gap(cost, bound) > max(WIDE_GAP, 2 * self._warm.gap) or certificate is None:
            goal.report("working out the bound", cost)
            relaxed = relax(self._plain, goal)
            certificate, bound = lagrangian.of(x, lagrangian.certificate(relaxed, goal.part(0.3)), goal)
            bound = max(bound, relaxed.bound_for(x))
        duals = self._duals * (np.abs(self._slack(x)) < 1e-5)
        return Found(Solution(x, cost, min(bound, cost), duals), min(cheapest, cost), certificate)

    def _carried_out(self) -> Flags:
        """The items with lines that are newly done or released, as planned. That is no news to search for."""
        matrix, row, column = self._matrix, self._plain.row, self._plain.column
        found = np.zeros(self._plain.items + 1, bool)
        if (reported := (matrix.rank == Rank.DONE) & self._warm.new).any():
            found[matrix.item[column[np.isin(row, row[reported[column]])]] + 1] = True
            found[matrix.item[column[matrix.violated(self._before)[row]]] + 1] = False
        return found

    def _seeds(self, mended: Floats) -> Ints:
        """The items whose setups are searched: those with new data, and the others that moved most."""
        matrix, searchable = self._matrix, self._neighbourhoods.searchable
        avoidable = (matrix.role > 0) | (matrix.rank > 0) | (matrix.kind == Kind.CHOICE)
        change = np.abs(self._structure.matrix.cost * (mended - self._before)) * avoidable
        moved = np.bincount(matrix.item + 1, change, len(searchable) + 1)[1:] * searchable
        many = np.count_nonzero(moved > _MUCH * abs(matrix.value(mended)))
        order = np.argsort(-moved, kind="stable")[: min(max(many, _MOVED), _MOST_MOVED)]
        edited = np.flatnonzero(self._edited[1:] & searchable)
        return np.union1d(order[moved[order] > 0], edited)

    def _slack(self, x: Floats) -> Floats:
        activity = self._matrix.a @ x
        slack: Floats = np.minimum(self._matrix.limit - activity, activity - self._matrix.floor)
        return slack

    def _touched(self) -> tuple[Flags, bool]:
        """The items whose data changed, whose rows no longer hold, or that could use a limit that has eased;
        and whether the same goes for the columns of no item."""
        structure, matrix = self._structure, self._matrix
        touched, broken = self._edited | self._rebounded, matrix.violated(self._before)
        eased = (np.abs(self._duals) > 1e-9) & (self._slack(self._before) > 1e-4)
        touched[matrix.place_items[matrix.place[broken & (matrix.place >= 0)]] + 1] = True
        entries = ((broken | eased) & (matrix.place < 0))[structure.row]
        touched[matrix.item[structure.column[entries & ~matrix.money[structure.row]]] + 1] = True
        touched[0] |= (broken & matrix.money).any()
        return touched[1:], bool(touched[0])

    def _mended(self, touched: Flags, loose: bool) -> Floats | None:
        """The best repair among ever wider parts, up to the first that is good enough or gains nothing."""
        best, size = None, -1
        for free in self._parts(touched, loose):
            if len(free) == size:
                continue
            if best is not None and (
                not self._goal.left or (len(free) > _WIDEST and not self._violates(best))
            ):
                break
            x, size = self._solved(free, self._before, repaired), len(free)
            if x is not None and (best is None or self._priorities.prefer(x, best, self._matrix, by=1e-6)):
                best = x
            if best is not None and not self._violates(best) and not self._serves_less(best):
                break
        return best

    def _parts(self, touched: Flags, loose: bool) -> Iterator[Ints]:
        structure = self._structure
        moving = structure.with_components(touched | self._relieved(touched))
        yield self._columns(moving, moving, loose)
        later = structure.with_products(touched)
        yield self._columns(moving | later, structure.with_components(moving | later), loose)
        full = (structure.users @ (moving | later) > 0) & (self._slack(self._before) < 1e-5)
        moving = structure.with_components(moving | later | (structure.limits @ full > 0))
        yield self._columns(moving, moving, loose)
        yield np.flatnonzero(self._matrix.lower < self._matrix.upper)

    def _relieved(self, touched: Flags) -> Flags:
        """The items with the dearest unserved demand among those that could use what the news may free."""
        structure, matrix, before = self._structure, self._matrix, self._before
        residual = (matrix.a @ before - matrix.floor)[structure.balance]
        item = matrix.place_items[matrix.place[structure.balance]]
        lacks, spare = (np.bincount(item, sign * residual > 1e-4, len(touched)) > 0 for sign in (-1, 1))
        tighter = structure.limits @ matrix.violated(before) > 0
        sources = structure.with_components(touched & (spare | (~lacks & ~tighter)))
        near = structure.with_products(sources | (structure.limits @ (structure.users @ sources) > 0))
        unserved = np.isin(matrix.role, (Role.LOST, Role.BACKLOG)) * before * structure.matrix.cost
        worth = np.bincount(matrix.item + 1, unserved, len(touched) + 1)[1:] * near
        return np.isin(np.arange(len(touched)), np.argsort(-worth, kind="stable")[:_MOST_RELIEVED]) & (
            worth > 1e-6
        )

    def _columns(self, moving: Flags, stocked: Flags, loose: bool) -> Ints:
        """All the columns of some items, the stock of some more, and the shared columns that go with them."""
        matrix = self._matrix
        follows = np.append(stocked, False)[matrix.item] & ((matrix.role > 0) | (matrix.rank > 0))
        free = (np.append(moving, loose)[matrix.item] | follows) & (matrix.lower < matrix.upper)
        return self._neighbourhoods.with_shared(np.flatnonzero(free))

    def _solved(self, free: Ints, x: Floats, solve: Solver) -> Floats | None:
        """A solution with some of its columns solved again, or None if that leaves a row violated."""
        whole = x.copy()
        if len(free):
            part = Structure(self._structure.matrix.restricted(free, x)[0])
            anchor = replace(self._anchor, decisions=self._anchor.decisions.part(free))
            if (found := solve(part, self._priorities.part(free), x[free], anchor)) is None:
                return None
            whole[free] = np.where(np.abs(found.x - self._before[free]) < 1e-8, self._before[free], found.x)
        return None if self._matrix.violated(whole).any() else whole

    def _improved(self, mended: Floats) -> tuple[Floats, float]:
        """The plan to publish after a short search of setups, and the least that any plan found costs."""
        matrix, goal = self._matrix, self._goal
        search = FixAndOptimise(self._structure, self._priorities, mended, self._neighbourhoods)
        least = 1e-3 * min(goal.gap, 1e-3) * abs(matrix.value(mended))
        search.sweep(Shape(1, 30, nodes=10), self._seeds(mended), goal, least)
        for shape in _MENDING:
            search.sweep(shape, self._violators(search.x)[:_MOVED], goal, least)
        cheapest = matrix.value(search.x)
        allowed = max(self._anchor.tolerance * abs(cheapest) - self._warm.forgone, 0) * _SHARE_OF_TOLERANCE
        if (x := search.fewest_steps(mended, search.x, allowed)) is mended:
            return x, cheapest
        moved = np.bincount(matrix.item + 1, x != mended, self._structure.items + 1)[1:] > 0
        calm = self._solved(self._columns(moved, moved, False), x, partial(settled, goal=goal))
        return x if calm is None else calm, cheapest

    def _violators(self, x: Floats) -> Ints:
        """The items that violate more than before, but for safety stock that was short somewhere already."""
        matrix, safety = self._matrix, self._matrix.rank == Rank.SAFETY
        counts = (matrix.rank > 0) & ~(safety & (self._before[safety].sum() > UNVIOLATED))
        items = matrix.item[counts & (x > self._before + UNVIOLATED) & (matrix.item >= 0)]
        return np.unique(items)

    def _violates(self, x: Floats) -> bool:
        """Whether a soft constraint above safety stock is violated more than before."""
        firm = (self._matrix.rank > 0) & (self._matrix.rank < Rank.SAFETY)
        return bool((x - self._before)[firm].sum() > UNVIOLATED)

    def _serves_less(self, x: Floats) -> bool:
        return bool((x - self._before)[self._matrix.role > Role.STOCK].sum() > UNVIOLATED)
