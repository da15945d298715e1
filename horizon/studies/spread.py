"""How a figure varies over runs or scenarios."""

from collections.abc import Sequence

import numpy as np

from horizon.rows import Frozen


class Spread(Frozen):
    """A distribution's summary.

    `deviation` is the standard deviation; percentiles are values that occurred.
    """

    mean: float
    deviation: float
    low: float
    p05: float
    p50: float
    p95: float
    high: float


def spread_of(values: Sequence[float], weights: Sequence[float] | None = None) -> Spread:
    """The spread of some values, each with a probability or all equally likely."""
    x, p = np.array(values), np.array(weights or [1.0] * len(values))
    mean = np.average(x, weights=p)
    deviation = np.sqrt(np.average((x - mean) ** 2, weights=p))
    p05, p50, p95 = np.quantile(x, [0.05, 0.5, 0.95], weights=p, method="inverted_cdf")
    figures = (mean, deviation, x.min(), p05, p50, p95, x.max())
    return Spread(**{name: round(float(f), 6) for name, f in zip(Spread.model_fields, figures, strict=True)})
