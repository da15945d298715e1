"""Who is told of changes, and how their deliveries have gone. As in the API, this is for administrators."""

from typing import Annotated, Literal

from fastapi import Query, Response
from pydantic import ValidationError

from horizon import InputError
from service.api.refusals import problems_of
from service.plans.archive import LARGEST_NUMBER
from service.web.desk import Desk
from service.web.fields import Field, Form
from service.web.routing import console_router
from service.web.visit import Admin, redirect
from service.webhooks.subscriptions import Subscriptions, Wanted, WithSecret

router = console_router("/plans/{name}/subscribers")

_DELIVERIES_A_PAGE = 25
Action = Literal["pause", "resume", "test", "rotate", "redeliver", "delete"]


@router.get("")
def listed(visit: Admin, name: str) -> Response:
    """The subscribers that hear of this plan."""
    desk = Desk(visit, name)
    return _page(desk, _form(desk))


@router.post("")
def subscribe(visit: Admin, name: str) -> Response:
    """Add a subscriber, and show its secret this once."""
    desk = Desk(visit, name)
    form = _form(desk)
    form.fill(visit.form)
    try:
        wanted = Wanted(url=visit.text("url"), plan=None if visit.text("every") else name)
        return _secret(desk, Subscriptions(desk.daemon, visit.actor).create(wanted))
    except ValidationError as error:
        form.blame(problems_of(error.errors()), desk.words)
    except InputError as error:
        form.blame(error.problems, desk.words)
    return _page(desk, form, 422)


@router.get("/{id}")
def deliveries(
    visit: Admin, name: str, id: str, before: Annotated[int | None, Query(ge=1, le=LARGEST_NUMBER)] = None
) -> Response:
    """One subscriber and its deliveries, newest first."""
    desk, all_of = Desk(visit, name), Subscriptions(visit.daemon, visit.actor)
    subscriber, found = all_of.get(id), all_of.deliveries(id, _DELIVERIES_A_PAGE + 1, before)[::-1]
    older = found[-2].id if len(found) > _DELIVERIES_A_PAGE else None
    context = {"subscriber": subscriber, "deliveries": found[:_DELIVERIES_A_PAGE], "older": older}
    title = desk.words.say("Deliveries")
    return desk.show("subscribers", (), "deliveries", title=title, lead=subscriber.url, busy=True, **context)


@router.post("/{id}/{action}")
def act(visit: Admin, name: str, id: str, action: Action) -> Response:
    """Do something to a subscriber."""
    desk, all_of = Desk(visit, name), Subscriptions(visit.daemon, visit.actor)
    if action == "rotate":
        return _secret(desk, all_of.rotate(id))
    if action == "redeliver":
        all_of.redeliver(id, visit.text("delivery"))
    else:
        getattr(all_of, action)(id)
    return redirect(desk.link("subscribers" if action == "delete" else f"subscribers/{id}"))


def _form(desk: Desk) -> Form:
    w = desk.words
    url = Field(
        "url",
        w.say("Address"),
        required=True,
        hint=w.say("It is sent a signed message for each new version."),
    )
    return Form([url, Field("every", w.say("For every plan, not only this one"), "checkbox")])


def _page(desk: Desk, form: Form, status: int = 200) -> Response:
    every = Subscriptions(desk.daemon, desk.visit.actor).all()
    own = [each for each in every if each.plan in (None, desk.plan.name)]
    return desk.show("subscribers", (), "subscribers", status, subscribers=own, form=form, busy=status == 200)


def _secret(desk: Desk, made: WithSecret) -> Response:
    return desk.show(
        "subscribers", (), "secret", title=desk.words.say("Signing secret"), lead=made.url, made=made
    )
