"""The state: all that one period hands to the next."""

import datetime as dt

from horizon.rows import Memory, Tabled


class State(Tabled):
    """Stock, silo contents, lots, goods on their way, backlog and the rest, as `period` opens."""

    family = Memory

    period: dt.date
