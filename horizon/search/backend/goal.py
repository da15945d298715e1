"""When a search stops, and how it reports on its way."""

import copy
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """Where a solve stands. `cost` and `bound` are None until they are known."""

    stage: str
    seconds: float
    cost: float | None = None
    bound: float | None = None


def relative_gap(cost: float, bound: float) -> float:
    """How far a cost is above a bound, as a share of the cost."""
    return 0.0 if cost - bound <= 1e-6 else min((cost - bound) / max(abs(cost), 1e-9), 1e6)


class Goal:
    """A gap to prove, and a deadline."""

    def __init__(
        self, gap: float, seconds: float, listener: Callable[[Progress], None] | None = None
    ) -> None:
        self.gap = gap
        self._started = time.monotonic()
        self._deadline = self._started + seconds
        self._listener = listener

    @property
    def elapsed(self) -> float:
        """Seconds since the solve began."""
        return time.monotonic() - self._started

    @property
    def left(self) -> float:
        """Seconds to the deadline."""
        return max(self._deadline - time.monotonic(), 0)

    def part(self, share: float = 1, *, gap: float | None = None, reserve: float = 0) -> "Goal":
        """A goal for one step: a share of the time that is left after some seconds are set aside."""
        step = copy.copy(self)
        step.gap = self.gap if gap is None else gap
        step._deadline = time.monotonic() + share * max(self.left - reserve, 0)
        return step

    def met(self, cost: float, bound: float) -> bool:
        """Whether a cost is proven near enough."""
        return relative_gap(cost, bound) <= self.gap + 1e-10

    def report(self, stage: str, cost: float | None = None, bound: float | None = None) -> None:
        """Tell the listener, if there is one."""
        if self._listener:
            self._listener(Progress(stage, self.elapsed, cost, bound))
