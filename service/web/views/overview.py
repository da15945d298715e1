"""The overview: the headline figures, what needs attention, and the next ships."""

import datetime as dt
from collections.abc import Iterator, Sequence

from horizon import Alert
from horizon.blocks.demand.tables import Consumption
from horizon.explain.why import bottlenecks_told
from horizon.plan import WIDE_GAP, Shortage
from service.web.presentation.panels import Cell, Figures, Notes, Pair, Panel, Tone, bars
from service.web.presentation.view_model import PlanViewModel
from service.web.views import arrivals, causes, finance, shortages

_STATUS_TONES: dict[str, Tone] = {"optimal": "good", "feasible": "info", "relaxed": "bad"}
_MOST_NOTES = 5


def status_tone(status: str, gap: float) -> Tone:
    """The tone in which to show a plan's status. A wide gap makes it a warning."""
    return "warn" if gap > WIDE_GAP and status != "relaxed" else _STATUS_TONES[status]


def panels(
    model: PlanViewModel,
    alerts: Sequence[Alert] = (),
    figures: Sequence[Cell] = (),
    extra: Sequence[Panel] = (),
    today: dt.date | None = None,
) -> list[Panel]:
    """The panels of the overview.

    The console adds the daemon's `alerts`, more `figures`, and `extra` panels.
    """
    tr, attention = model.translator, _attention(model, alerts)
    left: list[Panel] = [attention, *extra, *_bottlenecks(model)]
    right: list[Panel] = [*arrivals.next_ships(model, today)]
    right.append(bars(tr.say("Cost by category"), model.plan.costs, tr))
    shorter = left if len(left) + len(attention.cells) <= len(right) + 1 else right
    shorter.extend(finance.spending(model))
    return [Figures("", [*_figures(model), *figures]), Pair("", left, right)]


def _figures(model: PlanViewModel) -> Iterator[Cell]:
    tr, plan = model.translator, model.plan
    label, amount = (tr.say("Net income"), -plan.net_cost) if plan.net_cost < 0 else (None, plan.net_cost)
    whole = tr.currency if tr.compact(amount) == tr.number(amount) else tr.money(amount)
    yield Cell(tr.compact(amount), whole, hint=label or tr.term("net_cost"))
    gap = tr.say("At most {gap} from the best possible", gap=tr.percent(plan.gap, 2))
    note = tr.say("Some mandatory requirements cannot be met") if plan.status == "relaxed" else gap
    yield Cell(
        tr.term(plan.status), note, tone=status_tone(plan.status, plan.gap), hint=tr.say("Plan and gap")
    )
    short = {row.identity() for row in plan.rows(Shortage) if row.lost or row.backlog}
    if wanted := short | {row.identity() for row in plan.rows(Consumption)}:
        met = {"met": tr.number(len(wanted) - len(short))}
        note = tr.count(
            "{met} of {n} line in full and on time",
            "{met} of {n} lines in full and on time",
            len(wanted),
            **met,
        )
        share = tr.percent(1 - len(short) / len(wanted), 1 if short else 0)
        yield Cell(share, note, tone="warn" if short else "good", hint=tr.say("Demand met"))


def _attention(model: PlanViewModel, own: Sequence[Alert]) -> Notes:
    tr, plan = model.translator, model.plan
    alerts, keys = shortages.unexplained(plan), list(causes.causes(model))
    notes = [shortages.alert_note(tr, model.link, alert) for alert in alerts[:_MOST_NOTES]]
    violations = sum(alert.must for alert in alerts)
    notes[violations:violations] = [causes.brief(model, key) for key in keys[:_MOST_NOTES]]
    rest = len(alerts) + len(keys) - _MOST_NOTES
    more = Cell(tr.count("{n} more", "{n} more", rest), href=model.link("shortages")) if rest > 0 else None
    first = [shortages.alert_note(tr, model.link, alert) for alert in own]
    urgent = plan.gap > WIDE_GAP
    heading = tr.term("warn", "tone") if urgent else tr.say("Advice")
    tone: Tone = "warn" if urgent else "info"
    warnings = [Cell(heading, tr.message(text), tone=tone) for text in plan.warning_texts()]
    shown = [*warnings, *notes[:_MOST_NOTES]] if urgent else [*notes[:_MOST_NOTES], *warnings]
    calm = tr.say("Nothing needs attention. There is no shortage and no alert.")
    return Notes(tr.say("Needs attention"), [*first, *shown], calm, more)


def _bottlenecks(model: PlanViewModel) -> Iterator[Notes]:
    tr, costliest = model.translator, dict[tuple[str, str], Cell]()
    for limit in bottlenecks_told(model.formatter):
        note = Cell(limit.name, limit.text, hint=tr.term(limit.kind))
        costliest.setdefault((limit.kind, limit.name), note)
    if costliest:
        yield Notes(tr.say("Bottlenecks"), list(costliest.values())[:3])
