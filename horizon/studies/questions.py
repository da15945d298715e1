"""Ready-made sets of scenarios: a sweep of one parameter, and how often ships should come."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from horizon.blocks.logistics.arrivals import Arrival, due
from horizon.errors import InputError, Problem, suggestion, unknown_table
from horizon.inputs.edits import in_own_units
from horizon.planner import window_of
from horizon.rows import Amount, Frozen, Input, Name, figure
from horizon.stochastic.scenario import Scenario, Update
from horizon.studies.messages import Text
from horizon.studies.whatif import Situation

_MOST_POINTS = 50


class Sweep(Frozen):
    """A parameter sweep: one column of a table set to each of some values, or scaled by some factors.

    Rows of closed periods are left alone.
    """

    parameter: Name
    """The column, as `table.column`."""
    where: dict[str, str] = {}
    """Only rows with these cells change."""
    values: Annotated[tuple[float, ...], Field(max_length=_MOST_POINTS)] = ()
    """The values to set it to."""
    factors: Annotated[tuple[Amount, ...], Field(max_length=_MOST_POINTS)] = ()
    """The factors to scale it by, in place of `values`."""

    @model_validator(mode="after")
    def _one_or_the_other(self) -> Self:
        if bool(self.values) == bool(self.factors):
            raise ValueError(Text.values_or_factors())
        return self


def sweep_scenarios(situation: Situation, sweep: Sweep) -> list[Scenario]:
    """Make a scenario for each point of a sweep, for `compare`.

    Args:
        situation: The case whose rows are changed, and its closed periods.
        sweep: The column, the rows, and the values or factors.

    Raises:
        InputError: The table or a column is unknown, or no row matches.
    """
    table, _, column = sweep.parameter.partition(".")
    if table not in Input.kinds:
        raise _refuse("parameter", unknown_table(table, Input.kinds))
    known = Input.kinds[table].model_fields
    for field, name in (("parameter", column), *(("where", name) for name in sweep.where)):
        if name not in known:
            raise _refuse(field, Text.no_column(table=table, name=name, hint=suggestion(name, known)))
    rows = [row.model_dump(mode="json", exclude_none=True) for row in _rows(situation, table, sweep.where)]
    rows = in_own_units(situation.case, Input.kinds[table], rows)
    if sweep.factors:
        rows = [row for row in rows if isinstance(row.get(column), int | float)]
    if not rows:
        raise _refuse("where", Text.no_rows(table=table, column=column))
    points = [(f"= {figure(value)}", [value] * len(rows)) for value in sweep.values]
    points += [(f"× {figure(by)}", [_scaled(row[column], by) for row in rows]) for by in sweep.factors]
    return [
        _scenario(
            f"{sweep.parameter} {label}",
            table=table,
            rows=[row | {column: cell} for row, cell in zip(rows, cells, strict=True)],
        )
        for label, cells in points
    ]


def _rows(situation: Situation, table: str, where: dict[str, str]) -> Iterator[Input]:
    calendar, first = situation.case.calendar, situation.state.period
    for row in situation.case.rows(Input.kinds[table]):
        cells = row.given()
        if "period" in cells:
            cells["period"] = calendar.period_of(cells["period"])
        matches = all(str(cells.get(name, "")).casefold() == cell.casefold() for name, cell in where.items())
        if matches and cells.get("period", cells.get("date", first)) >= first:
            yield row


def _scaled(cell: float, factor: float) -> float:
    return round(cell * factor) if isinstance(cell, int) else round(cell * factor, 9)


def ship_scenarios(situation: Situation, every: Sequence[int] = (1, 2, 3, 6)) -> list[Scenario]:
    """Make scenarios on how often ships should come, for `compare`.

    The first ones bring the same cargo on one ship every so many periods: each ship's cargo is spread evenly
    over the periods until the next ship, and then regrouped. The others each leave one item off the next
    ship.

    Args:
        situation: The case whose ships are changed, and its closed periods.
        every: The intervals to try, in periods.

    Raises:
        InputError: No ship is expected in the window.
    """
    window = window_of(situation.case, situation.state)
    awaited = [row for cargo in due(window).values() for row in cargo if row.status != "arrived"]
    if not (awaited := [row for row in awaited if window.step(row.date) in range(window.published)]):
        raise InputError(Text.no_ships())
    remove = [{"arrival": row.arrival, "item": row.item} for row in awaited]
    scenarios = [
        _scenario(
            f"a ship every {_periods(situation, step)}",
            table=Arrival.table,
            remove=remove,
            rows=_regrouped(situation, awaited, step, window.published),
        )
        for step in every
    ]
    first = min(awaited, key=lambda row: row.date).arrival
    return scenarios + [
        _scenario(f"{first} without {key['item']}", table=Arrival.table, remove=[key])
        for key in remove
        if key["arrival"] == first
    ]


def _regrouped(situation: Situation, cargo: list[Arrival], step: int, length: int) -> list[dict[str, Any]]:
    calendar = situation.case.calendar
    ends = calendar.number(situation.state.period) + length
    ships: defaultdict[tuple[str, dt.date, str], float] = defaultdict(float)
    for row in cargo:
        calls = sorted({calendar.number(other.date) for other in cargo if other.site == row.site})
        dates = {calendar.number(other.date): other.date for other in cargo if other.site == row.site}
        own = calendar.number(row.date)
        until = next((call for call in calls if call > own), ends)
        for number in range(own, until):
            joint = number - (number - calls[0]) % step
            ships[row.site, dates.get(joint, calendar.first_day(joint)), row.item] += row.quantity / (
                until - own
            )
    return [
        {"arrival": f"{site} {date}", "site": site, "date": date.isoformat(), "item": item}
        | {"quantity": round(quantity, 6)}
        for (site, date, item), quantity in sorted(ships.items())
    ]


def _periods(situation: Situation, count: int) -> str:
    name = situation.case.calendar.period.replace("ten-day", "ten-day period")
    return name if count == 1 else f"{count} {name}s"


def _scenario(name: str, **data: object) -> Scenario:
    return Scenario(name=name[:200], events=(Update(type="table.updated", data=data),))


def _refuse(field: str, message: str) -> InputError:
    return InputError([Problem(message, column=field)])
