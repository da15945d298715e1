"""The arithmetic of money over time: discounting, net present value, payback and the lowest cash."""

import datetime as dt
import math
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

DAYS_A_YEAR = 365


def discount_factor(rate: float, days: Any) -> Any:
    """What 1 is worth some days earlier, at an effective yearly rate. `days` may be an array."""
    return (1 + rate) ** (-days / DAYS_A_YEAR)


def years_between(start: dt.date, end: dt.date) -> float:
    """The years from one date to another, as a payback period is published."""
    return round((end - start).days / DAYS_A_YEAR, 2)


class Worth(NamedTuple):
    """What the cash flows of an investment come to."""

    net_present_value: float
    payback: int | None
    """The number of the period from which their running sum is never negative; None if it ends negative."""
    lowest: float
    """The lowest running sum, which is the cash that the investment needs. It is 0 at most."""


def worth(days: Sequence[int], flows: Sequence[float], rate: float, left: Sequence[float] = ()) -> Worth:
    """Appraise what an investment brings in each period.

    `days` count from the date of valuation to each period's first day. `left` is the value, by period, of
    what remains at the end. It counts in the net present value, but it is not cash and pays nothing back.
    """
    sums = list(accumulate(flows))
    noise = 1e-6 + 1e-7 * max(map(abs, flows), default=0)
    last_short = max((n for n, running in enumerate(sums) if running < -noise), default=-1)
    amounts = [*zip(days, flows, strict=True), *zip(days, left, strict=False)]
    return Worth(
        math.fsum(amount * discount_factor(rate, day) for day, amount in amounts),
        last_short + 1 if last_short + 1 < len(sums) else None,
        min([0, *sums]),
    )
