"""Blends: a run takes its components in any mix that keeps their shares and the item's specifications."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from horizon.block import Block
from horizon.blocks.bills import Blend, blended_by
from horizon.blocks.blending.closing import MixCloser, as_carried_out
from horizon.blocks.blending.formulas import Limit, formula, specs
from horizon.blocks.blending.messages import Text
from horizon.blocks.blending.qualities import values
from horizon.blocks.blending.reasons import BlendLimits
from horizon.blocks.blending.tables import BlendQuality, Mix
from horizon.blocks.execution.commitments import done, held
from horizon.blocks.execution.released import accounted_for
from horizon.blocks.master_data import Route
from horizon.blocks.production.runs import Production
from horizon.books import Books
from horizon.hooks.bounds import Bounds
from horizon.hooks.size import Size
from horizon.model import Model, Rank, Rules, Variables, times, total
from horizon.rows import Key, clean
from horizon.window import Window, remembered

_AS_REPORTED = Rank.DONE + 500
"""A blend that is reported stays in the plan even if it is outside its limits."""


@remembered
def _reported(window: Window) -> set[tuple[str, int]]:
    """The routes and periods in which a run or a mix is reported."""
    tables = (Mix.table, Production.table)
    return {(key[1], window.step(key[0])) for table, key in done(window) if table in tables}


@remembered
def _runs(m: Model) -> list[tuple[Route, int]]:
    blending = {row.route for row in m.window.case.rows(Blend)}
    return [(m.window.at(Route, t)[name,], t) for name, t in m.vars["made"] if name in blending]


def _before_count(window: Window, route: str, component: str) -> float:
    return accounted_for(window).get((Mix.table, (window.state.period, route, component)), 0)


def declare(m: Model) -> None:
    for route, t in _runs(m):
        item, site = route.place
        components, limits = formula(m.window, route.route, t)
        for component in components:
            mixed = m.var("mixed", (route.route, component, t))
            mixed.item = item  # The search then sees a component that the item draws.
            m.decide(Mix, t, (route.route, component), mixed)
            m.outflow[component, site, t].append(mixed)
            if not t and _before_count(m.window, route.route, component):
                m.slack("not_drawn", (route.route, component, t), Rank.DONE).item = item
        for limit in limits if (route.route, t) in _reported(m.window) else ():
            m.slack("off_limit", (route.route, *limit[:3], t), _AS_REPORTED).item = item


def a_run_takes_its_blend(m: Model) -> Rules:
    """Each unit started takes one unit in all of the blend's components.

    Σ(c) mixed[r,c,t] = made[r,t] / yield[r,t]
    """
    for route, t in _runs(m):
        mixed = (m.vars["mixed"][route.route, row.component, t] for row in blended_by(m.window, route))
        yield (route.route, t), total(mixed) == times(route.started, m.vars["made"][route.route, t])


def what_went_before_a_count_stays_drawn(m: Model) -> Rules:
    """A blend has at least what it is taken to have drawn before a count in `on_hand`.

    mixed[r,c,0] ≥ drawn_before[r,c]
    """
    for index, missing in m.vars["not_drawn"].items():
        yield index, m.vars["mixed"][index] + missing >= _before_count(m.window, *index[:2])


def _within(m: Model, *kinds: str) -> Rules:
    for route, t in _runs(m):
        components, limits = formula(m.window, route.route, t)
        mixed = [m.vars["mixed"][route.route, component, t] for component in components]
        for limit in (limit for limit in limits if limit.kind in kinds):
            index = (route.route, *limit[:3], t)
            terms = [times(weight, var) for weight, var in zip(limit.weights, mixed, strict=True) if weight]
            yield index, total([*terms, m.vars["off_limit"].get(index, 0)]) >= 0


def components_keep_their_shares(m: Model) -> Rules:
    """Each component stays within its shares of the blend.

    min_share[r,c] × Σ(i) mixed[r,i,t] ≤ mixed[r,c,t] ≤ max_share[r,c] × Σ(i) mixed[r,i,t]
    """
    return _within(m, "share")


def blends_meet_their_specifications(m: Model) -> Rules:
    """The mean of each quality is within the item's specification. Only what is reported may break it.

    min[i,q,t] × Σ(c) mixed[r,c,t] ≤ Σ(c) value[c,q,t] × mixed[r,c,t] ≤ max[i,q,t] × Σ(c) mixed[r,c,t]
    """
    return _within(m, "spec", "unknown")


def read(m: Model) -> Iterator[Mix]:
    for (route, component, t), quantity in m.solved("mixed"):
        yield Mix(period=m.window.periods[t], route=route, component=component, quantity=quantity)


def replay(books: Books) -> None:
    if not (books.window.case.rows(Blend) or books.lines(Mix)):
        return
    runs = {line.route: line for line in books.lines(Production)}
    mixes: defaultdict[str, dict[str, Mix]] = defaultdict(dict)
    for line in books.lines(Mix):
        mixes[line.route][line.component] = line
    for name in sorted(runs.keys() | mixes.keys()):
        if (route := books.window.at(Route, books.t).get((name,))) is not None:
            if mixes[name] or blended_by(books.window, route):
                _blend(books, route, runs.get(name), mixes[name])
        elif name not in runs:
            books.fault(Text.no_run(route=name))


def _blend(books: Books, route: Route, run: Production | None, lines: Mapping[str, Mix]) -> None:
    window, started = books.window, route.started * (run.quantity if run else 0)
    draws = as_carried_out(books, route, run, lines) if window.executing else [(e, e) for e in lines.values()]
    blend = formula(window, route.route, books.t)
    for line, drawer in draws:
        books.at_least(line.quantity, 0, Text.mix, **_named(line))
        if line.component not in blend.components:
            books.fault(Text.not_in_blend(**_named(line)))
        books.take((line.component, route.place[1]), line.quantity, drawer)
        books.shown.append(line)
    drawn = {line.component: line.quantity for line, _ in draws}
    mix = [drawn.get(component, 0) for component in blend.components]
    if mix and abs(sum(drawn.values()) - started) > (tolerance := blend.tolerance(mix)) * route.started:
        books.fault(Text.wrong_total(route=route.route, mixed=sum(drawn.values()), started=started))
    if sum(mix) > 0:
        means = _show_qualities(books, route, drawn)
        for limit in (limit for limit in blend.limits if limit.margin(mix) < -tolerance):
            value = means.get(limit.name, 0) if limit.kind == "spec" else drawn.get(limit.name, 0) / sum(mix)
            _break(books, route, limit, value)


def _named(line: Mix) -> dict[str, str]:
    return {"route": line.route, "component": line.component}


def _show_qualities(books: Books, route: Route, drawn: Mapping[str, float]) -> dict[str, float]:
    """Show the mean of each specified quality, over the components that have a value for it."""
    means, known = {}, values(books.window, books.t)
    for spec in specs(books.window, books.t).get(route.place[0], ()):
        parts = [(known[c, spec.quality], q) for c, q in drawn.items() if (c, spec.quality) in known]
        if (weight := sum(q for _, q in parts)) > 0:
            mean = means[spec.quality] = float(f"{sum(value * q for value, q in parts) / weight:.6g}")
            cells = spec.model_dump(exclude={"period"})
            books.shown.append(BlendQuality(period=books.period, route=route.route, value=mean, **cells))
    return means


def _break(books: Books, route: Route, limit: Limit, value: float) -> None:
    scale, (item, site) = 100 if limit.kind == "share" else 1, route.place
    phrase = Text.get(f"{limit.kind}_{limit.side}")
    text = phrase(
        route=route.route, item=item, name=limit.name, value=value * scale, bound=limit.bound * scale
    )
    if books.window.executing or (route.route, books.t) in _reported(books.window):
        books.alert("spec", text, must=True, item=item, site=site, quantity=clean(abs(value - limit.bound)))
    else:
        books.fault(text)


def _forced(window: Window) -> Iterator[tuple[str, float]]:
    lines: Sequence[tuple[tuple[str, Key], float]] = [*done(window).items(), *held(window).items()]
    return ((key[2], quantity) for (table, key), quantity in lines if table == Mix.table)


def _size(size: Size) -> None:
    size.add(Blend, len(size.window.case.rows(Blend)))


BLOCK = Block(
    "Blends",
    declare,
    replay,
    rules=(
        a_run_takes_its_blend,
        components_keep_their_shares,
        blends_meet_their_specifications,
        what_went_before_a_count_stays_drawn,
    ),
    read=read,
    variables={
        "mixed": Variables("route component t"),
        "not_drawn": Variables("route component t"),
        "off_limit": Variables("route kind name side t"),
    },
    bounds=Bounds(forces=_forced),
    size=_size,
    limits=BlendLimits,
    closer=MixCloser,
)
