"""The sentences that open a diff: the cause, the main moves, the cost by category and any new shortage."""

from collections.abc import Iterator, Mapping, Sequence

from horizon.blocks.demand.demand import KINDS, Shortage
from horizon.case import Case
from horizon.explain.moves import changed_decisions, main_moves, shared
from horizon.explain.news import news_of_cases, news_of_plans
from horizon.explain.phrases import PHRASES
from horizon.explain.voice import Voice
from horizon.plan import Cause, Plan, Reason
from horizon.rows import exceeds

_MOST_NEWS = 4
_MOST_CATEGORIES = 4
_MOST_SHORTAGES = 2


def summarise(
    old: Plan | None,
    new: Plan,
    cost_changes: Mapping[str, float],
    causes: Sequence[Cause],
    cases: tuple[Case, Case] | None,
    language: str,
) -> str:
    """A paragraph on how two plans differ."""
    voice = Voice(new, language)
    if old is None:
        return " ".join([voice.say("first", cost=voice.money(new.net_cost)), *_shortages(voice, None, new)])
    opening = [*_closed(voice, old, new), *_news(voice, old, new, causes, cases)]
    changed = changed_decisions(old, new)
    effects = [*_shortages(voice, old, new), *_musts(voice, old, new)]
    if not (changed or cost_changes or effects) and old.tables == new.tables:
        return " ".join([*opening, voice.say("nothing")])
    count = voice.count("decisions", len(changed)) if changed else voice.say("decisions.none")
    return " ".join([*opening, *main_moves(voice, changed), count, _cost(voice, cost_changes), *effects])


def reason_in_words(voice: Voice, reason: Reason) -> str:
    """What stops a shortage from being met."""
    return voice.say(f"reason.{reason.reason}", limit=reason.limit or reason.site)


def _closed(voice: Voice, old: Plan, new: Plan) -> Iterator[str]:
    if closed := [period for period in old.periods or [old.first_period] if period < new.first_period]:
        yield voice.count("closed", len(closed), first=voice.period(closed[0]), last=voice.period(closed[-1]))


def _news(
    voice: Voice, old: Plan, new: Plan, causes: Sequence[Cause], cases: tuple[Case, Case] | None
) -> Iterator[str]:
    news = list(news_of_cases(voice, *cases, new.first_period) if cases else news_of_plans(voice, old, new))
    yield from news[:_MOST_NEWS]
    if news[_MOST_NEWS:]:
        yield voice.count("news.more", len(news) - _MOST_NEWS)
    if news:
        return
    if events := [cause for cause in causes if "." in cause.type and cause.type in PHRASES]:
        kinds = voice.listed(dict.fromkeys(voice.say(cause.type) for cause in events))
        yield voice.count("cause", len(events), kinds=kinds, id=events[0].id)
    for word in ("schedule", "request"):
        if any(word in cause.type for cause in causes):
            yield voice.say(f"cause.{word}")


def _cost(voice: Voice, changes: Mapping[str, float]) -> str:
    ranked = sorted(changes.items(), key=lambda change: -abs(change[1]))
    if len(ranked) > _MOST_CATEGORIES + 1:
        ranked[_MOST_CATEGORIES:] = [("other", sum(amount for _, amount in ranked[_MOST_CATEGORIES:]))]
    parts = "; ".join(
        f"{voice.category(name)} {'+' if amount > 0 else '−'}{voice.number(abs(amount))}"
        for name, amount in ranked
    )
    total = round(sum(changes.values()), 2)
    phrase = "cost.up" if total > 0 else "cost.down" if total < 0 else "cost.same"
    return voice.say(phrase, amount=voice.money(abs(total)), parts=f" ({parts})" if parts else "")


def _shortages(voice: Voice, old: Plan | None, new: Plan) -> Iterator[str]:
    before = {row.identity(): row for row in (old.rows(Shortage) if old else ())}
    after = {row.identity(): row for row in new.rows(Shortage)}
    worse = []
    for key, row in after.items():
        grown = (k for k in KINDS if exceeds(getattr(row, k), getattr(before.get(key), k, 0)))
        if kind := next(grown, None):
            worse.append((KINDS.index(kind), -getattr(row, kind), key))
    reasons = {(reason.period, reason.item, reason.site): reason for reason in new.reasons}
    told = [(KINDS[rank], -size, key) for rank, size, key in sorted(worse)[:_MOST_SHORTAGES]]
    why = [reason_in_words(voice, reasons[key]) if key in reasons else None for *_, key in told]
    for number, (kind, size, (period, item, site)) in enumerate(told):
        words = {"site": site, "item": item, "amount": voice.amount(size, item), "when": voice.when(period)}
        yield voice.say(f"short.{kind}", **words)
        if (sentence := why[number]) and why[number + 1 : number + 2] != [sentence]:
            yield sentence
    if len(worse) > len(told):
        yield voice.count("short.more", len(worse) - len(told))
    if gone := [key for key in before.keys() - after.keys() if old and shared(old, new, key[0])]:
        yield voice.count("short.gone", len(gone))


def _musts(voice: Voice, old: Plan, new: Plan) -> Iterator[str]:
    if (old.status == "relaxed") != (new.status == "relaxed"):
        yield voice.say("relaxed" if new.status == "relaxed" else "unrelaxed")
