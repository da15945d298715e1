"""A real daemon on loopback, with a client and a subscriber that take little of the processor from it."""

import http.client
import json
import os
import queue
import re
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from typing import Any

import psutil

_TOKEN = uuid.uuid4().hex


class Client:
    """One connection, which is kept open."""

    def __init__(self, port: int) -> None:
        self._connection = http.client.HTTPConnection("127.0.0.1", port, timeout=120)

    def request(self, path: str, body: object = None) -> tuple[int, bytes]:
        """A GET, or with a body a POST."""
        headers = {"Authorization": f"Bearer {_TOKEN}", "Content-Type": "application/json"}
        content = None if body is None else json.dumps(body).encode()
        self._connection.request("GET" if body is None else "POST", path, content, headers)
        reply = self._connection.getresponse()
        return reply.status, reply.read()

    def json(self, path: str, body: object = None) -> Any:
        """The body of a reply that must be a success."""
        status, content = self.request(path, body)
        if status >= 300:
            raise RuntimeError(f"{path} answered {status}: {content.decode()}")
        return json.loads(content)

    def send(self, plan: str, kind: str, data: object) -> str:
        """Send an event, and give its id."""
        event = {"id": uuid.uuid4().hex, "type": kind, "data": data}
        return str(self.json(f"/v1/plans/{plan}/events", event)["id"])

    def settle(self, plan: str) -> int:
        """The version, once no event is pending."""
        path = f"/v1/plans/{plan}/status"
        wait_for(lambda: not self.json(path)["pending"])
        return int(self.json(path)["version"])


class Daemon(Client):
    """A running `replan serve`."""

    def __init__(self, port: int, pid: int) -> None:
        super().__init__(port)
        self.port, self._process = port, psutil.Process(pid)

    def megabytes(self) -> tuple[float, float]:
        """The resident memory of the daemon, and of its workers."""
        workers = sum(child.memory_info().rss for child in self._process.children())
        return self._process.memory_info().rss / 2**20, workers / 2**20

    def processor_seconds(self) -> float:
        """The processor time that the daemon has used, without its workers."""
        return float(sum(self._process.cpu_times()[:2]))

    def subscribe(self) -> queue.SimpleQueue[float]:
        """A queue that gets the time at which each new version's webhook comes."""
        arrivals: queue.SimpleQueue[float] = queue.SimpleQueue()

        class Subscriber(BaseHTTPRequestHandler):
            def do_POST(self) -> None:
                self.rfile.read(int(self.headers["content-length"]))
                arrivals.put(time.perf_counter())
                self.send_response(204)
                self.end_headers()

            def log_message(self, *_: Any) -> None:
                """It says nothing."""

        server = HTTPServer(("127.0.0.1", 0), Subscriber)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        wanted = {"url": f"http://127.0.0.1:{server.server_port}/", "types": ["plan.published"]}
        self.json("/v1/subscriptions", wanted)
        return arrivals


@contextmanager
def serving(cases: list[Path], now: str, *flags: str) -> Iterator[Daemon]:
    """A daemon that is ready, on a new SQLite file."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "service.cli", "serve", *map(str, cases), "--now", now, *flags]
        command += ["--port", "0", "--db", f"{folder}/replan.db", "--allow-private-webhooks"]
        environment = os.environ | {"REPLAN_TOKEN": _TOKEN}
        with subprocess.Popen(
            command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as process:
            try:
                if not (process.stdout and (port := re.search(r":(\d+)$", process.stdout.readline()))):
                    raise RuntimeError("the daemon did not start")
                daemon = Daemon(int(port[1]), process.pid)
                wait_for(lambda: daemon.request("/readyz")[0] == 200)
                yield daemon
            finally:
                process.terminate()


def wait_for(condition: Callable[[], bool]) -> None:
    """Poll until something holds, for up to ten minutes."""
    until = time.monotonic() + 600
    while not condition():
        if time.monotonic() > until:
            raise TimeoutError("the daemon did not catch up")
        time.sleep(0.03)
