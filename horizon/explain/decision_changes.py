"""The decisions that differ between two plans, and the largest of them in sentences."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TypeVar

from horizon.explain.messages import Text
from horizon.formatter import PlanFormatter
from horizon.messages import Phrase
from horizon.plan import Plan
from horizon.rows import Flow, Key, Line, Row, exceeds

_MOST_FLOWS, _MOST_OTHERS = 3, 2

R = TypeVar("R", bound=Row)
Deltas = dict[tuple[dt.date, str], float]
"""How much more of an item goes to a site, by period and way."""


def both_cover(old: Plan, new: Plan, period: dt.date) -> bool:
    """Whether both plans cover a period. A plan that lists no periods is taken to have no end."""
    return all(period >= plan.first_period and period <= max(plan.periods or [period]) for plan in (old, new))


def unshared(old: Sequence[R], new: Sequence[R]) -> tuple[list[R], list[R]]:
    """Two sets of rows without the objects that are in both. A daemon's successive plans share most."""
    both = set(map(id, old)).intersection(map(id, new))
    return [row for row in old if id(row) not in both], [row for row in new if id(row) not in both]


def changed_decisions(old: Plan, new: Plan) -> list[tuple[Line, float]]:
    """Each decision that differs in a period that both plans cover, with the change in its figure."""
    lines: dict[Key, Line] = {}
    deltas: defaultdict[Key, float] = defaultdict(float)
    for sign, plan_lines in zip((-1, 1), unshared(list(old.lines()), list(new.lines())), strict=True):
        for line in plan_lines:
            if line.decided:
                address = (line.table, *line.identity())
                lines[address] = line
                deltas[address] += sign * getattr(line, line.decided)
    changed = ((lines[address], delta) for address, delta in deltas.items() if exceeds(abs(delta), 0))
    return [(line, delta) for line, delta in changed if both_cover(old, new, line.period)]


def main_changes(fmt: PlanFormatter, changed: list[tuple[Line, float]]) -> Iterator[str]:
    """Sentences on the flows of goods that change most, and on the earliest of the other decisions.

    A block can word those itself, with the phrases `summary.<table>_up` and `_down`. They then come first.
    Lines that follow another decision are left to their block.
    """
    yield from _flows(fmt, changed)
    others = [(line, delta) for line, delta in changed if not (_ways(line) or line.follows)]
    others.sort(key=lambda pair: (not Text.find(f"{pair[0].table}_up"), pair[0].period, pair[0].table))
    for line, delta in others[:_MOST_OTHERS]:
        way = "up" if delta > 0 else "down"
        phrase = Text.find(f"{line.table}_{way}") or Text.get(f"other_{way}")
        words = {"table": line.table, "column": line.decided, "key": ", ".join(map(str, line.identity()[1:]))}
        yield phrase(amount=abs(delta), when=fmt.when(line.period), **words)


def _ways(line: Line) -> tuple[str, ...]:
    return line.ways if isinstance(line, Flow) else ()


def _flows(fmt: PlanFormatter, changed: list[tuple[Line, float]]) -> Iterator[str]:
    groups: defaultdict[Key, Deltas] = defaultdict(dict)
    for line, delta in changed:
        if ways := _ways(line):
            cells = line.given()
            way = "/".join(filter(None, (cells[column] for column in ways)))
            site = cells.get("destination") or cells["site"]
            groups[line.table, cells["item"], site][line.period, way] = delta
    largest = sorted(groups, key=lambda key: (-max(map(abs, groups[key].values())), key))
    for table, item, site in largest[:_MOST_FLOWS]:
        phrase, quantity, words = _move(fmt, groups[table, item, site])
        what = Text.get(table)(item=item, site=site)
        yield phrase(what=what, amount=fmt.amount(quantity, item), **words)


def _move(fmt: PlanFormatter, deltas: Deltas) -> tuple[Phrase, float, dict[str, str]]:
    """Describe a flow's change as a switch between ways, a shift in time, or a plain rise or fall."""
    net: defaultdict[dt.date, float] = defaultdict(float)
    for (period, _), delta in sorted(deltas.items()):
        net[period] += delta
    low, high = min(net, key=net.__getitem__), max(net, key=net.__getitem__)
    fall, rise = -net[low], net[high]
    switched, period, before, after = max(_switches(deltas), default=(0.0, low, "", ""))
    if switched > max(fall, rise):
        return Text.flow_switch, switched, {"before": before, "after": after, "when": fmt.when(period)}
    if min(fall, rise) >= max(fall, rise) / 2:
        return Text.flow_shift, min(fall, rise), {"before": fmt.period(low), "after": fmt.period(high)}
    if rise > fall:
        return Text.flow_up, rise, {"when": fmt.when(high)}
    return Text.flow_down, fall, {"when": fmt.when(low)}


def _switches(deltas: Deltas) -> Iterator[tuple[float, dt.date, str, str]]:
    ways: defaultdict[dt.date, list[tuple[float, str]]] = defaultdict(list)
    for (period, way), delta in deltas.items():
        ways[period].append((delta, way))
    for period, changes in ways.items():
        (fall, before), (rise, after) = min(changes), max(changes)
        yield min(-fall, rise), period, before, after
