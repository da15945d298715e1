"""What stands between a shortage and more goods, and what a block says of it. `limits.py` searches these."""

from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

from horizon.rows import Key

Node = tuple[str, str, int]
"""An item at a site in a period."""


class Obstacle(NamedTuple):
    """A limit that is reached. It is worded by the phrase `reason.<kind>`, with `name` as its `{limit}`.

    A block gives only those two. The network fills in the rest as it finds the obstacle.
    """

    kind: str
    name: str | None = None
    at: Node | None = None
    """Where it stops goods from coming."""
    line: tuple[str, int, Key] | None = None
    """The line that it holds back: its table, its period and the rest of its key."""
    quantity: float = 1
    """How much would have to get past it, of the item in `at`."""
    until: int = 0
    """For a wait, such as a lead time: the first period that it no longer affects."""

    @property
    def is_dead_end(self) -> bool:
        """Whether it only says that no way leads to `at`."""
        return self.kind == "supply" and self.line is None


Obstacles = tuple[Obstacle, ...]

Way = tuple[Node | None, Obstacles]
"""Where one more unit can come from (None for a source), and what stands in between."""

Need = Literal["lost", "backlog", "below_safety"]

NO_SUPPLY = (Obstacle("supply"),)

NO_END = 10**6
"""The `until` of a limit that time does not lift, and that is told before any wait."""

LOT_SIZE = "lot_size"
"""A minimum or a multiple in the way. It may only cost too much, so other obstacles come first."""


def merged(obstacles: Iterable[Obstacle]) -> Obstacles:
    """Obstacles in their order, with the quantities of equal ones added up."""
    found: dict[Key, Obstacle] = {}
    for each in obstacles:
        same = found.get(each[:4])
        found[each[:4]] = same._replace(quantity=same.quantity + each.quantity) if same else each
    return tuple(found.values())


class Diagnosis(NamedTuple):
    """A limit in words, and the change that would lift it."""

    why: str
    """One or more sentences."""
    cure: str = ""
    """A clause in the imperative, with no full stop."""
    events: tuple[tuple[str, dict[str, Any]], ...] = ()
    """The type and the data of each event that makes the change."""
    follows: bool = False
    """Whether it needs no change of its own, as lifting the other limits in the way lifts it too."""


class Stake(NamedTuple):
    """What a row of `shortages` puts at stake."""

    cost: float
    """What the plan pays for it, and the sales that it loses."""
    unit_value: float
    """What one unit of the goods is worth."""
    orders: tuple[str, ...]
    """The sales orders that wait or are lost."""
