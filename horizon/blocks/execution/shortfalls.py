"""Released and counted lines that cannot be carried out in full, because the goods or hours are not there.

Falling short of one such line must not make goods out of nothing.
"""

from horizon.block import Block
from horizon.blocks.big_m import most_there
from horizon.blocks.execution.released import accounted_for
from horizon.model import Kind, Model, Rules, Variables, times
from horizon.rows import Line


def declare(m: Model) -> None:
    for index, rest in m.vars["to_come"].items():
        rest.item = rest.item or index[1 + Line.kinds[index[0]].key.index("item")]
        # It is no switch, as the search would take that for a setup and try to size its lots.
        m.var("falls_short", index, upper=1, kind=Kind.CHOICE).item = rest.item


def line_that_falls_short_brings_nothing_more(m: Model) -> Rules:
    """A line brings goods beyond what is released or counted of it only if all of that is carried out.

    not_carried_out[t] ≤ (released[t] + counted[t]) × falls_short[t],  to_come[t] ≤ M × (1 − falls_short[t])
    """
    for index, short in m.vars["falls_short"].items():
        part, rest = accounted_for(m.window)[index[0], index[1:]], m.vars["to_come"][index]
        most = most_there(m, rest, rest.item)
        yield (*index, "short"), m.vars["not_carried_out"][index] <= times(part, short)
        yield (*index, "rest"), rest + times(most, short) <= most


BLOCK = Block(
    "Released lines that fall short",
    declare,
    rules=(line_that_falls_short_brings_nothing_more,),
    variables={"falls_short": Variables("line")},
)
