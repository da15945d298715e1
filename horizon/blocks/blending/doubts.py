"""Warnings of specifications that would not bind as they seem to."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from horizon.blocks.bills import Blend
from horizon.blocks.blending.messages import Text
from horizon.blocks.blending.tables import Assay, Quality, Spec
from horizon.case import Case
from horizon.rows import Key

_OTHER_SCALE = 30
"""Figures that are so many times apart look like a percentage beside a fraction."""

_Figures = defaultdict[Key, list[float]]
"""The figures of all dates, by item and quality."""


def doubts(case: Case, made: Mapping[str, str]) -> list[str]:
    """The warnings, given the item of each route."""
    listed: _Figures = defaultdict(list)
    for row in sorted(case.rows(Quality), key=lambda row: bool(row.period)):
        listed[row.identity()].append(row.value)
    components: defaultdict[str, set[str]] = defaultdict(set)
    for part in case.rows(Blend):
        components[made.get(part.route, "")].add(part.component)
    found = {
        *_odd_values(case, listed),
        *_odd_limits(case, listed, components),
        *_assumed_values(case, listed, components),
        *_unblended_routes(case, made),
    }
    return sorted(found)


def _far_from_all(figure: float, others: Sequence[float]) -> float | None:
    """The nearest of some figures, if all are far above one, or all far below. Zero fits any scale."""
    if figure > 0 and (others := [other for other in others if other > 0]):
        if figure >= _OTHER_SCALE * max(others):
            return max(others)
        if _OTHER_SCALE * figure <= min(others):
            return min(others)
    return None


def _odd_values(case: Case, listed: _Figures) -> Iterator[str]:
    """Dated values and assays that are on another scale than the item's first value."""
    rows: list[Quality | Assay] = [*case.rows(Quality), *case.rows(Assay)]
    for row in rows:
        if usual := _far_from_all(row.value, listed[row.item, row.quality][:1]):
            yield Text.odd_value(
                table=row.table, item=row.item, quality=row.quality, value=row.value, other=usual
            )


def _odd_limits(case: Case, listed: _Figures, components: Mapping[str, set[str]]) -> Iterator[str]:
    for spec in case.rows(Spec):
        values = [value for name in components[spec.item] for value in listed[name, spec.quality]]
        for limit in (spec.min, spec.max):
            if limit and (nearest := _far_from_all(limit, values)):
                yield Text.odd_limit(item=spec.item, quality=spec.quality, value=limit, other=nearest)
                break


def _assumed_values(case: Case, listed: _Figures, components: Mapping[str, set[str]]) -> Iterator[str]:
    """A blended component counts at its listed value, which its own specification may not guarantee."""
    specs = {spec.identity(): spec for spec in case.rows(Spec) if not spec.period}
    for (item, quality), spec in specs.items():
        for name in (name for name in components[item] if components.get(name)):
            own, value = specs.get((name, quality)), listed[name, quality][0]
            low = spec.min is not None and (not own or own.min is None or own.min < value)
            high = spec.max is not None and (not own or own.max is None or own.max > value)
            if low or high:
                yield Text.assumed_value(item=item, component=name, quality=quality, value=value)


def _unblended_routes(case: Case, made: Mapping[str, str]) -> Iterator[str]:
    """The routes that blend nothing, of a specified item that other routes blend."""
    blending = {row.route for row in case.rows(Blend)}
    for item in {spec.item for spec in case.rows(Spec)} & {made.get(route, "") for route in blending}:
        if routes := sorted(route for route in made if made[route] == item and route not in blending):
            yield Text.unblended(item=item, routes=routes)
