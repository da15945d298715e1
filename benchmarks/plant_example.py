"""Writes the tables of the example `plant`: `python -m benchmarks.plant_example service/examples/plant`.

It is the generated plant of 200 items, with what a planner would also have: descriptions, families, units,
sales orders that may be late, and open purchase orders. Every name and figure is generated.
"""

import datetime as dt
import itertools
import random
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.plant_generator import START, plant_tables, write_tables

Row = dict[str, Any]
Tables = dict[str, list[Row]]

_FAMILIES = ("Granola", "Muesli", "Porridge", "Trail mix", "Snack bites")
_FLAVOURS = ("Honey", "Cocoa", "Berry", "Maple", "Apple")
_SUPPLIERS = {
    "S000": (
        "Valley Grain Mills",
        "Grains",
        "Rolled oats, Barley flakes, Wheat bran, Puffed rice, Rye flakes, Corn flakes, Spelt flakes, Millet",
    ),
    "S001": (
        "Orchard Nut Traders",
        "Nuts",
        "Almonds, Hazelnuts, Cashews, Walnuts, Pecans, Peanuts, Pistachios, Coconut chips",
    ),
    "S002": (
        "Sunfield Dried Fruit",
        "Fruit",
        "Raisins, Dates, Apricots, Cranberries, Figs, Dried apple, Prunes",
    ),
    "S003": (
        "Harbour Ingredients",
        "Sweeteners and oils",
        "Honey, Cane sugar, Maple syrup, Cocoa powder, Sunflower oil, Malt extract, Rice syrup",
    ),
    "S004": (
        "Prairie Seed Company",
        "Seeds",
        "Linseed, Pumpkin seeds, Sesame, Chia seeds, Sunflower seeds, Hemp seeds, Poppy seeds",
    ),
}
"""The suppliers of ingredients, each with its name, the family that it sells and its items."""
_PACKAGING = {"Pouch": "S005", "Liner": "S005", "Carton": "S006", "Sleeve": "S006", "Label": "S006"}
_PACKERS = {"S005": "Clearwrap Films", "S006": "Eastgate Print and Board"}
_SITES = {"Plant": "Factory and main warehouse", "North": "Northern depot", "South": "Southern depot"}
_CUSTOMERS = {
    "Plant": ("Metro Grocers", "Campus Catering"),
    "North": ("Northway Markets", "Highland Stores"),
    "South": ("Bayside Foods", "Corner Pantry"),
}
_WEEKS_ORDERED = 6
_IMPORTED, _WEEKS_BY_SEA = "R0065", 8
"""One material takes so long to come that nothing can make up for a late order of it."""


def _describe(tables: Tables) -> None:
    """Give items, suppliers and sites their descriptions. Packaging gets suppliers of its own."""
    items = {row["item"]: row for row in tables["items"]}
    mixes = [item for item in items if item.startswith("M")]
    for mix, (family, flavour) in zip(mixes, itertools.product(_FAMILIES, _FLAVOURS), strict=True):
        items[mix] |= {
            "description": f"{flavour} {family.lower()}, bulk",
            "family": "Bulk mixes",
            "unit": "kg",
        }
    for line in (line for line in tables["inputs"] if line["component"] in mixes):
        product = items[line["component"]]["description"].removesuffix(", bulk")
        family = _FAMILIES[mixes.index(line["component"]) // len(_FLAVOURS)]
        size = f"{round(1000 * line['quantity'])} g"
        items[line["item"]] |= {"description": f"{product} {size}", "family": family, "unit": "packs"}
    left = {supplier: names.split(", ") for supplier, (*_, names) in _SUPPLIERS.items()}
    for n, offer in enumerate(tables["purchases"]):
        if left[offer["supplier"]]:
            offer["description"], family, _ = _SUPPLIERS[offer["supplier"]]
            about = {"description": left[offer["supplier"]].pop(0), "family": family, "unit": "kg"}
        else:
            kind, supplier = list(_PACKAGING.items())[n % len(_PACKAGING)]
            offer |= {"supplier": supplier, "description": _PACKERS[supplier]}
            about = {"description": f"{kind}, size {n // 5 - 6}", "family": "Packaging", "unit": "pcs"}
        items[offer["item"]] |= about
    for site in tables["sites"]:
        site["description"] = _SITES[site["site"]]


def _sales_orders(forecast: list[Row], dice: random.Random) -> Iterator[Row]:
    """Each customer orders a few items a week, and fewer further out. They stay within the forecast."""
    by_week, numbers = defaultdict(list), itertools.count(1001)
    for row in forecast:
        by_week[(row["period"] - START).days // 7, row["site"]].append(row)
    for week, site in itertools.product(range(_WEEKS_ORDERED), _SITES):
        lines = dice.sample([row for row in by_week[week, site] if row["quantity"] >= 20], 2 * (8 - week))
        for n, customer in enumerate(_CUSTOMERS[site]):
            due = START + dt.timedelta(7 * week + dice.randrange(1, 5))
            order = {"period": due, "kind": "order", "order": f"SO-{next(numbers)}", "customer": customer}
            for row in lines[n::2]:
                yield row | order | {"quantity": 10 * int(row["quantity"] * dice.uniform(0.06, 0.1))}


def _purchase_orders(tables: Tables, dice: random.Random) -> Iterator[Row]:
    """Of each material, two weeks' use stays in stock. The rest of it is on order, and comes in time."""
    stock = {row["item"]: row for row in tables["stock"] if row["item"].startswith("R")}
    numbers = itertools.count(4501)
    for offer in tables["purchases"]:
        if (row := stock.get(offer["item"])) and (lead := offer["lead_periods"]) > 1:
            coming = round(row["quantity"] * (lead - 1) / (lead + 1))
            row["quantity"] -= coming
            if offer["item"] == _IMPORTED:
                offer["lead_periods"], coming = _WEEKS_BY_SEA, coming * (_WEEKS_BY_SEA - 1) // (lead - 1)
            day = START + dt.timedelta(7 + dice.randrange(5))
            order = {"arrival": f"PO-{next(numbers)}", "supplier": offer["supplier"], "item": row["item"]}
            yield order | {"site": row["site"], "date": day, "quantity": coming}


def write_example(folder: Path) -> None:
    """Write the example's tables into a folder. Its `case.toml` stays as it is."""
    tables, dice = Tables(), random.Random(1)
    for heading, rows in plant_tables(200, 1).items():
        table, *columns = heading.split()
        tables[table] = [dict(zip(columns, row, strict=True)) for row in rows]
    _describe(tables)
    forecast = [row | {"kind": "forecast"} for row in tables["demand"]]
    tables["demand"] = [*_sales_orders(forecast, dice), *forecast]
    tables["arrivals"] = list(_purchase_orders(tables, dice))
    for policy in tables["policies"]:
        policy["backlog_cost"] = policy["shortage_cost"] and round(policy["shortage_cost"] / 5, 2)
    write_tables(
        folder,
        {
            " ".join([table, *rows[0]]): [[row.get(column, "") for column in rows[0]] for row in rows]
            for table, rows in tables.items()
        },
    )


if __name__ == "__main__":
    write_example(Path(sys.argv[1]))
