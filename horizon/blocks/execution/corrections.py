"""Corrections: what late news about closed periods changed, shown in the first open one."""

import json
from collections import defaultdict
from collections.abc import Iterator

from horizon.block import Block
from horizon.blocks.demand.quantities import waiting
from horizon.blocks.demand.tables import Consumption
from horizon.blocks.execution.messages import Text
from horizon.blocks.inventory.stock import incoming, on_hand
from horizon.books import Books
from horizon.hooks.closing import LateNews, Past
from horizon.messages import from_json, to_json
from horizon.plan import Alert
from horizon.rows import Line, Memory, Place, clean


class Corrected(Memory):
    """How the state differs from what history recorded, because of late news."""

    table = "corrections"
    key = ("item", "site")

    item: str
    site: str
    quantity: float
    """The change in stock."""
    incoming: float
    """The change in goods on their way."""
    backlog: float
    """The change in backlog."""
    served: float
    """The change in demand served so far."""


class Correction(Line):
    """How late reports about closed periods changed the figures that this period opens with."""

    table = "corrections"
    key = ("period", "item", "site")

    item: str
    site: str
    quantity: float
    """The change in stock."""
    incoming: float = 0
    """The change in goods in transit, on order or aboard."""
    backlog: float = 0
    """The change in demand that is waiting."""
    served: float = 0
    """The change in the demand that history shows as served."""


class Doubt(Memory):
    """A report about a closed period that cannot be true, and of which no period has told yet."""

    table = "doubts"
    key = ("message",)

    message: str
    """What is wrong, in English."""
    text: str
    """The message's code and values, as JSON."""


def replay(books: Books) -> None:
    for doubt in books.before.rows(Doubt):
        text = from_json(json.loads(doubt.text), doubt.message)
        books.alerts.append(Alert.of("actuals", text, books.window.case.language, period=books.period))
    for row in books.before.rows(Corrected):
        changes = [
            (Text.more if change > 0 else Text.less)(amount=abs(change), figure=Text.get(column)())
            for column in ("quantity", "incoming", "backlog", "served")
            if (change := getattr(row, column))
        ]
        books.shown.append(Correction(period=books.period, **vars(row)))
        message = Text.corrected(item=row.item, site=row.site, changes=changes)
        books.alert("correction", message, item=row.item, site=row.site, quantity=row.quantity)


def _corrections(known: Past, recorded: Past) -> Iterator[Corrected]:
    now, then = _figures(known), _figures(recorded)
    for shown in (line for closed in recorded.periods for line in closed.rows(Correction)):
        then["served"][shown.item, shown.site] += shown.served
    for item, site in sorted({place for figures in (*now.values(), *then.values()) for place in figures}):
        changes = {
            name: clean(now[name].get((item, site), 0) - then[name].get((item, site), 0)) for name in now
        }
        if any(changes.values()):
            yield Corrected(item=item, site=site, **changes)


def _doubts(known: Past, recorded: Past) -> Iterator[Doubt]:
    """The alerts that a timely report would have raised. The first open period raises each of them once."""
    told = {_said(alert.text) for alert in recorded.alerts}
    for alert in known.alerts:
        text = Text.late_doubt(day=alert.period, doubt=alert.text)
        if (
            alert.kind == "actuals"
            and alert.code != text.code
            and alert not in recorded.alerts
            and _said(text) not in told
        ):
            yield Doubt(message=str(text), text=_said(text))


def _said(text: str) -> str:
    return json.dumps(to_json(text), sort_keys=True)


def _figures(past: Past) -> dict[str, dict[Place, float]]:
    state, served = past.state, defaultdict[Place, float](float)
    for line in (line for closed in past.periods for line in closed.rows(Consumption)):
        served[line.item, line.site] += line.quantity
    return {
        "quantity": on_hand(state),
        "incoming": incoming(state),
        "backlog": waiting(state),
        "served": served,
    }


BLOCK = Block(
    "Corrections",
    replay=replay,
    late_news=LateNews(corrections={Corrected: _corrections, Doubt: _doubts}),
)
