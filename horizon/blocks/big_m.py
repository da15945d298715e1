"""Big-M bounds: the most of an item that a best plan could want to make or buy.

A setup or an order is a binary variable that switches a quantity on, as in `made ≤ M × runs`. A small M
solves fast, but one that is too small cuts off the best plan. Each block gives its own reasons to want more
(`Block.bounds`), and this module adds them up through the bills of materials.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import wraps
from itertools import accumulate, pairwise
from operator import add
from typing import Any, TypeVar, cast

from horizon.block import BLOCKS
from horizon.blocks.recipe_graph import Recipe, least_given, makers, products, recipes_at, recipes_by_item
from horizon.case import Item, Site
from horizon.model import Model
from horizon.rows import Place
from horizon.window import Window, remembered

F = TypeVar("F", bound=Callable[..., Any])


def _unless_circular(fallback: Callable[[Any], Any]) -> Callable[[F], F]:
    """Like `remembered`, for a bound that by-products can make depend on itself. There it is the fallback."""

    def decorate(bound: F) -> F:
        @wraps(bound)
        def cached(m: Model, item: str) -> Any:
            if (key := (bound, item)) not in m.memo:
                m.memo[key] = fallback(m)
                m.memo[key] = bound(m, item)
            return m.memo[key]

        return cast(F, cached)

    return decorate


_MOST_GROWTH = 1000
"""No plan gets more than this many units for one to outlast storage losses."""


def big_m(m: Model, var: Any, item: str, t: int) -> float:
    """A finite upper bound for a variable that adds to the stock of an item in period `t` or later."""
    limit = _finite(m, var, min(_useful(m, item)[t], _obtainable(m, item)))
    return m.round_down(var, math.ceil(limit - 1e-9) if m.window.item(item).whole else limit)


def most_there(m: Model, var: Any, item: str) -> float:
    """A finite upper bound for a variable that moves an item: all of it that a best plan could have."""
    limit = big_m(m, var, item, 0) + _totals(m.window, "gives")[item]
    for maker, each in makers(m.window)[item].items():
        limit += each * min(_useful(m, maker)[0], _most_made(m, maker))
    return m.round_down(var, _finite(m, var, limit))


def _finite(m: Model, var: Any, limit: float) -> float:
    """Where nothing limits a variable, a figure far above the case's own stands in."""
    if math.isinf(limit := min(limit, _upper(var))):
        limit = m.window.reach * goods_scale(m.window)
        m.unbounded.append((var, limit))
    return limit


@remembered
def goods_scale(window: Window) -> float:
    """A quantity on the scale of all the goods in the case."""
    items = [row.item for row in window.sorted(Item)]
    given = (_totals(window, "gives")[item] + _totals(window, "forces")[item] for item in items)
    spare = (
        each if math.isinf(most := _surplus(window, item)) else most
        for item, each in zip(items, given, strict=True)
    )
    return 1 + sum(_needed(window, item)[0] + each for item, each in zip(items, spare, strict=True))


def from_then_on(amounts: Sequence[float]) -> list[float]:
    """For each period, the sum of its amount and all later ones."""
    return list(accumulate(amounts[::-1]))[::-1]


@_unless_circular(lambda m: [math.inf] * len(m.window.steps))
def _useful(m: Model, item: str) -> list[float]:
    """What is needed from each period on, earns more than it costs, is forced, goes into products, or is
    made for its by-products."""
    extra = _profitable(m, item) + _unavoidable(m.window, item)
    useful = [need + extra for need in _needed(m.window, item)]
    for product, quantity in products(m.window)[item].items():
        most, pairs = _most_made(m, product), zip(useful, _useful(m, product), strict=True)
        useful = [own + quantity * min(wanted, most) for own, wanted in pairs]
    for other, each in least_given(m.window, item).items():
        useful = [own + wanted / each for own, wanted in zip(useful, _useful(m, other), strict=True)]
    return _before_losses(m.window, item, useful)


def _before_losses(window: Window, item: str, useful: list[float]) -> list[float]:
    """How much there must be in each period, for what is useful from then on to outlast storage losses."""
    for shares in _losses(window)[item]:
        grown = useful[:]
        for t in reversed(window.steps[:-1]):
            more = grown[t + 1] / max(1 - shares[t], 1 / _MOST_GROWTH) - useful[t + 1]
            grown[t] = (
                min(useful[t] + more, _MOST_GROWTH * max(useful[t:])) if math.isfinite(more) else math.inf
            )
        useful = grown
    return useful


@remembered
def _losses(window: Window) -> defaultdict[str, list[Sequence[float]]]:
    by_item: defaultdict[str, list[Sequence[float]]] = defaultdict(list)
    for item, shares in (each for block in BLOCKS for each in block.bounds.losses(window)):
        by_item[item].append(shares)
    return by_item


@remembered
def _needed(window: Window, item: str) -> list[float]:
    """For each period, what the blocks could use up from then on, and the stock to keep."""
    needed = _kept(window, item)
    for later in _needs(window)[item]:
        needed = list(map(add, needed, later))
    return needed


@remembered
def _needs(window: Window) -> defaultdict[str, list[Sequence[float]]]:
    by_item: defaultdict[str, list[Sequence[float]]] = defaultdict(list)
    for item, later in (need for block in BLOCKS for need in block.bounds.needs(window)):
        by_item[item].append(later)
    return by_item


@remembered
def _kept(window: Window, item: str) -> list[float]:
    """What whole units leave over, and what stock targets hold back from each period on.

    A target that falls and rises again may need new goods for each rise.
    """
    kept = [float(len(window.sorted(Site)) if window.item(item).whole else 0)] * len(window.steps)
    for levels in _targets(window)[item]:
        rises = from_then_on([*(max(after - before, 0) for before, after in pairwise(levels)), 0])
        kept = [sum(parts) for parts in zip(kept, levels, rises, strict=True)]
    return kept


@remembered
def _targets(window: Window) -> defaultdict[str, list[Sequence[float]]]:
    """For each item, the highest of the blocks' stock targets at each site that has any."""
    highest: dict[Place, Sequence[float]] = {}
    for place, levels in (target for block in BLOCKS for target in block.bounds.targets(window)):
        highest[place] = list(map(max, highest[place], levels)) if place in highest else levels
    by_item: defaultdict[str, list[Sequence[float]]] = defaultdict(list)
    for (item, _), levels in sorted(highest.items()):
        by_item[item].append(levels)
    return by_item


def _profitable(m: Model, item: str) -> float:
    """How many units could earn more than they cost, though nobody demands them."""
    return sum(most for value, most in _earnings(m.window)[item] if value > _cheapest(m, item))


@remembered
def _earnings(window: Window) -> defaultdict[str, list[tuple[float, float]]]:
    by_item: defaultdict[str, list[tuple[float, float]]] = defaultdict(list)
    for item, value, most in (each for block in BLOCKS for each in block.bounds.earns(window)):
        by_item[item].append((value, most))
    return by_item


@_unless_circular(lambda _: -math.inf)
def _cheapest(m: Model, item: str) -> float:
    """A lower bound on what one more unit costs, less what the goods that come with it can earn."""
    window, costs = m.window, [_supplied(m)[1].get(item, math.inf)]
    for maker in (item, *makers(window)[item]):
        for recipe, cost in recipes_by_item(window)[maker].items():
            if item in (given := dict(((maker, 1), *recipe.by_products))):
                credit = sum(each * _worth(window, other) for other, each in given.items() if other != item)
                parts = [each * _cheapest(m, name) for name, each in recipe.parts]
                parts.append(
                    recipe.started * min((_cheapest(m, name) for name, _, _ in recipe.blend), default=0)
                )
                net = cost + sum(parts) - credit
                costs.append(-math.inf if math.isnan(net) else net / given[item])
    return min(costs)


def _worth(window: Window, item: str) -> float:
    """The most that a unit which nobody demands can earn. A component may earn more as part of a product."""
    return (
        math.inf
        if products(window)[item]
        else max((value for value, _ in _earnings(window)[item]), default=0)
    )


@remembered
def _unavoidable(window: Window, item: str) -> float:
    """What the plan may be forced to get, and what it could make only to use up surplus components.

    A blend may take a component in any small share, unless that has a minimum.
    """
    drawn = (pair for recipe in recipes_by_item(window)[item] for pair in recipe.draws().items())
    spare = ((_surplus(window, name), least) for name, (least, _) in drawn)
    return _totals(window, "forces")[item] + sum(q / least if least else math.inf for q, least in spare if q)


@remembered
def _surplus(window: Window, item: str) -> float:
    """The most of an item that a best plan could be left holding with no use for it.

    Of goods that come together, any amount of one may be made for the sake of another.
    """
    if makers(window)[item] or least_given(window, item):
        return math.inf
    return _totals(window, "gives")[item] + _kept(window, item)[0] + _unavoidable(window, item)


@remembered
def _totals(window: Window, term: str) -> defaultdict[str, float]:
    """One term of the blocks' bounds, summed by item."""
    totals: defaultdict[str, float] = defaultdict(float)
    for item, quantity in (pair for block in BLOCKS for pair in getattr(block.bounds, term)(window)):
        totals[item] += quantity
    return totals


def _upper(var: Any) -> float:
    return math.inf if var.ub is None else float(var.ub)


@remembered
def _obtainable(m: Model, item: str) -> float:
    """All of an item that there can be, given the limits on buying and making."""
    unasked = sum(each * _most_made(m, maker) for maker, each in makers(m.window)[item].items())
    return _totals(m.window, "gives")[item] + _supplied(m)[0][item] + _most_made(m, item) + unasked


@remembered
def _supplied(m: Model) -> tuple[defaultdict[str, float], dict[str, float]]:
    """For each item, the most that can come from outside, and the least that a unit of it costs."""
    most, prices = defaultdict[str, float](float), dict[str, float]()
    for item, var, price in (each for block in BLOCKS for each in block.bounds.supplies(m)):
        most[item] += _upper(var)
        prices[item] = min(price, prices.get(item, price))
    return most, prices


@_unless_circular(lambda _: math.inf)
def _most_made(m: Model, item: str) -> float:
    """What the routes' capacities and the obtainable components allow."""
    most = 0.0
    for recipe, capacity in _capacities(m)[item].items():
        limits = [_obtainable(m, name) / least for name, (least, _) in recipe.draws().items() if least]
        if recipe.blend:
            limits.append(sum(_obtainable(m, name) for name, _, _ in recipe.blend) / recipe.started)
        most += min([capacity, *limits])
    return most


@remembered
def _capacities(m: Model) -> defaultdict[str, defaultdict[Recipe, float]]:
    """The sums of the upper bounds on making each item, by recipe."""
    capacities: defaultdict[str, defaultdict[Recipe, float]] = defaultdict(lambda: defaultdict(float))
    for (name, t), var in m.vars["made"].items():
        capacities[var.item][recipes_at(m.window, t)[name]] += _upper(var)
    return capacities
