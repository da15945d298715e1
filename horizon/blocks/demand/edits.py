"""How an event's rows take the place of rows of `demand`. The rows of one event never replace each other."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from pydantic import ConfigDict, ValidationError

from horizon.blocks.demand.messages import Text
from horizon.blocks.demand.spreading import Spreader
from horizon.blocks.demand.tables import Demand, with_span
from horizon.case import Case
from horizon.inputs.edits import Edit, FieldOf, within
from horizon.inputs.parse import Cells, filled
from horizon.inputs.validation import validated
from horizon.rows import Day, Frozen, Key, Name, Place

_LABELS = ("project", "customer", "priority")


class _Named(Frozen):
    """The cells by which a row names an order, or some of its rows."""

    model_config = ConfigDict(extra="ignore")

    order: Name
    item: Name | None = None
    site: Name | None = None
    period: Day | None = None

    @classmethod
    def of(cls, cells: Cells) -> "_Named | None":
        """None for a row that names no order, or whose mistakes its full validation will report."""
        try:
            return (
                validated(cls, dict(cells)) if "order" in cells and cells.get("kind") != "forecast" else None
            )
        except ValidationError:
            return None

    def covers(self, row: Demand) -> bool:
        return self.item in (None, row.item) and self.site in (None, row.site)


class _Sent(NamedTuple):
    cells: dict[str, Any]
    field: FieldOf
    day: dt.date | None

    @property
    def has_figures(self) -> bool:
        return "quantity" in self.cells or "delivered" in self.cells


class DemandEdit(Edit, kind=Demand):
    """A change to `demand`. An order is known by its number, and any other row by its labels and its days."""

    def __init__(self, case: Case, kind: type[Demand] = Demand) -> None:
        super().__init__(case, kind)
        self.spreader = Spreader(case)

    def take(self, wanted: Callable[[Key], object]) -> list[Demand]:
        """Take the rows of some slots out of the table."""
        slots = list(filter(wanted, self.rows))
        return [row for slot in slots for row in self.rows.pop(slot) if isinstance(row, Demand)]

    def add(self, rows: Iterable[Demand]) -> None:
        """Put rows in the table, beside any that share their slot."""
        for row in rows:
            self.rows[self.case.slot(row)].append(row)

    def remove(self, rows: Sequence[Cells]) -> None:
        """Remove rows by key and period. An order needs only its number."""
        rows = [with_span(filled(cells)) for cells in rows]
        named = [_Named.of(cells) for cells in rows]
        orders, number = self._take_orders(named), self.case.calendar.number
        for gone in filter(None, named):
            orders[gone.order] = [
                row
                for row in orders[gone.order]
                if not (gone.covers(row) and number(gone.period or row.period) == number(row.period))
            ]
        self.add(row for own in orders.values() for row in own)
        for n, (cells, name) in enumerate(zip(rows, named, strict=True)):
            if not name or (name.item and name.site and name.period):
                self.remove_row(cells, within("remove", n))

    def merge(self, rows: Sequence[Cells], *, totals: bool = False) -> None:
        """Lay rows over the table. With `totals`, a row stands for every label that it leaves empty."""
        rows = [with_span(filled(cells)) for cells in rows]
        named = [_Named.of(cells) for cells in rows]
        orders, others = self._take_orders(named), list[Demand]()
        sent: defaultdict[Key, list[_Sent]] = defaultdict(list)
        for number, (cells, name) in enumerate(zip(rows, named, strict=True)):
            one = _Sent(cells, within("rows", number), name.period if name else None)
            places = _places(name, orders[name.order]) if name else ()
            if name and (len(places) == 1 or (places and not one.has_figures)):
                for place in places:
                    sent[name.order, *place].append(one)
            else:
                others += self._parsed(cells, one.field)
        old: defaultdict[Key, list[Demand]] = defaultdict(list)
        for row in (row for own in orders.values() for row in own):
            old[row.order, row.item, row.site].append(row)
        for key in old | sent:
            self.add(self._revised(old[key], sent[key]))
        self._replace(others, totals=totals)

    def _take_orders(self, named: Iterable[_Named | None]) -> dict[str, list[Demand]]:
        orders: dict[str, list[Demand]] = {name.order: [] for name in named if name}
        kind, order = Demand.key.index("kind"), Demand.key.index("order")
        for row in (
            self.take(lambda slot: slot[order] in orders and slot[kind] != "forecast") if orders else ()
        ):
            orders[row.order or ""].append(row)
        return orders

    def _parsed(self, cells: Cells, field: FieldOf, under: Cells | None = None) -> list[Demand]:
        return [row] if isinstance(row := self.parse_over(under or {}, cells, field), Demand) else []

    def _revised(self, old: list[Demand], sent: list[_Sent]) -> list[Demand]:
        """An order's rows for one item and site, after some are sent. A date that is new is a move."""
        labels = {c: cell for c in _LABELS for cell in [_common(old, c)] if cell is not None}
        dated, revised = [one for one in sent if one.day], list[Demand]()
        for same in (dt.date.toordinal, self.case.calendar.number):
            were, are = _by_day(old, lambda row: row.period, same), _by_day(dated, lambda one: one.day, same)
            for day in [day for day in are if day in were]:
                revised += self._overlaid(were.pop(day), are.pop(day), labels)
            old, dated = (
                [row for own in were.values() for row in own],
                [one for own in are.values() for one in own],
            )
        were = _by_day([row for row in old if row.is_open], lambda row: row.period, dt.date.toordinal)
        are = _by_day(dated, lambda one: one.day, dt.date.toordinal)
        if are and len(were) > len(are):
            self.refuse(Text.which_date(order=old[0].order, count=len(were)), dated[0].field("period"))
        for own in are.values():
            revised += self._overlaid(were.pop(next(iter(were), 0), []), own, labels)
        revised += [row for row in old if not row.is_open] + [row for own in were.values() for row in own]
        for one in (one for one in sent if not one.day):
            live = [row for row in revised if row.is_open]
            rest = [row for row in revised if live and not row.is_open]
            revised = rest + self._overlaid(live or revised, [one], labels)
        return revised

    def _overlaid(self, old: list[Demand], sent: list[_Sent], labels: dict[str, Any]) -> list[Demand]:
        """One row changes only the cells that it gives. Several rows take the place of the old ones."""
        if len(sent) > 1 or not old or (len(old) > 1 and sent[0].has_figures):
            place = {"item": old[0].item, "site": old[0].site} if old else {}
            return [row for one in sent for row in self._parsed(one.cells, one.field, place | labels)]
        (one,) = sent
        moved = (
            row.but(until=row.until + (one.day - row.period)) if row.until and one.day else row for row in old
        )
        return [new for row in moved for new in self._parsed(one.cells, one.field, row.given())]

    def _replace(self, rows: list[Demand], *, totals: bool) -> None:
        """Put in rows that name no order. Each clears its days of the rows that it stands for."""
        by_place: defaultdict[Place, list[Demand]] = defaultdict(list)
        for row in rows:
            by_place[row.item, row.site].append(row)
        standing = {place: _Standing(self.case, self.spreader) for place in by_place}
        for row in self.take(lambda slot: slot[:2] in standing) if rows else ():
            standing[row.item, row.site].add(row)
        for place, own in by_place.items():
            self.add(standing[place].after(own, totals=totals))


class _Standing:
    """The rows of one item and site, by period, while an event's rows replace some of them."""

    def __init__(self, case: Case, spreader: Spreader) -> None:
        self._case, self._calendar, self._spreader = case, case.calendar, spreader
        self._rows: defaultdict[int | None, list[Demand]] = defaultdict(list)

    def add(self, row: Demand) -> None:
        self._rows[None if row.until else self._calendar.number(row.period)].append(row)

    def after(self, sent: list[Demand], *, totals: bool) -> list[Demand]:
        """All the rows after some are sent. Those with more labels clear their part first."""
        groups: defaultdict[Key, list[Demand]] = defaultdict(list)
        may_be_forecast = totals and not any(row.kind == "forecast" for row in sent)
        for row in sent:
            row = self._as_meant(row) if may_be_forecast else row
            groups[row.identity(), self._days(row)].append(row)
        new: list[Demand] = []
        for (_, days), rows in sorted(groups.items(), key=lambda group: group[0][0].count("")):
            old = self._clear(rows[0], *days, totals=totals)
            new += _shared(rows, old) if totals else rows
        return [row for rows in self._rows.values() for row in rows] + new

    def _days(self, row: Demand) -> tuple[dt.date, dt.date]:
        if row.until:
            return row.period, row.until
        number = self._calendar.number(row.period)
        return self._calendar.first_day(number), self._spreader.last_day(number)

    def _periods(self, first: dt.date, last: dt.date) -> list[int | None]:
        numbers = range(self._calendar.number(first), self._calendar.number(last) + 1)
        return [number for number in (None, *numbers) if number in self._rows]

    def _as_meant(self, row: Demand) -> Demand:
        """A total with no kind, for days that have a forecast and no row without a kind, is that forecast."""
        if row.kind or row.quantity < 0:
            return row
        days = self._days(row)
        near = [old for number in self._periods(*days) for old in self._rows[number] if not old.is_order]
        if any(old.kind for old in near):
            kinds = {old.kind for old in near if old.quantity >= 0 and self._spreader.cut(old, *days)[0]}
            return row.but(kind="forecast") if kinds == {"forecast"} else row
        return row

    def _clear(self, new: Demand, first: dt.date, last: dt.date, *, totals: bool) -> list[Demand]:
        """Take out what a new row stands for, and give it."""
        columns = [c for c in Demand.key if c in ("kind", "order") or getattr(new, c) or not totals]
        cleared, kept = list[Demand](), list[Demand]()
        for old in [old for number in self._periods(first, last) for old in self._rows.pop(number)]:
            same = all(getattr(old, column) == getattr(new, column) for column in columns)
            inside, outside = self._spreader.cut(old, first, last) if same else (None, [old])
            cleared += [self._case.converted(inside)] if inside else []
            kept += outside
        for row in kept:
            self.add(row)
        return cleared


def _shared(rows: list[Demand], old: list[Demand]) -> list[Demand]:
    """New totals, split as the old rows were among the labels that the new ones leave empty."""
    columns = [column for column in _LABELS if not any(getattr(row, column) for row in rows)]
    parts: defaultdict[Key, float] = defaultdict(float)
    for row in old:
        if row.quantity > 0 and row.is_open:
            parts[tuple(getattr(row, column) for column in columns)] += row.quantity
    if not any(map(any, parts)):
        return rows
    whole = math.fsum(parts.values())
    return [
        row.but(
            **dict(zip(columns, labels, strict=True)),
            quantity=row.quantity * (part / whole),
            delivered=row.delivered and row.delivered * (part / whole),
        )
        for row in rows
        for labels, part in parts.items()
    ]


def _places(name: _Named, rows: list[Demand]) -> list[Place]:
    """The items and sites that a row of an order is about."""
    if name.item and name.site:
        return [(name.item, name.site)]
    return sorted({(row.item, row.site) for row in rows if name.covers(row)})


def _common(rows: list[Demand], column: str) -> Any:
    cells = {getattr(row, column) for row in rows}
    return cells.pop() if len(cells) == 1 else None


def _by_day(
    rows: Iterable[Any], day: Callable[[Any], Any], same: Callable[[dt.date], int]
) -> dict[int, list[Any]]:
    groups: defaultdict[int, list[Any]] = defaultdict(list)
    for row in sorted(rows, key=day):
        groups[same(day(row))].append(row)
    return dict(groups)
