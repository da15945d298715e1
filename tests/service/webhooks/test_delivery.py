import datetime as dt
import json
import logging
import threading
from contextlib import closing

import pytest
from standardwebhooks import Webhook

from service.webhooks import dispatcher, outbox
from tests.support.daemons import Receiver, demand, wait_for


def path_of(subscription):
    return f"/v1/subscriptions/{subscription['id']}"


@pytest.fixture
def quick_retries(monkeypatch):
    monkeypatch.setattr(dispatcher, "RETRIES", (0, 0, 0))


def test_a_message_is_retried_under_its_id_and_later_ones_wait(embed, shop, receiver, db, quick_retries):
    served, answers = embed(shop, db=db), iter([500, 302])
    path = path_of(served.subscribe(receiver))
    assert served.post(f"{path}/pause").json()["status"] == "paused"
    for quantity in (90, 80, 70):
        served.send(*demand(quantity))
    assert (receiver.requests, served.json(path)["backlog"]) == ([], 3)
    receiver.answer = lambda request: next(answers, 200)
    served.post(f"{path}/resume")
    wait_for(lambda: not served.json(path)["backlog"])
    assert [request.json["data"]["version"] for request in receiver.requests] == [2, 2, 2, 3, 4]
    assert {request.path for request in receiver.requests} == {"/hook"}
    deliveries = served.json(f"{path}/deliveries")
    assert [(d["version"], d["status"], d["attempts"]) for d in deliveries] == [
        (2, "delivered", 3),
        (3, "delivered", 1),
        (4, "delivered", 1),
    ]
    assert served.post(f"{path}/deliveries/{deliveries[0]['id']}/redeliver").status_code == 202
    wait_for(lambda: len(receiver.requests) == 6)
    again = [receiver.requests[n] for n in (0, 1, 2, 5)]
    assert len({(request.headers["webhook-id"], request.body) for request in again}) == 1
    assert served.post(f"{path}/deliveries/999/redeliver").status_code == 404
    assert (served.delete(path).status_code, served.get(path).status_code) == (204, 404)


def test_a_subscriber_that_hangs_or_is_down_delays_no_other(embed, shop, receiver):
    served, released = embed(shop), threading.Event()
    with closing(Receiver()) as hanging:
        hanging.answer = lambda request: released.wait() and 204
        served.subscribe(hanging)
        with closing(Receiver()) as down:
            down_path = path_of(served.subscribe(down))
        served.subscribe(receiver)
        for quantity in (90, 80):
            served.send(*demand(quantity))
        wait_for(lambda: receiver.versions() == [2, 3] and hanging.requests)
        assert hanging.versions() == [2]
        assert "ConnectError" in wait_for(lambda: served.json(f"{down_path}/deliveries")[0]["error"])
        released.set()
        wait_for(lambda: hanging.versions() == [2, 3])


@pytest.mark.parametrize(("status", "attempts"), [(410, 1), (500, 4)])
def test_a_subscriber_that_is_gone_is_disabled(embed, shop, receiver, quick_retries, status, attempts):
    served, receiver.answer = embed(shop), lambda request: status
    path = path_of(served.subscribe(receiver))
    served.send(*demand(90))
    wait_for(lambda: served.json(path)["status"] == "disabled")
    served.send(*demand(80))
    assert (len(receiver.requests), served.json(path)["backlog"]) == (attempts, 1)


def test_both_secrets_sign_after_a_rotation_and_neither_is_shown_again(embed, shop, receiver, caplog):
    caplog.set_level(logging.INFO, "service")
    served, receiver.answer = embed(shop), lambda request: 500
    first = served.subscribe(receiver, url=f"{receiver.url}?key=hush")
    path = path_of(first)
    second = served.post(f"{path}/rotate").json()
    served.post(f"{path}/test")
    assert receiver.wait("subscription.test")["data"] == {"subscription": first["id"]}
    assert Webhook(second["secret"]).verify(receiver.requests[0].body, receiver.requests[0].headers)
    assert receiver.requests[0].path == "/hook?key=hush"
    wait_for(lambda: served.json(path)["retry_at"])
    paths = ("/v1/subscriptions", path, f"{path}/deliveries", "/v1/audit", "/metrics")
    shown = "".join(served.get(path).text for path in paths) + repr([vars(r) for r in caplog.records])
    assert "a webhook failed" in shown
    assert [secret for secret in (first["secret"], second["secret"], "hush") if secret in shown] == []


def test_a_subscription_can_ask_for_one_plan_and_some_types(embed, shop, receiver):
    served = embed(shop)
    for wrong, field in (({"plan": "shoop"}, "plan"), ({"types": ["plan.made"]}, "types.0")):
        reply = served.post("/v1/subscriptions", json={"url": receiver.url} | wrong)
        assert (reply.status_code, reply.json()["problems"][0]["field"]) == (422, field)
    path = path_of(served.subscribe(receiver, plan="shop", types=["period.closed"]))
    served.move_clock("2027-02-02")
    with served.daemon.db.write() as session:
        news = outbox.Announcement("period.closed", {"plan": "another"}, served.daemon.clock.now())
        served.daemon.dispatcher.announce(session, news)
    assert [(d["type"], d["plan"]) for d in served.json(f"{path}/deliveries")] == [("period.closed", "shop")]


def test_a_body_never_passes_20_kb():
    def data(**fields):
        body = outbox.body("plan.published", {"plan": "ñ", **fields}, dt.datetime(2027, 1, 1, tzinfo=dt.UTC))
        assert len(body.encode()) <= 20_000
        return json.loads(body)["data"]

    assert len(data(changes=["ñ"] * 3900)["changes"]) == 3900
    assert data(changes=["ñ"] * 4000, causes=[1]) == {"plan": "ñ", "causes": [1]}
    assert data(changes=[], causes=["x" * 97] * 300) == {
        "plan": "ñ",
        "causes": ["x" * 97] * 150,
        "truncated": True,
    }
