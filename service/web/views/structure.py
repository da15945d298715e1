"""Which routes give an item, and which draw it."""

from collections import defaultdict
from typing import NamedTuple

from horizon.blocks.bills import components_of, given_by
from horizon.blocks.master_data import Route
from horizon.window import Window, remembered


class Structure(NamedTuple):
    """By item: the routes that give it, if only as a by-product, and those that may draw it."""

    giving: dict[str, list[Route]]
    drawing: dict[str, list[Route]]


@remembered
def structure(window: Window) -> Structure:
    """The routes of a window, each with its terms in the first period in which it exists."""
    giving, drawing = defaultdict[str, list[Route]](list), defaultdict[str, list[Route]](list)
    steps = sorted({0, *(t for t in window.dated_steps(Route) if t is not None and t in window.steps)})
    seen: set[tuple[str, str, bool]] = set()
    for route in (route for t in steps for route in window.at(Route, t).values()):
        found = [(product.item, True) for product in given_by(window, route)]
        for item, gives in (*found, *((name, False) for name in components_of(window, route))):
            if (route.route, item, gives) not in seen:
                seen.add((route.route, item, gives))
                (giving if gives else drawing)[item].append(route)
    return Structure(dict(giving), dict(drawing))


def needing(window: Window, item: str) -> set[str]:
    """An item, and all that are made from it, however indirectly."""
    found, waiting = {item}, [item]
    while waiting:
        parents = {route.place[0] for route in structure(window).drawing.get(waiting.pop(), ())} - found
        found |= parents
        waiting += parents
    return found
