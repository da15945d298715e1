"""The view of what is on its way from outside: ships, or in a case that has none, deliveries."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence

from horizon.blocks.logistics.arrivals import Arrival
from horizon.blocks.logistics.laytime import PortCall
from horizon.blocks.logistics.ports import Discharge
from service.web.presentation.names import dotted
from service.web.presentation.panels import Cell, Panel, Table, Tone, figure
from service.web.presentation.selection import Selection
from service.web.presentation.view_model import PlanViewModel
from service.web.views.lines import in_units, plain

Call = Sequence[Arrival]
"""The rows of one ship or delivery."""

_A_PAGE, _MOST_ITEMS = 25, 12


def calls(model: PlanViewModel) -> list[Call]:
    """Every ship, in the order of their dates."""
    found: defaultdict[tuple[dt.date, str, str], list[Arrival]] = defaultdict(list)
    for row in model.case.rows(Arrival):
        found[row.date, row.arrival, row.site].append(row)
    return [found[key] for key in sorted(found)]


def coming(model: PlanViewModel) -> list[Call]:
    """The ships of the open periods and later, with any that are overdue."""
    first, expected = model.plan.first_period, model.plan.arrivals or {}
    return [call for call in calls(model) if call[0].date >= first or call[0].arrival in expected]


def next_ships(model: PlanViewModel, today: dt.date | None) -> Iterator[Table]:
    """The next few ships that the plan expects."""
    tr, expected = model.translator, model.plan.arrivals or {}
    if every := calls(model):
        due = [c for c in every if c[0].arrival in expected and c[0].status in (None, "expected")]
        heads = [Cell(tr.term("ship")), Cell(tr.term("eta")), figure(tr.term("cargo"))]
        rows = [[_name(model, call), _date(model, call, today), _total(model, call)] for call in due[:3]]
        more = Cell(tr.term("ships", "all"), href=href) if (href := model.link("ships")) else None
        yield Table(tr.term("ships", "next"), heads, rows, empty=tr.term("ships", "none"), more=more)


def ships(model: PlanViewModel, selection: Selection) -> Iterator[Panel]:
    """The ships from the first period shown onward, and how they are discharged.

    One that is asked for by name is shown whatever its date.
    """
    first = model.columns[0].day if model.columns and not selection.asked("arrival") else dt.date.min
    every = [c for c in calls(model) if c[0].date >= first or c[0].arrival in (model.plan.arrivals or {})]
    names = selection.among("arrival", (call[0].arrival for call in every))
    suppliers = selection.among("supplier", (call[0].supplier or "" for call in every))
    items = selection.items((row.item for call in every for row in call), by_supplier=False)
    sites = selection.among("site", (call[0].site for call in every))
    chosen = [
        call
        for call in every
        if call[0].arrival in names and (call[0].supplier or "") in suppliers and call[0].site in sites
        if any(row.item in items for row in call)
    ]
    yield table(model, selection.paged(chosen, _A_PAGE))
    yield from plain(model, selection, Discharge, PortCall, only={"item": items, "site": sites})


def table(model: PlanViewModel, chosen: Sequence[Call], rest: str = "") -> Table:
    """Ships with their manifests. `rest` is the address of more."""
    tr = model.translator
    heads = [*(Cell(tr.term(n)) for n in ("ship", "date", "status")), figure(tr.term("cargo"))]
    rows = [
        [
            _name(model, call),
            _date(model, call, None),
            _status(model, call[0]),
            figure(in_units(model, ((row.item, _brought(row)) for row in call))),
            _manifest(model, call),
        ]
        for call in chosen
    ]
    more = Cell(tr.say("Show all"), href=rest) if rest else None
    heads.append(Cell(tr.term("manifest")))
    return Table(tr.term("ships"), heads, rows, empty=tr.term("ships", "none"), more=more)


def _status(model: PlanViewModel, row: Arrival) -> Cell:
    """What was due in a closed period and is no longer awaited came then, though nobody said so."""
    tones: dict[str, Tone] = {"arrived": "good", "cancelled": "bad"}
    status, plan = str(row.status or "expected"), model.plan
    closed = model.case.calendar.start <= row.date < plan.first_period
    if status == "expected" and closed and plan.arrivals is not None and row.arrival not in plan.arrivals:
        status = "assumed"
    return Cell(model.translator.term(status), tone=tones.get(status, ""))


def _manifest(model: PlanViewModel, call: Call) -> Cell:
    if len(call) == 1:
        return model.item(call[0].item)
    tr, rest = model.translator, len(call) - _MOST_ITEMS
    parts = [f"{row.item}\u00a0{tr.number(_brought(row))}" for row in call[:_MOST_ITEMS]]
    return Cell(
        dotted(*parts, tr.count("{n} more", "{n} more", rest) if rest > 0 else ""), style="prose quiet"
    )


def _name(model: PlanViewModel, call: Call) -> Cell:
    first = call[0]
    supplier = model.names.description("supplier", first.supplier) or first.supplier
    supplier = supplier or first.origin or first.route
    about = " → ".join(filter(None, (supplier, model.where(first.site))))
    return Cell(first.arrival, about, href=model.link("report/ship", arrival=first.arrival))


def _date(model: PlanViewModel, call: Call, today: dt.date | None) -> Cell:
    tr, day = model.translator, call[0].date
    if today and day <= today:
        return Cell(
            tr.date(day), tr.say("not confirmed") if day < today else tr.say("today"), "whole", "warn"
        )
    if today and (day - today).days == 1:
        return Cell(tr.date(day), tr.say("tomorrow"), "whole")
    return Cell(tr.date(day), tr.span(day - today, relative=True) if today else "", "whole")


def _brought(row: Arrival) -> float:
    """A row's quantity, less what was received. A cancelled ship still shows what it would have brought."""
    return row.outstanding if row.received else row.quantity


def _total(model: PlanViewModel, call: Call) -> Cell:
    tr, text = model.translator, in_units(model, ((row.item, _brought(row)) for row in call))
    return figure(text, call[0].item if len(call) == 1 else tr.count("{n} item", "{n} items", len(call)))
