"""A digest of all that can change a plan. While it stays the same, there is no need to replan."""

import hashlib
from collections.abc import Collection, Iterator

from horizon.block import BLOCKS
from horizon.inputs.alerts import input_alerts
from horizon.rows import Input
from horizon.window import Window, remembered


@remembered
def fingerprint(window: Window) -> str:
    """A digest of the settings, the state, the rows that hold in the window, and what the blocks add.

    Row order, rows dated outside the window, and a date's place within its period leave it unchanged.
    """
    return hashlib.sha256("".join(sorted(map(repr, _parts(window)))).encode()).hexdigest()[:32]


def _parts(window: Window) -> Iterator[object]:
    case = window.case
    yield case.model_dump(
        exclude={"tables": True, "solver": {"time_limit", "threads"}}, exclude_defaults=True
    )
    yield window.periods
    yield from ((alert.kind, alert.message) for alert in input_alerts(window))
    for table, rows in window.state.tables.items():
        yield from ((table, *vars(row).values()) for row in rows)
    summarised: dict[type[Input], Collection[str]] = {}
    for block in BLOCKS:
        yield from block.fingerprint(window)
        summarised |= block.summarised
    for kind in Input.kinds.values():
        unseen = {*kind.labels, *["unit"] * bool(kind.measured)}
        others = kind.model_fields.keys() - summarised.get(kind, ()) - unseen
        for row in case.rows(kind) if others else ():
            cells = row.given()
            for column in kind.labels:
                cells.pop(column, None)
            if kind not in summarised or not others.isdisjoint(cells):
                step = window.step(cells.pop("period")) if "period" in cells else None
                if step is None or step in window.steps:
                    yield kind.table, step, cells
