"""Breaking the ties among variables that cost nothing and only describe a plan, such as its lots."""

import numpy as np

from horizon.block import BLOCKS
from horizon.search.backend.compiler import Compiled
from horizon.search.backend.highs import solve_lp
from horizon.search.backend.matrix import Floats


def settle_ties(compiled: Compiled, x: Floats) -> Floats:
    """A solution in which the blocks' `preferences` weigh least, with all other variables as they are."""
    weights = {var.column: weight for block in BLOCKS for var, weight in block.preferences(compiled.model)}
    if not weights:
        return x
    x, free = x[: len(compiled.matrix.cost)].copy(), np.array(list(weights))
    small, _ = compiled.matrix.restricted(free, x)
    # The other variables are right to the solver's tolerance, and the rows must allow for that.
    activity = small.a @ x[free]
    small = small.but(floor=np.minimum(small.floor, activity), limit=np.maximum(small.limit, activity))
    if settled := solve_lp(small.but(cost=np.array(list(weights.values()), np.float64))):
        x[free] = settled.x
    return x
