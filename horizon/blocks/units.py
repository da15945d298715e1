"""Units of measure: what is wrong or doubtful in a case's. The case itself converts, in `Case.rows`."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterator

from horizon.block import Block
from horizon.case import Case, Item
from horizon.errors import InputError, Problem
from horizon.rows import Dated, Input
from horizon.units.cells import OWN, units_of
from horizon.units.converter import UnitFactor
from horizon.units.messages import Text
from horizon.units.usual import assumed_size, folded, ratio, usual


def check(case: Case) -> Iterator[Problem]:
    """A factor must agree with the item's own unit, and with its other factors, where the sizes are known."""
    own = {row.item: row.unit for row in case.rows(Item) if row.unit}
    sizes: defaultdict[str, dict[str, float]] = defaultdict(dict)
    for number, row in enumerate(case.rows(UnitFactor)):
        for name, factor in (({own[row.item]: 1} if row.item in own else {}) | sizes[row.item]).items():
            fixed = folded(name) == folded(row.unit) or not (assumed_size(name) or assumed_size(row.unit))
            times = ratio(row.unit, name) if fixed else None
            if times and not math.isclose(times * factor, row.factor, rel_tol=0.01):
                figures = {"expected": times * factor, "factor": row.factor, "own": own.get(row.item, "")}
                yield Problem(Text.contradicts(unit=row.unit, **figures), row.table, number, "factor")
                break
        sizes[row.item][row.unit] = row.factor


def _stated(case: Case) -> Iterator[tuple[str, str]]:
    """Each item that has figures in a stated unit, with that unit. A pair may come several times."""
    for kind in Input.kinds.values():
        if (measured := kind.measured) and case.states_units(kind):
            cells = map(vars, case.tables[kind.table])
            examples = {(row.get(measured.item), row.get("route"), row["unit"]): row for row in cells}
            for row in examples.values():
                if item := case.converter().item_of(measured, row):
                    yield from ((item, unit) for unit in units_of(measured, row).values() if unit != OWN)


def _unconverted(case: Case) -> dict[str, dict[str, str]]:
    """For each item that has no unit, those that headers state for it, by their folded names."""
    found: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for item, unit in sorted(set(_stated(case))):
        if case.converter().known_factor(item, unit) is None and not case.converter().own.get(item):
            found[item].setdefault(str(usual(unit) or folded(unit)), unit)
    return found


def _one_unit_each(case: Case) -> Iterator[Problem]:
    """An item with no unit takes its figures as they are, so they must all be in one."""
    bare = {row.item: number for number, row in enumerate(case.rows(Item)) if not row.unit}
    for item, units in _unconverted(case).items() if bare else ():
        if len(units) > 1 and item in bare:
            yield Problem(Text.mixed(item=item, units=sorted(units.values())), Item.table, bare[item], "unit")


def _revise(old: Case, new: Case, first_open: dt.date) -> Case:
    """Refuse to change the size of an item's own unit, which figures with no unit and the books are in."""
    if old.rows(Item) is not new.rows(Item):
        before = {row.item: row.unit for row in old.rows(Item)}
        for row in new.rows(Item):
            was, now = before.get(row.item), row.unit
            if was and now and not _renamed(was, now) and _relied_on(old, new, row.item, first_open):
                raise InputError([Problem(Text.changed(item=row.item, before=was, after=now), column="data")])
    if problems := list(_one_unit_each(new)):
        raise InputError(problems)
    return new


def _renamed(before: str, after: str) -> bool:
    """Whether two words can mean one unit, as `kilo` and `kg` do, or `ton` and `t`."""
    before, after = ("t" if folded(unit) in ("ton", "tn") else unit for unit in (before, after))
    return ratio(before, after) == 1


def _relied_on(old: Case, new: Case, item: str, first_open: dt.date) -> bool:
    """Whether anything holds figures of an item: closed periods, or a table that was not edited with it."""
    for name, rows in new.tables.items():
        columns = [column for column, table in Input.kinds[name].refers.items() if table == Item.table]
        unchanged = rows is old.tables.get(name)
        if unchanged and any(getattr(row, column) == item for column in columns for row in rows):
            return True
    return first_open > old.calendar.start


def _warnings(case: Case) -> Iterator[str]:
    given = {(row.item, folded(row.unit)) for row in case.rows(UnitFactor)}
    assumed = set[str]()
    for item, unit in set(_stated(case)):
        if (own := case.converter().own.get(item)) and ratio(unit, own) != 1:
            assumed |= set() if (item, folded(unit)) in given else {unit, own}
    for unit in sorted(assumed):
        if size := assumed_size(unit):
            yield Text.assumed(unit=unit, size=size)
    items: defaultdict[str, list[str]] = defaultdict(list)
    for item, units in _unconverted(case).items():
        items[min(units.values())].append(item)
    yield from (Text.unconverted(unit=unit, items=names) for unit, names in items.items())
    for kind in Input.kinds.values():
        if issubclass(kind, Dated) and case.states_units(kind):
            yield from dict.fromkeys(_dated_without_unit(case, kind))


def _dated_without_unit(case: Case, kind: type[Dated]) -> Iterator[str]:
    """A dated row inherits its empty cells, and so might be thought to inherit its unit."""
    written = case.tables[kind.table]
    standing = {row.identity(): row.given() for row in written if vars(row)["period"] is None}
    for row in written:
        if vars(row)["period"] and (under := standing.get(row.identity())):
            for column, unit in case.converter().unclear(kind, under, row.given()):
                key = [cell for cell in row.identity() if cell]
                yield Text.bare(table=kind.table, key=key, column=column, unit=unit)


BLOCK = Block(
    "Units",
    check=check,
    checks=(UnitFactor, Item),
    check_new=_one_unit_each,
    revise=_revise,
    warnings=_warnings,
    fingerprint=lambda window: _warnings(window.case),
)
