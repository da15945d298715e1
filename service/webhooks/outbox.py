"""The transactional outbox: a webhook is queued in the same transaction as the change that it reports."""

import datetime as dt
import json
import secrets
from collections.abc import Iterable, Mapping
from typing import Any, Literal

from sqlmodel import Session, col, select

from service.runtime.clock import wall_time
from service.store.tables import DeliveryRow, SubscriptionRow

MessageType = Literal["plan.published", "period.closed", "replan.failed", "source.failed"]
LARGEST_BODY = 20_000


def announce(
    session: Session, kind: MessageType, plan: str, data: Mapping[str, Any], now: dt.datetime
) -> None:
    """Queue a message for each subscriber to its plan and type. A paused subscriber gets it on resuming."""
    query = (
        select(SubscriptionRow).where(SubscriptionRow.status != "disabled").order_by(col(SubscriptionRow.id))
    )
    wanting = [
        row.id
        for row in session.exec(query.with_for_update(read=True, key_share=True))
        if row.plan in (None, plan) and (not row.types or kind in row.types)
    ]
    if wanting:
        queue(session, wanting, kind, {"plan": plan, **data}, now)


def queue(
    session: Session, subscriptions: Iterable[str], kind: str, data: dict[str, Any], now: dt.datetime
) -> list[DeliveryRow]:
    """Queue one message for some subscribers."""
    message: dict[str, Any] = {
        "message_id": f"msg_{secrets.token_hex(12)}",
        "type": kind,
        "plan": data.get("plan"),
        "version": data.get("version"),
        "body": body(kind, data, now),
        "created_at": wall_time(),
    }
    rows = [DeliveryRow(subscription=subscription, **message) for subscription in subscriptions]
    session.add_all(rows)
    session.flush()
    return rows


def body(kind: str, data: dict[str, Any], now: dt.datetime) -> str:
    """The JSON body of a message.

    If it is too large, `changes` is dropped, and then the longest lists and texts are cut.
    """
    while True:
        message = {"type": kind, "timestamp": now.isoformat().replace("+00:00", "Z"), "data": data}
        text = json.dumps(message, separators=(",", ":"), ensure_ascii=False)
        if len(text.encode()) <= LARGEST_BODY:
            return text
        data = dict(data)
        if data.pop("changes", None) is None:
            longest = max(data, key=lambda field: len(json.dumps(data[field])))
            value = data.pop(longest)
            data |= {"truncated": True} | (
                {longest: value[: len(value) // 2]} if isinstance(value, list | str) else {}
            )
