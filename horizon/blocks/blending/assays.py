"""A ship's assay as an event, and the sentences that tell how it changes the blends."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from horizon.block import Block
from horizon.blocks.blending.messages import Text
from horizon.blocks.blending.qualities import assayed, cargoes, values
from horizon.blocks.blending.tables import Assay, Mix, Quality
from horizon.blocks.inventory.stock import on_hand
from horizon.blocks.logistics.arrivals import Arrival
from horizon.case import Case
from horizon.errors import Problem, unknown
from horizon.formatter import PlanFormatter
from horizon.inputs.edits import Edit
from horizon.inputs.events import Event, refusal
from horizon.inputs.parse import names
from horizon.messages import with_unit
from horizon.plan import Alert, Plan
from horizon.rows import Day, Name, Signed, clean
from horizon.state import State
from horizon.window import Window

_MOST_BLENDS = 2
_LEAST_SHIFT = 0.005
"""A share of a blend that moves by less is not worth a sentence."""
_MUCH_OLDER_STOCK = 0.25
"""From this share of the cargo on, stock that an assay is taken for too gets an alert."""


class AssayReported(Event):
    """The qualities that were measured in a ship's cargo. They are merged into `assays`."""

    type = "assay.reported"

    arrival: Name
    """The ship's name in `arrivals`."""
    item: Name | None = None
    """The item that was measured. It may be left out if the ship carries only one."""
    qualities: Annotated[dict[Name, Signed], Field(min_length=1)]
    """Each quality's value, as in `{"protein": 11.2}`."""
    until: Day | None = None
    """A date in the last period in which they hold. Default: until the item's next arrival."""

    def edit(self, case: Case, first_open: dt.date) -> Edit:
        aboard = sorted({row.item for row in case.rows(Arrival) if row.arrival == self.arrival})
        if not aboard:
            raise refusal("arrival", unknown(self.arrival, Arrival.table, names(case, Arrival.table)))
        if (item := self.item or (aboard[0] if len(aboard) == 1 else None)) not in aboard:
            raise refusal("item", Text.which_item(ship=self.arrival, items=aboard))
        edit, known = Edit(case, Assay), {row.quality for row in case.rows(Quality)}
        for quality, value in self.qualities.items():
            if quality not in known:
                raise refusal(f"qualities.{quality}", unknown(quality, Quality.table, known))
            row = Assay(arrival=self.arrival, item=item, quality=quality, value=value, until=self.until)
            edit.rows[case.slot(row)] = [row]
        return edit


def _check(case: Case) -> Iterator[Problem]:
    known = {row.quality for row in case.rows(Quality)}
    for number, row in enumerate(case.rows(Assay)):
        if row.quality not in known:
            yield Problem(unknown(row.quality, Quality.table, known), Assay.table, number, "quality")


def _alerts(window: Window) -> Iterator[Alert]:
    """Assays that count for nothing, and those that are taken for much more than their cargo."""
    if not (assays := window.sorted(Assay)):
        return
    language, listed = window.case.language, {(row.arrival, row.item) for row in window.case.rows(Arrival)}
    for ship, item in sorted({(row.arrival, row.item) for row in assays} - listed):
        yield Alert.of("assay", Text.no_cargo(ship=ship, item=item), language, item=item)
    for assay, quantity, first, last in cargoes(window):
        cells = {"ship": assay.arrival, "item": assay.item, "quality": assay.quality}
        if last < first:
            yield Alert.of("assay", Text.ends_early(**cells), language, item=assay.item)
        older = sum(stock for (item, _), stock in on_hand(window.state).items() if item == assay.item)
        before = values(window, -1).get((assay.item, assay.quality), assay.value)
        if first == 0 <= last and older > _MUCH_OLDER_STOCK * quantity and before != assay.value:
            amount = with_unit(clean(older), window.item(assay.item).unit)
            mean = (older * before + quantity * assay.value) / (older + quantity)
            text = Text.older_stock(amount=amount, mean=round(mean, 3), **cells)
            yield Alert.of("assay", text, language, period=window.day(0), item=assay.item)


def _closing_values(case: Case, state: State) -> Iterator[Quality]:
    """A close sees no ships of other periods, so it is given their assays as rows of `qualities`."""
    if case.rows(Assay) and (window := Window(case, state, 1, executing=True)).periods:
        for (item, quality), value in assayed(window, 0):
            yield Quality(item=item, quality=quality, period=state.period, value=value)


def _changes(fmt: PlanFormatter, old: Case, new: Case, first_open: dt.date) -> Iterator[str]:
    before, after = (Window(case, State(period=first_open), 1) for case in (old, new))
    for assay, _, first, _ in cargoes(after):
        if assay not in old.rows(Assay):
            t = max(first, 0)
            was = values(before, t).get((assay.item, assay.quality))
            yield (Text.assay_first if was is None else Text.assay)(
                ship=assay.arrival,
                item=assay.item,
                quality=assay.quality,
                value=fmt.number(assay.value),
                before=fmt.number(was or 0),
                period=fmt.period(after.day(t)),
            )
    kept = {row.identity() for row in new.rows(Assay)}
    for row in (row for row in old.rows(Assay) if row.identity() not in kept):
        yield Text.assay_gone(ship=row.arrival, item=row.item, quality=row.quality)


Shares = dict[str, float]


def _shares(plan: Plan) -> dict[tuple[dt.date, str], Shares]:
    mixes: defaultdict[tuple[dt.date, str], Shares] = defaultdict(dict)
    for line in plan.rows(Mix):
        mixes[line.period, line.route][line.component] = line.quantity
    return {key: {name: q / sum(mix.values()) for name, q in mix.items()} for key, mix in mixes.items()}


def _effects(fmt: PlanFormatter, old: Plan | None, new: Plan) -> Iterator[str]:
    """For the routes whose blend changes most: how it changes in the first period in which it does."""
    before, after = _shares(old) if old else {}, _shares(new)
    changes: defaultdict[str, list[tuple[float, dt.date, list[str]]]] = defaultdict(list)
    for period, route in sorted(before.keys() & after.keys()):
        was, now = before[period, route], after[period, route]
        shifts = {name: now.get(name, 0) - was.get(name, 0) for name in sorted(was | now)}
        if moved := sorted((n for n in shifts if abs(shifts[n]) >= _LEAST_SHIFT), key=lambda n: -shifts[n]):
            parts = [
                Text.shift(component=name, before=_percent(fmt, was, name), after=_percent(fmt, now, name))
                for name in moved
            ]
            changes[route].append((max(shifts.values()), period, list(parts)))
    for route in sorted(changes, key=lambda route: (changes[route][0][1], -changes[route][0][0]))[
        :_MOST_BLENDS
    ]:
        (_, period, told), *later = changes[route]
        yield Text.blend_changes(route=route, when=fmt.when(period), shifts=told)
        if later:
            yield Text.blend_changes_later(count=len(later))
    if len(changes) > _MOST_BLENDS:
        yield Text.more_blends(count=len(changes) - _MOST_BLENDS)


def _percent(fmt: PlanFormatter, shares: Shares, name: str) -> str:
    return fmt.number(round(100 * shares.get(name, 0), 1))


BLOCK = Block(
    "Assays",
    check=_check,
    checks=(Assay, Quality),
    alerts=_alerts,
    fingerprint=lambda window: [(t, *each) for t in window.steps for each in assayed(window, t)],
    closes_with=_closing_values,
    changes={Assay: _changes},
    effects=_effects,
)
