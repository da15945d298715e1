"""SIGKILL at random moments, under a stream of events. KILLS=50 gives the long run, and SEED another one."""

import contextlib
import os
import random
import threading
import time

import httpx
import psutil

from horizon import Case
from service.store import Database, blobs
from service.store.tables import PlanRow
from tests.support.daemons import SHOP, demand, wait_for, write_case

KILLS, SEED = int(os.environ.get("KILLS", "2")), int(os.environ.get("SEED", "1"))


class Stream(threading.Thread):
    """Sends each event until it is acknowledged, as a careful sender would."""

    def __init__(self, daemon, rng):
        super().__init__(daemon=True)
        self.served, self.rng, self.accepted, self.running = daemon, rng, [], True

    def run(self):
        while self.running:
            number = len(self.accepted)
            # A postponement shows if it is applied twice, and each new demand makes a new version.
            postponed = "project.postponed", {"project": "far", "periods": 1}
            kind, data = postponed if number % 5 == 4 else demand(1 + number / 100, "2027-04-01")
            while not self.offer(kind, data, f"e{number}"):
                time.sleep(0.05)
            self.accepted.append((f"e{number}", kind, data))
            time.sleep(self.rng.uniform(0, 0.1))

    def offer(self, kind, data, id):
        with contextlib.suppress(httpx.TransportError):
            return self.served.offer(kind, data, "shop", id=id).is_success


def test_nothing_is_lost_or_doubled_whenever_the_daemon_is_killed(serve, tmp_path, receiver, db):
    rng = random.Random(SEED)
    rows = SHOP["demand"].replace("quantity;", "quantity,project;").replace(",100", ",100,")
    daemon = serve(write_case(tmp_path / "shop", demand=f"{rows}; wheat,plant,2028-01-01,7,far"), db=db)
    daemon.subscribe(receiver)
    receiver.answer = lambda request: time.sleep(0.02) or 204
    (stream := Stream(daemon, random.Random(SEED))).start()
    workers = []
    for kill in range(KILLS):
        if kill % 5 < 4:  # Otherwise it dies while it starts, or during its first solve.
            told = len(receiver.versions())
            wait_for(lambda told=told: len(receiver.versions()) > told)
            if kill in (0, 16, 32):
                daemon.post("/v1/clock", json={"now": f"2027-{2 + kill // 16:02}-02"})
        time.sleep(rng.uniform(0, 0.6 if kill % 5 < 4 else 5))
        workers += psutil.Process(daemon.process.pid).children()
        daemon.kill()
        daemon.start(wait=False)
    wait_for(daemon.ready)
    stream.running = False
    stream.join()
    wait_for(lambda: not daemon.json("status")["pending"])

    events = daemon.json("events", limit=10_000)
    assert [(e["id"], e["type"], e["data"]) for e in events] == stream.accepted
    assert {event["status"] for event in events} == {"applied"}
    versions = daemon.json("versions", limit=10_000)
    assert [version["version"] for version in versions] == list(range(1, len(versions) + 1))
    causes = [cause["id"] for version in versions for cause in version["causes"]]
    assert len(causes) == len(set(causes))
    wait_for(lambda: len(receiver.versions()) >= len(versions) - 1)
    assert receiver.versions() == list(range(2, len(versions) + 1))

    last = [data for _, kind, data in stream.accepted if kind == "demand.updated"][-1]["rows"][0]
    assert last in daemon.plan()["tables"]["consumption"]
    assert far_period(db) == divmod(2028 * 12 + len(stream.accepted) // 5, 12)
    wait_for(lambda: not any(map(alive, workers)))
    print(f"{KILLS} kills, {len(events)} events, {len(versions)} versions, {len(receiver.requests)} webhooks")


def alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE


def far_period(address):
    """The year and month, from 0, that the stored case has for the postponed project."""
    with contextlib.closing(Database(address)) as db, db.read() as session:
        case = blobs.load(session, Case, session.get(PlanRow, "shop").settled_case)
    (row,) = (row for row in case.tables["demand"] if row.project)
    return row.period.year, row.period.month - 1
