"""One period's books: the ledgers at which blocks meet in replay, by plain arithmetic."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar, cast

from horizon.messages import Catalogue, Phrase, with_unit
from horizon.plan import Alert
from horizon.rows import ROUNDING, Call, Flow, Line, Memory, Place, Row, clean, exceeds
from horizon.state import State
from horizon.window import Window

L = TypeVar("L", bound=Line)


class _Text(Catalogue, prefix="books"):
    above = Phrase(
        "{what} is {value}, above the limit of {limit}",
        "{what} es de {value}, por encima del límite de {limit}",
    )
    below = Phrase(
        "{what} is {value}, below the minimum of {limit}",
        "{what} es de {value}, por debajo del mínimo de {limit}",
    )
    negative = Phrase("{what} is negative", "{what} tiene un valor negativo")
    fraction = Phrase(
        "{what} is {value}, but {item} comes in whole units",
        "{what} es de {value}, pero {item} va en unidades enteras",
    )


class Books:
    """The ledgers of one period in replay.

    Each block in turn reads the period's lines, posts goods, hours and money, and adds its rows of the plan
    to `shown` and its rows of the next state to `kept`.
    """

    def __init__(self, window: Window, t: int, before: State, lines: Mapping[str, Sequence[Row]]) -> None:
        self.window = window
        self.t = t
        self.period = window.periods[t]
        self.before = before
        self._lines = lines

        self.cargo: defaultdict[Call, dict[str, float]] = defaultdict(dict)
        """What each ship that comes in this period brings, by item."""
        self.came: defaultdict[Place, float] = defaultdict(float)
        self.made: defaultdict[str, float] = defaultdict(float)
        """By site, the part of all that came that was made there."""
        self.went: defaultdict[Place, float] = defaultdict(float)
        self.draws: defaultdict[Place, list[tuple[Flow, float]]] = defaultdict(list)
        self.written_off: defaultdict[Place, float] = defaultdict(float)
        """The part of all that went that is waste or storage loss."""
        self.expired: dict[Place, float] = {}
        """The part of the waste that was still fit in this period, and so could have been used."""
        self.stock: dict[Place, float] = {}
        """Closing stock, once the stock block has run. Faulty lines can leave it negative."""
        self.hours_used: defaultdict[str, float] = defaultdict(float)
        self.hours_added: defaultdict[str, float] = defaultdict(float)
        self.overtime_added: defaultdict[str, float] = defaultdict(float)
        self.money: defaultdict[str, float] = defaultdict(float)
        self.parties: defaultdict[tuple[str, str], float] = defaultdict(float)
        """By category and party, the part of `money` that is billed to a customer's site or by a supplier."""
        self.spent_on: defaultdict[str, float] = defaultdict(float)
        """By item, the part of `money` that bought or made it."""
        self.adjustments: defaultdict[tuple[str, int], float] = defaultdict(float)
        """What the plan minimises beside `money`, by category and the period in which it counts."""
        self.leeway = 0.0
        """How far the rounding of published quantities can have moved the money."""
        self.shut: set[tuple[str, str]] = set()
        """The routes and silos, by table and name, that another block says do not exist in this period."""

        self.shown: list[Line] = []
        """The period's rows of the plan, with every derived cell worked out here."""
        self.kept: list[Memory] = []
        """The next period's state. What no block keeps is forgotten."""
        self.alerts: list[Alert] = []
        self.faults: list[str] = []
        """The hard constraints that the period's lines violate."""

    def lines(self, kind: type[L]) -> Sequence[L]:
        """The period's lines of one table, as proposed."""
        return cast(Sequence[L], self._lines.get(kind.table, ()))

    def take(self, place: Place, quantity: float, line: Flow) -> None:
        """Post goods that a line uses up or sends away."""
        self.went[place] += quantity
        self.draws[place].append((line, quantity))

    def write_off(self, place: Place, quantity: float) -> None:
        """Post goods that leave stock unused."""
        self.went[place] += quantity
        self.written_off[place] += quantity

    def pay(
        self, category: str, rate: float | None, amount: float = 1, *, party: str = "", item: str = ""
    ) -> None:
        """Post a cost, or with a negative rate an income.

        `party` is the customer's site or the supplier, whose terms apply. `item` is what the cost bought or
        made: the cost stays in the value of its stock until it is sold.
        """
        if rate and amount:
            self.money[category] += rate * amount
            self.leeway += abs(rate) * ROUNDING
            if party:
                self.parties[category, party] += rate * amount
            if item:
                self.spent_on[item] += rate * amount

    def fault(self, message: str) -> None:
        """Record a violated hard constraint. No plan that has one is published."""
        self.faults.append(message)

    def at_most(self, value: float, limit: float | None, what: Phrase | str, /, **values: Any) -> None:
        """Record a fault if a value is above a limit. `what` names it, and is worded only if need be."""
        if limit is not None and value > limit and exceeds(value, limit):
            self.fault(_Text.above(what=_worded(what, values), value=value, limit=limit))

    def at_least(self, value: float, limit: float | None, what: Phrase | str, /, **values: Any) -> None:
        """Record a fault if a value is below a minimum."""
        if limit is not None and value < limit and exceeds(limit, value):
            self.fault(_Text.below(what=_worded(what, values), value=value, limit=limit))

    def countable(self, item: str, quantity: float, what: Phrase | str, /, **values: Any) -> None:
        """Record a fault if a quantity is negative, or a fraction of something that comes in whole units."""
        if quantity < 0:
            self.fault(_Text.negative(what=_worded(what, values)))
        if quantity % 1 and self.window.item(item).whole and exceeds(abs(quantity - round(quantity)), 0):
            self.fault(_Text.fraction(what=_worded(what, values), value=quantity, item=item))

    def alert(self, kind: str, message: str, **cells: Any) -> None:
        """Record something about this period that a planner should look at."""
        language = self.window.case.language
        self.alerts.append(Alert.of(kind, message, language, dated=True, period=self.period, **cells))

    def broken(self, kind: str, place: Place, quantity: float, what: Phrase | str, /, **values: Any) -> None:
        """Record that a soft constraint is violated by a quantity, if that is above 0.

        The message is also given `amount`, which has the item's unit, `item` and `site`. Either name in
        `place` may be empty.
        """
        if quantity > 0 and exceeds(quantity, 0):
            item, site = place
            amount = with_unit(clean(quantity), item and self.window.item(item).unit)
            values |= {"amount": amount, "item": item, "site": site}
            text = what.format(**values) if isinstance(what, str) else what(**values)
            self.alert(kind, text, must=True, item=item or None, site=site or None, quantity=clean(quantity))


def _worded(what: Phrase | str, values: Mapping[str, Any]) -> str:
    return what if isinstance(what, str) else what(**values)
