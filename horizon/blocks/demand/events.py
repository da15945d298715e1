"""The events that change demand, and the sentences that tell of such a change."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from horizon.block import Block
from horizon.blocks.demand.messages import Text
from horizon.blocks.demand.tables import Demand
from horizon.blocks.execution.actuals import ActualConsumption
from horizon.case import Case
from horizon.errors import suggestion
from horizon.formatter import PlanFormatter
from horizon.inputs.edits import Edit, within
from horizon.inputs.events import Event, Rows, refusal
from horizon.rows import Key, Name, exceeds

_FEW = 2
"""Up to this many changed totals are told one by one."""


class DemandUpdated(Event):
    """New figures for demand."""

    type = "demand.updated"

    rows: Rows
    """Rows of `demand`. Each sets a period's total, which projects share as they did before; one with a
    `project` sets only that project's part.
    """

    def edit(self, case: Case, first_open: dt.date) -> Edit:
        edit, projects = Edit(case, Demand), names_of_projects(case) | {""}
        for number, cells in enumerate(self.rows):
            if isinstance(new := edit.parse(cells, within("rows", number)), Demand):
                projects.add(new.project or "")
                self._set(edit, new, {new.project} if new.project else projects)
        return edit

    @staticmethod
    def _set(edit: Edit, new: Demand, projects: set[str]) -> None:
        item, site, _, *rest = slot = edit.case.slot(new)
        slots = [(item, site, project, *rest) for project in sorted(projects)]
        old = {
            key: sum(edit.case.converted(row).given()["quantity"] for row in edit.rows.pop(key, ()))
            for key in slots
        }
        whole = sum(old.values())
        shares = {key: part / whole for key, part in old.items() if part} if whole else {slot: 1}
        for key, share in shares.items():
            edit.rows[key] = [new.but(project=key[2] or None, quantity=new.quantity * share)]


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
        edit = Edit(case, Demand)
        moving = [
            row for row in case.rows(Demand) if row.project == self.project and row.period >= first_open
        ]
        for row in moving:
            edit.rows.pop(case.slot(row), None)
        served = self._served(case)
        for row in moving:
            key = _place_and_period(case, row)
            if stays := min(served.get(key, 0), row.quantity):
                served[key] -= stays
                edit.rows[case.slot(row)].append(row.but(quantity=stays))
            later = {
                "period": case.calendar.shift(row.period, self.periods),
                "quantity": row.quantity - stays,
            }
            if stays < row.quantity and (moved := edit.parse(row.given() | later, lambda _: "data.periods")):
                edit.rows[case.slot(moved)].append(moved)
        return edit

    def _served(self, case: Case) -> dict[Key, float]:
        """The consumption reported beyond all other demand, which must have been this project's."""
        served = {_place_and_period(case, row): row.quantity for row in case.rows(ActualConsumption)}
        for row in case.rows(Demand):
            if row.project != self.project and (key := _place_and_period(case, row)) in served:
                served[key] = max(served[key] - row.quantity, 0)
        return served


def _place_and_period(case: Case, row: Demand | ActualConsumption) -> Key:
    return row.item, row.site, case.calendar.number(row.period)


def _changes(fmt: PlanFormatter, old: Case, new: Case, first_open: dt.date) -> Iterator[str]:
    before, after = _by_project(old, first_open), _by_project(new, first_open)
    for project in sorted((before.keys() & after.keys()) - {""}):
        was, now = sorted(before[project].items()), sorted(after[project].items())
        if was[0][0][0] != now[0][0][0] and [q for _, q in was] == [q for _, q in now]:
            periods = {"before": fmt.period(was[0][0][0]), "after": fmt.period(now[0][0][0])}
            yield Text.project_moved(project=project, **periods)
            del before[project], after[project]
    totals = {
        key: [math.fsum(part.get(key, 0) for part in parts.values()) for parts in (before, after)]
        for key in {key for parts in (before, after) for part in parts.values() for key in part}
    }
    changed = sorted((-abs(b - a), key) for key, (a, b) in totals.items() if exceeds(abs(b - a), 0))
    if len(changed) > _FEW:
        yield Text.many_changed(count=len(changed))
    for _, key in changed if len(changed) <= _FEW else changed[:1]:
        period, item, site = key
        amounts = {"before": fmt.number(totals[key][0]), "after": fmt.amount(totals[key][1], item)}
        yield Text.changed(item=item, site=site, when=fmt.when(period), **amounts)


def _by_project(case: Case, first_open: dt.date) -> dict[str, defaultdict[Key, float]]:
    demand: defaultdict[str, defaultdict[Key, float]] = defaultdict(lambda: defaultdict(float))
    for row in case.rows(Demand):
        if row.period >= first_open:
            demand[row.project or ""][case.calendar.period_of(row.period), row.item, row.site] += row.quantity
    return demand


BLOCK = Block("Changes in demand", changes={Demand: _changes})
