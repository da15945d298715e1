"""Column types that behave alike on SQLite and PostgreSQL."""

import datetime as dt
import json
from typing import Any

from sqlalchemy import BigInteger, DateTime, Dialect, Integer, Text, TypeDecorator

SERIAL = BigInteger().with_variant(Integer(), "sqlite")
"""The type of an auto-incrementing key. SQLite increments only one that is declared INTEGER."""


class Moment(TypeDecorator[dt.datetime]):
    """A time with a zone, stored in UTC."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: dt.datetime | None, dialect: Dialect) -> dt.datetime | None:
        return value and value.astimezone(dt.UTC).replace(tzinfo=None)

    def process_result_value(self, value: dt.datetime | None, dialect: Dialect) -> dt.datetime | None:
        return value and value.replace(tzinfo=dt.UTC)


class Json(TypeDecorator[Any]):
    """JSON stored as ASCII text, which both databases accept whatever characters it encodes."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: Any, dialect: Dialect) -> str:
        return json.dumps(value, separators=(",", ":"))

    def process_result_value(self, value: str | None, dialect: Dialect) -> Any:
        return value and json.loads(value)
