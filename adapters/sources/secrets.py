"""Secrets in a source's settings: read from the environment at each poll, and removed from every message."""

import os
import re
from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import parse_qsl, quote, quote_plus, unquote

from adapters.sources.messages import SettingText
from adapters.sources.transport import SourceError
from horizon.messages import rewrite

VARIABLE = re.compile(r"\$\{(\w+)\}")
_LOGIN = re.compile(r"[\w+]+://[^:/]*:(?P<password>(?:(?!\?\w+=).)*)@")
"""A URL up to its host. The password runs to the last @ before the query, and may hold any character."""
_ENCODED = re.compile(r"(?:[\w.~!$'()*+,;-]|%[0-9A-Fa-f]{2})*", re.ASCII)
_USER_AND_PASSWORD = re.compile(r"(?<=://)[^/\s]*@")
_QUERY = re.compile(r"(://[^\s?]*\?)[^\s'\"]+")
_SECRET_SETTING = re.compile(r"auth|key|pass|secret|token|^sig", re.IGNORECASE)
_SHORTEST = 4
_PART = 8
"""Any run of this many characters of a secret is hidden, as a message may quote only part of one."""


def expand(value: Any, key: str = "") -> Any:
    """Settings with each `${NAME}` replaced by that environment variable, percent-encoded as a URL needs."""
    if isinstance(value, Mapping):
        return {name: expand(part, name) for name, part in value.items()}
    if isinstance(value, list):
        return [expand(part) for part in value]
    if not isinstance(value, str):
        return value
    return VARIABLE.sub(_in_url if key.endswith("url") else _variable, value)


def _variable(match: re.Match[str]) -> str:
    if not (value := os.environ.get(match[1], "").strip()):
        raise SourceError(SettingText.unset_variable(name=match[1]))
    return value


def _in_url(match: re.Match[str]) -> str:
    """A variable's value in a URL. It is data in the login and in a parameter's value, and else is syntax."""
    value, before, after = _variable(match), match.string[: match.start()], match.string[match.end() :]
    if (login := re.fullmatch(r"[^/]+://([^/?]*)", before)) and re.match(r"[^/?]*@", after):
        whole_login = not login[1] and after.startswith("@")
        return ":".join(map(_encoded, value.split(":", 1))) if whole_login else _encoded(value)
    return _encoded(value) if re.search(r"\?(.*&)?[^&=]*=[^&]*$", before) else value


def _encoded(text: str) -> str:
    """A text percent-encoded, unless it is so already."""
    done = "%" in text and _ENCODED.fullmatch(text) and "\ufffd" not in unquote(text)
    return text if done else quote(text, safe="")


def with_password_encoded(url: str) -> str:
    """A database's URL, with a password that holds @, / or the like made safe to parse."""
    if not (login := _LOGIN.match(url)):
        return url
    return url[: login.start("password")] + _encoded(login["password"]) + url[login.end("password") :]


def redact(message: str, settings: Mapping[str, Any]) -> str:
    """A message with *** in place of the secrets in some settings, and of any URL's login and query."""
    forms = {
        form
        for secret in _secrets("", settings)
        for form in (secret, quote(secret, safe=""), quote_plus(secret), unquote(secret), repr(secret)[1:-1])
        if len(form) >= _SHORTEST
    }
    # A URL is hidden only whole: its host is no secret, and its login and keys are among the forms.
    runs = {form for form in forms if "://" in unquote(form)}
    runs |= {form[n : n + _PART] for form in forms - runs for n in range(max(len(form) - _PART, 0) + 1)}

    def hide(text: str) -> str:
        marked = list(text)
        for run in runs:
            for found in re.finditer(f"(?={re.escape(run)})", text) if run in text else ():
                marked[found.start() : found.start() + len(run)] = "\0" * len(run)
        text = re.sub("\0+", "***", "".join(marked))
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
        yield from (os.environ.get(name, "").strip() for name in VARIABLE.findall(value))
        text = VARIABLE.sub(lambda match: os.environ.get(match[1], "").strip(), value)
        if "://" in text:
            yield from _in_address(text)
        if _SECRET_SETTING.search(key) and not key.endswith("url"):
            yield text


def _in_address(url: str) -> Iterator[str]:
    """The secrets in a URL: its password, each piece that a parser might cut that into, and its keys."""
    if login := _LOGIN.match(url):
        yield from (login["password"], *re.split(r"[@/:?#]", login["password"]))
    yield from (value for name, value in parse_qsl(url.partition("?")[2]) if _SECRET_SETTING.search(name))
