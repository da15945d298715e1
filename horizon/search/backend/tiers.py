"""Price tiers as columns of a matrix. The quantity of an order decides its tier, so none is rounded."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
import numpy.typing as npt

_Ints = npt.NDArray[np.intp]
_Floats = npt.NDArray[np.float64]


@dataclass(frozen=True)
class Tiers:
    """The tiers of all flows, those of one flow together and the lowest first. See `model.PriceTier`."""

    columns: _Ints = field(default_factory=lambda: np.zeros((3, 0), np.intp))
    """Three rows of columns: the switch of each tier, its flow, and the part of that flow in the tier."""
    below: _Floats = field(default_factory=lambda: np.zeros(0))
    least: _Floats = field(default_factory=lambda: np.zeros(0))

    def reached(self, x: _Floats) -> npt.NDArray[np.bool_]:
        """The tiers in which the flows of a solution lie."""
        flow = self.columns[1]
        above: npt.NDArray[np.bool_] = x[flow] > self.below + 1e-5
        above[:-1] &= ~(above[1:] & (flow[1:] == flow[:-1]))
        return above

    def part(self, position: _Ints) -> Self:
        """Those whose columns are all in a restricted matrix, given the new position of each column."""
        columns = position[self.columns]
        kept = (columns >= 0).all(axis=0)
        kept &= ~np.isin(columns[1], columns[1, ~kept])
        return type(self)(columns[:, kept], self.below[kept], self.least[kept])
