"""Seeded small cases that mix every feature of the supply model, and seeded news for them."""

import random

from horizon.rows import Input
from tests.support.cases import make_case

GRAINS, SITES, MONTHS = ("wheat", "corn"), ("port", "plant"), 7


def month(number, day=1):
    """A date in 2027."""
    return f"2027-{number:02}-{day:02}"


def random_case(
    seed, periods=3, *, features=None, without=(), scale=1, calendar=None, settings=None, sales=(), more=()
):
    """A case with seven months of data. It has each feature by chance, or just those named.

    Every quantity is multiplied by `scale`. Its musts may be impossible, but its cost is always bounded.
    `sales` names some of `SALES`, which change its demand and nothing else. `more` has functions of the dice
    and the tables, from the modules beside this one, which add further features.
    """
    dice = _Dice(seed, scale)
    chosen = {name for name in _TABLES if dice.random() < 0.6}
    chosen = (chosen if features is None else set(features)) - set(without)
    tables = _goods(dice)
    for name, add in _TABLES.items():
        if name in chosen:
            add(dice, tables)
    for name, add in SALES.items():
        if name in sales:
            add(_Dice(f"{seed}/{name}", scale), tables)
    for add in more:
        add(_Dice(f"{seed}/{add.__name__}", scale), tables)
    for name, add in ADDITIONS.items():
        if name not in without and (dice.random() < 0.5 if features is None else name in features):
            add(dice, tables)
    return make_case(periods, calendar, settings, **tables)


def random_event(dice, case, plan):
    """The type and data of some news about a case, given its current plan."""
    first = plan.first_period.month
    ships = sorted({row.arrival for row in case.tables["arrivals"]})
    demand = {"item": dice.choice(GRAINS), "site": "plant", "period": month(first + dice.randrange(2))}
    events = [
        (
            "arrival.updated",
            {"arrival": dice.choice(ships), "date": month(dice.randint(1, 6), dice.randint(1, 28))},
        ),
        ("arrival.updated", {"arrival": dice.choice(ships), "status": dice.choice(["arrived", "cancelled"])}),
        ("demand.updated", {"rows": [demand | {"quantity": dice.randint(0, 60)}]}),
    ]
    for table in ("shipments", "production", "purchases", "consumption", "stock"):
        if lines := [line for line in plan.tables.get(table, ()) if line.period == plan.first_period]:
            line = dice.choice(lines).model_dump(mode="json")
            line |= {"quantity": round(line["quantity"] * dice.uniform(0, 1.5))}
            line |= {"period": month(max(first - dice.randrange(2), 1))}
            events.append(("actuals.reported", {"table": table, "rows": [line]}))
    if orders := sorted({row.order for row in case.tables["demand"] if row.order}):
        news = (
            {"period": month(dice.randint(1, 5), dice.randint(1, 28))},
            {"status": dice.choice(["closed", "cancelled"])},
            {dice.choice(["quantity", "delivered"]): dice.randint(0, 30)},
        )
        events += [("demand.updated", {"rows": [{"order": dice.choice(orders)} | cells]}) for cells in news]
    return dice.choice(events)


class _Dice(random.Random):
    def __init__(self, seed, scale):
        super().__init__(seed)
        self.scale = scale

    def goods(self, low, high):
        return self.randint(low, high) * self.scale

    def maybe(self, value, chance=0.5):
        return value if self.random() < chance else None

    def money(self, low, high, chance=1):
        return self.maybe(round(self.uniform(low, high), 2), chance)


def _goods(dice):
    return {
        "items": [
            {"item": item, "value": dice.money(5, 20), "whole": dice.maybe(dice.scale >= 1, 0.2)}
            for item in (*GRAINS, "flour")
        ],
        "sites": [{"site": site} for site in SITES],
        "stock": [{"item": item, "site": "plant", "quantity": dice.goods(0, 40)} for item in GRAINS],
        "arrivals": [
            {"arrival": f"V{n}", "item": item, "site": site, "date": date, "quantity": dice.goods(10, 90)}
            for n in range(3)
            for date, site in [
                (month(dice.randint(1, 5), dice.randint(1, 28)), dice.choice(("port", *SITES)))
            ]
            for item in dice.sample(GRAINS, dice.randint(1, 2))
        ],
        "demand": _demand(dice, GRAINS),
        "policies": [_policy(dice, item) for item in (*GRAINS, "flour")]
        + [{"site": "port", "max_stock": dice.maybe(dice.goods(50, 200), 0.2)}],
    }


def _demand(dice, items):
    return [
        {"item": item, "site": "plant", "period": month(n), "quantity": dice.goods(5, 40)}
        | {"project": dice.maybe("job", 0.3)}
        for item in items
        for n in range(1, MONTHS + 1)
        if dice.random() < 0.8
    ]


def _policy(dice, item):
    return {
        "item": item,
        "site": "plant",
        "holding_cost": dice.money(0.1, 2),
        "price": dice.money(10, 40, 0.4),
        "shortage_cost": dice.money(20, 90, 0.7),
        "backlog_cost": dice.money(1, 9, 0.4),
        "safety_stock": dice.maybe(dice.goods(1, 15), 0.3),
        "safety_cover": dice.maybe(0.3, 0.2),
        "safety_cost": dice.money(1, 5, 0.6),
        "closing_stock": dice.maybe(dice.goods(1, 15), 0.2),
        "closing_value": dice.money(0, 1, 0.3),
    }


def _lanes(dice, tables):
    tables["lanes"] = [
        {"origin": "port", "destination": "plant", "carrier": carrier, "cost": dice.money(1, 5)}
        | {"lead_periods": dice.maybe(1, 0.3)}
        for carrier in ("own", "hired")
    ]
    tables["intake"] = [{"site": "plant", "max_quantity": dice.maybe(dice.goods(40, 150), 0.4)}]


def _carriers(dice, tables):
    tables["carriers"] = [
        {
            "carrier": carrier,
            "truck_capacity": dice.goods(7, 20),
            "max_trips": dice.maybe(dice.randint(0, 5), 0.8),
        }
        for carrier in ("own", "hired")
    ]


def _silos(dice, tables):
    tables["silos"] = [
        {"silo": f"S{n}", "site": "plant", "capacity": dice.goods(40, 80), "rent": dice.money(1, 9, 0.3)}
        for n in range(3)
    ]
    if dice.random() < 0.3:
        tables["silos"].append({"silo": "S0", "period": month(2), "capacity": dice.goods(0, 20)})
    for number, row in enumerate(tables["stock"]):
        row["silo"] = f"S{number}"


def _dwell(dice, tables):
    tables["dwell"] = [
        {"site": "port", "age": age, "rate": 0.05 * (age + 1)} for age in (dice.randrange(2), 2)
    ]


def _buying(dice, tables):
    tables["purchases"] = [
        {
            "supplier": supplier,
            "item": item,
            "site": site,
            "price": dice.money(5, 15),
            "max_quantity": dice.maybe(dice.goods(30, 90)),
            "min_quantity": dice.maybe(dice.goods(5, 30), 0.3),
            "order_cost": dice.money(10, 90, 0.3),
            "lead_periods": dice.maybe(1, 0.4),
        }
        for supplier, site in (("trader", "port"), ("farm", "plant"))
        for item in GRAINS
    ]


def _making(dice, tables):
    tables["demand"] += _demand(dice, ["flour"])
    tables["inputs"] = [
        {"item": "flour", "component": item, "quantity": dice.choice((0.3, 1, 1.3))} for item in GRAINS
    ]
    tables["routes"] = [
        {
            "route": "milled",
            "item": "flour",
            "site": "plant",
            "cost": 2,
            "setup_cost": dice.money(5, 60, 0.5),
        },
        {
            "route": "bought",
            "item": "flour",
            "site": "plant",
            "cost": dice.money(25, 50),
            "uses_inputs": False,
        },
    ]
    tables["loads"] = [
        {"route": "milled", "resource": "mill", "hours": 0.7, "setup_hours": dice.maybe(dice.goods(1, 4))},
        {"route": "bought", "resource": "other", "hours": 1},
    ]
    own = {"overtime_hours": dice.goods(0, 9), "overtime_cost": dice.money(1, 5), "fixed_cost": 10}
    tables["resources"] = [
        {"resource": "mill", "hours": dice.goods(5, 25), "availability": dice.maybe(0.9)} | own,
        {"resource": "other", "hours": dice.goods(0, 20), "hour_cost": dice.money(0, 3), "third_party": True},
    ]


def _crews(dice, tables):
    if "resources" in tables:
        pay = {column: dice.money(5, 40) for column in ("wage", "hire_cost", "fire_cost")}
        crew = {"workers": dice.randrange(3), "hours": dice.goods(3, 9), "overtime_hours": dice.goods(0, 2)}
        tables["crews"] = [{"resource": "mill", "closing_workers": dice.maybe(1)} | crew | pay]


def _orders(dice, tables):
    if "purchases" in tables:
        limits = {
            "min_quantity": dice.maybe(dice.goods(20, 50)),
            "max_quantity": dice.maybe(dice.goods(50, 120)),
        }
        tables["orders"] = [
            {"supplier": supplier, "site": site, "order_cost": dice.money(10, 90)} | limits
            for supplier, site in dice.sample((("trader", "port"), ("farm", "plant")), dice.randint(1, 2))
        ]


def _ports(dice, tables):
    terms = {"laytime": dice.randint(0, 40), "demurrage": dice.money(2, 9), "despatch": dice.money(0, 2, 0.6)}
    tables["ports"] = [
        {"site": site, "discharge_rate": dice.maybe(dice.goods(1, 6), 0.9)} | (dice.maybe(terms, 0.8) or {})
        for site in dice.sample(SITES, dice.randint(1, 2))
    ]


def _contracts(dice, tables):
    if "purchases" in tables:
        tables["contracts"] = [
            {
                "contract": "deal",
                "supplier": dice.choice(("trader", "farm")),
                "item": dice.maybe("wheat"),
                "start": month(dice.randint(1, 2)),
                "end": month(dice.randint(2, 5), 28),
                "min_quantity": dice.maybe(dice.goods(10, 60), 0.7),
                "max_quantity": dice.maybe(dice.goods(60, 120), 0.7),
                "shortfall_cost": dice.money(1, 20, 0.5),
            }
        ]


def _days(dice, tables):
    """Lead times in days and on routes, safety stock in days, and hours by the working day."""
    for row in (*tables.get("purchases", ()), *tables.get("lanes", ()), *tables.get("routes", ())):
        if dice.random() < 0.5:
            row |= dice.choice(
                ({"lead_periods": None, "lead_days": dice.randint(20, 45)}, {"lead_periods": 1})
            )
    for row in tables["policies"][:3]:
        row["safety_days"] = dice.maybe(dice.randint(5, 45), 0.4)
    for row in tables.get("resources", ()):
        row |= {"hours": row["hours"] / 2, "daily_hours": dice.goods(1, 5) / 10}
    tables["holidays"] = [{"date": month(n, dice.randint(1, 28))} for n in range(1, MONTHS)]


def _receipts(dice, tables):
    """Arrivals that are partly received, and an order that is overdue."""
    for row in tables["arrivals"]:
        row["received"] = dice.maybe(dice.goods(1, 15), 0.3)
    late = {"arrival": "PO", "supplier": "farm", "date": "2026-12-20", "status": "expected"}
    tables["arrivals"].append(late | {"item": "corn", "site": "plant", "quantity": dice.goods(5, 20)})


def _units(dice, tables):
    """Some rows are written in kg or in sacks, with the same meaning."""
    for row in tables["items"]:
        row["unit"] = "t"
    tables["units"] = [{"item": row["item"], "unit": "sack", "factor": 0.05} for row in tables["items"]]
    for name, rows in tables.items():
        for row in rows if (measured := Input.kinds[name].measured) else ():
            if dice.random() < 0.3:
                row["unit"], many = dice.choice((("kg", 1000), ("sacks", 20)))
                row |= {column: row[column] * many for column in measured.quantities if row.get(column)}
                row |= {column: row[column] / many for column in measured.prices if row.get(column)}


_TABLES = {
    add.__name__.lstrip("_"): add
    for add in (_lanes, _carriers, _silos, _dwell, _buying, _making, _crews, _orders, _ports, _contracts)
}
ADDITIONS = {add.__name__.lstrip("_"): add for add in (_days, _receipts, _units)}
"""Features that rework the rows of the others. `units` comes last."""
FEATURES = _TABLES | ADDITIONS


def _sales_orders(dice, tables):
    items = sorted({row["item"] for row in tables["demand"]})
    for n in range(8):
        day = month(dice.randint(1, 4), dice.randint(1, 28)) if n else "2026-12-15"
        tables["demand"].append(
            {"order": f"S{n}", "item": dice.choice(items), "site": "plant", "period": day}
            | {"quantity": dice.goods(5, 25), "delivered": dice.maybe(dice.goods(0, 8), 0.3)}
            | {"status": dice.maybe(dice.choice(["closed", "cancelled"]), 0.2)}
            | {"customer": dice.choice(["baker", "brewer"])}
        )


def _forecast(dice, tables):
    for row in tables["demand"]:
        if "order" not in row:
            row["kind"] = dice.maybe("forecast", 0.7)


def _spreads(dice, tables):
    for row in tables["demand"]:
        row["until"] = dice.maybe(month(int(row["period"][5:7]) % 12 + 1, dice.randint(1, 28)), 0.25)


def _negatives(dice, tables):
    back = {"item": dice.choice(GRAINS), "site": dice.choice(SITES), "period": month(dice.randint(1, 3))}
    tables["demand"].append(back | {"quantity": -dice.goods(1, 20)})
    dice.choice(tables["stock"])["quantity"] = -dice.goods(1, 20)


def _priorities(dice, tables):
    for row in tables["demand"]:
        row["priority"] = dice.maybe(dice.randint(1, 3), 0.6)


SALES = {
    add.__name__.lstrip("_"): add for add in (_sales_orders, _forecast, _spreads, _negatives, _priorities)
}
