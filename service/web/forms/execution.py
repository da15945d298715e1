"""The forms about carrying out the plan: stock counts, actuals and pinned lines."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace

from adapters.files.vocabulary.lookup import fields as columns_of
from horizon import InputError, Problem
from horizon.blocks.execution.actuals import ACTUALS
from horizon.blocks.execution.commitments import Pin
from horizon.blocks.inventory.on_hand import StockOnHand
from horizon.rows import Line
from horizon.studies import Update
from service.web.forms.base import Cells, EventForm
from service.web.forms.fields import Field

_NEEDS = {"shipments": "lanes", "production": "routes", "consumption": "demand", "discharges": "ports"}
_NEEDS |= {"stock": "items", "resources": "crews", "purchases": "purchases"}
_NEEDS |= {"mixes": "blends", "market_sales": "markets"}
"""The input table without which a case has no lines of some kind."""


class StockCount(EventForm):
    """An item's stock at the end of a day, from which the rest of the period is planned."""

    name = "count"

    def applies(self) -> bool:
        return bool(self.case.tables.get("items"))

    def fields(self) -> Iterator[Field]:
        tr = self.tr
        yield from self._keys(("item", "site"))
        if self.case.tables.get("silos"):
            hint = tr.say("Leave empty to count the whole site.")
            yield replace(self._choice("silo", required=False), hint=hint)
        yield Field("quantity", tr.say("Quantity counted"), "number", required=True)
        yield Field(
            "as_of", tr.say("At the end of the day"), "date", required=True, value=str(self.today or "")
        )

    def event(self, cells: Cells) -> Update:
        if problem := self._wrong_day(cells):
            raise InputError([Problem(problem, column="as_of")])
        return Update(type="table.updated", data={"table": StockOnHand.table, "rows": [cells]})

    def _wrong_day(self, cells: Cells) -> str | None:
        """A count of a day to come would override the true ones before it, and an outdated one is dropped."""
        try:
            day = dt.date.fromisoformat(cells["as_of"])
        except ValueError:
            return None  # The event refuses it.
        if self.today and day > self.today:
            return self.tr.say("This day has not come yet.")
        period_of, place = self.case.calendar.period_of, (cells["item"], cells["site"])
        for row in self.case.rows(StockOnHand):
            replaces = (row.item, row.site) == place and row.silo in (None, cells.get("silo"))
            if replaces and row.as_of > day and period_of(row.as_of) == period_of(day):
                return self.tr.say(
                    "There is a later count, of {date}, so this one would not be used.",
                    date=self.tr.date(row.as_of),
                )
        return None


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
