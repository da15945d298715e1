"""Priorities: each is served as well as it can be before the next is looked at, and cost comes last.

The lowest priority in the case has nobody to go before, so cost alone decides how it is served.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator

from horizon.block import Block
from horizon.blocks.demand.quantities import claims, netting, opening_backlog, opening_claims
from horizon.blocks.demand.sales_orders import LAST
from horizon.blocks.demand.tables import Demand
from horizon.hooks.limits import Limits, Need, Obstacle, Way
from horizon.hooks.size import Size
from horizon.model import Expr, Model, Rank, Rules, Variables, times, total
from horizon.rows import Key, Place, exceeds
from horizon.window import Window, remembered

MOST_PRIORITIES = 100
"""Each priority that goes short takes a search of its own, so a case may use no more than this many."""


@remembered
def ranked(window: Window) -> dict[Place, dict[int, list[float]]]:
    """The demand of each period, by place and level, but for the lowest priority. Level 0 is the highest."""
    waiting = opening_claims(window)
    used = netting(window).priorities.union(claim.priority for _, claim in waiting)
    if used - {LAST} and exceeds(sum(opening_backlog(window).values()), sum(c.quantity for _, c in waiting)):
        used.add(LAST)
    levels: list[int] = sorted(used)[:-1]
    found: defaultdict[Place, dict[int, list[float]]] = defaultdict(dict)
    for t in window.steps if levels else ():
        new = [(place, claim) for place, own in claims(window, t).items() for claim in own]
        for place, claim in new if t else (*waiting, *new):
            if (level := bisect_left(levels, claim.priority)) < len(levels):
                found[place].setdefault(level, [0.0] * len(window.steps))[t] += claim.quantity
    return {place: dict(sorted(found[place].items())) for place in sorted(found)}


def _loss_weight(m: Model) -> int:
    """How many periods of waiting a lost unit counts as: more than any unit can wait."""
    calendar = m.window.case.calendar
    return calendar.horizon + calendar.lookahead if m.vars["backlog"] else 1


def declare(m: Model) -> None:
    backlog, weight = m.vars["backlog"], _loss_weight(m)
    for (item, site), levels in ranked(m.window).items():
        for level, demand in levels.items():
            rank, waits = Rank.FIRM + 1 + level, False
            for t, quantity in enumerate(demand):
                if waits or quantity:
                    lost = m.slack("priority_lost", (item, site, level, t), rank)
                    m.cap(lost, None if waits else weight * quantity)
                    if waits := (item, site, t) in backlog:
                        m.slack("priority_backlog", (item, site, level, t), rank)


@remembered
def _served(m: Model) -> dict[Key, tuple[float, list[Expr]]]:
    """What each level is served in a period: its new demand, plus these terms."""
    backlog, demand, share = m.vars["priority_backlog"], ranked(m.window), 1 / _loss_weight(m)
    served = {}
    for index, lost in m.vars["priority_lost"].items():
        item, site, level, t = index
        terms = [times(-share, lost)]
        if index in backlog:
            terms.append(times(-1, backlog[index]))
        if (item, site, level, t - 1) in backlog:
            terms.append(backlog[item, site, level, t - 1])
        served[index] = demand[item, site][level][t], terms
    return served


def a_priority_goes_without_only_its_own(m: Model) -> Rules:
    """Priority p loses or waits for no more than it wants. Both are soft constraints of p's own rank.

    given[i,s,p,t] = demand[i,s,p,t] + backlog[i,s,p,t−1] − backlog[i,s,p,t] − lost[i,s,p,t] ≥ 0
    """
    for index, (demand, terms) in _served(m).items():
        if len(terms) > 1:
            yield index, total(terms) >= -demand


def priorities_share_what_is_served(m: Model) -> Rules:
    """The priorities are given no more than is served.

    Σ(p) given[i,s,p,t] ≤ served[i,s,t]
    """
    given: defaultdict[Key, list[Expr]] = defaultdict(list)
    for (item, site, _, t), (demand, terms) in _served(m).items():
        given[item, site, t] += (demand, *terms)
    for index, terms in given.items():
        yield index, total(terms) <= m.vars["served"][index]


def priorities_share_the_backlog(m: Model) -> Rules:
    """What the priorities wait for is part of the backlog.

    Σ(p) backlog[i,s,p,t] ≤ backlog[i,s,t]
    """
    waits: defaultdict[Key, list[Expr]] = defaultdict(list)
    for (item, site, _, t), var in m.vars["priority_backlog"].items():
        waits[item, site, t].append(var)
    for index, terms in waits.items():
        yield index, total(terms) <= m.vars["backlog"][index]


def _size(size: Size) -> None:
    rows = size.window.case.rows(Demand)
    size.add(Demand, 2 * len({(row.item, row.site, row.priority) for row in rows if row.priority}))


class _Limits(Limits):
    def _kept(self, item: str, site: str, t: int) -> float:
        """The closing stock that later demand with a priority may be counting on."""
        return sum(sum(demand[t + 1 :]) for demand in ranked(self.window).get((item, site), {}).values())

    def reserved(self, item: str, site: str, t: int, need: Need) -> float:
        return self._kept(item, site, t)

    def ways(self, item: str, site: str, t: int) -> Iterator[Way]:
        if self._kept(item, site, t) and self.ledger[t].stock.get((item, site)):
            yield None, (Obstacle("priority", site),)


BLOCK = Block(
    "Priorities",
    declare,
    rules=(
        a_priority_goes_without_only_its_own,
        priorities_share_what_is_served,
        priorities_share_the_backlog,
    ),
    variables={
        "priority_lost": Variables("item site level t"),
        "priority_backlog": Variables("item site level t"),
    },
    size=_size,
    fingerprint=lambda window: [ranked(window)] if ranked(window) else [],
    limits=_Limits,
)
