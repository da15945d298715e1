"""Tokens and the audit trail. All of these need the right `admin`."""

import datetime as dt
from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel, ConfigDict
from sqlmodel import col, select

from service.api.dependencies import Admin, Before, Limit, TheDaemon
from service.plans.archive import LARGEST_NUMBER
from service.runtime.access import Right
from service.store.tables import AuditRow

router = APIRouter(prefix="/v1", tags=["access"])


class Grant(BaseModel):
    """A name for a token, and its right. `events` includes `read`, and `admin` includes both."""

    model_config = ConfigDict(extra="forbid")

    name: str
    right: Right = "read"


class Issued(Grant):
    """A new token. No other reply shows it."""

    token: str


class Token(Grant):
    """A stored token, without its value."""

    created_at: dt.datetime


class Entry(BaseModel):
    """One change, and the name of the token that made it."""

    id: int
    at: dt.datetime
    actor: str
    action: str
    subject: str
    detail: dict[str, Any]


@router.post("/tokens", status_code=201)
def create_token(who: Admin, daemon: TheDaemon, grant: Grant) -> Issued:
    """Create a token. Keep it: only its hash is stored."""
    return Issued(**vars(grant), token=daemon.tokens.create(grant.name, grant.right, who.name))


@router.get("/tokens")
def list_tokens(_: Admin, daemon: TheDaemon) -> list[Token]:
    """The stored tokens."""
    return [Token.model_validate(row.model_dump(exclude={"digest"})) for row in daemon.tokens.all()]


@router.delete("/tokens/{name}", status_code=204)
def revoke_token(who: Admin, daemon: TheDaemon, name: str) -> None:
    """Revoke a token at once."""
    daemon.tokens.revoke(name, who.name)


@router.get("/audit")
def audit_trail(
    _: Admin, daemon: TheDaemon, limit: Limit = 1000, before: Before = LARGEST_NUMBER
) -> list[Entry]:
    """The latest changes, oldest first."""
    query = select(AuditRow).where(AuditRow.id < before).order_by(col(AuditRow.id).desc()).limit(limit)
    with daemon.db.read() as session:
        return [Entry.model_validate(vars(row)) for row in reversed(session.exec(query).all())]
