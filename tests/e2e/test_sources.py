"""From a change in another system to a webhook. One daemon serves a plan for each test."""

import os
from types import SimpleNamespace

import pytest

from tests.adapters.sources import plugin
from tests.adapters.sources.outside import (
    Answer,
    Server,
    dcsa_event,
    dcsa_publisher,
    digitraffic,
    execute,
    port_call,
)
from tests.support.cases import ROOT
from tests.support.daemons import MONTHS, Served, demand, write_case

KEY = "key-that-must-not-leak"
HEAD = "item,site,period,quantity\n"
SHIPS = """
    arrival,item,site,date,quantity,imo
    V-1,wheat,port,2027-01-03,300,
    V-2,wheat,port,2027-02-20,100,9000001
"""
SCHEDULE = '[[schedule]]\nname = "midmonth"\ncron = "0 6 15 * *"\n'


def forecast(*quantities):
    return [
        demand(quantity, month)[1]["rows"][0] for quantity, month in zip(quantities, MONTHS, strict=False)
    ]


def source(kind, every="0.2s", **settings):
    lines = (
        f"{name} = {value if str(value)[0] in '{0' else repr(value)}\n" for name, value in settings.items()
    )
    return f'[[source]]\nname = "feed"\nkind = "{kind}"\nevery = "{every}"\n{"".join(lines)}'


def sources_by_plan(url, plug_in):
    def web(path, **settings):
        return source("http", table="demand", url=f"{url}/{path}?key=${{FEED_KEY}}", retries=0, **settings)

    return {
        "file": source("file", table="demand", path="out/plan.csv", settle=0.05),
        "folder": source("folder", table="actual_consumption", path="out", settle=0.05),
        "http": source("http", table="arrivals", url=f"{url}/ships", columns='{ date = "eta" }'),
        "sql": source("sql", table="carriers", url="${ERP_URL}", query="SELECT * FROM fleet"),
        "dcsa": source("dcsa", url=f"{url}/events", ports='{ COBUN = "port" }'),
        "digitraffic": source("digitraffic", url=f"{url}/port-calls", ports='{ FIHEL = "port" }'),
        "plug-in": f'{plug_in}every = "0.2s"\n',
        "failing": web("failing", every="1d"),
        "held": web("held", every="1d"),
        "scheduled": web("scheduled", every="1d") + SCHEDULE,
        "edited": "",
        "restarted": web("restarted", every="1d"),
    }


@pytest.fixture(scope="module")
def world(tmp_path_factory, postgres_server):
    """The daemon, once every source has been polled and agrees with the files."""
    root, erp = tmp_path_factory.mktemp("sources"), postgres_server.new_database()
    execute(erp, "CREATE TABLE fleet AS SELECT 'own' AS carrier, 6 AS max_trips")
    with Server() as server:
        events, calls = [], []
        server.routes |= {
            f"/{name}": forecast(100, 100, 100, 100) for name in ("failing", "held", "scheduled", "restarted")
        }
        server.routes |= {"/events": dcsa_publisher(events), "/port-calls": digitraffic(calls)}
        server.routes["/ships"] = [{"arrival": "V-2", "eta": "2027-02-20"}]
        plans = sources_by_plan(server.url, plugin.install(root / "site"))
        for name, text in plans.items():
            (write_case(root / name, text, name, arrivals=SHIPS) / "out").mkdir()
        (root / "file/out/plan.csv").write_text(f"{HEAD}wheat,plant,2027-03-01,100\n")
        (root / "plug-in/orders.xml").write_text(plugin.orders("plant", 100))
        env = {"FEED_KEY": KEY, "ERP_URL": erp, "PYTHONPATH": f"{ROOT}{os.pathsep}{root / 'site'}"}
        daemon = Served(root / "daemon", *(root / name for name in plans), env=env)
        try:
            daemon.start()
            yield SimpleNamespace(
                root=root, daemon=daemon, server=server, erp=erp, events=events, calls=calls
            )
        finally:
            daemon.kill()
            daemon.client.close()
        assert KEY not in daemon.output
        assert "Traceback" not in daemon.output


class Watched:
    """One plan of a daemon, with a subscriber."""

    def __init__(self, daemon, name, receiver):
        self.daemon, self.name, self.receiver, self.path = daemon, name, receiver, f"/v1/plans/{name}"
        daemon.subscribe(receiver, plan=name)

    def published(self):
        """The types of the next version's causes."""
        return [cause["type"] for cause in self.receiver.wait("plan.published")["data"]["causes"]]

    def failed(self):
        return self.receiver.wait("source.failed")["data"]

    def post(self, path):
        return self.daemon.post(f"{self.path}/{path}")

    def get(self, path=""):
        return self.daemon.json(f"{self.path}/{path}".rstrip("/"))

    def poll(self):
        return self.post("sources/feed/poll").json()

    def by_month(self, table, **cells):
        """The quantities of a table of the plan, from January to April."""
        rows = [row for row in self.get()["tables"][table] if cells.items() <= row.items()]
        return [sum(row["quantity"] for row in rows if row["period"] == month) for month in MONTHS[:4]]

    def stocks(self):
        return self.by_month("stock")


@pytest.fixture
def watch(world, receiver):
    return lambda name: Watched(world.daemon, name, receiver)


def test_a_file(world, watch):
    plan = watch("file")
    (world.root / "file/out/plan.csv").write_text(f"{HEAD}wheat,plant,2027-03-01,70\n")
    assert plan.published() == ["demand.updated"]
    assert plan.stocks() == [200, 200, 130, 30]


def test_a_drop_folder_of_actuals(world, watch):
    plan = watch("folder")
    (world.root / "folder/out/day-4.csv").write_text(f"{HEAD}wheat,plant,2027-01-04,130\n")
    assert plan.published() == ["actuals.reported"]
    assert plan.stocks()[0] == 170


def test_arrivals_over_http(world, watch):
    plan = watch("http")
    world.server.routes["/ships"] = [{"arrival": "V-2", "eta": "2027-03-02"}]
    assert plan.published() == ["arrival.updated"]
    assert plan.stocks() == [200, 100, 100, 0]


def test_a_query_on_postgresql(world, watch):
    plan = watch("sql")
    execute(world.erp, "UPDATE fleet SET max_trips = 10")
    assert plan.published() == ["availability.updated"]
    assert plan.by_month("shipments", carrier="own") == [100] * 4


def test_dcsa(world, watch):
    plan = watch("dcsa")
    world.events.append(dcsa_event("9000001", "2027-03-02T12:00:00Z"))
    assert plan.published() == ["arrival.updated"]
    assert plan.stocks() == [200, 100, 100, 0]


def test_digitraffic(world, watch):
    plan = watch("digitraffic")
    world.calls.append(port_call(9000001, ("2027-04-02T12:00:00Z", None)))
    assert plan.published() == ["arrival.updated"]
    assert plan.stocks() == [200, 100, 0, 0]


def test_a_plug_in(world, watch):
    plan = watch("plug-in")
    (world.root / "plug-in/next.xml").write_text(plugin.orders("plant", 70))
    (world.root / "plug-in/next.xml").replace(world.root / "plug-in/orders.xml")
    assert plan.published() == ["demand.updated"]
    assert plan.stocks() == [200, 200, 130, 30]


def test_a_scheduled_replan_pulls_first(world, watch):
    plan = watch("scheduled")
    world.server.routes["/scheduled"] = forecast(100, 100, 70, 100)
    world.daemon.move_clock("2027-01-16", "scheduled")
    assert plan.published() == ["demand.updated", "replan.scheduled"]
    assert plan.stocks() == [200, 200, 130, 30]


def test_a_failing_source_leaves_the_plan_standing_but_stale(world, watch):
    plan, routes = watch("failing"), world.server.routes
    before = plan.get()
    for answer in (Answer(status=500), [], Answer(forecast(1), length=999), [{"item": KEY}]):
        routes["/failing"] = answer
        assert plan.poll()["state"] == "failed"
    assert plan.failed().items() >= {"plan": "failing", "source": "feed", "held": None}.items()
    now = plan.get()
    assert (now["stale"], now["version"], now["tables"]) == (True, before["version"], before["tables"])
    assert KEY not in str([now, plan.get("sources")])
    assert 'replan_source_stale{plan="failing",source="feed"} 1.0' in world.daemon.get("/metrics").text

    routes["/failing"] = forecast(100, 100, 70, 100)
    assert (plan.poll()["state"], plan.get()["stale"]) == ("ok", False)
    assert plan.published() == ["demand.updated"]
    assert [request.json["type"] for request in plan.receiver.requests].count("source.failed") == 1

    routes["/failing"] = Answer(status=429, headers={"Retry-After": "3600"})
    assert plan.poll()["retry_at"]
    routes["/failing"] = forecast(100, 100, 100, 100)
    assert plan.poll()["state"] == "failed"  # It was not asked again.


def test_a_large_change_waits_for_a_person(world, watch):
    plan, routes = watch("held"), world.server.routes
    routes["/held"] = forecast(100)
    assert plan.post("sources/feed/test").json()["reasons"] == ["it removes 3 of 4 rows of demand"]
    assert plan.get("held") == []
    cut_off = plan.poll()["held"]
    assert (plan.failed()["held"], plan.get()["stale"], plan.get()["version"]) == (cut_off, True, 1)
    routes["/held"] = forecast(100, 100, 100, 100)
    assert (plan.poll()["state"], plan.post(f"held/{cut_off}/approve").status_code) == ("ok", 404)

    routes["/held"] = forecast(0.1, 0.1, 0.1, 0.1)
    assert plan.post(f"held/{plan.poll()['held']}/reject").status_code == 204
    assert (plan.poll()["state"], plan.get()["stale"], plan.get()["version"]) == ("ok", False, 1)

    routes["/held"] = forecast(50, 50, 50, 50)
    assert plan.poll()["held"] == plan.poll()["held"]
    [held] = plan.get("held")
    assert (held["count"], held["changes"][0]["after"]["quantity"]) == (4, 50)
    [event] = plan.post(f"held/{held['id']}/approve").json()["events"]
    assert plan.published() == ["demand.updated"]
    assert (plan.get(f"events/{event}")["status"], plan.get("held")) == ("applied", [])
    assert (plan.stocks(), plan.get()["stale"]) == ([250, 300, 250, 200], False)


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def test_edits_to_the_cases_own_files(world, watch):
    plan, folder = watch("edited"), world.root / "edited"
    world.daemon.send(*demand(70), name="edited")
    plan.published()
    edit(folder / "demand.csv", "2027-01-01,100", "2027-01-01,lots")
    assert "demand.csv, row 2" in plan.failed()["reason"]
    assert plan.get()["stale"]

    edit(folder / "demand.csv", "lots", "90")
    assert plan.published() == ["case.edited"]
    assert (plan.stocks(), plan.get()["stale"]) == ([210, 210, 140, 40], False)  # The event still stands.

    (folder / "out/plan.csv").write_text(f"{HEAD}wheat,plant,2027-04-01,80\n")
    added = source("file", table="demand", path="out/plan.csv", settle=0.05)
    edit(folder / "case.toml", "horizon = 4\n", f"horizon = 4\n{added}")
    assert plan.published() == ["demand.updated"]

    (folder / "demand.csv").write_text(HEAD)
    assert "removes every row of demand" in plan.failed()["reason"]
    assert plan.stocks() == [210, 210, 140, 60]


def test_a_restart_forgets_nothing_and_sees_edits_made_meanwhile(world, watch):
    plan, routes = watch("restarted"), world.server.routes
    world.daemon.send(*demand(70), name="restarted")
    plan.published()
    routes["/restarted"] = forecast(10, 10, 10, 10)
    held = plan.poll()["held"]
    assert world.daemon.stop() == 0
    edit(world.root / "restarted/demand.csv", "2027-04-01,100", "2027-04-01,95")
    world.daemon.start()
    assert plan.published() == ["case.edited"]
    assert [change["id"] for change in plan.get("held")] == [held]
    routes["/restarted"] = forecast(100, 90, 100, 100)
    plan.poll()
    assert plan.published() == ["demand.updated"]
    assert plan.by_month("consumption") == [100, 90, 70, 95]
