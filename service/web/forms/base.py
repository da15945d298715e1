"""What every form under "Report a change" has: its fields for names and periods, and its event."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, ClassVar

from horizon import InputError, Problem
from horizon.blocks.execution.commitments import Pin
from horizon.studies import Update
from service.plans import View
from service.web.forms.fields import Field, choice, dated, named
from service.web.presentation.names import Names
from service.web.presentation.translator import Translator

Cells = dict[str, Any]

_NAMED_IN = dict(Pin.refers) | {"silo": "silos", "arrival": "arrivals"}


class EventForm:
    """A form for one kind of event. If it can be about several tables, `table` is the chosen one."""

    name: ClassVar[str]

    def __init__(self, view: View, tr: Translator, table: str = "", today: dt.date | None = None) -> None:
        self.view, self.case, self.tr, self.today = view, view.case, tr, today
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
