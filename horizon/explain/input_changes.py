"""The cause of a replan, in sentences: how the inputs of two plans differ."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterator

from horizon.blocks.demand.demand import Demand
from horizon.blocks.execution.actuals import Actual
from horizon.blocks.logistics.arrivals import Arrival
from horizon.case import Case, Settings
from horizon.explain.messages import Text
from horizon.formatter import PlanFormatter
from horizon.plan import Plan
from horizon.rows import Input, Key, exceeds

_FEW = 2
"""Up to this many changed rows of a table are told one by one."""


def changes_of_cases(fmt: PlanFormatter, old: Case, new: Case, first_open: dt.date) -> Iterator[str]:
    """What changed in the inputs, ships first."""
    for table in dict.fromkeys((Arrival.table, Demand.table, *sorted(old.tables.keys() | new.tables.keys()))):
        if old.tables.get(table, ()) == new.tables.get(table, ()):
            continue
        if table == Arrival.table:
            yield from _ships(fmt, old, new)
        elif table == Demand.table:
            yield from _demand(fmt, old, new, first_open)
        else:
            yield from _rows(fmt, Input.kinds[table], old, new)
    if names := [name for name in Settings.model_fields if getattr(old, name) != getattr(new, name)]:
        yield Text.settings(names=names)


def changes_of_plans(fmt: PlanFormatter, old: Plan, new: Plan) -> Iterator[str]:
    """What two plans alone tell of their inputs: the periods in which their ships are due."""
    if old.arrivals is None or new.arrivals is None:
        return
    for ship in sorted(old.arrivals.keys() | new.arrivals.keys()):
        before, after = old.arrivals.get(ship), new.arrivals.get(ship)
        if before and after and before != after:
            yield Text.ship_shifted(ship=ship, before=fmt.period(before), after=fmt.period(after))
        elif before and not after and before in new.periods:
            yield Text.ship_gone(ship=ship, when=fmt.when(before))
        elif after and not before and after in old.periods:
            yield Text.ship_due(ship=ship, when=fmt.when(after))


def _ships(fmt: PlanFormatter, old: Case, new: Case) -> Iterator[str]:
    before, after = _manifests(old), _manifests(new)
    for ship in sorted(before.keys() | after.keys()):
        if ship not in after:
            yield Text.ship_cancelled(ship=ship)
        elif ship not in before:
            row = next(iter(after[ship].values()))
            yield Text.ship_new(ship=ship, site=row.site, date=fmt.date(row.date))
        else:
            yield from _ship(fmt, ship, before[ship], after[ship])


def _manifests(case: Case) -> dict[str, dict[str, Arrival]]:
    ships: defaultdict[str, dict[str, Arrival]] = defaultdict(dict)
    for row in sorted(case.rows(Arrival), key=Arrival.identity):
        ships[row.arrival][row.item] = row
    return ships


def _ship(
    fmt: PlanFormatter, ship: str, before: dict[str, Arrival], after: dict[str, Arrival]
) -> Iterator[str]:
    was, now = next(iter(before.values())), next(iter(after.values()))
    if was.date != now.date:
        yield Text.ship_moved(ship=ship, before=fmt.date(was.date), after=fmt.date(now.date))
    if (was.status or "expected") != (status := now.status or "expected"):
        yield Text.get(f"ship_{status}")(ship=ship, date=fmt.date(now.date))
    if was.site != now.site:
        yield Text.ship_site(ship=ship, site=now.site)
    for item in sorted(before.keys() | after.keys()):
        old, new = (cargo[item].quantity if item in cargo else 0 for cargo in (before, after))
        if old != new:
            amounts = {"before": fmt.amount(old, item), "after": fmt.amount(new, item)}
            yield Text.ship_cargo(ship=ship, item=item, **amounts)


def _demand(fmt: PlanFormatter, old: Case, new: Case, first_open: dt.date) -> Iterator[str]:
    before, after = _by_project(old, first_open), _by_project(new, first_open)
    for project in sorted((before.keys() & after.keys()) - {""}):
        was, now = sorted(before[project].items()), sorted(after[project].items())
        if was[0][0][0] != now[0][0][0] and [q for _, q in was] == [q for _, q in now]:
            periods = {"before": fmt.period(was[0][0][0]), "after": fmt.period(now[0][0][0])}
            yield Text.project(project=project, **periods)
            del before[project], after[project]
    totals = {
        key: [math.fsum(part.get(key, 0) for part in parts.values()) for parts in (before, after)]
        for key in {key for parts in (before, after) for part in parts.values() for key in part}
    }
    changed = sorted((-abs(b - a), key) for key, (a, b) in totals.items() if exceeds(abs(b - a), 0))
    if len(changed) > _FEW:
        yield Text.demand_many(count=len(changed))
    for _, key in changed if len(changed) <= _FEW else changed[:1]:
        period, item, site = key
        amounts = {"before": fmt.number(totals[key][0]), "after": fmt.amount(totals[key][1], item)}
        yield Text.demand(item=item, site=site, when=fmt.when(period), **amounts)


def _by_project(case: Case, first_open: dt.date) -> dict[str, defaultdict[Key, float]]:
    demand: defaultdict[str, defaultdict[Key, float]] = defaultdict(lambda: defaultdict(float))
    for row in case.rows(Demand):
        if row.period >= first_open:
            demand[row.project or ""][case.calendar.period_of(row.period), row.item, row.site] += row.quantity
    return demand


def _rows(fmt: PlanFormatter, kind: type[Input], old: Case, new: Case) -> Iterator[str]:
    before, after = ({case.slot(row): row for row in case.rows(kind)} for case in (old, new))
    slots = [slot for slot in before | after if before.get(slot) != after.get(slot)]
    if slots and issubclass(kind, Actual):
        yield Text.actuals(count=len(slots), key=_named(fmt, new, slots[0]))
    elif len(slots) > _FEW:
        yield Text.rows(table=kind.table, count=len(slots))
    else:
        for slot in slots:
            where = {"table": kind.table, "key": _named(fmt, new, slot)}
            was, now = _cells(before, slot), _cells(after, slot)
            if not (was and now):
                yield (Text.row_new if now else Text.row_gone)(**where)
                continue
            for column in (c for c in kind.model_fields if c != "period" and was.get(c) != now.get(c)):
                figures = {"before": _cell(fmt, was.get(column)), "after": _cell(fmt, now.get(column))}
                yield Text.cell(column=column, **where, **figures)


def _cells(rows: dict[Key, Input], slot: Key) -> dict[str, object]:
    """The cells that hold in a slot: those of the undated row, under those of the dated one."""
    layers = (rows[key] for key in ((*slot[:-1], None), slot) if key in rows)
    return {column: cell for row in layers for column, cell in row.given().items()}


def _named(fmt: PlanFormatter, case: Case, slot: Key) -> str:
    name = ", ".join(str(cell) for cell in slot[:-1] if cell != "") or fmt.say(Text.all())
    return name if slot[-1] is None else f"{name} {fmt.when(case.calendar.first_day(slot[-1]))}"


def _cell(fmt: PlanFormatter, cell: object) -> str:
    if isinstance(cell, dt.date):
        return fmt.date(cell)
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return fmt.number(cell)
    return Text.blank() if cell is None else str(cell)
