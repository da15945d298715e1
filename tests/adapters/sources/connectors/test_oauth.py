from types import SimpleNamespace
from urllib.parse import parse_qsl

import pytest

from adapters.sources import check_sources
from adapters.sources.connectors import oauth
from tests.adapters.sources.bench import demand_event, demand_row, http
from tests.adapters.sources.outside import Answer, Server, for_bearer, token_endpoint

SECRET, ROWS = "Xy8~se+cret/&=@", [demand_row(101)]


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    monkeypatch.setenv("CLIENT_SECRET", SECRET)
    monkeypatch.setattr(oauth, "_TOKENS", {})
    monkeypatch.setattr(oauth, "time", clock := SimpleNamespace(now=0, time=lambda: clock.now))
    return clock


def signed_in(server, endpoint, route=ROWS, **entry):
    server.routes["/token"] = endpoint
    login = {"token_url": f"{server.url}/token", "client_id": "replan", "client_secret": "${CLIENT_SECRET}"}
    guarded = for_bearer(getattr(endpoint, "issued", []), route)
    return http(server, guarded, oauth=login | {"scope": "read write"}, **entry)


@pytest.mark.parametrize("basic", [False, True])
def test_a_token_is_kept_until_shortly_before_it_expires(server, clock, basic):
    source = signed_in(server, endpoint := token_endpoint(SECRET, basic=basic), headers={"X-Key": "own"})
    assert source.events() == demand_event(*ROWS)
    clock.now = 3500
    assert (source.events(), len(endpoint.issued)) == ([], 1)
    clock.now = 3590
    assert (source.events(), len(endpoint.issued)) == ([], 2)
    assert sum(request.path == "/rows" for request in server.requests) == 3
    asked = server.requests[0]
    assert (dict(parse_qsl(asked.body.decode()))["scope"], asked.headers["X-Key"]) == ("read write", None)
    assert "access-" not in str(source.memo)


def test_a_token_is_renewed_after_a_401(server):
    source = signed_in(server, endpoint := token_endpoint(SECRET, life=None), method="POST", body={"a": 1})
    source.poll()
    endpoint.issued.append("one that revokes it")
    assert source.events() == []
    assert [request.path for request in server.requests[2:]] == ["/rows", "/token", "/rows"]
    assert server.requests[-1].json == {"a": 1}


def test_a_new_token_that_is_refused_is_a_failure_that_does_not_show_it(server):
    source = signed_in(server, token_endpoint(SECRET))
    server.routes["/rows"] = for_bearer([], ROWS)
    assert source.failure() == "127.0.0.1 answered 401 Unauthorized: Expired: Bearer ***"


@pytest.mark.parametrize(
    ("endpoint", "why"),
    [
        (token_endpoint("other", basic=True), "127.0.0.1 answered 401 Unauthorized: Bad secret ***"),
        (Answer({"error": "invalid_scope"}, 400), "127.0.0.1 answered 400 Bad Request: invalid_scope"),
        ("<html>Sign in", "Missing access token parameter."),
        ([1], "the reply is not a token"),
    ],
)
def test_a_refused_client_is_told_why(server, endpoint, why):
    assert signed_in(server, endpoint).failure() == f"cannot get an OAuth token: {why}"


def test_another_server_is_not_sent_the_token(server):
    with Server() as other:
        other.routes["/export"] = ROWS
        moved = Answer(status=302, headers={"Location": f"{other.url}/export"})
        assert signed_in(server, token_endpoint(SECRET), moved).events() == demand_event(*ROWS)
        assert other.requests[0].headers["Authorization"] is None


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        (
            {"oauth": {"token_url": "${URL}", "client_id": "a", "client_secret": "b"}, "token": "t"},
            "cannot go",
        ),
        ({"oauth": {"token_url": "erp", "client_id": "a", "client_secret": "b"}}, "expected an address"),
        ({"oauth": {"token_url": "${URL}", "client_id": "a"}}, "client_secret or private_key"),
        ({"body": {"a": 1}}, 'needs method = "POST"'),
        ({"timezone": "Europe/Madird"}, 'did you mean "Europe/Madrid"'),
    ],
)
def test_settings_that_cannot_work_are_refused(entry, expected):
    [problem] = check_sources([{"kind": "http", "table": "demand", "url": "${URL}"} | entry])
    assert expected in problem.message
