"""The state: all that one period hands to the next."""

import datetime as dt

from horizon.rows import Memory, Tabled


class State(Tabled):
    """What a period opens with: stock, silo contents, goods on their way, backlog and so on.

    `tables` holds the rows that the blocks keep. Get one from `current_state`.
    """

    family = Memory

    period: dt.date
    """The first day of the period."""
