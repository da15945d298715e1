"""Explanations of the current plan, what-ifs and saved scenarios."""

from typing import Annotated

from fastapi import APIRouter, Path

from horizon.explain.why import Explanation, explain
from horizon.messages import Language
from horizon.rows import Frozen, Name, Share
from horizon.studies import Scenario, Update
from service.api.dependencies import Reader, Sender, ThePlan
from service.errors import UnavailableError
from service.messages import PlanText
from service.plans import Receipt
from service.studies import scenarios
from service.studies.scenarios import Preview, Saved

router = APIRouter(prefix="/v1/plans/{name}", tags=["why and what if"])


class WhatIf(Frozen):
    """Events to try, in order."""

    events: tuple[Update, ...]
    language: Language | None = None


class ScenarioBody(Frozen):
    """A scenario, whose name is in the path."""

    events: tuple[Update, ...]
    probability: Share | None = None


@router.get("/why")
def why(_: Reader, plan: ThePlan, language: Language | None = None) -> Explanation:
    """What stops each shortage from being met, and what more trucks, hours and room are worth."""
    view = plan.view()
    if view.plan is None:
        raise UnavailableError(PlanText.not_planned_yet(plan=plan.name))
    return explain(view.plan, language or view.case.language)


@router.post("/what-if")
def what_if(_: Reader, plan: ThePlan, body: WhatIf) -> Preview:
    """The diff that some events would make. It waits for the solve, and publishes nothing."""
    return scenarios.preview(plan, body.events, body.language)


@router.get("/scenarios")
def list_scenarios(_: Reader, plan: ThePlan) -> list[Saved]:
    """The saved scenarios."""
    return scenarios.all_of(plan)


@router.put("/scenarios/{scenario}")
def save_scenario(who: Sender, plan: ThePlan, scenario: Annotated[Name, Path()], body: ScenarioBody) -> Saved:
    """Try a scenario against the plan as it is now, and save it."""
    return scenarios.save(plan, Scenario(name=scenario, **vars(body)), who.name)


@router.get("/scenarios/{scenario}")
def one_scenario(_: Reader, plan: ThePlan, scenario: str) -> Saved:
    """A saved scenario."""
    return scenarios.get(plan, scenario)


@router.delete("/scenarios/{scenario}", status_code=204)
def delete_scenario(who: Sender, plan: ThePlan, scenario: str) -> None:
    """Delete a saved scenario."""
    scenarios.delete(plan, scenario, who.name)


@router.post("/scenarios/{scenario}/promote", status_code=202)
def promote_scenario(who: Sender, plan: ThePlan, scenario: str) -> list[Receipt]:
    """Send a scenario's events for real. 409 if the plan has moved on since it was saved."""
    return scenarios.promote(plan, scenario, who.name)
