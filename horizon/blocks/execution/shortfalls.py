"""Released and counted lines that cannot be carried out in full, because the goods or hours are not there.

Falling short of one such line must not make goods for another that is reported done.
"""

from horizon.block import Block
from horizon.blocks.big_m import most_there
from horizon.blocks.bills import components_of
from horizon.blocks.execution.actuals import ActualDischarge, ActualProduction, ActualPurchase
from horizon.blocks.execution.commitments import done
from horizon.blocks.execution.released import accounted_for
from horizon.blocks.master_data import Route
from horizon.model import Model, Rules, Variables, times
from horizon.rows import Address, Line
from horizon.window import Window


def _cells(address: Address) -> dict[str, str]:
    return dict(zip(Line.kinds[address[0]].key, address[1], strict=True))


def _taken_by_facts(window: Window) -> set[str]:
    """The items that the reported and released lines draw on."""
    items: set[str] = set()
    for address in done(window):
        table, key = address
        if table == ActualProduction.line:
            route = window.at(Route, window.step(key[0])).get(key[1:])
            items.update(components_of(window, route) if route else ())
        elif table not in (ActualPurchase.line, ActualDischarge.line):
            items.add(_cells(address).get("item") or _cells(address)["component"])
    return items


def declare(m: Model) -> None:
    taken = _taken_by_facts(m.window) if m.vars["to_come"] else set()
    for index, rest in m.vars["to_come"].items():
        rest.item = rest.item or _cells((index[0], index[1:])).get("item")
        if rest.item in taken:
            m.switch("falls_short", index, [m.vars["not_carried_out"][index]]).item = rest.item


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
