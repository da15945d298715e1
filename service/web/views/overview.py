"""Is anything wrong? The headline figures, what needs attention, and the ships that come next."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence

from horizon import Alert
from horizon.blocks.demand.demand import KINDS, Consumption, Shortage
from horizon.explain.why import explain
from service.web.panels import Cell, Figures, Notes, Pair, Panel, Tone, bars
from service.web.scene import Scene
from service.web.views import money, moving, shortages

STATUS_TONES: dict[str, Tone] = {"optimal": "good", "feasible": "info", "relaxed": "bad"}
_MOST_NOTES = 5


def panels(
    scene: Scene,
    alerts: Sequence[Alert] = (),
    figures: Sequence[Cell] = (),
    news: Sequence[Panel] = (),
    today: dt.date | None = None,
) -> list[Panel]:
    """A daemon adds its own `alerts`, `figures` and `news`."""
    w, attention = scene.words, _attention(scene, alerts)
    left: list[Panel] = [attention, *news, *_bottlenecks(scene)]
    right: list[Panel] = [*moving.next_ships(scene, today)]
    right.append(bars(w.say("Cost by category"), scene.plan.costs, w))
    shorter = left if len(left) + len(attention.cells) <= len(right) + 1 else right
    shorter.extend(money.spending(scene))
    return [Figures("", [*_figures(scene), *figures]), Pair("", left, right)]


def _figures(scene: Scene) -> Iterator[Cell]:
    w, plan = scene.words, scene.plan
    label, amount = (w.say("Net income"), -plan.net_cost) if plan.net_cost < 0 else (None, plan.net_cost)
    whole = w.currency if w.compact(amount) == w.number(amount) else w.money(amount)
    yield Cell(w.compact(amount), whole, hint=label or w.term("net_cost"))
    gap = w.say("At most {gap} from the best possible", gap=w.percent(plan.gap, 2))
    note = w.say("Not every must can hold") if plan.status == "relaxed" else gap
    yield Cell(w.term(plan.status), note, tone=STATUS_TONES[plan.status], hint=w.say("Plan and gap"))
    short = {row.identity() for row in plan.rows(Shortage) if row.lost or row.backlog}
    if wanted := short | {row.identity() for row in plan.rows(Consumption)}:
        met = {"met": w.number(len(wanted) - len(short))}
        note = w.count(
            "{met} of {n} line in full and on time",
            "{met} of {n} lines in full and on time",
            len(wanted),
            **met,
        )
        share = w.percent(1 - len(short) / len(wanted), 1 if short else 0)
        yield Cell(share, note, tone="warn" if short else "good", hint=w.say("Demand met"))


def _attention(scene: Scene, own: Sequence[Alert]) -> Notes:
    w, plan = scene.words, scene.plan
    told = {(row.period, row.item, row.site) for row in plan.reasons}
    alerts = [
        alert
        for alert in sorted(plan.alerts, key=lambda alert: not alert.must)
        if alert.kind not in ("demand", "safety_stock") or (alert.period, alert.item, alert.site) not in told
    ]
    notes = [shortages.alert_note(scene, alert) for alert in alerts]
    musts = sum(alert.must for alert in alerts)
    notes[musts:musts] = _shortages(scene)
    rest = len(notes) - _MOST_NOTES
    more = Cell(w.count("{n} more", "{n} more", rest), href=scene.link("shortages")) if rest > 0 else None
    first = [shortages.alert_note(scene, alert) for alert in own]
    advice = [Cell(w.say("Advice"), w.message(text), tone="info") for text in plan.warnings]
    calm = w.say("Nothing needs attention. There is no shortage and no alert.")
    return Notes(w.say("Needs attention"), [*first, *notes[:_MOST_NOTES], *advice], calm, more)


def _shortages(scene: Scene) -> Iterator[Cell]:
    """For each item and site its worst period: demand that is not met first, and then by size."""
    w, periods = scene.words, defaultdict(list)
    for row in explain(scene.plan, w.language).shortages:
        kind = next((kind for kind in KINDS if getattr(row, kind)), KINDS[0])
        periods[row.item, row.site].append((kind == "below_safety", -getattr(row, kind), kind, row.text))
    for (item, site), found in sorted(periods.items(), key=lambda place: min(place[1])):
        *_, kind, text = min(found)
        if others := len(found) - 1:
            text += " " + w.count(
                "Also short in {n} other period.", "Also short in {n} other periods.", others
            )
        tone: Tone = "bad" if kind == "lost" else "warn"
        href = scene.link("shortages", item=item, site=site)
        yield Cell(f"{item} · {site}", text, tone=tone, href=href, hint=w.term(kind))


def _bottlenecks(scene: Scene) -> Iterator[Notes]:
    w, dearest = scene.words, dict[tuple[str, str], Cell]()
    for limit in explain(scene.plan, w.language).bottlenecks:
        note = Cell(limit.name, limit.text, hint=w.term(limit.kind))
        dearest.setdefault((limit.kind, limit.name), note)
    if dearest:
        yield Notes(w.say("Bottlenecks"), list(dearest.values())[:3])
