"""The first schema."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def _columns(kind: Any, names: str) -> list[sa.Column[Any]]:
    """Columns of one type. A name that ends in a question mark may be null."""
    return [sa.Column(name.rstrip("?"), kind, nullable=name.endswith("?")) for name in names.split()]


def _table(name: str, key: str, *parts: Any, **options: Any) -> None:
    op.create_table(name, *parts, sa.PrimaryKeyConstraint(*key.split(), name=f"pk_{name}"), **options)


def _refers(table: str, column: str, target: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint([column], [target], name=f"fk_{table}_{column}")


def upgrade() -> None:
    _planning()
    _webhooks()
    _housekeeping()


def _planning() -> None:
    _table("blobs", "digest", *_columns(sa.String, "digest"), *_columns(sa.LargeBinary, "content"))
    _table(
        "plans",
        "name",
        *_columns(sa.String, "name first_case settled_case solution? failure?"),
        *_columns(sa.BigInteger, "sequence settled failure_until"),
        *_columns(sa.Integer, "revision version closed"),
        *_columns(sa.DateTime, "newest? received_at? solved_at?"),
    )
    _table(
        "events",
        "plan sequence",
        *_columns(sa.String, "plan id source type actor subject status reason?"),
        *_columns(sa.BigInteger, "sequence"),
        *_columns(sa.Integer, "version?"),
        *_columns(sa.Date, "first_open"),
        *_columns(sa.DateTime, "time? received_at ordered_at"),
        *_columns(sa.Text, "data effect"),
        _refers("events", "plan", "plans.name"),
        sa.UniqueConstraint("plan", "id", "source", name="uq_events_plan"),
    )
    op.create_index("ix_events_order", "events", ["plan", "subject", "ordered_at"])
    _table(
        "versions",
        "plan number",
        *_columns(sa.String, "plan solution case state previous?"),
        *_columns(sa.Integer, "number"),
        *_columns(sa.DateTime, "published_at"),
        *_columns(sa.Text, "headline causes"),
        _refers("versions", "plan", "plans.name"),
    )
    _table(
        "periods",
        "plan period",
        *_columns(sa.String, "plan record"),
        *_columns(sa.Date, "period"),
        *_columns(sa.DateTime, "closed_at"),
        _refers("periods", "plan", "plans.name"),
    )


def _webhooks() -> None:
    _table(
        "subscriptions",
        "id",
        *_columns(sa.String, "id url plan? secret old_secret? status reason?"),
        *_columns(sa.Text, "types"),
        *_columns(sa.Integer, "failures"),
        *_columns(sa.DateTime, "created_at old_secret_until? retry_at?"),
    )
    _table(
        "deliveries",
        "id",
        *_columns(_SERIAL, "id"),
        *_columns(sa.Integer, "version? attempts response_status?"),
        *_columns(sa.DateTime, "created_at attempted_at?"),
        *_columns(sa.String, "subscription message_id type plan? status error? body"),
        _refers("deliveries", "subscription", "subscriptions.id"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_deliveries_queue", "deliveries", ["subscription", "status", "id"])


def _housekeeping() -> None:
    _table("documents", "plan kind key", *_columns(sa.String, "plan kind key"), *_columns(sa.Text, "value"))
    _table(
        "tokens",
        "name",
        *_columns(sa.String, "name digest right"),
        *_columns(sa.DateTime, "created_at"),
        sa.UniqueConstraint("digest", name="uq_tokens_digest"),
    )
    _table(
        "audit",
        "id",
        *_columns(_SERIAL, "id"),
        *_columns(sa.DateTime, "at"),
        *_columns(sa.String, "actor action subject"),
        *_columns(sa.Text, "detail"),
    )
    _table("leases", "name", *_columns(sa.String, "name holder"), *_columns(sa.DateTime, "expires_at"))
