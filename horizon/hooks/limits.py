"""The limits that explain a shortage, and those that are priced as bottlenecks.

From a shortage, a search walks back along every way by which one more unit could come: carried from an
earlier period, shipped, bought, made, or freed from another use that can itself be supplied. It ends at
spare stock or at a source. Each block says which ways it opens, and which of its limits stand in one.
"""

import heapq
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal, NamedTuple

from horizon.books import Books
from horizon.model import Rule
from horizon.rows import Key, exceeds


class Obstacle(NamedTuple):
    """A limit that is reached. It is worded by the phrase `reason.<kind>`, with `name` as its `{limit}`."""

    kind: str
    name: str | None = None


Obstacles = tuple[Obstacle, ...]

Node = tuple[str, str, int]
"""An item at a site in a period."""

Way = tuple[Node | None, Obstacles]
"""Where one more unit can come from (None for a source), and what stands in between."""

Need = Literal["lost", "backlog", "below_safety"]

NO_SUPPLY = (Obstacle("supply"),)


class Limits:
    """A block's part in explaining shortages. Override the methods that apply.

    Those that give obstacles give none where there is slack for one more unit. They are called many times,
    so index what they need once, with `cached_property`.
    """

    def __init__(self, network: "SupplyNetwork") -> None:
        self.network, self.ledger, self.window = network, network.ledger, network.window

    def ways(self, item: str, site: str, t: int) -> Iterable[Way]:
        """The ways in which the block could bring one more unit."""
        return ()

    def diversions(self, item: str, site: str, t: int) -> Iterable[Way]:
        """The ways in which it could free a unit that the plan has for later or for elsewhere."""
        return ()

    def holding(self, item: str, site: str, t: int) -> Iterable[Obstacle]:
        """What stops a period from ending with more stock."""
        return ()

    def receiving(self, site: str, t: int) -> Iterable[Obstacle]:
        """What stops a site from receiving more."""
        return ()

    def raising(self, table: str, t: int, key: Key) -> Iterable[Obstacle]:
        """What stops a line of the plan from being larger. `key` is the line's key after the period."""
        return ()

    def changing(self, table: str, t: int, key: Key) -> Iterable[Obstacle]:
        """What stops a line of the plan from changing at all."""
        return ()

    def spending(self, t: int) -> Iterable[Obstacle]:
        """What stops more money from being spent."""
        return ()

    def reserved(self, item: str, site: str, t: int, need: Need) -> float:
        """The closing stock that cannot be given up for a kind of need."""
        return 0

    def mandatory(self, item: str, site: str, t: int, need: Need) -> bool:
        """Whether a need is a soft constraint, which no cost makes the plan give up."""
        return False


class SupplyNetwork:
    """The ways to more goods in a replayed plan. Methods named as in `Limits` give all blocks' answers."""

    def __init__(self, ledger: Sequence[Books], kinds: Iterable[type[Limits]]) -> None:
        self.ledger, self.window = ledger, ledger[0].window
        parts = [kind(self) for kind in kinds]
        self._methods = {
            name: [getattr(part, name) for part in parts if getattr(type(part), name) is not default]
            for name, default in vars(Limits).items()
            if not name.startswith("_")
        }
        self._ways, self._obstacles = cache(self._all_ways), cache(self._search)

    def holding(self, item: str, site: str, t: int) -> Obstacles:
        return self._gather("holding", item, site, t)

    def receiving(self, site: str, t: int) -> Obstacles:
        return self._gather("receiving", site, t)

    def raising(self, table: str, t: int, key: Key) -> Obstacles:
        return self._gather("raising", table, t, key)

    def changing(self, table: str, t: int, key: Key) -> Obstacles:
        return self._gather("changing", table, t, key)

    def spending(self, t: int) -> Obstacles:
        return self._gather("spending", t)

    def mandatory(self, item: str, site: str, t: int, need: Need) -> bool:
        return any(method(item, site, t, need) for method in self._methods["mandatory"])

    def obstacles(self, node: Node, need: Need) -> Obstacles:
        """The obstacles on the clearest way to one more unit at a node; `NO_SUPPLY` if there is no way."""
        return self._obstacles(node, need)

    def following(self, item: str, site: str, t: int) -> Node | None:
        """The node that must do without a unit of this one's closing stock; None after the last period."""
        return (item, site, t + 1) if t + 1 < len(self.ledger) else None

    def _gather(self, name: str, *where: Any) -> tuple[Any, ...]:
        return tuple(dict.fromkeys([each for method in self._methods[name] for each in method(*where)]))

    def _search(self, start: Node, need: Need) -> Obstacles:
        """A shortest path, by the number of obstacles. Unless demand is lost, next period's unit will do."""
        later = (*start[:2], start[2] + 1) if need != "lost" else None
        queue: list[tuple[int, int, Node | None, Obstacles]] = [(0, 0, start, ())]
        seen, order = set[Node](), 0
        while queue:
            _, _, node, found = heapq.heappop(queue)
            if node is None or node == later:
                return found
            if node not in seen:
                seen.add(node)
                for origin, more in (*self._spare(*node, need), *self._ways(*node)):
                    if origin not in seen:
                        order += 1
                        heapq.heappush(queue, (len(found) + len(more), order, origin, found + more))
        return NO_SUPPLY

    def _all_ways(self, item: str, site: str, t: int) -> list[Way]:
        """Where ways tie, the earlier names the reason: stock, goods elsewhere, new goods, diversions."""
        carried = [((item, site, t - 1), self.holding(item, site, t - 1))] if t else []
        brought = sorted(self._gather("ways", item, site, t), key=lambda way: way[0] is None)
        return [*carried, *brought, *self._gather("diversions", item, site, t)]

    def _spare(self, item: str, site: str, t: int, need: Need) -> Iterator[Way]:
        """Closing stock can be used now if the next period can do without it, or if none follows."""
        if stock := self.ledger[t].stock.get((item, site), 0):
            reserved = max((method(item, site, t, need) for method in self._methods["reserved"]), default=0)
            if exceeds(stock, reserved):
                yield self.following(item, site, t), ()


@dataclass(frozen=True)
class Capacity:
    """A rule whose shadow prices are reported as bottlenecks, and worded by the phrase `worth.<kind>`.

    The rule is an upper limit. Its index is a name and a period, with an item in front if it has one.
    """

    kind: str
    rule: Rule
    implied_bounds: tuple[str, ...] = ()
    """Variables whose upper bounds only repeat the rule. They are lifted, or they would take its price."""
    implied_rules: Mapping[Rule, str] = field(default_factory=dict)
    """Big-M rules that may repeat it too, each with its binary variable. They are lifted where that is 1."""
