"""The main job, on the real process."""

import copy

from tests.support.cases import unordered


def patched(tables, diff):
    """What a subscriber makes of its copy of the tables and a diff."""
    tables = {
        name: [row for row in rows if row["period"] >= diff["first_period"]]
        for name, rows in copy.deepcopy(tables).items()
    }
    for change in diff["changes"]:
        rows = tables.setdefault(change["table"], [])
        standing = [row for row in rows if change["key"].items() <= row.items()]
        assert standing == ([change["before"]] if change["before"] else [])
        rows[:] = [row for row in rows if row not in standing] + (
            [change["after"]] if change["after"] else []
        )
    return unordered(tables)


def test_a_late_ship_reaches_the_subscriber_and_a_closed_month_outlives_a_restart(serve, shop, receiver, db):
    daemon = serve(shop, db=db)
    daemon.subscribe(receiver)
    first = daemon.plan()
    assert (first["version"], first["first_period"], first["net_cost"]) == (1, "2027-01-01", 4 * 140)

    event = daemon.send("arrival.updated", {"arrival": "V-3", "date": "2027-04-02"}, id="eta-7")
    assert (event["status"], event["version"]) == ("applied", 2)
    news = receiver.wait("plan.published")["data"]
    second = daemon.plan()
    assert (news["plan"], news["version"], news["from"], news["to"]) == ("shop", 2, 1, 2)
    assert news["causes"] == [{"id": "eta-7", "type": "arrival.updated"}]
    assert "V-3" in news["summary"]
    assert news["cost_change"] == second["net_cost"] - first["net_cost"] > 0
    assert patched(first["tables"], news) == unordered(second["tables"])
    assert daemon.get(news["diff_url"]).json().items() <= news.items()

    third = daemon.move_clock("2027-02-01T00:00:00-05:00")
    assert receiver.wait("period.closed")["data"]["period"] == "2027-01-01"
    assert (third["version"], third["first_period"]) == (3, "2027-02-01")
    assert patched(second["tables"], receiver.wait("plan.published")["data"]) == unordered(third["tables"])
    assert patched(first["tables"], daemon.json("diff", **{"from": 1, "to": 3})) == unordered(third["tables"])
    history = daemon.json("history")
    january = {
        name: [r for r in rows if r["period"] == "2027-01-01"] for name, rows in second["tables"].items()
    }
    assert unordered(history["tables"]) == unordered(january)

    daemon.restart(now="2027-01-05")
    assert daemon.json("history") == history
    assert daemon.plan() == third
    assert daemon.json("versions/1") | {"stale": False} == first
    assert daemon.json("/v1/clock")["now"] == "2027-02-01T05:00:00Z"
    assert "The clock is simulated, and stands at 2027-02-01 00:00:00-05:00" in daemon.output
    assert daemon.replan()["version"] == 3
    assert receiver.versions() == [2, 3]
