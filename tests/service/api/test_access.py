import re

import pytest

from service.errors import BusyError
from service.runtime.rate_limit import RateLimit
from tests.support.daemons import TOKEN, demand


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def test_every_route_under_v1_needs_a_token_and_every_change_more_than_read(embed, shop):
    served = embed(shop)
    reader = served.post("/v1/tokens", json={"name": "viewer"}).json()["token"]
    paths = served.json("/openapi.json")["paths"]
    routes = [(method, path) for path in paths for method in paths[path] if path.startswith("/v1/")]
    assert len(routes) > 25
    for method, path in routes:
        url = re.sub(r"\{.*?\}", "shop", path)
        for header in ("", "Bearer wrong", f"Basic {TOKEN}"):
            assert served.client.request(method, url, headers={"Authorization": header}).status_code == 401, (
                path
            )
        if method == "delete" or (
            path.endswith(("/events", "/replans", "/clock", "/promote")) and method != "get"
        ):
            assert served.client.request(method, url, headers=bearer(reader)).status_code == 403, path


def test_tokens_have_rights_are_stored_hashed_and_leave_a_trail(embed, shop, db, tmp_path):
    served = embed(shop, db=db)
    token = served.post("/v1/tokens", json={"name": "erp", "right": "events"}).json()["token"]
    assert served.post("/v1/tokens", json={"name": "erp"}).status_code == 409
    assert served.post("/v1/tokens", json={"name": "a b"}).status_code == 422
    event = dict(zip(("type", "data"), demand(90), strict=True), id="e-1")
    assert served.post("/v1/plans/shop/events", json=event, headers=bearer(token)).status_code == 202
    assert served.get("/v1/plans/shop", headers=bearer(token)).status_code == 200
    for path in ("/v1/tokens", "/v1/audit", "/v1/subscriptions"):
        assert served.get(path, headers=bearer(token)).status_code == 403
        assert token not in served.get(path).text
    stored = b"".join(path.read_bytes() for path in tmp_path.glob("replan.db*"))
    assert token.encode() not in stored and TOKEN.encode() not in stored

    assert served.delete("/v1/tokens/erp").status_code == 204
    assert served.get("/v1/plans/shop", headers=bearer(token)).status_code == 401
    assert [(entry["actor"], entry["action"], entry["subject"]) for entry in served.json("/v1/audit")] == [
        ("REPLAN_TOKEN", "token.created", "erp"),
        ("erp", "event.accepted", "shop"),
        ("REPLAN_TOKEN", "token.revoked", "erp"),
    ]


def test_a_caller_who_is_too_quick_is_told_to_wait(embed, shop):
    served, now = embed(shop), [0.0]
    served.daemon.rate_limit = limit = RateLimit(3, lambda: now[0])
    replies = [served.get("/v1/plans") for _ in range(4)]
    assert [reply.status_code for reply in replies] == [200, 200, 200, 429]
    assert replies[-1].headers["retry-after"] == "1"
    assert served.get("/healthz").status_code == 200
    limit.take("another")
    now[0] = 0.5
    limit.take("REPLAN_TOKEN")
    with pytest.raises(BusyError):
        limit.take("REPLAN_TOKEN")
