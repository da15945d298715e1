"""OAuth 2.0 client credentials for web sources. oauthlib makes the requests and reads the tokens."""

import time
import uuid
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Literal, Self
from urllib.parse import quote_plus

import httpx
from oauthlib.oauth2 import BackendApplicationClient, OAuth2Error
from pydantic import model_validator

from adapters.sources.connectors.urls import WebAddress
from adapters.sources.messages import FetchText, SettingText
from adapters.sources.transport import RefusedError, SourceError
from horizon.rows import Frozen

_MARGIN = 60
"""How many seconds before it expires a token is renewed, or half of its life if that is less."""
_ASSERTION = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer"


class OAuth(Frozen):
    """The `oauth` setting of a source. The client proves itself by a secret, or by a private key in PEM."""

    token_url: WebAddress
    client_id: str
    client_secret: str | None = None
    scope: str | None = None
    private_key: str | None = None
    key_id: str | None = None
    algorithm: Literal["PS256", "RS256", "ES256", "ES384", "ES512"] = "PS256"

    @model_validator(mode="after")
    def _one_proof(self) -> Self:
        if bool(self.client_secret) == bool(self.private_key):
            raise ValueError(SettingText.secret_or_key())
        return self

    def assertion(self) -> str:
        """A JWT signed with the private key, as in RFC 7523. NetSuite wants the scope in it too."""
        now = int(time.time())
        claims = {"iss": self.client_id, "sub": self.client_id, "aud": self.token_url, "iat": now}
        claims |= {"exp": now + 300, "jti": uuid.uuid4().hex} | ({"scope": self.scope} if self.scope else {})
        try:
            import jwt
        except ImportError:
            raise SourceError(FetchText.no_jwt()) from None
        try:
            header = {"kid": self.key_id} if self.key_id else None
            return jwt.encode(claims, self.private_key or "", self.algorithm, header)
        except (jwt.PyJWTError, ValueError, TypeError, AttributeError):
            raise SourceError(FetchText.bad_key(algorithm=self.algorithm)) from None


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
        """Ask for a token. A secret goes in the form and, if that is refused, by basic authentication."""
        own = self._settings
        if own.client_secret is None:
            signed = client.prepare_request_body(
                client_assertion_type=_ASSERTION, client_assertion=own.assertion()
            )
            return self._post(signed, None)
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
