"""What follows when news changes a row of `arrivals`: goods received, and orders overdue."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from typing import cast

from horizon.block import Block
from horizon.blocks.inventory.on_hand import StockOnHand, last_counted
from horizon.blocks.logistics.arrivals import Arrival, lands, receipt, shared_with_receipts
from horizon.case import Case
from horizon.rows import Key, clean

_DAY = dt.timedelta(days=1)


def _revise(old: Case, new: Case, first_open: dt.date, day: dt.date | None) -> Case:
    """Until a period has closed, most changed rows mean what they would in a new case."""
    before, after = (cast(Sequence[Arrival], case.tables.get(Arrival.table, ())) for case in (old, new))
    if before is after:
        return new
    known, news = {row.identity(): row for row in before}, _News(new, after, first_open, day)
    news.with_counts = old.tables.get(StockOnHand.table) is not new.tables.get(StockOnHand.table)
    for key, row in list(news.rows.items()):
        if (was := known.get(key)) is not row and was != row and not row.receipt_of:
            news.take(was, row, (old.converted(was).received or 0) if was else 0)
    return new.replacing({Arrival.table: news.rows.values()})


class _News:
    """The rows of `arrivals` as they are being revised."""

    def __init__(self, case: Case, rows: Sequence[Arrival], first_open: dt.date, day: dt.date | None) -> None:
        self.case, self.first_open, self.day = case, first_open, day
        self.rows = {row.identity(): row for row in rows}
        self.with_counts = False
        """Whether the same change brings counts, which then include what it shows as received."""
        self._counted = last_counted(case)
        self._receipts: defaultdict[Key, list[Key]] = defaultdict(list)
        for key in self.rows:
            if " @ " in key[0]:
                self._receipts[key[0].rpartition(" @ ")[0], *key[1:]].append(key)

    def take(self, was: Arrival | None, row: Arrival, received: float) -> None:
        """Revise one changed row. `received` is what it showed as received before."""
        start = self.case.calendar.start
        since_start = row.is_released and (row.ordered or start) >= start
        if self.first_open <= start and not since_start and (row.item, row.site) not in self._counted:
            return
        row = self.rows[row.identity()] = row.but(overdue_from=self._overdue_from(was, row))
        receipts = self._receipts[row.arrival[:180], *row.identity()[1:]]
        for key in receipts:
            self.rows[key] = self.rows[key].but(**shared_with_receipts(row))
        if (more := (self.case.converted(row).received or 0) - received) > 0 and (was or since_start):
            booked = receipt(row, self._received_on(was, row), 0)
            self._book([self.rows.setdefault(booked.identity(), booked).identity()], more)
        elif more < 0:
            self._book(sorted(receipts, reverse=True), more)

    def _overdue_from(self, was: Arrival | None, row: Arrival) -> dt.date | None:
        """What is said to be still expected, though its date has passed, did not come before."""
        calendar, first_open = self.case.calendar, self.first_open
        if was is None or was.date != row.date or (row.status == "expected" != was.status):
            return first_open if row.status == "expected" and row.date < first_open > calendar.start else None
        if row.status != "arrived" or was.status == "arrived":
            return was.overdue_from
        counted = self._counted.get((row.item, row.site))
        if counted and self.day and row.date <= counted <= self.day and was.is_awaited(self.case):
            return self.day  # Earlier counts were taken without it.
        if (day := lands(calendar, was)) > row.date:
            return first_open if self.case.rolling.arrivals_wait else day
        return None

    def _received_on(self, was: Arrival | None, row: Arrival) -> dt.date:
        """The day on which a rise in `received` came into stock."""
        calendar, counted = self.case.calendar, self._counted.get((row.item, row.site))
        due = lands(calendar, row)
        came = row.status == "arrived" or not (self.case.rolling.arrivals_wait or row.status == "cancelled")
        if came and calendar.start <= due < self.first_open:
            return due
        if not (counted or row.is_released):
            return self.first_open
        if counted and self.with_counts:
            today = min(counted, due) if row.status == "arrived" else counted
        elif self.day:
            today = self.day if was and row.status != "arrived" else min(self.day, due)
        else:
            today = max(counted + _DAY, self.first_open) if counted and due > counted else self.first_open
        return max(today, row.ordered or today, calendar.start)

    def _book(self, keys: Sequence[Key], quantity: float) -> None:
        """Add a rise in `received` to a delivery that has arrived, or take a fall off the latest of those.

        The opening stock is history, so these goods would otherwise be neither in stock nor still to come.
        """
        for key in keys:
            row = self.case.converted(self.rows.pop(key))
            if (total := clean(row.quantity + quantity)) > 0:
                self.rows[key] = row.but(quantity=total)
                break
            quantity = total


BLOCK = Block("Receipts and overdue orders", revise_on=_revise)
