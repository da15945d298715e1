"""Rules that no whole plan can break, and that keep the relaxation from enjoying a fraction of an option."""

import math
from collections import defaultdict

from horizon.block import Block
from horizon.blocks.crews import Crew
from horizon.blocks.investment.capacity import conditional, hours_of
from horizon.blocks.investment.projects import options, project, settled
from horizon.blocks.resources import resource
from horizon.blocks.sources import Route, loads
from horizon.model import Model, Rules, total
from horizon.rows import Key


def _most_hours(m: Model, name: str, t: int) -> float:
    """What a resource could work in a period with the best option of every group. A crew has no limit."""
    window, best = m.window, defaultdict[Key, float](float)
    if any(crew.resource == name for crew in window.sorted(Crew)):
        return math.inf
    rivals = [(row, None) for row in settled(window, window.state).values()]
    for row, group in (
        *rivals,
        *((project(window, *i), options(window)[i[0]].group) for i in m.vars["take"]),
    ):
        added = sum(hours + overtime for to, hours, overtime in hours_of(window, row, t) if to == name)
        contest = ("group", group) if group else ("option", row.investment)
        best[contest] = max(best[contest], added)
    own = resource(window, name, t)
    return own.share * ((own.hours or 0) + (own.overtime_hours or 0) + sum(best.values()))


def conditional_routes_share_the_hours(m: Model) -> Rules:
    """Routes that come and go together fit in the most hours that a resource could have.

    Σ(r in x) hours[r,k] × made[r,t] ≤ most_hours[k,t] × exists[x,t]
    """
    together: defaultdict[Key, dict[str, float]] = defaultdict(dict)
    for (table, route), (opened_by, retired_by) in conditional(m.window).items():
        for load in loads(m.window)[route] if table == Route.table else ():
            together[load.resource, tuple(opened_by), tuple(retired_by)][route] = load.hours or 0
    for (name, _, _), routes in together.items():
        first = min(routes)
        for t in m.window.steps:
            if math.isfinite(most := _most_hours(m, name, t)):
                used = total(hours * m.vars["made"].get((route, t), 0) for route, hours in routes.items())
                yield (name, first, t), used - most * m.gates[Route.table, first, t] <= 0


def a_run_fits_the_most_hours(m: Model) -> Rules:
    """A route that is set up fits in the most hours that options could give its resource.

    hours[r,k] × made[r,t] ≤ most_hours[k,t] × runs[r,t]
    """
    most = {index: _most_hours(m, *index) for index in m.hours_added} if options(m.window) else {}
    for (route, t), runs in m.vars["runs"].items() if most else ():
        for load in loads(m.window)[route]:
            if load.hours and math.isfinite(hours := most.get((load.resource, t), math.inf)):
                yield (route, load.resource, t), load.hours * m.vars["made"][route, t] <= hours * runs


BLOCK = Block("Cuts for investment", rules=(conditional_routes_share_the_hours, a_run_fits_the_most_hours))
