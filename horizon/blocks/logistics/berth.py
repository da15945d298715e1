"""The berth at a close: cargo that the plan left aboard only for lack of time gets any time that is found."""

import math
from collections import defaultdict
from collections.abc import Iterable

from horizon.block import Block
from horizon.blocks.logistics.laytime import PortCall
from horizon.blocks.logistics.ports import Discharge, rate
from horizon.hooks.closing import Closer
from horizon.rows import Line, clean, exceeds


class _Closer(Closer):
    kept_at_zero = (Discharge,)  # Such a line says that the plan was to leave the cargo aboard.

    def use_capacity(self) -> None:
        closing = self.closing
        waiting = [line for line in closing.flows.values() if isinstance(line, Discharge) and line.aboard]
        for line in waiting:
            if line.address() in closing.reported or not self._had_no_time(line):
                continue
            shown = closing.replay().shown
            went = next((each for each in shown if each.address() == line.address()), None)
            if isinstance(went, Discharge) and exceeds(more := min(went.aboard, self._room(shown, line)), 0):
                closing.flows[line.address()] = line.but(quantity=clean(went.quantity + more))

    def _had_no_time(self, line: Discharge) -> bool:
        return not exceeds(abs(self._room(self.closing.planned.values(), line)), 0)

    def _room(self, lines: Iterable[Line], discharge: Discharge) -> float:
        """How much more a ship could discharge, beside the work that a period's lines give its berth."""
        window, site, period = self.window, discharge.site, self.closing.period
        starts, work = dict[str, int](), defaultdict[str, float](float)
        for line in lines:
            if isinstance(line, PortCall) and line.site == site:
                starts[line.ship] = max((line.eta - period).days, 0)
            elif isinstance(line, Discharge) and line.site == site:
                work[line.ship] += line.quantity
        rooms = (
            rate(window, site, 0) * (window.days(0) - day) - sum(work[s] for s in starts if starts[s] >= day)
            for day in set(starts.values())
            if day <= starts.get(discharge.ship, -1)
        )
        return min(rooms, default=math.inf)


BLOCK = Block("The berth at a close", closer=_Closer)
