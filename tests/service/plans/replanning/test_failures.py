"""Whatever goes wrong, the last good plan is served with an alert, and the daemon recovers unaided."""

import dataclasses

import pytest
from sqlalchemy import event

from service.plans.replanning import retries
from tests.support import faults
from tests.support.daemons import demand, wait_for, write_case


def alert(served, kind):
    return next((found["message"] for found in served.plan()["alerts"] if found["kind"] == kind), None)


def when_demand_is(quantity, fault):
    return lambda job: fault if any(row.quantity == quantity for row in job.case.tables["demand"]) else job


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(retries, "LONGEST_BACKOFF", 0)


@pytest.mark.parametrize(
    ("fault", "words"), [(faults.crash, "crashed"), (faults.hang, "hung"), (faults.fail_audit, "two grains")]
)
def test_a_failed_solve_is_announced_once_and_tried_again(embed, shop, receiver, fault, words):
    served = embed(shop)
    served.subscribe(receiver)
    settings = served.daemon.runtime.settings
    served.daemon.runtime.settings = dataclasses.replace(
        settings, solve_deadline=0.3 if fault is faults.hang else None
    )
    good, served.solver.before = served.plan(), lambda job: fault
    reply = served.offer(*demand(90))
    failure = receiver.wait("replan.failed")["data"]
    assert (failure["plan"], failure["version"], failure["will_retry"]) == ("shop", 1, True)
    assert words in failure["reason"] and words in alert(served, "replan_failed")
    assert served.plan() | {"alerts": []} == good
    assert 'replan_plan_failing{plan="shop"} 1.0' in served.get("/metrics").text
    served.daemon.runtime.settings, served.solver.before = settings, lambda job: job
    assert served.settled(reply)["version"] == 2
    assert served.plan()["alerts"] == []
    receiver.wait("plan.published")
    assert [request.json["type"] for request in receiver.requests] == ["replan.failed", "plan.published"]


@pytest.mark.parametrize("fault", [faults.refuse, faults.fail_audit])
def test_an_event_that_cannot_be_planned_fails_alone(embed, shop, db, receiver, impatient, fault):
    served = embed(shop, db=db)
    served.subscribe(receiver)
    served.solver.before = when_demand_is(666, fault)
    news = [demand(90, "2027-01-01"), demand(666, "2027-02-01"), demand(80), demand(70, "2027-04-01")]
    batch = [{"id": str(n), "type": kind, "data": data} for n, (kind, data) in enumerate(news)]
    served.post("/v1/plans/shop/events", json=batch)
    wait_for(lambda: not served.json("status")["pending"])
    events = served.json("events")
    assert [e["status"] for e in events] == ["applied", "failed", "applied", "applied"]
    assert [row["quantity"] for row in served.plan()["tables"]["consumption"]] == [90, 100, 80, 70]
    assert events[1]["reason"] in alert(served, "replan_failed")
    while (failure := receiver.wait("replan.failed")["data"])["will_retry"]:
        pass
    assert failure["causes"] == [{"id": "1", "type": "demand.updated"}]
    assert served.send(*demand(60))["status"] == "applied"
    assert served.plan()["alerts"] == []


def test_no_event_is_blamed_for_a_solver_that_fails_on_everything(embed, shop, impatient):
    served, jobs = embed(shop), []
    served.solver.before = lambda job: jobs.append(job) or faults.fail_audit
    reply = served.offer(*demand(90))
    wait_for(lambda: len(jobs) > 5)
    served.solver.before = lambda job: job
    assert served.settled(reply)["status"] == "applied"


@pytest.mark.parametrize("failures", [3, 5])
def test_no_event_is_blamed_if_the_solver_recovers_just_as_it_is_tried_without_it(
    embed, shop, impatient, failures
):
    served, jobs = embed(shop), []
    served.solver.before = lambda job: (
        jobs.append(job) or (job if len(jobs) > failures else faults.fail_audit)
    )
    assert served.send(*demand(90))["status"] == "applied"
    assert jobs[failures].case != jobs[0].case == jobs[failures + 1].case


def test_a_case_with_no_best_plan_is_not_ready_until_an_event_cures_it(embed, tmp_path):
    endless = {
        "purchases": "supplier,item,site,price; farm,wheat,plant,1",
        "policies": "item,closing_value; wheat,5",
    }
    served = embed(write_case(tmp_path / "shop", **endless), wait=False)
    wait_for(lambda: served.json("status")["alerts"])
    assert [served.get(path).status_code for path in ("/readyz", "/v1/plans/shop")] == [503, 503]
    idle = served.offer(*demand(90))

    def closing_value(value):
        return served.send(
            "table.updated", {"table": "policies", "rows": [{"item": "wheat", "closing_value": value}]}
        )

    assert closing_value(0)["status"] == served.settled(idle)["status"] == "applied"
    assert served.ready()
    assert closing_value(5)["status"] == "failed"


def test_a_full_disk_refuses_events_and_loses_nothing(embed, shop):
    served, room = embed(shop), [1]
    good = served.plan()

    @event.listens_for(served.daemon.db.engine, "checkout")
    def limit_pages(connection, *_):
        connection.execute(
            f"PRAGMA max_page_count = {room[0]}"
        )  # SQLite then fails as it does on a full disk.

    accepted = []
    while (reply := served.offer(*demand(len(accepted)))).status_code == 202:
        accepted.append(reply)
    assert (reply.status_code, reply.headers["retry-after"]) == (503, "1")
    assert "disk is full" in reply.json()["detail"]
    assert served.plan()["version"] >= good["version"]
    assert wait_for(lambda: [a for a in served.plan()["alerts"] if "disk is full" in a["message"]])
    room[0] = 10**9
    assert {served.settled(reply)["status"] for reply in accepted} == {"applied"}
    served.send(*demand(77))
    assert len(served.json("events")) == len(accepted) + 1
    wait_for(lambda: not served.plan()["alerts"])


def test_a_database_that_goes_away(embed, shop, postgres, postgres_server):
    served = embed(shop, db=postgres)
    token = served.post("/v1/tokens", json={"name": "viewer"}).json()["token"]
    reader = {"Authorization": f"Bearer {token}"}
    good = served.get("/v1/plans/shop", headers=reader).json()
    postgres_server.stop()
    try:
        assert served.offer(*demand(90), id="again").status_code == 503
        assert [served.get(path).status_code for path in ("/healthz", "/readyz", "/v1/plans")] == [
            200,
            503,
            200,
        ]
        assert served.get("/v1/plans/shop", headers=reader).json() | {"alerts": []} == good
        assert "not available" in alert(served, "database")
        assert "replan_database_up 0.0" in served.get("/metrics").text
    finally:
        postgres_server.start()
    wait_for(served.ready)
    assert served.send(*demand(90), id="again")["version"] == 2
    wait_for(lambda: not served.plan()["alerts"])
