"""The value of each quality in each period: that of `qualities`, or of a cargo's assay."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from horizon.blocks.blending.tables import Assay, Quality
from horizon.blocks.logistics.arrivals import Arrival, due, lands
from horizon.rows import Key
from horizon.window import Window, remembered


class Cargo(NamedTuple):
    """An assay, the quantity that it is of, and the first and last periods in which it holds."""

    assay: Assay
    quantity: float
    first: int
    last: float


@remembered
def cargoes(window: Window) -> list[Cargo]:
    """The assays whose cargo comes or has come."""
    assays = window.sorted(Assay)
    items = {row.item for row in assays}
    landings: defaultdict[str, defaultdict[tuple[str, int], float]] = defaultdict(lambda: defaultdict(float))
    expected = {row.identity(): t for t, rows in due(window).items() for row in rows} if assays else {}
    for row in window.sorted(Arrival) if assays else ():
        if row.item in items and row.quantity and row.status != "cancelled":
            t = expected.get(row.identity(), window.step(lands(window.case.calendar, row)))
            landings[row.item][row.arrival, t] += row.quantity
    return [
        Cargo(assay, quantity, t, _last(window, assay, t, [step for _, step in landings[assay.item]]))
        for assay in assays
        for (ship, t), quantity in landings[assay.item].items()
        if ship == assay.arrival
    ]


def _last(window: Window, assay: Assay, first: int, landings: list[int]) -> float:
    if assay.until:
        return window.step(assay.until)
    return min((t - 1 for t in landings if t > first), default=math.inf)


@remembered
def values(window: Window, t: int) -> dict[Key, float]:
    """Each quality's value in a period, by item and quality."""
    return {key: row.value for key, row in window.at(Quality, t).items()} | dict(assayed(window, t))


def assayed(window: Window, t: int) -> Iterator[tuple[Key, float]]:
    """The values that assays give. The latest cargo counts, or the mean of those that land together.

    After the period of the landing, a row of `qualities` that is dated in a period counts instead.
    """
    holding: defaultdict[Key, list[Cargo]] = defaultdict(list)
    for cargo in cargoes(window):
        key = cargo.assay.item, cargo.assay.quality
        listed = window.at(Quality, t).get(key)
        if cargo.first <= t <= cargo.last and (cargo.first == t or not (listed and listed.period)):
            holding[key].append(cargo)
    for key, found in holding.items():
        latest = [cargo for cargo in found if cargo.first == max(each.first for each in found)]
        mean = sum(each.assay.value * each.quantity for each in latest) / sum(e.quantity for e in latest)
        yield key, float(f"{mean:.12g}")
