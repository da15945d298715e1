"""Demand, and whether it is served, lost or backlogged."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterator
from operator import attrgetter

from horizon.block import Block
from horizon.blocks.big_m import from_then_on
from horizon.blocks.demand.messages import Text
from horizon.blocks.demand.tables import Backlog, Consumption, Demand
from horizon.blocks.execution.actuals import ActualConsumption, reports
from horizon.blocks.inventory.policies import Policy, policies, policy
from horizon.books import Books
from horizon.case import Case
from horizon.hooks.bounds import Bounds
from horizon.hooks.closing import Closer
from horizon.hooks.costs import PENALTY, Category
from horizon.hooks.limits import Limits, Need
from horizon.hooks.size import Size
from horizon.model import Expr, Model, Rank, Role, Rules, Variables, total
from horizon.plan import Alert, Shortage
from horizon.rows import Line, Place, clean, exceeds
from horizon.state import State
from horizon.window import Window, remembered


def waiting(state: State) -> dict[Place, float]:
    """The backlog that a period opens with."""
    return {(row.item, row.site): row.quantity for row in state.rows(Backlog)}


@remembered
def wanted(window: Window) -> list[dict[Place, float]]:
    """Each period's demand. It is never less than what is reported consumed in that period."""
    parts: list[defaultdict[Place, list[float]]] = [defaultdict(list) for _ in window.steps]
    for row in window.case.rows(Demand):
        if row.quantity and (t := window.step(row.period)) in window.steps:
            parts[t][row.item, row.site].append(row.quantity)
    demand = [{place: math.fsum(part[place]) for place in sorted(part)} for part in parts]
    for t in window.steps:
        for place, quantity in consumed(window, t).items():
            new = quantity - (0 if t else waiting(window.state).get(place, 0))
            demand[t][place] = max(demand[t].get(place, 0), new)
    return demand


@remembered
def consumed(window: Window, t: int) -> dict[Place, float]:
    """What is reported consumed in a period."""
    return {(row.item, row.site): row.quantity for row in reports(window, ActualConsumption, t)}


def declare(m: Model) -> None:
    window, demand, first = m.window, wanted(m.window), waiting(m.window.state)
    for item, site in demanded(window):
        waits = (item, site) in first
        for t, rules in enumerate(policies(window, item, site)):
            waits = (waits or (item, site) in demand[t]) and _declare_outcomes(m, (item, site, t), rules)


def _declare_outcomes(m: Model, index: tuple[str, str, int], rules: Policy) -> bool:
    """Make the variables for what becomes of one period's demand, and say whether any of it may wait."""
    item, site, t = index
    served = m.var("served", index)
    m.decide(Consumption, t, (item, site), served)
    m.outflow[index].append(served)
    m.pay("sales", t, -(rules.price or 0), served)
    may_wait = rules.backlog_cost is not None and t not in m.window.ends
    if may_wait:
        m.pay("backlog", t, rules.backlog_cost, m.var("backlog", index))
    if rules.shortage_cost is not None:
        m.pay("shortage", t, rules.shortage_cost, m.var("lost", index))
    elif not may_wait:
        m.slack("lost", index, Rank.DEMAND)
    return may_wait


def demand_is_served_lost_or_waits(m: Model) -> Rules:
    """What is wanted or was waiting is served, lost or left waiting. No backlog outlives the window.

    served[i,s,t] + lost[i,s,t] + backlog[i,s,t] = demand[i,s,t] + backlog[i,s,t−1]
    """
    lost, backlog, first = m.vars["lost"], m.vars["backlog"], waiting(m.window.state)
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


def replay(books: Books) -> None:
    owed: defaultdict[Place, float] = defaultdict(float, waiting(books.before))
    for place, quantity in wanted(books.window)[books.t].items():
        owed[place] += quantity
    met: defaultdict[Place, float] = defaultdict(float)
    for line in books.lines(Consumption):
        met[line.item, line.site] += line.quantity
        books.take((line.item, line.site), line.quantity, line)
        books.pay("sales", policy(books.window, line.item, line.site, books.t).price, -line.quantity)
        books.at_least(line.quantity, 0, Text.served, item=line.item, site=line.site)
        books.shown.append(line)
    for shortage in books.lines(Shortage):
        met[shortage.item, shortage.site] += shortage.lost + shortage.backlog
        _go_without(books, shortage)
    for item, site in sorted(owed.keys() | met.keys()):
        if (due := owed[item, site]) == (covered := met[item, site]):
            continue
        overestimated = books.window.executing and (item, site) in consumed(books.window, books.t)
        if (exceeds(due, covered) and not overestimated) or exceeds(covered, due):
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
        if rules.backlog_cost is None or books.t in books.window.ends:
            books.fault(Text.waits(item=line.item, site=line.site))


@remembered
def demanded(window: Window) -> list[Place]:
    """The items and sites that have demand in the window, or a backlog."""
    return sorted(set(waiting(window.state)).union(*wanted(window)))


def _needs(window: Window) -> Iterator[tuple[str, list[float]]]:
    """Goods that come in a period can serve later demand, and earlier demand that may wait until then."""
    demand, backlog = wanted(window), waiting(window.state)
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
        size.add(Demand, 2 * min(len(places), len(size.window.case.rows(Demand)) / periods))


class _Limits(Limits):
    def mandatory(self, item: str, site: str, t: int, need: Need) -> bool:
        return need == "lost" and policy(self.window, item, site, t).shortage_cost is None


class _Closer(Closer):
    recomputed = (Shortage,)
    fractional = (Consumption,)

    def settle(self, books: Books) -> Iterator[Shortage]:
        """Demand that was not served waits where it may, unless the plan had given it up.

        Where it may not wait, and less is reported consumed with goods to spare, the forecast was too high.
        """
        window, closing = self.window, self.closing
        new, old = wanted(window)[0], waiting(window.state)
        for item, site in sorted(new.keys() | old.keys()):
            key = (closing.period, item, site)
            served = closing.flows.get((Consumption.table, key))
            owed = new.get((item, site), 0) + old.get((item, site), 0)
            planned = closing.planned.get((Shortage.table, key))
            if exceeds(unserved := owed - (served.quantity if served else 0), 0):
                waits = policy(window, item, site, 0).backlog_cost is not None and not window.ends
                given_up = planned.lost if isinstance(planned, Shortage) else 0
                lost = min(given_up, unserved) if waits else unserved
                backlog = clean(unserved - lost)
                if not waits and (item, site) in consumed(window, 0):
                    lost = max(lost - closing.stock.get((item, site), 0), min(given_up, lost))
                yield Shortage(period=closing.period, item=item, site=site, lost=clean(lost), backlog=backlog)


def _data_until(case: Case) -> dt.date | None:
    return max(map(attrgetter("period"), case.rows(Demand)), default=None)


def _alerts(window: Window) -> Iterator[Alert]:
    """A season that fits in one window is taken to be given whole, so its data never runs out."""
    case, end = window.case, window.case.calendar.end
    whole = end is not None and case.calendar.number(end) < case.calendar.horizon
    if not whole and (last := _data_until(case)) and (t := max(window.step(last) + 1, 0)) < window.published:
        yield Alert.of("data_runs_out", Text.runs_out(day=window.day(t)), case.language, period=window.day(t))
    late: defaultdict[str, float] = defaultdict(float)
    for row in case.rows(Demand) if end else ():
        if row.project and end and window.step(row.period) > window.step(end):
            late[row.project] += row.quantity
    for project, quantity in sorted(late.items()):
        yield Alert.of(
            "after_end", Text.after_end(quantity=quantity, project=project, day=end), case.language
        )


def _warnings(case: Case) -> Iterator[str]:
    """Warn of the end-of-horizon effect, if demand goes on after the window and nothing guards against it."""
    calendar = case.calendar
    beyond = calendar.first_day(calendar.horizon)
    guarded = calendar.lookahead or any(row.closing_stock or row.closing_value for row in case.rows(Policy))
    if not guarded and beyond <= min(calendar.end or beyond, _data_until(case) or calendar.start):
        yield Text.end_effect()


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
    alerts=_alerts,
    warnings=_warnings,
    data_until=_data_until,
    fingerprint=lambda window: [wanted(window)],
    summarised={Demand: ("item", "site", "period", "quantity", "project")},
    costs={"sales": Category(income=True, heading="customers"), "shortage": PENALTY, "backlog": PENALTY},
    limits=_Limits,
    closer=_Closer,
)
