"""The pages of saved scenarios: listing, comparing, retrying, applying and deleting them."""

from fastapi import Response

from horizon import InputError
from horizon.studies import Scenario
from service.studies import analyses, scenarios
from service.web.context.plan import PlanContext
from service.web.context.request import Reader, Sender, redirect
from service.web.context.routing import console_router

router = console_router("/plans/{name}/scenarios")


@router.get("")
def listed(req: Reader, name: str) -> Response:
    """The scenarios, with what each did when it was saved."""
    ctx = PlanContext(req, name)
    saved = scenarios.all_of(ctx.plan)
    return ctx.show("scenarios", (), "scenarios", saved=saved, live=True)


@router.post("/compare")
def compare(req: Sender, name: str) -> Response:
    """Start a comparison of those that are ticked."""
    ctx = PlanContext(req, name)
    if not (chosen := req.form.getlist("chosen")):
        raise InputError(ctx.translator.say("Tick at least one scenario."))
    known = [each.name for each in scenarios.all_of(ctx.plan) if each.name in chosen]
    request = analyses.CompareRequest.model_validate(
        {"scenarios": known, "language": ctx.translator.language}
    )
    job = analyses.compare(ctx.plan, request, req.actor)
    return redirect(ctx.link(f"studies/{job.id}"))


@router.post("/renew")
def renew(req: Sender, name: str) -> Response:
    """Try a scenario against the plan as it is now."""
    ctx = PlanContext(req, name)
    old = scenarios.get(ctx.plan, req.text("scenario"))
    again = Scenario(name=old.name, events=old.events, probability=old.probability)
    scenarios.save(ctx.plan, again, req.actor, req.translator.language)
    return redirect(ctx.link("scenarios"))


@router.post("/promote")
def promote(req: Sender, name: str) -> Response:
    """Submit a scenario's events."""
    ctx = PlanContext(req, name)
    receipts = scenarios.promote(ctx.plan, req.text("scenario"), req.actor)
    return redirect(ctx.link(f"events/{receipts[-1].sequence}"))


@router.post("/delete")
def delete(req: Sender, name: str) -> Response:
    """Delete a scenario."""
    ctx = PlanContext(req, name)
    scenarios.delete(ctx.plan, req.text("scenario"), req.actor)
    return redirect(ctx.link("scenarios"))
