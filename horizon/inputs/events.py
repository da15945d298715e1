"""News, and what it does to a case. Applying an event gives a new case, or an error and no change."""

import datetime as dt
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, TypeAdapter, ValidationError, field_validator

from horizon.blocks.demand.demand import Demand
from horizon.blocks.execution.actuals import ACTUALS, Actual, ActualConsumption
from horizon.blocks.inventory.stock import OpeningStock
from horizon.blocks.logistics.arrivals import Arrival, Status
from horizon.blocks.logistics.transport import Lane
from horizon.blocks.silos.silos import Silo
from horizon.case import Case, Item, Site
from horizon.errors import InputError, Problem, suggestion
from horizon.inputs.edits import Edit, FieldOf, within
from horizon.inputs.parse import filled, names
from horizon.inputs.validation import explain
from horizon.rows import Amount, Day, Frozen, Input, Key, Line, Name

Rows = Annotated[list[dict[str, Any]], Field(min_length=1)]
_DAY: TypeAdapter[dt.date | None] = TypeAdapter(Day | None)


def _refuse(field: str, message: str) -> InputError:
    return InputError([Problem(message, column=f"data.{field}")])


class Event(Frozen):
    """The `data` of one type of event."""

    type: ClassVar[str]

    def edit(self, case: Case, first_open: dt.date) -> Edit:
        """The change that it makes."""
        raise NotImplementedError


class Cargo(Frozen):
    """One item of a ship's manifest."""

    item: Name
    quantity: Amount


class ArrivalUpdated(Event):
    """A new ship, a new ETA, a berthing or a cancellation. `cargo` is the whole manifest."""

    type = "arrival.updated"

    arrival: Name
    date: Day | dt.datetime | None = None
    status: Status | None = None
    site: Name | None = None
    imo: Name | None = None
    laytime: Amount | None = None
    demurrage: Amount | None = None
    despatch: Amount | None = None
    cargo: Annotated[list[Cargo], Field(min_length=1)] | None = None

    @field_validator("date", mode="plain", json_schema_input_type=dt.date | dt.datetime | None)
    @classmethod
    def _day_or_moment(cls, value: object) -> dt.date | None:
        if isinstance(value, str) and ":" in value:
            value = dt.datetime.fromisoformat(value)
        day = _DAY.validate_python(value.date() if isinstance(value, dt.datetime) else value)
        return value if isinstance(value, dt.datetime) else day

    def edit(self, case: Case, first_open: dt.date) -> Edit:
        edit = Edit(case, Arrival)
        known = {row.item: row for row in case.rows(Arrival) if row.arrival == self.arrival}
        if not known and (missing := [f for f in ("date", "site", "cargo") if getattr(self, f) is None]):
            hint = suggestion(self.arrival, names(case, Arrival.table))
            needs = " and ".join(missing).replace(" and ", ", ", len(missing) - 2)
            raise _refuse("arrival", f'"{self.arrival}" is new, so it needs {needs}{hint}')
        if self.cargo and len({part.item for part in self.cargo}) < len(self.cargo):
            raise _refuse("cargo", "an item is listed twice")
        ship = next((row.given() for row in known.values()), {})
        news = self._news(case, ship, first_open)
        for row in known.values():
            del edit.rows[case.slot(row)]
        manifest = {part.item: part.quantity for part in self.cargo or ()}
        manifest = manifest or {item: row.quantity for item, row in known.items()}
        for number, (item, quantity) in enumerate(manifest.items()):
            standing = known[item].given() if item in known else ship
            cells = standing | news | {"item": item, "quantity": quantity}
            if new := edit.parse(cells, _cargo_field(number)):
                edit.rows[case.slot(new)] = [new]
        return edit

    def _news(self, case: Case, ship: Mapping[str, Any], first_open: dt.date) -> dict[str, Any]:
        """The cells that change in every row of the ship."""
        news = filled(vars(self) | {"cargo": None})
        if isinstance(self.date, dt.datetime):
            news["date"] = case.local_date(self.date)
        if ship.get("status") == "arrived":
            if not self.status:
                news.pop("date", None)  # An estimate that was overtaken by the berthing.
        elif self.status == "arrived" and not self.date:
            awaited = case.rolling.unconfirmed == "carry" and ship["date"] >= case.calendar.start
            news["date"] = max(ship["date"], first_open) if awaited else ship["date"]
        return news


def _cargo_field(number: int) -> FieldOf:
    return lambda column: (
        within("cargo", number)(column) if column in Cargo.model_fields else f"data.{column}"
    )


class DemandUpdated(Event):
    """Each row sets a period's total, or one project's part of it. Projects share a new total as before."""

    type = "demand.updated"

    rows: Rows

    def edit(self, case: Case, first_open: dt.date) -> Edit:
        edit, projects = Edit(case, Demand), names_of_projects(case) | {""}
        for number, cells in enumerate(self.rows):
            if isinstance(new := edit.parse(cells, within("rows", number)), Demand):
                projects.add(new.project or "")
                self._set(edit, new, {new.project} if new.project else projects)
        return edit

    @staticmethod
    def _set(edit: Edit, new: Demand, projects: set[str]) -> None:
        item, site, _, period = slot = edit.case.slot(new)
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
        edit = Edit(case, Input.kinds[self.table])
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

    table: Literal["shipments", "production", "purchases", "consumption", "stock", "discharges"]
    rows: Rows

    def edit(self, case: Case, first_open: dt.date) -> Edit:
        kind: type[Actual] = next(kind for kind in ACTUALS if kind.line == self.table)
        derived = Line.kinds[self.table].model_fields.keys() - kind.model_fields.keys()
        edit = Edit(case, kind)
        rows = [{c: cell for c, cell in filled(row).items() if c not in derived} for row in self.rows]
        edit.merge([{"period": first_open} | self._implied(case, row, n) | row for n, row in enumerate(rows)])
        return edit

    def _implied(self, case: Case, cells: Mapping[str, Any], number: int) -> dict[str, Any]:
        """What a row may leave out: the site of a silo, and the carrier where a way has only one."""
        if self.table == "stock":
            sites = (row.site for row in case.rows(Silo) if row.site and row.silo == cells.get("silo"))
            return {"site": next(sites, None)}
        if self.table != "shipments" or "carrier" in cells:
            return {}
        way = (cells.get("origin"), cells.get("destination"))
        lanes = [row for row in case.rows(Lane) if (row.origin, row.destination) == way]
        carriers = sorted({row.carrier or "" for row in lanes if row.item in (None, cells.get("item"))})
        if len(carriers) > 1 and carriers[0]:
            raise _refuse(f"rows.{number}.carrier", f"say which carrier it was: {' or '.join(carriers)}")
        return {"carrier": next(iter(carriers), None)}


class ProjectPostponed(Event):
    """A project's demand in the open periods moves later, but for what is reported served."""

    type = "project.postponed"

    project: Name
    periods: Annotated[int, Field(ge=1, le=1000, strict=True)]

    def edit(self, case: Case, first_open: dt.date) -> Edit:
        if self.project not in (projects := names_of_projects(case)):
            raise _refuse(
                "project", f'no demand belongs to "{self.project}"{suggestion(self.project, projects)}'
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


class TableUpdated(Event):
    """Any input table: `remove` takes out rows by key and period, and then `rows` are merged."""

    type = "table.updated"

    table: Name
    rows: list[dict[str, Any]] = Field(default_factory=list)
    remove: list[dict[str, Any]] = Field(default_factory=list)

    def edit(self, case: Case, first_open: dt.date) -> Edit:
        if self.table not in Input.kinds:
            raise _refuse("table", f'unknown table "{self.table}"{suggestion(self.table, Input.kinds)}')
        if not self.rows and not self.remove:
            raise _refuse("rows", "give rows to merge, or rows to remove")
        if Input.kinds[self.table].opening and first_open > case.calendar.start:
            hint = "; report a count with actuals.reported" if self.table == OpeningStock.table else ""
            raise _refuse("table", f"{self.table} holds opening figures, which are history now{hint}")
        edit = Edit(case, Input.kinds[self.table])
        edit.remove(self.remove)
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
