"""Laytime: a ship's days in port, the demurrage on days beyond it, and the despatch on days saved."""

import datetime as dt
import math
from collections.abc import Iterator

from horizon.block import Block
from horizon.blocks.logistics.arrivals import Arrival
from horizon.blocks.logistics.messages import Text
from horizon.blocks.logistics.ports import Discharge, Port, Terms, in_port, queues, rate, ships, start, stay
from horizon.blocks.procurement.orders import largest, possible
from horizon.books import Books
from horizon.case import Case
from horizon.errors import Problem
from horizon.hooks.costs import BOUNDED_BELOW, Category
from horizon.model import Expr, Model, Rules, Variables, total
from horizon.rows import Call, Key, Line, clean
from horizon.window import Window


class PortCall(Line):
    """A ship's stay in port during a period."""

    table = "port_calls"
    key = ("period", "site", "eta", "ship")

    site: str
    eta: dt.date
    """The day on which the ship arrives."""
    ship: str
    days: float
    """Its days in port in this period."""
    demurrage: float
    """The demurrage paid for them."""
    despatch: float
    """The despatch earned."""


def check(case: Case) -> Iterator[Problem]:
    standing = {row.site: row.given() for row in case.rows(Port) if not row.period}
    ports = {row.site for row in case.rows(Port)}
    rows: list[tuple[int, Port | Arrival]] = [*enumerate(case.rows(Port)), *enumerate(case.rows(Arrival))]
    for number, row in rows:
        if row.site not in ports and (row.laytime or row.demurrage or row.despatch):
            column = next(column for column in Terms._fields if getattr(row, column))
            yield Problem(Text.no_port(site=row.site), row.table, number, column)
        elif row.despatch and row.despatch > (standing.get(row.site, {}) | row.given()).get("demurrage", 0):
            yield Problem(Text.despatch(), row.table, number, "despatch")


def _free(window: Window, call: Call, terms: Terms, t: int) -> float:
    """The laytime that a ship has left when its days in a period begin."""
    return max(terms.laytime - max((window.periods[t] - call.eta).days, 0), 0)


def _span(window: Window, call: Call, t: int) -> int:
    return window.days(t) - start(window, call, t)


def _stays(m: Model) -> Iterator[tuple[Key, Call, int]]:
    return ((index, Call(*index[:-1]), index[-1]) for index in m.vars["stays"])


def _leaves(m: Model, call: Call, t: int) -> Expr:
    there = m.vars["stays"].get((*call, t - 1), m.vars["placed"].get(call, 1))
    return there - m.vars["stays"][(*call, t)]


def declare(m: Model) -> None:
    for call, (terms, cargo) in ships(m).items():
        for t in stay(m.window, call) if terms.demurrage else ():
            index, free = (*call, t), _free(m.window, call, terms, t)
            stays = m.switch("stays", index, [m.vars["aboard"][(*call, item, t)] for item in cargo])
            m.pay("demurrage", t, terms.demurrage * max(_span(m.window, call, t) - free, 0), stays)
            m.pay("demurrage", t, terms.demurrage, m.var("days_late", index))
            if terms.despatch and free:
                m.pay("despatch", t, -terms.despatch, m.var("days_early", index))


def ship_stays_while_cargo_is_aboard(m: Model) -> Rules:
    """A ship with cargo aboard stays to the period's end, and pays for the days that laytime does not cover.

    Σ(i) aboard[k,i,t] ≤ cargo[k] × stays[k,t]
    """
    most = {call: largest(m, order) for call, order in possible(m).items() if call in ships(m)}
    for index, call, t in _stays(m):
        cargo = ships(m)[call].cargo
        aboard = total(m.vars["aboard"][(*call, item, t)] for item in cargo)
        yield index, aboard <= (most[call] if call in most else sum(cargo.values())) * m.vars["stays"][index]


def ship_leaves_once(m: Model) -> Rules:
    """A ship leaves in the first period that it does not stay through. One that is not ordered never comes.

    leaves[k,t] = stays[k,t−1] − stays[k,t] ≥ 0
    """
    for index, call, t in _stays(m):
        yield index, _leaves(m, call, t) >= 0


def _leavings(m: Model) -> Iterator[tuple[Call, int, float, Expr]]:
    """Each period in which a ship could leave, with the port's daily rate and its days in port then."""
    for index, call, t in _stays(m):
        if 0 < (daily := rate(m.window, call.site, t)) < math.inf:
            free = _free(m.window, call, ships(m)[call].terms, t) * _leaves(m, call, t)
            yield call, t, daily, free + m.vars["days_late"][index] - m.vars["days_early"].get(index, 0)


def discharge_takes_time(m: Model) -> Rules:
    """A ship that leaves in a period spends at least as many days in port as its discharge takes.

    days_in_port[k,t] = laytime_left[k,t] × leaves[k,t] + days_late[k,t] − days_early[k,t]
    days_in_port[k,t] ≥ Σ(i) discharged[k,i,t] / discharge_rate[s,t] − days[t] × stays[k,t]
    """
    for call, t, daily, days in _leavings(m):
        staying = _span(m.window, call, t) * m.vars["stays"][(*call, t)]
        yield (*call, t), daily * (days + staying) >= queues(m)[call.site, t][call]


def waiting_counts_as_laytime(m: Model) -> Rules:
    """A ship is not done until those before it in the queue, from any day on, have been worked too.

    eta[k] + days_in_port[k,t] ≥ d + Σ(j from day d up to k, i) discharged[j,i,t] / discharge_rate[s,t]
        − days[t] × (1 − leaves[k,t])
    """
    window = m.window
    for call, t, daily, days in _leavings(m):
        queue = queues(m)[call.site, t]
        ahead = [(start(window, other, t), work) for other, work in queue.items() if other < call]
        done = start(window, call, t) + days + _span(window, call, t) * (1 - _leaves(m, call, t))
        for day in sorted({begins for begins, _ in ahead}):
            work = queue[call] + total(work for begins, work in ahead if begins >= day)
            yield (*call, day, t), daily * (done - day) >= work


def despatch_is_earned_on_leaving(m: Model) -> Rules:
    """Despatch is paid on the laytime that a ship has left when it leaves.

    days_early[k,t] ≤ laytime_left[k,t] × leaves[k,t]
    """
    for index, call, t in _stays(m):
        if (early := m.vars["days_early"].get(index)) is not None:
            yield index, early <= _free(m.window, call, ships(m)[call].terms, t) * _leaves(m, call, t)


def empty_ship_earns_nothing(m: Model) -> Rules:
    """An ordered ship that can earn despatch, and has no `min_quantity`, carries at least one unit.

    Σ(i) bought[v,i,s,t] ≥ placed[v,s,t]
    """
    for call, order in possible(m).items():
        if call in ships(m) and ships(m)[call].terms.despatch and not order.terms.min_quantity:
            yield tuple(call), total(order.bought.values()) >= m.vars["placed"][call]


def replay(books: Books) -> None:
    window, t = books.window, books.t
    lines = {line.identity()[1:]: line for line in books.shown if isinstance(line, Discharge)}
    clock: dict[str, float] = {}
    for call, (terms, cargo) in in_port(window, books.before, books.cargo).items():
        worked = [lines[call.site, call.ship, item] for item in cargo]
        begins, daily = start(window, call, t), rate(window, call.site, t)
        clock[call.site] = max(clock.get(call.site, 0), begins)
        clock[call.site] += sum(line.quantity for line in worked) / daily if daily else 0
        stays, span = any(line.aboard for line in worked), _span(window, call, t)
        days, free = span if stays else min(clock[call.site] - begins, span), _free(window, call, terms, t)
        late, early = max(days - free, 0), 0 if stays else max(free - days, 0)
        books.pay("demurrage", terms.demurrage, late)
        books.pay("despatch", -terms.despatch, early)
        money = {"demurrage": clean(terms.demurrage * late), "despatch": clean(terms.despatch * early)}
        cells = call._asdict() | money | {"period": books.period, "days": clean(days)}
        books.shown.append(PortCall.model_validate(cells))


BLOCK = Block(
    "Laytime",
    declare,
    replay,
    rules=(
        ship_stays_while_cargo_is_aboard,
        ship_leaves_once,
        discharge_takes_time,
        waiting_counts_as_laytime,
        despatch_is_earned_on_leaving,
        empty_ship_earns_nothing,
    ),
    check=check,
    checks=(Port, Arrival),
    variables={
        "stays": Variables("site eta ship t"),
        "days_late": Variables("site eta ship t"),
        "days_early": Variables("site eta ship t"),
    },
    costs={"demurrage": BOUNDED_BELOW, "despatch": Category(income=True, bounded_below=True)},
)
