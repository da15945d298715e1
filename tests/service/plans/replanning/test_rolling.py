"""Periods that close, actuals, firm lines and pins, through the daemon."""

from tests.support.daemons import MONTHS, demand, write_case

OWN = {"item": "wheat", "origin": "port", "destination": "plant", "carrier": "own"}
HIRED = OWN | {"carrier": "hired"}


def shipped(body, month):
    rows = (row for row in body["tables"]["shipments"] if row["period"] == MONTHS[month - 1])
    return {row["carrier"]: row["quantity"] for row in rows}


def kinds(plan):
    return {alert["kind"] for alert in plan["alerts"]}


def actuals(table, *rows):
    return "actuals.reported", {"table": table, "rows": list(rows)}


def test_the_clock_moves_only_forward_and_only_when_it_is_simulated(embed, shop, tmp_path):
    served = embed(shop)
    assert served.post("/v1/clock", json={"now": "2027-01-04"}).status_code == 422
    assert served.post("/v1/clock", json={"now": "soon"}).json()["problems"][0]["field"] == "now"
    assert served.move_clock("2027-02-01T04:59:59Z")["first_period"] == "2027-01-01"
    assert served.move_clock("2027-02-01T05:00:00Z")["first_period"] == "2027-02-01"
    real = embed(shop, now=None, db=str(tmp_path / "real.db"), wait=False)
    assert real.post("/v1/clock", json={"now": "2199-01-01"}).status_code == 409


def test_more_periods_can_pass_than_a_plan_covers_up_to_the_end(embed, tmp_path, db, receiver):
    served = embed(write_case(tmp_path / "shop", "end = 2027-09-30", horizon=2), now="2027-04-10", db=db)
    assert (served.plan()["version"], served.plan()["periods"]) == (1, MONTHS[3:5])
    served.subscribe(receiver, types=["period.closed"])
    assert served.move_clock("2027-09-10")["periods"] == ["2027-09-01"]
    ended = served.move_clock("2030-01-01")
    assert (ended["version"], ended["periods"], kinds(ended)) == (3, [], {"ended"})
    assert [receiver.wait("period.closed")["data"]["period"] for _ in range(6)] == MONTHS[3:9]
    history = served.json("history")
    assert [shipped(history, month) for month in range(1, 10)] == [{"hired": 40, "own": 60}] * 9
    assert served.send(*demand(5))["version"] == 3


def test_an_event_from_before_a_periods_end_is_planned_before_it_closes(embed, shop):
    served = embed(shop, debounce=3600)
    before = served.offer(*demand(50, "2027-01-01"))
    served.post("/v1/clock", json={"now": "2027-02-03"})
    after = served.offer(*demand(10, "2027-01-01"))
    served.stop()
    served = embed(shop)
    assert [served.settled(reply)["version"] for reply in (before, after)] == [2, 3]
    assert served.json("history")["tables"]["consumption"][0]["quantity"] == 50


def test_actuals_are_a_floor_then_history_and_late_ones_a_correction(embed, shop, db):
    served = embed(shop, db=db)
    served.send(*actuals("shipments", HIRED | {"quantity": 70}))
    assert shipped(served.plan(), 1) == {"hired": 70, "own": 30}
    served.move_clock("2027-02-02")
    history = served.json("history")
    assert (shipped(history, 1), history["periods"][0]["closed_on"]) == ({"hired": 70, "own": 30}, "actuals")

    used = {"item": "wheat", "site": "plant", "period": "2027-01-01", "quantity": 80}
    served.send(*actuals("consumption", used))
    plan = served.plan()
    assert [(row["period"], row["site"], row["quantity"]) for row in plan["tables"]["corrections"]] == [
        ("2027-02-01", "plant", 20)
    ]
    assert sum(shipped(plan, 2).values()) == 80
    assert served.json("history") == history

    served.stop()
    served = embed(shop, db=db)
    assert "corrections" not in served.move_clock("2027-03-02")["tables"]
    assert served.json("history")["periods"][0] == history["periods"][0]


def test_actuals_that_cannot_be_true_are_flagged_and_planning_goes_on(embed, shop):
    served = embed(shop)
    assert served.send(*actuals("shipments", HIRED | {"quantity": 400}))["status"] == "applied"
    assert "actuals" in kinds(served.plan())
    assert served.move_clock("2027-02-02")["first_period"] == "2027-02-01"


def test_firm_lines_hold_until_released_or_impossible_and_a_pin_holds_any_line(embed, tmp_path, db):
    served = embed(write_case(tmp_path / "shop", "firm = 1"), db=db)

    def pins(**change):
        served.send("table.updated", {"table": "pins"} | change)
        return served.plan()

    served.send("availability.updated", {"table": "carriers", "rows": [{"carrier": "own", "max_trips": 10}]})
    assert [shipped(served.plan(), month) for month in (1, 2)] == [{"hired": 40, "own": 60}, {"own": 100}]
    january = [
        line | {"decision": "shipments", "period": "2027-01-01", "released": True} for line in (OWN, HIRED)
    ]
    assert shipped(pins(rows=january), 1) == {"own": 100}
    march = HIRED | {"decision": "shipments", "period": "2027-03-01"}
    assert shipped(pins(rows=[march | {"quantity": 30}]), 3) == {"hired": 30, "own": 70}
    assert shipped(pins(remove=[march]), 3) == {"own": 100}

    served.move_clock("2027-02-02")
    served.send("arrival.updated", {"arrival": "V-2", "cargo": [{"item": "wheat", "quantity": 75}]})
    assert (shipped(served.plan(), 2), kinds(served.plan())) == ({"own": 75}, {"firm"})


def test_a_start_on_a_clock_behind_the_closed_periods_warns_and_reopens_none(embed, tmp_path, caplog):
    folder = write_case(tmp_path / "shop")
    settings = folder / "case.toml"
    settings.write_text(settings.read_text().replace("2027", "2127"))
    embed(folder, now="2127-02-01").stop()
    assert "the clock is behind" not in caplog.text
    assert embed(folder, now=None).plan()["first_period"] == "2127-02-01"
    assert "the clock is behind" in caplog.text
