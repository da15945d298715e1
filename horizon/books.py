"""One period's books: the ledgers at which blocks meet in replay. All of it is plain arithmetic."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar, cast

from horizon.plan import Alert
from horizon.rows import ROUNDING, Call, Flow, Line, Memory, Place, Row, clean, exceeds, figure
from horizon.state import State
from horizon.window import Window

L = TypeVar("L", bound=Line)


class Books:
    """Each block reads the period's lines, posts to the ledgers, and says what it shows and keeps."""

    def __init__(self, window: Window, t: int, before: State, lines: Mapping[str, Sequence[Row]]) -> None:
        self.window = window
        self.t = t
        self.period = window.periods[t]
        self.before = before
        self._lines = lines

        self.cargo: defaultdict[Call, dict[str, float]] = defaultdict(dict)
        """What each ship that comes in this period brings, by item."""
        self.came: defaultdict[Place, float] = defaultdict(float)
        self.went: defaultdict[Place, float] = defaultdict(float)
        self.draws: defaultdict[Place, list[tuple[Flow, float]]] = defaultdict(list)
        self.stock: dict[Place, float] = {}
        """Closing stock, once the stock block has struck the balance. Broken lines can leave it negative."""
        self.hours_used: defaultdict[str, float] = defaultdict(float)
        self.hours_added: defaultdict[str, float] = defaultdict(float)
        self.overtime_added: defaultdict[str, float] = defaultdict(float)
        self.money: defaultdict[str, float] = defaultdict(float)
        self.leeway = 0.0
        """How much of the money the rounding of quantities can account for."""
        self.shut: set[tuple[str, str]] = set()
        """The routes and silos, by table and name, that another block says do not exist in this period."""

        self.shown: list[Line] = []
        """The period's rows of the plan, with every derived cell worked out here."""
        self.kept: list[Memory] = []
        """The next period's state. What no block keeps is forgotten."""
        self.alerts: list[Alert] = []
        self.faults: list[str] = []

    def lines(self, kind: type[L]) -> Sequence[L]:
        """The period's lines of one table, as proposed."""
        return cast(Sequence[L], self._lines.get(kind.table, ()))

    def take(self, place: Place, quantity: float, line: Flow) -> None:
        """Post goods that a line uses up or sends away."""
        self.went[place] += quantity
        self.draws[place].append((line, quantity))

    def pay(self, category: str, rate: float | None, amount: float = 1) -> None:
        """Post a cost, or with a negative rate an income."""
        if rate and amount:
            self.money[category] += rate * amount
            self.leeway += abs(rate) * ROUNDING

    def fault(self, message: str) -> None:
        """Record a broken rule. No plan that has one is published."""
        self.faults.append(f"{self.period}: {message}")

    def at_most(self, value: float, limit: float | None, what: str) -> None:
        """Record a fault if a value passes a limit."""
        if limit is not None and exceeds(value, limit):
            self.fault(f"{what} is {figure(value)}, above the limit of {figure(limit)}")

    def countable(self, item: str, quantity: float, what: str) -> None:
        """Record a fault if a quantity is negative, or a fraction of something that comes in whole units."""
        if quantity < 0:
            self.fault(f"{what} is negative")
        if self.window.item(item).whole and exceeds(abs(quantity - round(quantity)), 0):
            self.fault(f"{what} is {figure(quantity)}, but {item} comes in whole units")

    def alert(self, kind: str, message: str, **cells: Any) -> None:
        """Record something about this period that a planner should look at."""
        self.alerts.append(Alert(kind=kind, message=f"{self.period}: {message}", period=self.period, **cells))

    def broken(self, kind: str, place: Place, quantity: float, message: str) -> None:
        """Record a broken must. `message` may use {amount}, {item} and {site}; either name may be empty."""
        if exceeds(quantity, 0):
            item, site = place
            amount = f"{figure(quantity)} {(item and self.window.item(item).unit) or ''}".strip()
            text = message.format(amount=amount, item=item, site=site)
            self.alert(kind, text, must=True, item=item or None, site=site or None, quantity=clean(quantity))
