"""From an event's POST to its webhook, through a real daemon; and how far many events leave a plan from a
full replan. Name parts to run only those: mill, a plant, or drift."""

import datetime as dt
import itertools
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

import horizon
from adapters.files import read_case
from benchmarks.daemon import MILL, News, more_demand, ships_late_and_back
from benchmarks.plants import folder_of
from benchmarks.serving import serving
from benchmarks.solver import header, row
from horizon.blocks.demand.tables import Demand
from horizon.blocks.logistics.arrivals import Arrival
from horizon.blocks.master_data import Offer
from horizon.blocks.production.resources import Resource

PLANTS = ("plant-200", "bicycles", "plant-1000")
_EVENTS = 9


def plant_news(case: horizon.Case, seed: int) -> Iterator[News]:
    """In turn: other demand, an order two weeks late or else a supplier a week slower, and lost hours."""
    dice, weeks = random.Random(seed), case.calendar.span(case.calendar.start, case.calendar.horizon)
    while True:
        cells = (wanted := dice.choice(case.rows(Demand))).model_dump(mode="json", exclude_none=True)
        yield (
            "demand.updated",
            {"rows": [cells | {"quantity": round(wanted.quantity * dice.uniform(0.5, 2.5)) + 2}]},
        )
        if case.rows(Arrival):
            order = dice.choice(case.rows(Arrival))
            yield (
                "arrival.updated",
                {"arrival": order.arrival, "date": str(order.date + dt.timedelta(weeks=2))},
            )
        else:
            offer = dice.choice(case.rows(Offer))
            slower = dict(zip(Offer.key, offer.identity(), strict=True)) | {
                "lead_periods": (offer.lead_periods or 0) + 1
            }
            yield "availability.updated", {"table": "purchases", "rows": [slower]}
        stop = {"resource": dice.choice(case.rows(Resource)).resource, "period": str(dice.choice(weeks))}
        yield "availability.updated", {"table": "resources", "rows": [stop | {"availability": 0.7}]}


def to_webhook(folder: Path, kinds: dict[str, Iterable[News]]) -> None:
    """A row for each kind of news. An event that changes nothing publishes nothing, and is not counted."""
    case = read_case(folder)
    with serving([folder], str(case.calendar.start), "--debounce", "0") as daemon:
        arrivals, version = daemon.subscribe(), 1
        for words, events in kinds.items():
            times = []
            for news in itertools.islice(events, _EVENTS):
                began = time.perf_counter()
                daemon.send(case.name, *news)
                if version < (version := daemon.settle(case.name)):
                    times.append(arrivals.get(timeout=60) - began)
            row(
                f"`{case.name}`",
                words,
                len(times),
                f"{statistics.median(times):.1f} s",
                f"{max(times):.1f} s",
            )


def drift(folder: Path, events: int = 50) -> None:
    """The plan after many events, against a solve afresh of the case that they leave."""
    case = read_case(folder)
    plan, changes = horizon.solve(case), []
    for news in itertools.islice(plant_news(case, 2), events):
        case = horizon.apply_event(case, *news)
        plan = horizon.solve(case, previous=plan)
        changes.append(plan.steadiness.changes if plan.steadiness else 0)
    above = plan.net_cost / horizon.solve(case).net_cost - 1
    print(
        f"\nAfter {events} events, `{case.name}` is {above:.2%} above a solve afresh, with a gap of "
        f"{plan.gap:.1%}. The median event changed {statistics.median(changes):.0f} decisions."
    )


def main() -> None:
    parts = sys.argv[1:] or ("mill", *PLANTS, "drift")
    header("case", "events", "published", "median", "slowest")
    with tempfile.TemporaryDirectory() as scratch:
        for name in parts:
            folder = folder_of(PLANTS[0] if name == "drift" else name, scratch)
            if name == "mill":
                late = "A ship a month late, or back"
                to_webhook(MILL, {"More demand": more_demand(random.Random(1)), late: ships_late_and_back()})
            elif folder and name == "drift":
                drift(folder)
            elif folder:
                to_webhook(folder, {"Demand, supply and hours": plant_news(read_case(folder), 1)})


if __name__ == "__main__":
    main()
