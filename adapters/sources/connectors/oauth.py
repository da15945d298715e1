"""OAuth 2.0 client credentials for web sources. oauthlib makes the requests and reads the tokens."""

import time
from collections.abc import Callable, Generator
from dataclasses import dataclass
from urllib.parse import quote_plus

import httpx
from oauthlib.oauth2 import BackendApplicationClient, OAuth2Error

from adapters.sources.connectors.urls import WebAddress
from adapters.sources.messages import FetchText
from adapters.sources.transport import RefusedError, SourceError
from horizon.rows import Frozen

_MARGIN = 60
"""How many seconds before it expires a token is renewed, or half of its life if that is less."""


class OAuth(Frozen):
    """The `oauth` setting of a source."""

    token_url: WebAddress
    client_id: str
    client_secret: str
    scope: str | None = None


@dataclass(frozen=True)
class _Token:
    value: str
    renew_at: float


_TOKENS: dict[OAuth, _Token] = {}
"""The tokens in use. They are shared by the sources with the same settings, and are never stored."""


class ClientCredentials(httpx.Auth):
    """Sends a bearer token, which it renews before it expires and after a 401.

    `post` sends a form to the token endpoint, with a login for basic authentication or none, and gives the
    reply's body.
    """

    def __init__(self, settings: OAuth, post: Callable[[str, tuple[str, str] | None], bytes]) -> None:
        self._settings, self._post = settings, post

    def auth_flow(self, request: httpx.Request) -> Generator[httpx.Request, httpx.Response, None]:
        if (token := _TOKENS.get(self._settings)) and time.time() < token.renew_at:
            request.headers["Authorization"] = f"Bearer {token.value}"
            if (yield request).status_code != 401:
                return
        token = _TOKENS[self._settings] = self._new_token()
        request.headers["Authorization"] = f"Bearer {token.value}"
        yield request

    def _new_token(self) -> _Token:
        client, asked = BackendApplicationClient(self._settings.client_id), time.time()
        try:
            token = client.parse_request_body_response(self._ask(client).decode())
            life = float(token.get("expires_in") or "inf")
        except RefusedError as error:
            raise SourceError(FetchText.no_token(why=error.text)) from None
        except OAuth2Error as error:
            raise SourceError(FetchText.no_token(why=error.description or error.error)) from None
        except (ValueError, TypeError):
            raise SourceError(FetchText.no_token(why=FetchText.not_a_token())) from None
        return _Token(str(token["access_token"]), asked + max(life - _MARGIN, life / 2))

    def _ask(self, client: BackendApplicationClient) -> bytes:
        """Send the secret in the form; if that is refused, by basic authentication (RFC 6749, 2.3.1)."""
        own = self._settings
        form = client.prepare_request_body(
            scope=own.scope, include_client_id=True, client_secret=own.client_secret
        )
        try:
            return self._post(form, None)
        except RefusedError as error:
            if error.status not in (400, 401):
                raise
            login = (quote_plus(own.client_id), quote_plus(own.client_secret))
            try:
                return self._post(client.prepare_request_body(scope=own.scope), login)
            except RefusedError as second:
                raise (second if error.status == 401 else error) from None
