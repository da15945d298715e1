"""A real daemon in a process of its own, a subscriber for it, and a small case."""

import contextlib
import itertools
import json
import os
import socket
import subprocess
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import httpx
from standardwebhooks import Webhook

from tests.support.cases import ROOT

TOKEN = "token-for-tests"
PATIENCE = 120

MONTHS = [f"2027-{month:02}-01" for month in range(1, 13)]
SHOP = {
    "sites": "site; port; plant",
    "items": "item,unit; wheat,t",
    "arrivals": "arrival,item,site,date,quantity;"
    + ";".join(f"V-{n},wheat,port,2027-{n:02}-03,100" for n in range(1, 13)),
    "demand": "item,site,period,quantity;" + ";".join(f"wheat,plant,{month},100" for month in MONTHS),
    "lanes": "origin,destination,carrier,cost; port,plant,own,1; port,plant,hired,2",
    "carriers": "carrier,truck_capacity,max_trips; own,10,6; hired,10,50",
    "policies": "item,site,holding_cost,shortage_cost; ,port,0.5,; ,plant,0.75,50",
}
"""Each month a ship brings 100 t, and the plant needs as much: 60 t go by own trucks and 40 t by hired."""


def write_case(folder, toml_extra="", name="shop", horizon=4, **tables):
    """The case `shop`, with some tables replaced, or left out by None. `toml_extra` follows `[calendar]`."""
    folder.mkdir(parents=True, exist_ok=True)
    head = f'name = "{name}"\ncurrency = "USD"\ntimezone = "America/Bogota"\n[solver]\ngap = 1e-9\n'
    head += "" if "[stability]" in toml_extra else "[stability]\ntolerance = 0\n"
    calendar = f'[calendar]\nperiod = "month"\nstart = 2027-01-01\nhorizon = {horizon}\n'
    (folder / "case.toml").write_text(head + calendar + toml_extra)
    for table, text in (SHOP | tables).items():
        if text is not None:
            lines = (line.strip() for line in text.replace(";", "\n").splitlines())
            (folder / f"{table}.csv").write_text("".join(f"{line}\n" for line in lines if line))
    return folder


def demand(quantity, period="2027-03-01"):
    """The type and data of an event that sets the shop's demand in one period."""
    return "demand.updated", {
        "rows": [{"item": "wheat", "site": "plant", "period": period, "quantity": quantity}]
    }


def wait_for(condition, seconds=PATIENCE):
    """The first true value that a function gives."""
    until = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < until, f"waited {seconds} s in vain"
        time.sleep(0.04)
    return value


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def environment(**variables):
    """This process's environment, without its own Replan settings. None removes a variable."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("REPLAN_")}
    merged = inherited | {"PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": None} | variables
    return {name: str(value) for name, value in merged.items() if value is not None}


def replan(*arguments, **variables):
    """Run a command to its end."""
    command = [sys.executable, "-m", "service.cli", *map(str, arguments)]
    return subprocess.run(
        command, env=environment(**variables), capture_output=True, text=True, timeout=PATIENCE
    )


class Api:
    """Shorthand for an HTTP client that has the administrator's token."""

    _ids = itertools.count(1)

    def __init__(self, url):
        self.url, self.token, headers = url, TOKEN, {"Authorization": f"Bearer {TOKEN}"}
        self.client = client = httpx.Client(base_url=url, headers=headers, timeout=PATIENCE, trust_env=False)
        self.get, self.post, self.delete = client.get, client.post, client.delete
        self.put = client.put

    @property
    def name(self):
        """The name of the first plan."""
        self._name = getattr(self, "_name", None) or self.json("/v1/plans")[0]["name"]
        return self._name

    def json(self, path, **params):
        """The body of a GET that must succeed. A path with no leading slash is under the first plan."""
        reply = self.get(
            path if path.startswith("/") else f"/v1/plans/{self.name}/{path}", params=params or None
        )
        assert reply.status_code == 200, reply.text
        return reply.json()

    def plan(self, name=None):
        return self.json(f"/v1/plans/{name or self.name}")

    def offer(self, type, data, name=None, **envelope):
        """The reply to an event."""
        event = {"id": f"event-{next(self._ids)}", "type": type, "data": data} | envelope
        return self.post(f"/v1/plans/{name or self.name}/events", json=event)

    def settled(self, reply, name=None):
        """An accepted event, once a replan has dealt with it."""
        assert reply.status_code in (200, 202), reply.text
        return wait_for(lambda: (e := self.json(reply.headers["location"]))["status"] != "pending" and e)

    def send(self, type, data, name=None, **envelope):
        return self.settled(self.offer(type, data, name, **envelope))

    def replan(self, name=None):
        return self.settled(self.post(f"/v1/plans/{name or self.name}/replans"))

    def move_clock(self, now, name=None):
        """Move the clock, and give the plan once it has caught up."""
        reply = self.post("/v1/clock", json={"now": now})
        assert reply.status_code == 200, reply.text

        def caught_up():
            status = self.json(f"/v1/plans/{name or self.name}/status")
            due = [status[field] for field in ("next_close", "next_replan") if status[field]]
            return not status["pending"] and all(moment > status["now"] for moment in due)

        wait_for(caught_up)
        return self.plan(name)

    def subscribe(self, receiver, **wanted):
        reply = self.post("/v1/subscriptions", json={"url": receiver.url} | wanted)
        assert reply.status_code == 201, reply.text
        receiver.secret = reply.json()["secret"]
        return reply.json()

    def ready(self):
        with contextlib.suppress(httpx.TransportError):
            return self.get("/readyz").status_code == 200


class Served(Api):
    """`replan serve`, on a free port, with its database and its output in a folder."""

    def __init__(self, folder, *cases, now="2027-01-05", db=None, env=None, flags=()):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.cases, self.now, self.flags = folder, cases, now, flags
        self.db, self.port, self.process = db or folder / "replan.db", free_port(), None
        self.env = {"REPLAN_TOKEN": TOKEN, "REPLAN_ALLOW_PRIVATE_WEBHOOKS": 1, "REPLAN_DEBOUNCE": 0.02} | (
            env or {}
        )
        super().__init__(f"http://127.0.0.1:{self.port}")

    @property
    def output(self):
        return (self.folder / "output.log").read_text()

    def start(self, wait=True):
        flags = [
            "--port",
            self.port,
            "--db",
            self.db,
            *(["--now", self.now] if self.now else []),
            *self.flags,
        ]
        command = [sys.executable, "-m", "service.cli", "serve", *map(str, [*self.cases, *flags])]
        with (self.folder / "output.log").open("a") as log:
            self.process = subprocess.Popen(command, env=environment(**self.env), stdout=log, stderr=log)
        if wait:
            wait_for(lambda: self.process.poll() is not None or self.ready())
            assert self.process.poll() is None, self.output
        return self

    def stop(self):
        """Send SIGTERM, and give the exit status."""
        self.process.terminate()
        return self.process.wait(PATIENCE)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def restart(self, now=None):
        assert self.stop() == 0, self.output
        self.now = now or self.now
        return self.start()


class Receiver:
    """A subscriber on loopback. `answer` gives the status for each request, and may take its time."""

    def __init__(self):
        self.secret, self.requests, self.answer = None, [], lambda request: 204
        self._taken = set()
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                length = int(self.headers["content-length"])
                if len(body := self.rfile.read(length)) < length:
                    return
                headers = {name.lower(): value for name, value in self.headers.items()}
                request = SimpleNamespace(path=self.path, headers=headers, body=body, at=time.monotonic())
                request.json, request.status = json.loads(body), None
                receiver.requests.append(request)
                request.status = receiver.answer(request)
                with contextlib.suppress(OSError):
                    self.send_response(request.status)
                    self.send_header("Location", "/elsewhere")
                    self.end_headers()

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}/hook"
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()

    def wait(self, type):
        """The next message of some type, as the reference verifier gives it."""

        def fresh():
            numbered = enumerate(self.requests)
            return [n for n, request in numbered if request.json["type"] == type and n not in self._taken]

        self._taken.add(number := wait_for(fresh)[0])
        return Webhook(self.secret).verify(self.requests[number].body, self.requests[number].headers)

    def versions(self):
        """The versions that it has been told of, in order, without the repeats of a message."""
        once = {request.headers["webhook-id"]: request.json for request in self.requests}
        return [body["data"]["version"] for body in once.values() if body["type"] == "plan.published"]

    def close(self):
        self._server.shutdown()
        self._server.server_close()
