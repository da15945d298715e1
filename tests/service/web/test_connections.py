import pytest

from tests.service.web.browsing import text_of
from tests.support import faults
from tests.support.daemons import MONTHS, demand, wait_for, write_case

FEED = """
[[source]]
name = "forecast"
kind = "file"
table = "demand"
path = "feed/plan.csv"
every = "1d"
settle = 0.01
"""


def forecast(folder, quantity):
    (folder / "feed").mkdir(exist_ok=True)
    rows = "".join(f"wheat,plant,{month},{quantity}\n" for month in MONTHS)
    (folder / "feed" / "plan.csv").write_text(f"item,site,period,quantity\n{rows}")


@pytest.mark.parametrize(("button", "version"), [("Approve", 2), ("Reject", 1)])
def test_a_held_change_is_shown_with_its_rows_and_decided(embed, sign_in, tmp_path, button, version):
    case = write_case(tmp_path / "case", FEED)
    forecast(case, 100)
    served = embed(case)
    go = sign_in(served, "events")
    forecast(case, 10)
    page = go("sources").press("Read now", source="forecast")
    assert "A change from forecast waits for approval" in page.text
    assert ["wheat · plant Mar 2027", "Quantity", "100", "10", "−90"] in page.rows
    assert "A source is stale" in go().text
    assert served.json("sources")[0]["reason"].startswith("a change is held for approval: it changes")
    page.press("Read now", source="forecast")  # The record is stored again, from its English text.
    for address in ("/", "sources"):
        assert "n cambio espera aprobación: cambia" in go(f"{address}?lang=es").text
    go("/?lang=en")
    assert page.press(button).status == 200
    wait_for(lambda: not served.json("status")["pending"])
    assert served.json("status")["version"] == version
    assert "waits for approval" not in go("sources").text


def test_a_subscriber_is_added_followed_and_removed(served, sign_in, receiver):
    go = sign_in(served)
    assert go("subscribers").press("Subscribe", url="not an address").error("url")
    made = go("subscribers").press("Subscribe", url=receiver.url)
    receiver.secret = text_of(made.main.find(".//code"))
    served.send(*demand(90))
    assert receiver.wait("plan.published")["data"]["version"] == 2

    page = wait_for(lambda: "Delivered HTTP 204" in (page := made.follow("I have copied it")).text and page)
    assert receiver.secret not in page.reply.text + go("subscribers").reply.text
    assert len(page.press("Redeliver").rows) == len(page.rows) + 1
    assert receiver.wait("plan.published")["data"]["version"] == 2

    receiver.secret, old = text_of(page.press("New secret").main.find(".//code")), receiver.secret
    assert receiver.secret != old
    paused = page.press("Pause")
    assert "Paused" in paused.text
    paused.press("Resume").press("Send a test")
    assert receiver.wait("subscription.test")["type"] == "subscription.test"
    assert "No subscribers yet" in page.press("Delete").text


def test_a_failing_subscriber_shows_why(served, sign_in, receiver):
    receiver.answer = lambda request: 500
    address, go = f"subscribers/{served.subscribe(receiver, plan=served.name)['id']}", sign_in(served)
    go(address).press("Send a test")
    wait_for(lambda: "The subscriber answered 500" in go(address).text)
    assert "Retrying" in go("subscribers").text
    assert "El suscriptor respondió 500" in go(f"{address}?lang=es").text


def test_a_failed_replan_is_in_english_for_the_api_and_in_the_readers_language_in_the_console(
    embed, shop, sign_in
):
    served = embed(shop)
    served.solver.before = lambda job: faults.exhaust_at_once
    served.offer(*demand(90))
    (alert,) = wait_for(lambda: served.json("status")["alerts"])
    assert alert["message"] == "the last replan failed, and will be tried again: the solver ran out of memory"
    assert "se intentará de nuevo: el optimizador se quedó sin memoria" in sign_in(served)("/?lang=es").text
