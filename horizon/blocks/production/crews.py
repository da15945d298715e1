"""Crews: whole workers, hired or let go as a period starts, who add hours to a resource."""

from collections.abc import Iterator

from horizon.block import Block
from horizon.blocks.production.messages import Text
from horizon.books import Books
from horizon.hooks.costs import Category
from horizon.model import Kind, Model, Rules, Variables
from horizon.rows import Amount, Count, Input, Line, Memory, Name
from horizon.state import State


class Crew(Input):
    """The workforce of a resource. The plan hires and dismisses whole workers as each period begins."""

    table = "crews"
    key = ("resource",)
    refers = {"resource": "resources"}
    also_names = "resources"

    resource: Name
    workers: Count | None = None
    """The number of workers at the calendar's start. Default: 0."""
    hours: Amount | None = None
    """The regular hours that one worker adds to the resource in a period."""
    overtime_hours: Amount | None = None
    """The most overtime that one worker adds in a period."""
    wage: Amount | None = None
    """The cost of one worker for a period."""
    hire_cost: Amount | None = None
    """The cost of hiring one worker."""
    fire_cost: Amount | None = None
    """The cost of dismissing one worker."""
    closing_workers: Count | None = None
    """The fewest workers at the end of the window."""


class ResourceUse(Line):
    """The use of a resource in a period."""

    table = "resources"
    key = ("period", "resource")
    decided = "workers"

    resource: str
    hours: float = 0
    """The hours worked. For a subcontractor, these are the hours to book."""
    overtime: float = 0
    """The overtime hours booked."""
    workers: int = 0
    """The size of the crew."""
    third_party: bool = False
    """Whether the resource is a subcontractor."""


class Staff(Memory):
    """The workers that a period ended with."""

    table = "staff"
    key = ("resource",)

    resource: str
    workers: int
    """How many there are."""


def _employed(state: State, crew: Crew) -> int:
    return next(
        (row.workers for row in state.rows(Staff) if row.resource == crew.resource), crew.workers or 0
    )


def declare(m: Model) -> None:
    for crew in m.window.sorted(Crew):
        for t in m.window.steps:
            index = (crew.resource, t)
            fewest = (crew.closing_workers or 0) if t in m.window.ends else 0
            workers = m.var("workers", index, lower=fewest, kind=Kind.CHOICE)
            m.decide(ResourceUse, t, (crew.resource,), workers)
            m.hours_added[index].append((crew.hours or 0) * workers)
            m.overtime_added[index].append((crew.overtime_hours or 0) * workers)
            m.pay("wages", t, crew.wage, workers)
            m.pay("hiring", t, crew.hire_cost, m.var("hired", index))
            m.pay("firing", t, crew.fire_cost, m.var("fired", index))


def crew_changes_by_hiring_and_firing(m: Model) -> Rules:
    """A crew is last period's, plus those hired, less those let go. It ends at `closing_workers` or more.

    workers[r,t] = workers[r,t−1] + hired[r,t] − fired[r,t]
    """
    workers = m.vars["workers"]
    for crew in m.window.sorted(Crew):
        for t in m.window.steps:
            index = (crew.resource, t)
            before = workers[crew.resource, t - 1] if t else _employed(m.window.state, crew)
            yield index, workers[index] == before + m.vars["hired"][index] - m.vars["fired"][index]


def read(m: Model) -> Iterator[ResourceUse]:
    for (resource, t), workers in m.solved("workers"):
        yield ResourceUse(period=m.window.periods[t], resource=resource, workers=round(workers))


def replay(books: Books) -> None:
    planned = {line.resource: line.workers for line in books.lines(ResourceUse)}
    for crew in books.window.sorted(Crew):
        workers = planned.pop(crew.resource, 0)
        change = workers - _employed(books.before, crew)
        books.hours_added[crew.resource] += (crew.hours or 0) * workers
        books.overtime_added[crew.resource] += (crew.overtime_hours or 0) * workers
        books.pay("wages", crew.wage, workers)
        books.pay("hiring", crew.hire_cost, max(change, 0))
        books.pay("firing", crew.fire_cost, max(-change, 0))
        books.kept.append(Staff(resource=crew.resource, workers=workers))
        if workers < ((crew.closing_workers or 0) if books.t in books.window.ends else 0):
            books.fault(Text.too_few(resource=crew.resource, workers=workers))
    for resource, workers in planned.items():
        if workers > 0:
            books.fault(Text.no_crew(resource=resource))


_PAY = Category(heading="payroll")
_CHANGE = Category(heading="payroll", bounded_below=True)


BLOCK = Block(
    "Crews",
    declare,
    replay,
    rules=(crew_changes_by_hiring_and_firing,),
    read=read,
    variables={
        "workers": Variables("resource t"),
        "hired": Variables("resource t"),
        "fired": Variables("resource t"),
    },
    size=lambda size: size.add(Crew, 3 * len(size.window.case.rows(Crew))),
    costs={"wages": _PAY, "hiring": _CHANGE, "firing": _CHANGE},
)
