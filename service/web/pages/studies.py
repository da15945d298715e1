"""Long questions: starting one, following it, and reading its result. Also the size of a plant."""

from collections.abc import Callable, Iterable
from typing import Any

from fastapi import Response
from pydantic import ValidationError

from horizon import InputError
from horizon.sizing import plants, size_plant
from horizon.studies import Backtest, Comparison, RiskReport
from service.api.refusals import problems_of
from service.errors import NotFoundError
from service.studies import jobs, questions
from service.web.desk import Desk
from service.web.fields import Field, Form
from service.web.panels import Cell, Notes, Panel, Table, Tone
from service.web.routing import console_router
from service.web.scene import Scene
from service.web.views import studies
from service.web.visit import Reader, Sender, redirect

router = console_router("/plans/{name}")

_RESULTS: dict[str, Callable[[Scene, Any], Iterable[Panel]]] = {
    "comparison": lambda scene, result: studies.comparison(scene, Comparison.model_validate(result)),
    "sweep": lambda scene, result: studies.comparison(scene, Comparison.model_validate(result)),
    "backtest": lambda scene, result: studies.backtest(scene, Backtest.model_validate(result)),
    "risk": lambda scene, result: studies.risk(scene, RiskReport.model_validate(result)),
}
_TONES: dict[str, Tone] = {"running": "info", "done": "good", "failed": "bad"}
_TROUBLE = ("delay_chance", "delay_days", "demand_error")


@router.get("/studies")
def listed(visit: Reader, name: str) -> Response:
    """The studies that can be started, and those that were."""
    desk = Desk(visit, name)
    return _page(desk, _forms(desk))


def _page(desk: Desk, forms: dict[str, Form], status: int = 200) -> Response:
    w, found = desk.words, [job for job in jobs.all_of(desk.daemon, desk.plan) if job.kind in _RESULTS]
    heads = [Cell(w.say("Study")), Cell(w.term("status")), Cell(w.say("Started"))]
    rows = [
        [
            Cell(
                w.term(job.kind, "study"),
                w.say("Version {n}", n=job.version),
                href=desk.link(f"studies/{job.id}"),
            ),
            Cell(w.term(job.status), tone=_TONES[job.status]),
            Cell(w.moment(job.started_at), job.started_by),
        ]
        for job in found
    ]
    results = Table(w.say("Results"), heads, rows, empty=w.say("No study has been run yet."))
    busy = status == 200 and any(job.status == "running" for job in found)
    return desk.show("studies", [results], "studies", status, forms=forms, busy=busy)


def _forms(desk: Desk) -> dict[str, Form]:
    w, case = desk.words, desk.view.case
    ships = bool(case.tables.get("arrivals"))

    def trouble() -> list[Field]:
        usual = {name: getattr(case.risk, name) for name in (_TROUBLE if ships else _TROUBLE[2:])}
        return [
            Field(name, w.term(name), "number", value=f"{value:g}" if isinstance(value, int | float) else "")
            for name, value in usual.items()
        ]

    count = Field("scenarios", w.say("Scenarios to draw"), "number", value=str(case.risk.scenarios))
    runs = Field("runs", w.say("Runs"), "number", value="1")
    recorded = [Field("recorded", w.say("Use the events that really came instead"), "checkbox")]
    forms = {
        "risk": Form([*trouble(), count, Field("hedge", w.say("Also make a hedged plan"), "checkbox")]),
        "backtest": Form([*trouble(), runs, *(recorded if desk.view.sequence else [])]),
    }
    return forms | ({"ships": Form([])} if ships else {})


@router.post("/studies/{kind}")
def start(visit: Sender, name: str, kind: str) -> Response:
    """Start a study, and go to its page."""
    desk = Desk(visit, name)
    if kind not in (forms := _forms(desk)):
        raise NotFoundError(desk.words.say("There is no such page."))
    forms[kind].fill(visit.form)
    try:
        return redirect(desk.link(f"studies/{_started(desk, kind, forms[kind].cells()).id}"))
    except ValidationError as error:
        forms[kind].blame(problems_of(error.errors()), desk.words)
    except InputError as error:
        forms[kind].blame(error.problems, desk.words)
    return _page(desk, forms, 422)


def _started(desk: Desk, kind: str, cells: dict[str, object]) -> jobs.Job:
    daemon, plan, actor = desk.daemon, desk.plan, desk.visit.actor
    if kind == "ships":
        ships = questions.CompareRequest.model_validate({"ships": True, "language": desk.words.language})
        return questions.compare(daemon, plan, ships, actor)
    if kind == "risk":
        risk = {"hedge": cells.pop("hedge", False), "settings": cells}
        return questions.risk(daemon, plan, questions.RiskRequest.model_validate(risk), actor)
    drawn = {"runs": cells.pop("runs", 1), "surprises": cells}
    request = questions.BacktestRequest.model_validate({"recorded": True} if "recorded" in cells else drawn)
    return questions.backtest(daemon, plan, request, actor)


@router.get("/studies/{id}")
def result(visit: Reader, name: str, id: str) -> Response:
    """A study's progress, and then its result."""
    desk, w = Desk(visit, name), visit.words
    job = jobs.get(desk.daemon, desk.plan, id)
    panels: Iterable[Panel] = ()
    if job.error:
        panels = [Notes("", [Cell(w.term("failed"), w.message(job.error), tone="bad")])]
    elif job.result and job.kind in _RESULTS:
        panels = _RESULTS[job.kind](desk.scene, job.result)
    lead = f"{w.say('Version {n}', n=job.version)} · {w.moment(job.started_at)} · {job.started_by}"
    title, busy = w.term(job.kind, "study"), job.status == "running"
    entry = "scenarios" if job.kind == "comparison" else "studies"
    return desk.show(entry, panels, "job", title=title, lead=lead, job=job, busy=busy)


@router.post("/studies/{id}/delete")
def delete(visit: Sender, name: str, id: str) -> Response:
    """Stop a study, or forget its result."""
    desk = Desk(visit, name)
    jobs.delete(desk.daemon, desk.plan, id, visit.actor)
    return redirect(desk.link("studies"))


@router.get("/sizing")
def sizing(visit: Reader, name: str) -> Response:
    """The value of a plant against its capacity."""
    desk = Desk(visit, name)
    if not (names := plants(desk.view.case)):
        raise NotFoundError(desk.words.say("This plan has nothing to show here."))
    plant = desk.selection.one_of("plant", {each: each for each in names})
    return desk.show(
        "sizing", studies.sizing(desk.words, size_plant(desk.view.case, plant)), lead=plant, live=True
    )
