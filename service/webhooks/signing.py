"""Signing secrets, and the `v1` signatures of Standard Webhooks."""

import base64
import datetime as dt
import hmac
import secrets

from service.store.tables import DeliveryRow, SubscriptionRow

_PREFIX = "whsec_"


def new_secret() -> str:
    """A secret in the form that verifiers expect."""
    return _PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()


def headers(subscription: SubscriptionRow, delivery: DeliveryRow, now: dt.datetime) -> dict[str, str]:
    """The signed headers of one attempt. For a day after a rotation, both secrets sign."""
    timestamp, keys = str(int(now.timestamp())), [subscription.secret]
    if subscription.old_secret and now < (subscription.old_secret_until or now):
        keys.append(subscription.old_secret)
    signed = f"{delivery.message_id}.{timestamp}.{delivery.body}".encode()
    digests = (hmac.digest(base64.b64decode(key.removeprefix(_PREFIX)), signed, "sha256") for key in keys)
    return {
        "content-type": "application/json",
        "user-agent": "Replan",
        "webhook-id": delivery.message_id,
        "webhook-timestamp": timestamp,
        "webhook-signature": " ".join(f"v1,{base64.b64encode(digest).decode()}" for digest in digests),
    }
