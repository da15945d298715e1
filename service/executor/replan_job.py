"""The part of a replan that runs in a worker process: closing periods and solving.

It lives here and not with the replanner, so that a worker need not import the database layer.
"""

import datetime as dt
import gc
import math
from collections.abc import Callable
from dataclasses import dataclass

from horizon import Case, Closed, Plan, Progress, State, close_period, current_state, solve


@dataclass(frozen=True)
class ReplanResult:
    """What a replan job sends back. Large plans are slow to send, so it never repeats the job's own."""

    closed: tuple[Closed, ...]
    state: State
    """The opening state of the first open period."""
    interim: Plan | None
    """The last plan that had to be made to close periods on. It took the place of the job's `previous`."""
    plan: Plan | None
    """The new plan, or None if it is the job's `previous`."""


@dataclass(frozen=True)
class ReplanJob:
    """Closes the periods before `first_open` under `old_case`, and then plans `case`."""

    old_case: Case
    case: Case
    history: tuple[Closed, ...]
    previous: Plan | None
    first_open: dt.date
    full: bool = False
    """Whether to search the whole plan, and not only what the events touch."""
    time_limit: float | None = None
    """Seconds for this search, in place of the case's `time_limit`."""

    @property
    def to_close(self) -> int:
        """How many periods it closes."""
        return max(self.old_case.calendar.number(self.first_open) - len(self.history), 0)

    @property
    def solves(self) -> int:
        """The most solves that it can take."""
        return 1 + math.ceil(self.to_close / self.old_case.calendar.horizon)

    @property
    def timed_case(self) -> Case:
        """The case as it is solved: with the job's time limit, if it has one."""
        return with_time_limit(self.case, self.time_limit)

    def __call__(self, progress: Callable[[Progress], None] | None = None) -> ReplanResult:
        case, history, plan = self.old_case, list(self.history), self.previous
        for _ in range(self.to_close):
            if plan is None or case.calendar.first_day(len(history)) not in plan.periods:
                plan = solve(case, current_state(case, history), previous=plan, progress=progress)
            history.append(close_period(case, history, plan))
        state = current_state(self.case, history)
        gc.disable()  # Collecting a large model takes a second. The worker does it after it has replied.
        solved = solve(self.timed_case, state, previous=plan, progress=progress, full=self.full)
        interim, new = (None if each is self.previous else each for each in (plan, solved))
        return ReplanResult(tuple(history[len(self.history) :]), state, interim, new)


def with_time_limit(case: Case, seconds: float | None) -> Case:
    """The case with another `time_limit`, if one is given. Its fingerprint is the same."""
    if seconds is None:
        return case
    return case.model_copy(update={"solver": case.solver.model_copy(update={"time_limit": seconds})})
