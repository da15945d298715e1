"""The cause of a replan, in sentences: how the inputs of two plans differ."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterator

from horizon.blocks.demand.demand import Demand
from horizon.blocks.execution.actuals import Actual
from horizon.blocks.logistics.arrivals import Arrival
from horizon.case import Case, Settings
from horizon.explain.voice import Voice
from horizon.plan import Plan
from horizon.rows import Input, Key, exceeds

_FEW = 2
"""Up to this many changed rows of a table are told one by one."""


def news_of_cases(voice: Voice, old: Case, new: Case, first_open: dt.date) -> Iterator[str]:
    """What changed in the inputs, ships first."""
    for table in dict.fromkeys((Arrival.table, Demand.table, *sorted(old.tables.keys() | new.tables.keys()))):
        if old.tables.get(table, ()) == new.tables.get(table, ()):
            continue
        if table == Arrival.table:
            yield from _ships(voice, old, new)
        elif table == Demand.table:
            yield from _demand(voice, old, new, first_open)
        else:
            yield from _rows(voice, Input.kinds[table], old, new)
    if names := [name for name in Settings.model_fields if getattr(old, name) != getattr(new, name)]:
        yield voice.say("settings", names=voice.listed(names))


def news_of_plans(voice: Voice, old: Plan, new: Plan) -> Iterator[str]:
    """What two plans alone tell of their inputs: the periods in which their ships are due."""
    if old.arrivals is None or new.arrivals is None:
        return
    for ship in sorted(old.arrivals.keys() | new.arrivals.keys()):
        before, after = old.arrivals.get(ship), new.arrivals.get(ship)
        if before and after and before != after:
            yield voice.say("ship.shifted", ship=ship, before=voice.period(before), after=voice.period(after))
        elif before and not after and before in new.periods:
            yield voice.say("ship.gone", ship=ship, when=voice.when(before))
        elif after and not before and after in old.periods:
            yield voice.say("ship.due", ship=ship, when=voice.when(after))


def _ships(voice: Voice, old: Case, new: Case) -> Iterator[str]:
    before, after = _manifests(old), _manifests(new)
    for ship in sorted(before.keys() | after.keys()):
        if ship not in after:
            yield voice.say("ship.cancelled", ship=ship)
        elif ship not in before:
            row = next(iter(after[ship].values()))
            yield voice.say("ship.new", ship=ship, site=row.site, date=voice.date(row.date))
        else:
            yield from _ship(voice, ship, before[ship], after[ship])


def _manifests(case: Case) -> dict[str, dict[str, Arrival]]:
    ships: defaultdict[str, dict[str, Arrival]] = defaultdict(dict)
    for row in sorted(case.rows(Arrival), key=Arrival.identity):
        ships[row.arrival][row.item] = row
    return ships


def _ship(voice: Voice, ship: str, before: dict[str, Arrival], after: dict[str, Arrival]) -> Iterator[str]:
    was, now = next(iter(before.values())), next(iter(after.values()))
    if was.date != now.date:
        yield voice.say("ship.moved", ship=ship, before=voice.date(was.date), after=voice.date(now.date))
    if (was.status or "expected") != (status := now.status or "expected"):
        yield voice.say(f"ship.{status}", ship=ship, date=voice.date(now.date))
    if was.site != now.site:
        yield voice.say("ship.site", ship=ship, site=now.site)
    for item in sorted(before.keys() | after.keys()):
        old, new = (cargo[item].quantity if item in cargo else 0 for cargo in (before, after))
        if old != new:
            amounts = {"before": voice.amount(old, item), "after": voice.amount(new, item)}
            yield voice.say("ship.cargo", ship=ship, item=item, **amounts)


def _demand(voice: Voice, old: Case, new: Case, first_open: dt.date) -> Iterator[str]:
    before, after = _by_project(old, first_open), _by_project(new, first_open)
    for project in sorted((before.keys() & after.keys()) - {""}):
        was, now = sorted(before[project].items()), sorted(after[project].items())
        if was[0][0][0] != now[0][0][0] and [q for _, q in was] == [q for _, q in now]:
            periods = {"before": voice.period(was[0][0][0]), "after": voice.period(now[0][0][0])}
            yield voice.say("project", project=project, **periods)
            del before[project], after[project]
    totals = {
        key: [math.fsum(part.get(key, 0) for part in parts.values()) for parts in (before, after)]
        for key in {key for parts in (before, after) for part in parts.values() for key in part}
    }
    changed = sorted((-abs(b - a), key) for key, (a, b) in totals.items() if exceeds(abs(b - a), 0))
    if len(changed) > _FEW:
        yield voice.say("demand.many", count=voice.number(len(changed)))
    for _, key in changed if len(changed) <= _FEW else changed[:1]:
        period, item, site = key
        amounts = {"before": voice.number(totals[key][0]), "after": voice.amount(totals[key][1], item)}
        yield voice.say("demand", item=item, site=site, when=voice.when(period), **amounts)


def _by_project(case: Case, first_open: dt.date) -> dict[str, defaultdict[Key, float]]:
    demand: defaultdict[str, defaultdict[Key, float]] = defaultdict(lambda: defaultdict(float))
    for row in case.rows(Demand):
        if row.period >= first_open:
            demand[row.project or ""][case.calendar.period_of(row.period), row.item, row.site] += row.quantity
    return demand


def _rows(voice: Voice, kind: type[Input], old: Case, new: Case) -> Iterator[str]:
    before, after = ({case.slot(row): row for row in case.rows(kind)} for case in (old, new))
    slots = [slot for slot in before | after if before.get(slot) != after.get(slot)]
    if slots and issubclass(kind, Actual):
        yield voice.count("actuals", len(slots), key=_named(voice, new, slots[0]))
    elif len(slots) > _FEW:
        yield voice.say("rows", table=kind.table, count=voice.number(len(slots)))
    else:
        for slot in slots:
            where = {"table": kind.table, "key": _named(voice, new, slot)}
            was, now = _cells(before, slot), _cells(after, slot)
            if not (was and now):
                yield voice.say("row.new" if now else "row.gone", **where)
                continue
            for column in (c for c in kind.model_fields if c != "period" and was.get(c) != now.get(c)):
                figures = {"before": _cell(voice, was.get(column)), "after": _cell(voice, now.get(column))}
                yield voice.say("cell", column=column, **where, **figures)


def _cells(rows: dict[Key, Input], slot: Key) -> dict[str, object]:
    """The cells that hold in a slot: those of the undated row, under those of the dated one."""
    layers = (rows[key] for key in ((*slot[:-1], None), slot) if key in rows)
    return {column: cell for row in layers for column, cell in row.given().items()}


def _named(voice: Voice, case: Case, slot: Key) -> str:
    name = ", ".join(str(cell) for cell in slot[:-1] if cell != "") or voice.say("all")
    return name if slot[-1] is None else f"{name} {voice.when(case.calendar.first_day(slot[-1]))}"


def _cell(voice: Voice, cell: object) -> str:
    if isinstance(cell, dt.date):
        return voice.date(cell)
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return voice.number(cell)
    return voice.say("blank") if cell is None else str(cell)
