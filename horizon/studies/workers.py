"""How a study spreads its solves, and tells how far it is."""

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
    """`spread` is like `map`, and may run in other processes. `progress` gets the steps done and expected."""

    def __init__(self, spread: Map = map, progress: Callable[[int, int], None] | None = None) -> None:
        self._spread, self._progress = spread, progress
        self._done = self._expected = 0

    def expect(self, steps: int) -> None:
        """Announce steps that are to come."""
        self._expected += steps
        self._advance(0)

    def run(self, function: Callable[[Any], T], items: Sequence[Any]) -> list[T]:
        """The results of a top-level function, in order. Each is one step."""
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
