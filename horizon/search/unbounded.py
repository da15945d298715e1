"""An unbounded case: which lines can grow without limit, in a planner's words."""

from collections.abc import Callable

import numpy as np

from horizon.errors import InputError
from horizon.search.backend.compiler import Compiled, build
from horizon.search.backend.highs import UnboundedError, solve_lp
from horizon.search.backend.matrix import Matrix
from horizon.search.lot_sizing.relaxation import penalised
from horizon.search.messages import Text
from horizon.window import Window

_FARTHEST = 1e9
"""A stand-in for a missing limit grows no further once it is this large."""


def within_reach(window: Window, pulse: Callable[[], None] = lambda: None) -> Compiled:
    """A window's model, in which any figure that stands in for a missing limit is far above what pays.

    The big-M bounds do not know every limit, such as a contract's or a fleet's. The relaxation with free
    setups does, and the stand-ins grow for as long as it comes near them.
    """
    while (compiled := Compiled(build(window), pulse)).model.unbounded:
        matrix = penalised(compiled.matrix)
        matrix.cost[matrix.links[0]] = 0
        try:
            relaxed = solve_lp(matrix.fixing(matrix.rank > 0, 0)) or solve_lp(matrix)
        except UnboundedError:
            break
        limits = compiled.model.unbounded
        near = [(var, most) for var, most in limits if relaxed and relaxed.x[var.column] > most / 50]
        if not near or near[0][1] >= _FARTHEST:
            if relaxed and (reached := [v.column for v, most in near if relaxed.x[v.column] > 0.99 * most]):
                raise unbounded_error(compiled, reached)
            break
        window.reach *= 100
    return compiled


def growing(matrix: Matrix) -> list[int]:
    """The columns that can grow without limit while the cost falls."""
    limits = {
        side: np.where(np.isinf(getattr(matrix, side)), getattr(matrix, side), 0)
        for side in ("floor", "limit")
    }
    bounds = {
        side: np.sign(getattr(matrix, side)) * np.isinf(getattr(matrix, side)) for side in ("lower", "upper")
    }
    ray = solve_lp(matrix.but(**limits, **bounds))
    return [] if ray is None else np.flatnonzero(np.abs(ray.x) > 1e-9).tolist()


def unbounded_error(compiled: Compiled, columns: list[int]) -> InputError:
    """The error that names the lines behind some columns."""
    limitless = set(columns)
    lines = {
        (table, key[1:]): Text.line(table=table, names=[str(cell) for cell in key[1:] if cell])
        for (table, key), var in compiled.model.decisions.items()
        if var.column in limitless
    }
    return InputError(Text.unbounded(lines=list(lines.values())[:3] or [Text.activity()]))
