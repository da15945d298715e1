"""Writes this release's sample database: `python -m tests.service.store.make_sample`."""

import tempfile
from importlib.metadata import version
from pathlib import Path

from service.executor import open_executor
from service.store.backup import back_up
from tests.support.daemons import demand, write_case
from tests.support.embedded import Embedded

HIRED = {"item": "wheat", "origin": "port", "destination": "plant", "carrier": "hired", "quantity": 70}


def main(folder):
    with open_executor() as workers:
        served = Embedded(workers, write_case(folder / "shop"), db=str(folder / "replan.db")).start()
        served.post("/v1/tokens", json={"name": "erp", "right": "events"})
        subscription = served.post(
            "/v1/subscriptions", json={"url": "http://127.0.0.1:9/never-called"}
        ).json()
        served.post(f"/v1/subscriptions/{subscription['id']}/pause")
        served.send("arrival.updated", {"arrival": "V-3", "date": "2027-04-02"}, id="late")
        served.send("actuals.reported", {"table": "shipments", "rows": [HIRED]})
        served.move_clock("2027-02-02")
        served.daemon.plans["shop"].replanner.stop()
        served.offer(*demand(90, "2027-02-01"), id="pending-at-the-end")
        back_up(served.daemon.db, Path(__file__).parent / "samples" / f"{version('replan')}.db")
        served.stop()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
