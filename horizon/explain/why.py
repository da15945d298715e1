"""A plan's shortages and bottlenecks in sentences."""

from horizon.blocks.demand.demand import KINDS, Shortage
from horizon.explain.summary import reason_in_words
from horizon.explain.voice import Voice
from horizon.plan import Bottleneck, Plan, Reason
from horizon.rows import Frozen


class ShortageTold(Reason):
    """A shortage, what stops it from being met, and both in words."""

    lost: float
    backlog: float
    below_safety: float
    text: str


class BottleneckTold(Bottleneck):
    """A bottleneck, and what it is worth in words."""

    text: str


class Explanation(Frozen):
    """Shortages in the order of time, and bottlenecks the dearest first."""

    shortages: tuple[ShortageTold, ...]
    bottlenecks: tuple[BottleneckTold, ...]


def explain(plan: Plan, language: str = "en") -> Explanation:
    """Word what a plan says of its shortages and bottlenecks."""
    voice, short = Voice(plan, language), {row.identity(): row for row in plan.rows(Shortage)}
    reasons = {(reason.period, reason.item, reason.site): reason for reason in plan.reasons}
    return Explanation(
        shortages=tuple(_shortage(voice, row, reasons[key]) for key, row in short.items() if key in reasons),
        bottlenecks=tuple(_bottleneck(voice, each, plan) for each in plan.bottlenecks),
    )


def _shortage(voice: Voice, row: Shortage, reason: Reason) -> ShortageTold:
    sizes = {kind: getattr(row, kind) for kind in KINDS}
    kind = next((kind for kind in KINDS if sizes[kind]), KINDS[0])
    words = {"site": row.site, "item": row.item, "when": voice.when(row.period)}
    what = voice.say(f"short.{kind}", amount=voice.amount(sizes[kind], row.item), **words)
    return ShortageTold(text=f"{what} {reason_in_words(voice, reason)}", **vars(reason), **sizes)


def _bottleneck(voice: Voice, limit: Bottleneck, plan: Plan) -> BottleneckTold:
    words = {"name": limit.name, "when": voice.when(limit.period), "value": voice.money(limit.value)}
    room = {"item": limit.item, "unit": plan.units.get(limit.item) or voice.say("unit")} if limit.item else {}
    return BottleneckTold(text=voice.say(f"worth.{limit.kind}", **words, **room), **vars(limit))
