"""Runs a study's solves, in parallel if asked, and reports its progress."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

from horizon.case import Case
from horizon.plan import Plan
from horizon.planner import solve
from horizon.state import State

T = TypeVar("T")
Map = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]


class Request(NamedTuple):
    """The inputs of one solve."""

    case: Case
    state: State | None = None
    previous: Plan | None = None


class Workers:
    """Runs a study's solves and reports its progress.

    Args:
        spread: A function like `map`, such as that of a process pool.
        progress: Called with the number of steps done and the number expected.
    """

    def __init__(self, spread: Map = map, progress: Callable[[int, int], None] | None = None) -> None:
        self._spread, self._progress = spread, progress
        self._done = self._expected = 0

    def expect(self, steps: int) -> None:
        """Add to the number of steps expected."""
        self._expected += steps
        self._advance(0)

    def skip(self) -> None:
        """Count a step that turns out to need no work."""
        self._advance(1)

    def run(self, function: Callable[[Any], T], items: Sequence[Any]) -> list[T]:
        """Apply a function to each item, as one step each. It must be picklable, so defined at top level."""
        results = []
        for result in self._spread(function, items):
            results.append(result)
            self._advance(1)
        return results

    def solve(self, requests: Sequence[Request]) -> list[Plan]:
        """A plan for each request. Requests made of the very same objects are solved once."""
        distinct = {tuple(map(id, request)): request for request in requests}
        plans = dict(zip(distinct, self.run(_solve, list(distinct.values())), strict=True))
        self._advance(len(requests) - len(distinct))
        return [plans[tuple(map(id, request))] for request in requests]

    def _advance(self, steps: int) -> None:
        self._done += steps
        if self._progress:
            self._progress(self._done, max(self._done, self._expected))


def _solve(request: Request) -> Plan:
    return solve(request.case, request.state, previous=request.previous)
