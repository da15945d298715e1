"""The Pyomo model that a user would write from the rules, handed whole to HiGHS with its defaults.

It covers what the benchmark cases use, and shares no rule with the product: only the reading of the tables.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs

from horizon import Case
from horizon.blocks.bills import drawn_by
from horizon.blocks.demand.quantities import wanted
from horizon.blocks.inventory.policies import policy
from horizon.blocks.inventory.stock import OpeningStock
from horizon.blocks.logistics.arrivals import due
from horizon.blocks.logistics.lanes import Carrier, Lane
from horizon.blocks.master_data import Component, Offer, OrderTerms, Route, loads
from horizon.blocks.production.resources import resource
from horizon.blocks.silos.silos import Silo
from horizon.case import Item, Site
from horizon.planner import window_of


@dataclass(frozen=True)
class Answer:
    """The best cost found, if any, and the bound proven."""

    cost: float | None
    bound: float | None


class PlainModel:
    """A variable for everything, and one big-M for each item."""

    def __init__(self, case: Case) -> None:
        self.window, self.model = window_of(case), pyo.ConcreteModel()
        self.model.x, self.model.rules = pyo.VarList(), pyo.ConstraintList()
        self.items = [row.item for row in case.rows(Item)]
        self.sites = [row.site for row in case.rows(Site)]
        self._needs: dict[str, float] = {}
        self._uses: defaultdict[str, list[Component]] = defaultdict(list)
        self._started: defaultdict[str, float] = defaultdict(lambda: 1)
        for route in (row for t in self.window.steps for row in self.window.at(Route, t).values()):
            self._started[route.place[0]] = max(self._started[route.place[0]], route.started)
        for part in case.rows(Component):
            self._uses[part.component].append(part)
        self._opening: defaultdict[tuple[str, str], float] = defaultdict(float)
        for row in case.rows(OpeningStock):
            self._opening[row.item, row.site] += row.quantity
        self.costs: list[Any] = []
        self.came: defaultdict[tuple[str, str, int], list[Any]] = defaultdict(list)
        self.went: defaultdict[tuple[str, str, int], list[Any]] = defaultdict(list)
        self.stock: dict[tuple[str, str, int], Any] = {}
        for t in self.window.steps:
            self._buy(t)
            self._make(t)
            self._ship(t)
        for item in self.items:
            for site in self.sites:
                self._balance(item, site)
        self._silos()
        self.model.cost = pyo.Objective(expr=pyo.quicksum(self.costs))

    def _var(self, cost: float | None = 0, upper: float | None = None, whole: bool | None = False) -> Any:
        var = self.model.x.add()
        var.domain = pyo.NonNegativeIntegers if whole else pyo.NonNegativeReals
        var.setub(upper)
        if cost:
            self.costs.append(cost * var)
        return var

    def _rule(self, relation: Any) -> None:
        if relation is not True:
            self.model.rules.add(relation)

    def _buy(self, t: int) -> None:
        for cargo in due(self.window).get(t, ()):
            self.came[cargo.item, cargo.site, t].append(cargo.quantity)
        terms = self.window.at(OrderTerms, t)
        cargoes = {key: self._var(row.order_cost, 1, whole=True) for key, row in terms.items()}
        for offer in self.window.at(Offer, t).values():
            if offer.price is not None:
                bought = self._var(offer.price, offer.max_quantity, self.window.item(offer.item).whole)
                self.came[offer.item, offer.site, t + (offer.lead_periods or 0)].append(bought)
                most = self._most(offer.item) + (offer.min_quantity or 0)
                if offer.order_cost or offer.min_quantity:
                    ordered = self._var(offer.order_cost, 1, whole=True)
                    self._rule(bought <= most * ordered)
                    self._rule(bought >= (offer.min_quantity or 0) * ordered)
                if (placed := cargoes.get((offer.supplier, offer.site))) is not None:
                    self._rule(bought <= most * placed)

    def _most(self, item: str) -> float:
        """All the demand for an item and for what it goes into."""
        if item not in self._needs:
            own = sum(
                demand.get((item, site), 0) + (policy(self.window, item, site, t).safety_stock or 0) * (not t)
                for site in self.sites
                for t, demand in enumerate(wanted(self.window))
            )
            self._needs[item] = own + sum(
                row.quantity * self._started[row.item] * self._most(row.item) for row in self._uses[item]
            )
        return self._needs[item]

    def _make(self, t: int) -> None:
        hours: defaultdict[str, list[Any]] = defaultdict(list)
        for route in self.window.at(Route, t).values():
            (item, site), runs = route.place, 0
            made = self._var((route.cost or 0) * route.started, whole=self.window.item(item).whole)
            if route.setup_cost or any(load.setup_hours for load in loads(self.window)[route.route]):
                runs = self._var(route.setup_cost, 1, whole=True)
                self._rule(made <= self._most(item) * runs)
            self.came[item, site, t].append(made)
            for part in drawn_by(self.window, route, t):
                self.went[part.component, site, t].append(part.quantity * made)
            for load in loads(self.window)[route.route]:
                hours[load.resource].append(
                    (load.hours or 0) * route.started * made + (load.setup_hours or 0) * runs
                )
        for name, used in hours.items():
            row = resource(self.window, name, t)
            overtime = self._var(row.overtime_cost, row.overtime_hours) if row.overtime_hours else 0
            self._rule(sum(used) <= row.share * ((row.hours or 0) + overtime))
            self.costs.append((row.hour_cost or 0) * sum(used) + (row.fixed_cost or 0))

    def _ship(self, t: int) -> None:
        trips: defaultdict[str, list[Any]] = defaultdict(list)
        fleets = self.window.at(Carrier, t)
        for lane in self.window.at(Lane, t).values():
            fleet, lands = fleets.get((lane.carrier,)), t + (lane.lead_periods or 0)
            for item in ([lane.item] if lane.item else self.items) if lands in self.window.steps else ():
                shipped = self._var(lane.cost, whole=self.window.item(item).whole)
                self.went[item, lane.origin, t].append(shipped)
                self.came[item, lane.destination, lands].append(shipped)
                if fleet and fleet.max_trips is not None:
                    trips[fleet.carrier].append(self._var(whole=True))
                    self._rule(shipped <= (fleet.truck_capacity or 0) * trips[fleet.carrier][-1])
        for carrier, trucks in trips.items():
            self._rule(sum(trucks) <= (fleets[carrier,].max_trips or 0))

    def _balance(self, item: str, site: str) -> None:
        before, waited = self._opening[item, site], 0
        for t in self.window.steps:
            rules, last = policy(self.window, item, site, t), t == self.window.last
            demand, waits = wanted(self.window)[t].get((item, site), 0), 0
            if demand or not isinstance(waited, int):
                served = self._var(-(rules.price or 0))
                lost = 0 if rules.shortage_cost is None else self._var(rules.shortage_cost)
                waits = 0 if rules.backlog_cost is None or last else self._var(rules.backlog_cost)
                self._rule(served + lost + waits == demand + waited)
                self.went[item, site, t].append(served)
            worth = (rules.closing_value or 0) if last else 0
            stock = self.stock[item, site, t] = self._var((rules.holding_cost or 0) - worth, rules.max_stock)
            self._rule(stock == before + sum(self.came[item, site, t]) - sum(self.went[item, site, t]))
            if target := max(rules.safety_stock or 0, (rules.safety_cover or 0) * demand):
                self._rule(
                    stock + (0 if rules.safety_cost is None else self._var(rules.safety_cost)) >= target
                )
            if last and rules.closing_stock:
                self._rule(stock >= rules.closing_stock)
            before, waited = stock, waits

    def _silos(self) -> None:
        level: dict[tuple[str | None, str], Any] = {
            (row.silo, row.item): row.quantity for row in self.window.case.rows(OpeningStock)
        }
        for t in self.window.steps:
            levels, falls = (defaultdict[tuple[str, str, int], list[Any]](list) for _ in range(2))
            for silo in self.window.at(Silo, t).values():
                holds = {item: self._var(silo.rent, 1, whole=True) for item in self.items}
                self._rule(sum(holds.values()) <= 1)
                for item in self.items:
                    before, now, fall = level.get((silo.silo, item), 0), self._var(), self._var()
                    self._rule(now <= (silo.capacity or 0) * holds[item])
                    self._rule(fall >= before - now)
                    level[silo.silo, item] = now
                    levels[item, silo.site or "", t].append(now)
                    falls[item, silo.site or "", t].append(fall)
            for cell in levels:
                self._rule(self.stock[cell] == sum(levels[cell]))
                self._rule(sum(falls[cell]) <= sum(self.went[cell]))


def solve_plain(case: Case) -> Answer:
    """Solve to the case's own gap and time limit. HiGHS's branch and bound uses one thread."""
    result = Highs().solve(
        PlainModel(case).model,
        rel_gap=case.solver.gap,
        time_limit=case.solver.time_limit,
        threads=1,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    return Answer(result.incumbent_objective, result.objective_bound)
