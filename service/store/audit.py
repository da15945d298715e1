"""The audit trail: who changed what, and when."""

import datetime as dt
from typing import Any

from sqlmodel import Session, insert

from service.store.tables import AuditRow

_INSERT = insert(AuditRow)


def record(
    session: Session, actor: str, action: str, subject: str, detail: dict[str, Any] | None = None
) -> None:
    """Add an entry, in the transaction that makes the change."""
    entry = {"actor": actor, "action": action, "subject": subject, "detail": detail or {}}
    session.connection().execute(_INSERT, entry | {"at": dt.datetime.now(dt.UTC)})
