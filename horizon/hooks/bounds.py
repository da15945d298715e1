"""What a block contributes to the big-M bounds on production and purchases."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from horizon.model import Model
from horizon.rows import Place
from horizon.window import Window


def _none(_: object) -> Any:
    return ()


@dataclass(frozen=True)
class Bounds:
    """A block's reasons to want more of an item, and the ways in which it provides some.

    `horizon.blocks.big_m` adds these up. A figure that is too large only slows the search, but one that is
    too small or left out cuts off the best plan, and no audit can see that.
    """

    needs: Callable[[Window], Iterable[tuple[str, Sequence[float]]]] = _none
    """An item, and for each period the most of it that the block could use up from then on."""
    targets: Callable[[Window], Iterable[tuple[Place, Sequence[float]]]] = _none
    """An item at a site, and for each period the stock that it should end with."""
    earns: Callable[[Window], Iterable[tuple[str, float, float]]] = _none
    """An item, what a unit that nobody demands can earn, and the most units that can (or infinity)."""
    forces: Callable[[Window], Iterable[tuple[str, float]]] = _none
    """An item, and a quantity that the plan may have to get whether it is needed or not."""
    gives: Callable[[Window], Iterable[tuple[str, float]]] = _none
    """An item, and a quantity that is there or will come whatever the plan decides."""
    supplies: Callable[[Model], Iterable[tuple[str, Any, float]]] = _none
    """An item, a variable that brings some of it in from outside, and the least that a unit then costs."""
    losses: Callable[[Window], Iterable[tuple[str, Sequence[float]]]] = _none
    """An item, and for each period the largest share of its closing stock that can be gone in the next."""
