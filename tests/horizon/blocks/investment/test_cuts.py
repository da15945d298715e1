"""The cuts and the choice of periods lose no plan: the model finds the best of all that can be listed."""

import itertools
import random

import pytest

from horizon import solve
from tests.horizon.blocks.treasury.books import month
from tests.support.cases import make_case

OPTIONS, MONTHS = ("a", "b", "c"), 2
COSTS = {"old": 5, "new": 3}


def draw(dice):
    return {
        name: {
            "group": dice.choice(("one", "one", None)),
            "payroll": dice.randint(20, 250),
            "hours": dice.randint(10, 120),
            "replaces": dice.random() < 0.3,
            "route": dice.choice(("opens", "merges", None)),
        }
        for name in OPTIONS
    }


def as_case(options, demand):
    effects = []
    for name, row in options.items():
        effects += [
            {"investment": name, "resource": "press", "hours": row["hours"], "retires": row["replaces"]}
        ]
        effects += [{"investment": name, "route": "new"}] * bool(row["route"])
        effects += [{"investment": name, "route": "old", "retires": True}] * (row["route"] == "merges")
    return make_case(
        MONTHS,
        demand=[
            {"item": "x", "site": "s", "period": month(t + 1), "quantity": q} for t, q in enumerate(demand)
        ],
        policies="item,price,shortage_cost,max_stock; x,10,0,0",
        routes=[{"route": r, "item": "x", "site": "s", "cost": c, "setup_cost": 7} for r, c in COSTS.items()],
        loads="route,resource,hours; old,press,1; new,press,1",
        resources="resource,hours; press,100",
        investments=[
            {"investment": n, "group": r["group"], "payroll": r["payroll"]} for n, r in options.items()
        ],
        investment_effects=effects,
    )


def profit(options, ready, demand):
    hours = sum(row["hours"] for row in ready) + 100 * (not any(row["replaces"] for row in ready))
    new = any(row["route"] for row in ready) or not any(row["route"] for row in options.values())
    return (
        min(hours, demand) * (10 - COSTS["new" if new else "old"]) - 7 - sum(row["payroll"] for row in ready)
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_plan_is_the_best_of_every_way_to_take_the_options(seed):
    dice = random.Random(seed)
    options, demand = draw(dice), [dice.randint(50, 300) for _ in range(MONTHS)]
    profits = []
    for starts in itertools.product(range(MONTHS + 1), repeat=len(OPTIONS)):
        ready = [
            [r for r, start in zip(options.values(), starts, strict=True) if start <= t]
            for t in range(MONTHS)
        ]
        if sum(bool(row["group"]) for row in ready[-1]) <= 1:
            profits.append(sum(profit(options, rows, q) for rows, q in zip(ready, demand, strict=True)))
    assert -solve(as_case(options, demand)).net_cost == pytest.approx(max(profits))
