"""Mistakes in bills of materials, and notes on rows that add up."""

import datetime as dt
import graphlib
from collections import defaultdict
from collections.abc import Iterator

from horizon.block import Block
from horizon.blocks.bills import Blend
from horizon.blocks.master_data import Component, Route
from horizon.blocks.production.messages import Text
from horizon.case import Case
from horizon.errors import Problem
from horizon.rows import Key

_MOST_NOTES = 10


def makes(case: Case) -> dict[str, str]:
    """The item of each route."""
    return {row.route: row.item for row in case.rows(Route) if row.item}


def check(case: Case) -> Iterator[Problem]:
    made = makes(case)
    for number, row in enumerate(case.rows(Component)):
        if row.route and made.get(row.route, row.item) != row.item:
            message = Text.other_item(route=row.route, made=made[row.route], item=row.item)
            yield Problem(message, Component.table, number, "route")
        if row.start and row.end and row.end < row.start:
            yield Problem(Text.ends_early(), Component.table, number, "end")
    yield from _cycle(case, made)


def _cycle(case: Case, made: dict[str, str]) -> Iterator[Problem]:
    links = [((row.item, row.component), (row.table, n)) for n, row in enumerate(case.rows(Component))]
    links += [((made.get(r.route, ""), r.component), (r.table, n)) for n, r in enumerate(case.rows(Blend))]
    parts: defaultdict[str, list[str]] = defaultdict(list)
    for (item, component), _ in links:
        parts[item].append(component)
    try:
        graphlib.TopologicalSorter(parts).prepare()
    except graphlib.CycleError as error:
        cycle = error.args[1][::-1]
        table, number = next(where for link, where in links if link == (cycle[0], cycle[1]))
        yield Problem(Text.cycle(items=cycle), table, number, "component")


def _sums(case: Case) -> Iterator[str]:
    by_key: defaultdict[Key, list[Component]] = defaultdict(list)
    for row in case.rows(Component):
        by_key[row.identity()].append(row)
    for (item, component, _), rows in sorted(pair for pair in by_key.items() if len(pair[1]) > 1):
        for day in sorted({row.start or dt.date.min for row in rows}):
            if len(held := [row for row in rows if row.holds_on(day)]) > 1:
                cells = {"item": item, "component": component, "total": sum(row.quantity for row in held)}
                if len({(row.start, row.end) for row in held}) == 1:
                    yield Text.repeated(**cells)
                else:
                    shown = day if day > dt.date.min else min(row.end for row in held if row.end)
                    yield Text.overlapping(day=shown, **cells)
                break


def _warnings(case: Case) -> Iterator[str]:
    notes = list(_sums(case))
    yield from notes[:_MOST_NOTES]
    if len(notes) > _MOST_NOTES:
        yield Text.more_repeated(count=len(notes) - _MOST_NOTES)


BLOCK = Block(
    "Checks on bills of materials", check=check, checks=(Component, Blend, Route), warnings=_warnings
)
