"""API tokens, and the rights that they grant."""

import contextlib
import hashlib
import hmac
import re
import secrets
from dataclasses import dataclass
from typing import Literal, cast, get_args

from sqlmodel import col, select

from horizon import InputError, Problem
from service.errors import ConflictError, NotFoundError, UnavailableError
from service.runtime.clock import wall_time
from service.store import Database
from service.store.audit import record
from service.store.database import insert
from service.store.tables import TokenRow

Right = Literal["read", "events", "admin"]
"""What a token may do. Each right includes those before it."""

ENVIRONMENT = "REPLAN_TOKEN"
"""The name, in the audit trail, of the token that is set in the environment."""


@dataclass(frozen=True)
class Caller:
    """The name and the right of the token that a request came with."""

    name: str
    right: Right

    def may(self, right: Right) -> bool:
        """Whether the caller has a right."""
        return get_args(Right).index(self.right) >= get_args(Right).index(right)


class Tokens:
    """Checks, creates and revokes tokens. The administrator's token from the environment is never stored."""

    def __init__(self, db: Database, administrator: str | None = None) -> None:
        self._db = db
        self._administrator = _digest(administrator) if administrator else ""
        self._known: dict[str, Caller] = {}

    def check(self, token: str) -> Caller | None:
        """The owner of a token, or None if it is unknown.

        While the database is down, the last tokens read apply.
        """
        digest = _digest(token)
        if hmac.compare_digest(digest, self._administrator):
            return Caller(ENVIRONMENT, "admin")
        if self._db.reachable:
            with contextlib.suppress(UnavailableError):
                return self.refresh().get(digest)
        return self._known.get(digest)

    def refresh(self) -> dict[str, Caller]:
        """Read the stored tokens again, and return their owners by digest."""
        self._known = known = {row.digest: Caller(row.name, cast(Right, row.right)) for row in self.all()}
        return known

    def all(self) -> list[TokenRow]:
        """The stored tokens, by name."""
        with self._db.read() as session:
            return list(session.exec(select(TokenRow).order_by(col(TokenRow.name))))

    def create(self, name: str, right: Right, actor: str) -> str:
        """Create a token and return it. Only its hash is stored, so it cannot be shown again.

        Raises `InputError` if the name is not valid, and `ConflictError` if it is taken.
        """
        if not re.fullmatch(r"\w[\w.@-]{0,63}", name) or name == ENVIRONMENT:
            message = f"use up to 64 letters, digits and . _ @ -, other than {ENVIRONMENT}"
            raise InputError([Problem(message, column="name")])
        token = f"replan_{secrets.token_hex(24)}"
        row = {"name": name, "digest": _digest(token), "right": right, "created_at": wall_time()}
        with self._db.write() as session:
            statement = insert(session, TokenRow).values(row).on_conflict_do_nothing()
            if not session.exec(statement.returning(col(TokenRow.name))).first():
                raise ConflictError(f'there is already a token called "{name}"')
            record(session, actor, "token.created", name, {"right": right})
        return token

    def revoke(self, name: str, actor: str) -> None:
        """Revoke a token. Raises `NotFoundError` if there is none of this name."""
        with self._db.write() as session:
            if not (row := session.get(TokenRow, name, with_for_update=True)):
                raise NotFoundError(f'there is no token called "{name}"')
            session.delete(row)
            record(session, actor, "token.revoked", name)
        self._known = {digest: caller for digest, caller in self._known.items() if caller.name != name}

    def first(self) -> str | None:
        """Create and return an administrator's token, if there is none yet."""
        if self._administrator or any(row.right == "admin" for row in self.all()):
            return None
        try:
            return self.create("admin", "admin", "replan")
        except ConflictError:
            return None


def _digest(token: str) -> str:
    """The hash that is stored for a token. Tokens are long and random, so a fast hash is enough."""
    return hashlib.sha256(token.strip().encode(errors="replace")).hexdigest()
