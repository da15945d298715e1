"""Returns: negative rows of demand, which come back into stock."""

import math
from collections.abc import Iterator

from horizon.block import Block
from horizon.blocks.demand.quantities import netting
from horizon.blocks.demand.tables import Demand
from horizon.books import Books
from horizon.hooks.bounds import Bounds
from horizon.hooks.size import Size
from horizon.model import Model
from horizon.rows import Place
from horizon.window import Window, remembered


@remembered
def returned(window: Window) -> list[dict[Place, float]]:
    """What comes back in each period."""
    returns = netting(window).returns
    return [{place: math.fsum(parts) for place, parts in sorted(returns[t].items())} for t in window.steps]


def declare(m: Model) -> None:
    for t, period in enumerate(returned(m.window)):
        for (item, site), quantity in period.items():
            m.inflow[item, site, t].append(quantity)


def replay(books: Books) -> None:
    for place, quantity in returned(books.window)[books.t].items():
        books.came[place] += quantity


def _given(window: Window) -> Iterator[tuple[str, float]]:
    return ((item, quantity) for period in returned(window) for (item, _), quantity in period.items())


def _size(size: Size) -> None:
    size.supplied.update((row.item, row.site) for row in size.window.case.rows(Demand) if row.quantity < 0)


BLOCK = Block(
    "Returns",
    declare,
    replay,
    variables={},
    size=_size,
    fingerprint=lambda window: [("returns", returned(window))] if any(returned(window)) else [],
    bounds=Bounds(gives=_given),
)
