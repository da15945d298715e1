"""The overview of a plan that the terminal and the workbook both show: its status, alerts and shortages."""

from adapters.export.messages import OverviewText
from adapters.files.vocabulary.labels import as_heading
from horizon import Alert, Plan
from horizon.explain.reasons import by_cause, cause_in_words
from horizon.explain.why import explain
from horizon.explain.worth import Text as AppraisalText
from horizon.explain.worth import appraisal_in_words
from horizon.formatter import PlanFormatter
from horizon.messages import join, label, translate
from horizon.search.backend.goal import relative_gap

_LENGTHS = {
    "day": OverviewText.days,
    "week": OverviewText.weeks,
    "ten-day": OverviewText.ten_days,
    "month": OverviewText.months,
    "quarter": OverviewText.quarters,
    None: OverviewText.periods,
}


def looks_ahead(plan: Plan) -> bool:
    """Whether the plan's gap includes the lookahead, and so differs from its cost's distance to `bound`."""
    beyond = plan.judged_until is not None and plan.judged_until not in plan.periods
    return beyond or abs(relative_gap(plan.net_cost, plan.bound) - plan.gap) > 5e-5


def status_of(plan: Plan) -> str:
    """A message with the plan's status and what it means."""
    return OverviewText.get(plan.status)()


def window_of(plan: Plan) -> str:
    """A message with the periods that the plan covers, such as "12 months from 1 January 2027"."""
    return OverviewText.window(length=_LENGTHS[plan.period](count=len(plan.periods)), first=plan.first_period)


def category_label(name: str, language: str) -> str:
    """The heading for a cost category."""
    return as_heading(label("category", name, language) or name)


def present_cost_label(plan: Plan, language: str) -> str:
    """The heading for `present_cost`, with the span if that is longer than the window."""
    if plan.judged_until is None or plan.judged_until in plan.periods:
        return translate(AppraisalText.present_cost(), language)
    return PlanFormatter(plan, language).say(AppraisalText.present_cost_until(day=plan.judged_until))


def appraisals(plan: Plan, language: str) -> list[str]:
    """A paragraph on each option that the plan appraises, and one on what they are compared with."""
    if not plan.appraisals:
        return []
    fmt = PlanFormatter(plan, language)
    basis = fmt.say(AppraisalText.basis(day=plan.judged_until or plan.periods[-1]))
    return [*(appraisal_in_words(fmt, row) for row in plan.appraisals), basis]


def remarks(plan: Plan, language: str | None = None) -> dict[str, list[str]]:
    """The plan's root causes, alerts, bottlenecks and warnings, as sentences under headings.

    The most urgent come first, and a heading with nothing under it is left out. `language` defaults to the
    plan's.
    """
    language = language or plan.language
    fmt = PlanFormatter(plan, language)
    sections = {
        OverviewText.shortages(): [cause_in_words(fmt, each.cause) for each in by_cause(plan)],
        OverviewText.violations(): [_alert(alert, plan, language) for alert in plan.alerts if alert.must],
        OverviewText.alerts(): [_alert(alert, plan, language) for alert in plan.alerts if not alert.must],
        OverviewText.bottlenecks(): _bottlenecks(plan, language),
        OverviewText.warnings(): [translate(text, language) for text in plan.warning_texts()],
    }
    return {translate(heading, language): lines for heading, lines in sections.items() if lines}


def _alert(alert: Alert, plan: Plan, language: str) -> str:
    if language == plan.language:
        return alert.message
    return translate(join(": ", [alert.period, alert.text]) if alert.period else alert.text, language)


def _bottlenecks(plan: Plan, language: str) -> list[str]:
    """One sentence for each binding limit, in the period where its shadow price is highest."""
    dearest: dict[tuple[str, str], str] = {}
    for limit in explain(plan, language).bottlenecks:
        dearest.setdefault((limit.kind, limit.name), limit.text)
    return list(dearest.values())
