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
from horizon.stochastic.messages import Text

Apply = Callable[[Case, str, Any, dt.date], Case]
"""A function like `apply_event`."""


class Update(Frozen):
    """An event in a scenario or a log, in the form that the API takes."""

    model_config = ConfigDict(extra="ignore")

    id: Name | None = None
    """A name for it, used in messages."""
    type: Name
    """The type of event, such as `demand.updated`."""
    data: dict[str, Any]
    """The event's data."""
    time: dt.datetime | None = None
    """When it became known. Only a backtest needs this."""


class Scenario(Frozen):
    """A named list of events that have not happened, to be tried on a case."""

    name: Name
    """Its name in reports."""
    events: tuple[Update, ...]
    """Applied in this order."""
    probability: Share | None = None
    """Its weight in a risk assessment. Other studies ignore it."""

    def applied(self, case: Case, first_open: dt.date, apply: Apply = apply_event) -> Case:
        """The case after the events. An `InputError` names the scenario, the event and the field."""
        for number, event in enumerate(self.events):
            try:
                case = apply(case, event.type, event.data, first_open)
            except InputError as error:
                raise InputError(
                    Problem(
                        Text.in_scenario(problem=p.message, name=self.name),
                        column=f"events.{number}.{p.column or 'data'}",
                    )
                    for p in error.problems
                ) from None
        return case


def weighted(scenarios: Sequence[Scenario]) -> list[tuple[float, Scenario]]:
    """Pair each scenario with its probability. With none given, they are equally likely.

    If the probabilities add up to less than 1, the rest goes to a scenario with no events.
    """
    given = [(each.probability, each) for each in scenarios if each.probability is not None]
    if not given:
        return [(1 / len(scenarios), each) for each in scenarios]
    if len(given) < len(scenarios):
        raise InputError([Problem(Text.some_probabilities(), column="probability")])
    rest = 1 - math.fsum(probability for probability, _ in given)
    if rest < -1e-6:
        raise InputError([Problem(Text.probabilities(total=1 - rest), column="probability")])
    return [pair for pair in (*given, (rest, Scenario(name="as forecast", events=()))) if pair[0] > 1e-9]


def season(case: Case, last: dt.date) -> Case:
    """The case with its calendar ending in the period of `last`, so that runs over it can be compared."""
    end = case.calendar.shift(last, 1) - dt.timedelta(days=1)
    return case.with_settings(calendar={"end": min(end, case.calendar.end or end)})
