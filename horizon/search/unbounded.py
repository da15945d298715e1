"""An unbounded case: which lines can grow without limit, in a planner's words."""

import numpy as np

from horizon.errors import InputError
from horizon.search.backend.compiler import Compiled
from horizon.search.backend.highs import solve_lp
from horizon.search.backend.matrix import Matrix
from horizon.search.messages import Text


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
