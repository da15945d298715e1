"""Changes to `demand` that has orders, kinds or spread rows, whose rows change in families. No I/O.

A family is an order's rows for one item and site, or else the rows with one key. An event replaces what its
rows stand for, so a change to one row sends the others that it would otherwise replace.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from adapters.sources.sync.changes import Cells, Change, Index, RowIndexer, is_return
from horizon.blocks.demand.tables import Demand
from horizon.rows import Key

_PLAIN = frozenset({"item", "site", "period", "quantity", "project", "unit"})
_LABELS = ("project", "customer", "priority")


def is_plain(rows: Iterable[Cells]) -> bool:
    """Whether rows of demand are only totals for a period, or for a project in it."""
    return all(_PLAIN.issuperset(cells) and not is_return(cells) for cells in rows)


def family(cells: Cells) -> Key:
    """The family of a row. That of an order starts with None."""
    if "order" in cells and cells.get("kind") != "forecast":
        return None, cells["order"], cells.get("item"), cells.get("site")
    return tuple(map(cells.get, Demand.key))


def superseded(rows: Index, reply: Sequence[Cells], indexer: RowIndexer) -> list[Key]:
    """The slots of a source's earlier rows that a later reply replaces, though it has them in other slots."""

    def subject(cells: Cells) -> Key:
        return key if (key := family(cells))[0] is None else (*key, indexer.dated(cells).get("period"))

    subjects = set(map(subject, reply)) if rows and not is_plain(reply) else set()
    return [slot for slot, cells in rows.items() if subject(cells) in subjects] if subjects else []


class DemandSync:
    """Compares a source's rows of demand with a case's, and words the difference as a `table.updated`."""

    def __init__(self, indexer: RowIndexer, before: Index, now: Index, live: Index) -> None:
        self._indexer, self._before, self._now = indexer, before, now
        given = {column for index in (before, now) for cells in index.values() for column in cells}
        self._others = [column for column in _LABELS if column not in given]
        """The labels that the source does not have."""
        self._whole = _families(live.values())
        self.live = indexer.index(self._as_source(cells, given) for cells in live.values())
        """The case's rows, with orders stripped of those labels so that they match the source's own."""

    def _as_source(self, cells: Cells, given: set[str]) -> Cells:
        implied = {"status": "open", "kind": "order" if "order" in cells else None}
        others = self._others if family(cells)[0] is None else ()
        return {
            column: cell
            for column, cell in cells.items()
            if column in given or not (column in others or cell == implied.get(column))
        }

    def changes(self) -> Iterator[Change]:
        """The changes row by row. An order that the source drops goes, whatever else has changed it."""
        dropped = {key for key in _families(self._before.values()) if key[0] is None}
        dropped -= _families(self._now.values()).keys()
        for change in self._indexer.changes(self._before, self._now, self.live):
            if family(change.key) not in dropped:
                yield change
        yield from (
            self._indexer.change(cells, None) for cells in self.live.values() if family(cells) in dropped
        )

    def data(self, changes: Sequence[Change]) -> dict[str, Any]:
        """The data of the event that makes some changes. Rows keep the labels that the source lacks."""
        slot, listed = self._indexer.slot, _families(self._now.values())
        after = {slot(change.key): change.after for change in changes if change.after}
        rows, remove = list[Cells](), list[Cells]()
        for key, own in _families(change.key for change in changes).items():
            sent = [
                after.get(slot(cells)) or self.live.get(slot(cells), cells) for cells in listed.get(key, ())
            ]
            if key[0] is None:
                remove.append(dict(zip(("order", "item", "site"), key[1:], strict=True)))
                rows += [self._labels(self._whole.get(key, ())) | cells for cells in sent]
                continue
            periods = {cells["period"] for cells in own}
            if not any("until" in cells for cells in (*own, *sent)):
                sent = [cells for cells in sent if cells["period"] in periods]
            remove += [cells for cells in own if slot(cells) not in after]
            rows += sent
        return {"table": Demand.table} | {
            name: part for name, part in (("rows", rows), ("remove", remove)) if part
        }

    def _labels(self, rows: Sequence[Cells]) -> Cells:
        found = {column: {cells.get(column) for cells in rows} for column in self._others}
        return {column: cell for column, cells in found.items() if len(cells) == 1 and (cell := cells.pop())}


def _families(rows: Iterable[Cells]) -> dict[Key, list[Cells]]:
    families: defaultdict[Key, list[Cells]] = defaultdict(list)
    for cells in rows:
        families[family(cells)].append(cells)
    return dict(families)
