"""The HTTP client for webhooks, which guards against server-side request forgery."""

import base64
import contextlib
import ipaddress
import socket
from collections.abc import Callable, Sequence
from functools import cached_property

import httpx

from horizon import InputError, Problem
from service.messages import WebhookText

Resolver = Callable[[str], Sequence[str]]
_TIMEOUT = httpx.Timeout(15, connect=5).as_dict()
_WRAPPERS = [ipaddress.IPv6Network(net) for net in ("::ffff:0:0/96", "64:ff9b::/96", "::/96")]
"""The IPv6 ranges whose addresses embed an IPv4 address in their last four bytes."""
_CHAT_HOSTS = (".hooks.slack.com", ".webhook.office.com", ".logic.azure.com", ".api.powerplatform.com")


def resolve(host: str) -> list[str]:
    """The IP addresses of a host."""
    return list(dict.fromkeys(str(found[4][0]) for found in socket.getaddrinfo(host, None)))


class WebhookClient:
    """Posts to subscribers. It resolves a host, checks its addresses, and connects to one of those.

    It follows no redirect, uses no proxy and keeps no cookie.
    """

    def __init__(
        self, allow_private: bool, resolver: Resolver = resolve, transport: httpx.BaseTransport | None = None
    ) -> None:
        self._allow_private, self._resolver, self._given = allow_private, resolver, transport

    @cached_property
    def _transport(self) -> httpx.BaseTransport:
        # No keep-alive: the pool is keyed by IP address, and could reuse a connection to another host.
        return self._given or httpx.HTTPTransport(limits=httpx.Limits(max_keepalive_connections=0))

    def check(self, url: str) -> None:
        """Raise `InputError` for a URL that cannot be sent to.

        A host that does not resolve yet is checked on delivery.
        """
        target = _parse(url)
        if not self._allow_private:
            with contextlib.suppress(OSError):
                self._addresses(target)

    def post(self, url: str, body: bytes, headers: dict[str, str]) -> httpx.Response:
        """Send one request, and return the response without its body.

        Raises `InputError`, `OSError` or `httpx.HTTPError`.
        """
        target = _parse(url)
        *others, last = self._addresses(target)
        for address in others:
            with contextlib.suppress(httpx.ConnectError, httpx.ConnectTimeout):
                return self._send(target, address, body, headers)
        return self._send(target, last, body, headers)

    def _addresses(self, target: httpx.URL) -> Sequence[str]:
        addresses = self._resolver(target.raw_host.decode())
        if not self._allow_private and not all(map(_is_public, addresses)):
            raise _refuse(WebhookText.private_address(host=target.host))
        return addresses

    def _send(self, target: httpx.URL, address: str, body: bytes, headers: dict[str, str]) -> httpx.Response:
        headers = headers | {"host": target.netloc.decode()}
        if target.userinfo:
            pair = f"{target.username}:{target.password}".encode()
            headers["authorization"] = f"Basic {base64.b64encode(pair).decode()}"
        extensions = {"timeout": _TIMEOUT, "sni_hostname": target.raw_host.decode()}
        request = httpx.Request(
            "POST", target.copy_with(host=address), content=body, headers=headers, extensions=extensions
        )
        response = self._transport.handle_request(request)
        response.close()
        return response


def without_secrets(url: str, chat: bool = False) -> str:
    """A URL with its password and the values of its query masked, for showing and logging.

    The address of a `chat` is a secret in itself, so its path is masked too.
    """
    target = httpx.URL(url)
    if chat or f".{target.host}".endswith(_CHAT_HOSTS):
        return f"{target.scheme}://{target.netloc.decode()}/***"
    if target.userinfo:
        url = str(target := target.copy_with(userinfo=b"***"))
    if target.query:
        names = (part.partition("=") for part in target.query.decode().split("&"))
        url = (
            url.partition("?")[0]
            + "?"
            + "&".join(f"{name}=***" if sign else "***" for name, sign, _ in names)
        )
    return url


def _parse(url: str) -> httpx.URL:
    with contextlib.suppress(httpx.InvalidURL, ValueError):
        target = httpx.URL(url)
        target.raw_host.decode().encode("idna")
        if target.scheme in ("http", "https") and target.host and 0 < (target.port or 80) < 2**16:
            return target
    raise _refuse(WebhookText.bad_url())


def _is_public(text: str) -> bool:
    address = ipaddress.ip_address(text)
    if isinstance(address, ipaddress.IPv6Address):
        if any(address in wrapper for wrapper in _WRAPPERS):
            address = ipaddress.IPv4Address(address.packed[-4:])
        elif address.is_site_local or address.is_reserved:
            return False
        else:
            address = address.sixtofour or address
    return address.is_global and not address.is_multicast


def _refuse(message: str) -> InputError:
    return InputError([Problem(message, column="url")])
