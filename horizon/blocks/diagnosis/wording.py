"""What the diagnoses share: totals over a limit's obstacles, their wording, and the events of a cure."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, TypeVar

from horizon.blocks.demand.deliveries import a_few
from horizon.blocks.diagnosis.messages import Why
from horizon.hooks.limits import Node, Obstacle
from horizon.inputs.edits import in_own_units
from horizon.messages import with_unit
from horizon.rows import Input, Key
from horizon.window import Window

K = TypeVar("K", bound=Hashable)


def node(obstacle: Obstacle) -> Node:
    """Where an obstacle stands. The network has placed every one that is diagnosed."""
    assert obstacle.at
    return obstacle.at


def line(obstacle: Obstacle) -> tuple[int, Key]:
    """The period of the line that an obstacle holds back, and the rest of its key."""
    assert obstacle.line
    return obstacle.line[1:]


def totals(obstacles: Iterable[Obstacle], key: Callable[[Obstacle], K]) -> dict[K, float]:
    """The quantities that obstacles hold back, added up by some key."""
    found: defaultdict[K, float] = defaultdict(float)
    for each in obstacles:
        found[key(each)] += each.quantity
    return found


def up(quantity: float) -> int:
    """A quantity rounded up to a whole number, which is at least 1."""
    return max(math.ceil(quantity - 1e-6), 1)


def named(window: Window, item: str) -> str:
    """An item, with its description if it has one."""
    description = window.item(item).description
    return Why.described(description=description, item=item) if description else item


def items(window: Window, obstacles: Sequence[Obstacle]) -> list[str]:
    """The first few items that some obstacles hold back."""
    return a_few([named(window, item) for item in totals(obstacles, lambda each: node(each)[0])], 2)


def goods(window: Window, obstacles: Sequence[Obstacle], quantity: float | None = None) -> list[str]:
    """The same with their quantities, or each with a given one."""
    sums = totals(obstacles, lambda each: node(each)[0])
    amounts = {item: with_unit(up(quantity or own), window.item(item).unit) for item, own in sums.items()}
    return a_few([Why.goods(amount=amount, item=item) for item, amount in amounts.items()], 2)


def when(window: Window, steps: Iterable[int]) -> str:
    """Some periods, as "in March" or "between March and May"."""
    first, *rest = sorted({window.day(t) for t in steps})
    return Why.between(first=first, last=rest[-1]) if rest else Why.during(first=first)


def update(window: Window, kind: type[Input], rows: Sequence[dict[str, Any]]) -> tuple[tuple[str, Any], ...]:
    """The event that merges some rows into a table; none if there are no rows. A `period` is a step."""
    dated = (row | {"period": str(window.day(row["period"]))} if "period" in row else row for row in rows)
    given = ({column: cell for column, cell in row.items() if cell not in (None, "")} for row in dated)
    data = {"table": kind.table, "rows": in_own_units(window.case, kind, given)}
    return (("table.updated", data),) if rows else ()
