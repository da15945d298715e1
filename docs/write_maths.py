"""Write maths.md from the docstrings of the model's rules: `python -m docs.write_maths`."""

import inspect
from collections.abc import Iterator
from pathlib import Path

from horizon.block import Block
from horizon.blocks import BLOCKS

PAGE = Path(__file__).parent / "background" / "maths.md"

_INTRODUCTION = """\
# The maths

`python -m docs.write_maths` writes this page from the code. Each heading is the name of a constraint in the
Pyomo model. [The case](../reference/case.md) explains the columns that the formulas use.

The model minimises `net_cost`, the sum of all costs less all income over the window. Variables are not
negative unless a rule says so.

| symbol | stands for |
|---|---|
| `t`, `u`, `T` | A period, an earlier period, the window's last period. At `t = 0`, `t−1` is the state. |
| `i`, `s`, `v` | An item, a site, a supplier. |
| `o`, `d`, `c` | A lane's origin, destination and carrier. In port, `d` is a day of the period. |
| `r`, `k`, `a` | A route or a resource, a silo or a ship, an age. |
| `inflow` | All that is discharged, delivered, received or made at a site. |
| `outflow` | All that is shipped from a site, used as a component there, or served. |
| `M` | A limit worked out from the case: all that a best plan could want of the item. |

Whole numbers are trips, workers, and the quantities of `whole` items. Setups, orders, the item in a silo and
a ship's staying in port are yes or no.

A rule that is a *must* has a slack, which is zero whenever that is possible. Otherwise the slacks are made
as small as they can be, in [a fixed order](../reference/case.md#musts), before any cost is weighed.
"""


def _section(block: Block) -> Iterator[str]:
    yield f"## {block.title}\n"
    for rule in block.rules:
        meaning, _, formula = (inspect.getdoc(rule) or "").partition("\n\n")
        yield f"### `{rule.__name__}`\n\n{meaning}\n\n```text\n{formula}\n```\n"


def page() -> str:
    """The text of the page."""
    return "\n".join([_INTRODUCTION, *(part for block in BLOCKS if block.rules for part in _section(block))])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
