"""A case with no best plan: which lines can grow for ever, in a planner's words."""

import numpy as np

from horizon.errors import InputError
from horizon.search.backend.compiler import Compiled
from horizon.search.backend.highs import solve_lp
from horizon.search.backend.matrix import Matrix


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
        f"{table} of {', '.join(filter(None, map(str, key[1:])))}": None
        for (table, key), var in compiled.model.decisions.items()
        if var.column in limitless
    }
    return InputError(
        f"the case is unbounded: the more {' and '.join(list(lines)[:3]) or 'it does'}, the more it earns. "
        "Usually a closing_value is above what the item costs; lower it, or set max_stock or max_quantity"
    )
