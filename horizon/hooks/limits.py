"""The limits that explain a shortage, and those that are priced as bottlenecks.

From a shortage, a search walks back along every way by which one more unit could come: carried from an
earlier period, shipped, bought, made, or freed from another use that can itself be supplied. It ends at
spare stock or at a source. Each block says which ways it opens, and which of its limits stand in one.
"""

import heapq
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from horizon.books import Books
from horizon.hooks.obstacles import (
    LOT_SIZE,
    NO_END,
    NO_SUPPLY,
    Diagnosis,
    Need,
    Node,
    Obstacle,
    Obstacles,
    Stake,
    Way,
    merged,
)
from horizon.model import Rule
from horizon.plan import Shortage
from horizon.rows import Key, exceeds

__all__ = [
    "LOT_SIZE",
    "NO_END",
    "NO_SUPPLY",
    "Capacity",
    "Diagnosis",
    "Limits",
    "Need",
    "Node",
    "Obstacle",
    "Obstacles",
    "Stake",
    "SupplyNetwork",
    "Way",
    "merged",
]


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

    def spoiling(self, item: str, site: str, t: int, until: int, *, new: bool) -> Iterable[Obstacle]:
        """What stops a period's goods from being fit in period `until`: `new` ones, or those at hand."""
        return ()

    def leftovers(self, item: str, site: str, t: int, until: int) -> Iterable[Way]:
        """The ways to use, in period `until`, what the plan throws away."""
        return ()

    def receiving(self, site: str, t: int) -> Iterable[Obstacle]:
        """What stops a site from receiving more."""
        return ()

    def raising(self, table: str, t: int, key: Key) -> Iterable[Obstacle]:
        """What stops a line of the plan from being larger. `key` is the line's key after the period."""
        return ()

    def feeding(self, table: str, t: int, key: Key) -> Iterable[Obstacle]:
        """What stops a line from drawing more, where it has a choice of goods."""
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

    def sooner(self, item: str, site: str, t: int, need: Need) -> Iterable[Way]:
        """Where there is no way: those that there would be if goods came sooner than they can."""
        return ()

    def cause(self, obstacle: Obstacle) -> Key:
        """What tells one root cause from another, beside the obstacle's kind and name."""
        return ()

    def diagnose(self, obstacles: Sequence[Obstacle]) -> Iterable[Diagnosis]:
        """The diagnosis of one limit, given each place where it stands in the way, if the block knows it."""
        return ()

    def stakes(self, line: Shortage, t: int) -> Iterable[Stake]:
        """What a shortage puts at stake."""
        return ()


class SupplyNetwork:
    """The ways to more goods in a replayed plan. Methods named as in `Limits` give all blocks' answers.

    `keeping` is the kind of need for which components are drawn and roots are sought. For `below_safety`,
    safety stock is not to spare.
    """

    def __init__(
        self, ledger: Sequence[Books], kinds: Iterable[type[Limits]], keeping: Need = "lost"
    ) -> None:
        self.ledger, self.window, self._keeping = ledger, ledger[0].window, keeping
        self._asking: set[Key] = set()
        parts = [kind(self) for kind in kinds]
        self._methods = {
            name: [getattr(part, name) for part in parts if getattr(type(part), name) is not default]
            for name, default in vars(Limits).items()
            if not name.startswith("_")
        }
        self._ways, self._obstacles = cache(self._all_ways), cache(self._search)

    def holding(self, item: str, site: str, t: int) -> Obstacles:
        return _placed(self._gather("holding", item, site, t), (item, site, t))

    def receiving(self, site: str, t: int) -> Obstacles:
        return self._gather("receiving", site, t)

    def raising(self, table: str, t: int, key: Key) -> Obstacles:
        return tuple([each._replace(line=(table, t, key)) for each in self._gather("raising", table, t, key)])

    def feeding(self, table: str, t: int, key: Key) -> Obstacles:
        return self._gather("feeding", table, t, key)

    def changing(self, table: str, t: int, key: Key) -> Obstacles:
        return tuple(
            [each._replace(line=(table, t, key)) for each in self._gather("changing", table, t, key)]
        )

    def spending(self, t: int) -> Obstacles:
        return self._gather("spending", t)

    def mandatory(self, item: str, site: str, t: int, need: Need) -> bool:
        return any(method(item, site, t, need) for method in self._methods["mandatory"])

    def obstacles(self, node: Node, need: Need) -> Obstacles:
        """The obstacles on the clearest way to one more unit at a node; `NO_SUPPLY` if there is no way."""
        return self._obstacles(node, need, need != "lost")

    def drawing(self, parts: Iterable[tuple[str, float]], site: str, t: int) -> Obstacles:
        """What stops a run from drawing more of some components, each with its quantity for one unit."""
        return merged(
            each._replace(
                name=each.name or item, at=each.at or (item, site, t), quantity=each.quantity * size
            )
            for item, size in parts
            for each in self._obstacles((item, site, t), self._keeping, False)
        )

    def roots(self, node: Node, need: Need) -> Obstacles:
        """Like `obstacles`, with each dead end replaced by what keeps goods from coming sooner."""
        return self._rooted(_placed(self._obstacles(node, self._keeping, need != "lost"), node), need)

    def reason(self, node: Node, need: Need) -> tuple[str, str | None]:
        """The kind and name of the nearest obstacle. With none, the plan chose to go without."""
        obstacles = self.obstacles(node, need)
        if need == "below_safety" and obstacles != NO_SUPPLY:
            obstacles += self.holding(*node)
        # No cost makes a plan give up a mandatory need, so what is spare is too little for a lot or a truck.
        return obstacles[0][:2] if obstacles else ("supply" if self.mandatory(*node, need) else "cost", None)

    def cause(self, obstacle: Obstacle) -> Key:
        """What all the obstacles of one limit have in common."""
        return *obstacle[:2], *(each for method in self._methods["cause"] for each in method(obstacle))

    def diagnose(self, obstacles: Sequence[Obstacle]) -> Diagnosis | None:
        return next((each for method in self._methods["diagnose"] for each in method(obstacles)), None)

    def stakes(self, line: Shortage, t: int) -> tuple[Stake, ...]:
        return self._gather("stakes", line, t)

    def following(self, item: str, site: str, t: int) -> Node | None:
        """The node that must do without a unit of this one's closing stock; None after the last period."""
        return (item, site, t + 1) if t + 1 < len(self.ledger) else None

    def _gather(self, name: str, *where: Any) -> tuple[Any, ...]:
        return tuple(dict.fromkeys([each for method in self._methods[name] for each in method(*where)]))

    def _rooted(self, obstacles: Obstacles, need: Need, via: Key = ()) -> Obstacles:
        found: list[Obstacle] = []
        for each in obstacles:
            if not (each.is_dead_end and self._obstacles(each.at, self._keeping, False) == NO_SUPPLY):
                found.append(each)
            elif (
                each.at in via or (waits := self._obstacles(each.at, self._keeping, False, need)) == NO_SUPPLY
            ):
                found.append(each._replace(name=None))
            else:
                roots = self._rooted(waits, need, (*via, each.at))
                found += [root._replace(quantity=root.quantity * each.quantity) for root in roots]
        return merged(found)

    def _search(self, *question: Any) -> Obstacles:
        """By-products can lead a search back to its own question. That is no way."""
        if question in self._asking:
            return NO_SUPPLY
        self._asking.add(question)
        found = self._shortest(*question)
        self._asking.remove(question)
        return found

    def _shortest(self, start: Node, need: Need, returns: bool, sooner: Need | None = None) -> Obstacles:
        """A shortest path, by the number of limits in the way.

        If the unit `returns`, next period's will do. With `sooner`, goods may come before they can.
        """
        later = (*start[:2], start[2] + 1) if returns else None
        needed = start[2] + (returns and need == "below_safety")
        queue: list[tuple[float, int, Node | None, int, Obstacles]] = [(0, 0, start, needed, ())]
        seen, order = set[Node](), 0
        while queue:
            count, _, node, until, found = heapq.heappop(queue)
            if node is None or node == later:
                return tuple(sorted(found, key=lambda obstacle: obstacle.kind == LOT_SIZE))
            if node not in seen:
                seen.add(node)
                hastened = self._gather("sooner", *node, sooner) if sooner else ()
                for origin, more, needed in self._steps(node, need, until, hastened):
                    if origin not in seen:
                        order += 1
                        limits = _length(more) if more else 0
                        path = found + _placed(more, node)
                        heapq.heappush(queue, (count + limits, order, origin, needed, path))
        return NO_SUPPLY

    def _steps(
        self, node: Node, need: Need, until: int, hastened: Sequence[Way]
    ) -> Iterator[tuple[Node | None, Obstacles, int]]:
        """The ways to a unit that lasts `until` some period, each with how long its origin's must last.

        A way that leads to a later period takes goods that are at hand, and they are replaced then.
        """
        t, spare = node[2], list(self._spare(*node, need))
        for way in (*spare, *self._ways(*node), *hastened):
            origin, more = way
            if origin is None or origin[2] > t:
                new = origin is None and not any(way is each for each in spare)
                if until > t:
                    more += tuple(
                        o for each in self._methods["spoiling"] for o in each(*node, until, new=new)
                    )
                yield origin, more, origin[2] if origin else t
            else:
                yield origin, more, until
        for origin, more in self._gather("leftovers", *node, until):
            yield origin, more, t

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


def _length(obstacles: Obstacles) -> float:
    return sum(1 / 64 if kind == LOT_SIZE else 1 for kind, _ in {each[:2] for each in obstacles})


def _placed(obstacles: Obstacles, node: Node) -> Obstacles:
    return obstacles and tuple([each if each.at else each._replace(at=node) for each in obstacles])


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
