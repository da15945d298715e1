"""Checks the shadow prices of bottlenecks, by solving again with more trips, hours or room."""

from collections.abc import Sequence
from typing import Any

from horizon.blocks.inventory.policies import policy
from horizon.blocks.inventory.stores import stores
from horizon.blocks.logistics.lanes import Carrier
from horizon.blocks.production.resources import resource
from horizon.blocks.silos import silos
from horizon.plan import Bottleneck, Plan
from horizon.planner import window_of
from horizon.rows import Frozen
from horizon.stochastic.scenario import Scenario, Update
from horizon.studies.whatif import Situation
from horizon.studies.workers import Request, Workers
from horizon.window import Window


class Worth(Frozen):
    """The `saving` for each unit added to a bottleneck. The solves' bounds put it from `least` to `most`."""

    bottleneck: Bottleneck
    saving: float
    least: float
    most: float


class Worths(Frozen):
    """Bottlenecks that were solved again with `step` more of each."""

    step: int
    checks: tuple[Worth, ...]


def solve_again(situation: Situation, count: int, step: int = 1, *, workers: Workers | None = None) -> Worths:
    """Solve again with `step` more of each of the `count` most valuable bottlenecks of the current plan.

    Every decision but the firm ones is free to change.
    """
    workers, state = workers or Workers(), situation.state
    workers.expect(1)
    plan = situation.current(workers)
    chosen, window = plan.bottlenecks[:count], window_of(situation.case, state)
    case = situation.case.with_settings(stability={"tolerance": 0}, risk={"hedge": False})
    cases = [case, *(_widened(window, plan, each, step).applied(case, state.period) for each in chosen)]
    workers.expect(len(cases))
    base, *plans = workers.solve([Request(each, state, plan) for each in cases])
    return Worths(
        step=step, checks=tuple(_worth(b, base, p, step) for b, p in zip(chosen, plans, strict=True))
    )


def _worth(bottleneck: Bottleneck, base: Plan, wider: Plan, step: int) -> Worth:
    saving, least, most = (
        round(difference / step, 6)
        for difference in (
            base.net_cost - wider.net_cost,
            max(base.bound - wider.net_cost, 0),
            base.net_cost - wider.bound,
        )
    )
    return Worth(bottleneck=bottleneck, saving=saving, least=least, most=most)


def _widened(window: Window, plan: Plan, bottleneck: Bottleneck, step: int) -> Scenario:
    table, rows = _more(window, plan, bottleneck, step)
    data = {"table": table, "rows": [row | {"period": bottleneck.period} for row in rows]}
    return Scenario(name=bottleneck.name, events=(Update(type="table.updated", data=data),))


def _more(window: Window, plan: Plan, limit: Bottleneck, step: int) -> tuple[str, Sequence[dict[str, Any]]]:
    name, item, t = limit.name, limit.item or "", window.step(limit.period)
    if limit.kind == "trucks":
        return "carriers", [
            {"carrier": name, "max_trips": (window.at(Carrier, t)[name,].max_trips or 0) + step}
        ]
    if limit.kind == "hours":
        row = resource(window, name, t)
        more = (
            {"hours": (row.hours or 0) + step / row.share}
            if row.share
            else {"hours": step, "availability": 1}
        )
        return "resources", [
            {"resource": name, "overtime_hours": row.overtime_hours if row.share else 0} | more
        ]
    if limit.kind == "store":
        return "stores", [{"site": name, "capacity": (stores(window, t)[name].capacity or 0) + step}]
    levels = [
        row
        for row in plan.rows(silos.Level)
        if (row.period, row.site, row.item) == (limit.period, name, item)
    ]
    most = policy(window, item, name, t).max_stock
    if most is not None and (
        name not in silos.sites(window).values() or sum(r.quantity for r in levels) >= most
    ):
        return "policies", [{"item": item, "site": name, "max_stock": most + step}]
    if not levels:
        return "silos", [{"silo": f"{name} (extra)", "site": name, "capacity": step}]
    return "silos", [
        {"silo": levels[0].silo, "capacity": silos.terms(window, levels[0].silo, t).capacity + step}
    ]
