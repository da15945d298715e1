"""Sends the webhooks in the outbox, and retries those that fail."""

import contextlib
import datetime as dt
import logging
import random
import threading
import time
from dataclasses import dataclass
from typing import Any

import httpx
from sqlmodel import Session, col, delete, exists, or_, select

from horizon import InputError
from service.errors import UnavailableError
from service.messages import WebhookText
from service.runtime.clock import wall_time
from service.runtime.runtime import Runtime
from service.store import after_commit, message_codes
from service.store.tables import DeliveryRow, SubscriptionRow
from service.webhooks import outbox, signing
from service.webhooks.client import WebhookClient

log = logging.getLogger(__name__)

LEASE = "webhooks"
RETRIES = (2, 5, 15, 60, 300, 1800, *(hours * 3600 for hours in (2, 5, 10, 14, 20, 24)))
"""Seconds between attempts. The first few are short, since later messages wait behind the one that failed."""
KEPT = dt.timedelta(days=30)


@dataclass(frozen=True)
class Attempt:
    """The outcome of one attempt to deliver a message."""

    status: int | None
    error: str | None
    retry_after: float = 0


class Dispatcher:
    """Delivers each subscriber's messages in order, from a thread for each subscriber.

    It sends only while its daemon holds the webhooks lease, so daemons that share a database do not send
    twice.
    """

    def __init__(self, runtime: Runtime, client: WebhookClient) -> None:
        self.runtime, self.client, self._db = runtime, client, runtime.db
        self._woken, self._stopping = threading.Event(), False
        self._senders: dict[str, threading.Thread] = {}
        self._thread = threading.Thread(target=self._watch, name="webhooks", daemon=True)

    def start(self) -> None:
        """Start the thread that watches the outbox."""
        self._thread.start()

    def wake(self) -> None:
        """Look at the outbox now."""
        self._woken.set()

    def announce(self, session: Session, news: outbox.Announcement) -> None:
        """Queue a webhook in the caller's transaction, and send it once that commits."""
        outbox.announce(session, news)
        after_commit(session, self.wake)

    def stop(self, grace: float) -> None:
        """Stop, after sending what is due for up to `grace` seconds. The rest stays in the outbox."""
        until, self._stopping = time.monotonic() + grace, True
        self.wake()
        self._thread.join(grace)
        for sender in list(self._senders.values()):
            sender.join(max(until - time.monotonic(), 0))

    def prune(self) -> None:
        """Delete the messages that were delivered more than `KEPT` ago."""
        old = (col(DeliveryRow.status) == "delivered", col(DeliveryRow.attempted_at) < wall_time() - KEPT)
        with self._db.write() as session:
            session.exec(delete(DeliveryRow).where(*old))

    def _leading(self) -> bool:
        return self.runtime.leases.holds(LEASE)

    def _watch(self) -> None:
        last_round = False
        while not last_round:
            self._woken.wait(0.5)
            self._woken.clear()
            last_round = self._stopping
            with contextlib.suppress(UnavailableError):
                for name in self._waiting() if self._leading() else ():
                    if name not in self._senders:
                        sender = threading.Thread(target=self._drain, args=(name,), daemon=True)
                        self._senders[name] = sender
                        sender.start()

    def _waiting(self) -> list[str]:
        queued = exists().where(col(DeliveryRow.subscription) == SubscriptionRow.id, _PENDING)
        with self._db.read() as session:
            return list(session.exec(select(SubscriptionRow.id).where(*_ready(), queued)))

    def _drain(self, name: str) -> None:
        try:
            with contextlib.suppress(UnavailableError):
                while self._leading() and (due := self._next(name)):
                    attempt = self._attempt(*due)
                    self.runtime.metrics.deliveries.labels("failed" if attempt.error else "delivered").inc()
                    with self._db.write() as session:
                        _record(session, name, due[1].id, attempt)
                self.wake()
        finally:
            del self._senders[name]

    def _next(self, name: str) -> tuple[SubscriptionRow, DeliveryRow] | None:
        query = select(SubscriptionRow, DeliveryRow).join(DeliveryRow).where(SubscriptionRow.id == name)
        with self._db.read() as session:
            return session.exec(
                query.where(*_ready(), _PENDING).order_by(col(DeliveryRow.id)).limit(1)
            ).first()

    def _attempt(self, subscription: SubscriptionRow, delivery: DeliveryRow) -> Attempt:
        headers = signing.headers(subscription, delivery, wall_time())
        try:
            reply = self.client.post(subscription.url, delivery.body.encode(), headers)
        except InputError as error:
            return Attempt(None, error.problems[0].message)
        except (OSError, httpx.ConnectError, httpx.TimeoutException) as error:
            return Attempt(None, f"{type(error).__name__}: {error}")
        except Exception as error:  # Its text might quote what the subscriber sent back.
            return Attempt(None, type(error).__name__)
        wait = reply.headers.get("retry-after", "")
        return Attempt(
            reply.status_code,
            None if reply.is_success else WebhookText.refused(status=str(reply.status_code)),
            min(float(wait), RETRIES[-1]) if wait.isdecimal() else 0,
        )


_PENDING = col(DeliveryRow.status) == "pending"


def _ready() -> tuple[Any, ...]:
    retry_at = col(SubscriptionRow.retry_at)
    return SubscriptionRow.status == "active", or_(retry_at.is_(None), retry_at <= wall_time())


def _record(session: Session, name: str, number: int, attempt: Attempt) -> None:
    subscription = session.get(SubscriptionRow, name, with_for_update={"key_share": True})
    if not subscription or not (delivery := session.get(DeliveryRow, number)):
        return
    delivery.attempts += 1
    delivery.attempted_at, delivery.response_status, delivery.error = (
        wall_time(),
        attempt.status,
        attempt.error,
    )
    if not attempt.error:
        delivery.status, subscription.failures, subscription.retry_at = "delivered", 0, None
        return
    message_codes.save(session, "", f"subscription {name}", [attempt.error])
    log.warning("a webhook failed", extra={"subscription": name, "reason": attempt.error})
    if attempt.status == 410 or subscription.failures >= len(RETRIES):
        subscription.status, subscription.reason = "disabled", attempt.error
    else:
        wait = max(RETRIES[subscription.failures] * random.uniform(0.9, 1.1), attempt.retry_after)
        subscription.retry_at = wall_time() + dt.timedelta(seconds=wait)
        subscription.failures += 1
