"""Saved scenarios: compared side by side, tried again, made real, or deleted."""

from fastapi import Response

from horizon import InputError
from horizon.studies import Scenario
from service.studies import questions, scenarios
from service.web.desk import Desk
from service.web.routing import console_router
from service.web.visit import Reader, Sender, redirect

router = console_router("/plans/{name}/scenarios")


@router.get("")
def listed(visit: Reader, name: str) -> Response:
    """The scenarios, with what each did when it was saved."""
    desk = Desk(visit, name)
    saved = scenarios.all_of(desk.daemon, desk.plan)
    return desk.show("scenarios", (), "scenarios", saved=saved, live=True)


@router.post("/compare")
def compare(visit: Sender, name: str) -> Response:
    """Start a comparison of those that are ticked."""
    desk = Desk(visit, name)
    if not (chosen := visit.form.getlist("chosen")):
        raise InputError(desk.words.say("Tick at least one scenario."))
    known = [each.name for each in scenarios.all_of(desk.daemon, desk.plan) if each.name in chosen]
    request = questions.CompareRequest.model_validate({"scenarios": known, "language": desk.words.language})
    job = questions.compare(desk.daemon, desk.plan, request, visit.actor)
    return redirect(desk.link(f"studies/{job.id}"))


@router.post("/renew")
def renew(visit: Sender, name: str) -> Response:
    """Try a scenario against the plan as it is now."""
    desk = Desk(visit, name)
    old = scenarios.get(desk.daemon, desk.plan, visit.text("scenario"))
    again = Scenario(name=old.name, events=old.events, probability=old.probability)
    scenarios.save(desk.daemon, desk.plan, again, visit.actor, visit.words.language)
    return redirect(desk.link("scenarios"))


@router.post("/promote")
def promote(visit: Sender, name: str) -> Response:
    """Make a scenario's events real."""
    desk = Desk(visit, name)
    receipts = scenarios.promote(desk.daemon, desk.plan, visit.text("scenario"), visit.actor)
    return redirect(desk.link(f"events/{receipts[-1].sequence}"))


@router.post("/delete")
def delete(visit: Sender, name: str) -> Response:
    """Forget a scenario."""
    desk = Desk(visit, name)
    scenarios.delete(desk.daemon, desk.plan, visit.text("scenario"), visit.actor)
    return redirect(desk.link("scenarios"))
