"""A block: all that one feature of the model gives to the planner. The blocks are in `horizon.blocks`."""

import datetime as dt
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from horizon.books import Books
from horizon.case import Case
from horizon.errors import Problem
from horizon.formatter import PlanFormatter
from horizon.hooks.bounds import Bounds
from horizon.hooks.closing import Closer, LateNews
from horizon.hooks.costs import Category
from horizon.hooks.limits import Capacity, Limits
from horizon.hooks.long_term import LongTerm
from horizon.hooks.size import Size
from horizon.model import Model, Rule, Variables
from horizon.plan import Alert, Plan
from horizon.rows import Input, Line, Memory
from horizon.state import State
from horizon.window import Window

Changes = Callable[[PlanFormatter, Case, Case, dt.date], Iterable[str]]
"""Words how a table differs between an old case and a new one, given the first open period."""


def _nothing(_: object) -> Any:
    return ()


@dataclass(frozen=True)
class Block:
    """The parts of a feature. Each runs for every case, and does nothing where its tables are absent.

    The rest of the planner knows a feature only through these parts and its row classes. A line of the plan
    can be pinned if it is a `Flow` or has a `decided` column, and `declare` names its variable in `m.decide`.
    """

    title: str

    # The model, and its audit.
    declare: Callable[[Model], None] = _nothing
    """Make variables and post them to the ledgers."""
    replay: Callable[[Books], None] = _nothing
    """Do the same sums for one period by arithmetic, with no solver."""
    rules: tuple[Rule, ...] = ()
    """The constraints."""
    read: Callable[[Model], Iterable[Line]] = _nothing
    """Turn the solved variables into the lines that `replay` needs."""
    opening: Callable[[Case], Iterable[Memory]] = _nothing
    """The block's rows of the state before the first period."""

    # The inputs.
    check: Callable[[Case], Iterable[Problem]] = _nothing
    """What is wrong across rows. Cells, keys and names are checked before it is called."""
    checks: tuple[type[Input], ...] = ()
    """The tables whose change calls for `check`."""
    _: KW_ONLY
    check_new: Callable[[Case], Iterable[Problem]] = _nothing
    """What is a mistake in a new case, though a later event may bring it about."""
    revise: Callable[[Case, Case, dt.date], Case] = lambda old, new, first_open: new
    """The case after an event or an edit of its files, given the cases before and after, and the first open
    period. It adds what follows from the change, or raises `InputError` if the change cannot be allowed.
    """
    revise_on: Callable[[Case, Case, dt.date, dt.date | None], Case] = lambda old, new, first_open, day: new
    """The same, for what depends on the day of the change, which is None if it is not known."""
    alerts: Callable[[Window], Iterable[Alert]] = _nothing
    """What a planner should know about the data, before any solve."""
    warnings: Callable[[Case], Iterable[str]] = _nothing
    """Advice on the case's settings."""
    data_until: Callable[[Case], dt.date | None] = lambda _: None
    """The last date for which the block has something to plan. The lookahead stops at the latest of these."""
    size: Callable[[Size], None] = _nothing
    """Count the variables that `declare` would make."""
    fingerprint: Callable[[Window], Iterable[object]] = _nothing
    """What else can change the plan, beside the state and the rows that hold in the window."""
    summarised: Mapping[type[Input], Collection[str]] = field(default_factory=dict)
    """Columns that `fingerprint` stands in for, so that a change that it does not show causes no replan."""

    # The search.
    variables: Mapping[str, Variables] | None = None
    """The variables that `declare` makes, by name: the parts of their index, and their role."""
    balances: tuple[Rule, ...] = ()
    """Those of `rules`, indexed by item, site and period, from which the search derives lot-sizing cuts.

    An equation has the goods that come on its left and those that go on its right. Its left must hold a
    variable, or Python swaps the sides. An inequality is a minimum stock.
    """
    accounts: tuple[Rule, ...] = ()
    """Those of `rules` that only add up money, and so do not make items compete with one another."""
    preferences: Callable[[Model], Iterable[tuple[Any, float]]] = _nothing
    """Variables that cost nothing and only describe a plan, each with a weight. Once all others are decided,
    these take the values that weigh least."""
    limits_storage: Callable[[Window], Iterable[str]] = _nothing
    """The sites where the block limits stock or charges for it, so that sending goods away may pay."""
    bounds: Bounds = field(default_factory=Bounds)
    """Its terms in the big-M bounds. A block that uses goods or provides them must give these."""
    long_term: LongTerm = field(default_factory=LongTerm)
    """Its decisions that earn or cost money long after the window, and so make the plan look that far."""

    # The plan, and its explanation.
    costs: Mapping[str, Category] = field(default_factory=dict)
    """The cost categories that it adds to the money ledger."""
    plan_fields: Callable[[Window], Mapping[str, Any]] = lambda _: {}
    """Fields of the `Plan` that it fills, beside its lines."""
    restart_fields: Callable[[Sequence[Books]], Mapping[str, Any]] = lambda _: {}
    """Fields of the plan's `restart` that it fills, given the books of each period."""
    limits: type[Limits] | None = None
    """How it could meet a shortage, and which of its limits stand in the way."""
    capacities: tuple[Capacity, ...] = ()
    """Its rules that can be bottlenecks."""
    changes: Mapping[type[Input], Changes] = field(default_factory=dict)
    """Its own sentences for a diff's summary. Other tables' changes are told cell by cell."""
    effects: Callable[[PlanFormatter, Plan | None, Plan], Iterable[str]] = lambda fmt, old, new: ()
    """Its sentences on what a new plan makes better or worse than an old one, which end the summary."""

    # Rolling.
    reopens: Callable[[Window, Sequence[Line]], State | None] = lambda window, planned: None
    """The state to plan or close from, if news from within the first period changes the one that it opened
    with. At a close, it is also given the period's planned lines."""
    closer: type[Closer] | None = None
    """Its part in closing a period, if its lines do not simply close as planned."""
    closes_with: Callable[[Case, State], Iterable[Input]] = lambda case, state: ()
    """The rows dated in other periods that closing the state's period needs. A close sees no others."""
    late_news: LateNews = field(default_factory=LateNews)
    """Its part when news about a closed period comes late."""

    @property
    def declares_itself(self) -> bool:
        """False for a block from before `variables` existed, whose cost categories are all taken for cash."""
        return self.variables is not None or self.declare is _nothing


BLOCKS: list[Block] = []
"""The planner's blocks, in the order in which they run. `horizon.blocks` fills it."""


def up_to_date(window: Window, planned: Sequence[Line] = ()) -> Window:
    """A window whose state takes in what the blocks have heard since its first period opened."""
    for block in BLOCKS:
        if state := block.reopens(window, planned):
            window = window.opening_with(state)
    return window


def book_entries() -> set[str]:
    """The cost categories that the plan does not minimise."""
    return {name for name, category in categories().items() if category.kind == "book"}


def categories() -> dict[str, Category]:
    """The cost categories of all blocks, by name."""
    return {name: category for block in BLOCKS for name, category in block.costs.items()}
