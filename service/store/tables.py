"""The schema. A change here needs a migration.

These classes do not validate what they are given. Columns that are called digests point into `blobs`.
"""

import datetime as dt
from typing import Any

from sqlalchemy import BigInteger, Index, UniqueConstraint
from sqlmodel import Field, SQLModel

from service.store.columns import SERIAL, Json, Moment

SQLModel.metadata.naming_convention = {
    "pk": "pk_%(table_name)s",
    "fk": "fk_%(table_name)s_%(column_0_name)s",
    "uq": "uq_%(table_name)s_%(column_0_name)s",
}


def _moment(**options: Any) -> Any:
    return Field(sa_type=Moment, **options)


def _serial() -> Any:
    options: dict[str, Any] = {"sa_type": SERIAL}
    return Field(default=None, primary_key=True, **options)


class BlobRow(SQLModel, table=True):
    """Compressed JSON under its SHA-256, so that what many versions share is kept once."""

    __tablename__ = "blobs"

    digest: str = Field(primary_key=True)
    content: bytes


class PlanRow(SQLModel, table=True):
    """Where a plan stands. Whoever changes the plan locks this row first."""

    __tablename__ = "plans"

    name: str = Field(primary_key=True)
    first_case: str
    """The digest of the case before any event."""
    sequence: int = Field(default=0, sa_type=BigInteger)
    """The number of the last event."""
    settled: int = Field(default=0, sa_type=BigInteger)
    """The number of the last event that a replan has dealt with."""
    settled_case: str
    """The digest of the case after that event."""
    revision: int = 0
    """Counts the times that the effects of pending events were worked out anew."""
    newest: dt.datetime | None = _moment(default=None)
    """The latest `ordered_at` of any event."""
    received_at: dt.datetime | None = _moment(default=None)
    """When the last event came, by the real clock."""
    solved_at: dt.datetime | None = _moment(default=None)
    """When a replan last succeeded, by the real clock."""
    solution: str | None = None
    """The digest of what it gave: the current version's plan, or the same plan from newer inputs."""
    version: int = 0
    closed: int = 0
    """How many periods have closed."""
    failure: str | None = None
    failure_until: int = Field(default=0, sa_type=BigInteger)
    """The failure is shown until a replan has dealt with the event of this number."""


class EventRow(SQLModel, table=True):
    """An accepted event, or a request for a replan."""

    __tablename__ = "events"
    __table_args__ = (
        UniqueConstraint("plan", "id", "source"),
        Index("ix_events_order", "plan", "subject", "ordered_at"),
    )

    plan: str = Field(primary_key=True, foreign_key="plans.name")
    sequence: int = Field(primary_key=True, sa_type=BigInteger)
    id: str
    source: str
    type: str
    data: Any = Field(sa_type=Json, nullable=False)
    time: dt.datetime | None = _moment(default=None)
    """When its sender says that it happened."""
    received_at: dt.datetime = _moment()
    """By the daemon's clock, which may be simulated."""
    ordered_at: dt.datetime = _moment()
    first_open: dt.date
    """The period that was under way when it came."""
    actor: str
    subject: str
    """The table that it is about."""
    effect: dict[str, Any] = Field(sa_type=Json)
    """The rows that it took out of the case and put in."""
    status: str = "pending"
    version: int | None = None
    reason: str | None = None


class VersionRow(SQLModel, table=True):
    """A published plan, with the digests of all that it was solved from."""

    __tablename__ = "versions"

    plan: str = Field(primary_key=True, foreign_key="plans.name")
    number: int = Field(primary_key=True)
    published_at: dt.datetime = _moment()
    causes: list[dict[str, str]] = Field(sa_type=Json)
    headline: dict[str, Any] = Field(sa_type=Json)
    """What a list of versions shows."""
    solution: str
    case: str
    state: str
    previous: str | None = None


class PeriodRow(SQLModel, table=True):
    """A closed period."""

    __tablename__ = "periods"

    plan: str = Field(primary_key=True, foreign_key="plans.name")
    period: dt.date = Field(primary_key=True)
    closed_at: dt.datetime = _moment()
    record: str
    """The digest of the period as it was executed."""


class DocumentRow(SQLModel, table=True):
    """JSON that some part of the service keeps. `plan` is empty for what belongs to the whole daemon."""

    __tablename__ = "documents"

    plan: str = Field(primary_key=True)
    kind: str = Field(primary_key=True)
    key: str = Field(primary_key=True)
    value: Any = Field(sa_type=Json, nullable=False)


class SubscriptionRow(SQLModel, table=True):
    """A receiver of webhooks. No `plan`, or no `types`, means all."""

    __tablename__ = "subscriptions"

    id: str = Field(primary_key=True)
    url: str
    plan: str | None = None
    types: list[str] = Field(sa_type=Json)
    created_at: dt.datetime = _moment()
    secret: str
    old_secret: str | None = None
    old_secret_until: dt.datetime | None = _moment(default=None)
    status: str = "active"
    reason: str | None = None
    failures: int = 0
    retry_at: dt.datetime | None = _moment(default=None)


class DeliveryRow(SQLModel, table=True):
    """The outbox: one message for one subscriber."""

    __tablename__ = "deliveries"
    __table_args__ = (
        Index("ix_deliveries_queue", "subscription", "status", "id"),
        {"sqlite_autoincrement": True},
    )

    id: int = _serial()
    subscription: str = Field(foreign_key="subscriptions.id")
    message_id: str
    type: str
    plan: str | None = None
    version: int | None = None
    body: str
    created_at: dt.datetime = _moment()
    status: str = "pending"
    attempts: int = 0
    attempted_at: dt.datetime | None = _moment(default=None)
    response_status: int | None = None
    error: str | None = None


class TokenRow(SQLModel, table=True):
    """A named token. Only its SHA-256 is kept."""

    __tablename__ = "tokens"

    name: str = Field(primary_key=True)
    digest: str = Field(unique=True)
    right: str
    created_at: dt.datetime = _moment()


class AuditRow(SQLModel, table=True):
    """Who changed what."""

    __tablename__ = "audit"

    id: int = _serial()
    at: dt.datetime = _moment()
    actor: str
    action: str
    subject: str
    detail: dict[str, Any] = Field(sa_type=Json)


class LeaseRow(SQLModel, table=True):
    """A duty that one daemon at a time has."""

    __tablename__ = "leases"

    name: str = Field(primary_key=True)
    holder: str
    expires_at: dt.datetime = _moment()
