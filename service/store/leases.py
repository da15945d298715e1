"""Leader election among daemons that share a database.

A lease that is not renewed passes to another daemon.
"""

import contextlib
import datetime as dt
import os
import socket
import time
from collections.abc import Iterable
from pathlib import Path

from sqlmodel import Session, col, select, update

from service.store.database import Database, insert
from service.store.tables import LeaseRow

TERM = 10.0
"""Seconds until a lease that is not renewed expires."""


class Leases:
    """The leases that one daemon competes for, and those that it holds."""

    def __init__(self, db: Database, names: Iterable[str], holder: str | None = None) -> None:
        self._db, self._names = db, sorted(names)
        self._holder = holder or f"{_machine()} {os.getpid()}"
        self._held: frozenset[str] = frozenset()
        self._renewed = -TERM

    def register(self, session: Session) -> None:
        """Create the row of each lease that has none."""
        rows = [{"name": name, "holder": "", "expires_at": dt.datetime.now(dt.UTC)} for name in self._names]
        session.connection().execute(insert(session, LeaseRow).on_conflict_do_nothing(), rows)

    def holds(self, name: str) -> bool:
        """Whether this daemon holds the lease now."""
        return name in self._held and time.monotonic() - self._renewed < TERM

    def renew(self) -> None:
        """Extend the leases that this daemon holds, and take those that are free."""
        began = time.monotonic()
        with self._db.write() as session:
            query = select(LeaseRow).where(col(LeaseRow.name).in_(self._names)).order_by(col(LeaseRow.name))
            rows = session.exec(query.with_for_update()).all()
            held = [row.name for row in rows if row.holder == self._holder or not in_force(row)]
            terms = {
                "holder": self._holder,
                "expires_at": dt.datetime.now(dt.UTC) + dt.timedelta(seconds=TERM),
            }
            session.exec(update(LeaseRow).where(col(LeaseRow.name).in_(held)).values(terms))
        self._held, self._renewed = frozenset(held), began

    def release(self) -> None:
        """Give up every lease, so that another daemon can take over at once."""
        self._held = frozenset()
        with self._db.write() as session:
            session.exec(update(LeaseRow).where(col(LeaseRow.holder) == self._holder).values(holder=""))


def in_force(lease: LeaseRow) -> bool:
    """Whether a lease is unexpired and its holder may be alive.

    A dead holder on this machine is detected at once.
    """
    machine, _, process = lease.holder.rpartition(" ")
    if machine == _machine() and os.name == "posix":
        try:
            os.kill(int(process), 0)
        except OSError as error:
            if isinstance(error, ProcessLookupError):
                return False
    return bool(lease.holder) and lease.expires_at > dt.datetime.now(dt.UTC)


def _machine() -> str:
    """An id for the space in which process ids are unique.

    Containers may share a host name, but not a PID namespace.
    """
    with contextlib.suppress(OSError):
        return f"{socket.gethostname()}/{Path('/proc/self/ns/pid').readlink()}"
    return socket.gethostname()
