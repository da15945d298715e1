"""Blends as a period closes: what is reported stands, and the rest of each mix follows its run."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from horizon.blocks.bills import Blend
from horizon.blocks.blending.formulas import formula
from horizon.blocks.blending.messages import Text
from horizon.blocks.blending.tables import Mix
from horizon.blocks.execution.actuals import ActualMix, reports
from horizon.blocks.master_data import Route
from horizon.blocks.production.runs import Production
from horizon.books import Books
from horizon.hooks.closing import Closer, Closing
from horizon.rows import Flow, clean, exceeds
from horizon.window import Window


def _reported(window: Window, route: str) -> dict[str, float]:
    return {row.component: row.quantity for row in reports(window, ActualMix, 0) if row.route == route}


def _filled(planned: Mapping[str, float], reported: Mapping[str, float], started: float) -> dict[str, float]:
    """The reported components, and the others in their planned proportions up to what was started."""
    others = {name: quantity for name, quantity in planned.items() if name not in reported}
    left, before = max(started - sum(reported.values()), 0), sum(others.values())
    if before > 0 and abs(left - before) > 1e-5:
        others = {name: clean(quantity * left / before) for name, quantity in others.items()}
    return others | dict(reported)


def as_carried_out(
    books: Books, route: Route, run: Production | None, lines: Mapping[str, Mix]
) -> list[tuple[Mix, Flow]]:
    """A run's mix, each line with the flow to cut back if its goods were not there.

    That is the run itself, so that the blend keeps its proportions.
    """
    reported = _reported(books.window, route.route)
    planned = {name: line.quantity for name, line in lines.items()}
    mix = _filled(planned, reported, route.started * (run.quantity if run else 0))
    scaled = (line.but(quantity=mix[name]) for name, line in lines.items() if mix[name])
    return [(line, line if run is None or line.component in reported else run) for line in scaled]


class MixCloser(Closer):
    def __init__(self, closing: Closing) -> None:
        super().__init__(closing)
        self._assumed: set[str] = set()
        """The routes whose run is reported, and whose mix is neither reported nor the plan's."""

    def _blends(self) -> Iterator[tuple[Route, dict[str, float]]]:
        """Each route that blends, with its mix as it now stands."""
        mixes: defaultdict[str, dict[str, float]] = defaultdict(dict)
        for line in self.closing.flows.values():
            if isinstance(line, Mix) and line.quantity:
                mixes[line.route][line.component] = line.quantity
        for name in sorted({row.route for row in self.window.case.rows(Blend)}):
            if route := self.window.at(Route, 0).get((name,)):
                yield route, mixes[name]

    def _run(self, route: Route) -> Flow:
        idle = Production(period=self.closing.period, route=route.route, quantity=0)
        return self.closing.flows.get(idle.address(), idle)

    def _put(self, route: Route, mix: Mapping[str, float]) -> None:
        for component, quantity in mix.items():
            line = Mix(period=self.closing.period, route=route.route, component=component, quantity=quantity)
            self.closing.flows[line.address()] = line
            self.closing.reported.add(line.address())

    def use_capacity(self) -> None:
        """A reported run brings its mix into line, and a reported mix its run."""
        for route, planned in self._blends() if self.window.case.rows(Blend) else ():
            run, reported = self._run(route), _reported(self.window, route.route)
            mix = _filled(planned, reported, route.started * run.quantity)
            if run.address() in self.closing.reported:
                self._put(route, mix)
            elif reported and exceeds(abs(sum(mix.values()) - route.started * run.quantity), 0):
                made = clean(sum(mix.values()) / route.started)
                whole = self.window.item(route.place[0]).whole
                self.closing.flows[run.address()] = run.but(quantity=(made + 1e-6) // 1 if whole else made)
                self.closing.reported.add(run.address())
                self._put(route, mix)

    def use_surplus(self, books: Books) -> bool:
        """A reported run that has no mix, or whose planned one was not there, takes what was in stock."""
        for route, mix in self._blends() if self.window.case.rows(Blend) else ():
            run, reported = self._run(route), _reported(self.window, route.route)
            names = formula(self.window, route.route, 0).components
            free = [name for name in names if name not in reported]
            stock = {name: books.stock.get((name, route.place[1]), 0) for name in free}
            left = route.started * run.quantity - sum(reported.values())
            lacking = any(exceeds(0, stock[name]) for name in free if name in mix)
            unmixed = not reported and not mix
            if run.address() in self.closing.reported and exceeds(left, 0) and (lacking or unmixed):
                there = {name: max(stock[name] + mix.get(name, 0), 0) for name in free}
                self._put(route, self._from_stock(route, there, mix, reported, left))
                self._assumed.add(route.route)
                books = self.closing.replay()
        return bool(self._assumed)

    def _from_stock(
        self,
        route: Route,
        there: Mapping[str, float],
        planned: Mapping[str, float],
        reported: Mapping[str, float],
        left: float,
    ) -> dict[str, float]:
        """The unreported components: within the blend's limits if stock allows, the planned ones first."""
        blend, started = formula(self.window, route.route, 0), left + sum(reported.values())
        ranges = [
            (0, there[name] / started) if name in there else (reported[name] / started,) * 2
            for name in blend.components
        ]
        costs = [-planned.get(name, 0) / started for name in blend.components]
        shares = blend.cheapest(costs, [(low, high) for low, high in ranges])
        if shares is None and not any(there.values()):
            shares = None if planned else blend.cheapest(costs, [(0, 1)] * len(costs))
            there = {name: planned.get(name, 0) if planned else 1 for name in there}
        weights = dict(zip(blend.components, shares, strict=True)) if shares else there
        scale = left / sum(weights[name] for name in there)
        return {name: clean(weights[name] * scale) for name in there if weights[name] or name in planned}

    def doubts(self, books: Books) -> Iterator[str]:
        return (Text.assumed(route=route) for route in sorted(self._assumed))
