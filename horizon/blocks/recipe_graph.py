"""The recipes of a window, and which items they turn into which. The big-M bounds are summed along these."""

import math
from collections import defaultdict
from typing import NamedTuple

from horizon.blocks.bills import blended_by, changes_by_date, drawn_by, given_by
from horizon.blocks.master_data import Route
from horizon.window import Window, remembered


class Recipe(NamedTuple):
    """What one unit of a route's good output takes, and what else it gives."""

    parts: tuple[tuple[str, float], ...]
    blend: tuple[tuple[str, float, float], ...]
    """Each component, with its least and its largest share."""
    started: float
    """The size of the blend."""
    by_products: tuple[tuple[str, float], ...]

    def draws(self) -> dict[str, tuple[float, float]]:
        """The least and the most that it takes of each component."""
        ranges = {name: (each, each) for name, each in self.parts}
        for name, least, most in self.blend:
            fixed = ranges.get(name, (0, 0))[0]
            ranges[name] = fixed + least * self.started, fixed + most * self.started
        return {name: pair for name, pair in ranges.items() if pair[1]}


@remembered
def recipes_at(window: Window, t: int) -> dict[str, Recipe]:
    """The recipe of each route in a period."""
    if t and window.at(Route, t) is window.at(Route, t - 1) and not changes_by_date(window):
        return recipes_at(window, t - 1)
    return {
        route.route: Recipe(
            tuple(drawn_by(window, route, t)),
            tuple((row.component, *row.shares) for row in blended_by(window, route)),
            route.started,
            tuple(given_by(window, route)[1:]),
        )
        for route in window.at(Route, t).values()
    }


@remembered
def recipes_by_item(window: Window) -> defaultdict[str, dict[Recipe, float]]:
    """The recipes of each item in the window, each with the least that its routes charge for a unit."""
    by_item: defaultdict[str, dict[Recipe, float]] = defaultdict(dict)
    for t in window.steps:
        if not t or recipes_at(window, t) is not recipes_at(window, t - 1):
            for row in window.at(Route, t).values():
                costs, recipe = by_item[row.place[0]], recipes_at(window, t)[row.route]
                costs[recipe] = min((row.cost or 0) * row.started, costs.get(recipe, math.inf))
    return by_item


@remembered
def products(window: Window) -> defaultdict[str, dict[str, float]]:
    """For each component, the items that it goes into, each with the most that one unit takes."""
    found: defaultdict[str, dict[str, float]] = defaultdict(dict)
    for item, recipes in sorted(recipes_by_item(window).items()):
        for component, (_, most) in (pair for recipe in recipes for pair in recipe.draws().items()):
            found[component][item] = max(most, found[component].get(item, 0))
    return found


@remembered
def makers(window: Window) -> defaultdict[str, dict[str, float]]:
    """For each by-product, the items that it comes with, each with the most that one unit gives."""
    found: defaultdict[str, dict[str, float]] = defaultdict(dict)
    for item, recipes in sorted(recipes_by_item(window).items()):
        for other, each in (pair for recipe in recipes for pair in recipe.by_products):
            found[other][item] = max(each, found[other].get(item, 0))
    return found


def least_given(window: Window, item: str) -> dict[str, float]:
    """The by-products of an item, each with the least that one unit gives where it gives any."""
    pairs = (pair for recipe in recipes_by_item(window)[item] for pair in recipe.by_products)
    return dict(sorted(pairs, reverse=True))
