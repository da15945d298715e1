"""Starting and stopping the real process."""

import json
import re
import signal
import socket
import subprocess
import sys

import psutil
import pytest

from service.cli import main
from tests.support.daemons import Api, demand, environment, free_port, wait_for


def test_a_first_start_shows_a_token_once_and_sigterm_drains(serve, shop, receiver):
    daemon = serve(shop, env={"REPLAN_TOKEN": None})
    (token,) = re.findall(r"replan_[0-9a-f]{48}", daemon.output)
    assert daemon.get("/v1/plans").status_code == 401
    daemon.client.headers["Authorization"] = f"Bearer {token}"
    daemon.subscribe(receiver)
    process = psutil.Process(daemon.process.pid)
    assert {c.laddr.ip for c in process.net_connections() if c.status == psutil.CONN_LISTEN} == {"127.0.0.1"}

    (worker,) = process.children()
    worker.suspend()
    daemon.offer(*demand(90))
    wait_for(lambda: daemon.json("status")["progress"])
    daemon.process.terminate()
    wait_for(lambda: not daemon.ready())
    worker.resume()
    assert daemon.process.wait(60) == 0
    assert (receiver.versions(), worker.is_running()) == ([2], False)

    logs = [json.loads(line) for line in daemon.output.splitlines() if line.startswith("{")]
    assert [line["message"] for line in logs] == ["started", *["replanned: published"] * 2, "stopped"]
    daemon.start()
    assert daemon.plan()["version"] == 2
    assert daemon.output.count("replan_") == 1


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        (["--now", "tomorrow"], 2, "--now: expected a time"),
        (["--db", "mysql://host/name"], 2, "sqlite:// or postgresql://"),
        (["--db", "sqlite://"], 2, "needs a file"),
        (["--db", "shop/case.toml"], 2, "cannot be used as Replan's database"),
        (["--db", "postgresql://me:hush@127.0.0.1:{taken}/name"], 1, "the database is not available"),
        (["--port", "{taken}"], 1, "cannot listen on 127.0.0.1"),
        (["nowhere"], 2, "nowhere"),
    ],
)
def test_a_start_that_cannot_work_says_why(shop, monkeypatch, capsys, flags, status, words):
    monkeypatch.chdir(shop.parent)
    monkeypatch.setattr("service.runtime.logs.configure", lambda: None)
    with socket.socket() as taken, pytest.raises(SystemExit) as stopped:
        taken.bind(("127.0.0.1", 0))
        main(["serve", "shop", "--port", "0", *(flag.format(taken=taken.getsockname()[1]) for flag in flags)])
    said = capsys.readouterr().err
    assert (stopped.value.code, words in said, "hush" in said) == (status, True, False), said


def test_the_demo_tells_its_story_and_stays_up(tmp_path):
    port, told = free_port(), []
    command = [sys.executable, "-m", "service.cli", "demo", "--port", str(port)]
    with subprocess.Popen(
        command, env=environment(), cwd=tmp_path, stdout=subprocess.PIPE, text=True
    ) as demo:
        try:
            while "/login?token=" not in (line := demo.stdout.readline()):
                assert line, "".join(told)
                told.append(line)
            api = Api(f"http://127.0.0.1:{port}")
            api.client.headers["Authorization"] = f"Bearer {line.split('token=')[1].strip()}"
            assert (api.plan()["version"], api.plan()["first_period"]) == (5, "2027-02-01")
            assert api.plan()["gap"] < 0.02
            assert api.client.get("/v1/plans/plant/status").json()["version"] == 2
            assert "PO-4544 moved from 12 February to 19 March." in "".join(told)
            story = " ".join("".join(told).split())
            assert set(re.findall(r"Shipments of (\w+)", story.split(" 2. ")[1].split(" 3. ")[0])) <= {"CWRS"}
            assert "V-03 moved from 3 March to 2 April." in "".join(told)
        finally:
            demo.send_signal(signal.SIGINT)
    assert (demo.returncode, list(tmp_path.iterdir())) == (0, [])
