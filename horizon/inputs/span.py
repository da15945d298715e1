"""The span: the periods over which a plan with options, loans or placements is optimised."""

from horizon.block import BLOCKS
from horizon.calendar import LONGEST_WINDOW
from horizon.inputs.messages import Text
from horizon.inputs.size import estimate
from horizon.rows import Dated, Input
from horizon.window import Window, remembered

MOST_ADDED = 40_000
"""The most variables that the span adds to a model, so that a large plant is still planned in seconds."""


@remembered
def span_of(window: Window) -> int | None:
    """How many periods the window's long-term commitments are judged on, or None if it has none.

    That is up to `end`. With no `end`, it is up to the last dated row, or as far as a block asks.
    """
    asked = [t for block in BLOCKS if window.periods and (t := block.long_term.until(window)) is not None]
    if not asked or window.executing:
        return None
    case = window.case
    if case.calendar.end:
        return window.step(case.calendar.end) + 1
    dated = (kind for kind in map(Input.kinds.get, case.tables) if kind and issubclass(kind, Dated))
    days = {row.period for kind in dated for row in case.rows(kind)}
    days |= {block.data_until(case) for block in BLOCKS}
    return max([*asked, *(window.step(day) for day in days if day)]) + 1


def spanning(window: Window) -> Window:
    """The window with lookahead to the end of its span, or as far as the model's size allows."""
    length = len(window.periods)
    if (span := span_of(window) or 0) <= length:
        return window
    per_period = max(estimate(window).total() / length, 1)
    span = min(span, max(min(length + int(MOST_ADDED / per_period), LONGEST_WINDOW), length))
    lookahead = span - window.published
    return Window(window.case, window.state, window.published, lookahead=lookahead, previous=window.previous)


def is_cut_short(window: Window) -> bool:
    """Whether the model's size keeps the window from reaching the end of its span."""
    return (span_of(window) or 0) > len(window.periods)


def span_warnings(window: Window) -> list[str]:
    """A warning if long-term commitments are judged on less than their span."""
    if not is_cut_short(window):
        return []
    return [Text.span_cut(day=window.periods[-1], last=window.day((span_of(window) or 1) - 1))]
