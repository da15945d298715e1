"""An item's links: down to its components and suppliers, and up to the products and orders that need it."""

from collections.abc import Iterator, Sequence

from horizon.blocks.bills import blended_by, drawn_by, given_by
from horizon.blocks.logistics.arrivals import Arrival
from horizon.blocks.master_data import HasLeadTime, Offer, Route, loads
from horizon.blocks.procurement.purchases import Purchase
from horizon.blocks.production.runs import Production
from service.web.presentation.names import dotted
from service.web.presentation.panels import Cell, Panel, Table, figure
from service.web.presentation.view_model import PlanViewModel
from service.web.views import deliveries
from service.web.views.structure import needing, structure

_MOST = 10
"""The rows of a list that an item's page shows. A link leads to the rest."""


def supply(model: PlanViewModel, item: str) -> Iterator[Panel]:
    """Where an item comes from: its components and routes, its suppliers, and what is on order."""
    routes = structure(model.window).giving.get(item, [])
    tables = (
        _components(model, item, [route for route in routes if route.item == item]),
        _suppliers(model, item),
        _arrivals(model, item),
        _routes(model, item, routes),
    )
    return (table for table in tables if table.rows)


def needs(model: PlanViewModel, item: str) -> Iterator[Panel]:
    """What needs an item: the products made from it, and the sales orders for it or for them."""
    return (table for table in (_parents(model, item), _orders(model, item)) if table.rows)


def _table(
    model: PlanViewModel, title: str, heads: Sequence[Cell], rows: Sequence[Sequence[Cell]], rest: str
) -> Table:
    """The first rows of a list, without the columns that they leave empty."""
    more = Cell(model.translator.say("Show all {n}", n=model.translator.number(len(rows))), href=rest)
    used = [n for n in range(len(heads)) if any(row[n].text for row in rows[:_MOST])]
    shown = [[row[n] for n in used] for row in rows[:_MOST]]
    return Table(title, [heads[n] for n in used], shown, more=more if len(rows) > _MOST else None)


def _usage(model: PlanViewModel, route: Route) -> Iterator[tuple[str, str]]:
    """Each component of a route, with its quantity in a unit of output or its share of the blend."""
    tr, window = model.translator, model.window
    now = dict(drawn_by(window, route, 0))
    for component, most in drawn_by(window, route):
        yield component, f"{tr.exact(now.get(component, most))} {model.unit(component)}".strip()
    for row in blended_by(window, route):
        yield row.component, " – ".join(dict.fromkeys(map(tr.percent, row.shares)))


def _state(model: PlanViewModel, item: str) -> Cell:
    return Cell(model.translator.say("Short"), tone="warn", style="whole") if item in model.short else Cell()


def _components(model: PlanViewModel, item: str, routes: Sequence[Route]) -> Table:
    tr, bills = model.translator, {route.route: list(_usage(model, route)) for route in routes}
    if len(set(map(tuple, bills.values()))) == 1:
        bills = {"": next(iter(bills.values()))}
    rows = [
        [model.item(component), _state(model, component), figure(quantity, route)]
        for route, bill in bills.items()
        for component, quantity in bill
    ]
    heads = [Cell(tr.term("item")), Cell(), figure(tr.say("In one unit"))]
    return _table(model, tr.say("Made from"), heads, rows, model.link("items", part_of=item))


def _parents(model: PlanViewModel, item: str) -> Table:
    tr = model.translator
    uses = {
        (route.place[0], quantity): None
        for route in structure(model.window).drawing.get(item, ())
        for component, quantity in _usage(model, route)
        if component == item
    }
    ranked = sorted(uses, key=lambda use: (use[0] not in model.short, use[0]))
    rows = [[model.item(parent), _state(model, parent), figure(quantity)] for parent, quantity in ranked]
    heads = [Cell(tr.term("item")), Cell(), figure(tr.say("In one unit"))]
    return _table(model, tr.say("Used in"), heads, rows, model.link("items", made_from=item))


def _lead_time(model: PlanViewModel, terms: HasLeadTime) -> Cell:
    tr = model.translator
    if terms.lead_days:
        return figure(tr.say("{n} d", n=tr.number(terms.lead_days)))
    return figure(tr.periods(terms.lead_periods) if terms.lead_periods else "")


def _suppliers(model: PlanViewModel, item: str) -> Table:
    tr, window = model.translator, model.window
    bought = [line for line in model.plan.rows(Purchase) if line.item == item]
    steps = sorted({0, *(t for t in window.dated_steps(Offer) if t is not None and t in window.steps)})
    offers = {k: offer for t in steps[::-1] for k, offer in window.at(Offer, t).items() if offer.item == item}
    rows = []
    for key, offer in sorted(offers.items()):
        about = dotted(model.names.description("supplier", offer.supplier), model.where(offer.site))
        least = offer.min_quantity and tr.say(
            "at least {amount}", amount=model.amount(offer.min_quantity, item)
        )
        planned = sum(line.quantity for line in bought if line.identity()[1:] == key)
        rows.append(
            [
                Cell(offer.supplier, about, href=model.link("orders", supplier=offer.supplier)),
                figure("" if offer.price is None else f"{tr.exact(offer.price)} {tr.currency}", least or ""),
                _lead_time(model, offer),
                figure(model.amount(planned, item) if planned else ""),
            ]
        )
    heads = [
        Cell(tr.term("supplier")),
        *map(figure, (tr.term("price"), tr.say("Lead time"), tr.say("Planned"))),
    ]
    return _table(model, tr.term("suppliers"), heads, rows, model.link("orders", item=item))


def _routes(model: PlanViewModel, item: str, routes: Sequence[Route]) -> Table:
    tr, window, names = model.translator, model.window, {route.route for route in routes}
    runs = [line for line in model.plan.rows(Production) if line.route in names]
    rows = []
    for route in routes:
        gives = dict(given_by(window, route))
        planned = gives[item] * sum(line.quantity for line in runs if line.route == route.route)
        others = [name for name in gives if name != item]
        also = tr.say("also gives {items}", items=", ".join(others)) if others else ""
        used = [load.resource for load in loads(window).get(route.route, ())]
        href = model.link("resources", resource=used[0]) if len(used) == 1 else model.link("resources")
        rows.append(
            [
                Cell(route.route, dotted(model.where(route.place[1]), also)),
                Cell(", ".join(used), href=href if used else ""),
                _lead_time(model, route),
                figure(model.amount(planned, item) if planned else ""),
            ]
        )
    heads = [Cell(tr.term("route")), Cell(tr.term("resource")), figure(tr.say("Lead time"))]
    return _table(
        model,
        tr.term("routes"),
        [*heads, figure(tr.say("Planned"))],
        rows,
        model.link("production", item=item),
    )


def _arrivals(model: PlanViewModel, item: str) -> Table:
    tr, expected, first = model.translator, model.plan.arrivals or {}, model.plan.first_period
    own = [row for row in model.case.rows(Arrival) if row.item == item and row.outstanding]
    rows = [
        [
            Cell(
                row.arrival,
                dotted(row.supplier, model.where(row.site)),
                href=model.link("report/ship", arrival=row.arrival),
            ),
            Cell(tr.date(row.date), style="whole", tone="warn" if row.date < first else ""),
            figure(model.amount(row.outstanding, item)),
        ]
        for row in sorted(own, key=lambda row: (row.date, row.arrival))
        if row.date >= first or row.arrival in expected
    ]
    heads = [Cell(tr.term("ship")), Cell(tr.term("date")), figure(tr.term("quantity"))]
    return _table(model, tr.term("ships"), heads, rows, model.link("ships", item=item))


def _orders(model: PlanViewModel, item: str) -> Table:
    tr, items = model.translator, needing(model.window, item)
    lines = [line for line in deliveries.order_lines(model) if line.item in items]
    rows = [
        [
            Cell(line.order, line.customer, href=model.link("deliveries", order=line.order)),
            Cell(model.amount(line.quantity, line.item), line.item if line.item != item else "", "num"),
            Cell(tr.date(line.due), style="whole"),
            deliveries.state(model, line),
        ]
        for line in lines[:_MOST]
    ]
    heads = [
        Cell(tr.term("order", "name")),
        figure(tr.term("quantity")),
        Cell(tr.term("due")),
        Cell(tr.term("status")),
    ]
    rest = Cell(
        tr.say("Show all {n}", n=tr.number(len(lines))), href=model.link("deliveries", made_from=item)
    )
    note = tr.say("For it, or for what is made from it.") if len(items) > 1 else ""
    return Table(tr.term("deliveries", "page"), heads, rows, note, more=rest if len(lines) > _MOST else None)
