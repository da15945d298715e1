"""`replan scenario` and `replan resolve`, which call a running daemon with the token in REPLAN_TOKEN."""

import json
import os
import time
from typing import Annotated, Any
from urllib.parse import quote

import typer

from service.cli.options import AsJson, EventsFile
from service.cli.outputs import show_columns, show_paragraph
from service.cli.scenario_files import read_scenario
from service.cli.studies import Language, counting
from service.runtime.settings import Settings

Url = Annotated[str, typer.Option("--url", envvar="REPLAN_URL", metavar="URL", help="The daemon's address.")]
PlanName = Annotated[str, typer.Argument(metavar="PLAN", help="The name of a plan.")]
Name = Annotated[str, typer.Argument(metavar="NAME", help="The name of a scenario.")]
_LOCAL = f"http://{Settings.host}:{Settings.port}"


def save(plan: PlanName, name: Name, events: EventsFile, url: Url = _LOCAL) -> None:
    """Try events against the live plan, and save them. Nothing is published."""
    body = read_scenario(events).model_dump(mode="json", exclude={"name"})
    show_paragraph(_ask(url, "PUT", plan, "scenarios", name, body=body)["summary"])


def list_saved(plan: PlanName, as_json: AsJson = False, url: Url = _LOCAL) -> None:
    """List the saved scenarios."""
    saved = _ask(url, "GET", plan, "scenarios")
    if as_json:
        typer.echo(json.dumps(saved))
        return
    rows = [
        [
            s["name"],
            "promoted" if s["promoted"] else "current" if s["current"] else "out of date",
            str(s["version"]),
            f"{s['cost_change']:+,.2f}".removesuffix(".00"),
        ]
        for s in saved
    ]
    show_columns([["scenario", "state", "tried against version", "change in cost"], *rows], left=2)


def compare(
    plan: PlanName,
    names: Annotated[list[str], typer.Argument(metavar="NAME...", help="Saved scenarios.")],
    language: Language = None,
    as_json: AsJson = False,
    url: Url = _LOCAL,
) -> None:
    """Put saved scenarios side by side."""
    from horizon.studies import Comparison
    from service.cli.reports.whatif import show_comparison

    job = _ask(url, "POST", plan, "comparisons", body={"scenarios": names, "language": language})
    show_comparison(Comparison.model_validate(_result(url, plan, job)), as_json, language or "en")


def promote(plan: PlanName, name: Name, url: Url = _LOCAL) -> None:
    """Send a scenario's events for real, unless the plan has moved on since it was saved."""
    for receipt in _ask(url, "POST", plan, "scenarios", name, "promote"):
        typer.echo(f"Sent {receipt['type']} as {receipt['id']}")


def delete(plan: PlanName, name: Name, url: Url = _LOCAL) -> None:
    """Delete a saved scenario."""
    _ask(url, "DELETE", plan, "scenarios", name)


def resolve(
    plan: PlanName,
    version: Annotated[int, typer.Argument(metavar="VERSION", help="A published version.")],
    as_json: AsJson = False,
    url: Url = _LOCAL,
) -> None:
    """Have a daemon solve a stored version again from its recorded inputs."""
    result = _result(url, plan, _ask(url, "POST", plan, "versions", str(version), "solves"))
    if as_json:
        typer.echo(json.dumps(result))
    else:
        outcome = "the same plan." if result["same"] else f"another plan. {result['diff']['summary']}"
        show_paragraph(f"Solved again, version {version} gives {outcome}")


def _result(url: str, plan: str, job: dict[str, Any]) -> Any:
    from horizon import ReplanError

    with counting() as progress:
        while job["status"] == "running":
            time.sleep(0.25)
            job = _ask(url, "GET", plan, "jobs", job["id"])
            progress(job["done"], job["total"])
    if job["error"]:
        raise ReplanError(job["error"])
    return job["result"]


def _ask(url: str, method: str, *path: str, body: object = None) -> Any:
    import httpx

    from horizon import InputError, ReplanError

    if not (token := os.environ.get("REPLAN_TOKEN", "").strip()):
        raise InputError("set REPLAN_TOKEN to a token of the daemon")
    address = "/".join([url.rstrip("/"), "v1/plans", *(quote(part, safe="") for part in path)])
    try:
        timeout = httpx.Timeout(10, read=None)
        reply = httpx.request(
            method, address, json=body, headers={"Authorization": f"Bearer {token}"}, timeout=timeout
        )
        answer = reply.json() if reply.content else {}
    except (httpx.HTTPError, httpx.InvalidURL, ValueError) as error:
        raise ReplanError(f"no daemon answers at {url} ({type(error).__name__}); see --url") from None
    if not reply.is_success:
        detail = str(answer.get("detail", f"{url} answered {reply.status_code}"))
        raise InputError(detail) if reply.status_code in (404, 422) else ReplanError(detail)
    return answer


def register(app: typer.Typer) -> None:
    scenario = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
    scenario.command()(save)
    scenario.command("list")(list_saved)
    scenario.command()(compare)
    scenario.command()(promote)
    scenario.command()(delete)
    app.add_typer(scenario, name="scenario", help="Save, compare and promote scenarios on a running daemon.")
    app.command()(resolve)
