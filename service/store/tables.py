"""The database schema. A change here needs a migration.

These classes do not validate their values. A column that is described as a digest refers to a row of `blobs`.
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
    """Compressed JSON under its SHA-256, so that what several versions share is stored once."""

    __tablename__ = "blobs"

    digest: str = Field(primary_key=True)
    content: bytes


class PlanRow(SQLModel, table=True):
    """The current state of a plan. Whatever changes the plan locks this row first."""

    __tablename__ = "plans"

    name: str = Field(primary_key=True)
    first_case: str
    """The digest of the case before any event."""
    sequence: int = Field(default=0, sa_type=BigInteger)
    """The sequence number of the last event."""
    settled: int = Field(default=0, sa_type=BigInteger)
    """The sequence number of the last event that a replan has applied or rejected."""
    settled_case: str
    """The digest of the case after that event."""
    revision: int = 0
    """How often the effects of pending events have been recomputed, after an event was rejected."""
    newest: dt.datetime | None = _moment(default=None)
    """The latest `ordered_at` of any event."""
    received_at: dt.datetime | None = _moment(default=None)
    """When the last event was received, by the real clock."""
    solved_at: dt.datetime | None = _moment(default=None)
    """When a replan last succeeded, by the real clock."""
    solution: str | None = None
    """The digest of the last solve: the current version's plan, or an equal plan from newer inputs."""
    version: int = 0
    closed: int = 0
    """How many periods have closed."""
    failure: str | None = None
    failure_until: int = Field(default=0, sa_type=BigInteger)
    """`failure` is shown until a replan has dealt with the event of this sequence number."""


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
    """When it was received, by the daemon's clock, which may be simulated."""
    ordered_at: dt.datetime = _moment()
    """Its place in time: its `time`, or else when it was received."""
    first_open: dt.date
    """The current period when it was received."""
    actor: str
    subject: str
    """The table that it changes."""
    effect: dict[str, Any] = Field(sa_type=Json)
    """The rows that it removed from the case and added to it."""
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
    """The figures and the summary that a list of versions shows."""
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
    """A JSON document. `plan` is empty for one that belongs to the daemon as a whole."""

    __tablename__ = "documents"

    plan: str = Field(primary_key=True)
    kind: str = Field(primary_key=True)
    key: str = Field(primary_key=True)
    value: Any = Field(sa_type=Json, nullable=False)


class SubscriptionRow(SQLModel, table=True):
    """A webhook subscription. No `plan` means every plan, and no `types` means every type."""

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
    """One entry of the audit trail."""

    __tablename__ = "audit"

    id: int = _serial()
    at: dt.datetime = _moment()
    actor: str
    action: str
    subject: str
    detail: dict[str, Any] = Field(sa_type=Json)


class LeaseRow(SQLModel, table=True):
    """A lease on a role that only one daemon may have at a time: leading a plan, or sending webhooks."""

    __tablename__ = "leases"

    name: str = Field(primary_key=True)
    holder: str
    expires_at: dt.datetime = _moment()
