"""The benchmark's cases, and others like them generated from a seed."""

import os
import random
from pathlib import Path
from typing import Any

from adapters.files import read_case
from horizon import Case
from horizon.blocks.demand.tables import Demand
from horizon.blocks.inventory.stock import OpeningStock
from horizon.blocks.logistics.arrivals import Arrival
from horizon.blocks.silos.silos import Silo

_ROOT = Path(__file__).parent.parent
_FOLDERS = (_ROOT / "service" / "examples", _ROOT / "benchmarks" / "cases")
OUTSIDE = "REPLAN_BENCHMARK_DATA"
"""The environment variable in which the command line passes on its folder of outside cases."""


def find(name: str) -> Path | None:
    """A case's folder: a bundled one, or one at any depth in the folder of outside cases."""
    outside = sorted(Path(os.environ[OUTSIDE]).rglob(f"{name}/case.toml")) if os.environ.get(OUTSIDE) else []
    folders = (*(folder / name for folder in _FOLDERS), *(settings.parent for settings in outside))
    return next((folder for folder in folders if folder.is_dir()), None)


def load(name: str, **calendar: Any) -> Case:
    """A case with no lookahead unless one is asked for, so that cost and bound cover the same periods."""
    case = read_case(find(name) or name)
    return case.model_copy(update={"calendar": case.calendar.model_copy(update={"lookahead": 0} | calendar)})


def solving(case: Case, **solver: float) -> Case:
    """A case with another gap or time limit."""
    return case.model_copy(update={"solver": case.solver.model_copy(update=solver)})


def reseeded(case: Case, seed: int) -> Case:
    """A mill with other demand at each site, other cargoes, and other sizes for the silos that open empty."""
    dice, places = random.Random(seed), sorted({(row.item, row.site) for row in case.rows(Demand)})
    level = {place: dice.uniform(0.8, 1.2) for place in places}
    demand = [
        row.but(quantity=float(round(row.quantity * level[row.item, row.site] * dice.uniform(0.9, 1.1))))
        for row in case.rows(Demand)
    ]
    grown = {
        item: sum(row.quantity for row in demand if row.item == item)
        / sum(row.quantity for row in case.rows(Demand) if row.item == item)
        for item, _ in places
    }
    ships = [
        row.but(quantity=round(row.quantity * grown.get(row.item, 1) * dice.uniform(0.98, 1.06), -1))
        for row in case.rows(Arrival)
    ]
    filled = {row.silo for row in case.rows(OpeningStock)}
    silos = [
        row
        if row.silo in filled
        else row.but(capacity=round((row.capacity or 0) * dice.uniform(0.85, 1.15), -1))
        for row in case.rows(Silo)
    ]
    return case.replacing({Demand.table: demand, Arrival.table: ships, Silo.table: silos})


def scattered(case: Case, share: float, lot: float, seed: int) -> Case:
    """A factory with one lot of demand in a share of the cells of its products by period."""
    places = sorted({(row.item, row.site) for row in case.rows(Demand)})
    cells = [
        (*place, day)
        for place in places
        for day in case.calendar.span(case.calendar.start, case.calendar.horizon)
    ]
    chosen = random.Random(seed).sample(cells, round(share * len(cells)))
    return case.replacing(
        {Demand.table: [Demand(item=i, site=s, period=day, quantity=lot) for i, s, day in chosen]}
    )
