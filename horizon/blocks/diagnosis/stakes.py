"""What a shortage costs, and the sales orders that it hurts."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from horizon.blocks.demand.tables import Delivery, Unserved
from horizon.blocks.inventory.policies import policy
from horizon.hooks.limits import Limits, Node, Stake
from horizon.plan import Shortage


class Stakes(Limits):
    @cached_property
    def _orders(self) -> defaultdict[Node, dict[str, None]]:
        """The numbered orders that are lost in a period, or still wait at its end."""
        found: defaultdict[Node, dict[str, None]] = defaultdict(dict)
        for books in self.ledger:
            for row in (*books.shown, *books.kept):
                if (type(row) is Unserved or (type(row) is Delivery and row.lost)) and row.order:
                    found[row.item, row.site, books.t][row.order] = None
        return found

    def stakes(self, line: Shortage, t: int) -> Iterator[Stake]:
        rules = policy(self.window, line.item, line.site, t)
        cost = (
            line.lost * ((rules.shortage_cost or 0) + (rules.price or 0))
            + line.backlog * (rules.backlog_cost or 0)
            + line.below_safety * (rules.safety_cost or 0)
        )
        value = rules.price or self.window.item(line.item).value or 0
        yield Stake(cost, value, tuple(self._orders.get((line.item, line.site, t), ())))
