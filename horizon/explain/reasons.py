"""What stops each shortage from being met, found by arithmetic on the replayed plan.

Of all the ways by which one more unit could come, the one with the fewest obstacles names the reason. If it
has none, the plan could have met the shortage and chose not to. If there is no way, supply is lacking.
"""

from collections.abc import Sequence

from horizon.block import BLOCKS
from horizon.books import Books
from horizon.hooks.limits import NO_SUPPLY, Need, Obstacle, SupplyNetwork
from horizon.plan import Reason, Shortage


def supply_network(ledger: Sequence[Books]) -> SupplyNetwork:
    """The ways and limits of all blocks, in a replayed window."""
    return SupplyNetwork(ledger, [block.limits for block in BLOCKS if block.limits])


def reasons_of(ledger: Sequence[Books]) -> tuple[Reason, ...]:
    """A reason for each shortage of a replayed window's published periods."""
    published = ledger[: ledger[0].window.published] if ledger else ()
    short = [(books.t, line) for books in published for line in books.shown if type(line) is Shortage]
    if not short:
        return ()
    network = supply_network(ledger)
    return tuple(_reason(network, t, line) for t, line in short)


def _reason(network: SupplyNetwork, t: int, line: Shortage) -> Reason:
    need: Need = "lost" if line.lost else "backlog" if line.backlog else "below_safety"
    obstacles = network.obstacles(node := (line.item, line.site, t), need)
    if need == "below_safety" and obstacles != NO_SUPPLY:
        obstacles += network.holding(*node)
    # No cost makes a plan give up a mandatory need, so what is spare must be too little for a lot or a truck.
    first = obstacles[0] if obstacles else Obstacle("supply" if network.mandatory(*node, need) else "cost")
    return Reason(period=line.period, item=line.item, site=line.site, reason=first.kind, limit=first.name)
