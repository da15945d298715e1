"""How much of `mill` a replan changes, and what rolling a year costs against solving it at once."""

import random
import statistics

import horizon
from benchmarks.generate import load
from benchmarks.solver import header, row
from horizon.blocks.demand.tables import Demand
from horizon.blocks.inventory.stock import Stock

TRUCKLOAD = 34
PORT = "Buenaventura"


def decisions_changed(old: horizon.Plan, new: horizon.Plan) -> int:
    """Shipment lines that differ, and silos whose grain does, in the periods that both plans cover."""
    covered = {day.isoformat() for day in old.periods}
    return sum(
        change.table == "shipments"
        or (change.table == "silos" and (change.before or {}).get("item") != (change.after or {}).get("item"))
        for change in horizon.diff(old, new).changes
        if change.key["period"] in covered
    )


def rolled(case: horizon.Case, periods: int) -> tuple[list[horizon.Closed], list[int]]:
    """Close some periods with no news. Gives them, and the decisions that each roll changed."""
    history, changes, plan = list[horizon.Closed](), [], horizon.solve(case)
    for _ in range(periods):
        history.append(horizon.close_period(case, history, plan))
        old, plan = plan, horizon.solve(case, horizon.current_state(case, history), previous=plan)
        changes.append(decisions_changed(old, plan))
    return history, changes


def truckloads() -> None:
    header("one more truckload of demand", "median decisions changed", "most", "dearest steadiness")
    for lookahead in (0, 3):
        case = load("mill", lookahead=lookahead)
        plan = horizon.solve(case)
        cells = random.Random(1).sample(
            [cell for cell in case.rows(Demand) if cell.period in plan.periods], 20
        )
        news = [{"rows": [cell.given() | {"quantity": cell.quantity + TRUCKLOAD}]} for cell in cells]
        cases = [horizon.apply_event(case, "demand.updated", data) for data in news]
        for name, previous in (("replanned", plan), ("solved afresh", None)):
            plans = [horizon.solve(changed, previous=previous) for changed in cases]
            counts = [decisions_changed(plan, new) for new in plans]
            paid = max(new.steadiness.cost / new.net_cost if new.steadiness else 0 for new in plans)
            row(
                f"{name}, lookahead {lookahead}", f"{statistics.median(counts):g}", max(counts), f"{paid:.3%}"
            )


def years() -> None:
    header("2027", "cost", "against one solve", "at the port in December", "decisions changed by a roll")
    once = horizon.solve(load("mill"))

    def report(name: str, cost: float, stock: tuple[Stock, ...], changes: str) -> None:
        left = sum(line.quantity for line in stock if line.site == PORT and line.period == once.periods[-1])
        row(name, f"{cost / 1e6:,.0f} M", f"{cost / once.net_cost - 1:+.2%}", f"{left:,.0f} t", changes)

    report("one solve of the year", once.net_cost, once.rows(Stock), "")
    whole = horizon.solve(load("mill", lookahead=12))
    report("one solve that also weighs 2028", whole.net_cost, whole.rows(Stock), "")
    settings = [(12, 0, None), (12, 3, None), (1, 0, None), (1, 3, None), (12, 0, once.periods[-1])]
    for window, lookahead, end in settings:
        history, changes = rolled(load("mill", horizon=window, lookahead=lookahead, end=end), 12)
        name = f"rolled, horizon {window}, " + ("ending with the year" if end else f"lookahead {lookahead}")
        upset = f"median {statistics.median(changes):g}, most {max(changes)}" if window > 1 else ""
        report(name, sum(sum(closed.costs.values()) for closed in history), history[-1].rows(Stock), upset)


if __name__ == "__main__":
    truckloads()
    years()
