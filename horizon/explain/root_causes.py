"""A plan's shortages, grouped by the limit at their root and ranked by money.

Each shortage is traced down the bill of materials and along lanes, by the way with the fewest obstacles. It
belongs to the obstacle that lasts longest, or else to the nearest. Its cure lifts all of them.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

from horizon.block import BLOCKS
from horizon.books import Books
from horizon.explain.messages import Reasons, Root
from horizon.hooks.limits import LOT_SIZE, NO_END, Diagnosis, Need, Node, Obstacle, SupplyNetwork, merged
from horizon.messages import join, to_json, with_unit
from horizon.plan import KINDS, Reason, RootCause, Shortage
from horizon.rows import DUST, Key, Place, clean
from horizon.window import Window

_MOST_TOLD = 3


@dataclass
class _Group:
    """The shortages of one root cause, and what stands in their way, with the quantities that they lack."""

    root: Obstacle
    rows: list[Shortage] = field(default_factory=list)
    obstacles: list[Obstacle] = field(default_factory=list)
    levels: dict[Place, float] = field(default_factory=lambda: defaultdict(float))
    """The most that has waited or been missing from safety stock at once."""
    costs: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    value: float = 0
    orders: dict[str, None] = field(default_factory=dict)
    mandatory: bool = False

    def add(self, network: SupplyNetwork, t: int, row: Shortage, obstacles: Sequence[Obstacle]) -> None:
        place = (row.item, row.site)
        rise = max(row.backlog + row.below_safety - self.levels[place], 0)
        self.levels[place] += rise
        self.rows.append(row)
        if (lacking := row.lost + rise) > DUST or not self.obstacles:
            self.obstacles += [
                each._replace(quantity=each.quantity * max(lacking, DUST)) for each in obstacles
            ]
        self.mandatory |= bool(row.lost) and network.mandatory(*place, t, "lost")
        for stake in network.stakes(row, t):
            self.costs[row.item] += stake.cost
            self.value += stake.unit_value * lacking
            self.orders |= dict.fromkeys(stake.orders)

    def rank(self) -> Key:
        return not self.mandatory, -round(sum(self.costs.values()), 2), -round(self.value, 2)


def supply_network(ledger: Sequence[Books], keeping: Need = "lost") -> SupplyNetwork:
    """The ways and limits of all blocks, in a replayed window."""
    return SupplyNetwork(ledger, [block.limits for block in BLOCKS if block.limits], keeping)


def traced(ledger: Sequence[Books]) -> dict[str, Any]:
    """The `reasons` and `root_causes` of a replayed window's published periods, as fields of its plan."""
    published = ledger[: ledger[0].window.published] if ledger else ()
    short = [(books.t, line) for books in published for line in books.shown if type(line) is Shortage]
    networks = cache(partial(supply_network, ledger))
    groups: dict[Key, _Group] = {}
    reasons = []
    for t, row in short:
        need: Need = "lost" if row.lost else "backlog" if row.backlog else "below_safety"
        network, node = networks("lost"), (row.item, row.site, t)
        obstacles = _obstacles(networks, node, need)
        root = max(obstacles, key=lambda each: each.until)
        groups.setdefault(key := network.cause(root), _Group(root)).add(network, t, row, obstacles)
        reasons.append((key, network.reason(node, need)))
    ranked = {key: n for n, key in enumerate(sorted(groups, key=lambda key: groups[key].rank()))}
    return {
        "reasons": tuple(
            Reason(
                period=row.period, item=row.item, site=row.site, reason=kind, limit=name, cause=ranked[key]
            )
            for (_, row), (key, (kind, name)) in zip(short, reasons, strict=True)
        ),
        "root_causes": tuple(_root_cause(networks("lost"), groups[key]) for key in ranked),
    }


def _obstacles(networks: Callable[[Need], SupplyNetwork], node: Node, need: Need) -> Sequence[Obstacle]:
    """Where only safety stock could meet a shortage, its root is what keeps that stock from being made up."""
    network, lots = networks("lost"), list[Obstacle]()
    needs: tuple[Need, ...] = (need,) if need == "below_safety" else ("lost", "below_safety")
    for keeping in needs:
        found = networks(keeping).roots(node, need) + (
            network.holding(*node) if need == keeping != "lost" else ()
        )
        if limits := [each for each in found if each.kind != LOT_SIZE]:
            return limits
        lots += found
    return lots[:1] or [Obstacle("lots" if network.mandatory(*node, need) else "cost", at=node)]


def _root_cause(network: SupplyNetwork, group: _Group) -> RootCause:
    window, root = network.window, group.root
    limits: dict[Key, list[Obstacle]] = {network.cause(root): []}
    for each in merged(group.obstacles):
        limits.setdefault(network.cause(each), []).append(each)
    limits[network.cause(root)] = limits[network.cause(root)] or [root]
    found = [network.diagnose(own) or _plain(own[0]) for own in limits.values()]
    cost, curable = (
        round(sum(group.costs.values()), 2),
        all(each.events or each.follows for each in found) and any(each.events for each in found),
    )
    effects = [
        *_effects(window, group),
        *([Root.cost(cost=with_unit(cost, window.case.currency))] * bool(cost)),
    ]
    steps = _a_few([each.cure for each in found if each.cure], Root.more_steps)
    cure = Root.cure(steps=steps) if curable else ""
    items, sites = ({str(each.at[n]) for each in limits[network.cause(root)] if each.at} for n in (0, 1))
    return RootCause(
        kind=root.kind,
        limit=root.name,
        item=items.pop() if len(items) == 1 else None,
        site=sites.pop() if len(sites) == 1 else None,
        until=window.day(root.until) if 0 < root.until < NO_END else None,
        cost=cost,
        value=round(group.value, 2),
        must=group.mandatory,
        orders=tuple(group.orders),
        events=tuple(_events(found)) if curable else (),
        sentences=dict(
            zip(("why", "effect", "cure"), to_json([found[0].why, join(" ", effects), cure]), strict=True)
        ),
    )


def _plain(obstacle: Obstacle) -> Diagnosis:
    """A limit that no block diagnoses is worded as its reason is."""
    if obstacle.kind in ("cost", "lots"):
        return Diagnosis(Root.no_limit() if obstacle.kind == "cost" else Root.lots())
    return Diagnosis(Reasons.get(obstacle.kind)(limit=obstacle.name or (obstacle.at and obstacle.at[1])))


def _events(diagnoses: Iterable[Diagnosis]) -> Iterator[dict[str, Any]]:
    """The events of some cures, with all the rows for one table in one event."""
    tables: defaultdict[str, list[Any]] = defaultdict(list)
    for kind, data in (event for each in diagnoses for event in each.events):
        if kind == "table.updated" and data.keys() == {"table", "rows"}:
            tables[data["table"]] += data["rows"]
        else:
            yield {"type": kind, "data": data}
    for table, rows in tables.items():
        yield {"type": "table.updated", "data": {"table": table, "rows": rows}}


def _effects(window: Window, group: _Group) -> Iterator[str]:
    """A sentence for each kind of shortage. What is lost adds up over time; the others are levels."""
    for kind in KINDS:
        if not (rows := [row for row in group.rows if getattr(row, kind)]):
            continue
        by_period: defaultdict[str, defaultdict[object, float]] = defaultdict(lambda: defaultdict(float))
        for row in rows:
            by_period[row.item][None if kind == "lost" else row.period] += getattr(row, kind)
        amounts: dict[str, str] = {}
        for item, own in sorted(by_period.items(), key=lambda p: (-group.costs[p[0]], -max(p[1].values()))):
            amount = with_unit(clean(max(own.values())), window.item(item).unit)
            varies = not amounts and any(len(set(each.values())) > 1 for each in by_period.values())
            amounts[item] = Root.up_to(amount=amount) if varies else amount
        first, last = rows[0].period, rows[-1].period
        when = Root.between(first=first, last=last) if last > first else Root.during(first=first)
        goods = _a_few(
            [Root.goods(amount=size, item=item) for item, size in amounts.items()], Root.more_items
        )
        if len({row.site for row in rows}) == 1:
            goods[-1] = Root.at(goods=goods[-1], site=rows[0].site)
        yield Root.get(kind)(goods=goods, when=when)


def _a_few(parts: list[str], more: Any) -> list[str]:
    return (
        parts if len(parts) <= _MOST_TOLD + 1 else [*parts[:_MOST_TOLD], more(count=len(parts) - _MOST_TOLD)]
    )
