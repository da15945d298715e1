"""Resources: machines, shops and subcontractors, with their regular hours and overtime."""

import datetime as dt
from collections.abc import Iterator, Mapping

from horizon.block import Block
from horizon.blocks.inventory.on_hand import TimeLeft, time_left
from horizon.blocks.master_data import Load
from horizon.blocks.production.crews import ResourceUse
from horizon.blocks.production.messages import Text
from horizon.books import Books
from horizon.case import Case
from horizon.hooks.costs import CASH, Category
from horizon.hooks.size import Size
from horizon.model import Model, Rules, Variables, total
from horizon.rows import Amount, Dated, Memory, Name, Share, clean, exceeds
from horizon.state import State
from horizon.window import Window, remembered
from horizon.workdays import working_days


class Resource(Dated):
    """A work centre, machine or subcontractor, with its capacity in hours."""

    table = "resources"
    key = ("resource",)
    refers = {"set_up_for": "routes"}
    spanish = {
        "daily_hours": "horas diarias, horas por día, hours per day",
        "carryover": "conserva alistamiento, mantiene alistamiento, conserva preparación, setup carryover",
        "set_up_for": "alistado para, preparado para, initial setup",
    }

    resource: Name
    hours: Amount | None = None
    """The regular hours in a period. Default: 0."""
    daily_hours: Amount | None = None
    """More regular hours, for each working day of the period. Default: 0."""
    availability: Share | None = None
    """The share of regular and overtime hours that can be worked. Default: 1."""
    hour_cost: Amount | None = None
    """The cost of each hour worked."""
    overtime_hours: Amount | None = None
    """The most overtime in a period. Default: 0."""
    overtime_cost: Amount | None = None
    """The cost of each hour of overtime that is booked."""
    fixed_cost: Amount | None = None
    """The cost of each period, whether or not the resource works."""
    third_party: bool | None = None
    """Whether it is a subcontractor. The plan's rows carry this mark. Default: `false`."""
    carryover: bool | None = None
    """Whether it stays set up for the last route of a period, which then runs on in the next with no setup
    cost or hours. Default: `false`."""
    set_up_for: Name | None = None
    """With `carryover`: the route that it is set up for at the calendar's start or, on a dated row, as that
    period opens."""

    @property
    def share(self) -> float:
        """The share of its hours that the resource can give."""
        return 1 if self.availability is None else self.availability


class CarriedSetup(Memory):
    """The route that a resource is set up for as a period opens."""

    table = "setups"
    key = ("resource",)

    resource: str
    route: str


@remembered
def carrying(window: Window, t: int) -> tuple[str, ...]:
    """The resources that carry setups over in a period, and that any route loads."""
    names = [row.resource for row in window.at(Resource, t).values() if row.carryover]
    loaded = {load.resource for load in window.case.rows(Load)} if names else ()
    return tuple(name for name in names if name in loaded)


@remembered
def stated_setups(window: Window) -> dict[tuple[str, int], str]:
    """The routes that `set_up_for` names, by resource and period."""
    rows = sorted(window.case.rows(Resource), key=lambda row: row.period is not None)
    start = window.case.calendar.start
    return {
        (row.resource, window.step(row.period or start)): row.set_up_for for row in rows if row.set_up_for
    }


def opens_with(window: Window, state: State, name: str, t: int) -> str | None:
    """The route that a resource is set up for as a period opens with a state."""
    carried = (row.route for row in state.rows(CarriedSetup) if row.resource == name)
    return stated_setups(window).get((name, t)) or next(carried, None)


def resource(window: Window, name: str, t: int) -> Resource:
    """A resource in a period, with all its regular hours in `hours`. With no row it has none of its own."""
    row = window.at(Resource, t).get((name,)) or Resource(resource=name)
    row = _with_daily_hours(window, name, t) if row.daily_hours else row
    return _from_the_count(row, time_left(window)) if t == 0 and time_left(window) else row


def _from_the_count(row: Resource, left: Mapping[str, TimeLeft]) -> Resource:
    """After a stock count: the hours of the days that are left, and those known to be worked before it."""
    share, worked = left[""].share, left.get(row.resource, left[""]).worked
    hours = (row.hours or 0) * share + (worked / row.share if row.share else 0)
    return row.but(hours=hours, overtime_hours=(row.overtime_hours or 0) * share)


@remembered
def _with_daily_hours(window: Window, name: str, t: int) -> Resource:
    row = window.at(Resource, t)[name,]
    return row.but(
        hours=(row.hours or 0) + (row.daily_hours or 0) * _days_worked(window, t), daily_hours=None
    )


@remembered
def _days_worked(window: Window, t: int) -> int:
    return len(working_days(window.case, window.day(t), window.day(t + 1) - dt.timedelta(1)))


def declare(m: Model) -> None:
    for t in m.window.steps:
        for row in m.window.at(Resource, t).values():
            m.pay("fixed", t, row.fixed_cost)
    for index, used in m.hours_used.items():
        row, t, added = resource(m.window, *index), index[1], index in m.overtime_added
        m.pay("hours", t, row.hour_cost, total(used))
        if row.overtime_hours or added:
            overtime = m.var("overtime", index, upper=None if added else row.overtime_hours)
            m.pay("overtime", t, row.overtime_cost, overtime)


def work_fits_in_the_hours(m: Model) -> Rules:
    """The hours used fit in the available share of regular hours and overtime.

    used[r,t] ≤ availability[r,t] × (hours[r,t] + hours_added[r,t] + overtime[r,t])
    """
    for index, used in m.hours_used.items():
        row = resource(m.window, *index)
        hours = (row.hours or 0) + total(m.hours_added.get(index, ())) + m.vars["overtime"].get(index, 0)
        yield index, total(used) <= row.share * hours


def overtime_is_capped(m: Model) -> Rules:
    """Overtime stays within what the resource and its crew can give.

    overtime[r,t] ≤ overtime_hours[r,t] + overtime_added[r,t]
    """
    for index, overtime in m.vars["overtime"].items():
        if added := m.overtime_added.get(index):
            yield index, overtime <= (resource(m.window, *index).overtime_hours or 0) + total(added)


def available(books: Books, name: str) -> float:
    """The most hours that a resource can give in a period, overtime included."""
    row = resource(books.window, name, books.t)
    added = books.hours_added.get(name, 0) + books.overtime_added.get(name, 0)
    return row.share * ((row.hours or 0) + (row.overtime_hours or 0) + added)


def replay(books: Books) -> None:
    for row in books.window.at(Resource, books.t).values():
        books.pay("fixed", row.fixed_cost)
    crews = {line.resource: line.workers for line in books.lines(ResourceUse) if line.workers}
    for name in sorted(books.hours_used.keys() | crews.keys()):
        row, used = resource(books.window, name, books.t), books.hours_used[name]
        regular = (row.hours or 0) + books.hours_added[name]
        books.at_most(used, available(books, name), Text.load, resource=name)
        overtime = used / row.share - regular if row.share and exceeds(used, row.share * regular) else 0
        books.pay("hours", row.hour_cost, used)
        books.pay("overtime", row.overtime_cost, overtime)
        if clean(used) or name in crews:
            use = ResourceUse(period=books.period, resource=name, workers=crews.get(name, 0))
            books.shown.append(
                use.but(hours=clean(used), overtime=clean(overtime), third_party=bool(row.third_party))
            )


def _warnings(case: Case) -> Iterator[str]:
    """A dated 0 in `hours` looks like a stop, which it is not for a resource that works by the day."""
    daily = {row.resource for row in case.rows(Resource) if row.daily_hours and not row.period}
    window = Window(case, State(period=case.calendar.start), 1)
    for row in case.rows(Resource) if daily else ():
        if row.period and row.resource in daily and row.hours == 0 and row.daily_hours is None:
            t = window.step(row.period)
            if hours := resource(window, row.resource, t).hours:
                yield Text.no_stop(resource=row.resource, day=window.day(t), hours=hours)


def _size(size: Size) -> None:
    size.add(Resource, len({row.resource for row in size.window.case.rows(Resource) if row.overtime_hours}))


BLOCK = Block(
    "Resources",
    declare,
    replay,
    rules=(work_fits_in_the_hours, overtime_is_capped),
    variables={"overtime": Variables("resource t")},
    size=_size,
    warnings=_warnings,
    costs={"hours": CASH, "fixed": CASH, "overtime": Category(heading="payroll", bounded_below=True)},
)
