"""The demo: a daemon on the example `mill`, a webhook subscriber, and events sent through the public API."""

import json
import logging
import queue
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

_MILL = EXAMPLES / "mill"
_PLAN = "/v1/plans/mill"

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
            cases=(_MILL,),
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
        """Send each event in turn, and then close the first period."""
        self._first_plan()
        self._post("/v1/subscriptions", url=self._listen(), types=["plan.published", "replan.failed"])
        for number, (heading, kind, data) in enumerate(_EVENTS, 1):
            _heading(f"{number}. {heading}")
            self._post(f"{_PLAN}/events", id=f"demo-{number}", type=kind, data=data)
            self._what_changed()
        _heading(f"{len(_EVENTS) + 1}. January ends, and is closed for good.")
        self._post("/v1/clock", now="2027-02-01T06:00")
        self._what_changed()
        _heading("The daemon stays up until you press Ctrl-C.")
        typer.echo(f"   The API:      {self._url}/docs")
        typer.echo(f"   The plan:     curl -H 'Authorization: Bearer {self._token}' {self._url}{_PLAN}")
        typer.echo(f"   The console:  {self._url}/login?token={quote(self._token, safe='')}")

    def _post(self, path: str, **body: Any) -> None:
        if (reply := self._api.post(path, json=body)).is_error:
            raise ReplanError(f"the demo's request to {path} was refused: {reply.text}")

    def _first_plan(self) -> None:
        _heading("A miller trucks seven grains from one port to 37 silos. It is 5 January 2027.")
        while not (status := self._api.get(f"{_PLAN}/status").json())["version"]:
            if failed := [alert for alert in status["alerts"] if alert["kind"] == "replan_failed"]:
                raise ReplanError(failed[0]["message"])
            time.sleep(0.2)
        plan = self._api.get(_PLAN).json()
        _say(
            f"Version 1 plans {len(plan['periods'])} months at {plan['net_cost']:,.0f} {plan['currency']}, "
            f"within {plan['gap']:.2%} of the least that is possible."
        )

    def _what_changed(self) -> None:
        began, message = time.monotonic(), self._inbox.get()
        data = message["data"]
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
