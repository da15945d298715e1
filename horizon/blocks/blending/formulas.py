"""The limits on a route's blend as linear forms, and small linear programs over them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from horizon.blocks.bills import blended_by
from horizon.blocks.blending.messages import Text
from horizon.blocks.blending.qualities import values
from horizon.blocks.blending.tables import Spec
from horizon.blocks.master_data import Route
from horizon.rows import DUST
from horizon.window import Window, remembered

Range = tuple[float | None, float | None]


class Limit(NamedTuple):
    """One limit on a blend. It holds if the components' quantities, times `weights`, add up to 0 or more."""

    kind: Literal["spec", "share", "unknown"]
    """`unknown` bars a component that has no value for a specified quality in the period."""
    name: str
    """The quality of a specification, or else the component."""
    side: Literal["min", "max"]
    bound: float
    weights: tuple[float, ...]
    """One for each component, the largest being 1 in size."""

    def margin(self, mix: Sequence[float]) -> float:
        """How far some quantities are within the limit."""
        return sum(weight * quantity for weight, quantity in zip(self.weights, mix, strict=True))


def in_words(limit: Limit) -> str:
    """A limit as a phrase, such as "protein of at least 12.6"."""
    kind, scale = ("spec", 1) if limit.kind == "spec" else ("share", 100)
    return Text.get(f"{limit.side}_{kind}")(name=limit.name, bound=limit.bound * scale)


class Formula(NamedTuple):
    """A route's components, and the limits on them in one period."""

    components: tuple[str, ...]
    limits: tuple[Limit, ...]

    def tolerance(self, mix: Sequence[float]) -> float:
        """How far the rounding of published quantities can move their sum."""
        return DUST * (len(mix) + 1) + 1e-7 * sum(mix)

    def allows(self, ranges: Sequence[Range] = ()) -> bool:
        """Whether any shares keep all the limits, each share within its range if there are `ranges`."""
        ranges = tuple(ranges) or ((0, None),) * len(self.components)
        return _shares(tuple(limit.weights for limit in self.limits), ranges, (0,) * len(ranges)) is not None

    def cheapest(self, costs: Sequence[float], ranges: Sequence[Range]) -> tuple[float, ...] | None:
        """The shares that cost least, or None if there are none."""
        return _shares(tuple(limit.weights for limit in self.limits), tuple(ranges), tuple(costs))

    def conflict(self, ranges: Sequence[Range] = ()) -> list[Limit]:
        """Limits that cannot hold together, though any fewer of them can. Specifications come first."""
        needed = list(self.limits)
        for limit in self.limits[::-1]:
            others = tuple(each for each in needed if each is not limit)
            if not self._replace(limits=others).allows(ranges):
                needed = list(others)
        return needed


@lru_cache(maxsize=4096)
def _shares(
    rows: tuple[tuple[float, ...], ...], ranges: tuple[Range, ...], costs: tuple[float, ...]
) -> tuple[float, ...] | None:
    from scipy.optimize import linprog  # It is slow to import, and most cases have no blends.

    at_most = [[-weight for weight in row] for row in rows or [(0,) * len(costs)]]
    found = linprog(costs, at_most, [0] * len(at_most), [[1] * len(costs)], [1], ranges)
    return tuple(found.x.tolist()) if found.success and found.x is not None else None


@remembered
def specs(window: Window, t: int) -> dict[str, list[Spec]]:
    """The specifications of each item in a period."""
    by_item: defaultdict[str, list[Spec]] = defaultdict(list)
    for row in window.at(Spec, t).values():
        if row.min is not None or row.max is not None:
            by_item[row.item].append(row)
    return dict(by_item)


@remembered
def formula(window: Window, name: str, t: int) -> Formula:
    """The formula of a route that exists in a period."""
    route = window.at(Route, t)[name,]
    rows = blended_by(window, route)
    names = tuple(row.component for row in rows)
    limits = [*_spec_limits(window, route.place[0], names, t)] if names else []
    for row in rows:
        own, (least, most) = [float(each == row.component) for each in names], row.shares
        limits += _sides("share", row.component, own, (least, most))
    return Formula(names, tuple(dict.fromkeys(limits)))


def _spec_limits(window: Window, item: str, names: Sequence[str], t: int) -> Iterator[Limit]:
    for spec in specs(window, t).get(item, ()):
        figures = [values(window, t).get((name, spec.quality)) for name in names]
        yield from _sides("spec", spec.quality, figures, (spec.min, spec.max))
        for name in (name for name, figure in zip(names, figures, strict=True) if figure is None):
            yield Limit("unknown", name, "max", 0, tuple(-float(each == name) for each in names))


def _sides(
    kind: Literal["spec", "share"], name: str, figures: Sequence[float | None], bounds: Range
) -> Iterator[Limit]:
    """The limits on a mean, less any that every blend keeps."""
    sides: tuple[Literal["min", "max"], ...] = ("min", "max")
    for side, sign, bound in zip(sides, (1, -1), bounds, strict=True):
        if bound is not None:
            weights = [0 if figure is None else sign * (figure - bound) for figure in figures]
            if min(weights) < -1e-12 * abs(bound):
                size = max(map(abs, weights))
                yield Limit(kind, name, side, bound, tuple(weight / size for weight in weights))
