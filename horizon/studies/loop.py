"""A backtest's rolling loop, on a simulated clock: apply events, replan, close the period, and go on."""

import datetime as dt
from collections import defaultdict
from collections.abc import Generator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from horizon.blocks.demand.quantities import wanted
from horizon.case import Case
from horizon.errors import InputError
from horizon.explain.decision_changes import changed_decisions
from horizon.plan import Plan, Shortage
from horizon.rolling.closing import Closed, close_period, current_state
from horizon.rows import Line, tabulate
from horizon.stochastic.draws import SamplePath
from horizon.stochastic.scenario import Apply, Update
from horizon.stochastic.simulation import simulate_period
from horizon.studies.messages import Text
from horizon.studies.rule import by_rule
from horizon.studies.workers import Request, Workers

Strategy = Literal["replan", "never", "rule"]
"""Replan at each event and close; plan only when the last plan runs out; or follow the simple rule."""


@dataclass
class Tally:
    """The totals of one run. `changes` counts the decisions that replans altered."""

    costs: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))
    demand: float = 0
    missed: float = 0
    broken: int = 0
    replans: int = 0
    changes: int = 0


class Run:
    """One pass through a season. No decision sees an event before its time."""

    def __init__(self, case: Case, path: SamplePath, strategy: Strategy, apply: Apply) -> None:
        self.case, self.path, self.strategy, self._apply = case, path, strategy, apply
        self.periods = case.calendar.span(case.calendar.start, case.calendar.number(_end(case)) + 1)
        self.history: list[Closed] = []
        self.plan: Plan | None = None
        self.tally = Tally()
        self._settings = {name: getattr(case, name) for name in ("calendar", "solver", "stability", "risk")}
        self._events: defaultdict[dt.date, defaultdict[dt.date, list[Update]]] = defaultdict(
            lambda: defaultdict(list)
        )
        """Events by period and day. Those from before the start are known when it opens."""
        for event in path.events:
            day = max(case.local_date(event.time or dt.datetime.min), case.calendar.start - dt.timedelta(1))
            self._events[max(case.calendar.period_of(day), case.calendar.start)][day].append(event)

    @property
    def solves(self) -> int:
        """How many plans the run will ask for."""
        if self.strategy == "replan":
            return sum(1 + sum(day >= period for day in self._events[period]) for period in self.periods)
        return len(self.periods[:: self.case.calendar.horizon]) if self.strategy == "never" else 0

    def steps(self) -> Generator[Request, Plan, None]:
        """Yields each solve that it needs, and is sent the plan. One day's events make one replan."""
        for period in self.periods:
            days = sorted(self._events[period].items())
            self._apply_events(period, [event for day, events in days if day < period for event in events])
            covered = self.plan is not None and period in self.plan.periods
            if self.strategy == "replan" or (self.strategy == "never" and not covered):
                yield from self._replan()
            for day, events in days:
                if day >= period:
                    self._apply_events(period, events)
                    if self.strategy == "replan":
                        yield from self._replan()
            self._close(period)

    def hindsight(self) -> Case:
        """The case with all that happened in the season known from its start."""
        run = Run(self.case, self.path, "never", self._apply)
        for period in self.periods:
            run._apply_events(
                period, [event for _, events in sorted(self._events[period].items()) for event in events]
            )
            run._reveal_demand(period)
        return run.case

    def _apply_events(self, period: dt.date, events: Sequence[Update]) -> None:
        for event in events:  # The settings under test stand, whatever the log did to them.
            try:
                case = self._apply(self.case, event.type, event.data, period)
            except InputError as error:
                which = {"event": event.id or event.type, "time": str(event.time)}
                raise InputError(
                    replace(p, message=Text.in_event(problem=p.message, **which)) for p in error.problems
                ) from None
            self.case = case.model_copy(update=self._settings)

    def _reveal_demand(self, period: dt.date) -> None:
        self._apply_events(period, [self.path.outcomes[period]] if period in self.path.outcomes else [])

    def _replan(self) -> Generator[Request, Plan, None]:
        plan = yield Request(
            self.case, current_state(self.case, self.history) if self.history else None, self.plan
        )
        if self.plan and (changes := len(changed_decisions(self.plan, plan))):
            self.tally.replans += 1
            self.tally.changes += changes
        self.plan = plan

    def _close(self, period: dt.date) -> None:
        state = current_state(self.case, self.history)
        decided = self.plan.lines() if self.plan else by_rule(self.case, state)
        self._reveal_demand(period)
        lines, books = simulate_period(self.case, state, decided)
        closed = close_period(self.case, self.history, _orders(period, lines))
        self.history.append(closed)
        for category, amount in closed.costs.items():
            self.tally.costs[category] += amount
        demand = wanted(books.window)[0]
        self.tally.demand += sum(demand.values())
        for row in closed.rows(Shortage):
            self.tally.missed += min(row.lost + row.backlog, demand.get((row.item, row.site), 0))
        self.tally.broken += sum(alert.must for alert in closed.alerts)


def run_together(runs: Sequence[Run], workers: Workers) -> None:
    """Advance all runs in step until they end, so that the solves of each step can run in parallel."""
    workers.expect(sum(run.solves for run in runs))
    waiting = {steps: request for steps in (run.steps() for run in runs) if (request := next(steps, None))}
    while waiting:
        for steps, plan in zip(list(waiting), workers.solve(list(waiting.values())), strict=True):
            try:
                waiting[steps] = steps.send(plan)
            except StopIteration:
                del waiting[steps]


def _end(case: Case) -> dt.date:
    return case.calendar.end or case.calendar.first_day(case.calendar.horizon - 1)


def _orders(period: dt.date, lines: list[Line]) -> Plan:
    """One period's lines in the form that closing takes. Closing works out the costs itself."""
    head = {"name": "orders", "status": "feasible", "net_cost": 0, "bound": 0, "gap": 0}
    return Plan.model_validate(head | {"first_period": period, "periods": [period]}).replacing(
        tabulate(lines)
    )
