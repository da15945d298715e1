"""News, and what it does to a case. Applying an event gives a new case, or an error and no change."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, ValidationError

from horizon.blocks.actuals import ACTUALS, Actual
from horizon.blocks.arrivals import Arrival, Status
from horizon.blocks.demand import Demand
from horizon.blocks.stock import OpeningStock
from horizon.case import Case, Item, Site
from horizon.errors import InputError, Problem, suggestion
from horizon.parse import Cells, check_case, explain, names, parse_row
from horizon.rows import Amount, Day, Frozen, Input, Key, Line, Name

Rows = Annotated[list[dict[str, Any]], Field(min_length=1)]


class Edit:
    """A change under way to one table. It remembers which part of the event each row came from."""

    def __init__(self, case: Case, kind: type[Input], first_open: dt.date) -> None:
        self.case, self.kind, self.first_open = case, kind, first_open
        self.rows: defaultdict[Key, list[Input]] = defaultdict(list)
        for row in case.rows(kind):
            self.rows[case.slot(row)].append(row)
        self.problems: list[Problem] = []
        self._fields: dict[Key, Callable[[str], str]] = {}

    def parse(self, cells: Cells, field: Callable[[str], str]) -> Input | None:
        """A row of the table, or None and a problem that names the event's field."""
        found: list[Problem] = []
        row = parse_row(self.kind, cells, 0, found)
        self.problems += [Problem(p.message, column=field(p.column or "")) for p in found]
        if row:
            self._fields[self.case.slot(row)] = field
        return row

    def slot(self, cells: Cells, field: Callable[[str], str]) -> Key | None:
        """The slot that some key cells name, whatever other cells the table requires."""
        stand_ins = {
            column: "1" if spec.annotation is not dt.date else dt.date(2000, 1, 1)
            for column, spec in self.kind.model_fields.items()
            if spec.is_required() and column not in (*self.kind.key, "period")
        }
        found: list[Problem] = []
        row = parse_row(self.kind, stand_ins | dict(cells), 0, found)
        found = [p for p in found if p.column not in stand_ins or p.column in cells]
        self.problems += [Problem(p.message, column=field(p.column or "")) for p in found]
        return self.case.slot(row) if row else None

    def merge(self, rows: Sequence[Cells]) -> None:
        """Lay rows over those with the same key and period, cell by cell. Additive rows replace theirs."""
        replaced: set[Key] = set()
        for number, cells in enumerate(rows):
            field = _within("rows", number)
            given = {column: cell for column, cell in cells.items() if cell is not None and cell != ""}
            if (slot := self.slot(given, field)) is None:
                continue
            standing = self.rows[slot][0].given() if self.rows[slot] and not self.kind.additive else {}
            if row := self.parse(standing | given, field):
                self.rows[slot] = (
                    [*self.rows[slot], row] if self.kind.additive and slot in replaced else [row]
                )
                replaced.add(slot)

    def finish(self) -> Case:
        """The changed case, once it is checked."""
        table, rows = self.kind.table, [row for rows in self.rows.values() for row in rows]
        case = self.case.replacing({table: rows})
        for problem in () if self.problems else check_case(case, [table]):
            own = problem.table == table and problem.row is not None
            field = self._fields.get(case.slot(rows[problem.row or 0])) if own else None
            self.problems.append(
                Problem(problem.message, column=field(problem.column or ""))
                if field
                else Problem(f"this would break {problem}", column="data")
            )
        if self.problems:
            raise InputError(self.problems)
        return case


def _within(field: str, number: int) -> Callable[[str], str]:
    return lambda column: f"data.{field}.{number}.{column}".rstrip(".")


def _refuse(field: str, message: str) -> InputError:
    return InputError([Problem(message, column=f"data.{field}")])


class Event(Frozen):
    """The `data` of one type of event."""

    type: ClassVar[str]

    def edit(self, case: Case, first_open: dt.date) -> Edit:
        """The change that it makes."""
        raise NotImplementedError


class Cargo(Frozen):
    item: Name
    quantity: Amount


class ArrivalUpdated(Event):
    """A new ship, a new ETA, a berthing or a cancellation. `cargo` is the whole manifest."""

    type = "arrival.updated"

    arrival: Name
    date: Day | None = None
    status: Status | None = None
    site: Name | None = None
    imo: Name | None = None
    cargo: Annotated[list[Cargo], Field(min_length=1)] | None = None

    def edit(self, case: Case, first_open: dt.date) -> Edit:
        edit = Edit(case, Arrival, first_open)
        known = {row.item: row for row in case.rows(Arrival) if row.arrival == self.arrival}
        if not known and (missing := [f for f in ("date", "site", "cargo") if getattr(self, f) is None]):
            hint = suggestion(self.arrival, names(case, Arrival.table))
            raise _refuse("arrival", f'"{self.arrival}" is new, so it needs {" and ".join(missing)}{hint}')
        if self.cargo and len({part.item for part in self.cargo}) < len(self.cargo):
            raise _refuse("cargo", "an item is listed twice")
        news = self.model_dump(exclude={"cargo"}, exclude_none=True)
        ship = next((row.given() for row in known.values()), {})
        carried = case.rolling.unconfirmed == "carry" and ship.get("status") != "arrived"
        if carried and self.status == "arrived" and not self.date and ship["date"] >= case.calendar.start:
            news["date"] = max(ship["date"], first_open)  # It was still awaited, so it came now.
        for row in known.values():
            del edit.rows[case.slot(row)]
        for number, part in enumerate(self.cargo or known.values()):
            standing = known[part.item].given() if part.item in known else ship
            cells = standing | news | {"item": part.item, "quantity": part.quantity}
            if new := edit.parse(cells, _cargo_field(number)):
                edit.rows[case.slot(new)] = [new]
        return edit


def _cargo_field(number: int) -> Callable[[str], str]:
    return lambda column: (
        _within("cargo", number)(column) if column in Cargo.model_fields else f"data.{column}"
    )


class DemandUpdated(Event):
    """Each row sets a period's total, or one project's part of it. Projects share a new total as before."""

    type = "demand.updated"

    rows: Rows

    def edit(self, case: Case, first_open: dt.date) -> Edit:
        edit = Edit(case, Demand, first_open)
        for number, cells in enumerate(self.rows):
            if isinstance(new := edit.parse(cells, _within("rows", number)), Demand):
                self._set(edit, new)
        return edit

    @staticmethod
    def _set(edit: Edit, new: Demand) -> None:
        item, site, _, period = slot = edit.case.slot(new)
        projects = {new.project} if new.project else names_of_projects(edit.case) | {""}
        slots = [(item, site, project, period) for project in sorted(projects)]
        old = {key: sum(row.given()["quantity"] for row in edit.rows.pop(key, ())) for key in slots}
        whole = sum(old.values())
        shares = {key: part / whole for key, part in old.items() if part} if whole else {slot: 1}
        for key, share in shares.items():
            edit.rows[key] = [new.but(project=key[2] or None, quantity=new.quantity * share)]


def names_of_projects(case: Case) -> set[str]:
    """The projects that demand belongs to."""
    return {row.project for row in case.rows(Demand) if row.project}


class AvailabilityUpdated(Event):
    """Rows merged by key and period."""

    type = "availability.updated"

    table: Literal["carriers", "resources", "silos", "purchases"]
    rows: Rows

    def edit(self, case: Case, first_open: dt.date) -> Edit:
        edit = Edit(case, Input.kinds[self.table], first_open)
        column, known = edit.kind.key[0], names(case, self.table)
        for number, cells in enumerate(self.rows):
            new_offer = self.table == "purchases" and cells.get("price") is not None
            if isinstance(name := cells.get(column), str) and name.strip() not in known and not new_offer:
                hint = suggestion(name, known) or "; add it with table.updated"
                raise _refuse(f"rows.{number}.{column}", f'"{name}" is not in {self.table}{hint}')
        edit.merge(self.rows)
        return edit


class ActualsReported(Event):
    """The total done so far on each line, or a count of stock. A row may be a line copied from the plan."""

    type = "actuals.reported"

    table: Literal["shipments", "production", "purchases", "consumption", "stock"]
    rows: Rows

    def edit(self, case: Case, first_open: dt.date) -> Edit:
        kind: type[Actual] = next(kind for kind in ACTUALS if kind.line == self.table)
        derived = Line.kinds[self.table].model_fields.keys() - kind.model_fields.keys()
        edit = Edit(case, kind, first_open)
        rows = [{column: cell for column, cell in row.items() if column not in derived} for row in self.rows]
        edit.merge([row | {"period": row.get("period") or first_open} for row in rows])
        return edit


class ProjectPostponed(Event):
    """A project's demand in the open periods moves later."""

    type = "project.postponed"

    project: Name
    periods: Annotated[int, Field(ge=1, le=1000, strict=True)]

    def edit(self, case: Case, first_open: dt.date) -> Edit:
        if self.project not in (projects := names_of_projects(case)):
            raise _refuse(
                "project", f'no demand belongs to "{self.project}"{suggestion(self.project, projects)}'
            )
        edit = Edit(case, Demand, first_open)
        moving = [
            row for row in case.rows(Demand) if row.project == self.project and row.period >= first_open
        ]
        for row in moving:
            edit.rows.pop(case.slot(row), None)
        for row in moving:
            later = row.given() | {"period": case.calendar.shift(row.period, self.periods)}
            if moved := edit.parse(later, lambda _: "data.periods"):
                edit.rows[case.slot(moved)].append(moved)
        return edit


class TableUpdated(Event):
    """Any input table: `remove` takes out rows by key and period, and then `rows` are merged."""

    type = "table.updated"

    table: Name
    rows: list[dict[str, Any]] = []
    remove: list[dict[str, Any]] = []

    def edit(self, case: Case, first_open: dt.date) -> Edit:
        if self.table not in Input.kinds:
            raise _refuse("table", f'unknown table "{self.table}"{suggestion(self.table, Input.kinds)}')
        if not self.rows and not self.remove:
            raise _refuse("rows", "give rows to merge, or rows to remove")
        if self.table == OpeningStock.table and first_open > case.calendar.start:
            raise _refuse("table", "the opening stock is history; report a count with actuals.reported")
        edit = Edit(case, Input.kinds[self.table], first_open)
        for number, cells in enumerate(self.remove):
            if (slot := edit.slot(cells, _within("remove", number))) is not None:
                edit.rows.pop(slot, None)
        edit.merge(self.rows)
        if edit.kind in (Item, Site) and not any(edit.rows.values()):
            raise _refuse("remove", f"{self.table} must keep at least one row")
        return edit


EVENT_TYPES: Mapping[str, type[Event]] = {kind.type: kind for kind in Event.__subclasses__()}


def apply_event(case: Case, event_type: str, data: object, first_open: dt.date | None = None) -> Case:
    """The case after an event. `first_open` is the first period that is not closed.

    Raises `InputError`, whose problems have the path of the bad field as their `column`.
    """
    if event_type not in EVENT_TYPES:
        message = f'unknown event type "{event_type}"{suggestion(event_type, EVENT_TYPES)}'
        raise InputError([Problem(message, column="type")])
    try:
        event = EVENT_TYPES[event_type].model_validate(data)
    except ValidationError as error:
        problems = explain(error, EVENT_TYPES[event_type])
        raise InputError(
            Problem(p.message, column=f"data.{p.column or ''}".rstrip(".")) for p in problems
        ) from None
    return event.edit(case, first_open or case.calendar.start).finish()
