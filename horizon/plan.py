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

WIDE_GAP = 0.05
"""A plan whose proven gap is above this carries a warning."""

CLOSING_VALUE = "closing_value"
"""The cost category for what is left at the window's end. It is a valuation; no money moves."""

LATER_CASH = "later_cash"
"""The kind of alert for payments after the span that cash may not cover."""


class Alert(Frozen):
    """Something about a plan or a closed period that a planner should look at."""

    kind: str
    """What it is about, such as `demand` or `unconfirmed`."""
    message: str
    """What it says, in the case's language."""
    must: bool = False
    """Whether it is a violated soft constraint, which makes the plan `relaxed`."""
    period: dt.date | None = None
    """The period that it is about, if any."""
    item: str | None = None
    """The item, if any."""
    site: str | None = None
    """The site, if any."""
    quantity: float | None = None
    """The size of a violation or a correction, or the figure that a held line moved to."""
    code: str | None = None
    """The message's code, such as `demand.unmet`. Programs should test this, and not the words."""
    values: dict[str, Any] = {}
    """The values that fill the message."""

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
    """The event's id, or the schedule's name."""
    type: str
    """The type of event."""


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
    """What stops a row of `shortages` from being met."""

    period: dt.date
    item: str
    site: str
    reason: str
    """The kind of limit, such as `supply`, `trucks` or `hours`; or `cost` if meeting it would not pay."""
    limit: str | None = None
    """The carrier, site, resource, supplier, component or line that has the limit."""
    cause: int | None = None
    """The position of its root cause in the plan's `root_causes`."""


class RootCause(Frozen):
    """A limit at the root of some shortages, and the change that would lift it."""

    kind: str
    """The kind of limit, such as `lead_time`, `arrival` or `hours`."""
    limit: str | None = None
    """The supplier, open order, resource, carrier, site or line that has the limit."""
    item: str | None = None
    """The item that it holds back, if there is only one. It may be a component of those that are short."""
    site: str | None = None
    """Where it holds goods back, if that is one site."""
    until: dt.date | None = None
    """For a lead time or an open order: the first period in which the goods can come."""
    cost: float = 0
    """What the plan pays for these shortages, and the sales that it loses."""
    value: float = 0
    """What the missing goods are worth, at their `price`, or else their `value`."""
    must: bool = False
    """Whether demand that has no `shortage_cost` goes unmet."""
    orders: tuple[str, ...] = ()
    """The sales orders that are late or short because of it."""
    events: tuple[dict[str, Any], ...] = ()
    """The cure, as the `type` and `data` of events to try in a what-if. Empty if none is known."""
    sentences: dict[str, Any] = {}
    """The coded messages `why`, `effect` and `cure`."""

    def sentence(self, name: str) -> str:
        """One of its `sentences`, as a message for a `PlanFormatter` to word."""
        return from_json(self.sentences.get(name), "")


class Bottleneck(Frozen):
    """A limit that binds in a period, and its shadow price."""

    kind: str
    """The kind of limit, such as `trucks`, `hours` or `room`."""
    name: str
    """The carrier, resource or site."""
    period: dt.date
    item: str | None = None
    """For room, the item that gains most from it."""
    value: float
    """The cost that one more trip, hour or unit of room would save, with the plan's setups, orders and silo
    contents as they are.
    """


class Hedge(Frozen):
    """How a plan was hedged against scenarios."""

    scenarios: int
    """How many scenarios it was optimised over."""
    periods: int
    """How many periods, from the first, are hedged."""
    premium: float
    """What it costs above the unhedged plan if all goes as forecast."""


class Appraisal(Frozen):
    """What an investment option is worth, against the best plan with neither it nor those it rules out."""

    investment: str
    """The option."""
    taken: bool
    """Whether the plan takes it. Otherwise it is the best of those left out."""
    period: dt.date
    """The period in which it is taken, or would best be. It may lie after the window."""
    net_present_value: float
    """How much it lowers `present_cost`."""
    margin: float = 0
    """The most by which `net_present_value` may be off, since a search stops at a gap."""
    payback: float | None = None
    """The years from the start of `period` to the end of `paid_back`."""
    paid_back: dt.date | None = None
    """The period by which it has brought in all that it costs, undiscounted. None if the span has none."""
    lowest_cash: float = 0
    """The lowest bank balance with it. With no treasury, the lowest running sum of its own cash flows."""
    lowest_in: dt.date | None = None
    """The period of the lowest bank balance. None with no treasury."""
    violates: tuple[str, ...] = ()
    """The kinds of soft constraint, such as `cash`, that are violated more with it than without."""
    needed_for: tuple[str, ...] = ()
    """Those, such as `demand`, that are violated more without it. `net_present_value` leaves these out."""
    carried_over: bool = False
    """Whether these are the previous plan's figures, as they are when a large plan is replanned locally."""


class Steadiness(Frozen):
    """What a replan paid to keep the previous plan's decisions."""

    cost: float
    """Its cost above the cheapest plan found."""
    changes: int
    """How many decisions changed all the same."""


class Lines(Tabled):
    """Lines of a plan, by table."""

    family = Line


class Restart(Tabled):
    """What the next replan starts from, beyond the published lines. Its `tables` are the lookahead's."""

    family = Line

    periods: tuple[dt.date, ...] = ()
    """The periods of the lookahead."""
    search: str = ""
    """A large model's solution and prices, in a form that is the search's own and may change."""
    firm: Lines = Lines()
    """The firm lines that the plan had to move, with the figures that were accepted."""
    forced: Lines = Lines()
    """The lines that actuals set when they were first planned. If such a report falls, nothing is firm."""


class Plan(Tabled):
    """The decisions for the open periods, and what follows from them.

    `tables` holds its lines by table. It is immutable, and survives a round trip through JSON.
    """

    model_config = ConfigDict(extra="ignore")
    family = Line

    name: str
    """The case's name."""
    status: Literal["optimal", "feasible", "relaxed"]
    """`optimal` if the gap asked for is proven, `feasible` if the search stopped sooner, and `relaxed` if a
    soft constraint is violated.
    """
    net_cost: float
    """All costs less all income. A profit is negative."""
    bound: float
    """No plan costs less than this. Where the plan minimises another figure than `net_cost`, it is `net_cost`
    less the most by which that figure could be lower.
    """
    gap: float
    """The distance to the bound, as a share of the cost."""
    first_period: dt.date
    """The first day of the first open period."""
    present_cost: float | None = None
    """With a discount rate, the discounted cost: of the span if the plan has one, and else of its periods."""
    judged_until: dt.date | None = None
    """For a case with options, loans or placements, the last period of the span that they are judged on."""
    appraisals: tuple[Appraisal, ...] = ()
    """With a discount rate, the worth of each option taken, and of the best one left out."""
    language: Language = "en"
    """The language of its alerts and warnings."""
    currency: str | None = None
    """The case's currency."""
    units: dict[str, str] = {}
    """The unit of each item that has one."""
    period: Literal["day", "week", "ten-day", "month", "quarter"] | None = None
    """The kind of period."""
    periods: tuple[dt.date, ...] = ()
    """The first day of each period that it covers."""
    costs: dict[str, float] = {}
    """`net_cost` by category."""
    period_costs: dict[dt.date, dict[str, float]] = {}
    """The same for each period."""
    alerts: tuple[Alert, ...] = ()
    """What a planner should look at."""
    reasons: tuple[Reason, ...] = ()
    """Why each shortage occurs."""
    root_causes: tuple[RootCause, ...] = ()
    """The limits behind the shortages, the costliest first."""
    bottlenecks: tuple[Bottleneck, ...] = ()
    """The limits that bind, the most valuable first."""
    arrivals: dict[str, dt.date] | None = None
    """The period in which the plan expects each ship."""
    warnings: tuple[str, ...] = ()
    """Advice on the case, in its language."""
    warning_codes: tuple[dict[str, Any] | str, ...] = ()
    """The `code` and `values` of each warning."""
    steadiness: Steadiness | None = None
    """For a replan, what it paid to change less."""
    hedge: Hedge | None = None
    """For a hedged plan, how it was hedged."""
    fingerprint: str = ""
    """A digest of the inputs that matter. While it stays the same, so does the plan."""
    restart: Restart | None = None
    """The lookahead's lines and the search's warm start, which only the next replan reads."""

    def with_lookahead(self) -> Self:
        """A copy that also has the periods and lines of the lookahead, which are not published."""
        if not (self.restart and self.restart.periods):
            return self
        ahead = {name: (*self.tables.get(name, ()), *rows) for name, rows in self.restart.tables.items()}
        return self.model_copy(update={"periods": self.periods + self.restart.periods}).replacing(ahead)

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
        fields = ("first_period", "periods", "period_costs", "alerts", "tables", "present_cost", "appraisals")
        return all(getattr(self, field) == getattr(other, field) for field in fields)


def decided(lines: Iterable[Line]) -> dict[Address, float]:
    """The figure that a planner acts on, for each line that has one."""
    return {line.address(): getattr(line, line.decided) for line in lines if line.decided}
