"""The events that change demand."""

import datetime as dt
from typing import Annotated

from pydantic import Field

from horizon.block import Block
from horizon.blocks.demand.changes import changes
from horizon.blocks.demand.edits import DemandEdit
from horizon.blocks.demand.messages import Text
from horizon.blocks.demand.tables import Demand
from horizon.blocks.execution.actuals import ActualConsumption
from horizon.case import Case
from horizon.errors import suggestion
from horizon.inputs.edits import Edit
from horizon.inputs.events import Event, Rows, refusal
from horizon.rows import Key, Name

_FAR = dt.date(9000, 1, 1)


class DemandUpdated(Event):
    """New figures for demand."""

    type = "demand.updated"

    rows: Rows
    """Rows of `demand`. Those of one item, site, period and kind add up to its new total, which projects,
    customers and priorities share as they did before; one with a `project` or a `customer` sets only that
    part. One with an `order` changes or moves that order.
    """

    def edit(self, case: Case, first_open: dt.date) -> Edit:
        edit = DemandEdit(case)
        edit.merge(self.rows, totals=True)
        return edit


def names_of_projects(case: Case) -> set[str]:
    """The projects that demand belongs to."""
    return {row.project for row in case.rows(Demand) if row.project}


class ProjectPostponed(Event):
    """A project's demand in the open periods moves later. What is reported consumed stays where it is."""

    type = "project.postponed"

    project: Name
    """The project, as named in `demand`."""
    periods: Annotated[int, Field(ge=1, le=1000, strict=True)]
    """By how many periods."""

    def edit(self, case: Case, first_open: dt.date) -> Edit:
        if self.project not in (projects := names_of_projects(case)):
            raise refusal(
                "project", Text.no_project(project=self.project, hint=suggestion(self.project, projects))
            )
        edit, served = DemandEdit(case), self._served(case)
        for whole in edit.take(lambda slot: slot[Demand.key.index("project")] == self.project):
            row, past = edit.spreader.cut(whole, first_open, _FAR) if whole.is_open else (None, [whole])
            edit.add(past)
            if row is None:
                continue
            key = _place_and_period(case, row)
            if row.quantity > 0 and (served.get(key) or row.taken):
                row = case.converted(row)
                stays = min(max(served.get(key, 0), row.taken), row.quantity)
                served[key] = max(served.get(key, 0) - stays, 0)
                edit.add([row.but(quantity=stays, until=None)])
                row = row.but(quantity=row.quantity - stays, delivered=None)
            later = row.given() | self._later(case, row)
            if row.quantity and (moved := edit.parse(later, lambda _: "data.periods")):
                edit.rows[case.slot(moved)].append(moved)
        return edit

    def _later(self, case: Case, row: Demand) -> dict[str, dt.date]:
        """A row's new dates. Those of an order or a spread row keep their place within the period."""
        calendar = case.calendar

        def later(day: dt.date) -> dt.date:
            last = calendar.shift(day, self.periods + 1) - dt.timedelta(days=1)
            if calendar.number(day + dt.timedelta(days=1)) > calendar.number(day):
                return last
            return min(calendar.shift(day, self.periods) + (day - calendar.period_of(day)), last)

        if row.until:
            return {"period": later(row.period), "until": later(row.until)}
        return {"period": later(row.period) if row.is_order else calendar.shift(row.period, self.periods)}

    def _served(self, case: Case) -> dict[Key, float]:
        """The consumption reported beyond all other demand, which must have been this project's."""
        served = {_place_and_period(case, row): row.quantity for row in case.rows(ActualConsumption)}
        for row in case.rows(Demand):
            if row.project != self.project and (key := _place_and_period(case, row)) in served:
                served[key] = max(served[key] - max(row.quantity if row.is_open else row.taken, 0), 0)
        return served


def _place_and_period(case: Case, row: Demand | ActualConsumption) -> Key:
    return row.item, row.site, case.calendar.number(row.period)


BLOCK = Block("Changes in demand", changes={Demand: changes})
