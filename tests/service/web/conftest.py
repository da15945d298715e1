import contextlib
import re

import httpx
import pytest

from tests.service.web.browsing import on_plan, visit
from tests.support.daemons import PATIENCE, TOKEN, write_case
from tests.support.embedded import Embedded


@pytest.fixture(scope="module")
def hosting(tmp_path_factory, shared_workers):
    """Starts a daemon that lasts for a module, on cases given as functions that write them, by name."""
    daemons = []

    def start(writers):
        root = tmp_path_factory.mktemp("hosted")
        for name, write in writers.items():
            settings = write(root / name) / "case.toml"
            settings.write_text(re.sub('name = ".*"', f'name = "{name}"', settings.read_text(), count=1))
        daemons.append(
            Embedded(shared_workers, *(root / name for name in writers), db=str(root / "replan.db"))
        )
        return daemons[-1].start()

    yield start
    for daemon in daemons:
        daemon.stop()


@pytest.fixture(scope="module")
def plans(request, hosting):
    """A plan for each test that asks for `served`. They share a daemon, which is slow to start."""
    tests = [t for t in request.session.items if t.path == request.path and "served" in t.fixturenames]
    names = {test: f"shop-{n}" for n, test in enumerate(tests)}
    daemon = hosting({names[test]: getattr(test.function, "case", write_case) for test in tests})
    return {test: on_plan(daemon, name) for test, name in names.items()}


@pytest.fixture
def served(request, plans):
    """The test's own plan: the shop, or the case that `kinds.on` gives. The clock is shared."""
    return plans[request.node]


@pytest.fixture
def sign_in():
    """Gives a function that opens pages in a new session, with the function's `client` as its cookie jar."""
    with contextlib.ExitStack() as clients:

        def session(served, right=None, token=TOKEN):
            if right:
                served.delete(f"/v1/tokens/{right}")
                token = served.post("/v1/tokens", json={"name": right, "right": right}).json()["token"]
            client = clients.enter_context(
                httpx.Client(base_url=served.url, timeout=PATIENCE, trust_env=False)
            )
            if token:
                assert client.post("/login", data={"token": token}).status_code == 303

            def go(address=""):
                own = f"/plans/{served.name}/{address}".removesuffix("/")
                return visit(client, address if address.startswith("/") else own)

            go.client = client
            return go

        yield session
