"""A plan's root causes, shortages and bottlenecks in sentences."""

from horizon.explain.messages import Text, Worth
from horizon.explain.reasons import by_cause, cause_in_words, reason_in_words, shortage_in_words
from horizon.formatter import PlanFormatter
from horizon.plan import KINDS, Bottleneck, Plan, Reason, RootCause, Shortage
from horizon.rows import Frozen


class CauseTold(RootCause):
    """A root cause, with its sentences as `text`, of which `cure` is the last."""

    text: str
    cure: str


class ShortageTold(Reason):
    """A shortage, its reason, and both as `text`."""

    lost: float
    backlog: float
    below_safety: float
    text: str


class BottleneckTold(Bottleneck):
    """A bottleneck, with its shadow price as `text`."""

    text: str


class Explanation(Frozen):
    """A plan's shortages in order of time, and its root causes and bottlenecks, the costliest first."""

    causes: tuple[CauseTold, ...] = ()
    shortages: tuple[ShortageTold, ...]
    bottlenecks: tuple[BottleneckTold, ...]


def explain(plan: Plan, language: str = "en") -> Explanation:
    """Put a plan's root causes, shortages and bottlenecks into sentences, in `en` or `es`."""
    fmt, short = PlanFormatter(plan, language), {row.identity(): row for row in plan.rows(Shortage)}
    reasons = {(reason.period, reason.item, reason.site): reason for reason in plan.reasons}
    return Explanation(
        causes=tuple(_cause(fmt, each.cause) for each in by_cause(plan)),
        shortages=tuple(_shortage(fmt, row, reasons[key]) for key, row in short.items() if key in reasons),
        bottlenecks=bottlenecks_told(fmt),
    )


def bottlenecks_told(fmt: PlanFormatter) -> tuple[BottleneckTold, ...]:
    """The bottlenecks of a formatter's plan, in sentences."""
    return tuple(_bottleneck(fmt, each, fmt.plan) for each in fmt.plan.bottlenecks)


def _cause(fmt: PlanFormatter, cause: RootCause) -> CauseTold:
    return CauseTold(text=cause_in_words(fmt, cause), cure=cause_in_words(fmt, cause, "cure"), **vars(cause))


def _shortage(fmt: PlanFormatter, row: Shortage, reason: Reason) -> ShortageTold:
    sizes, what = {kind: getattr(row, kind) for kind in KINDS}, fmt.say(shortage_in_words(fmt.plan, row))
    return ShortageTold(text=f"{what} {reason_in_words(fmt, reason)}", **vars(reason), **sizes)


def _bottleneck(fmt: PlanFormatter, limit: Bottleneck, plan: Plan) -> BottleneckTold:
    words = {"name": limit.name, "when": fmt.when(limit.period), "value": fmt.money(limit.value)}
    room = {"item": limit.item, "unit": plan.units.get(limit.item) or Text.unit()} if limit.item else {}
    return BottleneckTold(text=fmt.say(Worth.get(limit.kind)(**words, **room)), **vars(limit))
