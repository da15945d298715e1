import datetime as dt

from service.plans.replanning.schedules import next_slot
from tests.support.daemons import demand, write_case

SCHEDULES = """
[[schedule]]
name = "mid-month"
cron = "0 6 15 * *"
[[schedule]]
name = "quarterly"
cron = "0 6 1 1,4,7,10 *"
"""


def slots(cron, zone, after, count):
    moment, found = dt.datetime.fromisoformat(after), []
    for _ in range(count):
        found.append(moment := next_slot(cron, zone, moment))
    return [f"{slot:%m-%d %H:%M}" for slot in found]


def test_cron_means_what_it_means_everywhere_else():
    assert slots("0 0 * * 0", "UTC", "2027-01-01T00:00Z", 1) == ["01-03 00:00"]  # 0 is Sunday.
    assert slots("0 0 5 * 1", "UTC", "2027-01-01T00:00Z", 3) == ["01-04 00:00", "01-05 00:00", "01-11 00:00"]


def test_a_clock_change_neither_skips_nor_doubles_a_slot():
    assert slots("0 0 * * *", "America/Havana", "2026-03-07T12:00Z", 2) == ["03-08 05:00", "03-09 04:00"]
    assert slots("30 1 * * *", "America/New_York", "2026-11-01T00:00Z", 2) == ["11-01 05:30", "11-02 06:30"]
    assert slots("30 1 * * *", "America/New_York", "2026-11-01T06:10Z", 1) == ["11-02 06:30"]


def fired(served):
    return [event["id"] for event in served.json("events") if event["type"] == "replan.scheduled"]


def test_a_schedule_fires_in_the_cases_zone_after_a_pull_and_missed_slots_run_once(embed, tmp_path, db):
    folder = write_case(tmp_path / "shop", SCHEDULES)
    served, pulls = embed(folder, db=db), []
    plan = served.daemon.plan("shop")
    plan.replanner.on_refresh.append(lambda: pulls.append(len(plan.events())))
    assert served.json("status")["next_replan"] == "2027-01-15T11:00:00Z"
    served.move_clock("2027-01-15T05:59")
    assert fired(served) == []
    assert served.move_clock("2027-01-15T06:00")["version"] == 1
    assert (fired(served), pulls) == (["mid-month@2027-01-15T06:00:00-05:00"], [0])
    served.stop()

    served = embed(folder, db=db, now="2027-04-20")
    plan = served.plan()
    assert [cause["id"] for cause in plan["causes"]] == [
        *("2027-01-01", "2027-02-01", "2027-03-01"),
        *("mid-month@2027-02-15T06:00:00-05:00", "quarterly@2027-04-01T06:00:00-05:00"),
    ]
    assert served.send(*demand(90, "2027-05-01"))["version"] == 3
    assert len(fired(served)) == 3


def test_schedules_and_requests_search_everything_and_a_schedule_has_its_own_time_limit(embed, tmp_path):
    served, jobs = (
        embed(write_case(tmp_path / "shop", SCHEDULES.replace('15 * *"', '15 * *"\ntime_limit = 600'))),
        [],
    )
    served.solver.before = lambda job: jobs.append(job) or job
    served.send(*demand(90))
    fingerprint = served.plan()["fingerprint"]
    served.replan()
    served.move_clock("2027-01-15T06:00")
    searches = [(job.full, job.timed_case.solver.time_limit) for job in jobs]
    assert searches == [(False, 30), (True, 30), (True, 600)]
    assert [deadline.seconds for deadline in served.solver.deadlines[-3:]] == [90, 90, 1230]
    view = served.daemon.plan("shop").view()
    assert (view.case.solver.time_limit, view.plan.fingerprint, view.version) == (30, fingerprint, 2)
