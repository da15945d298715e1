"""The forms about supply: ships and deliveries, their assays, and what is available."""

from collections.abc import Iterator

from adapters.files.vocabulary.lookup import fields as columns_of
from horizon import InputError, Problem
from horizon.blocks.blending.tables import Quality
from horizon.blocks.logistics.arrivals import Arrival
from horizon.case import Item
from horizon.inputs.edits import in_own_units
from horizon.rows import Input
from horizon.studies import Update
from service.web.forms.base import Cells, EventForm
from service.web.forms.fields import Field, choice

_HOLDS = 12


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
