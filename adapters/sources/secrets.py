"""Secrets: taken from the environment at each poll, and kept out of every message."""

import os
import re
from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import quote, quote_plus, unquote

from adapters.sources.transport import SourceError

VARIABLE = re.compile(r"\$\{(\w+)\}")
_USER_AND_PASSWORD = re.compile(r"(?<=://)[^/\s]*@")
_QUERY = re.compile(r"(://[^\s?]*\?)[^\s'\"]+")
_PASSWORD = re.compile(r"://[^/:@\s]*:(\S+)@")
_SECRET_SETTING = re.compile(r"auth|key|pass|secret|token", re.IGNORECASE)
_SHORTEST = 4


def expand(value: Any) -> Any:
    """Settings with each `${NAME}` replaced by that environment variable."""
    if isinstance(value, Mapping):
        return {key: expand(part) for key, part in value.items()}
    if isinstance(value, list):
        return [expand(part) for part in value]
    return VARIABLE.sub(_variable, value) if isinstance(value, str) else value


def _variable(match: re.Match[str]) -> str:
    if not (value := os.environ.get(match[1], "").strip()):
        raise SourceError(f"the environment variable {match[1]} is not set")
    return value


def redact(message: str, settings: Mapping[str, Any]) -> str:
    """A message without the secrets that some settings hold or name, and without any URL's login or query."""
    forms = {
        form
        for secret in _secrets("", settings)
        for form in (secret, quote(secret, safe=""), quote_plus(secret), unquote(secret), repr(secret)[1:-1])
        if len(form) >= _SHORTEST
    }
    for form in sorted(forms, key=len, reverse=True):
        message = message.replace(form, "***")
    return _QUERY.sub(r"\1***", _USER_AND_PASSWORD.sub("***@", message))


def _secrets(key: str, value: object) -> Iterator[str]:
    if isinstance(value, Mapping):
        for name, part in value.items():
            yield from _secrets(name, part)
    elif isinstance(value, list):
        for part in value:
            yield from _secrets(key, part)
    elif isinstance(value, str):
        variables = [os.environ.get(name, "").strip() for name in VARIABLE.findall(value)]
        yield from variables
        yield from (password for text in (value, *variables) for password in _PASSWORD.findall(text))
        if _SECRET_SETTING.search(key):
            yield value
