"""The interface that every executor has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any, Self, TypeVar

from horizon import Case, SolveError

T = TypeVar("T")
Listener = Callable[[Any], None]


class WorkerError(SolveError):
    """A worker crashed, ran out of memory or passed its deadline."""


def deadline_for(case: Case) -> float:
    """The seconds after which one solve counts as hung. Building the model and the audit take some too."""
    return 2 * case.solver.time_limit + 30


class Executor(ABC):
    """Runs calls in other processes. A call is pickled, so its function must live in an importable module.

    A call that is given `progress` gets a function under that keyword, whose messages reach the listener.
    `deadline` counts seconds from when a worker takes the call up.
    """

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._threads = ThreadPoolExecutor(workers, "executor")

    @abstractmethod
    def _execute(self, call: Callable[..., T], deadline: float, progress: Listener | None) -> T: ...

    @abstractmethod
    def _release(self) -> None: ...

    def warm(self) -> None:  # noqa: B027
        """Get ready for a first call, without waiting."""

    def submit(
        self, call: Callable[..., T], *, deadline: float, progress: Listener | None = None
    ) -> Future[T]:
        """Queue a call."""
        return self._threads.submit(self._execute, call, deadline, progress)

    def run(self, call: Callable[..., T], *, deadline: float, progress: Listener | None = None) -> T:
        """The result of a call. Raises what the call raised, or `WorkerError`."""
        return self.submit(call, deadline=deadline, progress=progress).result()

    def map(self, function: Callable[[Any], T], items: Iterable[Any], *, deadline: float) -> Iterator[T]:
        """The results of a function over some items, in their order. The deadline is for each."""
        return self._threads.map(lambda item: self._execute(partial(function, item), deadline, None), items)

    def close(self) -> None:
        """Drop the calls that wait, and end those that run."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
