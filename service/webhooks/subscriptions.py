"""Managing webhook subscriptions. Each change is audited, and a secret is shown only when it is created."""

import datetime as dt
import secrets
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, StringConstraints
from sqlmodel import Session, col, delete, func, select

from horizon import Case, InputError, Problem
from horizon.errors import suggestion, unknown
from horizon.inputs.parse import names
from service.errors import NotFoundError
from service.messages import PlanText, WebhookText
from service.runtime.clock import wall_time
from service.store import after_commit, message_codes
from service.store.audit import record
from service.store.tables import DeliveryRow, SubscriptionRow
from service.webhooks import outbox, preferences
from service.webhooks.client import without_secrets
from service.webhooks.dispatcher import Dispatcher
from service.webhooks.preferences import Preferences
from service.webhooks.signing import new_secret

OVERLAP = dt.timedelta(hours=24)
"""How long the old secret goes on signing after a rotation."""


class Wanted(Preferences):
    """A request for a subscription.

    No `plan` means every plan, and no `types` means every type of message.
    """

    model_config = ConfigDict(extra="forbid")

    url: Annotated[str, StringConstraints(strip_whitespace=True, max_length=2000)]
    plan: str | None = None
    types: list[outbox.MessageType] | None = None


class Subscription(Preferences):
    """A subscription. `backlog` counts its undelivered messages, and `reason` says why it is disabled."""

    id: str
    url: str
    plan: str | None
    types: list[str]
    status: Literal["active", "paused", "disabled"]
    reason: str | None
    created_at: dt.datetime
    backlog: int
    retry_at: dt.datetime | None


class WithSecret(Subscription):
    """A subscription with its signing secret, which no other reply shows."""

    secret: str


class Delivery(BaseModel):
    """One message for one subscriber. `message_id` is its `webhook-id`."""

    id: int
    message_id: str
    type: str
    plan: str | None
    version: int | None
    status: Literal["pending", "delivered"]
    attempts: int
    created_at: dt.datetime
    attempted_at: dt.datetime | None
    response_status: int | None
    error: str | None


class Subscriptions:
    """The operations on a daemon's subscriptions, recorded under one caller's name.

    `case_of` gives the running case of one of the `plans`.
    """

    def __init__(
        self, dispatcher: Dispatcher, plans: Collection[str], case_of: Callable[[str], Case], actor: str
    ) -> None:
        self._dispatcher, self._db, self._plans, self._actor = dispatcher, dispatcher.runtime.db, plans, actor
        self._case_of = case_of

    def create(self, wanted: Wanted) -> WithSecret:
        """Add a subscription, which gets the messages announced from now on.

        Raises `InputError` for a bad URL, plan or limit.
        """
        if wanted.plan is not None and wanted.plan not in self._plans:
            message = PlanText.no_plan(name=wanted.plan, hint=suggestion(wanted.plan, self._plans))
            raise InputError([Problem(message, column="plan")])
        if problems := list(self._check_limits(wanted)):
            raise InputError(problems)
        self._dispatcher.client.check(wanted.url)
        row = SubscriptionRow(
            id=f"sub_{secrets.token_hex(8)}",
            url=wanted.url,
            plan=wanted.plan,
            types=sorted(set(wanted.types or (["plan.published"] if wanted.limits else ()))),
            created_at=wall_time(),
            secret=new_secret(),
        )
        with self._db.write() as session:
            session.add(row)
            preferences.save(session, row.id, wanted)
            shown = _shown(session, row)
            details = shown.model_dump(include={"url", *Preferences.model_fields}, exclude_defaults=True)
            record(session, self._actor, "subscription.created", row.id, details)
            return WithSecret(**vars(shown), secret=row.secret)

    def _check_limits(self, wanted: Wanted) -> Iterator[Problem]:
        """A misspelt name would leave a subscriber without its lines, and nobody would know."""
        if not wanted.limits:
            return
        if set(wanted.types or ()) - {"plan.published"}:
            yield Problem(WebhookText.limited_types(), column="types")
        if wanted.plan is None:
            yield Problem(WebhookText.limited_plan(), column="plan")
            return
        case = self._case_of(wanted.plan)
        for limit, given in wanted.limits.items():
            known = _suppliers(case) if limit == "suppliers" else names(case, limit)
            yield from (
                Problem(unknown(name, limit, known), column=limit) for name in given if name not in known
            )

    def all(self) -> list[Subscription]:
        """Every subscription, oldest first."""
        with self._db.read() as session:
            rows = session.exec(select(SubscriptionRow).order_by(col(SubscriptionRow.created_at))).all()
            return [_shown(session, row) for row in rows]

    def get(self, id: str) -> Subscription:
        """One subscription."""
        with self._db.read() as session:
            return _shown(session, _find(session, id))

    def pause(self, id: str) -> Subscription:
        """Stop sending. Messages go on being queued."""
        with self._changing(id, "paused") as (session, row):
            row.status = "paused"
            return _shown(session, row)

    def resume(self, id: str) -> Subscription:
        """Start sending again at once, beginning with the oldest message."""
        with self._changing(id, "resumed") as (session, row):
            row.status, row.reason, row.failures, row.retry_at = "active", None, 0, None
            return _shown(session, row)

    def rotate(self, id: str) -> WithSecret:
        """Create a new signing secret."""
        with self._changing(id, "rotated") as (session, row):
            row.old_secret, row.old_secret_until, row.secret = row.secret, wall_time() + OVERLAP, new_secret()
            return WithSecret(**vars(_shown(session, row)), secret=row.secret)

    def delete(self, id: str) -> None:
        """Remove a subscription and its deliveries."""
        with self._changing(id, "deleted") as (session, row):
            session.exec(delete(DeliveryRow).where(col(DeliveryRow.subscription) == id))
            session.delete(row)
            preferences.save(session, id, Preferences())
            message_codes.save(session, "", f"subscription {id}")

    def test(self, id: str) -> Delivery:
        """Queue a message of type `subscription.test`."""
        with self._changing(id, "tested") as (session, row):
            row.retry_at, now = None, self._dispatcher.runtime.clock.now()
            (delivery,) = outbox.queue(
                session, id, outbox.Announcement("subscription.test", {"subscription": id}, now)
            )
            return Delivery.model_validate(vars(delivery))

    def deliveries(self, id: str, limit: int = 100, before: int | None = None) -> list[Delivery]:
        """The latest deliveries, oldest first."""
        query = select(DeliveryRow).where(
            DeliveryRow.subscription == id, not before or DeliveryRow.id < before
        )
        with self._db.read() as session:
            _find(session, id)
            rows = session.exec(query.order_by(col(DeliveryRow.id).desc()).limit(limit)).all()
            return [Delivery.model_validate(vars(row)) for row in reversed(rows)]

    def redeliver(self, id: str, delivery: str) -> Delivery:
        """Queue a message again, by its delivery's id or its `webhook-id`.

        One that is still pending is tried now.
        """
        numbered = delivery.isdecimal() and len(delivery) < 19
        named = DeliveryRow.id == int(delivery) if numbered else DeliveryRow.message_id == delivery
        with self._changing(id, "redelivered") as (session, row):
            row.retry_at = None
            found = session.exec(select(DeliveryRow).where(DeliveryRow.subscription == id, named)).first()
            if not found:
                raise NotFoundError(WebhookText.no_delivery(id=id, delivery=delivery))
            if found.status != "pending":
                same = found.model_dump(
                    include={"subscription", "message_id", "type", "plan", "version", "body"}
                )
                session.add(found := DeliveryRow(**same, created_at=wall_time()))
                session.flush()
            return Delivery.model_validate(vars(found))

    @contextmanager
    def _changing(self, id: str, action: str) -> Iterator[tuple[Session, SubscriptionRow]]:
        with self._db.write() as session:
            yield session, _find(session, id, lock=True)
            record(session, self._actor, f"subscription.{action}", id)
            after_commit(session, self._dispatcher.wake)


def _find(session: Session, id: str, lock: bool = False) -> SubscriptionRow:
    if not (row := session.get(SubscriptionRow, id, with_for_update=lock or None)):
        raise NotFoundError(WebhookText.no_subscription(id=id))
    return row


def _suppliers(case: Case) -> set[str]:
    tables = (rows for rows in case.tables.values() if rows and "supplier" in type(rows[0]).model_fields)
    return {name for rows in tables for row in rows if (name := vars(row)["supplier"])}


def _shown(session: Session, row: SubscriptionRow) -> Subscription:
    waiting = select(func.count()).where(DeliveryRow.subscription == row.id, DeliveryRow.status == "pending")
    chosen = preferences.load(session, row.id)
    extras = {
        "url": without_secrets(row.url, chosen.format != "json"),
        "backlog": session.exec(waiting).one(),
    }
    return Subscription.model_validate(vars(row) | vars(chosen) | extras)
