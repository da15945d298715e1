"""The `sql` connector: rows from a read-only query on another system's database."""

import re
import time
from pathlib import Path
from typing import Any

from pydantic import field_validator
from sqlalchemy import URL, Connection, NullPool, create_engine, make_url, text
from sqlalchemy.exc import ArgumentError, DBAPIError, NoSuchModuleError

from adapters.sources.messages import FetchText, SettingText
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
    """Runs one SELECT in a transaction that is rolled back, and is read-only where the database allows."""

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
            raise ValueError(SettingText.not_a_database()) from None
        return url

    @field_validator("query")
    @classmethod
    def _only_reads(cls, query: str) -> str:
        bare = _QUOTED_OR_COMMENT.sub(" ", query).strip().removesuffix(";")
        if ";" in bare or not re.match(r"[\s(]*(select|with)\b", bare, re.IGNORECASE):
            raise ValueError(SettingText.not_a_select())
        if unknown := sorted(text(query).compile().params.keys() - _PARAMETERS):
            raise ValueError(SettingText.unknown_parameter(name=unknown[0]))
        return query

    def fetch(self, poll: Poll) -> Fetched:
        url = _located(make_url(self.url), poll.folder)
        waits = {"connect_timeout": max(round(self.timeout), 2)} if "psycopg" in url.drivername else {}
        try:
            engine = create_engine(url, poolclass=NullPool, connect_args=waits)
        except (ImportError, NoSuchModuleError) as error:
            raise SourceError(FetchText.no_driver(driver=url.drivername, why=str(error))) from None
        try:
            with engine.connect() as connection:
                self._make_read_only(connection)
                result = connection.execute(text(self.query), {p: getattr(poll, p) for p in _PARAMETERS})
                if len(set(result.keys())) < len(result.keys()):
                    raise SourceError(FetchText.same_column())
                return [dict(row) for row in result.mappings()]
        except DBAPIError as error:
            reason = str(error.orig).strip().partition("\n")[0]
            raise SourceError(FetchText.query_failed(why=reason)) from None

    def _make_read_only(self, connection: Connection) -> None:
        for statement in _READ_ONLY.get(connection.dialect.name, ()):
            connection.exec_driver_sql(statement.format(milliseconds=max(round(self.timeout * 1000), 1)))
        if connection.dialect.name == "sqlite":
            deadline = time.monotonic() + self.timeout
            driver: Any = connection.connection.driver_connection
            driver.set_progress_handler(lambda: time.monotonic() > deadline, 10_000)


def _located(url: URL, folder: Path) -> URL:
    """Complete a URL. PostgreSQL uses psycopg. A SQLite file must exist, or connecting would create it."""
    if url.drivername in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite":
        if not (file := folder / (url.database or "")).is_file():
            raise SourceError(FetchText.no_database(path=url.database))
        return url.set(database=str(file))
    return url
