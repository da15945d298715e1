"""A throwaway MariaDB server on loopback."""

import getpass
import os
import shutil
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

import pytest

from tests.support.daemons import free_port, wait_for


class MariaDb:
    """It reads none of the machine's own settings, and keeps its data in a folder of its own."""

    def __init__(self):
        self._pymysql = pytest.importorskip("pymysql")
        server = shutil.which("mariadbd", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
        if not (server and shutil.which("mariadb-install-db")):
            pytest.skip("MariaDB is not installed")
        self.port, self._folder = free_port(), Path(tempfile.mkdtemp(prefix="replan-mariadb-"))
        options = ["--no-defaults", f"--datadir={self._folder}/data", f"--user={getpass.getuser()}"]
        options += ["--innodb-log-file-size=4M", "--character-set-server=utf8mb4"]
        install = [
            "mariadb-install-db",
            *options,
            "--auth-root-authentication-method=normal",
            "--skip-test-db",
        ]
        subprocess.run(install, check=True, capture_output=True)
        options += ["--bind-address=127.0.0.1", f"--port={self.port}", f"--socket={self._folder}/socket"]
        self._process = subprocess.Popen([server, *options, f"--log-error={self._folder}/log"])
        wait_for(self._answers)

    def _answers(self):
        assert self._process.poll() is None, (self._folder / "log").read_text()
        try:
            return self.execute("SELECT 1")
        except self._pymysql.OperationalError:
            return False

    def execute(self, *statements):
        """Run SQL as the server's owner, and give the rows of the last statement."""
        connection = self._pymysql.connect(host="127.0.0.1", port=self.port, user="root", autocommit=True)
        with closing(connection), connection.cursor() as cursor:
            for statement in statements:
                cursor.execute(statement)
            return list(cursor.fetchall())

    def close(self):
        self._process.kill()
        self._process.wait()
        shutil.rmtree(self._folder)
