"""A throwaway PostgreSQL server on loopback."""

import itertools
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.support.daemons import free_port


class Postgres:
    """PostgreSQL will not run as root, so there it runs as `nobody`."""

    def __init__(self):
        self._psycopg = pytest.importorskip("psycopg")
        found = [
            shutil.which("pg_ctl"),
            *sorted(Path("/usr/lib/postgresql").glob("*/bin/pg_ctl"), reverse=True),
        ]
        if not (control := next(filter(None, found), None)):
            pytest.skip("PostgreSQL is not installed")
        self._control, self.port, self._names = control, free_port(), itertools.count()
        self._user = "nobody" if os.geteuid() == 0 else None
        self._folder = Path(tempfile.mkdtemp(prefix="replan-postgres-"))
        if self._user:
            shutil.chown(self._folder, self._user)
        self._run("initdb", "-o", "--username replan --auth trust --encoding UTF8 --no-locale --no-sync")
        self.start()

    def _run(self, *arguments):
        command = [self._control, "-D", self._folder / "data", *arguments]
        subprocess.run(command, user=self._user, cwd=self._folder, check=True, capture_output=True)

    def start(self):
        options = f"-h 127.0.0.1 -p {self.port} -k {self._folder}"
        self._run("start", "--wait", "-l", self._folder / "log", "-o", options)

    def stop(self):
        self._run("stop", "--wait", "-m", "immediate")

    def new_database(self):
        """The URL of an empty database."""
        name, server = f"test{next(self._names)}", f"postgresql://replan@127.0.0.1:{self.port}"
        with self._psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{server}/{name}"

    def close(self):
        self.stop()
        shutil.rmtree(self._folder)
