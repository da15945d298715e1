"""What a block does when a period closes, and when news about a closed period comes late."""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, NamedTuple

from horizon.books import Books
from horizon.calendar import Calendar
from horizon.case import Case
from horizon.plan import Alert
from horizon.rows import Address, Flow, Frozen, Input, Line, Memory, Place, Tabled
from horizon.state import State
from horizon.window import Window


class Variance(Frozen):
    """A line that did not close as it was planned."""

    table: str
    """The plan's table that has the line."""
    key: dict[str, Any]
    """The line's key columns."""
    basis: Literal["actual", "trimmed", "dropped"]
    """`actual` if it was reported, `trimmed` if it was cut back because the goods were not there, and
    `dropped` if nothing confirmed it."""
    planned: float
    """The quantity in the plan."""
    executed: float
    """The quantity that it closed with."""


class Closing:
    """One period as it is being closed: what the core and the blocks work on together."""

    def __init__(
        self,
        window: Window,
        planned: Iterable[Line],
        replay: Callable[[], Books],
        trimmed: Mapping[Address, float],
    ) -> None:
        self.window, self.period = window, window.periods[0]
        self.replay = replay
        """Gives the books that the flows lead to, as they now stand."""
        self.trimmed = trimmed
        """For a period that is worked through again: what history shows of each flow that it trimmed."""
        self.planned = {line.address(): line for line in planned}
        self.flows = {address: line for address, line in self.planned.items() if isinstance(line, Flow)}
        """The flows of goods as they were carried out. They start as planned."""
        self.reported: set[Address] = set()
        """The flows that stand as reported, and so are never trimmed."""
        self.counted: set[Place] = set()
        """The places where a count found stock, so that what they gave out is never trimmed."""
        self.has_reports = False
        """Whether anything at all was reported. If so, violated rules raise alerts."""
        self.stock: dict[Place, float] = {}
        """The stock that is really there at the end. `settle` may correct it."""


class Closer:
    """A block's part in closing one period. Without one, the block's lines close as they were planned.

    The steps come in the order of the methods. After `use_capacity`, unreported flows are trimmed to the
    goods that were there. `settle` goes through the blocks from the last to the first, working back from
    the stock that was found to the demand that went unserved.
    """

    recomputed: ClassVar[tuple[type[Line], ...]] = ()
    """Lines that `settle` works out afresh, so that the plan's are dropped."""
    kept_at_zero: ClassVar[tuple[type[Flow], ...]] = ()
    """Flows that `replay` needs even when their quantity is 0."""
    fractional: ClassVar[tuple[type[Flow], ...]] = ()
    """Flows that may be trimmed to a fraction, even of an item that comes in whole units."""

    def __init__(self, closing: Closing) -> None:
        self.closing, self.window = closing, closing.window

    def report(self) -> None:
        """Put what is known to have happened in place of the plan's flows."""

    def use_capacity(self) -> None:
        """Raise the unreported flows that were held back by a limit which turned out to be wider."""

    def use_surplus(self, books: Books) -> bool:
        """Raise the unreported flows whose goods were there after all. Says whether any rose."""
        return False

    def settle(self, books: Books) -> Iterable[Line]:
        """The lines that follow from the flows, given the books that the flows alone lead to."""
        return ()

    def doubts(self, books: Books) -> Iterable[str]:
        """Messages on reports that cannot be true, given those same books."""
        return ()

    def kept(self) -> Iterable[Memory]:
        """Rows for the next state that only a close can give."""
        return ()

    def variances(self) -> Iterable[Variance]:
        """How lines other than flows differ from the plan."""
        return ()


class Past(NamedTuple):
    """One account of the closed periods, and the state that the last one left.

    It leaves out the periods that late news has never touched.
    """

    periods: Sequence[Tabled]
    """The lines of each period."""
    state: State
    alerts: Sequence[Alert]
    """The alerts of those periods."""


@dataclass(frozen=True)
class LateNews:
    """A block's part in late news, which has the closed periods worked through again."""

    tables: Mapping[type[Input], str | Callable[[Calendar, Any], Iterable[dt.date]]] = field(
        default_factory=dict
    )
    """The tables in which a change to a closed period still counts. Each has the column of its date, or a
    function that gives the dates on which a row counts."""
    terms: Callable[[Case, Sequence[Input], Callable[[], Case]], Case] = lambda then, news, now: then
    """Adds to the case that a period closed on what it lacks for the late rows about it and earlier periods.
    The last argument gives the case as it is known now."""
    corrections: Mapping[type[Memory], Callable[[Past, Past], Iterable[Memory]]] = field(default_factory=dict)
    """Rows that show the first open period what late news changed. Each function is given the past as it is
    now known, and then as history recorded it."""
