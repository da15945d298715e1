"""Why a blend cannot grow: the specification or the share that the components to hand would break."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from horizon.blocks.bills import blended_by
from horizon.blocks.blending.formulas import Formula, Limit, formula, in_words
from horizon.blocks.blending.messages import Text
from horizon.blocks.blending.tables import Mix
from horizon.blocks.master_data import Route
from horizon.blocks.production.runs import Production
from horizon.hooks.limits import NO_END, Diagnosis, Limits, Obstacle
from horizon.rows import DUST, Key


def _obstacle(route: Route, limit: Limit, t: int) -> Obstacle:
    kind, line = "share" if limit.kind == "share" else "spec", (Production.table, t, (route.route,))
    return Obstacle(kind, f"{route.place[0]}, {limit.name}", line=line, until=NO_END)


class BlendLimits(Limits):
    @cached_property
    def _mixed(self) -> dict[Key, float]:
        lines = ((books.t, line) for books in self.ledger for line in books.lines(Mix))
        return {(line.route, line.component, t): line.quantity for t, line in lines}

    def diagnose(self, obstacles: Sequence[Obstacle]) -> Iterator[Diagnosis]:
        first = obstacles[0]
        if first.kind in ("spec", "share") and first.line:
            _, t, (name,) = first.line
            route, blend = self.window.at(Route, t)[name,], formula(self.window, name, t)
            own = [limit for limit in blend.limits if _obstacle(route, limit, t)[:2] == first[:2]]
            limits = [limit for limit in own if self._binds(blend, limit, name, t)] or own
            phrase = Text.get(f"lacks_{first.kind}") if blend.allows() else Text.never_met
            why = phrase(route=name, item=route.place[0], limits=[in_words(limit) for limit in limits])
            yield Diagnosis(why, follows=blend.allows())

    def _mix(self, blend: Formula, route: str, t: int) -> list[float]:
        return [self._mixed.get((route, name, t), 0) for name in blend.components]

    def _binds(self, blend: Formula, limit: Limit, route: str, t: int) -> bool:
        return limit.margin(mix := self._mix(blend, route, t)) <= blend.tolerance(mix)

    def feeding(self, table: str, t: int, key: Key) -> Iterator[Obstacle]:
        """A shift among the components may keep the limits that bind, but none that is short can rise."""
        row = self.window.at(Route, t).get(key) if table == Production.table else None
        if row is None or not blended_by(self.window, row):
            return
        if not (blend := formula(self.window, route := row.route, t)).allows():
            yield _obstacle(row, blend.conflict()[0], t)
            return
        lacking = [self.network.drawing([(name, row.started)], row.place[1], t) for name in blend.components]
        mix = self._mix(blend, route, t)
        tight = tuple(limit for limit in blend.limits if self._binds(blend, limit, route, t))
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
