"""The page of maths, from the docstrings of the model's constraints."""

import inspect
from collections.abc import Iterator

from horizon.block import Block
from horizon.blocks import BLOCKS

_INTRODUCTION = """\
# The maths

Replan's model is a mixed-integer linear program. `python -m docs` writes this page from the code. Each
heading is the name of a constraint in the Pyomo model. [Input tables](../reference/input-tables.md) explains
the columns that the formulas use.

The model minimises `net_cost`, the sum of all costs less all income over the window. Where there is a
discount rate, a treasury or an option, [money over time](../reference/money.md) says what counts, and when.
Variables are not negative unless a constraint says so.

| symbol | stands for |
|---|---|
| `t`, `u`, `T` | A period, an earlier period, the window's last period. At `t = 0`, `t−1` is the state. |
| `i`, `s`, `v`, `q` | An item, a site, a supplier, a quality. |
| `o`, `d`, `c` | A lane's origin, destination and carrier. In port, `d` is a day of the period. \
In a blend, `c` is a component. |
| `r`, `k`, `a` | A route or a resource, a silo or a ship, an age. |
| `inflow` | All that is discharged, delivered, received or made at a site. |
| `outflow` | All that is shipped from a site, used as a component there, served, or sold on a market. |
| `made` | A route's good output. It adds `made` and `outputs` × `made` to `inflow`, \
and takes `inputs` × `made` / `yield` and `hours` × `made` / `yield`. |
| `M` | A big-M bound, worked out from the case: the most of the item that an optimal plan could need. |

The integer variables are trips, workers, and the quantities of `whole` items. Setups, orders, the item in a
silo and a ship's staying in port are binary.

A soft constraint has a slack variable, which is zero whenever that is possible. Otherwise the slacks are
minimised in [order of priority](../reference/case.md#soft-constraints), before any cost counts.
"""


def _section(block: Block) -> Iterator[str]:
    yield f"## {block.title}\n"
    for rule in block.rules:
        meaning, _, formula = (inspect.getdoc(rule) or "").partition("\n\n")
        yield f"### `{rule.__name__}`\n\n{meaning}\n\n```text\n{formula}\n```\n"


def page() -> str:
    """The text of the page."""
    return "\n".join([_INTRODUCTION, *(part for block in BLOCKS if block.rules for part in _section(block))])
