"""Minimums, multiples, price breaks and fixed costs, to add to a `random_case` as its `more`."""

from tests.support.random_cases import GRAINS, month


def _limits(dice, largest):
    """A minimum, a maximum and a multiple, each by chance. Some lot always fits."""
    least, size = dice.goods(4, largest), dice.choice((2.5, 4, 7, 10, 15)) * dice.scale
    return {
        "min_quantity": dice.maybe(least, 0.4),
        "max_quantity": dice.maybe(least + size + dice.goods(0, 2 * largest), 0.3),
        "multiple": dice.maybe(size),
    }


def packs(dice, tables):
    for row in list(tables.get("purchases", ())):
        size = dice.choice((2.5, 6, 10, 25)) * dice.scale
        row["multiple"] = dice.maybe(size, 0.7)
        if row.get("max_quantity"):
            row["max_quantity"] += size
        if not row.get("period") and dice.random() < 0.2:
            names = {column: row[column] for column in ("supplier", "item", "site")}
            tables["purchases"].append(names | {"period": month(2), "multiple": dice.goods(0, 12)})


def price_breaks(dice, tables):
    """Most prices fall. A few rise, and a few offers mix the two kinds of break."""
    for row in (row for row in tables.get("purchases", ()) if row.get("price") and not row.get("period")):
        price, start, incremental = row["price"], 0, dice.random() < 0.4
        for _ in range(dice.randrange(3)):
            start += dice.goods(5, 60)
            price = round(max(price * dice.uniform(0.55, 1.08), 1.5), 2)
            incremental ^= dice.random() < 0.1
            tables.setdefault("price_breaks", []).append(
                {column: row[column] for column in ("supplier", "item", "site")}
                | {"min_quantity": start, "price": price, "incremental": incremental}
            )


def batches(dice, tables):
    for row in (row for row in tables.get("routes", ()) if not row.get("period")):
        row |= _limits(dice, 20)


def loads(dice, tables):
    """Terms for all items, for one item on top of those, and for a lane back."""
    for row in list(tables.get("lanes", ())):
        own = {column: row.get(column) for column in ("origin", "destination", "carrier")}
        own |= _limits(dice, 20) | {"item": dice.choice(GRAINS), "fixed_cost": dice.money(5, 60, 0.3)}
        row |= _limits(dice, 50) | {"fixed_cost": dice.money(5, 90, 0.5)}
        if row["max_quantity"]:
            row["max_quantity"] += 35 * dice.scale
        if dice.random() < 0.4:
            tables["lanes"].append(own)
    if "lanes" in tables and dice.random() < 0.3:
        back = {"origin": "plant", "destination": "port", "carrier": "hired", "cost": dice.money(0.1, 1)}
        tables["lanes"].append(back | (dice.maybe(_limits(dice, 20)) or {}))


LOT_SIZES = (packs, price_breaks, batches, loads)
