"""Secrets in a source's settings: read from the environment at each poll, and removed from every message."""

import os
import re
from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import quote, quote_plus, unquote

from adapters.sources.messages import SettingText
from adapters.sources.transport import SourceError
from horizon.messages import rewrite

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
        raise SourceError(SettingText.unset_variable(name=match[1]))
    return value


def redact(message: str, settings: Mapping[str, Any]) -> str:
    """A message with *** in place of the secrets in some settings, and of any URL's login and query."""
    forms = {
        form
        for secret in _secrets("", settings)
        for form in (secret, quote(secret, safe=""), quote_plus(secret), unquote(secret), repr(secret)[1:-1])
        if len(form) >= _SHORTEST
    }

    def hide(text: str) -> str:
        for form in sorted(forms, key=len, reverse=True):
            text = text.replace(form, "***")
        return _QUERY.sub(r"\1***", _USER_AND_PASSWORD.sub("***@", text))

    hidden: str = rewrite(message, hide)
    return hidden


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
