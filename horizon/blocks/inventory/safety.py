"""Safety stock: a target that is kept, not consumed."""

from collections.abc import Iterator

from horizon.block import Block
from horizon.blocks.demand.quantities import demanded, wanted
from horizon.blocks.inventory.cover import covered
from horizon.blocks.inventory.messages import Text
from horizon.blocks.inventory.policies import Policy, policy
from horizon.blocks.inventory.stock import targeted
from horizon.books import Books
from horizon.hooks.bounds import Bounds
from horizon.hooks.costs import PENALTY
from horizon.hooks.limits import Limits, Need
from horizon.hooks.size import Size
from horizon.model import Model, Rank, Role, Rules, Variables
from horizon.plan import Shortage
from horizon.rows import Place, clean, exceeds
from horizon.window import Window, remembered


def target(window: Window, item: str, site: str, t: int) -> float:
    """The largest of `safety_stock`, `safety_cover` times the period's demand, and that of `safety_days`."""
    rules = policy(window, item, site, t)
    cover = rules.safety_cover * wanted(window)[t].get((item, site), 0) if rules.safety_cover else 0
    if rules.safety_days and (levels := covered(window).get((item, site))):
        cover = max(cover, levels[t])
    return max(rules.safety_stock or 0, cover)


@remembered
def has_targets(window: Window) -> bool:
    """Whether any policy asks for safety stock."""
    return any(row.safety_stock or row.safety_cover or row.safety_days for row in window.case.rows(Policy))


def declare(m: Model) -> None:
    for index in m.vars["stock"] if has_targets(m.window) else ():
        if target(m.window, *index):
            cost = policy(m.window, *index).safety_cost
            if cost is None:
                m.slack("below_safety", index, Rank.SAFETY)
            else:
                m.pay("safety", index[-1], cost, m.var("below_safety", index))


def safety_stock_is_kept(m: Model) -> Rules:
    """Stock below the safety target costs `safety_cost`; without that cost the target is a soft constraint.

    stock[i,s,t] + below_safety[i,s,t] ≥ max(safety_stock[i,s,t], safety_cover[i,s,t] × demand[i,s,t],
        the demand of the safety_days[i,s,t] after t)
    """
    for index, below in m.vars["below_safety"].items():
        yield index, m.vars["stock"][index] + below >= target(m.window, *index)


def replay(books: Books) -> None:
    unserved = {(line.item, line.site): line for line in books.lines(Shortage)}
    places = (
        (*books.stock, *wanted(books.window)[books.t], *covered(books.window))
        if has_targets(books.window)
        else ()
    )
    for place in sorted({*places, *unserved}):
        item, site = place
        goal, held = target(books.window, item, site, books.t), max(books.stock.get(place, 0), 0)
        below = clean(goal - held) if exceeds(goal, held) else 0.0
        cost = policy(books.window, item, site, books.t).safety_cost
        books.pay("safety", cost, below)
        if cost is None:
            books.broken("safety_stock", place, below, Text.below_safety)
        line = unserved.get(place)
        if below or (line and (line.lost or line.backlog)):
            line = line or Shortage(period=books.period, item=item, site=site)
            books.shown.append(line.but(below_safety=below))


def _places(window: Window) -> list[Place]:
    return sorted({*demanded(window), *targeted(window), *covered(window)}) if has_targets(window) else []


def _targets(window: Window) -> Iterator[tuple[Place, list[float]]]:
    for place in _places(window):
        if any(levels := [target(window, *place, t) for t in window.steps]):
            yield place, levels


def _size(size: Size) -> None:
    by_demand = any(row.safety_cover or row.safety_days for row in size.window.case.rows(Policy))
    size.add(Policy, len(size.used.union(targeted(size.window)) if by_demand else targeted(size.window)))


class _Limits(Limits):
    def reserved(self, item: str, site: str, t: int, need: Need) -> float:
        """Demand may draw on safety stock, but one safety target is not met at the cost of another."""
        return target(self.window, item, site, t) if need == "below_safety" else 0

    def mandatory(self, item: str, site: str, t: int, need: Need) -> bool:
        return need == "below_safety" and policy(self.window, item, site, t).safety_cost is None


BLOCK = Block(
    "Safety stock",
    declare,
    replay,
    rules=(safety_stock_is_kept,),
    variables={"below_safety": Variables("item site t", Role.BELOW_SAFETY)},
    balances=(safety_stock_is_kept,),
    bounds=Bounds(targets=_targets),
    size=_size,
    costs={"safety": PENALTY},
    limits=_Limits,
)
