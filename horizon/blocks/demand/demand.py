"""Demand, and whether it is served, lost or backlogged."""

from collections import defaultdict
from collections.abc import Iterator
from operator import attrgetter

from horizon.block import Block
from horizon.blocks.big_m import from_then_on
from horizon.blocks.demand import checks, deliveries
from horizon.blocks.demand.messages import Text
from horizon.blocks.demand.quantities import (
    claims,
    consumed,
    demanded,
    opening_backlog,
    opening_claims,
    waiting,
    wanted,
)
from horizon.blocks.demand.sales_orders import LAST, Origin, closes_with
from horizon.blocks.demand.tables import Backlog, Consumption, Demand
from horizon.blocks.inventory.policies import Policy, policies, policy
from horizon.books import Books
from horizon.hooks.bounds import Bounds
from horizon.hooks.closing import Closer
from horizon.hooks.costs import PENALTY, Category
from horizon.hooks.limits import Limits, Need
from horizon.hooks.size import Size
from horizon.model import Expr, Model, Rank, Role, Rules, Variables, total
from horizon.plan import Shortage
from horizon.rows import Line, Place, clean, exceeds
from horizon.window import Window


def declare(m: Model) -> None:
    window, demand, first = m.window, wanted(m.window), opening_backlog(m.window)
    for item, site in demanded(window):
        waits = (item, site) in first
        for t, rules in enumerate(policies(window, item, site)):
            waits = (waits or (item, site) in demand[t]) and _declare_outcomes(m, (item, site, t), rules)


def _is_last(window: Window, t: int) -> bool:
    """Whether a period must leave no backlog. Demand may wait for goods that come in the lookahead."""
    return t in window.ends and t + 1 not in window.steps


def _declare_outcomes(m: Model, index: tuple[str, str, int], rules: Policy) -> bool:
    """Make the variables for what becomes of one period's demand, and say whether any of it may wait."""
    item, site, t = index
    served = m.var("served", index)
    m.decide(Consumption, t, (item, site), served)
    m.outflow[index].append(served)
    m.pay("sales", t, -(rules.price or 0), served, party=site)
    may_wait = rules.backlog_cost is not None and not _is_last(m.window, t)
    if may_wait:
        m.pay("backlog", t, rules.backlog_cost, m.var("backlog", index))
    if rules.shortage_cost is not None:
        m.pay("shortage", t, rules.shortage_cost, m.var("lost", index))
    elif not may_wait:
        m.slack("lost", index, Rank.DEMAND)
    return may_wait


def demand_is_served_lost_or_waits(m: Model) -> Rules:
    """What is wanted or was waiting is served, lost or left waiting. No backlog outlives the lookahead.

    served[i,s,t] + lost[i,s,t] + backlog[i,s,t] = demand[i,s,t] + backlog[i,s,t−1]
    """
    lost, backlog, first = m.vars["lost"], m.vars["backlog"], opening_backlog(m.window)
    demand = wanted(m.window)
    for index, served in m.vars["served"].items():
        item, site, t = index
        before: Expr = backlog.get((item, site, t - 1), 0) if t else first.get((item, site), 0)
        met = total([served, lost.get(index, 0), backlog.get(index, 0)])
        yield index, met == before + demand[t].get((item, site), 0)


def read(m: Model) -> Iterator[Line]:
    for (item, site, t), quantity in m.solved("served"):
        yield Consumption(period=m.window.periods[t], item=item, site=site, quantity=quantity)
    lost, backlog = dict(m.solved("lost")), dict(m.solved("backlog"))
    for index in lost | backlog:
        item, site, t = index
        unserved = {"lost": lost.get(index, 0), "backlog": backlog.get(index, 0)}
        yield Shortage(period=m.window.periods[t], item=item, site=site, **unserved)


def _owed(books: Books) -> defaultdict[Place, float]:
    """The backlog that a period opens with, and its own demand."""
    owed = defaultdict(float, waiting(books.before) if books.t else opening_backlog(books.window))
    for place, quantity in wanted(books.window)[books.t].items():
        owed[place] += quantity
    return owed


def replay(books: Books) -> None:
    owed = _owed(books)
    queues = deliveries.queues(books, owed)
    deliveries.replay(books, queues)
    met: defaultdict[Place, float] = defaultdict(float)
    for line in books.lines(Consumption):
        met[line.item, line.site] += line.quantity
        books.take((line.item, line.site), line.quantity, line)
        price = policy(books.window, line.item, line.site, books.t).price
        books.pay("sales", price, -line.quantity, party=line.site)
        books.at_least(line.quantity, 0, Text.served, item=line.item, site=line.site)
        books.shown.append(line)
    for shortage in books.lines(Shortage):
        met[shortage.item, shortage.site] += shortage.lost + shortage.backlog
        _go_without(books, shortage)
    for item, site in sorted(owed.keys() | met.keys()):
        if (due := owed[item, site]) == (covered := met[item, site]):
            continue
        lapses = books.window.executing and (
            (item, site) in queues or (item, site) in consumed(books.window, 0)
        )
        if (exceeds(due, covered) and not lapses) or exceeds(covered, due):
            books.fault(Text.unaccounted(site=site, item=item, due=due, covered=covered))


def _go_without(books: Books, line: Shortage) -> None:
    place, rules = (line.item, line.site), policy(books.window, line.item, line.site, books.t)
    books.pay("shortage", rules.shortage_cost, line.lost)
    books.pay("backlog", rules.backlog_cost, line.backlog)
    if min(line.lost, line.backlog) < 0:
        books.fault(Text.negative(item=line.item, site=line.site))
    if rules.shortage_cost is None:
        books.broken("demand", place, line.lost, Text.unmet)
    if line.backlog:
        books.kept.append(Backlog(item=line.item, site=line.site, quantity=line.backlog))
        if rules.backlog_cost is None or _is_last(books.window, books.t):
            books.fault(Text.waits(item=line.item, site=line.site))


def _needs(window: Window) -> Iterator[tuple[str, list[float]]]:
    """Goods that come in a period can serve later demand, and earlier demand that may wait until then."""
    demand, backlog = wanted(window), opening_backlog(window)
    for place in demanded(window):
        quantities = [period.get(place, 0) for period in demand]
        quantities[0] += backlog.get(place, 0)
        later, first, needs = from_then_on(quantities), 0, []
        for t, rules in enumerate(policies(window, *place)):
            needs.append(later[first])
            first = t + 1 if rules.backlog_cost is None else first
        yield place[0], needs


def _size(size: Size) -> None:
    places, periods = size.distinct(Demand, "item", "site"), len(size.window.periods) or 1
    size.used |= places
    if any(row.backlog_cost is not None for row in size.window.case.rows(Policy)):
        size.add(Demand, 3 * len(places))
    else:
        rows = size.window.case.rows(Demand)
        spread = any(map(attrgetter("until"), rows))
        size.add(Demand, 2 * (len(places) if spread else min(len(places), len(rows) / periods)))


class _Limits(Limits):
    def mandatory(self, item: str, site: str, t: int, need: Need) -> bool:
        return need == "lost" and policy(self.window, item, site, t).shortage_cost is None


class _Closer(Closer):
    recomputed = (Shortage,)
    fractional = (Consumption,)

    def settle(self, books: Books) -> Iterator[Shortage]:
        """Demand that was not served waits where it may, unless the plan had given it up. Forecast lapses.

        Where it may not wait, and less is reported consumed with goods to spare, what was not ordered was
        overestimated.
        """
        window, closing, owed = self.window, self.closing, _owed(books)
        queues = deliveries.queues(books, owed)
        for place in sorted(owed):
            key = (closing.period, *place)
            served = getattr(closing.flows.get((Consumption.table, key)), "quantity", 0)
            if not exceeds(unserved := owed[place] - served, 0):
                continue
            given_up = min(getattr(closing.planned.get((Shortage.table, key)), "lost", 0), unserved)
            waits = policy(window, *place, 0).backlog_cost is not None and not window.ends
            left: defaultdict[Origin, float] = defaultdict(float)
            for outcome in deliveries.allocate(queues.get(place, []), served, given_up if waits else 0):
                left[outcome.claim.origin] += outcome.left
            if waits:
                lost, backlog = given_up, unserved - given_up - left[Origin.FORECAST]
            else:
                spare = closing.stock.get(place, 0) if place in consumed(window, 0) else 0
                lost, backlog = max(unserved - spare, given_up, left[Origin.ORDER]), 0
            yield Shortage(
                period=closing.period, item=place[0], site=place[1], lost=clean(lost), backlog=clean(backlog)
            )


def _fingerprint(window: Window) -> Iterator[object]:
    yield wanted(window)
    for t in window.steps:
        for place, own in claims(window, t).items():
            if labelled := [claim for claim in own if claim[:2] != (LAST, Origin.FORECAST)]:
                yield t, place, labelled
    yield from opening_claims(window)
    yield from checks.readings(window.case)


BLOCK = Block(
    "Demand",
    declare,
    replay,
    rules=(demand_is_served_lost_or_waits,),
    read=read,
    variables={
        "served": Variables("item site t"),
        "lost": Variables("item site t", Role.LOST),
        "backlog": Variables("item site t", Role.BACKLOG),
    },
    balances=(demand_is_served_lost_or_waits,),
    bounds=Bounds(needs=_needs),
    size=_size,
    check=checks.check,
    checks=(Demand,),
    alerts=checks.alerts,
    warnings=checks.warnings,
    data_until=checks.data_until,
    fingerprint=_fingerprint,
    summarised={Demand: tuple(Demand.model_fields)},
    costs={"sales": Category(income=True, heading="customers"), "shortage": PENALTY, "backlog": PENALTY},
    limits=_Limits,
    effects=deliveries.late_orders,
    closer=_Closer,
    closes_with=closes_with,
)
