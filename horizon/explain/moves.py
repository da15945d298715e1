"""The decisions that differ between two plans, and the largest of them in sentences."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator

from horizon.explain.voice import Voice
from horizon.plan import Plan
from horizon.rows import Key, Line, exceeds

_MAIN_MOVES, _OTHER_MOVES = 3, 2
_WAYS = {"shipments": ("origin", "carrier"), "purchases": ("supplier",), "production": ("route",)}
"""For each table of flows, the columns that tell one way of getting an item to a site from another."""

Deltas = dict[tuple[dt.date, str], float]
"""How much more of an item goes to a site, by period and way."""


def shared(old: Plan, new: Plan, period: dt.date) -> bool:
    """Whether both plans cover a period. A plan that lists no periods is taken to go on for ever."""
    return all(period >= plan.first_period and period <= max(plan.periods or [period]) for plan in (old, new))


def changed_decisions(old: Plan, new: Plan) -> list[tuple[Line, float]]:
    """Each line that a planner acts on whose figure differs in a period that both cover, and by how much."""
    lines: dict[Key, Line] = {}
    deltas: defaultdict[Key, float] = defaultdict(float)
    for sign, plan in ((-1, old), (1, new)):
        for line in plan.lines():
            if line.decided:
                address = (line.table, *line.identity())
                lines[address] = line
                deltas[address] += sign * getattr(line, line.decided)
    changed = ((lines[address], delta) for address, delta in deltas.items() if exceeds(abs(delta), 0))
    return [(line, delta) for line, delta in changed if shared(old, new, line.period)]


def main_moves(voice: Voice, changed: list[tuple[Line, float]]) -> Iterator[str]:
    """Sentences on the items and sites whose flows change most, and the first other decisions that do."""
    yield from _flows(voice, changed)
    others = [(line, delta) for line, delta in changed if line.table not in _WAYS]
    others.sort(key=lambda pair: (pair[0].table != "investments", pair[0].identity()[0], pair[0].table))
    for line, delta in others[:_OTHER_MOVES]:
        phrase = f"{'investment' if line.table == 'investments' else 'other'}.{'up' if delta > 0 else 'down'}"
        words = {"table": line.table, "column": line.decided, "key": ", ".join(map(str, line.identity()[1:]))}
        yield voice.say(phrase, amount=voice.number(abs(delta)), when=voice.when(line.period), **words)


def _flows(voice: Voice, changed: list[tuple[Line, float]]) -> Iterator[str]:
    groups: defaultdict[Key, Deltas] = defaultdict(dict)
    for line, delta in changed:
        if line.table in _WAYS:
            cells = line.given()
            way = "/".join(filter(None, (cells[column] for column in _WAYS[line.table])))
            site = cells.get("destination") or cells["site"]
            groups[line.table, cells["item"], site][line.period, way] = delta
    largest = sorted(groups, key=lambda key: (-max(map(abs, groups[key].values())), key))
    for table, item, site in largest[:_MAIN_MOVES]:
        phrase, quantity, words = _move(voice, groups[table, item, site])
        what = voice.say(table, item=item, site=site)
        yield voice.say(phrase, what=what, amount=voice.amount(quantity, item), **words)


def _move(voice: Voice, deltas: Deltas) -> tuple[str, float, dict[str, str]]:
    """A move in time, a switch between ways, or failing those a plain rise or fall."""
    net: defaultdict[dt.date, float] = defaultdict(float)
    for (period, _), delta in sorted(deltas.items()):
        net[period] += delta
    low, high = min(net, key=net.__getitem__), max(net, key=net.__getitem__)
    fall, rise = -net[low], net[high]
    switched, period, before, after = max(_switches(deltas), default=(0.0, low, "", ""))
    if switched > max(fall, rise):
        return "move.switch", switched, {"before": before, "after": after, "when": voice.when(period)}
    if min(fall, rise) >= max(fall, rise) / 2:
        return "move.shift", min(fall, rise), {"before": voice.period(low), "after": voice.period(high)}
    if rise > fall:
        return "move.up", rise, {"when": voice.when(high)}
    return "move.down", fall, {"when": voice.when(low)}


def _switches(deltas: Deltas) -> Iterator[tuple[float, dt.date, str, str]]:
    ways: defaultdict[dt.date, list[tuple[float, str]]] = defaultdict(list)
    for (period, way), delta in deltas.items():
        ways[period].append((delta, way))
    for period, changes in ways.items():
        (fall, before), (rise, after) = min(changes), max(changes)
        yield min(-fall, rise), period, before, after
