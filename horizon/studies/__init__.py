"""Studies of a plan: its actions, promises, what-if analysis, backtests and risk assessment."""

from horizon.case import Trouble
from horizon.stochastic.scenario import Scenario, Update
from horizon.studies.actions.action import Action
from horizon.studies.actions.todo import action_events, list_actions
from horizon.studies.backtests import Backtest, BacktestOptions, backtest
from horizon.studies.promises import Inquiry, Promise, promise
from horizon.studies.questions import Sweep, ship_scenarios, sweep_scenarios
from horizon.studies.risk import RiskReport, assess
from horizon.studies.whatif import Comparison, Situation, Trial, compare, what_if
from horizon.studies.workers import Workers

__all__ = [
    "Action",
    "Backtest",
    "BacktestOptions",
    "Comparison",
    "Inquiry",
    "Promise",
    "RiskReport",
    "Scenario",
    "Situation",
    "Sweep",
    "Trial",
    "Trouble",
    "Update",
    "Workers",
    "action_events",
    "assess",
    "backtest",
    "compare",
    "list_actions",
    "promise",
    "ship_scenarios",
    "sweep_scenarios",
    "what_if",
]
