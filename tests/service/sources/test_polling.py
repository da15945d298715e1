"""Polls against a real store, in a daemon that is not started and so solves nothing."""

import datetime as dt
import threading

import pytest

from service import sources
from service.daemon import Daemon
from service.errors import ConflictError
from service.plans import Event
from service.runtime.settings import Settings
from service.sources import polling, scheduler
from tests.adapters.sources.outside import Answer, Server
from tests.support.daemons import demand, wait_for, write_case

HEAD = "item,site,period,quantity\n"
INBOX = '[[source]]\nname = "inbox"\nkind = "folder"\ntable = "demand"\npath = "inbox"\nsettle = 0.001\n'


def web(name, url):
    return (
        f'[[source]]\nname = "{name}"\nkind = "http"\ntable = "demand"\nurl = "{url}/{name}"\nretries = 0\n'
    )


@pytest.fixture
def server():
    with Server() as running:
        yield running


@pytest.fixture
def open_plan(tmp_path):
    daemons = []

    def opened(toml, db=tmp_path / "replan.db", **tables):
        (write_case(tmp_path / "shop", toml, **tables) / "inbox").mkdir()
        daemons.append(Daemon(Settings(cases=(tmp_path / "shop",), db=str(db), now="2027-01-05")))
        return daemons[-1], daemons[-1].plan("shop")

    yield opened
    for daemon in daemons:
        daemon.db.close()


def quantities(plan):
    return [row.quantity for row in sorted(plan.view().case.tables["demand"], key=lambda row: row.period)][:4]


def drop(plan, name, *lines):
    (plan.path / "inbox" / name).write_text(HEAD + "".join(f"{line}\n" for line in lines))


def test_files_dropped_during_a_hold_join_it_and_a_rejected_one_is_passed_over(open_plan, db):
    daemon, plan = open_plan(INBOX, db)
    drop(plan, "a.csv", "wheat,plant,2027-01-01,100000")
    sources.reject(daemon, plan, sources.poll_now(daemon, plan, "inbox").held, "ana")
    assert "rejected" in sources.poll_now(daemon, plan, "inbox").notes[-1]
    drop(plan, "b.csv", "wheat,plant,2027-02-01,50000")
    first = sources.poll_now(daemon, plan, "inbox").held
    drop(plan, "c.csv", "wheat,plant,2027-03-01,90")
    second = sources.poll_now(daemon, plan, "inbox").held
    assert first != second and quantities(plan) == [100] * 4
    sources.approve(daemon, plan, second, "ana")
    assert quantities(plan) == [100, 50000, 90, 100]
    assert [event.actor for event in plan.events()] == ["ana"]


def test_an_approval_is_refused_if_the_plan_can_no_longer_take_it(open_plan):
    daemon, plan = open_plan(INBOX, items="item; wheat; rye")
    drop(plan, "a.csv", "rye,plant,2027-01-01,100000")
    held = sources.poll_now(daemon, plan, "inbox").held
    plan.submit([Event("e", "table.updated", {"table": "items", "remove": [{"item": "rye"}]})], "ana")
    with pytest.raises(ConflictError, match='"rye" is not in items'):
        sources.approve(daemon, plan, held, "ana")
    assert [change.id for change in sources.held_changes(daemon, plan)] == [held]


def test_a_file_that_is_never_finished_becomes_a_failure(open_plan, monkeypatch):
    daemon, plan = open_plan(f'{INBOX}marker = ".done"\n')
    drop(plan, "a.csv", "wheat,plant,2027-01-01,90")
    status = sources.poll_now(daemon, plan, "inbox")
    assert (status.state, status.notes) == ("waiting", ["a.csv is waiting for a.csv.done"])
    monkeypatch.setattr(polling, "POLL_TIMEOUT", dt.timedelta(0))
    assert sources.poll_now(daemon, plan, "inbox").state == "failed"


def test_a_slow_poll_does_not_overwrite_a_later_one(open_plan, server):
    daemon, plan = open_plan(web("feed", server.url))
    server.routes["/feed"] = lambda _: server.closing.wait() and demand(80)[1]
    slow = threading.Thread(target=sources.poll_now, args=(daemon, plan, "feed"))
    slow.start()
    wait_for(lambda: server.requests)
    server.routes["/feed"] = demand(90)[1]
    sources.poll_now(daemon, plan, "feed")
    server.closing.set()
    slow.join()
    assert quantities(plan) == [100, 100, 90, 100]


def test_a_source_that_hangs_holds_up_no_other_and_is_reported(open_plan, server, monkeypatch):
    daemon, plan = open_plan(web("hangs", server.url) + web("feed", server.url))
    server.routes |= {"/hangs": lambda _: server.closing.wait() and demand(100)[1], "/feed": demand(100)[1]}
    monkeypatch.setattr(scheduler, "PULL_WAIT", 0.2)
    (watcher := scheduler.PollScheduler(daemon, plan)).start()
    server.routes["/feed"] = demand(90)[1]
    watcher.pull()
    wait_for(lambda: quantities(plan)[2] == 90)
    monkeypatch.setattr(scheduler, "POLL_TIMEOUT", dt.timedelta(0))
    watcher.tick()
    assert "has not answered" in sources.statuses(daemon, plan)[0].reason
    server.closing.set()
    watcher.pull()


def test_a_source_that_is_deleted_leaves_its_rows_and_no_stale_mark(open_plan, server, monkeypatch):
    monkeypatch.setattr("adapters.sources.feeds.SETTLE", 0.001)
    daemon, plan = open_plan(web("feed", server.url))
    server.routes["/feed"] = demand(90)[1]
    (watcher := scheduler.PollScheduler(daemon, plan)).start()
    server.routes["/feed"] = Answer(status=500)
    watcher.pull()
    assert sources.stale_alerts(daemon, plan)
    write_case(plan.path, '[[schedule]]\nname = "daily"\ncron = "0 6 * * *"\n')
    watcher.pull()
    assert (sources.stale_alerts(daemon, plan), quantities(plan)[2]) == ([], 90)
    assert [schedule.name for schedule in plan.folder.schedules] == ["daily"]
