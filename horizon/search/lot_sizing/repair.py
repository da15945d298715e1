"""From a pattern of setups to a whole solution: a linear program finds the quantities.

Where the pattern falls short, a flow may run without its setup, at the setup's cost and hours spread over
the lot (slope scaling). The setups of the flows that still run at that price are then turned on.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from horizon.model import Kind, Rank, Role
from horizon.search.backend.goal import Goal
from horizon.search.backend.highs import DEVEX, Program, Solution
from horizon.search.backend.matrix import Flags, Floats, Ints, Matrix
from horizon.search.decisions import Anchor
from horizon.search.lot_sizing.changeovers import with_changeovers
from horizon.search.lot_sizing.multiples import make_lots_whole
from horizon.search.lot_sizing.relaxation import Priorities
from horizon.search.lot_sizing.structure import Structure
from horizon.search.rounding import Rounding

_ROUNDS = 8
_MANY_SETUPS = 30
_USED = 1e-6
_WASTE_WEIGHT = 8
"""Throwing goods away a period sooner is charged this many periods' holding, which leaves room for rent."""
_RELUCTANCE = 10
"""A flow with no setup pays this many times its share of one, so that it runs only to avert a shortage."""
_SURPLUS_PERIODS = 4
"""A lot's minimum counts as a setup cost of holding its goods for so many periods."""


def repaired(
    structure: Structure,
    priorities: Priorities,
    pattern: Floats,
    anchor: Anchor | None = None,
) -> Solution | None:
    """A whole solution with about the setups of `pattern`, or None. The matrix's costs include penalties.

    With an `anchor`, a quantity moves from the previous plan's only where that is worth its while.
    """
    for on in _patterns(structure, structure.setups & (pattern > 0.5)):
        if found := _Repair(structure, priorities, on, pattern, anchor).solve():
            return found
    return None


def _patterns(structure: Structure, on: Flags) -> Iterator[Flags]:
    """Some setups; then as many of them as there are hours and components for; and then none."""
    yield on
    matrix, kept = structure.matrix.fixing(structure.setups & ~on, 0), on.copy()
    program = Program(matrix.but(cost=-1.0 * on, offset=0))
    while program.run() is not None and len(dropped := np.flatnonzero(kept & (program.x() < 1 - _USED))):
        kept[dropped] = False
        program.bound(dropped, 0, 0)
    if kept.any() and (kept != on).any():
        yield kept
    yield np.zeros(len(on), bool)


def settled(
    structure: Structure, priorities: Priorities, x: Floats, anchor: Anchor | None, goal: Goal
) -> Solution | None:
    """A whole solution with the best quantities for its setups, and their shadow prices; or None, if time
    runs out. With an `anchor`, ties are broken towards the previous plan, and no more decisions change."""
    anchor, on = anchor and replace(anchor, tolerance=0), structure.setups & (x > 0.5)
    found = _Repair(structure, priorities.allowing(x), on, x, anchor, goal).solve()
    if found is None:
        return None
    moves = anchor and anchor.decisions.nervousness(found.x) > anchor.decisions.nervousness(x)
    return replace(found, x=x) if moves or priorities.prefer(x, found.x, structure.matrix, by=1e-7) else found


class _Repair:
    """The matrix with its setups fixed, and a spare column for each flow whose setup is off.

    With a `deadline` the setups are known to work, so there are no spare columns.
    """

    def __init__(
        self,
        structure: Structure,
        priorities: Priorities,
        on: Flags,
        flows: Floats,
        anchor: Anchor | None,
        deadline: Goal | None = None,
    ) -> None:
        self._structure, self._matrix = structure, structure.matrix
        matrix = structure.matrix
        self._width = len(matrix.cost)
        switch, flow = matrix.links[:, (structure.setups & ~on & (deadline is None))[matrix.links[0]]]
        self._flows, spare = np.unique(flow, return_inverse=True)
        self._needs = sparse.csr_array((np.ones(len(flow)), (switch, spare)), (self._width, len(self._flows)))
        self._spares = self._width + np.arange(len(self._flows))
        held = priorities.level > 0
        if deadline is None and priorities.of_demand.any():
            # Setups take hours that the relaxation gave to demand, and finding out whose would take a failed
            # solve for each priority. The penalties keep their order instead.
            held &= priorities.level <= Rank.FIRM
        self._setups, self._slacks = np.flatnonzero(structure.setups), np.flatnonzero(held)
        lot = _typical_lots(matrix, flows)[self._flows]
        a = (sparse.diags_array(~structure.linking * 1.0) @ matrix.a).tocsc()
        spares = a[:, self._flows] + a @ self._needs @ sparse.diags_array(1 / lot)
        wide = matrix.fixing(self._setups, on[self._setups].astype(np.float64)).with_columns(len(lot))
        self._with_minimum = self._spares
        if len(self._flows):
            setup_cost = with_changeovers(structure).cost
            wide.cost[self._spares] = matrix.cost[self._flows] + _RELUCTANCE * setup_cost @ self._needs / lot
            has_minimum = structure.minimums[self._flows] + structure.joint_limits[0] @ self._needs > 0
            self._with_minimum = self._spares[has_minimum]
            surplus = structure.holding[self._flows] * has_minimum
            wide.cost[self._spares] += _RELUCTANCE * _SURPLUS_PERIODS * surplus
        wide.upper[self._spares] = matrix.upper[self._flows]
        self._breaks = _at_tier_prices(wide, flows)
        whole = np.isin(matrix.item, matrix.item[(matrix.kind == Kind.COUNT) & (matrix.upper > 0)])
        allowed = np.where(whole, np.ceil(priorities.unavoidable - _USED), 0)
        allowed = np.maximum(allowed, priorities.unavoidable)
        wide.upper[self._slacks] = np.clip(allowed, matrix.lower, matrix.upper)[self._slacks]
        wide.cost[: self._width] += _waste_surcharge(matrix)
        wide = wide.but(a=sparse.hstack([matrix.a, spares], format="csr"))
        self._rounding = Rounding(
            _anchored(wide, anchor) if anchor else wide, deadline, simplex_dual_edge_weight_strategy=DEVEX
        )
        self._held = [
            np.flatnonzero(priorities.level == each) for each in np.unique(priorities.level[self._slacks])
        ]

    def solve(self) -> Solution | None:
        rounding, stores = self._rounding, np.flatnonzero(self._structure.stores)
        if len(stores) and len(self._with_minimum):
            # A small spare flow would spare room, but the minimum lot that it stands for takes more.
            rounding.program.limit(stores, np.full(len(stores), np.inf))
            if not self._open_spares(self._with_minimum):
                return None
            rounding.program.limit(stores, self._matrix.limit[stores])
        if not self._open_spares(self._spares):
            return None
        self._reach(*self._breaks)
        duals = rounding.program.duals()[: len(self._matrix.limit)]
        rounding.serve_early()
        while not (self._trucks_fit() and make_lots_whole(rounding, self._structure)):
            if not self._loosen():
                break
        while not rounding.dive():
            if not self._loosen():
                return None
        x = rounding.finish()[: self._width]
        return Solution(x, self._matrix.value(x), -np.inf, duals)

    def _open_spares(self, spares: Ints) -> bool:
        """Turn on the setups of those of some spare flows that run, until none does, and close them all."""
        if not self._attempt(spares[:0], 0, 0):
            return False
        for _ in range(_ROUNDS):
            x = self._rounding.x
            if not len(used := spares[x[spares] > _USED]):
                break
            if not self._open(used[np.argsort(-x[used], kind="stable")] - self._width, spares):
                return False
        return self._attempt(spares, 0, 0)

    def _open(self, used: Ints, closing: Ints) -> bool:
        """Turn on the setups of some spare flows, or of as many as there are hours for.

        It first tries `closing` many spare flows at once, which makes the program much smaller.
        """
        rounding = self._rounding
        flows = rounding.x[: self._width].copy()
        flows[self._flows] += rounding.x[self._spares]
        idle = self._setups[((flows > 0.5) & (self._matrix.switched(flows) < _USED))[self._setups]]
        while len(used):
            setups = np.unique(self._needs[:, used].nonzero()[0])
            columns = np.concatenate([setups, idle, closing])
            values = np.where(np.arange(len(columns)) < len(setups), 1.0, 0.0)
            if len(setups) > _MANY_SETUPS:
                rounding.program.restart()
            if rounding.attempt(columns, values, values):
                return True
            if len(closing) == len(used):
                refused, used = used[len(used) // 2 :], used[: len(used) // 2]
            closing = self._spares[used]
        return self._attempt(self._spares[refused], 0, 0)

    def _reach(self, flows: Ints, least: Floats, splits: int = 3) -> None:
        """Keep orders at their price breaks or above, as far as the limits allow."""
        rounding = self._rounding
        kept = ~np.isin(flows, self._matrix.links[1, rounding.upper[self._matrix.links[0]] == 0])
        flows, least = flows[kept], least[kept]
        if len(flows) and not rounding.attempt(flows, least, rounding.upper[flows]) and splits:
            for half in np.array_split(np.arange(len(flows)), 2) if len(flows) > 1 else ():
                self._reach(flows[half], least[half], splits - 1)

    def _trucks_fit(self) -> bool:
        """Share out the trips of the fleets that are overbooked, while shipments can still move."""
        for _ in range(_ROUNDS):
            if (fleets := self._rounding.overbooked(self._rounding.x)) and not self._rounding.allot(fleets):
                return False
        return True

    def _attempt(self, columns: Ints, lower: Floats | float, upper: Floats | float) -> bool:
        """Set some bounds and solve, letting the soft constraints give way further if they must."""
        while not (self._rounding.attempt(columns, lower, upper) or self._drop_runs(columns, lower, upper)):
            if not self._loosen():
                return False
        return True

    def _drop_runs(self, columns: Ints, lower: Floats | float, upper: Floats | float) -> bool:
        """Set some bounds, and turn off the runs and loads that then lack the goods for their minimums."""
        rounding, structure, (switch, flow) = self._rounding, self._structure, self._matrix.links
        has_minimum = structure.minimums[flow] + structure.joint_limits[0][switch] > 0
        on = structure.setups[switch] & (rounding.lower[switch] == 1)
        runs = np.unique(switch[on & has_minimum & structure.draws_goods[flow]])
        if not len(runs):
            return False
        cost, kept = rounding.matrix.cost, np.ones(len(runs))
        least, most = (np.broadcast_to(each, len(columns)) for each in (lower, upper))
        rounding.program.price(runs, cost[runs] - 100 * np.abs(cost).max())
        solved = done = rounding.attempt(
            np.append(columns, runs), np.append(least, 0 * kept), np.append(most, kept)
        )
        while solved and (short := rounding.x[runs] < kept - _USED).any():
            kept[short] = 0
            solved = rounding.attempt(runs, 0, kept)
        rounding.program.price(runs, cost[runs])
        if solved:
            rounding.attempt(runs, kept, kept)
        return done

    def _loosen(self) -> bool:
        """Free the lowest priority that is still held to the relaxation's amount, if there is one."""
        if not self._held:
            return False
        rounding, columns = self._rounding, self._held.pop()
        rounding.upper[columns] = self._matrix.upper[columns]
        rounding.program.bound(columns, rounding.lower[columns], rounding.upper[columns])
        return True


def _at_tier_prices(matrix: Matrix, x: Floats) -> tuple[Ints, Floats]:
    """Price each flow as in its tier in `x`, since a fraction of a tier would give it the lowest price.

    Gives the flows that reach a break, and the least that they must be to keep it.
    """
    (switch, flow, part), reached = matrix.tiers.columns, matrix.tiers.reached(x)
    matrix.cost[flow[reached]] += matrix.cost[part[reached]]
    matrix.cost[switch] = matrix.cost[part] = 0
    return flow[reached], matrix.tiers.least[reached]


def _waste_surcharge(matrix: Matrix) -> Floats:
    """A price on waste that outweighs the holding that it saves, for the items whose waste takes a binary.

    Without it the relaxation throws away old goods while using fresh ones, and rounding its binaries up then
    leaves the fresh ones unused.
    """
    waste, surcharge = matrix.role == Role.WASTE, np.zeros(len(matrix.cost))
    if (binary := waste & (matrix.kind > 0)).any():
        holding, stock = np.zeros(matrix.item.max() + 1), matrix.role == Role.STOCK
        np.maximum.at(holding, matrix.item[stock], matrix.cost[stock])
        rate = _WASTE_WEIGHT * np.maximum(holding, holding.mean() / 2 + 1e-4)
        waste &= np.isin(matrix.item, matrix.item[binary])
        surcharge[waste] = (rate[matrix.item] * (matrix.period.max() + 1 - matrix.period))[waste]
    return surcharge


def _anchored(matrix: Matrix, anchor: Anchor) -> Matrix:
    """The matrix with a price on each unit that a decision moves: about what holding it for a period costs.

    With no tolerance, the price only breaks ties.
    """
    stock = (matrix.role == Role.STOCK) & (matrix.cost > 0)
    holding = np.full(matrix.item.max(initial=0) + 2, np.inf)
    np.minimum.at(holding, matrix.item[stock], matrix.cost[stock])
    holding[np.isinf(holding)] = np.abs(matrix.cost[matrix.cost != 0]).min(initial=1) / 10
    decisions = anchor.decisions
    price = (
        holding[matrix.item[decisions.columns]] * decisions.weight * np.clip(250 * anchor.tolerance, 1e-3, 1)
    )
    wide, rise, fall = decisions.measured(matrix)
    wide.cost[rise] += price
    wide.cost[fall] += price[decisions.was != 0]
    return wide


def _typical_lots(matrix: Matrix, x: Floats) -> Floats:
    """For each column, half the mean lot of its series; or of its item, if the series has none."""
    lots = np.full(len(x), max(x.max(initial=0), 1))
    flows = np.unique(matrix.links[1])
    flows = flows[x[flows] > _USED]
    for label in (matrix.item + 1, matrix.series + 1):
        total, count = (np.bincount(label[flows], each, label.max() + 1) for each in (x[flows], None))
        lots = np.where(count[label] > 0, (total / np.maximum(count, 1))[label], lots)
    return np.asarray(np.maximum(lots / 2, 1e-3), np.float64)
