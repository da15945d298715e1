"""The addresses of web sources. A query goes out as it was written, as servers differ in how they read it."""

from collections.abc import Mapping
from typing import Annotated
from urllib.parse import quote, unquote

import httpx
from pydantic import AfterValidator

from adapters.sources.messages import SettingText
from adapters.sources.secrets import VARIABLE

Params = Mapping[str, str | int | float | bool]
_PLAIN = "$,'()*:/@"
"""The marks that a query may hold as they are, and that OData's options are written with."""


def _is_http(url: str) -> str:
    try:
        if VARIABLE.search(url) or (httpx.URL(url).scheme in ("http", "https") and httpx.URL(url).host):
            return url
    except httpx.InvalidURL:
        pass
    raise ValueError(SettingText.not_http())


WebAddress = Annotated[str, AfterValidator(_is_http)]


def with_params(url: httpx.URL, params: Params) -> httpx.URL:
    """A URL with some parameters added or replaced. The rest of its query is not touched. A space is %20."""
    if not params:
        return url
    kept = [p for p in url.query.decode().split("&") if p and unquote(p.partition("=")[0]) not in params]
    texts = {name: str(v).lower() if isinstance(v, bool) else str(v) for name, v in params.items()}
    added = [f"{quote(name, _PLAIN)}={quote(text, _PLAIN)}" for name, text in texts.items()]
    return url.copy_with(query="&".join(kept + added).encode())
