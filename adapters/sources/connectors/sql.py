"""Rows from a query on someone else's database, which is never written to."""

import re
import time
from pathlib import Path
from typing import Any

from pydantic import field_validator
from sqlalchemy import URL, Connection, NullPool, create_engine, make_url, text
from sqlalchemy.exc import ArgumentError, DBAPIError, NoSuchModuleError

from adapters.sources.secrets import VARIABLE
from adapters.sources.settings import Seconds
from adapters.sources.transport import Fetched, Poll, SourceError, Transport

_QUOTED_OR_COMMENT = re.compile(r"'[^']*'|\"[^\"]*\"|--[^\n]*|/\*.*?\*/", re.DOTALL)
_PARAMETERS = ("first_open", "today")
_READ_ONLY = {
    "postgresql": ("SET TRANSACTION READ ONLY", "SET LOCAL statement_timeout = {milliseconds}"),
    "sqlite": ("PRAGMA query_only = ON",),
    "mysql": ("START TRANSACTION READ ONLY",),
    "mariadb": ("START TRANSACTION READ ONLY",),
    "oracle": ("SET TRANSACTION READ ONLY",),
}


class Sql(Transport):
    """One SELECT, in a transaction that is read-only where the database has those, and is rolled back."""

    url: str
    query: str
    timeout: Seconds = 60

    @field_validator("url")
    @classmethod
    def _is_a_database(cls, url: str) -> str:
        try:
            if not VARIABLE.search(url):
                make_url(url)
        except (ArgumentError, ValueError):
            raise ValueError("expected a database URL, such as postgresql://user@host/name") from None
        return url

    @field_validator("query")
    @classmethod
    def _only_reads(cls, query: str) -> str:
        bare = _QUOTED_OR_COMMENT.sub(" ", query).strip().removesuffix(";")
        if ";" in bare or not re.match(r"[\s(]*(select|with)\b", bare, re.IGNORECASE):
            raise ValueError("expected one SELECT statement")
        if unknown := sorted(text(query).compile().params.keys() - _PARAMETERS):
            raise ValueError(f"unknown parameter :{unknown[0]}; use :first_open or :today, or write \\:")
        return query

    def fetch(self, poll: Poll) -> Fetched:
        url = _located(make_url(self.url), poll.folder)
        waits = {"connect_timeout": max(round(self.timeout), 2)} if "psycopg" in url.drivername else {}
        try:
            engine = create_engine(url, poolclass=NullPool, connect_args=waits)
        except (ImportError, NoSuchModuleError) as error:
            raise SourceError(f"the driver for {url.drivername} is not installed: {error}") from None
        try:
            with engine.connect() as connection:
                self._make_read_only(connection)
                result = connection.execute(text(self.query), {p: getattr(poll, p) for p in _PARAMETERS})
                if len(set(result.keys())) < len(result.keys()):
                    raise SourceError("two columns of the query have the same name")
                return [dict(row) for row in result.mappings()]
        except DBAPIError as error:
            reason = str(error.orig).strip().partition("\n")[0]
            raise SourceError(f"the query failed: {reason}") from None

    def _make_read_only(self, connection: Connection) -> None:
        for statement in _READ_ONLY.get(connection.dialect.name, ()):
            connection.exec_driver_sql(statement.format(milliseconds=max(round(self.timeout * 1000), 1)))
        if connection.dialect.name == "sqlite":
            deadline = time.monotonic() + self.timeout
            driver: Any = connection.connection.driver_connection
            driver.set_progress_handler(lambda: time.monotonic() > deadline, 10_000)


def _located(url: URL, folder: Path) -> URL:
    """PostgreSQL goes through psycopg, and a SQLite file must exist: connecting would create it."""
    if url.drivername in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite":
        if not (file := folder / (url.database or "")).is_file():
            raise SourceError(f"there is no database file {url.database}")
        return url.set(database=str(file))
    return url
