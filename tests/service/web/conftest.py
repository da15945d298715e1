import contextlib

import httpx
import pytest

from tests.e2e.embedded import Embedded
from tests.e2e.harness import PATIENCE, TOKEN, write_case
from tests.service.web.browsing import visit


@pytest.fixture
def served(embed, shop):
    return embed(shop)


@pytest.fixture(scope="module")
def steady(tmp_path_factory, shared_workers):
    """A daemon on the shop, shared by the tests that leave its plan as it is."""
    folder = tmp_path_factory.mktemp("steady")
    served = Embedded(shared_workers, write_case(folder / "shop"), db=str(folder / "replan.db"))
    yield served.start()
    served.stop()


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
