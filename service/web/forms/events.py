"""The forms under "Report a change", and the event that each one produces."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, ClassVar

from adapters.files.vocabulary.lookup import fields as columns_of
from horizon import InputError, Problem
from horizon.blocks.blending.tables import Quality
from horizon.blocks.demand.events import names_of_projects
from horizon.blocks.execution.actuals import ACTUALS
from horizon.blocks.execution.commitments import Pin
from horizon.blocks.logistics.arrivals import Arrival
from horizon.case import Item
from horizon.inputs.edits import in_own_units
from horizon.rows import Input, Line
from horizon.studies import Update
from service.plans import View
from service.web.forms.fields import Field, choice, dated, named
from service.web.presentation.names import Names
from service.web.presentation.translator import Translator

Cells = dict[str, Any]

_HOLDS = 12
_NAMED_IN = dict(Pin.refers) | {"silo": "silos", "arrival": "arrivals"}
_NEEDS = {"shipments": "lanes", "production": "routes", "consumption": "demand", "discharges": "ports"}
_NEEDS |= {"stock": "items", "resources": "crews", "purchases": "purchases"}
_NEEDS |= {"mixes": "blends", "market_sales": "markets"}
"""The input table without which a case has no lines of some kind."""


class EventForm:
    """A form for one kind of event. If it can be about several tables, `table` is the chosen one."""

    name: ClassVar[str]

    def __init__(self, view: View, tr: Translator, table: str = "") -> None:
        self.view, self.case, self.tr = view, view.case, tr
        self.names = Names(view.case)
        self.table = table if table in self.tables() else next(iter(self.tables()), "")

    def tables(self) -> list[str]:
        """The tables that the form can be about."""
        return []

    def applies(self) -> bool:
        """Whether the form is of any use for this case."""
        return bool(self.tables())

    def fields(self) -> Iterator[Field]:
        """The form's fields."""
        raise NotImplementedError

    def event(self, cells: Cells) -> Update:
        """The event for the values that were entered."""
        raise NotImplementedError

    def _choice(self, column: str, *, required: bool = True) -> Field:
        """A field to choose a name from the case, or from the plan if only the plan has such names."""
        kind, label = "site" if column in ("origin", "destination") else column, self.tr.term(column)
        if self.names.of(kind):
            return choice(column, label, self.names, kind, required=required)
        rows = self.case.tables.get(_NAMED_IN[column], ()) if column in _NAMED_IN else ()
        rows = rows or (self.view.plan.tables.get(self.table, ()) if self.view.plan else ())
        return Field(column, label, "select", named(getattr(row, kind, None) or "" for row in rows), required)

    def _open_choice(self, column: str, label: str, hint: str = "", *, required: bool = False) -> Field:
        """A field for a name that the case has, or for a new one."""
        field = choice(column, label, self.names, required=required, hint=hint)
        return replace(field, kind="text")

    def _keys(self, columns: tuple[str, ...]) -> Iterator[Field]:
        for column in columns:
            optional = column == "carrier" or (column == "silo" and self.table == "stock")
            field = self._choice(column, required=not optional or self.table == "carriers")
            if field.required or field.options or field.suggests:
                yield field

    def _period(self, back: int = 0, ahead: int | None = None) -> Field:
        calendar, first = self.case.calendar, self.view.first_open
        closed = [each.period for each in self.view.history[-back:]] if back else []
        days = calendar.span(first, ahead or calendar.horizon + calendar.lookahead)
        default = str((days or closed[-1:] or [first])[0])
        return Field(
            "period", self.tr.term("period"), "select", dated(closed + days, self.tr), True, value=default
        )

    def _until(self) -> Field:
        hint = self.tr.say("Repeats the change in every period up to this one.")
        return Field("until", self.tr.say("Until"), "select", self._period().options, hint=hint)

    def _repeated(self, cells: Cells) -> list[Cells]:
        """A row for each period from `period` to `until`."""
        if not (until := cells.pop("until", None)):
            return [cells]
        if not (days := [day for day, _ in self._period().options if cells["period"] <= day <= until]):
            raise InputError([Problem(self.tr.say("This is before the first period."), column="until")])
        return [cells | {"period": day} for day in days]


class Ship(EventForm):
    """A new ship, a new date, a berthing or a cancellation."""

    name = "ship"

    def applies(self) -> bool:
        return any(self.case.tables.get(table) for table in ("arrivals", "ports", "silos"))

    def fields(self) -> Iterator[Field]:
        tr = self.tr
        yield self._open_choice("arrival", tr.term("ship"), tr.term("ship", "hint"), required=True)
        yield Field("date", tr.say("Date of arrival"), "date")
        states = [(state, tr.term(state)) for state in ("expected", "arrived", "cancelled")]
        yield Field("status", tr.term("status"), "select", states)
        yield self._choice("site", required=False)
        if self.names.of("supplier"):
            yield self._choice("supplier", required=False)
        dated = any(row.shelf_days is not None for row in self.case.rows(Item))
        dated = dated or any(row.expires for row in self.case.rows(Arrival))
        for n in range(_HOLDS if dated else min(len(self.names.of("item")), _HOLDS)):
            label = tr.say("Item {n}", n=n + 1)
            yield choice(f"item{n}", label, self.names, "item", path=f"cargo.{n}.item", folded=True)
            yield Field(
                f"quantity{n}",
                tr.say("Quantity {n}", n=n + 1),
                "number",
                path=f"cargo.{n}.quantity",
                folded=True,
            )
            if dated:
                label = tr.say("Expiry date {n}", n=n + 1)
                yield Field(f"expires{n}", label, "date", path=f"cargo.{n}.expires", folded=True)

    def event(self, cells: Cells) -> Update:
        parts = [
            {c: cells.pop(f"{c}{n}") for c in ("item", "quantity", "expires") if f"{c}{n}" in cells}
            for n in range(_HOLDS)
        ]
        if cargo := [part for part in parts if part]:
            cells["cargo"] = cargo
        if len(cells) == 1:
            raise InputError(self.tr.say("Give at least one thing that has changed."))
        if "date" in cells and any(
            r.arrival == cells["arrival"] and r.status == "arrived" for r in self.case.rows(Arrival)
        ):
            cells.setdefault("status", "arrived")  # A date alone would be taken for an outdated estimate.
        return Update(type="arrival.updated", data=cells)


class Assay(EventForm):
    """The qualities that were measured in a cargo."""

    name = "assay"

    @property
    def _qualities(self) -> list[str]:
        return sorted({row.quality for row in self.case.rows(Quality)})

    def applies(self) -> bool:
        return bool(self._qualities and self.case.rows(Arrival))

    def fields(self) -> Iterator[Field]:
        yield choice("arrival", self.tr.term("ship"), self.names, required=True)
        yield choice(
            "item", self.tr.term("item"), self.names, hint=self.tr.say("Only if it carries several.")
        )
        for n, quality in enumerate(self._qualities):
            yield Field(f"quality{n}", quality, "number", path=f"qualities.{quality}")

    def event(self, cells: Cells) -> Update:
        measured = {
            q: cells.pop(f"quality{n}") for n, q in enumerate(self._qualities) if f"quality{n}" in cells
        }
        if not measured:
            raise InputError([Problem(self.tr.say("Give at least one measured value."), column="quality0")])
        return Update(type="assay.reported", data=cells | {"qualities": measured})


class Demand(EventForm):
    """A new total of demand for some periods."""

    name = "demand"

    def applies(self) -> bool:
        return bool(self.case.tables.get("items"))

    def fields(self) -> Iterator[Field]:
        yield from (*self._keys(("item", "site")), self._period(), self._until())
        yield Field("quantity", self.tr.say("New total"), "number", required=True)
        if projects := names_of_projects(self.case):
            hint = self.tr.say("To set only this project’s part.")
            yield Field("project", self.tr.term("project"), "select", named(projects), hint=hint)
        tr = self.tr
        kinds = [(kind, tr.term(kind, "demand")) for kind in ("forecast", "order")]
        yield Field("kind", tr.term("kind"), "select", kinds, hint=tr.say("Orders consume the forecast."))
        yield self._open_choice("customer", tr.term("customer"), tr.say("To set only this customer’s part."))
        yield _priority(tr)

    def event(self, cells: Cells) -> Update:
        return Update(type="demand.updated", data={"rows": self._repeated(cells)})


class SalesOrder(EventForm):
    """A new line of a sales order, or a change to an order: its date, quantity, priority or status."""

    name = "order"

    def applies(self) -> bool:
        return bool(self.case.tables.get("items"))

    def fields(self) -> Iterator[Field]:
        tr = self.tr
        hint = tr.say("Pick an order, or give a new number.")
        yield self._open_choice("order", tr.term("order", "name"), hint, required=True)
        yield self._open_choice("customer", tr.term("customer"))
        yield from (self._choice(column, required=False) for column in ("item", "site"))
        yield Field("period", tr.say("Due date"), "date")
        yield Field("quantity", tr.term("quantity"), "number", hint=tr.say("With what is delivered already."))
        yield _priority(tr)
        states = [(state, tr.term(state, "order")) for state in ("open", "closed", "cancelled")]
        yield Field("status", tr.term("status"), "select", states)

    def event(self, cells: Cells) -> Update:
        if cells.keys() <= {"order", "item", "site"}:
            raise InputError(self.tr.say("Give at least one thing that has changed."))
        if "item" in cells and len(sites := self.names.of("site")) == 1:
            cells.setdefault("site", *sites)
        return Update(type="demand.updated", data={"rows": [cells]})


def _priority(tr: Translator) -> Field:
    return Field("priority", tr.term("priority"), "number", hint=tr.say("1 is served first."))


class Postponement(EventForm):
    """Moves a project's demand to later periods."""

    name = "project"

    def applies(self) -> bool:
        return bool(names_of_projects(self.case))

    def fields(self) -> Iterator[Field]:
        yield Field("project", self.tr.term("project"), "select", named(names_of_projects(self.case)), True)
        yield Field("periods", self.tr.say("Periods later"), "number", required=True)

    def event(self, cells: Cells) -> Update:
        return Update(type="project.postponed", data=cells)


class Availability(EventForm):
    """A change to trucks, hours, silo capacity or a supplier's offer in some periods."""

    name = "availability"
    _COLUMNS = {
        "carriers": ("max_trips", "truck_capacity"),
        "resources": ("hours", "daily_hours", "overtime_hours", "availability"),
        "silos": ("capacity", "rent"),
        "purchases": ("price", "max_quantity"),
    }

    def tables(self) -> list[str]:
        return [table for table in self._COLUMNS if self.case.tables.get(table)]

    def fields(self) -> Iterator[Field]:
        yield from (*self._keys(Input.kinds[self.table].key), self._period(), self._until())
        for column in self._COLUMNS[self.table]:
            hint = self.tr.say("From 0 to 1.") if columns_of(self.table)[column].largest == 1 else ""
            yield Field(column, self.tr.term(column), "number", hint=hint)

    def event(self, cells: Cells) -> Update:
        if cells.keys().isdisjoint(self._COLUMNS[self.table]):
            raise InputError(self.tr.say("Give at least one thing that has changed."))
        rows = in_own_units(self.case, Input.kinds[self.table], self._repeated(cells))
        return Update(type="availability.updated", data={"table": self.table, "rows": rows})


class Actuals(EventForm):
    """The actual quantity of a line, or a stock count."""

    name = "actuals"
    _KINDS = {kind.line: kind for kind in ACTUALS}

    def tables(self) -> list[str]:
        return [table for table in self._KINDS if self.case.tables.get(_NEEDS[table])]

    def fields(self) -> Iterator[Field]:
        yield from (*self._keys(self._KINDS[self.table].key), self._period(back=12, ahead=1))
        label = (
            self.tr.say("Counted at the period’s end")
            if self.table == "stock"
            else self.tr.say("Total so far")
        )
        yield Field("quantity", label, "number", required=True)

    def event(self, cells: Cells) -> Update:
        return Update(type="actuals.reported", data={"table": self.table, "rows": [cells]})


class Pinning(EventForm):
    """Pins a line at a quantity, releases a firm line, or removes a pin."""

    name = "pin"

    def tables(self) -> list[str]:
        planned = self.view.plan.tables if self.view.plan else {}
        return [
            table
            for table in columns_of(Pin.table)["decision"].keywords
            if (planned if table == "placements" else self.case.tables).get(_NEEDS.get(table, table))
        ]

    def fields(self) -> Iterator[Field]:
        tr = self.tr
        yield from (*self._keys(Line.kinds[self.table].key[1:]), self._period())
        label = tr.term(Line.kinds[self.table].decided or "quantity")
        yield Field("quantity", label, "number", hint=tr.say("0 forbids the line."))
        if self.case.calendar.firm:
            yield Field("released", tr.say("Release this line in a firm period"), "checkbox")
        if self.case.rows(Pin):
            yield Field("remove", tr.say("Remove the pin"), "checkbox")

    def event(self, cells: Cells) -> Update:
        part = "remove" if cells.pop("remove", None) else "rows"
        return Update(
            type="table.updated", data={"table": Pin.table, part: [cells | {"decision": self.table}]}
        )


class Upload(EventForm):
    """A spreadsheet with the rows of one table. `service.web.forms.uploads` reads it."""

    name = "upload"

    def applies(self) -> bool:
        return True

    def fields(self) -> Iterator[Field]:
        tr = self.tr
        yield Field(
            "file",
            tr.say("Spreadsheet"),
            "file",
            required=True,
            hint=tr.say("CSV or a workbook, in English or Spanish."),
        )
        tables = sorted(((name, tr.term(name, "table")) for name in Input.kinds), key=lambda pair: pair[1])
        hint = tr.say("Leave empty if the file or its sheet is named for the table.")
        yield Field("holds", tr.say("Table in the file"), "select", tables, hint=hint)


EVENT_FORMS: dict[str, type[EventForm]] = {kind.name: kind for kind in EventForm.__subclasses__()}
