"""The form that promises a date for a new sales order, and books it."""

from collections.abc import Iterator

from fastapi import Response
from pydantic import ValidationError

from horizon import InputError
from horizon.studies import Inquiry, Promise
from service.studies import actions
from service.web.context.plan import PlanContext
from service.web.context.request import Reader
from service.web.context.routing import console_router
from service.web.forms.fields import Field, Form, choice
from service.web.pages.previews import carried, named, prepare
from service.web.presentation.panels import Cell, Figures, Notes, Panel

router = console_router("/plans/{name}")


def _form(ctx: PlanContext) -> Form:
    tr, names = ctx.translator, ctx.names
    fields = [
        choice("item", tr.term("item"), names, required=True),
        Field(
            "quantity", tr.term("quantity"), "number", required=True, hint=tr.say("In the item’s own unit.")
        ),
        *([choice("site", tr.term("site"), names)] if len(names.of("site")) > 1 else []),
        Field("date", tr.say("Wanted on"), "date", hint=tr.say("Leave empty for as soon as possible.")),
        Field("customer", tr.term("customer"), suggests="customer" if names.of("customer") else ""),
        Field("order", tr.term("order", "name"), hint=tr.say("Leave empty for a new number.")),
    ]
    return Form(fields)


@router.get("/promise")
def blank_form(req: Reader, name: str) -> Response:
    """The form, filled in with any values in the query."""
    ctx = PlanContext(req, name)
    (form := _form(ctx)).fill(req.query)
    prepare(ctx)
    return _page(ctx, form)


@router.post("/promise")
def answer(req: Reader, name: str) -> Response:
    """Find the earliest date. Nothing is stored until the order is booked."""
    ctx, tr = PlanContext(req, name), req.translator
    (form := _form(ctx)).fill(req.form)
    form.require(tr)
    if not form.failed:
        try:
            found = actions.promise(ctx.plan, ctx.view, Inquiry.model_validate(form.cells()), tr.language)
        except (InputError, ValidationError) as error:
            form.show_errors(error, tr)
        else:
            return _page(ctx, form, found)
    return _page(ctx, form)


def _page(ctx: PlanContext, form: Form, found: Promise | None = None) -> Response:
    return ctx.show(
        "promise",
        _answer(ctx, found) if found else (),
        "promise",
        422 if form.failed else 200,
        lead=ctx.translator.say("The earliest date for a new order that makes no other order late."),
        form=form,
        found=found,
        carried=carried(ctx, named(found.events), "promise") if found and found.events else None,
    )


def _answer(ctx: PlanContext, found: Promise) -> Iterator[Panel]:
    tr, amount = ctx.translator, ctx.model.amount(found.quantity, found.item)
    if found.date:
        cells = [
            Cell(tr.date(found.date), f"{amount} · {found.item}", tone="good", hint=tr.say("Earliest date"))
        ]
        cells.append(
            Cell(tr.number(found.cost or 0, signed=True), tr.currency, hint=tr.say("Change in costs"))
        )
        if found.revenue:
            cells.append(
                Cell(tr.number(found.revenue, signed=True), tr.currency, hint=tr.say("Change in sales"))
            )
        yield Figures("", cells)
    title = "" if found.date else tr.say("No date can be promised")
    yield Notes("", [Cell(title, found.text, tone="" if found.date else "bad")])
