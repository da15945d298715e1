"""A plan's root causes with their shortages, and their sentences, which every report shares."""

from collections import defaultdict
from typing import NamedTuple

from horizon.explain.messages import Reasons, Root, Text
from horizon.formatter import PlanFormatter
from horizon.messages import join, to_json, with_unit
from horizon.plan import KINDS, Plan, Reason, RootCause, Shortage


class Caused(NamedTuple):
    """A root cause and its shortages."""

    cause: RootCause
    rows: list[Shortage]


def by_cause(plan: Plan) -> list[Caused]:
    """The shortages by root cause, the costliest first.

    A plan from before there were root causes has them by reason, with no cost or cure.
    """
    reasons = {(reason.period, reason.item, reason.site): reason for reason in plan.reasons}
    found, others = [Caused(cause, []) for cause in plan.root_causes], defaultdict(list)
    for row in plan.rows(Shortage):
        if (reason := reasons.get(row.identity())) and reason.cause is not None:
            found[reason.cause].rows.append(row)
        else:
            others[reason and (reason.reason, reason.limit, reason.site)].append((reason, row))
    for pairs in others.values():
        reason, rows = pairs[0][0], [row for _, row in pairs]
        effects = [shortage_in_words(plan, row) for row in rows[:2]]
        effects += [Root.more_shortages(count=len(rows) - 2)] * (len(rows) > 2)
        sentences = {"why": to_json(reason and _why(reason)), "effect": to_json(join(" ", effects))}
        kind, limit = (reason.reason, reason.limit) if reason else ("supply", None)
        found.append(Caused(RootCause(kind=kind, limit=limit, sentences=sentences), rows))
    return found


def cause_in_words(fmt: PlanFormatter, cause: RootCause, *names: str) -> str:
    """Some of a root cause's sentences. By default all: why, its effect and its cure."""
    sentences = (fmt.say(cause.sentence(name)) for name in names or ("why", "effect", "cure"))
    return " ".join(filter(None, sentences))


def reason_in_words(fmt: PlanFormatter, reason: Reason) -> str:
    """What stops a shortage from being met: its root cause, if the plan has those."""
    if reason.cause is None:
        return fmt.say(_why(reason))
    return cause_in_words(fmt, fmt.plan.root_causes[reason.cause], "why")


def shortage_in_words(plan: Plan, row: Shortage) -> str:
    """A message on the gravest kind of a shortage."""
    kind = next((kind for kind in KINDS if getattr(row, kind)), KINDS[0])
    amount = with_unit(getattr(row, kind), plan.units.get(row.item))
    return Text.get(kind)(amount=amount, site=row.site, item=row.item, when=Root.during(first=row.period))


def _why(reason: Reason) -> str:
    return Reasons.get(reason.reason)(limit=reason.limit or reason.site)
