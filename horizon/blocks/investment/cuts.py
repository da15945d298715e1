"""Valid inequalities for investment: they cut off no integer plan, but tighten the linear relaxation."""

import math
from collections import defaultdict
from collections.abc import Iterator

from horizon.block import Block
from horizon.blocks.investment.capacity import Causes, conditional, hours_of
from horizon.blocks.investment.projects import candidates, options, settled
from horizon.blocks.master_data import Route, loads
from horizon.blocks.production.crews import Crew
from horizon.blocks.production.resources import Resource, resource
from horizon.model import Expr, Model, Rules, total
from horizon.rows import Key
from horizon.window import Window


def _most_hours(m: Model, name: str, t: int) -> float:
    """What a resource could work in a period with the best option of every group. A crew has no limit."""
    window, best = m.window, defaultdict[Key, float](float)
    if any(crew.resource == name for crew in window.sorted(Crew)):
        return math.inf
    fixed = settled(window, window.state)
    for row, _ in candidates(m, t):
        group = None if row.investment in fixed else options(window)[row.investment].group
        added = sum(hours + overtime for to, hours, overtime in hours_of(window, row, t) if to == name)
        contest = ("group", group) if group else ("option", row.investment)
        best[contest] = max(best[contest], added)
    own = resource(window, name, t)
    return own.share * ((own.hours or 0) + (own.overtime_hours or 0) + sum(best.values()))


def _started(m: Model, route: str, t: int) -> Expr:
    made = m.vars["made"].get((route, t))
    return 0 if made is None else m.window.at(Route, t)[route,].started * made


def _configurations(m: Model) -> Iterator[tuple[str, str, int, Expr]]:
    """For routes that come and go together: a resource with no crew, one route, a period, their hours."""
    together: defaultdict[Key, dict[str, float]] = defaultdict(dict)
    crews = {crew.resource for crew in m.window.sorted(Crew)}
    for (table, route), (opened_by, retired_by) in conditional(m.window).items():
        for load in loads(m.window)[route] if table == Route.table else ():
            together[load.resource, tuple(opened_by), tuple(retired_by)][route] = load.hours or 0
    for (name, _, _), routes in together.items():
        for t in () if name in crews else m.window.steps:
            used = total(hours * _started(m, route, t) for route, hours in routes.items())
            yield name, min(routes), t, used


def conditional_routes_share_the_hours(m: Model) -> Rules:
    """Routes that come and go together fit in the most hours that a resource could have.

    Σ(r in x) hours[r,k] × made[r,t] / yield[r,t] ≤ most_hours[k,t] × exists[x,t]
    """
    for name, route, t, used in _configurations(m):
        yield (name, route, t), used <= _most_hours(m, name, t) * m.gates[Route.table, route, t]


def conditional_routes_get_no_hours_from_rivals(m: Model) -> Rules:
    """Such routes get a resource's own hours while they exist, and none from options that rule them out.

    Σ(r in x) hours[r,k] × made[r,t] / yield[r,t]
        ≤ own_hours[k,t] × exists[x,t] + Σ(o that can go with x) added[o,k,t]
    """
    window = m.window
    for name, route, t, used in _configurations(m):
        opened_by, retired_by = conditional(window)[Route.table, route]
        own, exists = resource(window, name, t), m.gates[Route.table, route, t]
        replaced_by = conditional(window).get((Resource.table, name), Causes([], [])).retired_by
        if replaced_by and not opened_by and all(_rivals(window, o, retired_by) for o in replaced_by):
            exists = exists + m.vars["exists"][Resource.table, name, t] - 1
        added = total(
            (hours + overtime) * taken
            for row, taken in candidates(m, t)
            if row.investment not in retired_by and not _rivals(window, row.investment, opened_by)
            for to, hours, overtime in hours_of(window, row, t)
            if to == name
        )
        most = ((own.hours or 0) + (own.overtime_hours or 0)) * exists + added
        yield (name, route, t), used <= own.share * most


def _rivals(window: Window, name: str, others: list[str]) -> bool:
    """Whether an option and some others are all still to be chosen, and it rules out each of them."""
    if not others or name in others or not settled(window, window.state).keys().isdisjoint([name, *others]):
        return False
    return all(options(window)[name].contests & options(window)[other].contests for other in others)


def a_run_fits_the_most_hours(m: Model) -> Rules:
    """A route that is set up fits in the most hours that options could give its resource.

    hours[r,k] × made[r,t] / yield[r,t] ≤ most_hours[k,t] × runs[r,t]
    """
    most = {index: _most_hours(m, *index) for index in m.hours_added} if options(m.window) else {}
    for (route, t), runs in m.vars["runs"].items() if most else ():
        for load in loads(m.window)[route]:
            if load.hours and math.isfinite(hours := most.get((load.resource, t), math.inf)):
                yield (route, load.resource, t), load.hours * _started(m, route, t) <= hours * runs


BLOCK = Block(
    "Cuts for investment",
    rules=(
        conditional_routes_share_the_hours,
        conditional_routes_get_no_hours_from_rivals,
        a_run_fits_the_most_hours,
    ),
    variables={},
)
