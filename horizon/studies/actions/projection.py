"""One item at one site through a plan, and what a change in its receipts would do, by arithmetic."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from horizon.blocks.demand.tables import Consumption
from horizon.blocks.inventory.policies import Policy, policies
from horizon.blocks.inventory.safety import target
from horizon.blocks.inventory.stock import Stock
from horizon.plan import KINDS, Plan, Shortage
from horizon.rows import Place, exceeds
from horizon.window import Window


@dataclass
class Outcome:
    """What a change saves, and in each period the change in stock and the fall in each kind of shortage."""

    saving: float
    stock: list[float]
    relief: dict[str, list[float]]


class Projection:
    """The stock, service and shortages of an item at a site, in each published period."""

    def __init__(self, window: Window, place: Place) -> None:
        steps = range(window.published)
        self.rules: Sequence[Policy] = policies(window, *place)[: window.published]
        self.stock, self.served = [0.0 for _ in steps], [0.0 for _ in steps]
        self.short = {kind: [0.0 for _ in steps] for kind in KINDS}
        self._floors = [target(window, *place, t) for t in steps]
        self._floors[-1] = max(self._floors[-1], self.rules[-1].closing_stock or 0)

    @classmethod
    def of(cls, window: Window, plan: Plan, places: Sequence[Place]) -> dict[Place, "Projection"]:
        """The projections of some places."""
        found = {place: cls(window, place) for place in places}
        items, steps = {item for item, _ in places}, {day: t for t, day in enumerate(plan.periods)}
        for kind in (Stock, Consumption, Shortage) if found else ():
            for cells in [cells for cells in map(vars, plan.rows(kind)) if cells["item"] in items]:
                if own := found.get((cells["item"], cells["site"])):
                    series = (
                        own.short
                        if kind is Shortage
                        else {"quantity": own.stock if kind is Stock else own.served}
                    )
                    for column, figures in series.items():
                        figures[steps[cells["period"]]] = cells[column]
        return found

    def spare(self, t: int) -> float:
        """The closing stock above the safety and closing targets."""
        return max(self.stock[t] - self._floors[t], 0)

    def is_short(self, t: int) -> bool:
        """Whether a period has a shortage of any kind."""
        return any(exceeds(figures[t], 0) for figures in self.short.values())

    @property
    def has_prices(self) -> bool:
        """Whether each of its shortages has a cost."""
        costs = {"lost": "shortage_cost", "backlog": "backlog_cost", "below_safety": "safety_cost"}
        return not any(
            quantity and getattr(rules, costs[kind]) is None
            for kind, figures in self.short.items()
            for quantity, rules in zip(figures, self.rules, strict=True)
        )

    def outcome(self, extra: Sequence[float]) -> Outcome | None:
        """The outcome if by the end of each period so much more, or less, has come. None if that cannot be.

        More goods first serve lost demand, as far as later periods can spare them, and then the backlog.
        """
        steps, won = range(len(extra)), list[float]()
        for t in steps:
            room = min([extra[t], *(extra[u] + self.spare(u) for u in steps[t:])]) - sum(won)
            won.append(max(min(self.short["lost"][t], room), 0))
        free = [more - used for more, used in zip(extra, accumulate(won), strict=True)]
        sooner = [max(min(waits, more), 0) for waits, more in zip(self.short["backlog"], free, strict=True)]
        for t in reversed(steps):
            sooner[t] = min(sooner[t], sooner[t + 1] + self.served[t + 1]) if t + 1 in steps else 0
        stock = [more - served for more, served in zip(free, sooner, strict=True)]
        safer = [
            max(min(lacks, more), 0) for lacks, more in zip(self.short["below_safety"], stock, strict=True)
        ]
        saving = stock[-1] * (self.rules[-1].closing_value or 0)
        for t, rules in enumerate(self.rules):
            overfull = rules.max_stock is not None and exceeds(self.stock[t] + stock[t], rules.max_stock)
            if exceeds(-stock[t], self.spare(t)) or (overfull and stock[t] > 0):
                return None
            early = sooner[t] - (sooner[t - 1] if t else 0)
            saving += (won[t] + early) * (rules.price or 0) + won[t] * (rules.shortage_cost or 0)
            saving += sooner[t] * (rules.backlog_cost or 0) + safer[t] * (rules.safety_cost or 0)
            saving -= stock[t] * (rules.holding_cost or 0)
        return Outcome(saving, stock, dict(zip(KINDS, (won, sooner, safer), strict=True)))

    def take(self, outcome: Outcome) -> None:
        """Use up what a change needs, and add nothing that it gives, so that each change holds alone."""
        for t, change in enumerate(outcome.stock):
            self.stock[t] += min(change, 0)
            self.served[t] -= min(outcome.relief["backlog"][t - 1], self.served[t]) if t else 0
            for kind, figures in self.short.items():
                figures[t] -= outcome.relief[kind][t]
