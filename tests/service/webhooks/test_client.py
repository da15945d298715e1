"""Nothing here resolves a real name or opens a connection."""

import httpx
import pytest

import horizon
from service.webhooks.client import WebhookClient, without_secrets
from tests.support.daemons import wait_for

PUBLIC = "93.184.216.34"


class Network:
    """A resolver and a transport that only take notes."""

    def __init__(self, *addresses):
        self.addresses, self.sent = list(addresses), []

    def webhook_client(self, allow_private=False):
        transport = httpx.MockTransport(lambda request: self.sent.append(request) or httpx.Response(204))
        return WebhookClient(allow_private, lambda host: self.addresses, transport)


@pytest.mark.parametrize(
    "address",
    [
        *("127.0.0.1", "10.1.2.3", "172.16.0.1", "192.168.1.1", "169.254.1.1", "100.64.0.1", "0.0.0.0"),
        *("224.0.0.1", "::", "::1", "fe80::1", "fc00::1", "fec0::1"),
        *("::ffff:10.0.0.1", "64:ff9b::7f00:1", "2002:a00:1::"),
    ],
)
def test_a_host_with_any_private_address_is_refused_unless_allowed(address):
    network = Network(PUBLIC, address)
    with pytest.raises(horizon.InputError, match="--allow-private-webhooks"):
        network.webhook_client().check("https://hooks.example/in")
    with pytest.raises(horizon.InputError):
        network.webhook_client().post("https://hooks.example/in", b"{}", {})
    assert network.sent == []
    assert network.webhook_client(allow_private=True).post("https://hooks.example/in", b"{}", {}).is_success


@pytest.mark.parametrize(
    "url", ["", "hooks.example", "ftp://hooks.example", "http://", "http://a:99999", "http://a..b"]
)
def test_only_http_urls_are_taken(url):
    with pytest.raises(horizon.InputError, match="http or https URL"):
        Network(PUBLIC).webhook_client(allow_private=True).check(url)


def test_the_request_goes_to_the_address_that_was_checked_under_the_hosts_own_name():
    network = Network("2606:2800:220:1::1")
    network.webhook_client().post("https://me:pw@hooks.example:8443/in?key=1", b"{}", {})
    (request,) = network.sent
    assert (request.url.host, request.url.raw_path) == ("2606:2800:220:1::1", b"/in?key=1")
    assert (request.headers["host"], request.extensions["sni_hostname"]) == (
        "hooks.example:8443",
        "hooks.example",
    )
    assert request.headers["authorization"] == "Basic bWU6cHc="


def test_a_host_that_turns_private_after_subscribing_gets_nothing(embed, shop):
    network = Network("10.0.0.1")
    served = embed(shop, webhook_client=network.webhook_client())
    wanted = {"url": "https://hooks.example/in"}
    assert served.post("/v1/subscriptions", json=wanted).json()["problems"][0]["field"] == "url"
    network.addresses = [PUBLIC]
    path = f"/v1/subscriptions/{served.post('/v1/subscriptions', json=wanted).json()['id']}"
    network.addresses = ["127.0.0.1"]
    served.post(f"{path}/test")
    assert "loopback" in wait_for(lambda: served.json(f"{path}/deliveries")[0]["error"])
    assert network.sent == []


def test_a_url_is_shown_without_its_secrets():
    assert without_secrets("https://hooks.example/in") == "https://hooks.example/in"
    assert (
        without_secrets("https://me:pw@hooks.example/in?key=abc&def")
        == "https://***@hooks.example/in?key=***&***"
    )
