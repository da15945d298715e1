"""Yields, bills, by-products, blends, markets and carried setups, to add to a `random_case` as its `more`."""

from tests.support.random_cases import GRAINS, MONTHS, SITES, month


def _new_item(dice, tables, item):
    tables["items"].append({"item": item})
    tables["policies"].append(
        {"item": item, "holding_cost": dice.money(0, 3), "shortage_cost": dice.money(10, 90)}
        | {"max_stock": dice.maybe(dice.goods(0, 30), 0.2)}
    )
    tables["demand"] += [
        {"item": item, "site": "plant", "period": month(n), "quantity": dice.goods(2, 25)}
        for n in range(1, MONTHS + 1)
        if dice.random() < 0.5
    ]


def _new_route(dice, tables, route, item):
    """It may have a setup, and may share the mill. If it does not, nothing limits its output."""
    terms = {"cost": dice.money(1, 4), "setup_cost": dice.money(5, 60, 0.7)}
    tables.setdefault("routes", []).append({"route": route, "item": item, "site": "plant"} | terms)
    if "resources" in tables and dice.random() < 0.6:
        load = {"hours": dice.choice((0.1, 0.3)), "setup_hours": dice.maybe(dice.goods(1, 3))}
        tables["loads"].append({"route": route, "resource": "mill"} | load)


def blends(dice, tables):
    _new_item(dice, tables, "grist")
    _new_route(dice, tables, "blended", "grist")
    tables["blends"] = [
        {"route": "blended", "component": item}
        | {"min_share": dice.maybe(0.2, 0.3), "max_share": dice.maybe(0.7, 0.3)}
        for item in (*GRAINS, "flour")[: dice.randint(2, 3)]
    ]
    protein = {"wheat": 13, "corn": 9, "flour": 11}
    tables["qualities"] = [{"item": item, "quality": "protein", "value": v} for item, v in protein.items()]
    tables["qualities"].append(tables["qualities"][0] | {"period": month(2), "value": dice.money(9, 14)})
    least = dice.money(9.2, 12.8)
    limits = {"min": dice.maybe(least, 0.8), "max": dice.maybe(least + dice.money(0, 1))}
    tables["specs"] = [{"item": "grist", "quality": "protein"} | limits]
    cargo = dice.choice(tables["arrivals"])
    assay = {"arrival": cargo["arrival"], "item": cargo["item"], "quality": "protein"}
    tables["assays"] = [assay | {"value": dice.money(9, 13)}] * dice.randrange(2)


def by_products(dice, tables):
    """Bran comes with other goods, and may be made into feed, which may give some corn back."""
    _new_item(dice, tables, "bran")
    routes = [row["route"] for row in tables.get("routes", ()) if row["route"] != "bought"]
    tables["outputs"] = [
        {"route": route, "item": "bran", "quantity": dice.choice((0.05, 0.3, 0.6))} for route in routes
    ]
    if dice.random() < 0.6:
        _new_item(dice, tables, "feed")
        _new_route(dice, tables, "pressed", "feed")
        tables.setdefault("inputs", []).append({"item": "feed", "component": "bran", "quantity": 1.5})
        tables["outputs"] += [{"route": "pressed", "item": "corn", "quantity": 0.2}] * dice.randrange(2)


def bills(dice, tables):
    """A second recipe for flour, a change of the first on a date, and a line that is listed twice."""
    if "resources" in tables:
        _new_route(dice, tables, "cracked", "flour")
        own = {"item": "flour", "route": "cracked", "component": dice.choice(GRAINS), "quantity": 0.7}
        old = next(row for row in tables["inputs"] if row["item"] == "flour")
        old["end"] = month(dice.randint(1, 2), 14)
        new = old | {
            "start": old["end"].replace("14", "15"),
            "end": None,
            "quantity": dice.choice((0, 0.5, 2)),
        }
        tables["inputs"] += [own, dict(own), new]


def yields(dice, tables):
    for row in [row for row in tables.get("routes", ()) if not row.get("period")]:
        row["yield"] = dice.money(0.5, 1, 0.7)
        if dice.random() < 0.3:
            tables["routes"].append({"route": row["route"], "period": month(2), "yield": dice.money(0.3, 1)})


def markets(dice, tables):
    """A market that pays well takes only so much."""
    tables["markets"] = []
    for item in (row["item"] for row in tables["items"]):
        place = {"item": item, "site": dice.choice(("plant", "plant", *SITES))}
        dear = {"market": "export", "price": dice.money(3, 45), "max_quantity": dice.goods(5, 150)}
        rows = (
            dear,
            {"market": "dump", "price": dice.money(-3, 0.2)},
            dear | {"period": month(2), "price": 50},
        )
        tables["markets"] += [place | row for row in rows if dice.random() < 0.4]


def carryover(dice, tables):
    """The mill carries setups over, and sometimes so does a second resource of the same routes."""
    routes = [row["route"] for row in tables.get("loads", ()) if row["resource"] == "mill"]
    for row in tables.get("resources", ()):
        if row["resource"] == "other" and dice.random() < 0.3:
            tables["loads"] += [
                {"route": r, "resource": "other", "setup_hours": dice.goods(0, 3)} for r in routes
            ]
            row["carryover"] = dice.maybe(True, 0.7)
        elif row["resource"] == "mill":
            row |= {"carryover": True, "set_up_for": dice.maybe(dice.choice(routes))}


RECIPES = (blends, by_products, bills, yields, markets, carryover)
