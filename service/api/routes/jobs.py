"""Analyses that take many solves. Each answers 202 with a job, whose address is in `Location`."""

from urllib.parse import quote

from fastapi import APIRouter, Response

from service.api.dependencies import Reader, Sender, ThePlan
from service.plans import LivePlan
from service.studies import analyses, jobs
from service.studies.analyses import BacktestRequest, CompareRequest, RiskRequest, SweepRequest, WorthRequest
from service.studies.jobs import Job

router = APIRouter(prefix="/v1/plans/{name}", tags=["jobs"])


@router.post("/comparisons", status_code=202)
def compare(who: Sender, plan: ThePlan, reply: Response, body: CompareRequest) -> Job:
    """Put scenarios side by side."""
    return _located(reply, plan, analyses.compare(plan, body, who.name))


@router.post("/sweeps", status_code=202)
def sweep(who: Sender, plan: ThePlan, reply: Response, body: SweepRequest) -> Job:
    """Solve for several values of one parameter."""
    return _located(reply, plan, analyses.sweep(plan, body, who.name))


@router.post("/backtests", status_code=202)
def backtest(who: Sender, plan: ThePlan, reply: Response, body: BacktestRequest | None = None) -> Job:
    """Roll through a season on a simulated clock."""
    return _located(reply, plan, analyses.backtest(plan, body or BacktestRequest(), who.name))


@router.post("/risks", status_code=202)
def risk(who: Sender, plan: ThePlan, reply: Response, body: RiskRequest | None = None) -> Job:
    """Assess the risk of the plan over scenarios, and optionally that of a hedged plan."""
    return _located(reply, plan, analyses.risk(plan, body or RiskRequest(), who.name))


@router.post("/bottlenecks/solves", status_code=202)
def worth(who: Sender, plan: ThePlan, reply: Response, body: WorthRequest | None = None) -> Job:
    """Check what the most costly bottlenecks are worth by solving again."""
    return _located(reply, plan, analyses.worth(plan, body or WorthRequest(), who.name))


@router.post("/versions/{number}/solves", status_code=202)
def resolve(who: Sender, plan: ThePlan, reply: Response, number: int) -> Job:
    """Solve a version again from its recorded inputs."""
    return _located(reply, plan, analyses.resolve(plan, number, who.name))


@router.get("/jobs")
def list_jobs(_: Reader, plan: ThePlan) -> list[Job]:
    """The latest jobs, without their results."""
    return jobs.all_of(plan)


@router.get("/jobs/{id}")
def one_job(_: Reader, plan: ThePlan, id: str) -> Job:
    """A job's progress, and its result once it is done."""
    return jobs.get(plan, id)


@router.delete("/jobs/{id}", status_code=204)
def delete_job(who: Sender, plan: ThePlan, id: str) -> None:
    """Stop a job, and delete it."""
    jobs.delete(plan, id, who.name)


def _located(reply: Response, plan: LivePlan, job: Job) -> Job:
    reply.headers["Location"] = f"/v1/plans/{quote(plan.name, safe='')}/jobs/{job.id}"
    return job
