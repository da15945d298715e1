"""Webhook subscriptions. All of these need the right `admin`."""

from typing import Annotated

from fastapi import APIRouter, Depends

from service.api.dependencies import Admin, Before, Limit, TheDaemon
from service.plans.archive import LARGEST_NUMBER
from service.webhooks.subscriptions import Delivery, Subscription, Subscriptions, Wanted, WithSecret

router = APIRouter(prefix="/v1/subscriptions", tags=["subscriptions"])


async def _subscriptions(who: Admin, daemon: TheDaemon) -> Subscriptions:
    return daemon.subscriptions(who.name)


Managed = Annotated[Subscriptions, Depends(_subscriptions)]


@router.post("", status_code=201)
def subscribe(subscriptions: Managed, wanted: Wanted) -> WithSecret:
    """Subscribe a URL. Keep the secret: it is not shown again."""
    return subscriptions.create(wanted)


@router.get("")
def list_subscriptions(subscriptions: Managed) -> list[Subscription]:
    """Every subscription."""
    return subscriptions.all()


@router.get("/{id}")
def one_subscription(subscriptions: Managed, id: str) -> Subscription:
    """One subscription."""
    return subscriptions.get(id)


@router.delete("/{id}", status_code=204)
def unsubscribe(subscriptions: Managed, id: str) -> None:
    """Remove a subscription and its undelivered messages."""
    subscriptions.delete(id)


@router.post("/{id}/pause")
def pause(subscriptions: Managed, id: str) -> Subscription:
    """Stop sending to a subscriber. Its messages are queued until it is resumed."""
    return subscriptions.pause(id)


@router.post("/{id}/resume")
def resume(subscriptions: Managed, id: str) -> Subscription:
    """Send again to a subscriber that is paused, disabled or waiting for a retry."""
    return subscriptions.resume(id)


@router.post("/{id}/rotate")
def rotate(subscriptions: Managed, id: str) -> WithSecret:
    """Make a new secret. For 24 hours each message is signed with both."""
    return subscriptions.rotate(id)


@router.post("/{id}/test", status_code=202)
def send_test(subscriptions: Managed, id: str) -> Delivery:
    """Queue a message of type `subscription.test`."""
    return subscriptions.test(id)


@router.get("/{id}/deliveries")
def list_deliveries(
    subscriptions: Managed, id: str, limit: Limit = 1000, before: Before = LARGEST_NUMBER
) -> list[Delivery]:
    """The latest deliveries, oldest first."""
    return subscriptions.deliveries(id, limit, before)


@router.post("/{id}/deliveries/{delivery}/redeliver", status_code=202)
def redeliver(subscriptions: Managed, id: str, delivery: str) -> Delivery:
    """Send a message again, under the same `webhook-id`."""
    return subscriptions.redeliver(id, delivery)
