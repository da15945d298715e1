import base64
import datetime as dt
import logging
from email.utils import format_datetime
from types import SimpleNamespace

import pytest

from adapters.sources import SourceError
from adapters.sources.connectors import client
from tests.adapters.sources.bench import demand_event, demand_row, http
from tests.adapters.sources.outside import Answer, Server, in_turn

ROWS = [demand_row(101), demand_row(102, month=2), demand_row(103, month=3)]
HEAD = "item,site,period,quantity\n"


@pytest.fixture
def pauses(monkeypatch):
    taken = []
    monkeypatch.setattr(client, "time", SimpleNamespace(sleep=taken.append, monotonic=client.time.monotonic))
    return taken


@pytest.mark.parametrize(
    ("body", "entry"),
    [
        (ROWS, {}),
        ({"count": 3, "results": ROWS}, {}),
        ({"d": {"results": ROWS}, "errors": []}, {"rows": "d.results"}),
        (HEAD + "".join(f"wheat,Mill,2027-0{n}-01,10{n}\n" for n in (1, 2, 3)), {}),
    ],
)
def test_rows_come_as_json_or_csv(server, body, entry):
    assert http(server, body, **entry).events() == demand_event(*ROWS)


def test_nested_rows_inherit_from_their_parents(server):
    ship = {"ref": "V-2", "eta": {"at": "2027-04-01T02:00:00Z"}, "holds": [{"grain": "wheat", "kg": 2e5}]}
    columns = {"arrival": "ref", "date": "eta.at", "item": "grain", "quantity": "kg"}
    entry = {"table": "arrivals", "rows": "ships.holds", "columns": columns, "units": {"quantity": 0.001}}
    events = http(server, {"ships": [ship]}, **entry).events()
    assert events == [("arrival.updated", {"arrival": "V-2", "date": "2027-03-31"})]  # The day in Bogotá.


def test_an_etag_saves_the_download(server):
    def route(request):
        fresh = request.headers["If-None-Match"] == '"v1"'
        return Answer(status=304) if fresh else Answer(ROWS, headers={"ETag": '"v1"'})

    source = http(server, route)
    assert (source.events(), source.events()) == (demand_event(*ROWS), [])
    assert [request.headers["If-None-Match"] for request in server.requests] == [None, '"v1"']


def _paged(request):
    """One row a page, with every kind of pointer to the next."""
    query = request.query
    n = int(query.get("after") or query.get("offset") or int(query.get("page", 1)) - 1)
    link, cursor = (f"/rows?plant=7&after={n + 1}", str(n + 1)) if n < 2 else (None, "")
    headers = {"ETag": '"same"', "X-Next": cursor} | ({"Link": f'<{link}>; rel="next"'} if link else {})
    body = {"rows": ROWS[n : n + 1], "@odata.nextLink": link, "meta": {"next": cursor, "total": 3}}
    return Answer(body, headers=headers)


@pytest.mark.parametrize(
    "entry",
    [
        {},
        {"paging": {"by": "link", "path": "@odata.nextLink"}},
        {"paging": {"by": "cursor", "path": "meta.next", "param": "after"}},
        {"paging": {"by": "cursor", "header": "X-Next", "param": "after"}},
        {"paging": {"by": "page"}},
        {"paging": {"by": "offset"}, "total": "meta.total"},
    ],
)
def test_every_page_is_read(server, entry):
    source = http(server, _paged, params={"plant": 7}, **entry)
    assert (source.events(), source.events()) == (demand_event(*ROWS), [])
    assert all(r.query["plant"] == "7" and "If-None-Match" not in r.headers for r in server.requests)


def test_pages_of_csv_add_up(server):
    pages = in_turn(f"{HEAD}wheat,Mill,2027-01-01,60\n", f"{HEAD}wheat,Mill,2027-01-15,50\n", HEAD)
    assert http(server, pages, paging={"by": "page"}).events() == demand_event(demand_row(110))


@pytest.mark.parametrize(
    ("route", "entry", "expected"),
    [
        (Answer(status=500), {}, "answered 500 Internal Server Error"),
        (Answer(status=304), {}, "answered 304"),
        (Answer(ROWS, status=206), {}, "answered 206"),
        (Answer(status=204), {}, "the reply has no rows"),
        ([], {}, "the reply has no rows"),
        ([1, 2], {}, "must be a JSON object"),
        ({"error": "busy"}, {}, "the JSON has error; the server says: busy"),
        ({"result": ROWS}, {"rows": "results"}, 'no "results"; did you mean "result"?'),
        ("<!DOCTYPE html><p>Sign in", {}, "a web page"),
        ('[{"item": "wheat", "si', {}, "cut off"),
        (Answer(f"{HEAD}wheat,Mill,2027-01-01,1\n", length=999), {}, "cut off"),
        (Answer(f"{HEAD}wheat,Mill,2027-01-01,1", length=False), {}, "cut off"),
        ({"rows": ROWS, "count": 40}, {"total": "count"}, "it has 3 of 40 rows"),
        (ROWS, {"paging": {"by": "page"}}, "paging does not end"),
        (in_turn(ROWS, Answer(status=502)), {"paging": {"by": "page"}}, "answered 502"),
        (ROWS, {"token": "${REPLAN_TEST_UNSET}"}, "REPLAN_TEST_UNSET is not set"),
    ],
)
def test_a_bad_reply_is_a_failure(server, route, entry, expected):
    assert expected in http(server, route, **entry).failure()


def test_a_server_that_hangs_times_out(server):
    source = http(server, lambda _: server.closing.wait(), timeout=0.05)
    assert source.failure() == "127.0.0.1 did not answer within 0.05 s"


def test_passing_failures_are_retried_and_others_are_not(server, pauses):
    route = in_turn(Answer(status=503), Answer(status=429, headers={"Retry-After": "7"}), ROWS)
    assert http(server, route, retries=2).events() == demand_event(*ROWS)
    assert "401" in http(server, Answer(status=401), retries=2).failure()
    assert pauses == [0.5, 7]


@pytest.mark.parametrize("as_date", [False, True])
def test_a_long_retry_after_is_left_to_the_next_poll(server, pauses, as_date):
    later = format_datetime(dt.datetime.now(dt.UTC) + dt.timedelta(hours=2), usegmt=True)
    answer = Answer(status=429, headers={"Retry-After": later if as_date else "7200"})
    with pytest.raises(SourceError) as caught:
        http(server, answer, retries=2).poll()
    assert (round(caught.value.retry_after / 3600), pauses, len(server.requests)) == (2, [], 1)


def test_secrets_reach_the_server_and_nothing_else(server, monkeypatch, caplog):
    monkeypatch.setenv("FEED_KEY", "s3cret-key")
    caplog.set_level(logging.DEBUG)
    entry = {"url": f"{server.url}/rows?key=${{FEED_KEY}}", "token": "${FEED_KEY}"}
    message = http(server, [demand_row(1, item="s3cret-key")], **entry).failure()
    assert server.requests[0].query == {"key": "s3cret-key"}
    assert server.requests[0].headers["Authorization"] == "Bearer s3cret-key"
    assert '"***" is not in items' in message
    assert "s3cret" not in message + caplog.text


def test_a_password_is_sent_as_basic_authentication(server):
    http(server, ROWS, username="me", password="pw").poll()
    assert server.requests[0].headers["Authorization"] == "Basic bWU6cHc="


def test_another_server_is_not_sent_the_secrets(server):
    with Server() as other:
        other.routes["/export"], entry = ROWS, {"headers": {"X-Api-Key": "key"}, "token": "token"}
        moved = Answer(status=302, headers={"Location": f"{other.url}/export"})
        assert http(server, moved, **entry).events() == demand_event(*ROWS)
        linked = Answer(ROWS, headers={"Link": f'<{other.url}/export>; rel="next"'})
        assert "leads to another server" in http(server, linked, **entry).failure()
        [request] = other.requests
        assert not {"X-Api-Key", "Authorization"} & set(request.headers)


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ({"error": {"code": "X", "message": {"lang": "en", "value": "No property Qty"}}}, "No property Qty"),
        ({"error": {"code": "BadRequest", "message": "No property Qty"}}, "No property Qty"),
        ({"title": "Bad Request", "o:errorDetails": [{"detail": "Bad search"}]}, "Bad search"),
        ({"exception": "frappe.DataError: no field", "exc": "Traceback"}, "frappe.DataError: no field"),
        ('<?xml version="1.0"?><error><message xml:lang="en">A &amp; B</message></error>', "A & B"),
        ("Try\nlater", "Try later"),
        ("word " * 100, "word " * 59 + "word…"),
        ("bad key s3cret-ke...", "bad key ***..."),
        ("bad login Basic bWU6czNjcmV0LWtleQ==", "bad login Basic ***"),
        ("<html><p>Sorry", ""),
    ],
    ids=range(10),
)
def test_the_servers_own_words_are_shown_without_secrets(server, body, said):
    message = http(server, Answer(body, 400), username="me", password="s3cret-key").failure()
    assert message == f"127.0.0.1 answered 400 Bad Request: {said}".removesuffix(": ")


def test_a_query_goes_out_as_it_was_written(server):
    query = "$filter=Due%20ge%20{first_open} and Kind eq 'a%2Bb'&$select=a,b&flag&$top=1"
    params = {"$top": 5, "$orderby": "Due desc", "to": "{today}", "all": True}
    http(server, ROWS, url=f"{server.url}/rows?{query}", params=params).poll()
    assert server.requests[0].target == (
        "/rows?$filter=Due%20ge%202027-01-01%20and%20Kind%20eq%20'a%2Bb'&$select=a,b&flag"
        "&$top=5&$orderby=Due%20desc&to=2027-01-05&all=true"
    )


def test_an_etag_is_not_sent_for_another_date(server):
    source = http(server, Answer(ROWS, headers={"ETag": '"v1"'}), params={"from": "{today}"})
    source.poll()
    source.today += dt.timedelta(days=1)
    source.poll()
    assert (server.requests[1].query, server.requests[1].headers["If-None-Match"]) == (
        {"from": "2027-01-06"},
        None,
    )


def test_secrets_in_an_address_may_hold_any_character(server, monkeypatch):
    monkeypatch.setenv("PW", secret := "p@ss/w#rd?+ &=%")
    http(server, ROWS, url=server.url.replace("//", "//me:${PW}@") + "/rows?key=${PW}").poll()
    [request] = server.requests
    assert request.headers["Authorization"] == f"Basic {base64.b64encode(f'me:{secret}'.encode()).decode()}"
    assert request.query == {"key": secret}


def test_a_body_is_not_redirected_to_another_server(server):
    with Server() as other:
        moved = Answer(status=307, headers={"Location": f"{other.url}/rows"})
        assert "another server" in http(server, moved, method="POST", body={"key": "k"}).failure()
        assert other.requests == []


def test_times_without_an_offset_are_in_the_sources_zone(server):
    rows = [demand_row(7) | {"period": "2027-03-01 02:00:00"}]
    assert http(server, rows).events() == demand_event(demand_row(7, month=3))
    assert http(server, rows, timezone="UTC").events() == demand_event(demand_row(7, month=2))
