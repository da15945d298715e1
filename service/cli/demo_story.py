"""The demo: a daemon on `mill` and `plant`, a webhook subscriber, and events sent through the public API."""

import datetime as dt
import json
import logging
import queue
import re
import secrets
import signal
import socket
import tempfile
import textwrap
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import quote

import httpx
import typer

from horizon import ReplanError
from service import server
from service.cli.inputs import EXAMPLES
from service.daemon import Daemon
from service.runtime import logs
from service.runtime.settings import Settings

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_PLANT_LATER = dt.timedelta(weeks=4)

_EVENTS = (
    (
        "The ship V-03, due on 3 March, will now come on 2 April.",
        "arrival.updated",
        {"arrival": "V-03", "date": "2027-04-02"},
    ),
    (
        "A large order raises Palmira's demand for CWRS wheat in February.",
        "demand.updated",
        {"rows": [{"item": "CWRS", "site": "Palmira", "period": "2027-02-01", "quantity": 8000}]},
    ),
    (
        "A haulier drops out for April, which leaves 1,200 hired trips.",
        "availability.updated",
        {"table": "carriers", "rows": [{"carrier": "hired", "period": "2027-04-01", "max_trips": 1200}]},
    ),
)
_SLIP = (
    "Clearwrap Films will deliver the pouches of PO-4544 on 19 March, five weeks late.",
    "arrival.updated",
    {"arrival": "PO-4544", "date": "2027-03-19"},
)


def run(host: str, port: int | None, token: str | None) -> None:
    """Run the demo, and serve until interrupted. Its database is temporary."""
    logs.configure(logging.WARNING)
    token, failures = token or f"demo_{secrets.token_hex(16)}", list[Exception]()

    def play(daemon: Daemon) -> None:
        try:
            Story(daemon.settings.url, token).play()
        except Exception as error:
            if not isinstance(error, httpx.TransportError):  # That only means the daemon is stopping.
                failures.append(error)
                signal.raise_signal(signal.SIGTERM)

    with tempfile.TemporaryDirectory(prefix="replan-demo-") as folder:
        settings = Settings(
            cases=(EXAMPLES / "mill", _plant_from_february(Path(folder, "plant"))),
            host=host,
            port=_usual_port(host) if port is None else port,
            db=str(Path(folder, "replan.db")),
            now="2027-01-05T09:00",
            allow_private_webhooks=True,
            token=token,
        )
        server.serve(
            settings, lambda daemon: threading.Thread(target=play, args=(daemon,), daemon=True).start()
        )
    if failures:
        raise failures[0]


def _plant_from_february(folder: Path) -> Path:
    """A copy of `plant` that starts when the mill's story ends, since the two share a clock.

    It takes the first plan that is within 5% of the best, and has no schedule.
    """
    folder.mkdir()
    for file in (EXAMPLES / "plant").iterdir():
        text = _ISO_DATE.sub(
            lambda day: str(dt.date.fromisoformat(day[0]) + _PLANT_LATER), file.read_text("utf-8")
        )
        if file.suffix == ".toml":
            text = text.partition("[[schedule]]")[0] + "[solver]\ngap = 0.05\n"
        (folder / file.name).write_text(text, "utf-8")
    return folder


def _usual_port(host: str) -> int:
    try:
        socket.create_server((host, Settings.port)).close()
    except OSError:
        return 0
    return Settings.port


class Story:
    """Sends the demo's events over HTTP, and prints what the webhooks say has changed."""

    def __init__(self, url: str, token: str) -> None:
        self._url, self._token = url, token
        headers = {"Authorization": f"Bearer {token}"}
        self._api = httpx.Client(base_url=url, headers=headers, timeout=60, trust_env=False)
        self._inbox: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()

    def play(self) -> None:
        """Send the mill its events and close its first period, and then send the plant one."""
        _heading("A miller trucks seven grains from one port to 37 silos. It is 5 January 2027.")
        self._first_plan("mill", "months")
        self._post("/v1/subscriptions", url=self._listen(), types=["plan.published", "replan.failed"])
        for number, event in enumerate(_EVENTS, 1):
            self._send("mill", number, *event)
        _heading(f"{len(_EVENTS) + 1}. January ends, and is closed for good.")
        self._post("/v1/clock", now="2027-02-01T06:00")
        self._what_changed("mill")
        _heading("A food plant makes 100 products from 75 materials, for six customers.")
        self._first_plan("plant", "weeks")
        self._send("plant", len(_EVENTS) + 2, *_SLIP)
        _heading("The daemon stays up until you press Ctrl-C.")
        typer.echo(f"   The API:      {self._url}/docs")
        typer.echo(
            f"   The plan:     curl -H 'Authorization: Bearer {self._token}' {self._url}/v1/plans/mill"
        )
        typer.echo(f"   The console:  {self._url}/login?token={quote(self._token, safe='')}")

    def _post(self, path: str, **body: Any) -> None:
        if (reply := self._api.post(path, json=body)).is_error:
            raise ReplanError(f"the demo's request to {path} was refused: {reply.text}")

    def _send(self, name: str, number: int, heading: str, kind: str, data: object) -> None:
        _heading(f"{number}. {heading}")
        self._post(f"/v1/plans/{name}/events", id=f"demo-{number}", type=kind, data=data)
        self._what_changed(name)

    def _first_plan(self, name: str, periods: str) -> None:
        while not (status := self._api.get(f"/v1/plans/{name}/status").json())["version"]:
            if failed := [alert for alert in status["alerts"] if alert["kind"] == "replan_failed"]:
                raise ReplanError(failed[0]["message"])
            time.sleep(0.2)
        plan = self._api.get(f"/v1/plans/{name}").json()
        span = f"{len(plan['periods'])} {periods}"
        _say(
            f"Version 1 plans {span} at {plan['net_cost']:,.0f} {plan['currency']}, "
            f"within {plan['gap']:.2%} of the least that is possible."
        )

    def _what_changed(self, name: str) -> None:
        """Wait for a plan's next version. The plant's first may come at any time, and is passed over."""
        began, data = time.monotonic(), dict[str, Any]()
        while data.get("plan") != name or data["version"] == 1:
            data = (message := self._inbox.get())["data"]
            if message["type"] == "replan.failed":
                raise ReplanError(data["reason"])
        _say(f"Version {data['version']} came by webhook after {time.monotonic() - began:.1f} s.")
        _say(data["summary"])

    def _listen(self) -> str:
        """Start the subscriber, and give its URL."""
        inbox, path = self._inbox, f"/{secrets.token_hex(8)}"

        class Subscriber(BaseHTTPRequestHandler):
            def do_POST(self) -> None:
                if self.path == path:
                    inbox.put(json.loads(self.rfile.read(int(self.headers["content-length"]))))
                self.send_response(204)
                self.end_headers()

            def log_message(self, *_: Any) -> None:
                """Log nothing."""

        subscriber = HTTPServer(("127.0.0.1", 0), Subscriber)
        threading.Thread(target=subscriber.serve_forever, daemon=True).start()
        return f"http://127.0.0.1:{subscriber.server_port}{path}"


def _heading(text: str) -> None:
    typer.secho(f"\n{text}", bold=True)


def _say(text: str) -> None:
    typer.echo(textwrap.fill(text, 100, initial_indent="   ", subsequent_indent="   "))
