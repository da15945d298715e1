"""Fix-and-optimise: search a few items' setups as a small mixed-integer program, with the rest held.

Each part is cut out into a matrix of its own, so a step costs the same in a plant of any size. Several are
searched at once, and their results are taken in a fixed order.
"""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from horizon.model import Kind, Role
from horizon.search.backend.goal import Goal
from horizon.search.backend.highs import BARE, solve_mip
from horizon.search.backend.matrix import Floats, Ints, Matrix
from horizon.search.lot_sizing.inequalities import with_lot_cuts
from horizon.search.lot_sizing.multiples import make_lots_whole
from horizon.search.lot_sizing.neighbourhoods import Neighbourhoods, Shape
from horizon.search.lot_sizing.relaxation import UNVIOLATED, Priorities
from horizon.search.lot_sizing.structure import Structure
from horizon.search.rounding import Rounding

_SHAPES = (
    Shape(1, 30),
    Shape(4, 8),
    Shape(20, 3, by_limits=True),
    Shape(6, 8),
    Shape(8, 6, by_limits=True),
    Shape(3, 20),
)
_SIZES = 3
_CUT_ROUNDS = 3
_DIVE_ROUNDS = 30

Part = tuple[Shape, Ints, range]
"""A neighbourhood: its shape, and the items and periods whose setups are searched."""


@dataclass(frozen=True)
class Step:
    """A change to a solution: some columns, their values before it, and after."""

    columns: Ints
    before: Floats
    after: Floats


class FixAndOptimise:
    """Holds the incumbent `x`, and the `steps` that led to it. The matrix's costs include any penalties."""

    def __init__(
        self,
        structure: Structure,
        priorities: Priorities,
        x: Floats,
        neighbourhoods: Neighbourhoods | None = None,
    ) -> None:
        self.x, self.steps = x, list[Step]()
        self._structure, self._matrix, self._priorities = structure, structure.matrix, priorities
        self._neighbourhoods, self._first = neighbourhoods or Neighbourhoods(structure), x

    @cached_property
    def _tight(self) -> Matrix:
        """The matrix with each big-M cut down to twice what the first solution needs of the item in all.

        That proves nothing, but it makes the parts much easier for HiGHS.
        """
        structure, matrix = self._structure, self._matrix
        (flow, entry), least = structure.big_m, structure.minimums
        counts = (matrix.role > Role.STOCK) | (np.bincount(flow, minlength=len(least)) > 0)
        needed = np.bincount(matrix.item + 1, np.maximum(self._first, 0) * counts)
        most = 2 * needed[matrix.item[flow] + 1]
        a, known = matrix.a.copy(), (most > 0) & (matrix.item[flow] >= 0)
        a.data[entry[known]] = np.maximum(a.data[entry], -np.maximum(most, least[flow]))[known]
        return matrix.but(a=a)

    @property
    def violates_needlessly(self) -> bool:
        """Whether the incumbent may violate a soft constraint that a better one would keep."""
        priorities = self._priorities
        excess = priorities.violations(self.x) - 1.01 * priorities.violations(priorities.unavoidable)
        return bool(excess.max() > UNVIOLATED)

    @property
    def cost(self) -> float:
        """What the incumbent costs, with its penalties."""
        return self._matrix.value(self.x)

    def dearest_first(self) -> Ints:
        """The items with setups, by what they spend on setups, stock and shortages."""
        matrix = self._matrix
        avoidable = ((matrix.role > 0) | (matrix.rank > 0) | (matrix.kind == Kind.CHOICE)) & (matrix.cost > 0)
        spent = matrix.cost * (self.x - self._priorities.unavoidable) * avoidable
        order = np.argsort(-np.bincount(matrix.item + 1, spent, self._structure.items + 1)[1:], kind="stable")
        return order[self._neighbourhoods.searchable[order]]

    def sweep(self, shape: Shape, seeds: Ints, goal: Goal, least: float) -> None:
        """Search the neighbourhoods of one shape around some items, for gains of at least `least` each."""
        parts = ((shape, *part) for part in self._neighbourhoods.sweep(shape, seeds))
        for _ in self._searches(parts, goal, least):
            pass

    def improve(self, goal: Goal, least: float) -> Iterator[None]:
        """Search one neighbourhood after another, and yield after each, until the gains dry up.

        Each shape is drawn in proportion to what it has gained lately. When a whole round of them gains next
        to nothing, they are all made larger.
        """
        for size in range(_SIZES):
            shapes = [shape.grown(size) for shape in _SHAPES]
            gains = dict.fromkeys(shapes, np.inf)
            cells = self._neighbourhoods.searchable.sum() * self._structure.periods
            round_length, before = max(int(cells) // 10, 3 * len(shapes)), self.cost
            for count, (shape, gain) in enumerate(self._searches(self._drawn(gains), goal, least), 1):
                gains[shape] = gain if np.isinf(gains[shape]) else 0.85 * gains[shape] + 0.15 * gain
                yield
                if count % round_length == 0:
                    if before - self.cost <= 50 * least:
                        break
                    before = self.cost

    def _drawn(self, gains: dict[Shape, float]) -> Iterator[Part]:
        def endless(shape: Shape) -> Iterator[Part]:
            while len(seeds := self.dearest_first()):
                yield from ((shape, *part) for part in self._neighbourhoods.sweep(shape, seeds))

        sweeps, random = [endless(shape) for shape in gains], np.random.default_rng(0)
        for turn in itertools.count():
            weights = np.nan_to_num(np.array(list(gains.values()), np.float64), posinf=0)
            weights += 0.1 * weights.mean() + 1e-12
            drawn = (
                turn % len(sweeps)
                if turn < 2 * len(sweeps)
                else random.choice(len(sweeps), p=weights / weights.sum())
            )
            if (part := next(sweeps[drawn], None)) is None:
                return
            yield part

    def _searches(self, parts: Iterator[Part], goal: Goal, least: float) -> Iterator[tuple[Shape, float]]:
        """Search some neighbourhoods, and give the shape of each with the cost that it saved."""

        def tasks() -> Iterator[Callable[[], tuple[Shape, Step | None]]]:
            for shape, items, periods in itertools.takewhile(lambda _: goal.left, parts):
                free = self._neighbourhoods.free(items, periods, self.x)
                yield partial(self._search, shape, free, self.x, goal, least)

        for shape, step in goal.in_order(tasks()):
            before = self.x
            if step and not self.take(step) and (step := self._rebased(step, goal)):
                self.take(step)
            yield shape, 0 if self.x is before else max(float(self._matrix.cost @ (before - self.x)), 0)

    def take(self, step: Step) -> bool:
        """Apply a step, which may be from an earlier incumbent, if it is still an improvement."""
        matrix, columns, x = self._matrix, step.columns, self.x.copy()
        x[columns] = np.where(x[columns] == step.before, step.after, x[columns] + step.after - step.before)
        inside = (x[columns] >= matrix.lower[columns] - 1e-7) & (x[columns] <= matrix.upper[columns] + 1e-7)
        x = self._structure.trimmed(x, self.x)
        if not inside.all() or (matrix.violated(x) & ~matrix.violated(self.x)).any():
            return False
        if not self._priorities.prefer(x, self.x, matrix):
            return False
        changed = np.flatnonzero(x != self.x)
        self.steps.append(Step(changed, self.x[changed], x[changed]))
        self.x = x
        return True

    def fewest_steps(self, first: Floats, best: Floats, allowance: float) -> Floats:
        """A solution that few of the steps lead to from `first`, and that costs at most `allowance` more than
        `best`, with no more shortage. Those that gain most for what they change are taken first."""
        matrix, priorities, short = self._matrix, self._priorities, self._matrix.role > Role.STOCK
        cost = np.where(priorities.level > 0, 0, matrix.cost)

        def tolerable(x: Floats) -> bool:
            worse = (priorities.violations(x) - priorities.violations(best)).max() > UNVIOLATED
            shorter = (x - best)[short].sum() > UNVIOLATED
            return not (worse or shorter or cost @ (x - best) > allowance + 1e-9)

        def gain(step: Step) -> float:
            return float(matrix.cost[step.columns] @ (step.before - step.after)) / max(len(step.columns), 1)

        again = FixAndOptimise(self._structure, priorities, first, self._neighbourhoods)
        left = sorted(self.steps, key=gain, reverse=True)
        while not tolerable(again.x):
            rest = [step for step in left if tolerable(again.x) or not again.take(step)]
            if len(rest) == len(left):
                return best
            left = rest
        return again.x

    def _part(self, free: Ints, x: Floats) -> Matrix:
        return self._priorities.part(free).capped(self._tight.restricted(free, x)[0].but(offset=0), x[free])

    def _search(
        self, shape: Shape, free: Ints, x: Floats, goal: Goal, least: float
    ) -> tuple[Shape, Step | None]:
        if not len(free) or not goal.left:
            return shape, None
        part, start = self._part(free, x), x[free]
        # Only the items with free setups have their multiples searched. The others' are rounded afterwards.
        counts = (part.multiple < 0) & np.isin(part.item, part.item[part.choices])
        searched, exactly = counts | (part.kind == Kind.CHOICE), goal.part(gap=0)
        relaxed = with_lot_cuts(part.but(kind=part.kind * searched), exactly, _CUT_ROUNDS)
        found = solve_mip(relaxed, exactly, start, nodes=shape.nodes, enough=least, **BARE)
        if found is None or found.cost > part.value(start) - least:
            return shape, None
        whole = _whole(part.with_choices_of(found.x).fixing(counts, found.x[counts].round()), goal)
        return shape, None if whole is None else Step(free, start, whole)

    def _rebased(self, step: Step, goal: Goal) -> Step | None:
        """A step's choices, with the quantities worked out again for the incumbent as it now is."""
        part, now = self._part(step.columns, self.x), self.x[step.columns]
        choices, values = part.kind == Kind.CHOICE, np.where(step.after != step.before, step.after, now)
        whole = _whole(part.fixing(choices, values[choices].round()), goal)
        return None if whole is None else Step(step.columns, now, whole)


def _whole(part: Matrix, goal: Goal) -> Floats | None:
    """The best quantities for a part whose choices are fixed, in whole units where they must be."""
    rounding = Rounding(part, goal)
    if not rounding.solve():
        return None
    rounding.serve_early()
    if len(rounding.fractional(rounding.x)):
        make_lots_whole(rounding, Structure(part))
    return rounding.finish() if rounding.dive(_DIVE_ROUNDS) else None
