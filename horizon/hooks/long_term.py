"""What a block says of its decisions that earn and cost money long after the window: options and loans."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from horizon.books import Books
from horizon.window import Window


class Option(NamedTuple):
    """An investment option that a plan takes or could take."""

    name: str
    taken: int | None
    """The period in which the plan takes it, if it does."""
    rivals: frozenset[str]
    """The options that it rules out, and itself."""


@dataclass(frozen=True)
class LongTerm:
    """A block's long-term commitments. A plan that has any is optimised over the span, beyond its window."""

    until: Callable[[Window], int | None] = lambda _: None
    """None if there are none. Otherwise a period that the span must reach, if the calendar has no `end`."""
    has_options: Callable[[Window], bool] = lambda _: False
    """Whether there may be any to appraise, so that the search leaves time for it."""
    options: Callable[[Sequence[Books]], Iterable[Option]] = lambda _: ()
    """The options to appraise, given a plan's books. The block obeys `Window.trial` for these."""
    balances: Callable[[Sequence[Books]], Iterable[tuple[int, float]]] = lambda _: ()
    """The bank balance in each period, given a plan's books."""
