"""How a row with an `until` lies over the periods: evenly, by working day."""

import datetime as dt
from collections import Counter
from typing import NamedTuple

from horizon.blocks.demand.tables import Demand
from horizon.case import Case
from horizon.workdays import working_days

_DAY = dt.timedelta(days=1)


class Share(NamedTuple):
    """The share of a row that falls in one period, by the period's number, and the day it is due."""

    number: int
    due: dt.date
    share: float


class Spreader:
    """Spreads the rows of one case. Rows share few spans of days, and each span is worked out once."""

    def __init__(self, case: Case) -> None:
        self._case, self._calendar = case, case.calendar
        self._shares: dict[tuple[dt.date, dt.date | None], list[Share]] = {}

    def shares(self, row: Demand) -> list[Share]:
        """The periods that a row lies in, in order."""
        first, last = span = row.period, row.until
        if span not in self._shares:
            days = self._days(first, last) if last else [first]
            self._shares[span] = [
                Share(number, min(self.last_day(number), last or first), count / len(days))
                for number, count in Counter(map(self._calendar.number, days)).items()
            ]
        return self._shares[span]

    def last_day(self, number: int) -> dt.date:
        """The last day of a period."""
        return self._calendar.first_day(number + 1) - _DAY

    def cut(self, row: Demand, first: dt.date, last: dt.date) -> tuple[Demand | None, list[Demand]]:
        """Split a row into its part from `first` to `last`, if it has one, and its parts before and after.

        A row with no `until` that is dated on a period's first day stands for the whole period.
        """
        start, end = row.period, row.until or row.period
        if not row.until and start == self._calendar.first_day(number := self._calendar.number(start)):
            end = self.last_day(number)
        if end < first or last < start:
            return None, [row]
        if first <= start and end <= last:
            return row, []
        row = self._case.converted(row)
        days, delivered, parts = self._days(start, end), abs(row.delivered or 0), list[Demand | None]()
        for a, b in ((start, first - _DAY), (max(start, first), min(end, last)), (last + _DAY, end)):
            quantity = row.quantity * sum(a <= day <= b for day in days) / len(days)
            delivered -= (done := min(delivered, abs(quantity)))
            parts.append(
                row.but(period=a, until=b, quantity=quantity, delivered=done or None) if quantity else None
            )
        return parts[1], [part for part in parts[::2] if part]

    def _days(self, first: dt.date, last: dt.date) -> list[dt.date]:
        """The working days of a span. If it has none, all its days, so that no demand is dropped."""
        return working_days(self._case, first, last) or [
            first + n * _DAY for n in range((last - first).days + 1)
        ]
