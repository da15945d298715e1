import base64
import json
import threading

import httpx

from service.runtime import limits
from tests.support.daemons import demand, wait_for

EVENTS = "/v1/plans/shop/events"
LATE = {"arrival": "V-3", "date": "2027-04-02"}
CLOUD = {"specversion": "1.0", "source": "/erp", "id": "1", "type": "arrival.updated", "data": LATE}


def test_a_repeat_changes_nothing_and_an_id_cannot_be_reused(embed, shop, db):
    served = embed(shop, db=db)
    assert served.offer("arrival.updated", LATE, id="a/b c").status_code == 202
    again = served.offer("arrival.updated", dict(reversed(LATE.items())), id="a/b c")
    assert (again.status_code, served.settled(again)["version"]) == (200, 2)
    assert served.offer("arrival.updated", LATE | {"date": "2027-05-02"}, id="a/b c").status_code == 409
    assert [event["id"] for event in served.json("events")] == ["a/b c"]
    assert served.get(f"{EVENTS}/other").status_code == 404


def test_a_bad_event_is_refused_by_its_field_and_changes_nothing(embed, shop):
    served = embed(shop)
    row = demand(1)[1]["rows"][0]
    good = {"id": "x", "type": "demand.updated", "data": {"rows": [row]}}
    for body, field in [
        (good | {"data": {"rows": [row, row | {"item": "rye"}]}}, "data.rows.1.item"),
        (good | {"data": {"rows": [row | {"quantity": 1e13}]}}, "data.rows.0.quantity"),
        (good | {"data": {"rows": [row | {"quantity": float("nan")}]}}, "data.rows.0.quantity"),
        (good | {"data": {"rows": [{}] * (limits.EVENT_ROWS + 1)}}, "data.rows"),
        (good | {"data": []}, "data"),
        (good | {"type": "demand.changed"}, "type"),
        (good | {"type": "case.edited"}, "type"),
        (good | {"id": "a\0b"}, "id"),
        (good | {"time": "yesterday"}, "time"),
        (good | {"time": "2199-01-01"}, "time"),
        (good | {"tme": "2027-01-01"}, "tme"),
        ({"type": "demand.updated", "data": {}}, "id"),
        (CLOUD | {"specversion": "0.3"}, "specversion"),
        ([good, good | {"id": "y", "data": {}}], "1.data.rows"),
        ([good | {"data": {}}], "0.data.rows"),
        ([good] * (limits.BATCH_EVENTS + 1), None),
        ("text", None),
    ]:
        reply = served.post(EVENTS, content=json.dumps(body))
        assert (reply.status_code, reply.json()["problems"][0]["field"]) == (422, field)
    for content in (b"", b"{", b"\xff", b"[" * 100_000, b'{"id": "\\ud800"}'):
        assert served.post(EVENTS, content=content).status_code == 422
    assert served.json("events") == []
    assert served.post(EVENTS, json=good).status_code == 202


def test_cloudevents_come_in_three_modes_and_repeat_by_source_and_id(embed, shop):
    served = embed(shop)

    def post(body, content_type, **attributes):
        headers = {"content-type": content_type} | {f"ce-{name}": value for name, value in attributes.items()}
        return served.post(EVENTS, content=json.dumps(body), headers=headers)

    assert post(CLOUD | {"trace": "x"}, "application/cloudevents+json; charset=utf-8").status_code == 202
    binary = {name: value for name, value in CLOUD.items() if name != "data"}
    assert post(LATE, "application/json", **binary | {"source": "%2Ferp"}).status_code == 200
    assert post(LATE, "application/json", **binary | {"source": "/port"}).status_code == 202
    encoded = binary | {"id": "2", "data_base64": base64.b64encode(json.dumps(LATE).encode()).decode()}
    batch = post([CLOUD, encoded], "application/cloudevents-batch+json")
    assert (batch.status_code, [receipt["repeat"] for receipt in batch.json()]) == (202, [True, False])
    assert post([CLOUD, encoded], "application/cloudevents-batch+json").status_code == 200
    assert post({"id": "3", "type": "arrival.updated", "data": LATE}, "application/cloudevents+json").is_error
    assert [(e["source"], e["id"]) for e in served.json("events")] == [
        ("/erp", "1"),
        ("/port", "1"),
        ("/erp", "2"),
    ]
    assert served.json("events/1", source="/erp")["sequence"] == 1


def test_a_burst_is_one_replan(embed, shop):
    served = embed(shop, debounce=3600)
    replies = [served.offer(*demand(quantity)) for quantity in range(90, 95)]
    assert served.json("status")["pending"] == 5
    served.stop()
    served = embed(shop)
    assert {served.settled(reply)["version"] for reply in replies} == {2}
    assert len(served.json("versions")[-1]["causes"]) == 5


def test_an_event_that_lands_during_a_solve_gets_the_next(embed, shop, db):
    served = embed(shop, db=db)
    solving, go_on = threading.Event(), threading.Event()
    served.solver.before = lambda call: (solving.set(), go_on.wait(), call)[-1]
    first = served.offer(*demand(90))
    wait_for(solving.is_set)
    second = served.offer(*demand(80))
    assert served.plan()["version"] == 1
    assert served.json("status")["progress"]["stage"] == "waiting"
    go_on.set()
    assert [served.settled(reply)["version"] for reply in (first, second)] == [2, 3]


def test_news_that_changes_nothing_publishes_nothing(embed, shop):
    served = embed(shop)
    assert served.send("arrival.updated", {"arrival": "V-3", "date": "2027-03-20"})["version"] == 1
    assert served.send(*demand(5, "2027-11-01"))["version"] == 1
    assert served.replan()["version"] == 1
    assert [version["version"] for version in served.json("versions")] == [1]


def test_a_body_that_is_too_large_is_refused_with_or_without_its_length(embed, shop):
    served, body = embed(shop), b" " * (limits.BODY_BYTES + 1)
    for path in (EVENTS, "/v1/subscriptions"):
        for content in (body, iter([body])):
            reply = served.post(path, content=content)
            assert reply.status_code == 413
            assert reply.json()["detail"] == "the body is larger than the limit of 16 MiB"


def test_cloudevents_are_welcomed_by_a_handshake_and_may_quote_their_headers(embed, shop):
    served, path = embed(shop), "/v1/plans/shop/events"
    asked = {"WebHook-Request-Origin": "eventgrid.example", "WebHook-Request-Rate": "120"}
    reply = httpx.options(served.daemon.settings.url + path, headers=asked)
    assert (reply.status_code, "POST" in reply.headers["Allow"]) == (200, True)
    assert [reply.headers[f"WebHook-Allowed-{part}"] for part in ("Origin", "Rate")] == [
        "eventgrid.example",
        "*",
    ]
    assert "WebHook-Allowed-Origin" not in served.client.options(path).headers
    kind, data = demand(90)
    attributes = {
        "specversion": '"1.0"',
        "id": r'"a \"b\" %C3%B1%2541"',
        "type": f'"{kind}"',
        "source": "erp",
    }
    reply = served.post(path, json=data, headers={f"ce-{name}": value for name, value in attributes.items()})
    assert (reply.status_code, reply.json()["id"]) == (202, 'a "b" ñ%41')
