"""A scenario: a named list of events that have not happened."""

import datetime as dt
import math
from collections.abc import Callable, Sequence
from typing import Any

from pydantic import ConfigDict

from horizon.case import Case
from horizon.errors import InputError, Problem
from horizon.inputs.events import apply_event
from horizon.rows import Frozen, Name, Share

Apply = Callable[[Case, str, Any, dt.date], Case]
"""A function like `apply_event`."""


class Update(Frozen):
    """An event as the API takes it. `time` is when it became known, which only a backtest needs."""

    model_config = ConfigDict(extra="ignore")

    id: Name | None = None
    type: Name
    data: dict[str, Any]
    time: dt.datetime | None = None


class Scenario(Frozen):
    """`probability` counts only where risk is weighed."""

    name: Name
    events: tuple[Update, ...]
    probability: Share | None = None

    def applied(self, case: Case, first_open: dt.date, apply: Apply = apply_event) -> Case:
        """The case after the events. An `InputError` names the scenario, the event and the field."""
        for number, event in enumerate(self.events):
            try:
                case = apply(case, event.type, event.data, first_open)
            except InputError as error:
                raise InputError(
                    Problem(f'{p.message} (in "{self.name}")', column=f"events.{number}.{p.column or 'data'}")
                    for p in error.problems
                ) from None
        return case


def weighted(scenarios: Sequence[Scenario]) -> list[tuple[float, Scenario]]:
    """Scenarios with their probabilities: equal if none is given. What is left of 1 goes to the forecast."""
    given = [(each.probability, each) for each in scenarios if each.probability is not None]
    if not given:
        return [(1 / len(scenarios), each) for each in scenarios]
    if len(given) < len(scenarios):
        raise InputError([Problem("give every scenario a probability, or none", column="probability")])
    rest = 1 - math.fsum(probability for probability, _ in given)
    if rest < -1e-6:
        raise InputError([Problem(f"the probabilities add up to {1 - rest:g}", column="probability")])
    return [pair for pair in (*given, (rest, Scenario(name="as forecast", events=()))) if pair[0] > 1e-9]


def season(case: Case, last: dt.date) -> Case:
    """The case as if its calendar ended with a period, so that different ways through it meet one end."""
    end = case.calendar.shift(last, 1) - dt.timedelta(days=1)
    return case.with_settings(calendar={"end": min(end, case.calendar.end or end)})
