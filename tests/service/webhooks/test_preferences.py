import datetime as dt
import json
from contextlib import ExitStack, closing

import pytest

from adapters.sources.messages import RowText
from horizon.explain.diffs import Change
from horizon.rows import Line
from service.webhooks import outbox
from service.webhooks.preferences import SHARED_TABLES, Preferences
from tests.support.daemons import Receiver, demand, wait_for

NOW = dt.datetime(2027, 1, 5, tzinfo=dt.UTC)


@pytest.fixture
def subscribe():
    with ExitStack() as stack:

        def subscribed(served, **wanted):
            receiver = stack.enter_context(closing(Receiver()))
            reply = served.post("/v1/subscriptions", json={"url": f"{receiver.url}/T0/hush"} | wanted)
            assert reply.status_code == 201, reply.text
            receiver.path = f"/v1/subscriptions/{reply.json()['id']}"
            return receiver

        yield subscribed


def first(receiver):
    return wait_for(lambda: receiver.requests)[0].json


def test_chats_get_the_summary_in_their_language_and_a_link(embed, shop, subscribe, db):
    served = embed(shop, db=db)
    slack, teams = subscribe(served, format="slack", language="es"), subscribe(served, format="teams")
    system = subscribe(served, language="es")
    served.send(*demand(90))
    english, spanish = (served.daemon.plan("shop").diff(1, 2, language).summary for language in ("en", "es"))
    link = f"{served.daemon.settings.url}/plans/shop/diff?from=1&to=2"
    assert english != spanish == first(system)["data"]["summary"]
    assert (
        first(slack)["text"]
        == f"*shop: versión 2*\n{spanish}\n<{link.replace('&', '&amp;')}|Abrir en Replan>"
    )
    [attachment] = first(teams)["attachments"]
    assert attachment["contentType"] == "application/vnd.microsoft.card.adaptive"
    card = attachment["content"]
    assert [block["inlines"][0]["text"] for block in card["body"]] == ["shop: version 2", english]
    assert card["actions"] == [{"type": "Action.OpenUrl", "title": "Open in Replan", "url": link}]
    assert slack.requests[0].path == "/hook/T0/hush"

    served.delete(system.path)
    served.post(f"{slack.path}/test")
    assert wait_for(lambda: slack.requests[1:])[0].json["text"] == "*Un mensaje de prueba de Replan*"
    served.move_clock("2027-02-02")
    assert (
        "se cerró el periodo del 1 de enero de 2027" in wait_for(lambda: slack.requests[2:])[0].json["text"]
    )
    shown = [served.get(path).text for path in ("/v1/subscriptions", slack.path, f"{slack.path}/deliveries")]
    audit = [entry for entry in served.json("/v1/audit") if "format" in str(entry)]
    assert len(audit) == 2 and "hush" not in str([shown, audit])


def test_a_failure_reaches_a_chat_translated_and_with_no_markup():
    data = {"plan": "a b", "source": "erp", "reason": RowText.no_rows(name="<!channel>")}
    news = outbox.Announcement("source.failed", data, NOW, "https://replan.example", "es")
    [body] = outbox.bodies(news, Preferences(format="slack"))
    assert json.loads(body)["text"].splitlines() == [
        "*a b: la fuente erp no está al día*",
        "&lt;!channel&gt; no tiene filas",
        "<https://replan.example/plans/a%20b/sources|Abrir en Replan>",
    ]


def test_a_limited_subscriber_gets_its_own_lines_and_no_costs(embed, shop, subscribe):
    served = embed(shop)
    hired, own = (
        subscribe(served, plan="shop", carriers=[name], sites=["plant"]) for name in ("hired", "own")
    )
    chat = subscribe(served, plan="shop", carriers=["hired"], format="slack", language="es")
    served.send(*demand(90, "2027-04-01"))
    data = first(hired)["data"]
    [change] = data.pop("changes")
    assert (change["key"]["carrier"], change["before"]["quantity"], change["after"]["quantity"]) == (
        "hired",
        40,
        30,
    )
    assert data == {"plan": "shop", "version": 2, "from": 1, "to": 2, "first_period": "2027-01-01"} | {
        "part": 1,
        "parts": 1,
    }
    assert first(chat)["text"].endswith(
        ", 1 abr 2027, wheat, port, plant, hired: cantidad 40 → 30, viajes 4 → 3"
    )
    served.move_clock("2027-02-02")
    assert [d["version"] for d in served.json(f"{own.path}/deliveries")] == [3]
    assert {d["type"] for d in served.json(f"{hired.path}/deliveries")} == {"plan.published"}

    for wanted, expected in [
        ({"plan": "shop", "sites": ["plnt"]}, "did you mean"),
        ({"plan": "shop", "suppliers": ["acme"]}, "acme"),
        ({"plan": "shop", "items": []}, "items"),
        ({"sites": ["plant"]}, "for one plan"),
        ({"plan": "shop", "sites": ["plant"], "types": ["period.closed"]}, "only plan.published"),
    ]:
        reply = served.post("/v1/subscriptions", json={"url": own.url} | wanted)
        assert (reply.status_code, expected in reply.text) == (422, True)


def test_many_lines_come_in_parts_and_anothers_never_do():
    def change(table, number, site, before=None):
        row = {"period": "2027-01-01", "item": f"ítem {number}", "site": site, "quantity": 1}
        return Change(table=table, key={"period": row["period"]}, before=before and row | before, after=row)

    ours = [change("production", number, "ours") for number in range(500)]
    others = [change("production", 0, "theirs"), change("port_calls", 0, "ours")]
    moved = change("production", 0, "theirs", before={"site": "ours"})
    data = {"plan": "p", "version": 2, "from": 1, "to": 2, "first_period": "2027-01-01", "net_cost": 5}
    news = outbox.Announcement("plan.published", data, NOW, changes=[*ours, *others, moved])
    bodies = list(outbox.bodies(news, Preferences(sites=["ours"])))
    parts = [json.loads(body)["data"] for body in bodies]
    assert max(len(body.encode()) for body in bodies) <= outbox.LARGEST_BODY
    assert [(part["part"], part["parts"]) for part in parts] == [(n, 4) for n in (1, 2, 3, 4)]
    sent = [Change(**each) for part in parts for each in part["changes"]]
    assert sent == [*ours, moved.model_copy(update={"after": None})]
    [text] = outbox.bodies(news, Preferences(sites=["ours"], format="teams"))
    assert "and 481 more lines" in text


def test_the_tables_that_are_shared_hold_no_money():
    fields = (field for table in SHARED_TABLES for field in Line.kinds[table].model_fields.items())
    assert {name for name, field in fields if "float" in str(field.annotation)} == {"quantity", "aboard"}
