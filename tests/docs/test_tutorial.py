"""The tutorial, run as it is written. Only its ports differ."""

import os
import signal
import subprocess
import sys
from pathlib import Path

from tests.docs.manual import examples, files
from tests.support.daemons import environment, free_port, wait_for

PAGE = "docs/guides/tutorial.md"


def words(text):
    return " ".join(text.split())


def test_it_leads_from_a_spreadsheet_to_the_webhooks_that_it_shows(tmp_path):
    ports = {"8000": str(free_port()), "9000": str(free_port())}

    def local(text):
        return text.replace("8000", "{8000}").replace("9000", ports["9000"]).replace("{8000}", ports["8000"])

    (tmp_path / "molino").mkdir()
    for name, text in files(PAGE).items():
        (tmp_path / name).write_text(local(text), "utf-8")
    steps, shown, output = examples(PAGE, "sh"), examples(PAGE, "text"), tmp_path / "output"
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with output.open("w") as log:
        shell = subprocess.Popen(
            ["bash", "-e"],
            cwd=tmp_path,
            env=environment(PATH=path, PYTHONUTF8=1, no_proxy="127.0.0.1"),
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            text=True,
            start_new_session=True,
        )

    def type_in(commands, expected):
        print(*map(local, commands), file=shell.stdin, flush=True)
        wait_for(lambda: words(expected) in words(output.read_text("utf-8")) or shell.poll() is not None)
        assert shell.poll() is None

    try:
        type_in(steps[:1], shown[0])
        type_in(steps[1:4], shown[1])
        type_in(steps[4:], shown[2])
    finally:
        os.killpg(shell.pid, signal.SIGTERM)
        shell.communicate()
        print(output.read_text("utf-8"))
    assert (tmp_path / "plan.xlsx").exists()
