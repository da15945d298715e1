"""When a search stops, how it reports its progress, and the threads that it may use."""

import copy
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Self, TypeVar

T = TypeVar("T")

IN_FLIGHT = 3
"""How many steps of a search are under way at once. It is fixed, so the plan does not depend on the cores."""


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


def cores() -> int:
    """The processors that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Goal:
    """A gap to prove and a deadline. With `full`, a replan searches the whole plan, not only what changed."""

    def __init__(
        self,
        gap: float,
        seconds: float,
        listener: Callable[[Progress], None] | None = None,
        *,
        full: bool = True,
    ) -> None:
        self.gap, self.full = gap, full
        self._started = time.monotonic()
        self._deadline = self._started + seconds
        self._listener = listener
        self._pool = ThreadPoolExecutor(min(cores(), IN_FLIGHT + 1), "search")
        self._over = threading.Event()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """End the time of any task that an error or an interrupt has left running, and free the threads."""
        self._over.set()
        self._pool.shutdown(wait=False, cancel_futures=True)

    @property
    def elapsed(self) -> float:
        """Seconds since the solve began."""
        return time.monotonic() - self._started

    @property
    def left(self) -> float:
        """Seconds to the deadline."""
        return 0 if self._over.is_set() else max(self._deadline - time.monotonic(), 0)

    def part(self, share: float = 1, *, gap: float | None = None, reserve: float = 0) -> "Goal":
        """A goal for one step: a share of the time that is left after some seconds are set aside."""
        step = copy.copy(self)
        step.gap = self.gap if gap is None else gap
        step._deadline = time.monotonic() + share * max(self.left - reserve, 0)
        return step

    def quiet(self) -> "Goal":
        """The same goal for the search of a part, whose costs would mean nothing to the listener."""
        step = copy.copy(self)
        step._listener = None
        return step

    def met(self, cost: float, bound: float) -> bool:
        """Whether a cost is proven near enough."""
        return relative_gap(cost, bound) <= self.gap + 1e-10

    def report(self, stage: str, cost: float | None = None, bound: float | None = None) -> None:
        """Tell the listener, if there is one."""
        if self._listener:
            known = bound is not None and bound > -float("inf")
            self._listener(Progress(stage, self.elapsed, cost, bound if known else None))

    def start(self, task: Callable[[], T]) -> Future[T]:
        """Run a task on another thread. HiGHS releases Python's lock while it solves."""
        return self._pool.submit(task)

    def beside(self, task: Callable[[], T]) -> Callable[[], T]:
        """What gives a long task's result. It starts now if that leaves a core free, or else when called."""
        return self.start(task).result if cores() > 1 else task

    def in_order(self, tasks: Iterable[Callable[[], T]]) -> Iterator[T]:
        """The results of some tasks, in their order. A task is drawn only when few enough are under way."""
        running = deque[Future[T]]()
        try:
            for task in tasks:
                running.append(self.start(task))
                if len(running) == IN_FLIGHT:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        finally:  # A reader that stops early must not leave a solve running.
            wait([future for future in running if not future.cancel()])
