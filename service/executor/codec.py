"""Delta encoding of the messages between a worker and its parent.

From one replan to the next, a case and a plan keep most of their rows, and pickling them all would take
seconds on a large plant. So both ends remember the tables that last passed between them, in either
direction, and a row that is among those travels as its position there.
"""

import io
import pickle
from collections import Counter
from typing import Any

from horizon.rows import Row, Tabled

Rows = tuple[Row, ...]
Slot = tuple[str, str, int]
"""A class, the name of its case, and which such object in the message it is."""
Positions = list[int] | None
"""Where each row is among the remembered rows followed by the new ones. None if the table is unchanged."""
Memory = dict[Slot, dict[str, Rows]]


class Codec:
    """One end of a connection. Each message that one end encodes must be decoded by the other, in order."""

    def __init__(self) -> None:
        self._memory: Memory = {}

    def dumps(self, value: object) -> bytes:
        """Encode a message. If that fails, nothing is remembered."""
        pickler = _Pickler(buffer := io.BytesIO(), self._memory)
        pickler.dump(value)
        self._memory |= pickler.sent
        return buffer.getvalue()

    def loads(self, data: bytes) -> Any:
        """Decode a message. If that fails the ends disagree, and both must `reset`."""
        return _Unpickler(io.BytesIO(data), self._memory).load()

    def reset(self) -> None:
        """Forget every table."""
        self._memory = {}


class _Pickler(pickle.Pickler):
    def __init__(self, file: io.BytesIO, memory: Memory) -> None:
        super().__init__(file)
        self.sent: Memory = {}
        self._memory, self._seen = memory, Counter[tuple[str, str]]()
        self._deltas: dict[int, Tabled] = {}

    def reducer_override(self, value: Any) -> Any:
        if not isinstance(value, Tabled) or id(value) in self._deltas:
            return NotImplemented
        self._seen[kind := (type(value).__name__, getattr(value, "name", ""))] += 1
        slot = (*kind, self._seen[kind])
        old, self.sent[slot] = self._memory.get(slot, {}), value.tables
        new_rows, positions = {}, {}
        for name, rows in value.tables.items():
            new_rows[name], positions[name] = _delta(old.get(name, ()), rows)
        delta = value.model_copy(update={"tables": new_rows})
        self._deltas[id(delta)] = delta
        return _Unpickler.restore, (slot, delta, positions)


class _Unpickler(pickle.Unpickler):
    def __init__(self, file: io.BytesIO, memory: Memory) -> None:
        super().__init__(file)
        self._memory = memory

    def find_class(self, module: str, name: str) -> Any:
        own = (module, name) == (__name__, _Unpickler.restore.__qualname__)
        return self.restore if own else super().find_class(module, name)

    def restore(self, slot: Slot, delta: Tabled, positions: dict[str, Positions]) -> Tabled:
        old, tables = self._memory.get(slot, {}), {}
        for name, places in positions.items():
            known = old.get(name, ()) + delta.tables[name]
            tables[name] = old[name] if places is None else tuple(map(known.__getitem__, places))
        self._memory[slot] = tables
        return delta.model_copy(update={"tables": tables})


def _delta(old: Rows, rows: Rows) -> tuple[Rows, Positions]:
    """The rows that `old` lacks, and the position of every row. Rows match by identity, or else by value."""
    if not old:
        return rows, list(range(len(rows)))
    if rows is old:
        return (), None
    by_identity = {id(row): place for place, row in enumerate(old)}
    places = [by_identity.pop(id(row), -1) for row in rows]
    by_value = {tuple(vars(old[place]).values()): place for place in by_identity.values()}
    new: list[Row] = []
    for index, row in enumerate(rows):
        if places[index] < 0:
            places[index] = by_value.get(tuple(vars(row).values()), len(old) + len(new))
            if places[index] >= len(old):
                new.append(row)
    return tuple(new), places
