"""The `sql` connector: rows from a read-only query on another system's database."""

import re
import time
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from pydantic import field_validator
from sqlalchemy import URL, Connection, NullPool, TextClause, create_engine, make_url, text
from sqlalchemy.exc import ArgumentError, DBAPIError, NoSuchModuleError

from adapters.sources.messages import FetchText, SettingText
from adapters.sources.secrets import VARIABLE, with_password_encoded
from adapters.sources.settings import Seconds
from adapters.sources.transport import Fetched, Poll, SourceError, Transport

_QUOTED_OR_COMMENT = re.compile(r"'[^']*'|\"[^\"]*\"|--[^\n]*|/\*.*?\*/", re.DOTALL)
_PARAMETERS = ("first_open", "today")
_CAST = re.compile(rf"{_QUOTED_OR_COMMENT.pattern}|(?<![:\w\\])(:\w+)(?=::)", re.DOTALL)
_READ_ONLY = {
    "postgresql": ("SET TRANSACTION READ ONLY", "SET LOCAL statement_timeout = {milliseconds}"),
    "sqlite": ("PRAGMA query_only = ON",),
    "mysql": ("SET SESSION max_execution_time = {milliseconds}", "START TRANSACTION READ ONLY"),
    "mariadb": ("SET SESSION max_statement_time = {milliseconds} / 1000", "START TRANSACTION READ ONLY"),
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
                make_url(with_password_encoded(url))
        except (ArgumentError, ValueError):
            raise ValueError(SettingText.not_a_database()) from None
        return url

    @field_validator("query")
    @classmethod
    def _only_reads(cls, query: str) -> str:
        bare = _QUOTED_OR_COMMENT.sub(" ", query).strip().removesuffix(";")
        if ";" in bare or not re.match(r"[\s(]*(select|with)\b", bare, re.IGNORECASE):
            raise ValueError(SettingText.not_a_select())
        if unknown := sorted(_statement(query).compile().params.keys() - _PARAMETERS):
            raise ValueError(SettingText.unknown_parameter(name=unknown[0]))
        return query

    def fetch(self, poll: Poll) -> Fetched:
        url = _located(make_url(with_password_encoded(self.url)), poll.folder)
        try:
            engine = create_engine(url, poolclass=NullPool, connect_args=self._driver_options(url))
        except (ImportError, NoSuchModuleError) as error:
            raise SourceError(FetchText.no_driver(driver=url.drivername, why=str(error))) from None
        try:
            with engine.connect() as connection:
                self._make_read_only(connection)
                result = connection.execute(
                    _statement(self.query), {p: getattr(poll, p) for p in _PARAMETERS}
                )
                if len(set(result.keys())) < len(result.keys()):
                    raise SourceError(FetchText.same_column())
                return [dict(row) for row in result.mappings()]
        except DBAPIError as error:
            words = list(getattr(error.orig, "args", ()))  # MySQL's drivers give a number and then the text.
            said = words[1] if len(words) == 2 and isinstance(words[0], int) else error.orig
            reason = str(said).strip().partition("\n")[0]
            raise SourceError(FetchText.query_failed(why=reason)) from None

    def _driver_options(self, url: URL) -> dict[str, Any]:
        waits = {"connect_timeout": max(round(self.timeout), 2)}
        if url.drivername.endswith("+pymysql"):
            # Left to itself, PyMySQL would send the password in Latin-1.
            login = {"password": url.password.encode()} if url.password else {}
            return waits | login | {"read_timeout": self.timeout + 5}
        return waits if "psycopg" in url.drivername else {}

    def _make_read_only(self, connection: Connection) -> None:
        name = "mariadb" if getattr(connection.dialect, "is_mariadb", False) else connection.dialect.name
        for statement in _READ_ONLY.get(name, ()):
            connection.exec_driver_sql(statement.format(milliseconds=max(round(self.timeout * 1000), 1)))
        if connection.dialect.name == "sqlite":
            deadline = time.monotonic() + self.timeout
            driver: Any = connection.connection.driver_connection
            driver.set_progress_handler(lambda: time.monotonic() > deadline, 10_000)


def _statement(query: str) -> TextClause:
    """A query to run. A parameter that is cast, as in `:today::date`, needs brackets to be seen as one."""
    return text(_CAST.sub(lambda found: f"({found[1]})" if found[1] else found[0], query))


def _located(url: URL, folder: Path) -> URL:
    """Complete a URL with its driver. A SQLite file must exist, or connecting would create it."""
    if url.drivername in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.drivername in ("mysql", "mariadb") and not find_spec("MySQLdb"):
        return url.set(drivername=f"{url.drivername}+pymysql")
    if url.get_backend_name() == "sqlite":
        if not (file := folder / (url.database or "")).is_file():
            raise SourceError(FetchText.no_database(path=url.database))
        return url.set(database=str(file))
    return url
