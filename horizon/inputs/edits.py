"""An event's change to one table of a case. Problems are reported under the event's own fields."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any, ClassVar

from pydantic import BaseModel, ValidationError, create_model

from horizon.calendar import Calendar
from horizon.case import Case
from horizon.errors import InputError, Problem, unknown
from horizon.inputs.messages import Text
from horizon.inputs.parse import Cells, check_case, filled, names, parse_row, slotted, with_past_converted
from horizon.inputs.validation import explain, validated
from horizon.rows import Frozen, Input, Key, Row
from horizon.units.cells import OWN, merged_unit
from horizon.units.messages import Text as UnitText

FieldOf = Callable[[str], str]
"""Gives the path in the event of a column of a row."""


def within(field: str, number: int) -> FieldOf:
    """Maps a column to its path in an event, for row `number` of the list `field`."""
    return lambda column: f"data.{field}.{number}.{column}".rstrip(".")


def laid_over(kind: type[Input], under: Cells, over: Cells) -> dict[str, Any]:
    """The filled cells of one row laid over those of another. Each figure keeps the unit that it came in."""
    replaced = () if over.keys().isdisjoint(kind.alternatives) else kind.alternatives
    cells = {column: cell for column, cell in under.items() if column not in replaced} | dict(over)
    if kind.measured and under and "unit" in cells:
        cells["unit"] = merged_unit(kind.measured, under, over)
    return cells


def in_own_units(case: Case, kind: type[Input], rows: Iterable[Cells]) -> list[dict[str, Any]]:
    """Rows for an event whose figures are in the items' own units. They say so if the table has others."""
    return [
        {"unit": OWN, **cells} if case.states_units(kind) and _has_figures(kind, cells) else dict(cells)
        for cells in rows
    ]


def _has_figures(kind: type[Input], cells: Cells) -> bool:
    return kind.measured is not None and not cells.keys().isdisjoint(kind.measured.columns)


@cache
def _address(kind: type[Input]) -> type[BaseModel]:
    """A model with a table's columns that validates only the key and the period."""
    columns: dict[str, Any] = {
        column: (spec.annotation, spec) if column in (*kind.key, "period") else (Any, None)
        for column, spec in kind.model_fields.items()
    }
    return create_model(kind.__name__, __base__=Frozen, **columns)


_Slots = defaultdict[Key, list[Input]]
_finished: dict[type[Input], tuple[tuple[Row, ...], Calendar, _Slots]] = {}
"""A cache of each table's index after its last edit, which the next event of a stream can start from."""


def _by_slot(case: Case, kind: type[Input]) -> _Slots:
    last = _finished.pop(kind, None)
    if last and last[0] is case.tables.get(kind.table) and last[1] is case.calendar:
        return last[2]
    slots: _Slots = defaultdict(list)
    for slot, row in slotted(case, kind):
        slots[slot].append(row)
    return slots


class Edit:
    """A change under way to one table. `rows` holds it by slot, as written; `finish` gives the new case."""

    _own: ClassVar[dict[type[Input], type["Edit"]]] = {}

    def __init_subclass__(cls, kind: type[Input]) -> None:
        """A subclass is for one table, whose rows are merged and removed in a way of their own."""
        Edit._own[kind] = cls

    @staticmethod
    def of(case: Case, kind: type[Input]) -> "Edit":
        """An edit of any table."""
        return Edit._own.get(kind, Edit)(case, kind)

    def __init__(self, case: Case, kind: type[Input]) -> None:
        self.case, self.kind = case, kind
        self.rows = _by_slot(case, kind)
        self._problems: list[Problem] = []
        self._fields: dict[Key, FieldOf] = {}

    def date_by(self, first_open: dt.date, day: dt.date | None) -> None:
        """Take note of when the change happens. Only a table with a `day_of_news` needs that."""

    def parse(self, cells: Cells, field: FieldOf) -> Input | None:
        """Validate a row. If it is wrong, record its problems under the event's fields and give None."""
        found: list[Problem] = []
        row = parse_row(self.kind, cells, 0, found)
        self._problems += [Problem(p.message, column=field(p.column or "")) for p in found]
        if row:
            self._fields[self.case.slot(row)] = field
        return row

    def slot(self, cells: Cells, field: FieldOf) -> Key | None:
        """The slot that a row's key and period name. Its other cells are not checked."""
        try:
            address = validated(_address(self.kind), filled(cells))
        except ValidationError as error:
            found = explain(error, self.kind)
            self._problems += [Problem(p.message, column=field(p.column or "")) for p in found]
            return None
        return self.case.slot(self.kind.model_construct(**vars(address)))

    def remove(self, rows: Sequence[Cells]) -> None:
        """Remove rows by key and period. A row that is already gone is no mistake, but an unknown name is."""
        for number, cells in enumerate(rows):
            self.remove_row(cells, within("remove", number))

    def remove_row(self, cells: Cells, field: FieldOf) -> None:
        """Remove the rows of one slot."""
        if (slot := self.slot(cells, field)) is None or self.rows.pop(slot, []):
            return
        for column, name in zip(self.kind.key, slot, strict=False):
            table = self.kind.refers.get(column)
            if name and table and (known := names(self.case, table)) and name not in known:
                self.refuse(unknown(name, table, known), field(column))

    def refuse(self, message: str, path: str) -> None:
        """Record a problem with one field of the event."""
        self._problems.append(Problem(message, column=path))

    def parse_over(self, under: Cells, cells: Cells, field: FieldOf) -> Input | None:
        """`parse` for a row that keeps the cells of another wherever it gives none."""
        for column, unit in self.case.converter().unclear(self.kind, under, cells) if "unit" in under else ():
            self.refuse(UnitText.which_unit(column=column, unit=unit), field(column))
        return self.parse(laid_over(self.kind, under, filled(cells)), field)

    def merge(self, rows: Sequence[Cells]) -> None:
        """Lay rows over those with the same key and period, cell by cell. Additive rows replace theirs."""
        replaced: set[Key] = set()
        for number, cells in enumerate(rows):
            field = within("rows", number)
            if (slot := self.slot(cells, field)) is None:
                continue
            standing = self.rows[slot]
            under = standing[0].given() if standing and self.kind.merges and not self.kind.additive else {}
            if row := self.parse_over(under, cells, field):
                self.rows[slot] = [*standing, row] if self.kind.additive and slot in replaced else [row]
                replaced.add(slot)

    def finish(self, first_open: dt.date) -> Case:
        """Check the changed table against the rest, and give the new case. Raises `InputError`."""
        if self._problems:
            raise InputError(self._problems)
        rows = [row for rows in self.rows.values() for row in rows]
        case = with_past_converted(self.case, self.case.replacing({self.kind.table: rows}), first_open)
        found = check_case(case, [self.kind.table], since=(self.case, first_open))
        if problems := [self._traced(problem, rows) for problem in found]:
            raise InputError(problems)
        _finished[self.kind] = case.tables[self.kind.table], case.calendar, self.rows
        return case

    def _traced(self, problem: Problem, rows: Sequence[Input]) -> Problem:
        own = problem.table == self.kind.table and problem.row is not None
        if field := self._fields.get(self.case.slot(rows[problem.row or 0])) if own else None:
            return Problem(problem.message, column=field(problem.column or ""))
        return Problem(Text.would_break(problem=problem.text), column="data")
