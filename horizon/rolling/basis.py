"""The part of a case that a period closes on, and how late news changes it afterwards."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import chain
from typing import Any

from horizon.block import BLOCKS
from horizon.case import Case
from horizon.rows import Input, Key, Row
from horizon.state import State

ByPeriod = Mapping[dt.date | None, Sequence[Input]]


class DatedRows:
    """A case's rows by the period in which they count. Undated rows are under None."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self._late: dict[type[Input], Any] = {
            kind: column for block in BLOCKS for kind, column in block.late_news.tables.items()
        }
        self._tables: dict[str, ByPeriod] = {}

    def of(self, table: str, period: dt.date | None) -> Sequence[Input]:
        """The rows of a table that count in a period."""
        if table not in self._tables:
            self._tables[table] = self._by_period(Input.kinds[table])
        return self._tables[table].get(period, ())

    def _by_period(self, kind: type[Input]) -> ByPeriod:
        rows: defaultdict[dt.date | None, list[Input]] = defaultdict(list)
        column, period_of = self._late.get(kind, "period"), cache(self.case.calendar.period_of)
        for row in self.case.rows(kind):
            if isinstance(column, str):
                rows[(day := vars(row).get(column)) and period_of(day)].append(row)
            else:
                for period in set(map(period_of, column(self.case.calendar, row))):
                    rows[period].append(row)
        return rows

    def narrowed(self, state: State) -> Case:
        """The case with only its undated rows, those of the state's period, and those that blocks add."""
        tables = {name: [*self.of(name, None), *self.of(name, state.period)] for name in self.case.tables}
        added = {id(row): row for block in BLOCKS for row in block.closes_with(self.case, state)}
        for row in chain.from_iterable(tables.values()) if added else ():
            added.pop(id(row), None)
        for row in added.values():
            tables[row.table].append(row)
        return self.case.replacing(tables)

    def news(self, closed_on: Case, period: dt.date) -> dict[str, Sequence[Input]]:
        """The tables whose rows about a closed period are no longer those that it closed on."""
        now = {kind.table: self.of(kind.table, period) for kind in self._late}
        return {name: rows for name, rows in now.items() if _differ(rows, closed_on.tables.get(name, ()))}

    def as_first_known(self, period: dt.date, later: Sequence[Case]) -> Case:
        """The case for a closed period, with each undated row as the earliest of the `later` cases had it.

        A supplier that a late report brought in thus keeps its terms, even once it is changed or removed.
        """
        tables: dict[str, list[Row]] = {}
        for name in {name for case in (*later, self.case) for name in case.tables}:
            stored = [] if Input.kinds[name] in self._late else [case.tables.get(name, ()) for case in later]
            known: dict[Key, list[Row]] = {}
            for rows in (self.of(name, None), *reversed(stored)):
                by_key: defaultdict[Key, list[Row]] = defaultdict(list)
                for row in (row for row in rows if not vars(row).get("period")):
                    by_key[row.identity()].append(row)
                known |= by_key
            tables[name] = [*chain.from_iterable(known.values()), *self.of(name, period)]
        return self.case.replacing(tables)


def _differ(now: Sequence[Row], then: Sequence[Row]) -> bool:
    return tuple(now) != tuple(then) and set(now) != set(then)
