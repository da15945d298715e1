"""Backtests: the rolling plan against perfect foresight, never replanning, and a planner's simple rule."""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Annotated, Self
from zoneinfo import ZoneInfo

from pydantic import Field, model_validator

from horizon.block import up_to_date
from horizon.calendar import LONGEST_WINDOW
from horizon.case import Case, Trouble
from horizon.errors import InputError, Problem
from horizon.inputs.events import apply_event
from horizon.rolling.replay import opening_state
from horizon.rows import Frozen, Periods, Share
from horizon.stochastic.draws import SamplePath, draw
from horizon.stochastic.scenario import Apply, Update, season
from horizon.studies.loop import Run, Strategy, Tally, run_together
from horizon.studies.messages import Text
from horizon.studies.rule import rule_applies
from horizon.studies.spread import Spread, spread_of
from horizon.studies.workers import Workers
from horizon.window import Window

ROLLING, FORESIGHT, NEVER, RULE = "rolling", "perfect foresight", "never replanning", "planner's rule"
Length = Annotated[int, Field(ge=1, le=LONGEST_WINDOW)]
_FEW = Field(max_length=10)


class BacktestOptions(Frozen):
    """What happens during a backtest, and which settings it compares.

    With neither a `log` nor `surprises`, all goes as forecast.
    """

    periods: Length | None = None
    """The season's length. By default, to the calendar's end or else one window."""
    log: tuple[Update, ...] = ()
    """Recorded events, each with its `time`."""
    surprises: Trouble | None = None
    """Random delays and forecast errors. What it does not set comes from the case's risk settings."""
    runs: Annotated[int, Field(ge=1, le=100)] = 1
    """How many times the surprises are drawn."""
    horizons: Annotated[tuple[Length, ...], _FEW] = ()
    """Also score the rolling plan with each of these horizons."""
    firm: Annotated[tuple[Periods, ...], _FEW] = ()
    """Also score it with each of these numbers of firm periods."""
    tolerances: Annotated[tuple[Share, ...], _FEW] = ()
    """Also score it with each of these stability tolerances."""
    hedge: bool = False
    """Also score it with hedging."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.log and self.surprises:
            raise ValueError(Text.log_and_surprises())
        if self.runs > 1 and not self.surprises:
            raise ValueError(Text.same_runs())
        return self


class Score(Frozen):
    """The results of one planning policy over all runs."""

    name: str
    """The policy."""
    net_cost: Spread
    """The cost of the closed periods."""
    service_level: Spread
    """The share of demand that is served in its own period."""
    saving: Spread
    """What the rolling plan saves against this policy, as a share of this policy's cost."""
    replans: float
    """The mean number of replans in a run that changed a decision."""
    changes: float
    """The mean number of decisions that they changed."""
    broken_musts: float
    """The mean number of violated soft constraints in a run."""
    costs: dict[str, float]
    """The mean cost of a run, by category."""


class Backtest(Frozen):
    """The results of a backtest. The figures outside `policies` are those of the rolling plan."""

    name: str
    currency: str | None
    net_cost: float
    service_level: float
    changes: float
    regret: Spread
    """The cost above that of perfect foresight, as a share."""
    first_period: dt.date
    periods: int
    runs: int
    events: int
    """The length of the log."""
    surprises: Trouble | None
    policies: tuple[Score, ...]
    """The rolling plan, perfect foresight, and then the others."""


def backtest(
    case: Case,
    options: BacktestOptions | None = None,
    *,
    workers: Workers | None = None,
    apply: Apply = apply_event,
) -> Backtest:
    """Simulate rolling through a season under several planning policies, and score each.

    Args:
        case: The case as it is known at the start.
        options: The season's length, its events, and the settings to compare.
        workers: Runs the solves and reports progress. By default they run here, one after another.
        apply: Applies each event of the log, like `apply_event`.

    Raises:
        InputError: An event of the log has no time, or does not fit the case.
        SolveError: One of the solves failed.
    """
    options, calendar = options or BacktestOptions(), case.calendar
    length = options.periods or (calendar.number(calendar.end) + 1 if calendar.end else calendar.horizon)
    periods = calendar.span(calendar.start, length)
    case = season(case, periods[-1])
    if not options.log:  # Nobody is there to confirm a ship.
        case = case.with_settings(rolling={"unconfirmed": "assume"})
    trouble = options.surprises and with_case_defaults(case, options.surprises)
    paths = list(_sample_paths(case, options, trouble, len(periods)))
    runs = {
        name: [Run(variant, path, strategy, apply) for path in paths]
        for name, variant, strategy in _policies(case, options)
    }
    runs[FORESIGHT] = [_foresight(run) for run in runs[ROLLING]]
    run_together([run for each in runs.values() for run in each], workers or Workers())
    tallies = {name: [run.tally for run in runs[name]] for name in dict.fromkeys((ROLLING, FORESIGHT, *runs))}
    scores = [_score(name, each, tallies[ROLLING]) for name, each in tallies.items()]
    return Backtest(
        name=case.name,
        currency=case.currency,
        net_cost=scores[0].net_cost.mean,
        service_level=scores[0].service_level.mean,
        changes=scores[0].changes,
        regret=spread_of([-saving for saving in _savings(tallies[FORESIGHT], tallies[ROLLING])]),
        first_period=periods[0],
        periods=len(periods),
        runs=options.runs,
        events=len(options.log),
        surprises=trouble,
        policies=tuple(scores),
    )


def with_case_defaults(case: Case, trouble: Trouble) -> Trouble:
    """`trouble`, with the fields that it does not set taken from the case's risk settings."""
    standing = case.risk.model_dump(include=set(Trouble.model_fields))
    return Trouble(**standing | trouble.model_dump(exclude_unset=True))


def _sample_paths(
    case: Case, options: BacktestOptions, trouble: Trouble | None, length: int
) -> Iterator[SamplePath]:
    if trouble:
        window = up_to_date(Window(case, opening_state(case), length))
        yield from (draw(window, trouble, f"backtest {number}") for number in range(options.runs))
        return
    times: dict[int, dt.datetime] = {}
    for number, event in enumerate(options.log):
        if event.time is None:
            raise InputError([Problem(Text.no_time(), column=f"log.{number}.time")])
        times[number] = (
            event.time if event.time.tzinfo else event.time.replace(tzinfo=ZoneInfo(case.timezone))
        )
    yield SamplePath(tuple(options.log[number] for number in sorted(times, key=times.__getitem__)))


def _policies(case: Case, options: BacktestOptions) -> Iterator[tuple[str, Case, Strategy]]:
    yield ROLLING, case, "replan"
    yield NEVER, case, "never"
    if rule_applies(case):
        yield RULE, case, "rule"
    for horizon in options.horizons:
        yield f"horizon {horizon}", case.with_settings(calendar={"horizon": horizon}), "replan"
    for firm in options.firm:
        yield f"firm {firm}", case.with_settings(calendar={"firm": firm}), "replan"
    for tolerance in options.tolerances:
        yield f"tolerance {tolerance:g}", case.with_settings(stability={"tolerance": tolerance}), "replan"
    if options.hedge:
        yield "hedged", case.with_settings(risk={"hedge": True}), "replan"


def _foresight(run: Run) -> Run:
    case = run.hindsight().with_settings(
        calendar={"horizon": len(run.periods)}, rolling={"unconfirmed": "assume"}, risk={"hedge": False}
    )
    return Run(case, SamplePath(), "never", apply_event)


def _cost(tally: Tally) -> float:
    return math.fsum(tally.costs.values())


def _savings(others: Sequence[Tally], rolling: Sequence[Tally]) -> list[float]:
    """The rolling plan's saving in each run, as a share of the other policy's cost, or else of its own."""
    pairs = [(_cost(other), _cost(ours)) for other, ours in zip(others, rolling, strict=True)]
    return [(other - ours) / (abs(other) or abs(ours) or 1) for other, ours in pairs]


def _score(name: str, tallies: Sequence[Tally], rolling: Sequence[Tally]) -> Score:
    categories = sorted({category for tally in tallies for category in tally.costs})
    return Score(
        name=name,
        net_cost=spread_of([_cost(tally) for tally in tallies]),
        service_level=spread_of([1 - tally.missed / (tally.demand or 1) for tally in tallies]),
        saving=spread_of(_savings(tallies, rolling)),
        replans=fmean(tally.replans for tally in tallies),
        changes=fmean(tally.changes for tally in tallies),
        broken_musts=fmean(tally.broken for tally in tallies),
        costs={c: round(fmean(tally.costs.get(c, 0) for tally in tallies), 6) for c in categories},
    )
