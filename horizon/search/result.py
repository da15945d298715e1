"""What each of the searches gives."""

from dataclasses import dataclass

import numpy as np

from horizon.search.backend.compiler import Compiled
from horizon.search.backend.highs import Solution
from horizon.search.backend.matrix import Matrix
from horizon.search.decisions import Decisions


@dataclass(frozen=True)
class Best:
    """A search's solution of a model. `matrix` admits those that violate no soft constraint more."""

    compiled: Compiled
    matrix: Matrix
    solution: Solution
    cheapest: float = np.inf
    """The least that any plan found costs, which may be one that was passed over."""
    expected: float = np.inf
    """The cost that the search would have had to reach, had it not stopped at a plan that is kept anyway."""
    steadied: Decisions | None = None
    """The previous plan's decisions, if the search has itself kept near them."""
    warm_start: str = ""
    """What the search leaves for the next replan."""
    is_local: bool = False
    """Whether it searched only what the news touches."""
