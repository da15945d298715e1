"""The best capacity. Value need not be concave in it, so the whole range is scanned before any refining."""

from typing import Literal

import numpy as np
import scipy

from horizon.sizing.economics import Economics, Size

Measure = Literal["profit_value", "net_present_value"]
Boundary = Literal["no_plant", "min_capacity", "max_capacity", "first_load", "last_load"]

_STEPS = 60
_PEAKS = 4
"""How many of the scan's highest peaks are refined. A flat curve has one at every step."""


class Optimum(Size):
    """The best size of a plant."""

    boundary: Boundary | None = None
    """The limit that the best size lies at; None at a peak of the value curve."""


def optimum(economics: Economics, measure: Measure) -> Optimum:
    """The capacity with the highest value. Without a `min_capacity`, building nothing is a choice too."""

    def loss(capacity: float) -> float:
        return -float(getattr(economics.size(capacity), measure))

    scan = _scan(economics)
    losses = [loss(capacity) for capacity in scan]
    best, least = scan[int(np.argmin(losses))], min(losses)
    peaks = [n for n, here in enumerate(losses) if here == min(losses[max(n - 1, 0) : n + 2])]
    for n in sorted(peaks, key=losses.__getitem__)[:_PEAKS]:
        low, high = scan[max(n - 1, 0)], scan[min(n + 1, len(scan) - 1)]
        peak = scipy.optimize.minimize_scalar(
            loss, bounds=(low, high), method="bounded", options={"xatol": 1e-10 * high}
        )
        if peak.fun < least - 1e-12 * abs(least):
            # So flat a peak is placed to about seven digits, and the rest are noise.
            best, least = min(max(float(f"{peak.x:.7g}"), low), high), float(peak.fun)
    return Optimum(**vars(economics.size(best)), boundary=_boundary(economics, best))


def _scan(economics: Economics) -> list[float]:
    """The capacities to try: even steps up to the first load, then those that fill at even steps of time."""
    plant = economics.plant
    loads = economics.load(np.linspace(0, plant.years, _STEPS + 1))
    # Demand that never grows may earn more than the fixed mix does, in a plant a hair too large to fill.
    unfilled = loads[-1] * (1 + 1e-9)
    capacities = np.concatenate([np.linspace(0, loads[0], _STEPS // 3), loads, [unfilled]])
    return sorted(set(np.clip(capacities, plant.min_capacity or 0, plant.max_capacity or np.inf).tolist()))


def _boundary(economics: Economics, capacity: float) -> Boundary | None:
    plant = economics.plant
    limits: dict[Boundary, float | None] = {
        "no_plant": 0,
        "min_capacity": plant.min_capacity,
        "max_capacity": plant.max_capacity,
        "first_load": economics.load(0.0),
        "last_load": economics.load(plant.years),
    }
    near = (name for name, at in limits.items() if at is not None and abs(capacity - at) <= 1e-7 * at)
    return next(near, None)
