"""Would it have paid: the rolling plan beside perfect foresight, never replanning and a planner's rule."""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Annotated, Self
from zoneinfo import ZoneInfo

from pydantic import Field, model_validator

from horizon.calendar import LONGEST_WINDOW
from horizon.case import Case, Trouble
from horizon.errors import InputError, Problem
from horizon.inputs.events import apply_event
from horizon.rolling.replay import opening_state
from horizon.rows import Frozen, Periods, Share
from horizon.stochastic.draws import Future, draw
from horizon.stochastic.scenario import Apply, Update, season
from horizon.studies.loop import Habit, Run, Tally, run_together
from horizon.studies.rule import rule_applies
from horizon.studies.spread import Spread, spread_of
from horizon.studies.workers import Workers
from horizon.window import Window

ROLLING, FORESIGHT, NEVER, RULE = "rolling", "perfect foresight", "never replanning", "planner's rule"
Length = Annotated[int, Field(ge=1, le=LONGEST_WINDOW)]
_FEW = Field(max_length=10)


class BacktestOptions(Frozen):
    """With neither a `log` nor `surprises`, all goes as forecast.

    `surprises` takes what it does not give from the case's risk settings, and is drawn anew for each of the
    `runs`. Each of `horizons`, `firm` and `tolerances`, and `hedge`, adds the rolling plan with that setting.
    """

    periods: Length | None = None
    log: tuple[Update, ...] = ()
    surprises: Trouble | None = None
    runs: Annotated[int, Field(ge=1, le=100)] = 1
    horizons: Annotated[tuple[Length, ...], _FEW] = ()
    firm: Annotated[tuple[Periods, ...], _FEW] = ()
    tolerances: Annotated[tuple[Share, ...], _FEW] = ()
    hedge: bool = False

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.log and self.surprises:
            raise ValueError("give a log or surprises, not both")
        if self.runs > 1 and not self.surprises:
            raise ValueError("without surprises every run is the same; give surprises, or one run")
        return self


class Score(Frozen):
    """One way of planning over all runs.

    `service_level` is the share of demand served in its own period. `saving` is what the rolling plan saves
    against this one, as a share of this one's cost. The counts and `costs` are means for a run.
    """

    name: str
    net_cost: Spread
    service_level: Spread
    saving: Spread
    replans: float
    changes: float
    broken_musts: float
    costs: dict[str, float]


class Backtest(Frozen):
    """The first figures are the rolling plan's. `regret` is its cost above perfect foresight, as a share."""

    name: str
    currency: str | None
    net_cost: float
    service_level: float
    changes: float
    regret: Spread
    first_period: dt.date
    periods: int
    runs: int
    events: int
    surprises: Trouble | None
    policies: tuple[Score, ...]


def backtest(
    case: Case,
    options: BacktestOptions | None = None,
    *,
    workers: Workers | None = None,
    apply: Apply = apply_event,
) -> Backtest:
    """Roll through a season: to the calendar's end, or for one window. `apply` applies the log's events."""
    options, calendar = options or BacktestOptions(), case.calendar
    length = options.periods or (calendar.number(calendar.end) + 1 if calendar.end else calendar.horizon)
    periods = calendar.span(calendar.start, length)
    case = season(case, periods[-1])
    if not options.log:  # Nobody is there to confirm a ship.
        case = case.with_settings(rolling={"unconfirmed": "assume"})
    trouble = options.surprises and overlaid(case, options.surprises)
    futures = list(_futures(case, options, trouble, len(periods)))
    runs = {
        name: [Run(variant, future, habit, apply) for future in futures]
        for name, variant, habit in _policies(case, options)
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


def overlaid(case: Case, trouble: Trouble) -> Trouble:
    """The trouble that is given, and for the rest the case's."""
    standing = case.risk.model_dump(include=set(Trouble.model_fields))
    return Trouble(**standing | trouble.model_dump(exclude_unset=True))


def _futures(case: Case, options: BacktestOptions, trouble: Trouble | None, length: int) -> Iterator[Future]:
    if trouble:
        window = Window(case, opening_state(case), length)
        yield from (draw(window, trouble, f"backtest {number}") for number in range(options.runs))
        return
    times: dict[int, dt.datetime] = {}
    for number, event in enumerate(options.log):
        if event.time is None:
            raise InputError([Problem("a logged event needs a time", column=f"log.{number}.time")])
        times[number] = (
            event.time if event.time.tzinfo else event.time.replace(tzinfo=ZoneInfo(case.timezone))
        )
    yield Future(tuple(options.log[number] for number in sorted(times, key=times.__getitem__)))


def _policies(case: Case, options: BacktestOptions) -> Iterator[tuple[str, Case, Habit]]:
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
    return Run(case, Future(), "never", apply_event)


def _cost(tally: Tally) -> float:
    return math.fsum(tally.costs.values())


def _savings(others: Sequence[Tally], rolling: Sequence[Tally]) -> list[float]:
    """Where the other way costs nothing, the share is of the rolling plan's cost."""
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
