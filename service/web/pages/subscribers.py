"""The pages of webhook subscribers and their deliveries. As in the API, they are for administrators."""

from typing import Annotated, Literal

from fastapi import Query, Response
from pydantic import ValidationError

from horizon import InputError
from service.plans.archive import LARGEST_NUMBER
from service.web.context.plan import PlanContext
from service.web.context.request import Admin, redirect
from service.web.context.routing import console_router
from service.web.forms.fields import Field, Form
from service.webhooks.subscriptions import Wanted, WithSecret

router = console_router("/plans/{name}/subscribers")

_DELIVERIES_A_PAGE = 25
_LIMITS = ("sites", "suppliers", "carriers", "items")
Action = Literal["pause", "resume", "test", "rotate", "redeliver", "delete"]


@router.get("")
def listed(req: Admin, name: str) -> Response:
    """The subscribers to this plan."""
    ctx = PlanContext(req, name)
    return _page(ctx, _form(ctx))


@router.post("")
def subscribe(req: Admin, name: str) -> Response:
    """Add a subscriber, and show its secret this once."""
    ctx = PlanContext(req, name)
    form = _form(ctx)
    form.fill(req.form)
    try:
        cells = form.cells() | {limit: _names(req.text(limit)) for limit in _LIMITS if req.text(limit)}
        plan = None if cells.pop("every", None) else name
        wanted = Wanted.model_validate(cells | {"plan": plan})
        made = ctx.daemon.subscriptions(req.actor).create(wanted)
        return _secret(ctx, made) if made.format == "json" else redirect(ctx.link(f"subscribers/{made.id}"))
    except (ValidationError, InputError) as error:
        form.show_errors(error, ctx.translator)
    return _page(ctx, form, 422)


@router.get("/{id}")
def deliveries(
    req: Admin, name: str, id: str, before: Annotated[int | None, Query(ge=1, le=LARGEST_NUMBER)] = None
) -> Response:
    """One subscriber and its deliveries, newest first."""
    ctx, all_of = PlanContext(req, name), req.daemon.subscriptions(req.actor)
    subscriber, found = all_of.get(id), all_of.deliveries(id, _DELIVERIES_A_PAGE + 1, before)[::-1]
    older = found[-2].id if len(found) > _DELIVERIES_A_PAGE else None
    context = {"subscriber": subscriber, "deliveries": found[:_DELIVERIES_A_PAGE], "older": older}
    title = ctx.translator.say("Deliveries")
    return ctx.show("subscribers", (), "deliveries", title=title, lead=subscriber.url, busy=True, **context)


@router.post("/{id}/{action}")
def act(req: Admin, name: str, id: str, action: Action) -> Response:
    """Pause, resume, test or delete a subscriber, rotate its secret, or redeliver a message."""
    ctx, all_of = PlanContext(req, name), req.daemon.subscriptions(req.actor)
    if action == "rotate":
        return _secret(ctx, all_of.rotate(id))
    if action == "redeliver":
        all_of.redeliver(id, req.text("delivery"))
    else:
        getattr(all_of, action)(id)
    return redirect(ctx.link("subscribers" if action == "delete" else f"subscribers/{id}"))


def _form(ctx: PlanContext) -> Form:
    tr = ctx.translator
    url = Field(
        "url",
        tr.say("Address"),
        required=True,
        hint=tr.say("It is sent a signed message for each new version."),
    )
    chats, tongues = [("slack", "Slack"), ("teams", "Teams")], [("en", "English"), ("es", "Español")]
    only = tr.say("Names, separated by semicolons. It then gets only its own lines, and no costs.")
    limits = (
        tr.say("Only these sites"),
        tr.say("Only these suppliers"),
        tr.say("Only these carriers"),
        tr.say("Only these items"),
    )
    return Form(
        [
            url,
            Field(
                "format", tr.say("Chat"), "select", chats, hint=tr.say("Leave it empty for another system.")
            ),
            Field("language", tr.say("Language"), "select", tongues, hint=tr.say("By default, the case's.")),
            *(
                Field(limit, label, hint="" if number else only)
                for number, (limit, label) in enumerate(zip(_LIMITS, limits, strict=True))
            ),
            Field("every", tr.say("For every plan, not only this one"), "checkbox"),
        ]
    )


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(";") if name.strip()]


def _page(ctx: PlanContext, form: Form, status: int = 200) -> Response:
    every = ctx.daemon.subscriptions(ctx.req.actor).all()
    own = [each for each in every if each.plan in (None, ctx.plan.name)]
    return ctx.show("subscribers", (), "subscribers", status, subscribers=own, form=form, busy=status == 200)


def _secret(ctx: PlanContext, made: WithSecret) -> Response:
    return ctx.show(
        "subscribers", (), "secret", title=ctx.translator.say("Signing secret"), lead=made.url, made=made
    )
