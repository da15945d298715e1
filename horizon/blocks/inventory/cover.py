"""Safety stock in days: the demand that follows each period's end, in the window or after it."""

import datetime as dt
import math
from collections.abc import Iterator

from horizon.block import Block
from horizon.blocks.demand.quantities import wanted_in
from horizon.blocks.demand.tables import Demand
from horizon.blocks.inventory.policies import Policy, policies
from horizon.case import Case
from horizon.hooks.size import Size
from horizon.model import Model
from horizon.rows import Place
from horizon.state import State
from horizon.window import Window, remembered


@remembered
def covered(window: Window) -> dict[Place, list[float]]:
    """The stock that `safety_days` asks for at the end of each period, wherever it asks for any."""
    longest = max((row.safety_days or 0 for row in window.case.rows(Policy)), default=0)
    if not longest:
        return {}
    last = window.step(window.day(len(window.steps)) + dt.timedelta(longest))
    demand = [wanted_in(window, t) for t in range(last + 1)]
    found = {}
    for place in sorted(set().union(*demand[1:])):
        levels = [
            math.fsum(share * demand[later].get(place, 0) for later, share in _shares(window, t, days))
            for t, days in enumerate(rules.safety_days or 0 for rules in policies(window, *place))
        ]
        if any(levels):
            found[place] = levels
    return found


@remembered
def _shares(window: Window, t: int, days: float) -> list[tuple[int, float]]:
    """The periods that so many days after the end of period `t` reach into, each with the share reached."""
    shares = []
    while days > 0:
        t += 1
        shares.append((t, min(days / window.days(t), 1)))
        days -= window.days(t)
    return shares


def declare(m: Model) -> None:
    """A site whose demand all lies after the window still needs a stock, and shipments that can reach it."""
    for item, site in covered(m.window):
        m.outflow.setdefault((item, site, 0), [])


def _as_quantities(case: Case, state: State) -> Iterator[Policy]:
    """A closed period does not keep later demand, so it keeps its cover as a `safety_stock`."""
    window = Window(case, state, 1, executing=True)
    for (item, site), levels in covered(window).items():
        row = window.at(Policy, 0).get((item, site)) or Policy(item=item, site=site)
        least = max(levels[0], policies(window, item, site)[0].safety_stock or 0)
        yield row.but(period=state.period, safety_stock=least, safety_days=0)


def _size(size: Size) -> None:
    if any(row.safety_days for row in size.window.case.rows(Policy)):
        size.used |= size.distinct(Demand, "item", "site")


BLOCK = Block(
    "Safety stock in days",
    declare,
    variables={},
    size=_size,
    fingerprint=lambda window: covered(window).items(),
    closes_with=_as_quantities,
)
