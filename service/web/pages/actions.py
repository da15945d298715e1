"""The page of what to do today, its workbooks, and the preview of a root cause's cure."""

import contextlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from urllib.parse import parse_qsl

from fastapi import Response

from adapters.export import export_actions
from horizon import InputError, Problem
from horizon.explain.reasons import cause_in_words
from horizon.rows import LARGEST
from horizon.studies import Action, Update
from horizon.studies.messages import ActionText
from service.errors import ConflictError
from service.responses import download
from service.studies import actions
from service.studies.actions import Chosen, Step
from service.web.context.plan import PlanContext
from service.web.context.request import Reader
from service.web.context.routing import console_router
from service.web.pages.previews import prepare, preview
from service.web.presentation.names import dotted
from service.web.presentation.panels import Cell, Notes, Table, figure
from service.web.presentation.selection import Selection
from service.web.views import actions as view
from service.web.views.causes import causes, verdict

router = console_router("/plans/{name}")

_PERIODS = (1, 2, 4)
_MOST_LISTED = 60


def _periods(ctx: PlanContext, selection: Selection) -> int:
    """How many periods' lines are asked for."""
    tr, days = ctx.translator, ctx.model.plan.periods
    options = {str(n): tr.periods(n) for n in _PERIODS if n <= len(days)}
    return int(selection.one_of("periods", options)) if options else 1


@router.get("/actions")
def to_do(req: Reader, name: str) -> Response:
    """The actions of the open period."""
    ctx = PlanContext(req, name)
    if not ctx.view.plan:
        waiting = Cell(ctx.translator.say("The first plan is still being made."), tone="info")
        return ctx.show("actions", [Notes("", [waiting])], live=True)
    prepare(ctx)
    return _page(ctx, ctx.selection, dict(req.query))


def _page(
    ctx: PlanContext, selection: Selection, query: Mapping[str, str], errors: Mapping[str, str] | None = None
) -> Response:
    tr, kept = ctx.translator, {k: x for k, x in query.items() if k not in ("sent", "lang", "page", "token")}
    periods = _periods(ctx, selection)
    found = view.chosen(actions.current(ctx.plan, ctx.view, periods), selection)
    counts, shown = Counter(map(view.part_of, found)), selection.asked("show")

    def link(**changes: object) -> str:
        return ctx.link("actions", **kept | changes)

    tabs = [("", len(found)), *((part, counts[part]) for part in view.PARTS if counts[part] or part == shown)]
    return ctx.show(
        "actions",
        (),
        "actions",
        422 if errors else 200,
        lead=_lead(ctx, shown),
        live=not errors,
        actions=[
            Cell(tr.say("Download workbook"), href=ctx.link("actions.xlsx", periods=kept.get("periods")))
        ],
        notes=[Notes("", said)] if (said := list(_notes(ctx, query.get("sent", "")))) else [],
        tabs=[
            Cell(tr.term(part or "all", "todo"), tr.number(n), href=link(show=part), hint=part)
            for part, n in tabs
        ],
        shown=shown if shown in view.PARTS else "",
        parts=list(view.parts(ctx.model, found, selection, link)),
        matching=sum(counts[part] for part in _in_all(shown)),
        but_open=shown not in view.PARTS and bool(counts["open"]),
        selection=selection,
        pair={"show": shown} if shown else {},
        query=link(page=query.get("page")).partition("?")[2],
        ticked=set(ctx.req.form.getlist("line")),
        errors=errors or {},
        version=ctx.view.version,
        pending=ctx.view.pending,
    )


def _lead(ctx: PlanContext, shown: str) -> str:
    tr = ctx.translator
    if shown == "open":
        return tr.say("Tick the changes that have been agreed. You see a preview first.")
    return tr.say("Tick lines to make them firm or mark them placed. You see a preview first.")


def _in_all(shown: str) -> Sequence[str]:
    """The parts that "all lines" stands for on a tab. Open orders are changed only on purpose."""
    return [shown] if shown in view.PARTS else [part for part in view.PARTS if part != "open"]


def _notes(ctx: PlanContext, sent: str) -> Iterator[Cell]:
    tr = ctx.translator
    events = ctx.plan.events(int(sent) - 1, 1) if sent.isdecimal() and len(sent) < 9 else []
    if ctx.view.pending:
        yield Cell(tr.say("The plan is being updated."), tr.say("This page updates by itself."), tone="info")
    elif events and events[0].status == "failed":
        failed = tr.say("No plan could be made with this change, so it was left out.")
        yield Cell(failed, tr.message(events[0].reason or ""), tone="bad")
    elif events:
        yield Cell(tr.say("Done. The list is up to date."), tone="good", href=ctx.link(f"events/{sent}"))


@router.post("/actions")
def carry_out(req: Reader, name: str) -> Response:
    """Preview the ticked lines, or all that match the filters, as firm or placed."""
    ctx, tr = PlanContext(req, name), req.translator
    query = dict(parse_qsl(req.text("query")))
    selection = Selection(query, ctx.names)
    periods = _periods(ctx, selection)
    found, ticked = actions.current(ctx.plan, ctx.view, periods), set(req.form.getlist("line"))
    if req.text("version") != str(ctx.view.version):
        moved = tr.say("The plan has moved on, so nothing was applied.")
        raise ConflictError(f"{moved} {tr.say('Go back, reload the page and try again.')}")
    if req.text("all"):
        ticked |= {
            each.id
            for each in view.chosen(found, selection)
            if view.part_of(each) in _in_all(query.get("show", ""))
        }
    lines = [each for each in found if each.id in ticked]
    step: Step = "firm" if req.text("step") == "firm" else "placed"
    try:
        chosen = [Chosen(id=each.id, quantity=_quantity(ctx, each)) for each in lines]
        if not chosen:
            raise InputError(tr.say("Tick at least one line."))
        events = actions.events_for(ctx.plan, ctx.view, chosen, step, periods)
    except InputError as error:
        errors = {problem.column or "": tr.message(problem.message) for problem in error.problems}
        return _page(ctx, Selection(query, ctx.names), query, errors)
    moves = sum(bool(each.arrival) for each in lines)
    notes = []
    if n := len(lines) - moves:
        firm = tr.count("{n} line is made firm", "{n} lines are made firm", n)
        notes.append(
            firm
            if step == "firm"
            else tr.count("{n} line is marked placed", "{n} lines are marked placed", n)
        )
    if moves:
        notes.append(tr.count("{n} open order changes", "{n} open orders change", moves))
    said, back = [Cell(" · ".join(notes), tone="info")], ctx.link("actions", **query)
    return preview(ctx, events, back, said, page="actions", panels=[_listing(ctx, lines, chosen)])


def _quantity(ctx: PlanContext, action: Action) -> float | None:
    """The quantity in a line's field, if the planner has changed it."""
    text = ctx.req.text(f"quantity-{action.id}")
    if action.arrival or f"quantity-{action.id}" not in ctx.req.form or text == view.written(action.quantity):
        return None
    with contextlib.suppress(ValueError):
        if 0 <= (quantity := float(text)) <= LARGEST:
            return quantity
    raise InputError([Problem(ActionText.bad_quantity(item=action.item), column=action.id)])


def _listing(ctx: PlanContext, lines: Sequence[Action], chosen: Sequence[Chosen]) -> Table:
    tr, model, rows = ctx.translator, ctx.model, []
    for line, choice in list(zip(lines, chosen, strict=True))[:_MOST_LISTED]:
        was = model.amount(line.quantity, line.item)
        quantity = figure(was)
        if choice.quantity is not None:
            quantity = figure(model.amount(choice.quantity, line.item), tr.say("was {amount}", amount=was))
        action = Cell(view.verb(model, line), dotted(line.arrival, view.source(line)))
        rows.append([action, model.item(line.item), quantity, Cell(tr.period(line.period), style="whole")])
    heads = [
        Cell(tr.say("Action")),
        Cell(tr.term("item")),
        figure(tr.term("quantity")),
        Cell(tr.term("period")),
    ]
    rest = len(lines) - len(rows)
    return Table(
        tr.say("Lines chosen"),
        heads,
        rows,
        more=Cell(tr.count("{n} more", "{n} more", rest)) if rest else None,
    )


@router.get("/actions.xlsx")
def workbook(req: Reader, name: str, supplier: str | None = None) -> Response:
    """The actions as a workbook, or those of one supplier or subcontractor."""
    ctx = PlanContext(req, name)
    found = actions.current(ctx.plan, ctx.view, _periods(ctx, ctx.selection))
    export = export_actions(
        ctx.model.plan, found, "xlsx", supplier=supplier, language=ctx.translator.language
    )
    return download(export, f"{name}-{ctx.view.version}-{supplier or 'actions'}")


@router.post("/cures/{key}")
def try_cure(req: Reader, name: str, key: str) -> Response:
    """Preview the cure of a root cause."""
    ctx, tr = PlanContext(req, name), req.translator
    if not ((found := causes(ctx.model).get(key)) and found.cause.events):
        raise ConflictError(tr.say("The plan no longer has this cause."))
    events = [Update.model_validate(event) for event in found.cause.events]
    cure = cause_in_words(ctx.model.formatter, found.cause, "cure")
    notes = [
        Cell(
            tr.say("If the cure can be had"),
            f"{cure} {tr.say('Apply it only once it is agreed.')}",
            tone="info",
        )
    ]
    back = ctx.link("shortages", cause=key)
    return preview(ctx, events, back, notes, page="shortages", verdict=partial(verdict, ctx.model))
