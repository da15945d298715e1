"""The event that changes a ship, and the sentences that tell of such a change."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, cast

from pydantic import Field, TypeAdapter, field_validator

from horizon.block import Block
from horizon.blocks.logistics.arrivals import Arrival, Status, lands
from horizon.blocks.logistics.messages import Text
from horizon.case import Case
from horizon.errors import suggestion
from horizon.formatter import PlanFormatter
from horizon.inputs.edits import Edit, FieldOf, laid_over, within
from horizon.inputs.events import Event, refusal
from horizon.inputs.parse import filled, names
from horizon.rows import Amount, Day, Frozen, Name, Unit

_DAY: TypeAdapter[dt.date | None] = TypeAdapter(Day | None)


class Cargo(Frozen):
    """One item of a ship's manifest, or one lot of it."""

    item: Name
    quantity: Amount
    received: Amount | None = None
    unit: Unit = None
    expires: Day | None = None
    """Its last fit day. An item that has one row, before and after, keeps its date if none is given."""


class ArrivalUpdated(Event):
    """A new ship, or a change to one: a new ETA, a berthing, a cancellation or another cargo.

    Fields that are left out stay as they are. A new ship needs `date`, `site` and `cargo`.
    """

    type = "arrival.updated"

    arrival: Name
    """The ship's name in `arrivals`."""
    date: Day | dt.datetime | None = None
    """When it comes. A time is read in the case's zone, but an exact midnight is taken for a date. Once a
    ship has arrived, a date that comes without a `status` is ignored.
    """
    status: Status | None = None
    """Whether it is expected, has arrived or is cancelled."""
    site: Name | None = None
    """Where it calls."""
    supplier: Name | None = None
    """Who sends it."""
    ordered: Day | None = None
    """The day on which it was ordered, if it carries out a line of the plan."""
    route: Name | None = None
    """For a production order: its route."""
    origin: Name | None = None
    """For a transfer order: the site that it leaves."""
    carrier: Name | None = None
    """For a transfer order: its carrier."""
    imo: Name | None = None
    """The number by which a vessel feed knows it."""
    laytime: Amount | None = None
    """Its own free days in port."""
    demurrage: Amount | None = None
    """Its own cost of each day more."""
    despatch: Amount | None = None
    """What it earns for each day less."""
    cargo: Annotated[list[Cargo], Field(min_length=1)] | None = None
    """The whole manifest, which replaces the old one."""

    @field_validator("date", mode="plain", json_schema_input_type=dt.date | dt.datetime | None)
    @classmethod
    def _day_or_moment(cls, value: object) -> dt.date | None:
        if isinstance(value, str) and ":" in value:
            value = dt.datetime.fromisoformat(value)
        day = _DAY.validate_python(value.date() if isinstance(value, dt.datetime) else value)
        return value if isinstance(value, dt.datetime) and value.time() != dt.time() else day

    def edit(self, case: Case, first_open: dt.date) -> Edit:
        return self.edit_on(case, first_open, None)

    def edit_on(self, case: Case, first_open: dt.date, day: dt.date | None) -> Edit:
        edit = Edit(case, Arrival)
        written = cast(Sequence[Arrival], case.tables.get(Arrival.table, ()))
        known = {(row.item, row.expires): row for row in written if row.arrival == self.arrival}
        if not known and (missing := [f for f in ("date", "site", "cargo") if getattr(self, f) is None]):
            hint = suggestion(self.arrival, names(case, Arrival.table))
            raise refusal("arrival", Text.new_ship(ship=self.arrival, fields=missing, hint=hint))
        if self.cargo and len({(part.item, part.expires) for part in self.cargo}) < len(self.cargo):
            raise refusal("cargo", Text.listed_twice())
        ship = next((row.given() for row in known.values()), {})
        live = any(row.status != "cancelled" for row in known.values())
        for row in known.values():
            del edit.rows[case.slot(row)]
        manifest = {(part.item, part.expires): filled(vars(part)) for part in self.cargo or ()} or {
            lot: {} for lot in known
        }
        shared = {column: cell for column, cell in ship.items() if column not in Cargo.model_fields}
        for number, (lot, part) in enumerate(manifest.items()):
            was, now = ([other for other in lots if other[0] == lot[0]] for lots in (known, manifest))
            if len(was) > 1 and now == [(lot[0], None)] and self.cargo:
                raise refusal(f"cargo.{number}.expires", Text.which_lot(item=lot[0]))
            standing = known[was[0]] if len(was) == len(now) == 1 else known.get(lot)
            under = standing.given() if standing else shared
            changed = self._changed_cells(case, under, first_open, day)
            if live and not self.cargo and (under.get("status"), self.status) == ("cancelled", "arrived"):
                del changed["status"]  # The rest of the delivery came without this line.
            cells = laid_over(Arrival, under, changed | part)
            if new := edit.parse(cells, _cargo_field(number)):
                edit.rows[case.slot(new)] = [new]
        return edit

    def _changed_cells(
        self, case: Case, row: Mapping[str, Any], first_open: dt.date, day: dt.date | None
    ) -> dict[str, Any]:
        """The cells that change in one row of the ship."""
        changed = filled(vars(self) | {"cargo": None})
        if isinstance(self.date, dt.datetime):
            changed["date"] = case.local_date(self.date)
        if row.get("status") == "arrived":
            if not self.status:
                changed.pop("date", None)  # An outdated estimate: the ship has berthed since.
        elif self.status == "arrived" and not self.date:
            due = lands(case.calendar, Arrival.model_construct(**row))
            changed["date"] = _came(case, due, first_open, day)
        return changed


def _came(case: Case, due: dt.date, first_open: dt.date, day: dt.date | None) -> dt.date:
    """The date of cargo that is said, on some day, to have arrived. It cannot have come after that day."""
    if case.rolling.arrivals_wait and case.calendar.start <= due < first_open:
        return day or first_open
    if day:
        return min(due, day)
    return due if case.calendar.period_of(due) <= first_open else first_open


def _cargo_field(number: int) -> FieldOf:
    return lambda column: (
        within("cargo", number)(column) if column in Cargo.model_fields else f"data.{column}"
    )


def _changes(fmt: PlanFormatter, old: Case, new: Case, first_open: dt.date) -> Iterator[str]:
    before, after = _manifests(old), _manifests(new)
    for ship in sorted(before.keys() | after.keys()):
        if ship not in after:
            yield Text.ship_cancelled(ship=ship)
        elif ship not in before:
            row = next(iter(after[ship].values()))
            yield Text.ship_new(ship=ship, site=row.site, date=fmt.date(row.date))
        else:
            yield from _ship(fmt, ship, before[ship], after[ship])


def _manifests(case: Case) -> dict[str, dict[str, Arrival]]:
    """Each ship's rows by item. The lots of an item are added up, and dated by the first to expire."""
    ships: defaultdict[str, dict[str, Arrival]] = defaultdict(dict)
    for row in sorted(case.rows(Arrival), key=Arrival.identity):
        if other := ships[row.arrival].get(row.item):
            sums = {
                name: (vars(row)[name] or 0) + (vars(other)[name] or 0) for name in ("quantity", "received")
            }
            row = row.but(expires=other.expires or row.expires, **sums)
        ships[row.arrival][row.item] = row
    return ships


def _ship(
    fmt: PlanFormatter, ship: str, before: dict[str, Arrival], after: dict[str, Arrival]
) -> Iterator[str]:
    was, now = next(iter(before.values())), next(iter(after.values()))
    if was.date != now.date:
        yield Text.ship_moved(ship=ship, before=fmt.date(was.date), after=fmt.date(now.date))
    if (was.status or "expected") != (status := now.status or "expected"):
        yield Text.get(f"ship_{status}")(ship=ship, date=fmt.date(now.date))
    if was.site != now.site:
        yield Text.ship_site(ship=ship, site=now.site)
    for item in sorted(before.keys() | after.keys()):
        old, new = (cargo[item].quantity if item in cargo else 0 for cargo in (before, after))
        if old != new:
            amounts = {"before": fmt.amount(old, item), "after": fmt.amount(new, item)}
            yield Text.ship_cargo(ship=ship, item=item, **amounts)
        if item in before and item in after and (day := after[item].expires) != before[item].expires and day:
            yield Text.ship_expires(ship=ship, item=item, date=fmt.date(day))
        if (
            item in before
            and (row := after.get(item))
            and (row.received or 0) != (before[item].received or 0)
        ):
            amounts = {
                "received": fmt.amount(row.received or 0, item),
                "left": fmt.amount(row.outstanding, item),
            }
            yield Text.ship_received(ship=ship, item=item, **amounts)


BLOCK = Block("Changes in arrivals", changes={Arrival: _changes})
