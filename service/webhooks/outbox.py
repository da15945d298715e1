"""The transactional outbox: a webhook is queued in the same transaction as the change that it reports."""

import datetime as dt
import json
import secrets
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal
from urllib.parse import quote

from sqlmodel import Session, col, or_, select
from sqlmodel.sql.expression import SelectOfScalar

from horizon.explain.diffs import Change
from horizon.messages import Formatter
from service.runtime.clock import wall_time
from service.store.tables import DeliveryRow, SubscriptionRow
from service.webhooks import chat, preferences
from service.webhooks.chat import ChatText
from service.webhooks.preferences import Preferences

MessageType = Literal["plan.published", "period.closed", "replan.failed", "source.failed"]
LARGEST_BODY = 20_000

_PAGES = {
    "plan.published": "/diff?from={from}&to={to}",
    "period.closed": "/history",
    "source.failed": "/sources",
}
"""Where each type of message leads among a plan's pages in the console."""


@dataclass(frozen=True)
class Announcement:
    """Something to tell subscribers, with what it takes to word it for each of them."""

    kind: str
    data: Mapping[str, Any]
    now: dt.datetime
    console: str = ""
    """The daemon's public address."""
    language: str = "en"
    """The case's language."""
    changes: Sequence[Change] = ()
    """All the changed lines of a new version, of which `data` may have none."""
    summaries: Mapping[str, str] = field(default_factory=dict)
    """The version's summary in each language."""


def announce(session: Session, news: Announcement) -> None:
    """Queue a message for each subscriber to its plan and type. A paused subscriber gets it on resuming."""
    query = _subscribed(news.data["plan"]).with_for_update(read=True, key_share=True)
    for row in session.exec(query).all():
        if not row.types or news.kind in row.types:
            queue(session, row.id, news)


def _subscribed(plan: str) -> SelectOfScalar[SubscriptionRow]:
    its = or_(col(SubscriptionRow.plan).is_(None), SubscriptionRow.plan == plan)
    return (
        select(SubscriptionRow)
        .where(SubscriptionRow.status != "disabled", its)
        .order_by(col(SubscriptionRow.id))
    )


def queue(session: Session, subscription: str, news: Announcement) -> list[DeliveryRow]:
    """Queue what one subscriber is to be told. For a limited one that may be nothing, or several messages."""
    about: dict[str, Any] = {
        "type": news.kind,
        "plan": news.data.get("plan"),
        "version": news.data.get("version"),
    }
    rows = [
        DeliveryRow(
            subscription=subscription,
            message_id=f"msg_{secrets.token_hex(12)}",
            body=text,
            created_at=wall_time(),
            **about,
        )
        for text in bodies(news, preferences.load(session, subscription))
    ]
    session.add_all(rows)
    session.flush()
    return rows


def bodies(news: Announcement, chosen: Preferences) -> Iterator[str]:
    """The bodies of the messages that tell one subscriber some news."""
    fmt, data = Formatter(chosen.language or news.language), dict(news.data)
    if chosen.limits and news.kind != "subscription.test":
        if not (own := chosen.own_changes(news.changes)):
            return
        if chosen.format == "json":
            yield from (body(news.kind, part, news.now) for part in _in_parts(data, own))
        else:
            post = chat.Post(_title(news, fmt), chat.lines_in_words(own, fmt), None)
            yield _compact(chat.body(chosen.format, post))
        return
    if fmt.language in news.summaries:
        data |= {"summary": news.summaries[fmt.language], "language": fmt.language}
    if chosen.format == "json":
        yield body(news.kind, data, news.now)
    else:
        text = fmt.say(data.get("summary") or data.get("reason") or "")
        yield _compact(chat.body(chosen.format, chat.Post(_title(news, fmt), text, _link(news, fmt))))


def _in_parts(data: Mapping[str, Any], changes: Sequence[Change]) -> list[dict[str, Any]]:
    """A limited subscriber's changes, in as many messages as it takes, since it cannot fetch the diff."""
    head = {name: data[name] for name in ("plan", "version", "from", "to", "first_period")}
    room = LARGEST_BODY - len(_compact(head).encode()) - 200
    parts, used = list[list[Any]](), room
    for change in (change.model_dump(mode="json") for change in changes):
        size = len(_compact(change).encode()) + 1
        if (used := used + size) > room:
            parts.append([])
            used = size
        parts[-1].append(change)
    return [head | {"part": n, "parts": len(parts), "changes": part} for n, part in enumerate(parts, 1)]


def _title(news: Announcement, fmt: Formatter) -> str:
    values = {name: str(news.data.get(name)) for name in ("plan", "version", "source")}
    period = news.data.get("period") and dt.date.fromisoformat(str(news.data["period"]))
    return fmt.fill(ChatText.get(news.kind.replace(".", "_")), values | {"period": period})


def _link(news: Announcement, fmt: Formatter) -> tuple[str, str] | None:
    if "plan" not in news.data:
        return None
    page = _PAGES.get(news.kind, "").format_map({**news.data, "from": news.data.get("from") or 0})
    return f"{news.console}/plans/{quote(news.data['plan'], safe='')}{page}", fmt.say(ChatText.open())


def _compact(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False)


def body(kind: str, data: dict[str, Any], now: dt.datetime) -> str:
    """The JSON body of a message.

    If it is too large, `changes` is dropped, and then the longest lists and texts are cut.
    """
    while True:
        message = {"type": kind, "timestamp": now.isoformat().replace("+00:00", "Z"), "data": data}
        text = _compact(message)
        if len(text.encode()) <= LARGEST_BODY:
            return text
        data = dict(data)
        if data.pop("changes", None) is None:
            longest = max(data, key=lambda name: len(json.dumps(data[name])))
            value = data.pop(longest)
            data |= {"truncated": True} | (
                {longest: value[: len(value) // 2]} if isinstance(value, list | str) else {}
            )
