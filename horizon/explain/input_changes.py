"""The cause of a replan, in sentences: how the inputs of two plans differ."""

import datetime as dt
from collections.abc import Iterator

from horizon.block import BLOCKS
from horizon.case import Case, Settings
from horizon.explain.messages import Text
from horizon.formatter import PlanFormatter
from horizon.plan import Plan
from horizon.rows import Input, Key

_FEW = 2
"""Up to this many changed rows of a table are told one by one."""


def changes_of_cases(fmt: PlanFormatter, old: Case, new: Case, first_open: dt.date) -> Iterator[str]:
    """What changed in the inputs. The tables that blocks word themselves come first."""
    own = {kind.table: changes for block in BLOCKS for kind, changes in block.changes.items()}
    for table in dict.fromkeys((*own, *sorted(old.tables.keys() | new.tables.keys()))):
        if old.rows(Input.kinds[table]) == new.rows(Input.kinds[table]):
            continue
        if table in own:
            yield from own[table](fmt, old, new, first_open)
        else:
            yield from _rows(fmt, Input.kinds[table], old, new)
    if names := [name for name in Settings.model_fields if getattr(old, name) != getattr(new, name)]:
        yield Text.settings(names=names)


def changes_of_plans(fmt: PlanFormatter, old: Plan, new: Plan) -> Iterator[str]:
    """What changed in the inputs, as far as two plans alone show it: the periods in which ships are due."""
    if old.arrivals is None or new.arrivals is None:
        return
    for ship in sorted(old.arrivals.keys() | new.arrivals.keys()):
        before, after = old.arrivals.get(ship), new.arrivals.get(ship)
        if before and after and before != after:
            yield Text.ship_shifted(ship=ship, before=fmt.period(before), after=fmt.period(after))
        elif before and not after and before in new.periods:
            yield Text.ship_gone(ship=ship, when=fmt.when(before))
        elif after and not before and after in old.periods:
            yield Text.ship_due(ship=ship, when=fmt.when(after))


def _rows(fmt: PlanFormatter, kind: type[Input], old: Case, new: Case) -> Iterator[str]:
    before, after = ({case.slot(row): row for row in case.rows(kind)} for case in (old, new))
    slots = [slot for slot in before | after if before.get(slot) != after.get(slot)]
    if len(slots) > _FEW:
        yield Text.rows(table=kind.table, count=len(slots))
    else:
        for slot in slots:
            where = {"table": kind.table, "key": fmt.slot(new, slot)}
            was, now = _cells(before, slot), _cells(after, slot)
            if not (was and now):
                yield (Text.row_new if now else Text.row_gone)(**where)
                continue
            for column in (c for c in kind.model_fields if c != "period" and was.get(c) != now.get(c)):
                figures = {"before": _cell(fmt, was.get(column)), "after": _cell(fmt, now.get(column))}
                yield Text.cell(column=column, **where, **figures)


def _cells(rows: dict[Key, Input], slot: Key) -> dict[str, object]:
    """The cells that hold in a slot: those of the undated row, under those of the dated one."""
    layers = (rows[key] for key in ((*slot[:-1], None), slot) if key in rows)
    return {column: cell for row in layers for column, cell in row.given().items()}


def _cell(fmt: PlanFormatter, cell: object) -> str:
    if isinstance(cell, dt.date):
        return fmt.date(cell)
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return fmt.number(cell)
    return Text.blank() if cell is None else str(cell)
