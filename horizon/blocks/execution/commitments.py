"""Lines that the plan is not free to choose: those already done, the firm ones, and the pinned ones.

Firm lines are those inside the time fence, which is the first `calendar.firm` periods.
"""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, Literal, get_args

from pydantic import Field
from pydantic.fields import FieldInfo

from horizon.block import Block
from horizon.blocks.execution.actuals import DONE, ActualConsumption, reports
from horizon.blocks.execution.messages import Text
from horizon.blocks.execution.released import released, without_terms
from horizon.blocks.execution.unconfirmed import proposed_again
from horizon.blocks.master_data import Route
from horizon.books import Books
from horizon.case import ITEM_AND_SITE, Case
from horizon.errors import Problem
from horizon.hooks.bounds import Bounds
from horizon.hooks.limits import Limits, Obstacle
from horizon.messages import Phrase
from horizon.model import Model, Rank, Rules, Variables
from horizon.plan import Lines, decided
from horizon.rows import (
    Address,
    Amount,
    Day,
    Flow,
    Input,
    Key,
    Line,
    Measured,
    Name,
    Unit,
    clean,
    exceeds,
    tabulate,
)
from horizon.window import Window, remembered


class Pin(Input):
    """A pin, which fixes one line of the plan at a quantity, like a firm planned order.

    Fill the columns that are the key of that line in its own table, and leave the others empty.
    """

    table = "pins"
    key: ClassVar[tuple[str, ...]] = (
        *("decision", "item", "origin", "destination", "carrier", "supplier", "site", "route", "resource"),
        *("ship", "investment", "loan", "placement"),
    )
    refers = ITEM_AND_SITE | {
        "origin": "sites",
        "destination": "sites",
        "carrier": "carriers",
        "supplier": "purchases",
        "route": "routes",
        "resource": "resources",
        "investment": "investments",
        "loan": "loans",
    }
    merges = False
    records = True
    measured = Measured(quantities=("quantity",))

    decision: Literal[
        "shipments",
        "purchases",
        "production",
        "resources",
        "consumption",
        "discharges",
        "investments",
        "loans",
        "placements",
    ]
    """The plan's table that has the line."""
    period: Day
    """Any date in the line's period."""
    item: Name | None = None
    """For `shipments`, `purchases`, `consumption` and `discharges`."""
    origin: Name | None = None
    """For `shipments`."""
    destination: Name | None = None
    """For `shipments`."""
    carrier: Name | None = None
    """For `shipments`."""
    supplier: Name | None = None
    """For `purchases`."""
    site: Name | None = None
    """For `purchases`, `consumption` and `discharges`."""
    route: Name | None = None
    """For `production`."""
    resource: Name | None = None
    """For `resources`, where the quantity is the number of workers."""
    ship: Name | None = None
    """For `discharges`."""
    investment: Name | None = None
    """For `investments`."""
    loan: Name | None = None
    """For `loans`."""
    placement: Name | None = None
    """For `placements`."""
    quantity: Amount | None = None
    """The figure to hold. 0 forbids the line."""
    released: bool | None = None
    """Whether to free the line instead, even in a firm period. Default: `false`."""
    unit: Unit = None

    def identity(self) -> Key:
        """The key, ignoring cells that are not in the key of the pinned line, such as a route's item."""
        named = ("decision", *Line.kinds[self.decision].key)
        return tuple((getattr(self, column) or "") if column in named else "" for column in self.key)


def allow_pins() -> None:
    """Extend `pins` to the lines of all blocks, once they are imported.

    Every flow, and every line with a `decided` column, gets its table as a `decision` and its key as columns.
    """
    fields = Pin.model_fields
    pinnable = [kind for kind in Line.kinds.values() if kind.decided or issubclass(kind, Flow)]
    tables = dict.fromkeys((*get_args(fields["decision"].annotation), *(kind.table for kind in pinnable)))
    literal: Any = Literal
    fields["decision"].annotation = literal[tuple(tables)]
    named_in = {kind.key[0]: kind.table for kind in Input.kinds.values() if len(kind.key) == 1}
    for kind in pinnable:
        for column in (column for column in kind.key if column not in fields):
            cell: Any = (Day if kind.model_fields[column].annotation is dt.date else Name) | None
            default = Field(None, description=f"For `{kind.table}`.")
            fields[column] = FieldInfo.from_annotated_attribute(cell, default)
            Pin.key += (column,)
            Pin.refers |= {column: named_in[column]} if column in named_in else {}
    Pin.model_rebuild(force=True)


def check(case: Case) -> Iterator[Problem]:
    for number, pin in enumerate(case.rows(Pin)):
        for column in (kind := Line.kinds[pin.decision]).key:
            if kind.model_fields[column].is_required() and column not in pin.given():
                yield Problem(Text.pin_needs(table=pin.decision), Pin.table, number, column)
        if pin.quantity is None and not pin.released:
            yield Problem(Text.pin_empty(), Pin.table, number, "quantity")


@remembered
def done(window: Window) -> dict[Address, float]:
    """What is reported done so far in the open periods, or released."""
    reported = {
        (kind.line, (window.day(t), *row.identity())): row.quantity
        for kind in DONE
        for t in window.steps
        for row in reports(window, kind, t)
        if row.quantity
    }
    orders = ((a, most) for a, most in released(window).items() if a not in without_terms(window))
    return reported | {address: most for address, most in orders if most > reported.get(address, 0)}


@remembered
def _pins(window: Window) -> dict[Address, Pin]:
    return {
        (
            pin.decision,
            (window.day(t), *(pin.given().get(c, "") for c in Line.kinds[pin.decision].key[1:])),
        ): pin
        for pin in window.sorted(Pin)
        if (t := window.step(pin.period)) in window.steps and pin.investment not in window.trial.one_of
    }


def _once_forced(window: Window) -> list[Flow]:
    restart = window.previous.restart if window.previous else None
    lines = (line for rows in restart.forced.tables.values() for line in rows) if restart else ()
    return [line for line in lines if isinstance(line, Flow) and line.period in window.periods]


@remembered
def firm_periods(window: Window) -> int:
    """How many periods, from the first, hold what the previous plan published.

    None does if its firm lines were first planned around a report that has since been corrected.
    """
    if any(exceeds(line.quantity, done(window).get(line.address(), 0)) for line in _once_forced(window)):
        return 0
    covered = window.previous.periods if window.previous else ()
    return sum(day in covered for day in window.periods[: window.case.calendar.firm])


@remembered
def _accepted(window: Window) -> dict[Address, Line]:
    """The firm lines as they were accepted: as published, unless that plan had to move them."""
    if not (previous := window.previous) or not (firm := window.periods[: firm_periods(window)]):
        return {}
    moved = previous.restart.firm.tables.values() if previous.restart else ()
    lines = (*previous.lines(), *(line for rows in moved for line in rows if isinstance(line, Line)))
    return {line.address(): line for line in lines if line.decided and line.period in firm}


@remembered
def held(window: Window) -> dict[Address, float]:
    """The pinned lines, and the accepted lines of the firm periods. None is held below what is done."""
    figures = {
        a: value
        for a, value in decided(_accepted(window).values()).items()
        if a not in proposed_again(window)
    }
    for address, pin in _pins(window).items():
        figures[address] = pin.quantity or 0
        if pin.released:
            del figures[address]
    return {address: max(value, done(window).get(address, 0)) for address, value in figures.items()}


def held_at(window: Window, address: Address) -> float | None:
    """The figure that a line is held at, or None if it is free.

    In a firm period, a line that was not published is held too: at what is done, or at 0.
    """
    table, key = address
    if address in held(window):
        return held(window)[address]
    if (
        Line.kinds[table].decided
        and window.step(key[0]) < firm_periods(window)
        and address not in _pins(window)
        and address not in proposed_again(window)
    ):
        return done(window).get(address, 0)
    return None


def declare(m: Model) -> None:
    if not (done(m.window) or _pins(m.window) or firm_periods(m.window)):
        return
    for address in m.decisions:
        index = (address[0], *address[1])
        if address in done(m.window):
            m.slack("undone", index, Rank.DONE)
        if held_at(m.window, address) is not None:
            yields = Line.kinds[address[0]].follows and address not in _pins(m.window)
            m.slack("raised", index, rank := Rank.DEMAND + 500 if yields else Rank.FIRM)
            m.slack("lowered", index, rank)


def what_is_done_stays_done(m: Model) -> Rules:
    """What is reported done in a period is a floor, unless it cannot be true.

    line[t] ≥ done[t]
    """
    for index, undone in m.vars["undone"].items():
        address = (index[0], index[1:])
        yield index, m.decisions[address] + undone >= done(m.window)[address]


def held_lines_stay_put(m: Model) -> Rules:
    """A pinned or firm line keeps its figure. If it cannot, it moves as little and as late as it can.

    line[t] = held[t] + (raised[t] − lowered[t]) / (1 + 0.01 / (1 + t))
    """
    for index, raised in m.vars["raised"].items():
        address, weight = (index[0], index[1:]), 1 + 0.01 / (1 + m.window.step(index[1]))
        move = (raised - m.vars["lowered"][index]) / weight
        yield index, m.decisions[address] - move == held_at(m.window, address)


def replay(books: Books) -> None:
    window = books.window
    if window.executing or not (done(window) or _pins(window) or books.t < firm_periods(window)):
        return
    planned = {
        (line.table, line.identity()): getattr(line, line.decided or "quantity", 0) for line in books.shown
    }
    for address in sorted({*planned, *held(window), *done(window)}):
        if address[1][0] != books.period:
            continue
        figure_now, goal = planned.get(address, 0), held_at(window, address)
        reported = done(window).get(address, 0)
        if reported and exceeds(reported, figure_now):
            _alert(books, "actuals", address, Text.untrue, reported, figure_now)
        elif goal is not None and (exceeds(figure_now, goal) or exceeds(goal, figure_now)):
            _alert(
                books,
                "firm",
                address,
                Text.pinned if address in _pins(window) else Text.firm,
                goal,
                figure_now,
            )


def _alert(books: Books, kind: str, address: Address, phrase: Phrase, goal: float, planned: float) -> None:
    table, key = address
    cells = dict(zip(Line.kinds[table].key, key, strict=True))
    message = phrase(table=table, key=[cell for cell in key[1:] if cell], goal=goal, planned=planned)
    books.alert(kind, message, item=cells.get("item"), site=cells.get("site"), quantity=clean(planned))


def _moved(ledger: Sequence[Books]) -> dict[str, Lines]:
    """The firm lines that a plan moves, with the figures to go back to once the reason has gone."""
    if not ledger or not firm_periods(window := ledger[0].window):
        return {}
    shown = (line for books in ledger[: firm_periods(window)] for line in books.shown if line.decided)
    planned = {line.address(): line for line in shown}
    now, goals, moved = decided(planned.values()), decided(_accepted(window).values()), []
    for address, line in (planned | _accepted(window)).items():
        pin = _pins(window).get(address)
        goal = (pin.quantity or 0) if pin else goals.get(address, 0)
        if not (pin and pin.released) and exceeds(abs(now.get(address, 0) - goal), 0):
            moved.append(line.but(**{str(line.decided): goal}))
    return {"firm": Lines(tables=tabulate(moved))} if moved else {}


def _restart(ledger: Sequence[Books]) -> dict[str, Lines]:
    if not ledger:
        return {}
    window, firm = ledger[0].window, firm_periods(ledger[0].window)
    shown = (line for books in ledger[firm : window.case.calendar.firm] for line in books.shown)
    forced = _once_forced(window) if firm else []
    for line in (line for line in shown if isinstance(line, Flow) and line.decided):
        reported = done(window).get(line.address())
        if reported and line.address() not in released(window) and not exceeds(line.quantity, reported):
            forced.append(line.but(quantity=reported))
    return _moved(ledger) | ({"forced": Lines(tables=tabulate(forced))} if forced else {})


def _forced(window: Window) -> Iterator[tuple[str, float]]:
    """The goods of lines that are done or held. A shipment needs them whether or not anyone wants them."""
    makes = {row.route: row.place[0] for row in window.sorted(Route) if row.item}
    for (table, key), quantity in (done(window) | held(window)).items():
        cells = dict(zip(Line.kinds[table].key, key, strict=True))
        if table != ActualConsumption.line:  # That is demand, which is counted already.
            yield cells.get("item") or makes.get(cells.get("route", ""), ""), quantity


class _Limits(Limits):
    def changing(self, table: str, t: int, key: Key) -> Iterator[Obstacle]:
        if held_at(self.window, (table, (self.window.day(t), *key))) is not None:
            yield Obstacle("firm", ", ".join(filter(None, (table, *key))))


BLOCK = Block(
    "Done, firm and pinned lines",
    declare,
    replay,
    rules=(what_is_done_stays_done, held_lines_stay_put),
    check=check,
    checks=(Pin,),
    variables={"undone": Variables("line"), "raised": Variables("line"), "lowered": Variables("line")},
    bounds=Bounds(forces=_forced),
    restart_fields=_restart,
    limits=_Limits,
)
