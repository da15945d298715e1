"""The pages of studies: starting one, following it and reading its result, and plant sizing."""

from collections.abc import Callable, Iterable
from typing import Any

from fastapi import Response
from pydantic import ValidationError

from horizon import InputError
from horizon.sizing import plants, size_plant
from horizon.studies import Backtest, Comparison, RiskReport
from service.errors import NotFoundError
from service.studies import analyses, jobs
from service.web.context.plan import PlanContext
from service.web.context.request import Reader, Sender, redirect
from service.web.context.routing import console_router
from service.web.forms.fields import Field, Form
from service.web.presentation.panels import Cell, Notes, Panel, Table, Tone
from service.web.presentation.view_model import PlanViewModel
from service.web.views import studies

router = console_router("/plans/{name}")

_RESULTS: dict[str, Callable[[PlanViewModel, Any], Iterable[Panel]]] = {
    "comparison": lambda model, result: studies.comparison(model, Comparison.model_validate(result)),
    "sweep": lambda model, result: studies.comparison(model, Comparison.model_validate(result)),
    "backtest": lambda model, result: studies.backtest(model, Backtest.model_validate(result)),
    "risk": lambda model, result: studies.risk(model, RiskReport.model_validate(result)),
}
_TONES: dict[str, Tone] = {"running": "info", "done": "good", "failed": "bad"}
_UNCERTAINTY = ("delay_chance", "delay_days", "demand_error")


@router.get("/studies")
def listed(req: Reader, name: str) -> Response:
    """The forms that start studies, and the list of earlier ones."""
    ctx = PlanContext(req, name)
    return _page(ctx, _forms(ctx))


def _page(ctx: PlanContext, forms: dict[str, Form], status: int = 200) -> Response:
    tr, found = ctx.translator, [job for job in jobs.all_of(ctx.plan) if job.kind in _RESULTS]
    heads = [Cell(tr.say("Study")), Cell(tr.term("status")), Cell(tr.say("Started"))]
    rows = [
        [
            Cell(
                tr.term(job.kind, "study"),
                tr.say("Version {n}", n=job.version),
                href=ctx.link(f"studies/{job.id}"),
            ),
            Cell(tr.term(job.status), tone=_TONES[job.status]),
            Cell(tr.moment(job.started_at), job.started_by),
        ]
        for job in found
    ]
    results = Table(tr.say("Results"), heads, rows, empty=tr.say("No study has been run yet."))
    busy = status == 200 and any(job.status == "running" for job in found)
    return ctx.show("studies", [results], "studies", status, forms=forms, busy=busy)


def _forms(ctx: PlanContext) -> dict[str, Form]:
    tr, case = ctx.translator, ctx.view.case
    ships = bool(case.tables.get("arrivals"))

    def uncertainty() -> list[Field]:
        usual = {name: getattr(case.risk, name) for name in (_UNCERTAINTY if ships else _UNCERTAINTY[2:])}
        return [
            Field(name, tr.term(name), "number", value=f"{value:g}" if isinstance(value, int | float) else "")
            for name, value in usual.items()
        ]

    count = Field("scenarios", tr.say("Scenarios to draw"), "number", value=str(case.risk.scenarios))
    runs = Field("runs", tr.say("Runs"), "number", value="1")
    recorded = [Field("recorded", tr.say("Use the recorded events instead"), "checkbox")]
    forms = {
        "risk": Form([*uncertainty(), count, Field("hedge", tr.say("Also make a hedged plan"), "checkbox")]),
        "backtest": Form([*uncertainty(), runs, *(recorded if ctx.view.sequence else [])]),
    }
    return forms | ({"ships": Form([])} if ships else {})


@router.post("/studies/{kind}")
def start(req: Sender, name: str, kind: str) -> Response:
    """Start a study, and go to its page."""
    ctx = PlanContext(req, name)
    if kind not in (forms := _forms(ctx)):
        raise NotFoundError(ctx.translator.say("There is no such page."))
    forms[kind].fill(req.form)
    try:
        return redirect(ctx.link(f"studies/{_started(ctx, kind, forms[kind].cells()).id}"))
    except (ValidationError, InputError) as error:
        forms[kind].show_errors(error, ctx.translator)
    return _page(ctx, forms, 422)


def _started(ctx: PlanContext, kind: str, cells: dict[str, object]) -> jobs.Job:
    plan, actor = ctx.plan, ctx.req.actor
    if kind == "ships":
        ships = analyses.CompareRequest.model_validate({"ships": True, "language": ctx.translator.language})
        return analyses.compare(plan, ships, actor)
    if kind == "risk":
        risk = {"hedge": cells.pop("hedge", False), "settings": cells}
        return analyses.risk(plan, analyses.RiskRequest.model_validate(risk), actor)
    drawn = {"runs": cells.pop("runs", 1), "surprises": cells}
    request = analyses.BacktestRequest.model_validate({"recorded": True} if "recorded" in cells else drawn)
    return analyses.backtest(plan, request, actor)


@router.get("/studies/{id}")
def result(req: Reader, name: str, id: str) -> Response:
    """A study's progress, and then its result."""
    ctx, tr = PlanContext(req, name), req.translator
    job = jobs.get(ctx.plan, id)
    panels: Iterable[Panel] = ()
    if job.error:
        panels = [Notes("", [Cell(tr.term("failed"), tr.message(job.error), tone="bad")])]
    elif job.result and job.kind in _RESULTS:
        panels = _RESULTS[job.kind](ctx.model, job.result)
    lead = f"{tr.say('Version {n}', n=job.version)} · {tr.moment(job.started_at)} · {job.started_by}"
    title, busy = tr.term(job.kind, "study"), job.status == "running"
    entry = "scenarios" if job.kind == "comparison" else "studies"
    return ctx.show(entry, panels, "job", title=title, lead=lead, job=job, busy=busy)


@router.post("/studies/{id}/delete")
def delete(req: Sender, name: str, id: str) -> Response:
    """Stop a study, or delete its result."""
    ctx = PlanContext(req, name)
    jobs.delete(ctx.plan, id, req.actor)
    return redirect(ctx.link("studies"))


@router.get("/sizing")
def sizing(req: Reader, name: str) -> Response:
    """The value of a plant against its capacity."""
    ctx = PlanContext(req, name)
    if not (names := plants(ctx.view.case)):
        raise NotFoundError(ctx.translator.say("This plan has nothing to show here."))
    plant = ctx.selection.one_of("plant", {each: each for each in names})
    return ctx.show(
        "sizing", studies.sizing(ctx.translator, size_plant(ctx.view.case, plant)), lead=plant, live=True
    )
