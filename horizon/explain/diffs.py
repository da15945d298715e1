"""What changed between two plans."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from pydantic import ConfigDict, Field

from horizon.case import Case
from horizon.explain.decision_changes import unshared
from horizon.explain.summary import summarise
from horizon.plan import CLOSING_VALUE, Cause, Plan
from horizon.rows import Frozen, Key, Line, Row

__all__ = ["Cause", "Change", "Diff", "diff"]


class Change(Frozen):
    """A line that appears, goes or changes. `before` and `after` are whole rows."""

    table: str
    key: dict[str, Any]
    before: dict[str, Any] | None
    after: dict[str, Any] | None


class Diff(Frozen):
    """What changed between two plans.

    Dropping the periods before `first_period` and applying `changes` turns the old tables into the new ones.
    """

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    summary: str = ""
    """The change in a few sentences."""
    language: str = "en"
    """The language of the summary."""
    from_version: int | None = Field(default=None, validation_alias="from", serialization_alias="from")
    """The older plan's version. It is `from` in JSON."""
    to_version: int | None = Field(default=None, validation_alias="to", serialization_alias="to")
    """The newer plan's version. It is `to` in JSON."""
    causes: tuple[Cause, ...] = ()
    """What led to the newer plan."""
    first_period: dt.date
    """The newer plan's first period."""
    cost_change: float
    """The change in cost over the periods that both plans cover."""
    cost_changes: dict[str, float]
    """The same by category."""
    changes: tuple[Change, ...]
    """Each line that differs."""


def diff(
    old: Plan | None,
    new: Plan,
    *,
    causes: Iterable[Cause] = (),
    versions: tuple[int | None, int | None] = (None, None),
    cases: tuple[Case, Case] | None = None,
    language: str | None = None,
) -> Diff:
    """Compare two plans.

    Args:
        old: The older plan. With None, every line is new.
        new: The newer plan.
        causes: The events, schedules or requests that led to it.
        versions: The two plans' version numbers, if they have any.
        cases: The cases that the plans were made from. With them, the summary says what changed in the
            inputs.
        language: `en` or `es`, for the summary. By default, that of the newer case, or else of the newer
            plan.

    Raises:
        InputError: The language is unknown.
    """
    causes, language = tuple(causes), language or (cases[1].language if cases else new.language)
    by_category = _cost_changes(old, new) if old else {}
    before = old.tables if old else {}
    changes = (
        change
        for table in sorted(before.keys() | new.tables.keys())
        for change in _changes(table, before.get(table, ()), new.tables.get(table, ()), new.first_period)
    )
    return Diff(
        summary=summarise(old, new, by_category, causes, cases, language),
        language=language,
        from_version=versions[0],
        to_version=versions[1],
        causes=causes,
        first_period=new.first_period,
        cost_change=round(sum(by_category.values()), 6),
        cost_changes=by_category,
        changes=tuple(changes),
    )


def _changes(table: str, old: Sequence[Row], new: Sequence[Row], first: dt.date) -> Iterator[Change]:
    old, new = unshared(old, new)
    before: dict[Key, Row] = {r.identity(): r for r in old if isinstance(r, Line) and r.period >= first}
    after = {row.identity(): row for row in new}
    changed = [key for key, row in after.items() if key not in before or vars(before[key]) != vars(row)]
    for key in sorted([*changed, *before.keys() - after.keys()]):
        was, now = (rows[key].model_dump(mode="json") if key in rows else None for rows in (before, after))
        row, columns = now or was or {}, Line.kinds[table].key
        yield Change(table=table, key={column: row[column] for column in columns}, before=was, after=now)


def _cost_changes(old: Plan, new: Plan) -> dict[str, float]:
    change: defaultdict[str, float] = defaultdict(float)
    for pair in _comparable_costs(old, new):
        for sign, costs in zip((-1, 1), pair, strict=True):
            for category, amount in costs.items():
                change[category] += sign * amount
    if old.periods and new.periods and old.periods[-1] != new.periods[-1]:
        change.pop(CLOSING_VALUE, None)  # The two windows value their stock on different dates.
    return {category: round(amount, 6) for category, amount in sorted(change.items()) if abs(amount) > 1e-4}


def _comparable_costs(old: Plan, new: Plan) -> Iterator[tuple[dict[str, float], dict[str, float]]]:
    """The costs of each period that both cover, or the totals of two plans that give nothing finer."""
    for period in sorted(old.period_costs.keys() & new.period_costs.keys()):
        yield old.period_costs[period], new.period_costs[period]
    if not (old.period_costs and new.period_costs) and old.first_period == new.first_period:
        yield old.costs or {"other": old.net_cost}, new.costs or {"other": new.net_cost}
