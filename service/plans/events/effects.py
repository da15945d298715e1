"""An event's effect: the rows and settings that it changed, as data that can be redone or undone.

The log stores each effect, so every daemon and every later release rebuilds the same case without validating
the event again.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from horizon import Case
from horizon.rows import Input, Key, Row

Effect = dict[str, Any]
"""`tables` holds the rows `removed` and `added` for each table.

`settings` holds the old and the new settings under the same two keys.
"""


def effect_of(before: Case, after: Case) -> Effect:
    """The effect that turns one case into another. It is empty if they are the same."""
    effect: Effect = {}
    for name in before.tables.keys() | after.tables.keys():
        old, new = before.tables.get(name, ()), after.tables.get(name, ())
        if old is not new and any((change := _change(old, new)).values()):
            effect.setdefault("tables", {})[name] = change
    if vars(before) | {"tables": None} != vars(after) | {"tables": None}:
        effect["settings"] = {"removed": _settings(before), "added": _settings(after)}
    return effect


def redo(case: Case, effects: Iterable[Effect]) -> Case:
    """The case with some effects applied. They are given in the order of the log."""
    return _patch(case, effects, "removed", "added")


def undo(case: Case, effects: Iterable[Effect]) -> Case:
    """The case with its last effects taken back. They are given in the order of the log."""
    return _patch(case, reversed(list(effects)), "added", "removed")


def _patch(case: Case, effects: Iterable[Effect], out: str, into: str) -> Case:
    going: defaultdict[str, list[Row]] = defaultdict(list)
    coming: defaultdict[str, list[Row]] = defaultdict(list)
    for effect in effects:
        if "settings" in effect:
            case = Case.model_validate(effect["settings"][into]).replacing(case.tables)
        for name, change in effect.get("tables", {}).items():
            going[name] += map(Input.kinds[name].model_validate, change[out])
            coming[name] += map(Input.kinds[name].model_validate, change[into])
    return case.replacing({n: _less([*case.tables.get(n, ()), *coming[n]], going[n]) for n in going})


def _change(old: Iterable[Row], new: Iterable[Row]) -> dict[str, list[dict[str, Any]]]:
    kept = set(map(id, old)) & set(map(id, new))
    gone, come = ([row for row in rows if id(row) not in kept] for rows in (old, new))
    return {
        side: [row.model_dump(mode="json", exclude_none=True) for row in rows]
        for side, rows in (("removed", _less(gone, come)), ("added", _less(come, gone)))
    }


def _less(rows: Iterable[Row], others: Iterable[Row]) -> Iterator[Row]:
    """The rows without `others`, as a multiset difference that keeps their order."""
    owed: Counter[Key] = Counter(tuple(vars(row).values()) for row in others)
    for row in rows:
        if owed and owed.get(cells := tuple(vars(row).values())):
            owed[cells] -= 1
            if not owed[cells]:
                del owed[cells]  # Once it is empty, the remaining rows need no lookup.
        else:
            yield row


def _settings(case: Case) -> dict[str, Any]:
    return case.model_dump(mode="json", exclude={"tables"})
