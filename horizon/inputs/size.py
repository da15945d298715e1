"""The limit on a model's size, checked from the tables before anything is built."""

from collections import Counter
from collections.abc import Iterator

from horizon.block import BLOCKS
from horizon.case import Case
from horizon.errors import Problem
from horizon.hooks.size import Size
from horizon.inputs.messages import Text
from horizon.state import State
from horizon.window import Window

MOST_VARIABLES = 2_000_000


def check_size(case: Case) -> Iterator[Problem]:
    """Refuse a case whose model is more than an ordinary machine could build and solve."""
    calendar = case.calendar
    window = Window(case, State(period=calendar.start), calendar.horizon, lookahead=calendar.lookahead)
    if estimate(window, rough=True).total() <= MOST_VARIABLES:
        return
    variables = estimate(window)
    if variables.total() > MOST_VARIABLES:
        ((table, _),) = variables.most_common(1)
        size, periods = variables.total(), len(window.periods)
        yield Problem(Text.too_large(size=size, periods=periods, table=table, limit=MOST_VARIABLES))


def estimate(window: Window, *, rough: bool = False) -> Counter[str]:
    """About how many variables a window's model has, by table. A `rough` count is quicker, and higher."""
    size = Size(window, {site for block in BLOCKS for site in block.limits_storage(window)}, rough=rough)
    for block in BLOCKS:
        block.size(size)
    return size.variables
