import datetime as dt
import json

from service.runtime.clock import wall_time
from service.store import documents
from tests.support.daemons import demand, replan, wait_for, write_case

BASE = "/v1/plans/shop"
LATE = {"type": "arrival.updated", "data": {"arrival": "V-3", "date": "2027-04-02"}}
MORE = dict(zip(("type", "data"), demand(130), strict=True))


def result(daemon, route, body=None):
    reply = daemon.post(f"{BASE}/{route}", json=body)
    assert reply.status_code == 202, reply.text
    job = wait_for(lambda: (job := daemon.json(reply.headers["location"]))["status"] != "running" and job)
    assert (job["status"], job["error"], job["done"]) == ("done", None, job["total"])
    return job["result"]


def test_scenarios_are_tried_saved_compared_and_promoted(embed, shop, tmp_path):
    daemon = embed(shop)
    preview = daemon.post(f"{BASE}/what-if", json={"events": [LATE], "language": "es"}).json()
    assert preview["diff"]["summary"].startswith("V-3 pasó del 3 de marzo al 2 de abril.")
    assert (daemon.plan()["version"], daemon.json("events")) == (1, [])
    refused = daemon.post(f"{BASE}/what-if", json={"events": [LATE | {"data": {"arrival": "V-33"}}]})
    assert (refused.status_code, refused.json()["problems"][0]["field"]) == (422, "events.0.data.arrival")

    for name, event in (("late ship", LATE), ("more", MORE)):
        assert daemon.put(f"{BASE}/scenarios/{name}", json={"events": [event]}).json()["current"]
    side_by_side = result(daemon, "comparisons", {"scenarios": ["late ship", "more"]})["scenarios"]
    assert [(row["name"], row["lost"]) for row in side_by_side] == [("late ship", 100), ("more", 30)]

    (receipt,) = daemon.post(f"{BASE}/scenarios/late ship/promote").json()
    wait_for(lambda: daemon.json(f"events/{receipt['id']}")["status"] == "applied")
    assert daemon.json("diff")["changes"] == preview["diff"]["changes"]
    assert daemon.json("why")["shortages"][0]["reason"] == "supply"
    assert daemon.post(f"{BASE}/scenarios/late ship/promote").status_code == 409
    assert daemon.post(f"{BASE}/scenarios/none/promote").status_code == 404

    command = {"REPLAN_URL": daemon.url, "REPLAN_TOKEN": daemon.token}
    stale = replan("scenario", "promote", "shop", "more", **command)
    assert stale.returncode == 1 and "has moved on" in stale.stderr
    assert len(daemon.json("events")) == 1
    (tmp_path / "more.json").write_text(json.dumps(MORE))
    assert (
        "from 100 to 130 t"
        in replan("scenario", "save", "shop", "more", tmp_path / "more.json", **command).stdout
    )
    assert daemon.post(f"{BASE}/scenarios/more/promote").status_code == 202
    assert daemon.delete(f"{BASE}/scenarios/more").status_code == 204
    assert [saved["name"] for saved in daemon.json("scenarios")] == ["late ship"]


def test_jobs_answer_the_long_questions(embed, tmp_path):
    daemon = embed(write_case(tmp_path / "shop", "end = 2027-03-31\n"))
    sweep = {"parameter": "carriers.max_trips", "where": {"carrier": "own"}, "values": [7]}
    assert result(daemon, "sweeps", sweep)["scenarios"][0]["cost_change"] == -30
    assert result(daemon, "bottlenecks/solves", {"count": 1})["checks"][0]["saving"] == 10
    risk = result(daemon, "risks", {"settings": {"scenarios": 3}, "hedge": True})
    assert risk["scenarios"] == 3 and risk["hedged"]["unseen"]
    assert daemon.post(f"{BASE}/sweeps", json=sweep | {"parameter": "carriers.trips"}).status_code == 422

    daemon.move_clock("2027-02-10")
    daemon.send(*demand(70))
    daemon.move_clock("2027-04-02")
    paid = sum(sum(period["costs"].values()) for period in daemon.json("history")["periods"])
    assert result(daemon, "backtests", {"recorded": True})["net_cost"] == paid == 2 * 140 + 80 + 15
    for version in daemon.json("versions"):
        assert result(daemon, f"versions/{version['version']}/solves")["same"]

    endless = daemon.post(f"{BASE}/backtests", json={"surprises": {}, "runs": 100})
    assert daemon.json("jobs")[0]["id"] == endless.json()["id"]
    assert daemon.delete(endless.headers["location"]).status_code == 204
    assert daemon.get(endless.headers["location"]).status_code == 404


def test_one_setting_makes_the_daemon_publish_hedged_plans(embed, tmp_path):
    case = write_case(tmp_path / "shop", "[risk]\nhedge = true\n", stock="item,site,quantity; wheat,port,200")
    plan = embed(case).plan()
    assert plan["hedge"]["scenarios"] == 20
    assert plan["bound"] < plan["net_cost"]
    assert {"period": "2027-01-01", "site": "plant"}.items() <= plan["tables"]["stock"][0].items()


def test_a_job_whose_daemon_stopped_is_failed_and_a_failing_job_says_why(embed, shop, db):
    daemon = embed(shop, db=db)
    reply = daemon.post(f"{BASE}/backtests", json={"log": [LATE]})
    job = wait_for(lambda: (job := daemon.json(reply.headers["location"]))["status"] != "running" and job)
    assert (job["status"], job["error"]) == ("failed", "log.0.time: a logged event needs a time")
    silent = {
        "status": "running",
        "error": None,
        "updated_at": (wall_time() - dt.timedelta(minutes=2)).isoformat(),
    }
    with daemon.daemon.db.write() as session:
        documents.put(session, "shop", "job", job["id"], job | silent)
    assert "stopped" in daemon.json(reply.headers["location"])["error"]


def test_a_reader_may_try_events_but_not_save_or_promote_them(embed, shop):
    daemon = embed(shop)
    headers = {"Authorization": f"Bearer {daemon.daemon.tokens.create('viewer', 'read', 'test')}"}
    assert daemon.post(f"{BASE}/what-if", json={"events": [LATE]}, headers=headers).status_code == 200
    assert daemon.put(f"{BASE}/scenarios/a", json={"events": [LATE]}, headers=headers).status_code == 403
    for route in ("scenarios/a/promote", "backtests"):
        assert daemon.post(f"{BASE}/{route}", headers=headers).status_code == 403
