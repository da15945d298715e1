"""`unconfirmed = "drop"`: a planned line that would end after the close, and that nothing confirms."""

from collections.abc import Iterator
from typing import Any

from horizon.block import Block
from horizon.blocks.execution.actuals import ActualProduction, ActualPurchase, ActualShipment, reports
from horizon.blocks.execution.messages import Text
from horizon.blocks.execution.released import released
from horizon.blocks.master_data import Offer, Route, arrival_step
from horizon.hooks.closing import Closer, Variance
from horizon.plan import Alert
from horizon.rows import Address, Flow, Input, Memory, exceeds
from horizon.window import Window, layered, remembered

_REPORTS = (ActualPurchase, ActualProduction, ActualShipment)
_MOST_NAMED = 3


class Dropped(Memory):
    """What the last period planned of a line, and nothing confirmed. The open period may plan it again."""

    table = "dropped_lines"
    key = ("line", "names")

    line: str
    """The plan's table that has the line."""
    names: tuple[str, ...]
    """The line's key, after its period."""
    quantity: float
    """The quantity that was not confirmed."""


@remembered
def proposed_again(window: Window) -> set[Address]:
    """The lines of the first period that are free even if it is firm, to make up for those dropped."""
    return {(row.line, (window.state.period, *row.names)) for row in window.state.rows(Dropped)}


def ends_later(window: Window, address: Address) -> bool:
    """Whether the goods of a purchase, a run or a shipment of the first period come in a later one."""
    table, (_, *key) = address
    terms: Any = None
    if table == ActualPurchase.line:
        terms = window.at(Offer, 0).get(tuple(key))
    elif table == ActualProduction.line:
        terms = window.at(Route, 0).get(tuple(key))
    elif table == ActualShipment.line:
        kind: Any = Input.kinds["lanes"]  # By name, as transport imports this module.
        lanes = window.at(kind, 0)
        terms = layered((lanes.get((*key[1:], "")), lanes.get((*key[1:], key[0]))))
    return arrival_step(window, terms, 0) > 0


class _Closer(Closer):
    def report(self) -> None:
        closing, window = self.closing, self.window
        self._dropped: list[Flow] = []
        self._short: list[Dropped] = []
        if window.case.rolling.unconfirmed != "drop":
            return
        confirmed = dict(released(window))
        for row in (row for kind in _REPORTS for row in reports(window, kind, 0)):
            address = (row.line, (closing.period, *row.identity()))
            confirmed[address] = max(confirmed.get(address, 0), row.quantity)
        for address, line in list(closing.flows.items()):
            if ends_later(window, address) and exceeds(rest := line.quantity - confirmed.get(address, 0), 0):
                self._short.append(Dropped(line=address[0], names=address[1][1:], quantity=rest))
                if address not in confirmed:
                    self._dropped.append(closing.flows.pop(address))

    def kept(self) -> list[Dropped]:
        return self._short

    def variances(self) -> Iterator[Variance]:
        for line in self._dropped:
            key = line.model_dump(mode="json", include=set(line.key))
            yield Variance(table=line.table, key=key, basis="dropped", planned=line.quantity, executed=0)


def _alerts(window: Window) -> Iterator[Alert]:
    if rows := window.state.rows(Dropped):
        lines: list[str] = [
            Text.line(quantity=row.quantity, table=row.line, key=[name for name in row.names if name])
            for row in rows[:_MOST_NAMED]
        ]
        lines += ["…"] * (len(rows) > _MOST_NAMED)
        text = Text.dropped(count=len(rows), day=window.day(-1), lines=lines)
        yield Alert.of("unconfirmed", text, window.case.language, period=window.periods[0])


BLOCK = Block("Unconfirmed lines", alerts=_alerts, closer=_Closer)
