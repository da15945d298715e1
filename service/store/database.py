"""Connections and transactions."""

import logging
import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, exc, make_url, text
from sqlalchemy.dialects import postgresql, sqlite
from sqlmodel import Session, SQLModel

from horizon import InputError
from service.errors import UnavailableError
from service.messages import PlanText

log = logging.getLogger(__name__)

AWAY = (exc.OperationalError, exc.InterfaceError, exc.InternalError, exc.TimeoutError)
"""The exceptions of a database that is down, full or locked."""

_SETUP_LOCK = 0x7265706C616E
_LONGEST_PROBE = 5.0


class Database:
    """A SQLite file or a PostgreSQL database. Its sessions raise `UnavailableError` while it is down."""

    def __init__(self, address: str, create: bool = True) -> None:
        self.url = _url(address)
        self.embedded = self.url.get_backend_name() == "sqlite"
        if self.embedded and not create and not Path(str(self)).is_file():
            raise InputError(f"there is no database at {self}")
        self.engine = _sqlite(self.url) if self.embedded else _postgres(self.url)
        self._failure: str | None = None
        self._unanswered_since = math.inf
        snapshot = {} if self.embedded else {"isolation_level": "REPEATABLE READ"}
        self._reader = self.engine.execution_options(**snapshot)
        self._writer = self.engine.execution_options(writes=True)
        # SQLite makes a second writer sleep and retry. Waiting on a lock of our own is faster.
        self._write_lock: AbstractContextManager[Any] = threading.Lock() if self.embedded else nullcontext()

    def __str__(self) -> str:
        return str(self.url.database if self.embedded else self.url.set(query={}))

    @property
    def reachable(self) -> bool:
        """False if the last probe failed or is hanging. Callers then answer from memory and do not wait."""
        return time.monotonic() - self._unanswered_since < _LONGEST_PROBE

    @property
    def problem(self) -> str | None:
        """What is wrong with the database, if anything. A failure is reported until a write succeeds."""
        return self._failure or (None if self.reachable else PlanText.database_silent())

    @contextmanager
    def probe(self) -> Iterator[Session]:
        """A read session that also serves as the health check behind `reachable`."""
        self._unanswered_since = min(self._unanswered_since, time.monotonic())
        try:
            with self.read() as session:
                session.connection().exec_driver_sql("SELECT 1")
                self._unanswered_since = math.inf
                yield session
        except UnavailableError:
            self._unanswered_since = -math.inf
            raise

    @contextmanager
    def read(self) -> Iterator[Session]:
        """A read-only session on a consistent snapshot."""
        with self._translating_errors(), Session(self._reader) as session:
            yield session

    @contextmanager
    def write(self) -> Iterator[Session]:
        """A transaction that commits when the block ends. Never open one inside another."""
        with (
            self._translating_errors(),
            self._write_lock,
            Session(self._writer, expire_on_commit=False) as session,
        ):
            yield session
            session.commit()
            self._failure = None
            for callback in session.info.get("after_commit", ()):
                callback()

    @contextmanager
    def setting_up(self) -> Iterator[Session]:
        """A write transaction that excludes other daemons' set-up, for migrations and registration."""
        with self.write() as session:
            if not self.embedded:
                session.connection().execute(text(f"SELECT pg_advisory_xact_lock({_SETUP_LOCK})"))
            yield session

    def close(self) -> None:
        """Close the connections."""
        self.engine.dispose()

    @contextmanager
    def _translating_errors(self) -> Iterator[None]:
        try:
            yield
        except AWAY as error:
            cause = str(getattr(error, "orig", error)).partition("\n")[0]
            if self._failure is None:
                log.error("the database is not available", extra={"reason": cause})
            self._failure = PlanText.database_failed(reason=cause)
            raise UnavailableError(self._failure) from None


def after_commit(session: Session, callback: Callable[[], object]) -> None:
    """Run a quick callback once the session's transaction has committed, and not if it rolls back."""
    session.info.setdefault("after_commit", []).append(callback)


def insert(session: Session, table: type[SQLModel]) -> sqlite.Insert | postgresql.Insert:
    """An INSERT in the session's dialect, which supports ON CONFLICT."""
    return sqlite.insert(table) if session.get_bind().dialect.name == "sqlite" else postgresql.insert(table)


def _url(address: str) -> URL:
    try:
        url = make_url(address) if "://" in address else URL.create("sqlite", database=address)
    except (exc.ArgumentError, ValueError):
        raise InputError("--db is neither a path nor a URL such as postgresql://user@host/name") from None
    if url.drivername in ("postgres", "postgresql", "postgresql+psycopg"):
        return url.set(drivername="postgresql+psycopg")
    if url.drivername not in ("sqlite", "sqlite+pysqlite"):
        raise InputError(f'--db takes sqlite:// or postgresql://, not "{url.drivername}://"')
    if not url.database or url.database == ":memory:":
        raise InputError("--db needs a file, since what is accepted must outlive the process")
    return url


def _sqlite(url: URL) -> Engine:
    path = Path(url.database or "")
    if path.is_dir():
        raise InputError(f"--db needs a file, and {path} is a folder")
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        os.close(os.open(path, os.O_CREAT | os.O_WRONLY, 0o600))  # It will hold the webhook secrets.
    engine = create_engine(
        url, connect_args={"timeout": 5}, pool_size=16, max_overflow=-1, hide_parameters=True
    )

    @event.listens_for(engine, "connect")
    def prepare(connection: Any, _: object) -> None:
        connection.isolation_level = None
        for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
            connection.execute(f"PRAGMA {pragma}")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # A transaction that reads first and writes later fails at once if another wrote in between.
        connection.exec_driver_sql(
            "BEGIN IMMEDIATE" if connection.get_execution_options().get("writes") else "BEGIN"
        )

    return engine


def _postgres(url: URL) -> Engine:
    timeouts = {"connect_timeout": 3, "tcp_user_timeout": 15_000, "keepalives_idle": 10}
    try:
        engine = create_engine(
            url,
            connect_args={name: value for name, value in timeouts.items() if name not in url.query},
            pool_size=10,
            max_overflow=20,
            pool_pre_ping=True,
            hide_parameters=True,
        )
    except ImportError:
        raise InputError('PostgreSQL needs Replan installed with its "postgres" extra') from None

    @event.listens_for(engine, "connect")
    def prepare(connection: Any, _: object) -> None:
        # A daemon that freezes must not keep a plan's row locked against the one that takes over.
        connection.execute("SET idle_in_transaction_session_timeout = '60s'")
        connection.commit()

    return engine
