"""Shelf life, storage loss and shared room, for `random_case(..., more=LOTS)`."""

from tests.support.random_cases import SITES, month


def shelf_life(dice, tables):
    for row in tables["items"]:
        row["shelf_days"] = dice.maybe(dice.choice((0, 35, 35, 65)), 0.6)
    for row in tables["policies"]:
        row["waste_cost"] = dice.money(0.5, 6, 0.6)


def dated_lots(dice, tables):
    """Stock and cargo with dates of their own, some of it in two lots and some past its date."""
    for name in ("stock", "arrivals"):
        for row in list(tables[name]):
            first = int(row.get("date", month(1))[5:7])
            if dice.random() < 0.5 and row["quantity"] > 0:
                days = [month(first + n, dice.randint(1, 28)) for n in dice.sample(range(3), 2)]
                row["expires"] = "2026-12-24" if dice.random() < 0.15 else days[0]
                if dice.random() < 0.5:
                    row["quantity"] /= 2
                    tables[name].append(row | {"expires": dice.maybe(days[1], 0.7)})


def loss(dice, tables):
    for row in tables["policies"]:
        row["loss"] = dice.maybe(dice.choice((0.02, 0.1, 0.3)))


def stores(dice, tables):
    for row in tables["items"]:
        row["volume"] = dice.maybe(dice.choice((0, 0.5, 2)))
    tables["stores"] = [
        {"site": site, "capacity": dice.goods(30, 150), "overflow_cost": dice.money(0.5, 4, 0.6)}
        for site in dice.sample(SITES, dice.randint(1, 2))
    ]
    if dice.random() < 0.3:
        tables["stores"].append({"site": "plant", "period": month(2), "capacity": dice.goods(10, 40)})


LOTS = (shelf_life, dated_lots, loss, stores)
