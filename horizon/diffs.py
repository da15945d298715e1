"""What changed between two plans."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from pydantic import ConfigDict, Field

from horizon.plan import CLOSING_VALUE, Plan
from horizon.rows import Frozen, Key, Line, Row


class Cause(Frozen):
    """An event, a schedule or a request that led to a replan."""

    id: str
    type: str


class Change(Frozen):
    """A line that appears, goes or changes. `before` and `after` are whole rows."""

    table: str
    key: dict[str, Any]
    before: dict[str, Any] | None
    after: dict[str, Any] | None


class Diff(Frozen):
    """Drop the periods before `first_period`, apply `changes`, and the older plan's tables become the newer's."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    from_version: int | None = Field(default=None, validation_alias="from", serialization_alias="from")
    to_version: int | None = Field(default=None, validation_alias="to", serialization_alias="to")
    causes: tuple[Cause, ...] = ()
    first_period: dt.date
    cost_change: float
    cost_changes: dict[str, float]
    changes: tuple[Change, ...]


def diff(
    old: Plan | None,
    new: Plan,
    *,
    causes: Iterable[Cause] = (),
    versions: tuple[int | None, int | None] = (None, None),
) -> Diff:
    """The diff of two plans. With no older plan, every line is new."""
    by_category = _cost_changes(old, new) if old else {}
    before = old.tables if old else {}
    changes = (
        change
        for table in sorted(before.keys() | new.tables.keys())
        for change in _changes(table, before.get(table, ()), new.tables.get(table, ()), new.first_period)
    )
    return Diff(
        from_version=versions[0],
        to_version=versions[1],
        causes=tuple(causes),
        first_period=new.first_period,
        cost_change=round(sum(by_category.values()), 6),
        cost_changes=by_category,
        changes=tuple(changes),
    )


def _changes(table: str, old: Sequence[Row], new: Sequence[Row], first: dt.date) -> Iterator[Change]:
    before: dict[Key, Row] = {r.identity(): r for r in old if isinstance(r, Line) and r.period >= first}
    after = {row.identity(): row for row in new}
    for key in sorted(before.keys() | after.keys()):
        if before.get(key) != after.get(key):
            was, now = (
                rows[key].model_dump(mode="json") if key in rows else None for rows in (before, after)
            )
            row = now or was or {}
            columns = Line.kinds[table].key
            yield Change(table=table, key={column: row[column] for column in columns}, before=was, after=now)


def _cost_changes(old: Plan, new: Plan) -> dict[str, float]:
    change: defaultdict[str, float] = defaultdict(float)
    for period in sorted(old.period_costs.keys() & new.period_costs.keys()):
        for sign, plan in ((-1, old), (1, new)):
            for category, amount in plan.period_costs[period].items():
                change[category] += sign * amount
    if old.periods[-1:] != new.periods[-1:]:
        change.pop(CLOSING_VALUE, None)  # The two windows value their stock on different dates.
    return {category: round(amount, 6) for category, amount in sorted(change.items()) if abs(amount) > 1e-4}
