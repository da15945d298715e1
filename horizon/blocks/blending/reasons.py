"""Why a blend cannot grow: the specification or the share that the components to hand would break."""

from collections.abc import Iterator
from functools import cached_property

from horizon.blocks.bills import blended_by
from horizon.blocks.blending.formulas import Formula, Limit, formula
from horizon.blocks.blending.tables import Mix
from horizon.blocks.master_data import Route
from horizon.blocks.production.production import Production
from horizon.hooks.limits import Limits, Obstacle
from horizon.rows import DUST, Key


def _obstacle(route: Route, limit: Limit, t: int) -> Obstacle:
    kind, line = "share" if limit.kind == "share" else "spec", (Production.table, t, (route.route,))
    return Obstacle(kind, f"{route.place[0]}, {limit.name}", line=line)


class BlendLimits(Limits):
    @cached_property
    def _mixed(self) -> dict[Key, float]:
        lines = ((books.t, line) for books in self.ledger for line in books.lines(Mix))
        return {(line.route, line.component, t): line.quantity for t, line in lines}

    def feeding(self, table: str, t: int, key: Key) -> Iterator[Obstacle]:
        """A shift among the components may keep the limits that bind, but none that is short can rise."""
        row = self.window.at(Route, t).get(key) if table == Production.table else None
        if row is None or not blended_by(self.window, row):
            return
        if not (blend := formula(self.window, route := row.route, t)).allows():
            yield _obstacle(row, blend.conflict()[0], t)
            return
        lacking = [self.network.drawing([(name, row.started)], row.place[1], t) for name in blend.components]
        mix = [self._mixed.get((route, name, t), 0) for name in blend.components]
        tight = tuple(limit for limit in blend.limits if limit.margin(mix) <= blend.tolerance(mix))
        margin = Formula(blend.components, tight)
        ranges = [
            (None if q > DUST else 0, 0 if short else None) for q, short in zip(mix, lacking, strict=True)
        ]
        if margin.allows(ranges):
            return
        if not all(lacking):
            yield from (_obstacle(row, limit, t) for limit in margin.conflict(ranges)[:1])
        costs = [sum(1 + each.is_dead_end for each in short) for short in lacking]
        shares = blend.cheapest(costs, [(0, 1)] * len(mix)) or ()
        for short, share in zip(lacking, shares, strict=True):
            yield from (each._replace(quantity=each.quantity * share) for each in short if share > 1e-9)
