"""HiGHS, driven directly: a linear program that is changed and solved again, and one mixed-integer solve."""

from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from horizon.errors import SolveError
from horizon.search.backend.goal import Goal
from horizon.search.backend.matrix import Floats, Ints, Matrix, Row

Status = highspy.HighsModelStatus

LIGHT: dict[str, Any] = {"mip_allow_restart": False} | {
    f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}
"""Options that leave out the heuristics and restarts on which HiGHS spends most of a short search."""
BARE = LIGHT | {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_effort": 0.0,
    "mip_pscost_minreliable": 1,
}
"""Options for a search that starts from a good solution, and so needs little but branching."""

DEVEX = 1
"""The pricing rule of the dual simplex method that costs least to start."""

_PATIENCE = 4000
_DECIDED = (Status.kOptimal, Status.kInfeasible, Status.kModelEmpty, Status.kUnbounded, Status.kTimeLimit)
_LARGE = 3000
_NO_LIMIT = 2**31 - 1


class UnboundedError(SolveError):
    """The cost can fall without limit."""


class NoPlanError(SolveError):
    """A model has no solution even with its soft constraints relaxed."""


@dataclass(frozen=True)
class Solution:
    """Values for the columns, what they cost, and a lower bound for the problem that they solve."""

    x: Floats
    cost: float
    bound: float
    duals: Floats | None = None
    """What one more unit of each row's limit adds to the cost, with choices fixed and counts relaxed."""
    basis: Any = None
    """Where the simplex method ended, which a program that is much the same can start from."""


class Program:
    """A matrix in HiGHS. Money is scaled so that a typical cost is near 1, which its tolerances assume.

    On a large plant, an iteration from an old basis costs some twenty times one after presolve. A program
    that `restarts` therefore drops its basis when a change takes many iterations.
    """

    def __init__(
        self, matrix: Matrix, *, integral: bool = False, restarts: bool = False, **options: Any
    ) -> None:
        costs = np.abs(matrix.cost[matrix.cost != 0])
        self.scale: float = float(2.0 ** np.floor(np.log2(np.median(costs)))) if len(costs) else 1.0
        self.scale = max(min(self.scale, 1024 * costs.min(initial=np.inf)), costs.max(initial=0) / 1e12)
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.set(output_flag=False, threads=1, **options)
        self._restarts = restarts and len(matrix.limit) > _LARGE
        a, kinds = matrix.a, (matrix.kind > 0) if integral else np.zeros(len(matrix.cost))
        status = self.highs.passModel(
            *(
                a.shape[1],
                a.shape[0],
                a.nnz,
                int(highspy.MatrixFormat.kRowwise),
                1,
                matrix.offset / self.scale,
            ),
            *(matrix.cost / self.scale, matrix.lower, matrix.upper, matrix.floor, matrix.limit),
            *(a.indptr.astype(np.int32), a.indices.astype(np.int32), a.data, kinds.astype(np.int32)),
        )
        if status == highspy.HighsStatus.kError:
            raise SolveError("HiGHS refused the model")
        self._offset, self._solved = matrix.offset, False
        self.last: float | None = None
        """The cost at the last solve."""

    def set(self, **options: Any) -> None:
        """Set options. HiGHS itself lets a misspelt one pass."""
        for name, value in options.items():
            if self.highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise SolveError(f"HiGHS has no option {name} that takes {value!r}")

    def bound(self, columns: Any, lower: Any, upper: Any) -> None:
        """Change the bounds of some columns."""
        index = np.asarray(columns, np.int32)
        lower, upper = (
            np.broadcast_to(np.asarray(side, np.float64), index.shape).copy() for side in (lower, upper)
        )
        self.highs.changeColsBounds(len(index), index, lower, upper)

    def limit(self, rows: Ints, limits: Floats, floors: Floats | None = None) -> None:
        """Change the limits of some rows, which by default have no floor."""
        floors = np.full(len(rows), -np.inf) if floors is None else floors
        self.highs.changeRowsBounds(len(rows), rows.astype(np.int32), floors, limits)

    def price(self, columns: Any, costs: Floats) -> None:
        """Change the costs of some columns."""
        self.highs.changeColsCost(len(costs), np.asarray(columns, np.int32), costs / self.scale)

    def add(self, row: Row) -> int:
        """Add a row, and give its number."""
        columns, values, floor, limit = row
        self.highs.addRow(
            floor, limit, len(columns), np.asarray(columns, np.int32), np.asarray(values, np.float64)
        )
        return int(self.highs.getNumRow()) - 1

    def add_rows(self, rows: sparse.csr_array, floor: Floats) -> None:
        """Add rows that have no upper limit."""
        entries = (rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32), rows.data)
        self.highs.addRows(len(floor), floor, np.full(len(floor), np.inf), rows.nnz, *entries)

    def start_from(self, basis: Any, columns: Ints, rows: Ints) -> None:
        """Start from the basis of a matrix of which this one has some columns and rows."""
        if basis is not None and basis.valid:
            part, of_columns, of_rows = highspy.HighsBasis(), basis.col_status, basis.row_status
            part.col_status, part.row_status = [of_columns[n] for n in columns], [of_rows[n] for n in rows]
            self.highs.setBasis(part)  # It is "alien" by default, so HiGHS mends one that does not quite fit.

    def run(self, seconds: float | None = None) -> float | None:
        """Solve as a linear program, from the last basis. The cost; or None if it is infeasible, or takes
        more than `seconds`."""
        # HiGHS counts its limit from the first solve of the program.
        self.set(time_limit=np.inf if seconds is None else self.highs.getRunTime() + seconds)
        if self._restarts and self._solved and not self.iterate(self.highs.getNumRow() // 40):
            self.restart()
        if not (self._restarts and self._solved):
            self.highs.run()
        status, self._solved = self.highs.getModelStatus(), True
        if status not in _DECIDED:
            # An old basis can be too ill-conditioned to go on from, and presolve can be undecided.
            self.highs.clearSolver()
            self.set(presolve="off")
            self.highs.run()
            status = self.highs.getModelStatus()
        if status == Status.kUnbounded:
            raise UnboundedError("the cost has no lower limit")
        self.last = self.highs.getObjectiveValue() * self.scale if status == Status.kOptimal else None
        return self._offset if status == Status.kModelEmpty else self.last

    def iterate(self, most: int) -> bool:
        """Go on from the last basis for at most so many iterations. Says whether that decided the program."""
        pricing = self.highs.getOptionValue("simplex_dual_edge_weight_strategy")[1]
        self.set(simplex_iteration_limit=most, simplex_dual_edge_weight_strategy=DEVEX)
        self.highs.run()
        self.set(simplex_iteration_limit=_NO_LIMIT, simplex_dual_edge_weight_strategy=pricing)
        return self.highs.getModelStatus() in _DECIDED

    def restart(self) -> None:
        """Drop the basis, so that the next solve presolves."""
        self.highs.clearSolver()
        self._solved = False

    def x(self) -> Floats:
        """The values of the columns."""
        return np.array(self.highs.getSolution().col_value)

    def reduced_costs(self) -> Floats:
        """What one more unit of each column's bound would add to the cost."""
        return np.array(self.highs.getSolution().col_dual, np.float64) * self.scale

    def duals(self) -> Floats:
        """What one more unit of each row's limit would add to the cost."""
        return np.array(self.highs.getSolution().row_dual, np.float64) * self.scale


def solve_lp(matrix: Matrix) -> Solution | None:
    """The best solution with every column continuous, or None if there is none."""
    program = Program(matrix)
    cost = program.run()
    return None if cost is None else Solution(program.x(), cost, cost, program.duals())


def root_bound(matrix: Matrix, goal: Goal) -> float:
    """The lower bound that cutting planes give before any branching."""
    program = Program(matrix, integral=True, mip_heuristic_effort=0.0, **LIGHT)
    program.set(mip_max_nodes=1, mip_rel_gap=goal.gap / 10, time_limit=max(goal.left, 0.01))
    program.highs.run()
    bound = float(program.highs.getInfo().mip_dual_bound) * program.scale
    return bound if np.isfinite(bound) else -np.inf


class _Stall:
    """Stops a search that has doubled its nodes without closing a twentieth of its gap.

    It counts nodes, not seconds, so that the same input stops at the same plan.
    """

    def __init__(self) -> None:
        self._nodes, self._gap = _PATIENCE, np.inf

    def __call__(self, event: Any) -> None:
        now = event.data_out
        if now.mip_node_count >= self._nodes:
            if np.isfinite(now.mip_gap) and now.mip_gap > 0.95 * self._gap:
                event.interrupt()
            self._nodes, self._gap = 2 * now.mip_node_count, now.mip_gap


def solve_mip(
    matrix: Matrix,
    goal: Goal,
    start: Floats | None = None,
    *,
    nodes: int | None = None,
    enough: float = 0,
    **options: Any,
) -> Solution | None:
    """The best solution found by the goal's gap, its deadline or a number of nodes; or None if none is.

    It also stops once no solution can be better by more than `enough`.
    """
    # A cap on violations leaves 1e-7 of room. If that is within its tolerance, HiGHS can cut off the best.
    tolerance = 1e-8 if (matrix.upper[matrix.rank > 0] > 0).any() else 1e-6
    program = Program(
        matrix, integral=True, mip_rel_gap=goal.gap, mip_feasibility_tolerance=tolerance, **options
    )
    program.set(mip_abs_gap=max(enough / program.scale, 1e-9))
    if nodes is None:
        program.highs.cbMipInterrupt.subscribe(_Stall())
    else:
        program.set(mip_max_nodes=nodes)
    for presolve in ("choose", "off"):  # Presolve has been known to call a feasible model infeasible.
        if start is not None:
            program.highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        program.set(presolve=presolve, time_limit=max(goal.left, 0.01))
        program.highs.run()
        info = program.highs.getInfo()
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            cost = info.objective_function_value * program.scale
            return Solution(program.x(), cost, min(info.mip_dual_bound * program.scale, cost))
        if program.highs.getModelStatus() != Status.kInfeasible or nodes is not None:
            break
    return None
