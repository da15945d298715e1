"""The part of a replan that runs in a worker."""

import datetime as dt
import math
from collections.abc import Callable
from dataclasses import dataclass

from horizon import Case, Closed, Plan, Progress, State, close_period, current_state, solve


@dataclass(frozen=True)
class ReplanResult:
    """The periods that closed, and the plan that follows them, with what it was solved from."""

    closed: tuple[Closed, ...]
    state: State
    previous: Plan | None
    plan: Plan


@dataclass(frozen=True)
class ReplanJob:
    """Close the periods before `first_open` on the case that they ran under, then plan with the new case."""

    old_case: Case
    case: Case
    history: tuple[Closed, ...]
    previous: Plan | None
    first_open: dt.date

    @property
    def to_close(self) -> int:
        """How many periods it closes."""
        return max(self.old_case.calendar.number(self.first_open) - len(self.history), 0)

    @property
    def solves(self) -> int:
        """The most solves that it can take."""
        return 1 + math.ceil(self.to_close / self.old_case.calendar.horizon)

    def __call__(self, progress: Callable[[Progress], None] | None = None) -> ReplanResult:
        case, history, plan = self.old_case, list(self.history), self.previous
        for _ in range(self.to_close):
            if plan is None or case.calendar.first_day(len(history)) not in plan.periods:
                plan = solve(case, current_state(case, history), previous=plan, progress=progress)
            history.append(close_period(case, history, plan))
        state = current_state(self.case, history)
        solved = solve(self.case, state, previous=plan, progress=progress)
        return ReplanResult(tuple(history[len(self.history) :]), state, plan, solved)
