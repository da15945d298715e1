"""Generated requests against the daemon's own OpenAPI document. EXAMPLES=100 gives a longer run."""

import os

import httpx
import hypothesis
import schemathesis
from schemathesis.checks import not_a_server_error

from service.webhooks.client import WebhookClient

EXAMPLES = int(os.environ.get("EXAMPLES", "4"))


def test_no_request_gives_a_500(embed, shop):
    # Generated URLs are never looked up or called.
    nowhere = WebhookClient(
        True, lambda host: ["192.0.2.1"], httpx.MockTransport(lambda _: httpx.Response(204))
    )
    served = embed(shop, webhook_client=nowhere)
    subscription = served.post("/v1/subscriptions", json={"url": "http://hooks.example"}).json()["id"]
    schema = schemathesis.openapi.from_dict(served.json("/openapi.json"))
    tried = set()

    for operation in (result.ok() for result in schema.get_all_operations()):

        @hypothesis.settings(
            max_examples=EXAMPLES,
            deadline=None,
            database=None,
            derandomize=True,
            phases=[hypothesis.Phase.generate],
            suppress_health_check=list(hypothesis.HealthCheck),
        )
        @hypothesis.given(hypothesis.strategies.one_of(strategies(operation)))
        def attempt(case):
            if case.path.startswith("/v1/plans/{name}"):
                case.path_parameters["name"] = "shop"
            if case.path.startswith("/v1/subscriptions/{id}/"):
                case.path_parameters["id"] = subscription
            if case.path == "/v1/clock" and case.method == "POST":
                case.body = {"now": f"2020{case.body}"}  # A leap of centuries would only take long.
            reply = case.call(base_url=served.url, headers={"Authorization": f"Bearer {served.token}"})
            case.validate_response(reply, checks=[not_a_server_error])
            tried.add(case.operation.label)

        attempt()
    assert len(tried) > 30


def strategies(operation):
    return [operation.as_strategy(generation_mode=mode) for mode in schemathesis.GenerationMode]
