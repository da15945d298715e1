"""What a feature gives to the planner. A feature is one module in `horizon.blocks`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from horizon.books import Books
from horizon.case import Case
from horizon.errors import Problem
from horizon.model import Model, Rule, Variables
from horizon.rows import Input, Line, Memory
from horizon.window import Window


def _nothing(_: object) -> Any:
    return ()


@dataclass(frozen=True)
class Block:
    """The parts of a feature. Each runs for every case, and does nothing where its tables are absent."""

    title: str
    declare: Callable[[Model], None] = _nothing
    """Make variables and post them to the ledgers."""
    replay: Callable[[Books], None] = _nothing
    """Do the same sums for one period by arithmetic, with no solver."""
    rules: tuple[Rule, ...] = ()
    read: Callable[[Model], Iterable[Line]] = _nothing
    """Turn the solved variables into the lines that `replay` needs."""
    opening: Callable[[Case], Iterable[Memory]] = _nothing
    """The state before the first period."""
    check: Callable[[Case], Iterable[Problem]] = _nothing
    """What is wrong across rows. Cells, keys and names are checked before it is called."""
    checks: tuple[type[Input], ...] = ()
    """The tables whose change calls for `check`."""
    variables: Mapping[str, Variables] | None = None
    """The variables that `declare` makes, by name: the parts of their index, and their role."""
    balances: tuple[Rule, ...] = ()
    """Those of `rules`, indexed by item, site and period, from which the search derives lot-sizing cuts.

    An equation has the goods that come on its left and those that go on its right. An inequality is a
    minimum stock.
    """
    limits_storage: Callable[[Window], Iterable[str]] = _nothing
    """The sites where the block limits stock or charges for it, so that sending goods away may pay."""
