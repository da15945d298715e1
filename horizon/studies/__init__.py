"""Studies that take many solves: what-if analysis, backtests and risk assessment."""

from horizon.case import Trouble
from horizon.stochastic.scenario import Scenario, Update
from horizon.studies.backtests import Backtest, BacktestOptions, backtest
from horizon.studies.questions import Sweep, ship_scenarios, sweep_scenarios
from horizon.studies.risk import RiskReport, assess
from horizon.studies.whatif import Comparison, Situation, Trial, compare, what_if
from horizon.studies.workers import Workers

__all__ = [
    "Backtest",
    "BacktestOptions",
    "Comparison",
    "RiskReport",
    "Scenario",
    "Situation",
    "Sweep",
    "Trial",
    "Trouble",
    "Update",
    "Workers",
    "assess",
    "backtest",
    "compare",
    "ship_scenarios",
    "sweep_scenarios",
    "what_if",
]
