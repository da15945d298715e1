import datetime as dt
import re
from pathlib import Path

import pytest

from service.web.context import sessions
from service.web.pages import ROUTERS
from tests.service.web.browsing import visit
from tests.support.daemons import TOKEN, write_case

_OPEN_TO_ALL = ("/login", "/static/{file}")
_GAPS = {"name": "shop", "kind": "demand", "sequence": "1", "id": "any", "action": "pause", "page": "costs"}
_GAPS |= {"key": "any", "item": "wheat"}
ROUTES = [
    (method, re.sub(r"\{(\w+).*?\}", lambda gap: _GAPS[gap[1]], route.path))
    for router in ROUTERS
    for route in router.routes
    for method in route.methods
    if route.path not in _OPEN_TO_ALL
]
POSTS = [path for method, path in ROUTES if method == "POST"]


@pytest.fixture(scope="module")
def shared(hosting):
    return hosting({"shop": write_case})


def csrf(go):
    return {"csrf": go().root.find(".//input[@name='csrf']").get("value")}


def test_every_route_sends_a_stranger_to_sign_in_and_refuses_an_unknown_bearer(shared, sign_in):
    client = sign_in(shared, token=None).client
    assert len(ROUTES) > 30
    for method, path in ROUTES:
        reply = client.request(method, path)
        assert (reply.status_code, reply.headers["location"].partition("?")[0]) == (303, "/login"), path
        reply = client.request(method, path, headers={"Authorization": "Bearer wrong"})
        assert (reply.status_code, reply.headers["www-authenticate"]) == (401, "Bearer"), path


def test_a_reader_can_preview_but_change_nothing(shared, sign_in):
    go = sign_in(shared, "read")
    allowed = ["/logout", "/plans/shop/report/upload", "/plans/shop/report/demand"]
    allowed += ["/plans/shop/actions", "/plans/shop/promise", "/plans/shop/cures/any"]
    for path in set(POSTS) - set(allowed):
        reply = go.client.post(path, data=csrf(go))
        assert reply.status_code == 403 and "This needs the right" in reply.text, path
    assert go().buttons == []
    preview = go("report/demand").press("Preview the change", site="plant", quantity="150")
    assert "can preview changes, but not apply them" in preview.text and preview.buttons == []


def test_subscribers_are_for_administrators(shared, sign_in):
    go = sign_in(shared, "events")
    assert "/plans/shop/subscribers" not in go().links
    for method, path in ROUTES:
        if "subscribers" in path:
            assert go.client.request(method, path, data=csrf(go)).status_code == 403, path


def test_a_bearer_header_needs_no_session_and_no_csrf_token(shared):
    assert "Version 1" in shared.get("/").text
    reply = shared.post("/plans/shop/replan")
    assert "Version 1 is still current." in visit(shared.client, reply.headers["location"]).settled().text
    assert not shared.client.cookies


def test_a_form_needs_its_own_sessions_csrf_token(shared, sign_in):
    go, other = sign_in(shared), csrf(sign_in(shared))
    before = shared.json("/v1/audit")
    for path in POSTS:
        for data in ({}, other):
            reply = go.client.post(path, data=data)
            assert reply.status_code == 403 and "out of date" in reply.text, path
    assert shared.json("/v1/audit") == before


@pytest.mark.parametrize("header", [{"Origin": "https://other.example"}, {"Sec-Fetch-Site": "same-site"}])
def test_a_form_from_another_site_is_refused(shared, sign_in, header):
    go = sign_in(shared)
    for path, data in (("/plans/shop/replan", csrf(go)), ("/login", {"token": TOKEN})):
        assert go.client.post(path, data=data, headers=header).status_code == 403
        assert go.client.post(path, data=data, headers={"Origin": shared.url}).status_code == 303


def test_pages_and_refusals_carry_a_strict_policy(shared):
    for path in ("/", "/login", "/plans/shop/nothing", "/plans/nothing", "/plans/shop/diff?to=x"):
        headers = shared.get(path).headers
        policy = dict(part.split(" ", 1) for part in headers["content-security-policy"].split("; "))
        assert set(policy.values()) == {"'none'", "'self'"}
        assert policy["default-src"] == policy["frame-ancestors"] == policy["base-uri"] == "'none'"
        assert (headers["x-content-type-options"], headers["cache-control"]) == ("nosniff", "no-store")


def test_signing_in_leads_only_to_the_consoles_own_pages(shared, sign_in):
    client = sign_in(shared, token=None).client
    for onward, place in (("/plans/shop/costs", "/plans/shop/costs"), ("//other.example", "/")):
        assert client.get("/login", params={"token": TOKEN, "next": onward}).headers["location"] == place
    assert client.get("/login?token=wrong").headers["location"] == "/login?refused=1"


def test_neither_the_cookie_nor_the_database_holds_the_token(shared, sign_in):
    client = sign_in(shared, token=None).client
    reply = client.post("/login", data={"token": TOKEN}, headers={"X-Forwarded-Proto": "https"})
    cookie = reply.headers["set-cookie"]
    assert {"HttpOnly", "SameSite=lax", "Secure"} <= set(cookie.split("; ")) and TOKEN not in cookie
    stored = b"".join(path.read_bytes() for path in Path(shared.daemon.settings.db).parent.glob("replan.db*"))
    for secret in (TOKEN, TOKEN.encode().hex(), *reply.cookies.values()):
        assert secret.encode() not in stored


@pytest.mark.parametrize("end", ["signing out", "revoking", "age"])
def test_a_session_ends(shared, sign_in, monkeypatch, end):
    go = sign_in(shared, "events")
    page, cookies = go(), dict(go.client.cookies)
    assert page.reply.url.path == "/plans/shop"
    if end == "signing out":
        page.press("Sign out")
    elif end == "revoking":
        shared.delete("/v1/tokens/events")
    else:
        later = sessions.wall_time() + sessions.LIFE + dt.timedelta(seconds=1)
        monkeypatch.setattr(sessions, "wall_time", lambda: later)
    go.client.cookies = cookies
    assert go().reply.url.path == "/login"


def test_only_the_listed_assets_are_served_and_they_revalidate(shared):
    tag = shared.get("/static/console.js").headers["etag"]
    assert shared.get("/static/console.js", headers={"If-None-Match": tag}).status_code == 304
    assert shared.get("/static/inter-license.txt").status_code == 404
