"""Steadiness: among the plans that cost little more than the best, one that changes few decisions."""

import numpy as np

from horizon.model import Kind
from horizon.plan import KINDS, Plan, Shortage
from horizon.search.backend.compiler import Compiled
from horizon.search.backend.goal import Goal
from horizon.search.backend.highs import LIGHT, Program, solve_mip
from horizon.search.backend.matrix import Floats, Matrix, Row
from horizon.search.decisions import SAME, Anchor, Decisions
from horizon.search.integers import solve_integers
from horizon.search.priorities import at_most

_REWEIGHTINGS = 5
_MOST_RETURNS = 30
_FEW = 120
"""Up to this many decisions, the fewest changes are found exactly."""
_NODES = 300
_SHARE_OF_TOLERANCE = 2 / 3


def allowance(anchor: Anchor, cheapest: float, previous: Plan | None) -> float:
    """What steadiness may cost. With many decisions, a replan takes only a share of what the last one left.

    If it took all, the next small event could be paid for only by changing lines that it does not touch.
    """
    most = anchor.tolerance * abs(cheapest)
    if len(anchor.decisions.columns) <= _FEW:
        return most
    taken = min(previous.steadiness.cost, most) if previous and previous.steadiness else 0
    return taken + _SHARE_OF_TOLERANCE * (most - taken)


def steady(
    compiled: Compiled, matrix: Matrix, best: Floats, budget: float, decisions: Decisions, goal: Goal
) -> Floats:
    """A solution of `matrix` that costs at most `budget` and is short of no more than `best` is."""
    if not decisions.nervousness(best):
        return best
    matrix = _no_shorter(compiled, matrix, best)
    changes = _Changes(matrix, decisions, best, budget)
    x = changes.fewest(goal.part(0.7))
    x = None if x is None else changes.cheapest(x, goal)
    return (
        x[: len(best)] if x is not None and decisions.nervousness(x) <= decisions.nervousness(best) else best
    )


def _no_shorter(compiled: Compiled, matrix: Matrix, best: Floats) -> Matrix:
    """No shortage appears where neither the best plan nor the previous has it, and their totals do not grow.

    Safety stock may be lower only for demand that is served in its place.
    """
    window, upper, rows = compiled.model.window, matrix.upper.copy(), list[Row]()
    shortages = window.previous.with_lookahead().rows(Shortage) if window.previous else ()
    was = {(row.item, row.site, window.step(row.period)): row for row in shortages}
    cells = [(name, index, column) for name in KINDS for index, column in compiled.columns(name).items()]
    columns = np.array([column for _, _, column in cells], np.intp)
    before, now = np.array([getattr(was.get(index), name, 0) for name, index, _ in cells]), best[columns]
    upper[columns] = np.minimum(upper[columns], np.maximum(now, before + SAME * (before > 0)))
    # A plan in whole units is short by a unit more or less wherever its rounding fell.
    rounding = np.array([bool(window.item(index[0]).whole) for _, index, _ in cells]) * (now + before > SAME)
    lost, backlog, safety = (np.array([each == name for each, _, _ in cells], bool) for name in KINDS)
    prices = matrix.cost[columns]
    by_price = prices / prices[safety].max() if prices[safety].any() else safety
    for periods in {window.published, len(window.periods)}:
        for kind in (lost, backlog, by_price):
            weight = kind * np.array([index[2] < periods for _, index, _ in cells], float)
            most = float(np.clip(weight @ before, weight @ now, weight @ (now + rounding)))
            if weight @ (before - SAME * (before > 0)) <= most:
                most = max(most, float(weight @ before))
            rows.append(at_most(columns[weight > 0], most, weight[weight > 0]))
    return matrix.but(upper=upper).with_rows(rows)


class _Changes:
    """The matrix with columns for how far each decision rises and falls, and a last row for the budget."""

    def __init__(self, matrix: Matrix, decisions: Decisions, best: Floats, budget: float) -> None:
        self.decisions, width = decisions, len(matrix.cost)
        self._falls, rows = np.flatnonzero(decisions.was), list[Row]()
        measured, self._rise, self._fall = decisions.measured(matrix)
        was, columns = decisions.was[self._falls], decisions.columns[self._falls]
        # A shipment that stays as it was keeps its last, part-filled truck.
        fall_of, before = dict(zip(columns, self._fall, strict=True)), np.zeros(width)
        before[columns] = was
        for fleet in matrix.fleets:
            for shipped, trips, needed in zip(fleet.shipped, fleet.trips, fleet.needed(before), strict=True):
                if needed:
                    rows.append(([trips, fall_of[shipped]], [1, needed / before[shipped]], needed, np.inf))
        paid = np.flatnonzero(matrix.cost)
        unit = float(np.median(np.abs(matrix.cost[paid]))) if len(paid) else 1.0
        self._unit, self._offset = unit, matrix.offset
        self._budget, self._spare = (
            (budget - matrix.offset) / unit,
            max(budget - matrix.value(best), 0) / unit,
        )
        rows.append(
            (paid, matrix.cost[paid] / unit, -np.inf, self._budget + 1e-7 + 1e-12 * abs(self._budget))
        )
        self.matrix = measured.with_rows(rows).but(offset=0, role=np.zeros_like(measured.role))
        self._tie = self.matrix.cost * 1e-3 / max(self._spare * unit, 1e-4 * abs(budget), 1)
        moved = best[columns] - was
        self._best = np.concatenate([best, np.maximum(moved, 0), np.maximum(-moved, 0)])
        self._size = float(np.median(np.abs(was))) if len(was) else 1.0

    def fewest(self, goal: Goal) -> Floats | None:
        """A whole solution that changes few decisions, or None."""
        few = len(self.decisions.columns) <= _FEW
        x = self._quickly(goal.part(0.5 if few else 1))
        if few and (x is None or self.decisions.count(x) > 1):
            exact = self._exactly(self._best if x is None else x, goal)
            x = min(
                (each for each in (x, exact) if each is not None),
                key=self.decisions.nervousness,
                default=None,
            )
        return x

    def cheapest(self, x: Floats, goal: Goal) -> Floats | None:
        """The cheapest solution that changes only what `x` does. Of equals, the one that moves least."""
        decisions, matrix, x = self.decisions, self.matrix, x[: len(self._tie)]
        still = (decisions.moved(x) == 0) & (decisions.weight >= 1)
        cost = matrix.cost.copy()
        cost[self._rise] += 1e-5 * self._unit
        cost[self._fall] += 1e-5 * self._unit
        matrix = matrix.but(cost=cost, offset=self._offset)
        x = np.where(matrix.kind > 0, x.round(), x)
        matrix = matrix.fixing(decisions.columns[still], x[decisions.columns[still]])
        for attempt in (matrix, matrix.fixing(matrix.kind > 0, x[matrix.kind > 0])):
            if found := solve_integers(attempt, goal.part(gap=goal.gap / 10), x, nodes=0):
                return found.x
        return None

    def _quickly(self, goal: Goal) -> Floats | None:
        matrix, choices = (
            self.matrix,
            (self.matrix.kind == Kind.CHOICE) & (self.matrix.lower < self.matrix.upper),
        )
        if choices.any():
            relaxed = matrix.but(cost=self._costs(None), kind=matrix.kind * choices)
            chosen = solve_mip(relaxed, goal.part(0.6, gap=0.05), self._best, nodes=_NODES, **LIGHT)
            matrix = matrix.fixing(choices, (chosen.x if chosen else self._best)[choices].round())
        if (x := self._nearly(matrix, goal.part(0.6))) is None:
            return None
        lower = matrix.lower.copy()
        still = np.zeros(len(x))
        still[self.decisions.columns] = np.where(self.decisions.moved(x) > 0, 0, self.decisions.was)
        for fleet in matrix.fleets:
            lower[fleet.trips] = fleet.needed(still)
        matrix = matrix.but(cost=self._costs(x), lower=lower)
        # Rounding is quickest, and upsets least, among the lines that change anyway.
        kept = self.decisions.columns[(self.decisions.moved(x) == 0) & (self.decisions.weight >= 1)]
        values = np.where(matrix.kind[kept] > 0, x[kept].round(), x[kept])
        found = solve_integers(matrix.fixing(kept, values), goal.part(0.3, gap=1), nodes=0)
        found = found or solve_integers(matrix, goal.part(gap=1), nodes=0)
        return found.x if found else None

    def _costs(self, x: Floats | None) -> Floats:
        """Costs under which a move counts as about one change, if it is as large as in `x`."""
        size = self._size if x is None else self.decisions.moved(x) + self._size / 1000
        cost, each = np.zeros(len(self._tie)), self.decisions.weight / size
        cost[self._rise], cost[self._fall] = each, each[self._falls]
        return cost + self._tie

    def _nearly(self, matrix: Matrix, goal: Goal) -> Floats | None:
        """Minimise the moves, reweighted so that small ones vanish; then try to undo those that are left."""
        limit, everything = matrix.limit.copy(), np.arange(len(matrix.cost))
        limit[-1] -= 0.1 * self._spare * (matrix.kind == Kind.COUNT).any()  # For rounding.
        program, decisions = Program(matrix.but(cost=self._costs(None), limit=limit)), self.decisions
        if program.run() is None:
            return None
        x = latest = program.x()
        for _ in range(_REWEIGHTINGS):
            program.price(everything, self._costs(latest))
            if not goal.left or program.run() is None:
                break
            before, latest = decisions.nervousness(latest), program.x()
            x = min(x, latest, key=decisions.nervousness)
            if decisions.nervousness(latest) == before:
                break
        moved = decisions.moved(x)
        changed = np.flatnonzero(moved)
        for n in changed[np.argsort(moved[changed] / decisions.weight[changed], kind="stable")][
            :_MOST_RETURNS
        ]:
            column = decisions.columns[n]
            if (
                goal.left
                and decisions.moved(x)[n]
                and matrix.lower[column] <= decisions.was[n] <= matrix.upper[column]
            ):
                program.bound([column], decisions.was[n], decisions.was[n])
                if program.run() is not None and decisions.nervousness(
                    trial := program.x()
                ) < decisions.nervousness(x):
                    x = trial
                    program.price(everything, self._costs(x))
                else:
                    program.bound([column], matrix.lower[column], matrix.upper[column])
        return x

    def _exactly(self, start: Floats, goal: Goal) -> Floats | None:
        """A binary for each decision says whether it changes."""
        decisions, width = self.decisions, len(self.matrix.cost)
        reach = 2 * max(self._best[decisions.columns].sum(), decisions.was.sum(), 1)
        flags = width + np.arange(len(decisions.columns))
        rows: list[Row] = [
            ([rise, flag], [1, -reach], -np.inf, 0)
            for rise, flag in zip(self._rise.tolist(), flags.tolist(), strict=True)
        ]
        falls = zip(
            self._fall.tolist(), flags[self._falls].tolist(), np.abs(decisions.was[self._falls]), strict=True
        )
        rows += [([fall, flag], [1, -figure], -np.inf, 0) for fall, flag, figure in falls]
        matrix = self.matrix.with_columns(len(flags), upper=1, kind=Kind.CHOICE).with_rows(rows)
        matrix = matrix.but(cost=np.append(self._tie, decisions.weight))
        start = np.append(start, decisions.moved(start) > 0)
        if (found := solve_mip(matrix, goal.part(gap=0.01), start, nodes=_NODES, **LIGHT)) is not None:
            whole = matrix.kind > 0
            found = solve_integers(matrix.fixing(whole, found.x[whole].round()), goal)
        return found.x if found else None
