"""The turbine maker's news, on the real process."""

from tests.support.cases import EXAMPLES


def test_work_moves_when_a_subcontractor_has_no_hours_and_the_diff_shows_it(serve, receiver):
    daemon = serve(EXAMPLES / "turbines")
    daemon.subscribe(receiver)
    first = daemon.plan()
    booked = max(
        (row for row in first["tables"]["resources"] if row["third_party"]), key=lambda r: r["hours"]
    )
    key = {"period": booked["period"], "resource": booked["resource"]}

    event = daemon.send("availability.updated", {"table": "resources", "rows": [key | {"hours": 0}]})
    assert receiver.wait("plan.published")["data"]["version"] == event["version"] == 2
    diff = daemon.json("diff", **{"from": 1, "to": 2})
    hours = [change for change in diff["changes"] if change["table"] == "resources"]
    assert {"table": "resources", "key": key, "before": booked, "after": None} in hours
    assert any(c["after"] and c["after"]["hours"] > (c["before"] or {"hours": 0})["hours"] for c in hours)
    assert diff["cost_change"] > 0
