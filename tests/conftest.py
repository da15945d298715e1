"""Real parts for tests: daemons, subscribers and PostgreSQL. Each is ended when its test is."""

import pytest

from service.executor import open_executor
from tests.support.daemons import Receiver, Served, write_case
from tests.support.postgres import Postgres


@pytest.fixture
def shop(tmp_path):
    """The folder of the small case."""
    return write_case(tmp_path / "shop")


@pytest.fixture
def serve(tmp_path):
    """Starts `replan serve` on some cases, and waits until it is ready."""
    daemons = []

    def start(*cases, wait=True, **options):
        daemons.append(Served(tmp_path / f"daemon-{len(daemons)}", *cases, **options))
        return daemons[-1].start(wait)

    yield start
    for daemon in daemons:
        daemon.kill()
        daemon.client.close()
        print(daemon.output[-20_000:])


@pytest.fixture(scope="session")
def shared_workers():
    with open_executor(workers=2) as executor:
        executor.warm()
        yield executor


@pytest.fixture
def embed(tmp_path, shared_workers):
    """Like `serve`, but in this process and with workers that are already warm, so it starts at once."""
    from tests.support.embedded import Embedded

    daemons = []

    def start(*cases, wait=True, **settings):
        settings.setdefault("db", str(tmp_path / "replan.db"))
        daemons.append(Embedded(shared_workers, *cases, **settings))
        return daemons[-1].start(wait)

    yield start
    for daemon in daemons:
        daemon.stop()


@pytest.fixture
def receiver():
    receiver = Receiver()
    yield receiver
    receiver.close()


@pytest.fixture(scope="session")
def postgres_server():
    server = Postgres()
    yield server
    server.close()


@pytest.fixture
def postgres(postgres_server):
    """The URL of an empty PostgreSQL database."""
    return postgres_server.new_database()


@pytest.fixture(params=["sqlite", "postgres"])
def db(request, tmp_path):
    """An empty database of each kind in turn."""
    return str(tmp_path / "replan.db") if request.param == "sqlite" else request.getfixturevalue("postgres")
