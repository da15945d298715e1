"""An estimate of a model's size, made from the tables before anything is built."""

from collections import Counter
from collections.abc import Collection
from operator import attrgetter
from typing import Any

from horizon.rows import Input, Place
from horizon.window import Window


class Size:
    """Each block in turn counts the variables that its `declare` would make.

    The case may still have mistakes in it, and the window's state is empty.
    """

    def __init__(self, window: Window, storage_limited: Collection[str], *, rough: bool) -> None:
        self.window, self.storage_limited = window, storage_limited
        self.rough = rough
        """Whether a quick overestimate will do. It is asked for first, and is enough for most cases."""
        self.variables = Counter[str]()
        """The count so far, by the table that causes them."""
        self.supplied: set[Place] = set()
        """The items and sites at which goods come in."""
        self.used: set[Place] = set()
        """The items and sites at which goods go out."""

    def add(self, kind: type[Input], each_period: float) -> None:
        """Count some variables for each period."""
        self.variables[kind.table] += round(each_period * len(self.window.periods))

    def distinct(self, kind: type[Input], *columns: str) -> set[Any]:
        """The different values of a column of a table; or of several columns, as tuples."""
        return set(map(attrgetter(*columns), self.window.case.rows(kind)))
