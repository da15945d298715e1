"""Mistakes in blends and specifications, and alerts on those that nothing can meet."""

from collections import defaultdict
from collections.abc import Iterator

from horizon.block import Block
from horizon.blocks.bills import Blend
from horizon.blocks.blending.doubts import doubts
from horizon.blocks.blending.formulas import Limit, formula, in_words
from horizon.blocks.blending.messages import Text
from horizon.blocks.blending.qualities import values
from horizon.blocks.blending.tables import Quality, Spec
from horizon.blocks.master_data import Route
from horizon.blocks.production.bill_checks import makes
from horizon.case import Case, Item
from horizon.errors import Problem, suggestion
from horizon.plan import Alert
from horizon.rows import Key
from horizon.units.usual import ratio
from horizon.window import Window, overlay


def _by_route(case: Case) -> dict[str, dict[int, Blend]]:
    """The rows of each blend, by their numbers."""
    rows: defaultdict[str, dict[int, Blend]] = defaultdict(dict)
    for number, row in enumerate(case.rows(Blend)):
        rows[row.route][number] = row
    return rows


def check(case: Case) -> Iterator[Problem]:
    for route, rows in _by_route(case).items():
        yield from _shares(route, rows)
        yield from _units(case, route, rows)
    yield from _specs(case)


def _shares(route: str, rows: dict[int, Blend]) -> Iterator[Problem]:
    for number, row in rows.items():
        if row.shares[0] > row.shares[1]:
            yield Problem(Text.crossed(low="min_share", high="max_share"), Blend.table, number, "min_share")
    least, most = (sum(row.shares[side] for row in rows.values()) for side in (0, 1))
    if least > 1 + 1e-9:
        yield Problem(Text.too_much(route=route, total=_percent(least)), Blend.table, max(rows), "min_share")
    if most < 1 - 1e-9:
        yield Problem(Text.too_little(route=route, total=_percent(most)), Blend.table, max(rows), "max_share")


def _percent(total: float) -> float:
    """A sum of shares that is not 1, as a percentage that is not shown as 100 either."""
    percent = round(100 * total, 2)
    return percent if percent != 100 else 100.01 if total > 1 else 99.99


def _units(case: Case, route: str, rows: dict[int, Blend]) -> Iterator[Problem]:
    own = case.converter().own
    stated = {number: unit for number, row in rows.items() if (unit := own.get(row.component))}
    if odd := [n for n, unit in stated.items() if not _same(unit, stated[min(stated)])]:
        units = [stated[min(stated)], stated[odd[0]]]
        yield Problem(Text.mixed_units(route=route, units=units), Blend.table, odd[0], "component")


def _same(one: str, other: str) -> bool:
    return ratio(one, other) == 1


def _specs(case: Case) -> Iterator[Problem]:
    if not case.rows(Spec):
        return
    made, components = makes(case), defaultdict[str, set[str]](set)
    for row in case.rows(Blend):
        components[made.get(row.route, "")].add(row.component)
    known, told = {each.identity() for each in case.rows(Quality)}, set[Key]()
    standing = {spec.identity(): spec for spec in case.rows(Spec) if not spec.period}
    for number, spec in enumerate(case.rows(Spec)):
        whole = overlay(standing.get(spec.identity()), spec)
        if whole.min is not None and whole.max is not None and whole.min > whole.max:
            yield Problem(Text.crossed(low="min", high="max"), Spec.table, number, "min")
        missing = sorted(name for name in components[spec.item] if (name, spec.quality) not in known)
        if missing and spec.identity() not in told:
            told.add(spec.identity())
            hint = suggestion(spec.quality, {quality for _, quality in known} - {spec.quality})
            message = Text.no_value(items=missing, quality=spec.quality, item=spec.item, hint=hint)
            yield Problem(message, Spec.table, number, "quality")


def _warnings(case: Case) -> Iterator[str]:
    if not any(case.tables.get(kind.table) for kind in (Blend, Spec)):
        return
    made, blends, own = makes(case), _by_route(case), case.converter().own
    if idle := sorted({spec.item for spec in case.rows(Spec)} - {made.get(route) for route in blends}):
        yield Text.no_blend(items=idle)
    for route, rows in sorted(blends.items()):
        unit = own.get(made.get(route, ""))
        other = next((own[row.component] for row in rows.values() if own.get(row.component)), None)
        if unit and other and not _same(unit, other):
            yield Text.other_unit(route=route, item=made[route], unit=unit, other=other)
    yield from doubts(case, made)


def _alerts(window: Window) -> Iterator[Alert]:
    """One alert for each route and cause, in the first period that it affects."""
    steps: defaultdict[tuple[str, str], list[int]] = defaultdict(list)
    for name in sorted(_by_route(window.case)):
        for t in (t for t in window.steps if (name,) in window.at(Route, t)):
            for text in _troubles(window, name, t):
                steps[name, text].append(t)
    for (name, text), (first, *more) in steps.items():
        item, site = window.at(Route, first)[name,].place
        told = Text.also_later(what=text, count=len(more)) if more else text
        yield Alert.of(
            "spec", told, window.case.language, dated=True, period=window.day(first), item=item, site=site
        )


def _troubles(window: Window, route: str, t: int) -> Iterator[str]:
    blend, item = formula(window, route, t), window.at(Route, t)[route,].place[0]
    if unknown := [limit.name for limit in blend.limits if limit.kind == "unknown"]:
        yield Text.barred(route=route, items=unknown)
    if blend.limits and not blend.allows():
        conflict = blend.conflict()
        specified = [limit for limit in conflict if limit.kind == "spec"]
        if len(specified) == 1:
            best = _best(window, route, t, specified[0])
            yield Text.out_of_reach(route=route, item=item, limit=in_words(specified[0]), best=best)
        else:
            yield Text.impossible(route=route, item=item, limits=[in_words(limit) for limit in conflict])


def _best(window: Window, route: str, t: int, limit: Limit) -> float:
    """The nearest that a blend within its shares can come to one limit."""
    blend = formula(window, route, t)
    by_shares = blend._replace(limits=tuple(each for each in blend.limits if each.kind != "spec"))
    shares = by_shares.cheapest([-weight for weight in limit.weights], [(0, 1)] * len(limit.weights))
    figures = [values(window, t).get((name, limit.name), 0) for name in blend.components]
    return sum(share * figure for share, figure in zip(shares or (), figures, strict=False))


BLOCK = Block(
    "Checks on blends",
    check=check,
    checks=(Blend, Spec, Quality, Route, Item),
    warnings=_warnings,
    alerts=_alerts,
)
