"""The table `on_hand`: which of its counts are in force, what is wrong with them, and how they change."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, cast

from horizon.block import Block
from horizon.blocks.demand.deliveries import a_few
from horizon.blocks.demand.quantities import consumed, wanted
from horizon.blocks.execution.actuals import ActualDischarge, reports
from horizon.blocks.execution.messages import CountText
from horizon.blocks.execution.released import InCount
from horizon.blocks.inventory.on_hand import Restated, StockOnHand, recounts, time_left, totals
from horizon.blocks.inventory.policies import policy
from horizon.blocks.inventory.stock import OpeningStock
from horizon.blocks.logistics.arrivals import Arrival, CountedArrival
from horizon.blocks.logistics.lanes import InTransit
from horizon.blocks.master_data import Route, loads
from horizon.blocks.procurement.purchases import OpenOrder
from horizon.blocks.production.runs import under_way
from horizon.blocks.silos.messages import Text as SiloText
from horizon.blocks.silos.silos import Content, Silo
from horizon.case import Case
from horizon.errors import Problem
from horizon.formatter import PlanFormatter
from horizon.hooks.closing import LateNews
from horizon.hooks.size import Size
from horizon.inputs.edits import Edit, FieldOf
from horizon.inputs.parse import Cells, filled
from horizon.inputs.validation import as_name
from horizon.messages import Phrase
from horizon.plan import Alert
from horizon.rows import Input, Key, Place, exceeds
from horizon.window import Window, remembered
from horizon.workdays import working_days

_DAY = dt.timedelta(days=1)


@remembered
def _outdated(window: Window) -> list[StockOnHand]:
    """The counts from before the start that the opening `stock` is later than."""
    case, eve = window.case, window.case.calendar.start - _DAY
    opening = {(row.item, row.site) for row in case.rows(OpeningStock)}
    old = [row for row in window.sorted(StockOnHand) if row.as_of < eve and (row.item, row.site) in opening]
    days = {day for day in {row.as_of for row in old} if working_days(case, day + _DAY, eve)}
    return [row for row in old if row.as_of in days]


def in_force(window: Window) -> dict[Place, list[StockOnHand]]:
    """The first period's counts of each place, oldest first. On one day, the whole site's comes last."""
    first, found = window.state.period, defaultdict[Place, list[StockOnHand]](list)
    earliest = dt.date.min if first == window.case.calendar.start else first
    ignored = {row.identity()[:4] for row in _outdated(window)}
    for row in sorted(totals(window.sorted(StockOnHand)), key=lambda row: (row.as_of, not row.silo)):
        if earliest <= row.as_of < window.day(1) and row.identity()[:4] not in ignored:
            found[row.item, row.site].append(row)
    return dict(found)


def check(case: Case) -> Iterator[Problem]:
    sites = {row.silo: row.site for row in case.rows(Silo) if row.site}
    holds, housed = dict[Key, str](), defaultdict[Key, float](float)
    for number, row in enumerate(case.rows(StockOnHand)):
        if row.silo and sites.get(row.silo, row.site) != row.site:
            message = SiloText.elsewhere(silo=row.silo, site=sites[row.silo], given=row.site)
            yield Problem(message, row.table, number, "silo")
        elif row.silo and row.quantity > 0:
            housed[row.item, row.site, row.as_of] += row.quantity
            if (other := holds.setdefault((row.silo, row.as_of), row.item)) != row.item:
                yield Problem(SiloText.occupied(silo=row.silo, item=other), row.table, number, "silo")
    whole = {row.identity()[:4]: row.quantity for row in totals(case.rows(StockOnHand) if housed else ())}
    for number, row in enumerate(case.rows(StockOnHand)) if housed else ():
        inside = housed[row.item, row.site, row.as_of]
        if not row.silo and inside and exceeds(inside, whole[row.identity()[:4]]):
            yield Problem(CountText.below_its_silos(inside=inside), row.table, number, "quantity")


class _Edit(Edit, kind=StockOnHand):
    def date_by(self, first_open: dt.date, day: dt.date | None) -> None:
        """News with no day is as late as the open period's latest count, or else is what it opened with."""
        days = (row.as_of for row in self.case.rows(StockOnHand))
        ends = self.case.calendar.shift(first_open, 1)
        self._day = day or max([first_open - _DAY, *(each for each in days if each < ends)])

    def remove_row(self, cells: Cells, field: FieldOf) -> None:
        """With no `as_of`, the counts of every day go."""
        if "as_of" in filled(cells):
            return super().remove_row(cells, field)
        if slot := self.slot({**cells, "as_of": self.case.calendar.start}, field):
            for gone in [each for each in self.rows if each[:3] == slot[:3]]:
                del self.rows[gone]
        return super().remove_row({**cells, "as_of": self.case.calendar.start}, field)

    def merge(self, rows: Sequence[Cells]) -> None:
        """A count needs no day, and a silo's needs no site."""
        sites = {row.silo: {"site": row.site} for row in self.case.rows(Silo) if row.site}
        rows = [
            {"as_of": self._day} | sites.get(str(as_name(cells.get("silo"))), {}) | filled(cells)
            for cells in rows
        ]
        before = {slot: standing[0] for slot, standing in self.rows.items() if standing}
        super().merge(rows)
        self._drop_restated(before)

    def _drop_restated(self, before: Mapping[Key, Input]) -> None:
        """A count without lots replaces that day's lots, and lots replace that day's count without them."""
        given = {slot for slot, rows in self.rows.items() if rows and rows[0] is not before.get(slot)}
        days, by_lot, had_lots = (
            {slot[:4] for slot in slots}
            for slots in (given, (s for s in given if s[4]), (s for s in before if s[4]))
        )
        for slot in before.keys() - given:
            if (day := slot[:4]) in days and (day not in by_lot or day not in had_lots):
                del self.rows[slot]


def _revise(old: Case, new: Case, first_open: dt.date) -> Case:
    """Keep only the latest count in each period. Those of earlier periods are what they closed on."""
    rows = cast(Sequence[StockOnHand], new.tables.get(StockOnHand.table, ()))
    if rows is old.tables.get(StockOnHand.table, ()):
        return new
    numbers = {day: new.calendar.number(day) for day in {row.as_of for row in rows}}
    slots = [(row.item, row.site, row.silo, numbers[row.as_of]) for row in rows]
    latest: dict[Key, dt.date] = {}
    for slot, row in zip(slots, rows, strict=True):
        latest[slot] = max(row.as_of, latest.get(slot, row.as_of))
    kept = (row for slot, row in zip(slots, rows, strict=True) if row.as_of == latest[slot])
    return new.replacing({StockOnHand.table: kept})


def _changes(fmt: PlanFormatter, old: Case, new: Case, _: dt.date) -> Iterator[str]:
    before = set(old.rows(StockOnHand))
    if rows := [row for row in new.rows(StockOnHand) if row not in before]:
        row = max(rows, key=StockOnHand.recorded_on)
        words = {"item": row.item, "site": row.silo or row.site, "day": fmt.date(row.as_of)}
        yield CountText.counted(count=len(rows), amount=fmt.amount(row.quantity, row.item), **words)
    elif gone := before - set(new.rows(StockOnHand)):
        yield CountText.withdrawn(count=len(gone))


def _alerts(window: Window) -> Iterator[Alert]:
    if not window.case.tables.get(StockOnHand.table):
        return
    for phrase, found in _doubts(window):
        if names := sorted(set(found)):
            text = phrase(names=a_few(names))
            yield Alert.of("count", text, window.case.language, period=window.periods[0])


def _doubts(window: Window) -> Iterator[tuple[Phrase, Iterable[str]]]:
    """What the plan had to assume about its counts."""
    case, state, first = window.case, window.state, window.periods[0]
    counts, during = in_force(window), {p for p, row in recounts(window).items() if row.as_of >= first}
    yield CountText.early, (str(row.as_of) for row in case.rows(StockOnHand) if row.as_of >= window.day(1))
    ignored = _outdated(window) if first == case.calendar.start else ()
    yield CountText.outdated, (row.item for row in ignored if (row.item, row.site) not in counts)
    yield CountText.negative, (row.item for row in state.rows(Restated) if row.missing)
    silos = {row.silo for rows in counts.values() for row in rows}
    partly = {place for place, rows in counts.items() if rows[-1].silo}
    yield (
        CountText.some_silos,
        (r.silo for r in state.rows(Content) if (r.item, r.site) in partly and r.silo not in silos),
    )
    counted = {row.identity() for row in state.rows(CountedArrival)}
    yield CountText.come, (r.arrival for r in case.rows(Arrival) if not r.status and r.identity() in counted)
    coming: list[Any] = [*state.rows(OpenOrder), *state.rows(InTransit), *under_way(state)]
    yield (
        CountText.not_come,
        (row.item for row in coming if row.due <= first and (row.item, row.site) in during),
    )
    reported = {row.identity() for row in reports(window, ActualDischarge, 0)}
    ashore = (row.names for row in state.rows(InCount) if row.line == ActualDischarge.line)
    yield CountText.ashore, (names[1] for names in ashore if names not in reported)
    yield CountText.not_counted, _made_but_not_counted(window)
    unsold = during - consumed(window, 0).keys() if case.tables.get("accounts") else ()
    yield CountText.unsold, (item for item, site in unsold if policy(window, item, site, 0).price)


def _made_but_not_counted(window: Window) -> Iterator[str]:
    """The items that must meet a whole period's demand in the hours that a count of others has left."""
    if (left := time_left(window)) and left[""].share < 1:
        made = {route.place[0] for route in window.at(Route, 0).values() if loads(window)[route.route]}
        for place, quantity in wanted(window)[0].items():
            if quantity and place[0] in made and place not in recounts(window):
                yield place[0]


def _size(size: Size) -> None:
    size.supplied |= size.distinct(StockOnHand, "item", "site")


BLOCK = Block(
    "Stock on hand",
    check=check,
    checks=(StockOnHand,),
    revise=_revise,
    alerts=_alerts,
    size=_size,
    summarised={StockOnHand: tuple(StockOnHand.model_fields)},  # The state stands in for these.
    changes={StockOnHand: _changes},
    late_news=LateNews(tables={StockOnHand: lambda calendar, row: [max(row.as_of, calendar.start)]}),
)
