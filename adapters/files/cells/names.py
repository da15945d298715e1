"""Unifying names that differ only in upper and lower case, such as `Silo-1` and `SILO-1`."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

from adapters.files.formats.text import caseless
from horizon import Case
from horizon.rows import Input


def _namespace(table: str, column: str) -> str | None:
    """Which set of names a column uses: the table that defines them, or else the column's own name."""
    kind = Input.kinds[table]
    if column in kind.refers:
        return kind.refers[column]
    if column not in kind.key:
        return None
    return table if column == kind.key[0] else column


class Spellings:
    """The spelling of each name seen so far: the one that its table defines, or else the commonest."""

    def __init__(self, case: Case | None = None) -> None:
        self._defined: defaultdict[str, set[str]] = defaultdict(set)
        self._usual: defaultdict[str, dict[str, str | None]] = defaultdict(dict)
        self.is_open = case is None
        """Whether tables may define new spellings. An update to an existing case uses that case's."""
        for table, rows in case.tables.items() if case else ():
            for column in Input.kinds[table].key:
                self.define(table, column, dict.fromkeys(getattr(row, column) for row in rows))

    def define(self, table: str, column: str, names: Iterable[Any]) -> None:
        """Record names as they are defined. Two that differ only by case stay distinct, and match exactly."""
        if namespace := _namespace(table, column):
            for name in names:
                if isinstance(name, str) and name not in self._defined[namespace]:
                    self._defined[namespace].add(name)
                    usual, key = self._usual[namespace], caseless(name)
                    usual[key] = name if usual.get(key, name) == name else None

    def knows(self, table: str, column: str, name: str) -> bool:
        """Whether a name has been seen, in any case."""
        return caseless(name) in self._usual[_namespace(table, column) or ""]

    def respell(self, table: str, column: str, cells: list[Any]) -> list[Any]:
        """A column's cells, with each name in its standard spelling."""
        if (namespace := _namespace(table, column)) is None:
            return cells
        defined, usual = self._defined[namespace], self._usual[namespace]
        names = (c for c, _ in Counter(cells).most_common() if isinstance(c, str) and c not in defined)
        spelt = {name: usual.setdefault(caseless(name), name) or name for name in names}
        return list(map(spelt.get, cells, cells)) if spelt else cells
