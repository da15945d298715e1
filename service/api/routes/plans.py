"""Reading plans, their versions, their diffs and their history."""

import contextlib
import datetime as dt
import json
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, BeforeValidator
from pydantic_core import to_json

from adapters.export import Format, export_diff, export_plan
from horizon import Cause, Diff, Plan
from horizon.messages import Language
from horizon.rolling.closing import history_of
from service.api.dependencies import Before, Limit, Reader, TheDaemon, ThePlan
from service.errors import UnavailableError
from service.plans import LivePlan, Status, VersionSummary
from service.plans.archive import LARGEST_NUMBER
from service.responses import download
from service.studies import actions

router = APIRouter(prefix="/v1/plans", tags=["plans"])

Table = Annotated[str | None, Query(description="Only this table, as CSV.")]
Number = Annotated[int | None, BeforeValidator(lambda text: None if text == "" else text)]


class PublishedPlan(Plan):
    """A plan with its version. Only the current plan has `stale`."""

    version: int
    published_at: dt.datetime
    causes: list[Cause]
    stale: bool = False


class Listed(BaseModel):
    """The headline figures of a current plan. Before its first version, all but the name are null."""

    name: str
    version: int | None = None
    published_at: dt.datetime | None = None
    status: str | None = None
    net_cost: float | None = None
    bound: float | None = None
    gap: float | None = None
    currency: str | None = None
    first_period: dt.date | None = None
    stale: bool | None = None


class History(BaseModel):
    """The closed periods. `periods` says what each one cost, and whether it closed on actuals."""

    tables: dict[str, list[dict[str, Any]]]
    periods: list[dict[str, Any]]


@router.get("")
def list_plans(_: Reader, daemon: TheDaemon) -> list[Listed]:
    """Every plan that this daemon serves, without its tables."""
    listed = {name: Listed(name=name) for name in sorted(daemon.plans)}
    for name in listed:
        with contextlib.suppress(UnavailableError):
            listed[name] = Listed.model_validate_json(daemon.plans[name].current_json())
    return list(listed.values())


@router.get("/{name}", response_model=PublishedPlan)
def current_plan(_: Reader, plan: ThePlan, format: Format = "json", table: Table = None) -> Response:
    """The current plan. The daemon's own alerts, such as a failed replan or a stale source, come first."""
    return _plan_as(plan, plan.current_json(), format, table)


@router.get("/{name}/status")
def status(_: Reader, plan: ThePlan) -> Status:
    """What the plan is doing: pending events, a solve's progress, the next replan."""
    return plan.status()


@router.get("/{name}/versions")
def list_versions(
    _: Reader, plan: ThePlan, limit: Limit = 1000, before: Before = LARGEST_NUMBER
) -> list[VersionSummary]:
    """The latest versions, oldest first."""
    return plan.versions(limit, before)


@router.get("/{name}/versions/{number}", response_model=PublishedPlan)
def one_version(
    _: Reader, plan: ThePlan, number: int, format: Format = "json", table: Table = None
) -> Response:
    """A version, which never changes."""
    return _plan_as(plan, plan.rendered.version(number), format, table)


@router.get("/{name}/diff", response_model=Diff)
def diff(
    _: Reader,
    plan: ThePlan,
    start: Annotated[Number, Query(alias="from", description="By default, the one before `to`.")] = None,
    to: Annotated[Number, Query(description="By default, the current version.")] = None,
    language: Language | None = None,
    format: Format = "json",
) -> Response:
    """The diff of any two versions. From 0, every line is new."""
    if to is None:
        with plan.db.read() as session:
            to = plan.row(session).version
    found = plan.diff(to - 1 if start is None else start, to, language)
    if format == "json":
        return _json(found.model_dump_json())
    return download(export_diff(found, format), f"{plan.name}-{found.from_version or 0}-{to}")


@router.get("/{name}/history", response_model=History)
def history(_: Reader, plan: ThePlan) -> Response:
    """The closed periods, as they were executed."""
    return _json(to_json(history_of(plan.view().history)))


def _plan_as(plan: LivePlan, body: bytes, format: Format, table: str | None) -> Response:
    if format == "json" and table is None:
        return _json(body)
    document = json.loads(body)
    format = "csv" if format == "json" else format
    solved, version = Plan.model_validate(document), document["version"]
    case, todo = plan.folder.case, None
    if format == "xlsx" and plan.db.reachable:
        case, todo = plan.view().case, actions.of_version(plan, version, solved)
    export = export_plan(solved, format, table, version=version, case=case, actions=todo)
    return download(export, "-".join(filter(None, (document["name"], str(document["version"]), table))))


def _json(body: bytes | str) -> Response:
    return Response(body, media_type="application/json")
