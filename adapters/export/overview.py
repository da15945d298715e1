"""What a reader of a plan should be told first. The terminal and the workbook both say it."""

from collections import defaultdict

from horizon import Plan
from horizon.blocks.demand.demand import Shortage
from horizon.explain.summary import reason_in_words
from horizon.explain.why import explain
from horizon.formatter import PlanFormatter
from horizon.search.backend.goal import relative_gap

_STATUS = {
    "optimal": "optimal: proven to be within the gap that was asked for",
    "feasible": "feasible: it keeps every rule, but a cheaper plan may exist",
    "relaxed": "relaxed: not every must can hold, and this plan breaks them least",
}
_SHORT = {"lost": "lost", "backlog": "waiting", "below_safety": "below the safety target"}


def looks_ahead(plan: Plan) -> bool:
    """Whether its gap is that of a longer problem, and so is not the distance from its cost to its bound."""
    return abs(relative_gap(plan.net_cost, plan.bound) - plan.gap) > 5e-5


def status_of(plan: Plan) -> str:
    """The status, and what it means."""
    return _STATUS[plan.status]


def window_of(plan: Plan) -> str:
    """12 months from 1 January 2027."""
    kind = {"ten-day": "ten-day period", None: "period"}.get(plan.period, plan.period)
    count, first = len(plan.periods), plan.first_period
    return f"{count} {kind}{'s' * (count != 1)} from {first.day} {first:%B %Y}"


def title(name: str) -> str:
    """A table's, a column's or a category's name as a heading."""
    return name.replace("_", " ").capitalize().replace("Vat", "VAT").replace("Eta", "ETA")


def remarks(plan: Plan) -> dict[str, list[str]]:
    """Sentences under headings, the most urgent first. A heading with nothing under it is left out."""
    sections = {
        "Musts that are broken": [alert.message for alert in plan.alerts if alert.must],
        "Alerts": [alert.message for alert in plan.alerts if not alert.must],
        "Shortages": _shortages(plan),
        "Bottlenecks": _bottlenecks(plan),
        "Warnings": list(plan.warnings),
    }
    return {heading: lines for heading, lines in sections.items() if lines}


def _bottlenecks(plan: Plan) -> list[str]:
    """Each limit once, in the period where it costs most."""
    dearest: dict[tuple[str, str], str] = {}
    for limit in explain(plan).bottlenecks:
        dearest.setdefault((limit.kind, limit.name), limit.text)
    return list(dearest.values())


def _shortages(plan: Plan) -> list[str]:
    """One sentence for each item and site: lost demand first, and then by size."""
    voice = PlanFormatter(plan, "en")
    reasons = {(reason.period, reason.item, reason.site): reason for reason in plan.reasons}
    sentences = []
    for column, words in _SHORT.items():
        places: defaultdict[tuple[str, str], dict[Shortage, float]] = defaultdict(dict)
        for row in plan.rows(Shortage):
            if quantity := getattr(row, column):
                places[row.item, row.site][row] = quantity
        size = sum if column == "lost" else max  # What waits or is missing is a level, and does not add up.
        for (item, site), rows in sorted(places.items(), key=lambda place: -size(place[1].values())):
            worst = max(rows, key=rows.__getitem__)
            amount = ("up to " if len(rows) > 1 and size is max else "") + voice.amount(
                size(rows.values()), item
            )
            when = voice.when(worst.period)
            when = when if len(rows) == 1 else f"in {len(rows)} periods, most {when}"
            reason = reasons.get((worst.period, item, site))
            why = reason_in_words(voice, reason) if reason else ""
            sentences.append(f"{item} at {site}: {amount} {words} {when}. {why}".strip())
    return sentences
