"""A plan, as it is published."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat
from typing import Any, Literal, Self

from pydantic import ConfigDict

from horizon.messages import Language, Message, from_json, join, to_json, translate
from horizon.rows import Address, Frozen, Line, Tabled

STANDARD_TABLES = ("shipments", "purchases", "production", "silos", "stock", "resources", "shortages")
"""Every plan has these, if only empty."""

CLOSING_VALUE = "closing_value"
"""The cost category for what is left at the window's end. It is a valuation; no money moves."""


class Alert(Frozen):
    """Something that a planner should look at.

    `must` marks a violated soft constraint, which makes a plan `relaxed`. `message` is in the case's
    language; `code` and `values` say the same for programs, and for readers of another language.
    """

    kind: str
    message: str
    must: bool = False
    period: dt.date | None = None
    item: str | None = None
    site: str | None = None
    quantity: float | None = None
    code: str | None = None
    values: dict[str, Any] = {}

    @classmethod
    def of(cls, kind: str, text: str, language: str = "en", *, dated: bool = False, **cells: Any) -> Self:
        """An alert that says `text` in a language. If it is `dated`, its message opens with its period."""
        message = translate(join(": ", [cells["period"], text]) if dated else text, language)
        coded = to_json(text) if isinstance(text, Message) else {}
        return cls(kind=kind, message=message, **cells, **coded)

    @property
    def text(self) -> str:
        """What it says, with no period in front, as a message that can be translated."""
        stored = {"code": self.code, "values": self.values}
        return from_json(stored, self.message.removeprefix(f"{self.period}: "))

    def __hash__(self) -> int:
        return hash((self.kind, self.message))


class Cause(Frozen):
    """An event, a schedule or a request that led to a replan."""

    id: str
    type: str


KINDS = ("lost", "backlog", "below_safety")
"""The columns of a shortage, the gravest first."""


class Shortage(Line):
    """What is missing of an item at a site."""

    table = "shortages"
    key = ("period", "item", "site")

    item: str
    site: str
    lost: float = 0
    """The demand lost in the period."""
    backlog: float = 0
    """The demand still waiting at the period's end."""
    below_safety: float = 0
    """The stock missing from the safety target."""


class Reason(Frozen):
    """What stops a row of `shortages` from being met. `limit` names the carrier, site, resource or line."""

    period: dt.date
    item: str
    site: str
    reason: str
    limit: str | None = None


class Bottleneck(Frozen):
    """A limit that binds in a period, and the cost that one more trip, hour or unit of room would save.

    `value` is for that one unit, with the plan's setups, orders and silo contents as they are.
    """

    kind: str
    name: str
    period: dt.date
    item: str | None = None
    value: float


class Hedge(Frozen):
    """What a hedged plan was weighed over, and what it costs above the plain plan if nothing goes wrong."""

    scenarios: int
    periods: int
    premium: float


class Steadiness(Frozen):
    """What a replan paid, above the cheapest plan found, to keep decisions as they were."""

    cost: float
    changes: int


class Plan(Tabled):
    """The decisions for the open periods, and what follows from them."""

    model_config = ConfigDict(extra="ignore")
    family = Line

    name: str
    status: Literal["optimal", "feasible", "relaxed"]
    net_cost: float
    bound: float
    gap: float
    first_period: dt.date
    language: Language = "en"
    currency: str | None = None
    units: dict[str, str] = {}
    period: Literal["day", "week", "ten-day", "month", "quarter"] | None = None
    periods: tuple[dt.date, ...] = ()
    costs: dict[str, float] = {}
    period_costs: dict[dt.date, dict[str, float]] = {}
    alerts: tuple[Alert, ...] = ()
    reasons: tuple[Reason, ...] = ()
    bottlenecks: tuple[Bottleneck, ...] = ()
    arrivals: dict[str, dt.date] | None = None
    """The period in which the plan expects each ship."""
    warnings: tuple[str, ...] = ()
    """Advice on the case, in its language."""
    warning_codes: tuple[dict[str, Any] | str, ...] = ()
    """The `code` and `values` of each warning."""
    steadiness: Steadiness | None = None
    hedge: Hedge | None = None
    fingerprint: str = ""

    def lines(self) -> Iterator[Line]:
        """Every line of every table."""
        for table in self.tables:
            yield from self.rows(Line.kinds[table])

    def with_warnings(self, texts: Sequence[str]) -> Self:
        """A copy with more warnings, worded in the plan's language."""
        warnings = (*self.warnings, *(translate(text, self.language) for text in texts))
        codes = tuple(to_json([*self.warning_texts(), *texts]))
        return self.model_copy(update={"warnings": warnings, "warning_codes": codes})

    def warning_texts(self) -> list[str]:
        """The warnings, as messages that can be translated."""
        codes = chain(self.warning_codes, repeat(None))
        return [from_json(code, text) for text, code in zip(self.warnings, codes, strict=False)]

    def same_as(self, other: "Plan") -> bool:
        """Whether two plans tell a planner the same, whatever inputs and search made them."""
        fields = ("first_period", "periods", "tables", "period_costs", "alerts")
        return all(getattr(self, field) == getattr(other, field) for field in fields)


def decided(lines: Iterable[Line]) -> dict[Address, float]:
    """The figure that a planner acts on, for each line that has one."""
    return {line.address(): getattr(line, line.decided) for line in lines if line.decided}
