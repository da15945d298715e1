"""Small seeded plants on three levels, and a way to send them through the search for large ones."""

import random

from horizon.search.lot_sizing import fix_and_optimise, search
from tests.support.cases import make_case
from tests.support.random_cases import month


def as_large(monkeypatch):
    """Treat every model as large, and never hand one to HiGHS whole or try larger neighbourhoods."""
    for name in ("_MANY_CHOICES", "_MANY_COLUMNS", "_FEW_COLUMNS"):
        monkeypatch.setattr(search, name, 0)
    monkeypatch.setattr(fix_and_optimise, "_SIZES", 1)


def small_plant(
    seed, goods=3, periods=6, *, whole=False, safety=False, must_serve=False, multiples=(), settings=None
):
    """Goods packed from two mixes, which are made from bought materials. Two lines limit the hours.

    `multiples` names the tables whose rows get one.
    """
    dice = random.Random(seed)
    products, mixes, raws = (
        [f"good {n}" for n in range(goods)],
        ["mix 0", "mix 1"],
        ["raw 0", "raw 1", "raw 2"],
    )
    bill = [(item, mixes[n % 2], dice.choice([1, 2])) for n, item in enumerate(products)]
    bill += [(item, raw, dice.choice([1, 1.5, 2])) for item in mixes for raw in dice.sample(raws, 2)]
    line = dict.fromkeys(products, "packer") | dict.fromkeys(mixes, "mixer")
    at = {"site": "plant"}
    tables = {
        "items": [{"item": item, "whole": whole} for item in (*products, *mixes, *raws)],
        "inputs": [{"item": item, "component": part, "quantity": each} for item, part, each in bill],
        "demand": [
            {"item": item, "site": site, "period": month(t + 1), "quantity": dice.randint(5, 40)}
            for item in products
            for site in ("plant", "depot")
            for t in range(periods)
            if dice.random() < 0.75
        ],
        "stock": [at | {"item": item, "quantity": dice.randint(60, 110)} for item in products]
        + [at | {"item": item, "quantity": 60 * goods} for item in raws],
        "lanes": [{"origin": "plant", "destination": "depot", "cost": 0.5}],
        "routes": [
            at | {"route": item, "item": item, "cost": 1, "setup_cost": dice.randint(30, 200)}
            for item in line
        ],
        "loads": [
            {"route": item, "resource": name, "hours": 0.1, "setup_hours": dice.randint(1, 3)}
            for item, name in line.items()
        ],
        "resources": [
            {"resource": name, "hours": hours * goods, "overtime_hours": goods, "overtime_cost": 12}
            for name, hours in (("packer", 5), ("mixer", 8))
        ],
        "purchases": [
            at
            | {
                "supplier": "farm",
                "item": item,
                "price": dice.randint(1, 3),
                "lead_periods": dice.randint(0, 1),
            }
            | {"order_cost": dice.randint(20, 90), "min_quantity": dice.choice([0, 100, 250])}
            for item in raws
        ],
        "policies": [
            {"item": item, "holding_cost": dice.uniform(0.5, 1), "shortage_cost": None if must_serve else 60}
            | {"backlog_cost": dice.choice([None, 6]), "safety_stock": 10 * safety}
            for item in products
        ]
        + [{"item": item, "holding_cost": dice.uniform(0.05, 0.3)} for item in (*mixes, *raws)],
    }
    for name in multiples:
        for row in tables[name]:
            row["multiple"] = dice.choice([20, 50, 75] if name == "purchases" else [5, 12, 20])
    return make_case(
        periods, settings={"solver": {"gap": 1e-6, "time_limit": 600}} | (settings or {}), **tables
    )
