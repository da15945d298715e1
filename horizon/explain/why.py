"""A plan's shortages and bottlenecks in sentences."""

from horizon.explain.messages import Text, Worth
from horizon.explain.summary import reason_in_words
from horizon.formatter import PlanFormatter
from horizon.plan import KINDS, Bottleneck, Plan, Reason, Shortage
from horizon.rows import Frozen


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
    """A plan's shortages in order of time, and its bottlenecks with the most valuable first."""

    shortages: tuple[ShortageTold, ...]
    bottlenecks: tuple[BottleneckTold, ...]


def explain(plan: Plan, language: str = "en") -> Explanation:
    """Put a plan's shortages and bottlenecks into sentences, in `en` or `es`."""
    fmt, short = PlanFormatter(plan, language), {row.identity(): row for row in plan.rows(Shortage)}
    reasons = {(reason.period, reason.item, reason.site): reason for reason in plan.reasons}
    return Explanation(
        shortages=tuple(_shortage(fmt, row, reasons[key]) for key, row in short.items() if key in reasons),
        bottlenecks=tuple(_bottleneck(fmt, each, plan) for each in plan.bottlenecks),
    )


def _shortage(fmt: PlanFormatter, row: Shortage, reason: Reason) -> ShortageTold:
    sizes = {kind: getattr(row, kind) for kind in KINDS}
    kind = next((kind for kind in KINDS if sizes[kind]), KINDS[0])
    words = {"site": row.site, "item": row.item, "when": fmt.when(row.period)}
    what = fmt.say(Text.get(kind)(amount=fmt.amount(sizes[kind], row.item), **words))
    return ShortageTold(text=f"{what} {reason_in_words(fmt, reason)}", **vars(reason), **sizes)


def _bottleneck(fmt: PlanFormatter, limit: Bottleneck, plan: Plan) -> BottleneckTold:
    words = {"name": limit.name, "when": fmt.when(limit.period), "value": fmt.money(limit.value)}
    room = {"item": limit.item, "unit": plan.units.get(limit.item) or Text.unit()} if limit.item else {}
    return BottleneckTold(text=fmt.say(Worth.get(limit.kind)(**words, **room)), **vars(limit))
