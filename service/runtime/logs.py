"""Logging to standard error: one JSON object a line, or plain text in a terminal."""

import datetime as dt
import json
import logging
import sys
from typing import Any

_STANDARD = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message"}

_QUIET = {"alembic": "WARNING", "apscheduler": "ERROR", "httpx": "WARNING", "uvicorn": "WARNING"}
"""The lowest level that each library logs. httpx would log whole URLs, and some of those contain keys."""


class _Formatter(logging.Formatter):
    def __init__(self, plain: bool) -> None:
        super().__init__()
        self._plain = plain

    def format(self, record: logging.LogRecord) -> str:
        time = dt.datetime.fromtimestamp(record.created, dt.UTC).isoformat(timespec="milliseconds")
        fields: dict[str, Any] = {
            name: value for name, value in vars(record).items() if name not in _STANDARD
        }
        if record.exc_info:
            fields["traceback"] = self.formatException(record.exc_info)
        if self._plain:
            details = (f"{name}={value}" for name, value in fields.items())
            return " ".join([time[11:19], record.levelname.lower(), record.getMessage(), *details])
        head = {"time": time, "level": record.levelname.lower(), "logger": record.name}
        return json.dumps(head | {"message": record.getMessage()} | fields, default=str)


def configure(level: int = logging.INFO) -> None:
    """Send every log of the process to standard error."""
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter(plain=sys.stderr.isatty()))
    logging.basicConfig(level=level, handlers=[handler], force=True)
    logging.raiseExceptions = False  # A full disk must not turn each line into a traceback.
    for name, least in _QUIET.items():
        logging.getLogger(name).setLevel(least)
