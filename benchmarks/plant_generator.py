"""A generated food plant of any size: `python -m benchmarks.plant_generator FOLDER ITEMS SEED` writes one.

Half of the items are finished goods, packed from bulk mixes that are made from bought materials. Two depots
are supplied by truck. The lines are loaded to 92% on average, and above their hours in a six-week peak.
"""

import csv
import datetime as dt
import random
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, cast

WEEKS, START = 26, dt.date(2027, 1, 4)
_SHARES = {"Plant": 0.5, "North": 0.3, "South": 0.2}
_PEAK = range(12, 18)

Tables = dict[str, Iterable[Sequence[object]]]
"""The rows of each table, under its name and columns."""


class _Plant:
    def __init__(self, items: int, seed: int) -> None:
        self.dice, self.size = random.Random(seed), items // 2
        self.goods, self.mixes, self.raws = (
            [f"{letter}{n:04}" for n in range(count)]
            for letter, count in (("F", self.size), ("M", self.size // 4), ("R", self.size * 3 // 4))
        )
        self.rate = defaultdict(
            float, {item: min(self.dice.lognormvariate(4.5, 1.1), 3000) for item in self.goods}
        )
        self.bill = self._bill()
        self.value = {raw: round(self.dice.uniform(0.3, 4), 2) for raw in self.raws}
        parts = defaultdict(list)
        for item, component, quantity in self.bill:
            self.rate[component] += self.rate[item] * quantity
            parts[item].append((component, quantity))
        for item in self.mixes + self.goods:
            self.value[item] = round(0.4 + sum(self.value[part] * each for part, each in parts[item]), 2)

    def _bill(self) -> list[tuple[str, str, float]]:
        dice, half = self.dice, len(self.raws) // 2
        bulk = [(item, dice.choice(self.mixes), round(dice.uniform(0.4, 1.2), 2)) for item in self.goods]
        packaging = [(item, raw, 1) for item in self.goods for raw in dice.sample(self.raws[half:], 2)]
        recipes = [
            (mix, raw, round(dice.uniform(0.1, 0.5), 2))
            for mix in self.mixes
            for raw in dice.sample(self.raws[:half], 4)
        ]
        return [*bulk, *packaging, *recipes]

    def demand(self) -> list[tuple[str, str, dt.date, int]]:
        rows = []
        for item in self.goods:
            for site, share in _SHARES.items():
                for week in (week for week in range(WEEKS) if self.dice.random() < 0.8):
                    level = self.rate[item] * share / 0.8 * self.dice.uniform(0.5, 1.5)
                    if quantity := round(level * (1.3 if week in _PEAK else 0.92)):
                        rows.append((item, site, START + dt.timedelta(weeks=week), quantity))
        return rows

    def tables(self) -> Tables:
        dice, rate, value, demand = self.dice, self.rate, self.value, self.demand()
        line = {item: f"pack{n % max(self.size // 25, 1)}" for n, item in enumerate(self.goods)}
        line |= {mix: f"mixer{n % max(self.size // 50, 1)}" for n, mix in enumerate(self.mixes)}
        hours = {item: round(dice.uniform(0.01, 0.03), 4) for item in line}
        setup = {item: round(dice.uniform(0.5, 2), 1) for item in line}
        lead, load = {raw: dice.randint(1, 3) for raw in self.raws}, defaultdict[str, float](float)
        for item, name in line.items():
            load[name] += rate[item] * hours[item] + 0.4 * setup[item]
        stock = [
            (item, site, round(rate[item] * share * 2.5))
            for item in self.goods
            for site, share in _SHARES.items()
        ]
        stock += [(raw, "Plant", round(rate[raw] * (lead[raw] + 1))) for raw in self.raws if rate[raw]]
        suppliers = {raw: f"S{n % max(self.size // 20, 1):03}" for n, raw in enumerate(self.raws)}
        return {
            "sites site": [[site] for site in _SHARES],
            "items item value": sorted(value.items()),
            "inputs item component quantity": self.bill,
            "demand item site period quantity": demand,
            "stock item site quantity": stock,
            "policies item holding_cost shortage_cost": [
                (item, round(worth * 0.005, 5), round(worth * 3, 2) if item.startswith("F") else "")
                for item, worth in sorted(value.items())
            ],
            "lanes origin destination cost lead_periods": [
                ("Plant", "North", 0.08, 1),
                ("Plant", "South", 0.05, 0),
            ],
            "routes route item site cost setup_cost": [
                (f"make {item}", item, "Plant", 0.4, dice.randint(20, 150)) for item in line
            ],
            "loads route resource hours setup_hours": [
                (f"make {item}", name, hours[item], setup[item]) for item, name in line.items()
            ],
            "resources resource hours overtime_hours overtime_cost": [
                (name, round(used / 0.92, 1), round(used * 0.15, 1), 45)
                for name, used in sorted(load.items())
            ],
            "purchases supplier item site price lead_periods order_cost min_quantity": [
                (
                    supplier,
                    raw,
                    "Plant",
                    value[raw],
                    lead[raw],
                    dice.randint(20, 80),
                    round(rate[raw] * dice.uniform(0.5, 3)),
                )
                for raw, supplier in suppliers.items()
            ],
        }


def plant_tables(items: int, seed: int) -> Tables:
    """The tables of a plant with some number of items."""
    return _Plant(items, seed).tables()


def with_lots(tables: Tables, seed: int) -> Tables:
    """A plant's tables with multiples on all purchases, yields on all routes, shelf life on a quarter of the
    finished goods, and one store.

    A multiple is about a third of the minimum order. The store holds 80% of the opening stock at the plant.
    """
    dice = random.Random(seed)
    added: dict[str, tuple[str, Callable[[Any], object]]] = {
        "purchases": ("multiple", lambda row: max(int(float(f"{row[-1] / 3:.1g}")), 5)),
        "routes": ("yield", lambda _: round(dice.uniform(0.95, 0.99), 2)),
        "items": ("shelf_days", lambda row: 42 if row[0][0] == "F" and int(row[0][1:]) % 4 == 0 else ""),
    }
    held = sum(cast(int, row[2]) for row in tables["stock item site quantity"] if row[1] == "Plant")
    wider: Tables = {"stores site capacity overflow_cost": [("Plant", round(0.8 * held), 0.05)]}
    for heading, rows in tables.items():
        if (table := heading.split()[0]) in added:
            column, cell = added[table]
            wider[f"{heading} {column}"] = [(*row, cell(row)) for row in rows]
        else:
            wider[heading] = rows
    return wider


def write_tables(folder: Path, tables: Tables) -> None:
    """Write each table as a CSV file."""
    for heading, rows in tables.items():
        table, *columns = heading.split()
        with (folder / f"{table}.csv").open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([columns, *rows])


def write_plant(folder: Path, items: int, seed: int = 1, *, lots: bool = False) -> Path:
    """Write a plant's case into a folder, which gives the case its name. `lots` applies `with_lots`."""
    folder.mkdir(parents=True, exist_ok=True)
    calendar = f'[calendar]\nperiod = "week"\nstart = {START}\nhorizon = {WEEKS}\n'
    (folder / "case.toml").write_text(f'name = "{folder.name}"\ncurrency = "USD"\n\n{calendar}')
    tables = plant_tables(items, seed)
    write_tables(folder, with_lots(tables, seed) if lots else tables)
    return folder


if __name__ == "__main__":
    write_plant(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
