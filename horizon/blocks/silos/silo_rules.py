"""The silos' part of the model.

Without an assignment of items to silos, the silos of each site are pooled. That is a relaxation,
which gives a lower bound and is what the search works on. With one, every rule is stated silo by silo.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator

from horizon.block import Block
from horizon.blocks.inventory.stock import OpeningStock
from horizon.blocks.silos.allocation import SiloCloser
from horizon.blocks.silos.silos import (
    Level,
    Silo,
    SiloLimits,
    check,
    check_new,
    contents,
    cut,
    opening,
    replay,
    room,
    sites,
    terms,
)
from horizon.hooks.costs import BOUNDED_BELOW
from horizon.hooks.limits import Capacity
from horizon.hooks.size import Size
from horizon.model import Expr, Model, Rank, Rules, Variables, total
from horizon.rows import Key


def declare(m: Model) -> None:
    with_silos = set(sites(m.window).values())
    for index in m.vars["stock"] if with_silos else ():
        if index[1] in with_silos:
            m.slack("over_silos", index, Rank.ROOM)
            if m.assignment is None:
                m.var("pooled", index)
    for silo in sites(m.window):
        for t in m.window.steps:
            if terms(m.window, silo, t).capacity:
                _declare_silo(m, silo, t)
    if m.assignment is not None:
        first = contents(m.window, m.window.state).values()
        for silo, item, t in (*((row.silo, row.item, -1) for row in first), *m.vars["level"]):
            if t + 1 in m.window.steps:
                m.var("fall", (silo, item, t + 1))


def _declare_silo(m: Model, silo: str, t: int) -> None:
    capacity, rent = room(m.window, silo, t), terms(m.window, silo, t).rent
    if m.assignment is None:
        m.pay("rent", t, rent, m.var("share", (silo, t), upper=1))
        return
    items = m.assignment.get((silo, t), ())
    for item in items:
        level = m.var("level", (silo, item, t), upper=capacity)
        if rent or len(items) > 1:
            m.pay("rent", t, rent, m.switch("holds", (silo, item, t), [level]))


def stock_lies_in_silos(m: Model) -> Rules:
    """At a site with silos, all closing stock lies in them (a soft constraint).

    stock[i,s,t] = Σ(k at s) level[k,i,t]
    """
    levels: defaultdict[Key, list[Expr]] = defaultdict(list)
    for (silo, item, t), level in m.vars["level"].items():
        levels[item, sites(m.window)[silo], t].append(level)
    for index, over_silos in m.vars["over_silos"].items():
        stored = m.vars["stock"][index] - over_silos
        yield (
            index,
            stored - m.vars["pooled"][index] <= 0 if m.assignment is None else stored == total(levels[index]),
        )


def pooled_stock_fits_the_site(m: Model) -> Rules:
    """In the relaxation, the items at a site share its silos freely and pay rent in proportion.

    Σ(i) pooled[i,s,t] ≤ Σ(k at s) capacity[k,t] × share[k,t]
    """
    balance: defaultdict[Key, list[Expr]] = defaultdict(list)
    for (_, site, t), pooled in m.vars["pooled"].items():
        balance[site, t].append(pooled)
    for (silo, t), share in m.vars["share"].items():
        balance[sites(m.window)[silo], t].append(-room(m.window, silo, t) * share)
    for index, parts in balance.items():
        yield index, total(parts) <= 0


def level_fits_the_silo(m: Model) -> Rules:
    """A silo is filled to at most its capacity, and pays its rent if it holds anything.

    level[k,i,t] ≤ capacity[k,t] × holds[k,i,t]
    """
    for (silo, item, t), holds in m.vars["holds"].items():
        yield (silo, item, t), m.vars["level"][silo, item, t] <= room(m.window, silo, t) * holds


def silo_holds_one_item(m: Model) -> Rules:
    """A silo holds one item.

    Σ(i) holds[k,i,t] ≤ 1
    """
    choices: defaultdict[Key, list[Expr]] = defaultdict(list)
    for (silo, _, t), holds in m.vars["holds"].items():
        choices[silo, t].append(holds)
    for index, options in choices.items():
        if len(options) > 1:
            yield index, total(options) <= 1


def silo_exists(m: Model) -> Rules:
    """A silo that depends on an investment holds nothing until it is built.

    level[k,i,t] ≤ capacity[k,t] × exists[k,t]
    """
    for name in ("share", "level"):
        for index, var in m.vars[name].items():
            if (exists := m.gates.get((Silo.table, index[0], index[-1]))) is not None:
                yield index, var <= var.ub * exists


def fall_of_a_level(m: Model) -> Rules:
    """How far a silo's level of an item falls, beyond any cut in its capacity.

    fall[k,i,t] ≥ level[k,i,t−1] − level[k,i,t] − cut[k,t]
    """
    level, first = m.vars["level"], contents(m.window, m.window.state)
    for (silo, item, t), fall in m.vars["fall"].items():
        before = level[silo, item, t - 1] if t else first[silo].quantity
        yield (silo, item, t), fall >= before - level.get((silo, item, t), 0) - cut(m.window, silo, t)


def no_transfer_between_silos(m: Model) -> Rules:
    """The silos of a site fall by no more than the site gives out.

    Σ(k at s) fall[k,i,t] ≤ outflow[i,s,t]
    """
    falls: defaultdict[tuple[str, str, int], list[Expr]] = defaultdict(list)
    for (silo, item, t), fall in m.vars["fall"].items():
        falls[item, sites(m.window)[silo], t].append(fall)
    for index, fallen in falls.items():
        yield index, total(fallen) <= total(m.outflow.get(index, ()))


def read(m: Model) -> Iterator[Level]:
    for (silo, item, t), quantity in m.solved("level"):
        yield Level(
            period=m.window.periods[t], silo=silo, site=sites(m.window)[silo], item=item, quantity=quantity
        )


def _size(size: Size) -> None:
    """The search may try any item of a site in any of its silos."""
    if silos := Counter(sites(size.window).values()):
        places = size.supplied | size.distinct(OpeningStock, "item", "site")
        size.add(Silo, sum(2 + 2 * silos[site] for _, site in places if site in silos))


BLOCK = Block(
    "Silos",
    declare,
    replay,
    rules=(
        stock_lies_in_silos,
        level_fits_the_silo,
        silo_holds_one_item,
        fall_of_a_level,
        no_transfer_between_silos,
        silo_exists,
        pooled_stock_fits_the_site,
    ),
    read=read,
    opening=opening,
    check=check,
    checks=(Silo, OpeningStock),
    variables={
        "over_silos": Variables("item site t"),
        "pooled": Variables("item site t"),
        "share": Variables("silo t"),
        "level": Variables("silo item t"),
        "holds": Variables("silo item t"),
        "fall": Variables("silo item t"),
    },
    limits_storage=lambda window: sites(window).values(),
    check_new=check_new,
    size=_size,
    costs={"rent": BOUNDED_BELOW},
    limits=SiloLimits,
    capacities=(Capacity("room", stock_lies_in_silos),),
    closer=SiloCloser,
)
