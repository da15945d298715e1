"""The deployment files name only what the daemon has."""

import re

import typer

from service.cli.app import build_app
from tests.support.cases import ROOT


def text(*patterns):
    return "".join(path.read_text() for pattern in patterns for path in ROOT.glob(pattern))


def test_every_variable_is_real_and_documented():
    serve = typer.main.get_command(build_app()).commands["serve"]
    known = {parameter.envvar for parameter in serve.params} | {"REPLAN_TOKEN"}
    assert set(re.findall(r"REPLAN_[A-Z_]+", text("deploy/*"))) <= known
    assert known <= set(re.findall(r"REPLAN_[A-Z_]+", text("docs/guides/operations.md")))


def test_every_metric_in_an_alert_is_real_and_every_metric_is_documented(embed, shop):
    served = set(re.findall(r"# TYPE (replan_\w+)", embed(shop).get("/metrics").text))
    assert set(re.findall(r"replan_\w+", text("deploy/alerts.yml"))) <= served
    documented = set(re.findall(r"replan_\w+", text("docs/guides/operations.md")))
    assert {name for name in served if not name.endswith("_created")} <= documented


def test_the_image_does_not_run_as_root():
    assert re.findall(r"^USER (.*)", text("deploy/Dockerfile"), re.MULTILINE) == ["10001"]
