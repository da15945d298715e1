"""Sign-in. A session stands for an API token, and has that token's rights for as long as the token lives.

The cookie is a random key. The database holds the token masked by that key, so neither is of use alone,
any daemon on the database can answer, and signing out ends the session for good.
"""

import datetime as dt
import hashlib
import secrets

from service.runtime.clock import wall_time
from service.store import Database, documents

LIFE = dt.timedelta(days=7)

_WHOLE_DAEMON, _KIND = "", "session"
_MOST = 1000


def begin(db: Database, token: str) -> str:
    """Open a session and return its key.

    Expired sessions are deleted, and the oldest if there are too many.
    """
    key, now = secrets.token_urlsafe(32), wall_time().timestamp()
    stored = {"token": _masked(token.encode(), key).hex(), "until": now + LIFE.total_seconds()}
    with db.write() as session:
        known = documents.all_of(session, _WHOLE_DAEMON, _KIND)
        for place, name in enumerate(sorted(known, key=lambda name: -known[name]["until"]), 1):
            if place >= _MOST or known[name]["until"] < now:
                documents.delete(session, _WHOLE_DAEMON, _KIND, name)
        documents.put(session, _WHOLE_DAEMON, _KIND, _derived(key, "name").hex(), stored)
    return key


def token_of(db: Database, key: str) -> str | None:
    """The token that a session was opened with, unless the session has ended."""
    with db.read() as session:
        stored = documents.get(session, _WHOLE_DAEMON, _KIND, _derived(key, "name").hex())
    if not stored or stored["until"] < wall_time().timestamp():
        return None
    return _masked(bytes.fromhex(stored["token"]), key).decode()


def end(db: Database, key: str) -> None:
    """Delete a session."""
    with db.write() as session:
        documents.delete(session, _WHOLE_DAEMON, _KIND, _derived(key, "name").hex())


def csrf_token(key: str) -> str:
    """The CSRF token that each form of a session must send back."""
    return _derived(key, "csrf").hex()


def _masked(token: bytes, key: str) -> bytes:
    return bytes(a ^ b for a, b in zip(token, _derived(key, "mask", len(token)), strict=True))


def _derived(key: str, purpose: str, length: int = 32) -> bytes:
    return hashlib.shake_256(f"{purpose}:{key}".encode(errors="replace")).digest(length)
