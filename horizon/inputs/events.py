"""Events, and what they do to a case. Applying one gives a new case, or an error and no change."""

import datetime as dt
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, ValidationError

from horizon.case import Case, Item, Site
from horizon.errors import InputError, Problem, suggestion, unknown, unknown_table
from horizon.inputs.edits import Edit
from horizon.inputs.messages import Text
from horizon.inputs.parse import names, revised
from horizon.inputs.validation import as_name, explain, validated
from horizon.rows import Day, Frozen, Input, Name

Rows = Annotated[list[dict[str, Any]], Field(min_length=1)]

EVENT_TYPES: dict[str, type["Event"]] = {}
"""Every type of event, by name. Those about one feature are in its block's folder."""


def refusal(field: str, message: str) -> InputError:
    """The error for one bad field of an event's data."""
    return InputError([Problem(message, column=f"data.{field}")])


class Event(Frozen):
    """The `data` of one type of event. Defining a subclass registers it in `EVENT_TYPES`."""

    type: ClassVar[str]

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        EVENT_TYPES[cls.type] = cls

    def edit(self, case: Case, first_open: dt.date) -> Edit:
        """The change that the event makes to a case. Raises `InputError` if it does not fit the case."""
        raise NotImplementedError

    def edit_on(self, case: Case, first_open: dt.date, day: dt.date) -> Edit:
        """The change, when the day on which the event happened is known. For most types that is the same."""
        return self.edit(case, first_open)


class AvailabilityUpdated(Event):
    """A change in the trucks, hours, silos or supplies that are available."""

    type = "availability.updated"

    table: Literal["carriers", "resources", "silos", "purchases"]
    """The table to change."""
    rows: Rows
    """Rows to merge by key and period. An unknown name is refused, unless it is a new offer with a price."""

    def edit(self, case: Case, first_open: dt.date) -> Edit:
        edit = Edit(case, Input.kinds[self.table])
        column, known = edit.kind.key[0], names(case, self.table)
        for number, cells in enumerate(self.rows):
            new_offer = self.table == "purchases" and cells.get("price") is not None
            if (
                isinstance(name := as_name(cells.get(column)), str)
                and name.strip() not in known
                and not new_offer
            ):
                raise refusal(f"rows.{number}.{column}", unknown(name, self.table, known, Text.add_it()))
        edit.merge(self.rows)
        return edit


class TableUpdated(Event):
    """A change to any input table: some rows are removed, and then others are merged."""

    type = "table.updated"

    table: Name
    """The table to change."""
    rows: list[dict[str, Any]] = Field(default_factory=list)
    """Rows to merge by key and period. Only the cells that are given change."""
    remove: list[dict[str, Any]] = Field(default_factory=list)
    """The key and period of each row to remove."""
    as_of: Day | None = None
    """The day of the news, which dates a rise in `received` or `delivered`, and a count with no day of its
    own. Default: that of its time."""

    def edit(self, case: Case, first_open: dt.date) -> Edit:
        return self.edit_on(case, first_open, None)

    def edit_on(self, case: Case, first_open: dt.date, day: dt.date | None) -> Edit:
        if self.table not in Input.kinds:
            raise refusal("table", unknown_table(self.table, Input.kinds))
        if not self.rows and not self.remove:
            raise refusal("rows", Text.no_rows())
        column = Input.kinds[self.table].stays_open
        named = column and all(cells.get(column) not in (None, "") for cells in (*self.rows, *self.remove))
        if Input.kinds[self.table].opening and first_open > case.calendar.start and not named:
            raise refusal("table", Text.history(table=self.table, hint=Input.kinds[self.table].instead))
        edit = Edit.of(case, Input.kinds[self.table])
        edit.date_by(first_open, day)
        edit.remove(self.remove)
        edit.merge(self.rows)
        if edit.kind in (Item, Site) and not any(edit.rows.values()):
            raise refusal("remove", Text.keep_a_row(table=self.table))
        return edit


def apply_event(
    case: Case,
    event_type: str,
    data: object,
    first_open: dt.date | None = None,
    *,
    day: dt.date | None = None,
) -> Case:
    """Apply an event to a case, and give the new case. The old one is not changed.

    Args:
        case: The case before the event.
        event_type: The type of event, such as `demand.updated`.
        data: The event's data, as plain values.
        first_open: The first day of the first period that is not closed. By default, the calendar's start.
        day: The day on which the event happened. It dates a report that has no `period`, and a ship that has
            arrived with no `date`. By default, these belong to the first open period.

    Raises:
        InputError: The event is not valid, or would make the case invalid. Each problem has the path of the
            bad field as its `column`.
    """
    if event_type not in EVENT_TYPES:
        message = Text.unknown_event(name=event_type, hint=suggestion(event_type, EVENT_TYPES))
        raise InputError([Problem(message, column="type")])
    try:
        event = validated(EVENT_TYPES[event_type], data)
    except ValidationError as error:
        problems = explain(error, EVENT_TYPES[event_type])
        raise InputError(
            Problem(p.message, column=f"data.{p.column or ''}".rstrip(".")) for p in problems
        ) from None
    first_open = first_open or case.calendar.start
    day = vars(event).get("as_of") or day
    edit = event.edit_on(case, first_open, day) if day else event.edit(case, first_open)
    return revised(case, edit.finish(first_open), first_open, day)
