"""The interface of an executor, and the deadlines of its calls."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple, Self, TypeVar

from horizon import Case, SolveError

T = TypeVar("T")
Listener = Callable[[Any], None]

_ROWS_A_SECOND = 500


class WorkerError(SolveError):
    """A worker crashed, ran out of memory or passed its deadline."""


class Deadline(NamedTuple):
    """How long a call may run before its worker is killed, from when the worker takes it up."""

    seconds: float
    restarts_on_progress: bool = False
    """Whether each progress message starts the count again, so that only a silent call is killed."""


def deadline_for(case: Case) -> float:
    """The seconds after which a solve counts as hung.

    A large case gets longer, since its first plan is finished whatever the time limit.
    """
    return 2 * case.solver.time_limit + 30 + sum(map(len, case.tables.values())) // _ROWS_A_SECOND


class Executor(ABC):
    """Runs calls in other processes. A call is pickled, so its function must live in an importable module.

    A call that is given `progress` gets a function under that keyword, whose messages reach the listener.
    A `deadline` that is a plain number is in seconds, and progress does not extend it.
    """

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._threads = ThreadPoolExecutor(workers, "executor")

    @abstractmethod
    def _execute(self, call: Callable[..., T], deadline: Deadline, progress: Listener | None) -> T: ...

    @abstractmethod
    def _release(self) -> None: ...

    def warm(self) -> None:  # noqa: B027
        """Start a worker ahead of the first call, without waiting for it."""

    def submit(
        self, call: Callable[..., T], *, deadline: float | Deadline, progress: Listener | None = None
    ) -> Future[T]:
        """Queue a call, and return its future."""
        limit = deadline if isinstance(deadline, Deadline) else Deadline(deadline)
        return self._threads.submit(self._execute, call, limit, progress)

    def run(
        self, call: Callable[..., T], *, deadline: float | Deadline, progress: Listener | None = None
    ) -> T:
        """The result of a call. Raises what the call raised, or `WorkerError`."""
        return self.submit(call, deadline=deadline, progress=progress).result()

    def map(self, function: Callable[[Any], T], items: Iterable[Any], *, deadline: float) -> Iterator[T]:
        """The results of a function over some items, in their order. The deadline is for each."""
        return self._threads.map(
            lambda item: self._execute(partial(function, item), Deadline(deadline), None), items
        )

    def close(self) -> None:
        """Cancel the queued calls, and kill the running ones."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
