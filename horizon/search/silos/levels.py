"""How a site's stock is spread over its silos, once every flow is decided. It changes no cost but rent."""

import numpy as np

from horizon.blocks.silos import silos
from horizon.search.backend.compiler import Compiled
from horizon.search.backend.highs import solve_lp
from horizon.search.backend.matrix import Floats, Row
from horizon.search.decisions import Anchor, decisions_of


def anchor_of(compiled: Compiled) -> Anchor | None:
    """The previous plan's decisions, if there is one. A silo's taking another item is a decision too."""
    window = compiled.model.window
    if window.previous is None:
        return None
    earlier = window.previous.with_lookahead()
    covered = {window.step(day) for day in earlier.periods}
    held = {(row.silo, row.item, window.step(row.period)) for row in earlier.rows(silos.Level)}
    levels = compiled.columns("level").items()
    others = [(column, index[2]) for index, column in levels if index not in held and index[2] in covered]
    return Anchor(decisions_of(compiled, window.previous, others), window.case.stability.tolerance)


def settle_levels(compiled: Compiled, x: Floats) -> Floats:
    """Keep each level where the previous plan had it, and elsewhere fill one silo before the next."""
    window, matrix, levels = compiled.model.window, compiled.matrix, compiled.columns("level")
    if not levels:
        return x
    x = x[: len(matrix.cost)].copy()
    free = np.array([*levels.values(), *compiled.columns("fall").values()])
    small, _ = matrix.restricted(free, x)
    # The flows are right to the solver's tolerance, and the rows must allow for that.
    activity = small.a @ x[free]
    small = small.but(floor=np.minimum(small.floor, activity), limit=np.maximum(small.limit, activity))
    order = {silo: n / len(silos.sites(window)) for n, silo in enumerate(silos.sites(window))}
    cost = np.zeros(len(free))
    cost[: len(levels)] = [order[silo] + 2 * bool(silos.terms(window, silo, t).rent) for silo, _, t in levels]
    previous = window.previous and window.previous.with_lookahead()
    rows = previous.rows(silos.Level) if previous else ()
    was = {(row.silo, row.item, window.step(row.period)): row.quantity for row in rows}
    kept = [(n, was[index]) for n, index in enumerate(levels) if index in was]
    # A level may fall short of the previous one in two steps. The second, which empties it, costs more.
    short = len(free) + 2 * np.arange(len(kept))
    tracks: list[Row] = [
        ([n, k, k + 1], [1, 1, 1], level, np.inf) for k, (n, level) in zip(short.tolist(), kept, strict=True)
    ]
    small = small.but(cost=cost).with_columns(2 * len(kept)).with_rows(tracks)
    small.upper[short], small.cost[short], small.cost[short + 1] = [0.9 * level for _, level in kept], 10, 100
    if previous:
        covered = {window.step(day) for day in previous.periods}
        small.cost[[n for n, index in enumerate(levels) if index not in was and index[2] in covered]] += 100
    if settled := solve_lp(small):
        x[free] = settled.x[: len(free)]
    rented = x.copy()
    for column, level in zip(compiled.columns("holds").values(), compiled.columns("holds"), strict=True):
        x[column] = x[levels[level]] >= 1e-4
    if (matrix.cost * (x != rented)).any():  # A rent that is saved also changes bills, interest and tax.
        held = (matrix.item >= 0) | (matrix.kind > 0) | (matrix.rank > 0)
        held[[var.column for var in compiled.model.decisions.values()]] = held[matrix.links[1]] = True
        money = np.flatnonzero(~held)
        if len(money) and (settled := solve_lp(matrix.restricted(money, x)[0])):
            x[money] = settled.x
    return x
