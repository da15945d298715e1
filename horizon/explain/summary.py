"""The summary of a diff: the cause, the main changes of decisions, the cost, and new shortages."""

from collections.abc import Iterator, Mapping, Sequence

from horizon.block import BLOCKS
from horizon.case import Case
from horizon.explain.decision_changes import both_cover, changed_decisions, main_changes
from horizon.explain.input_changes import changes_of_cases, changes_of_plans
from horizon.explain.messages import Text
from horizon.explain.reasons import by_cause, cause_in_words
from horizon.formatter import PlanFormatter
from horizon.inputs.messages import Causes
from horizon.plan import KINDS, Cause, Plan, Shortage
from horizon.rows import exceeds

_MOST_INPUTS = 4
_MOST_CATEGORIES = 4
_MOST_CAUSES = 2


def summarise(
    old: Plan | None,
    new: Plan,
    cost_changes: Mapping[str, float],
    causes: Sequence[Cause],
    cases: tuple[Case, Case] | None,
    language: str,
) -> str:
    """A paragraph on how two plans differ. With no `old` plan, it introduces the first one."""
    fmt = PlanFormatter(new, language)
    if old is None:
        sentences = [Text.first(cost=fmt.money(new.net_cost)), *_service(fmt, None, new)]
    else:
        sentences = [*_closed(fmt, old, new), *_causes(fmt, old, new, causes, cases)]
        sentences += _effects(fmt, old, new, cost_changes)
    return " ".join(map(fmt.say, sentences))


def _closed(fmt: PlanFormatter, old: Plan, new: Plan) -> Iterator[str]:
    if closed := [period for period in old.periods or [old.first_period] if period < new.first_period]:
        yield Text.closed(count=len(closed), first=fmt.period(closed[0]), last=fmt.period(closed[-1]))


def _causes(
    fmt: PlanFormatter, old: Plan, new: Plan, causes: Sequence[Cause], cases: tuple[Case, Case] | None
) -> Iterator[str]:
    """How the inputs changed; or, where that is not known, the kinds of event behind the replan."""
    told = list(changes_of_cases(fmt, *cases, new.first_period) if cases else changes_of_plans(fmt, old, new))
    yield from told[:_MOST_INPUTS]
    if told[_MOST_INPUTS:]:
        yield Text.more_changes(count=len(told) - _MOST_INPUTS)
    if told:
        return
    if events := [
        (cause, phrase) for cause in causes if (phrase := Causes.find(cause.type.replace(".", "_")))
    ]:
        kinds = list(dict.fromkeys(phrase() for _, phrase in events))
        yield Text.cause(count=len(events), kinds=kinds, id=events[0][0].id)
    if any("schedule" in cause.type for cause in causes):
        yield Text.scheduled()
    if any("request" in cause.type for cause in causes):
        yield Text.requested()


def _effects(fmt: PlanFormatter, old: Plan, new: Plan, cost_changes: Mapping[str, float]) -> list[str]:
    changed = changed_decisions(old, new)
    service = _service(fmt, old, new)
    if (old.status == "relaxed") != (new.status == "relaxed"):
        service.append(Text.relaxed() if new.status == "relaxed" else Text.unrelaxed())
    if not (changed or cost_changes or service) and old.tables == new.tables:
        return [Text.nothing()]
    count = Text.decisions(count=len(changed)) if changed else Text.no_decisions()
    return [*main_changes(fmt, changed), count, _cost(fmt, cost_changes), *service]


def _cost(fmt: PlanFormatter, changes: Mapping[str, float]) -> str:
    ranked = sorted(changes.items(), key=lambda change: -abs(change[1]))
    if len(ranked) > _MOST_CATEGORIES + 1:
        ranked[_MOST_CATEGORIES:] = [("other", sum(amount for _, amount in ranked[_MOST_CATEGORIES:]))]
    parts = "; ".join(
        f"{fmt.category(name)} {'+' if amount > 0 else '−'}{fmt.number(abs(amount))}"
        for name, amount in ranked
    )
    total = round(sum(changes.values()), 2)
    phrase = Text.cost_up if total > 0 else Text.cost_down if total < 0 else Text.cost_same
    return phrase(amount=fmt.money(abs(total)), parts=f" ({parts})" if parts else "")


def _service(fmt: PlanFormatter, old: Plan | None, new: Plan) -> list[str]:
    """New shortages, and what the blocks add, such as the orders that they make late."""
    return [*_shortages(fmt, old, new), *(told for block in BLOCKS for told in block.effects(fmt, old, new))]


def _shortages(fmt: PlanFormatter, old: Plan | None, new: Plan) -> Iterator[str]:
    """The costliest root causes of the shortages that are new or larger, and a count of the rest."""
    before = {row.identity(): row for row in (old.rows(Shortage) if old else ())}
    after = {row.identity(): row for row in new.rows(Shortage)}
    worse = {
        key
        for key, row in after.items()
        if any(exceeds(getattr(row, kind), getattr(before.get(key), kind, 0)) for kind in KINDS)
    }
    caused = [each for each in by_cause(new) if any(row.identity() in worse for row in each.rows)]
    for cause, rows in caused[:_MOST_CAUSES]:
        yield cause_in_words(fmt, cause)
        worse -= {row.identity() for row in rows}
    if worse:
        yield Text.more_shortages(count=len(worse))
    if gone := [key for key in before.keys() - after.keys() if old and both_cover(old, new, key[0])]:
        yield Text.shortages_gone(count=len(gone))
