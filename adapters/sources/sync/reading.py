"""One poll of a source: fetching its rows, mapping them, and checking them against the case."""

import zlib
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from adapters.sources.messages import FetchText, RowText
from adapters.sources.secrets import redact
from adapters.sources.settings import Source
from adapters.sources.sync.changes import Cells, Index, RowIndexer, put, required
from adapters.sources.sync.demand import superseded
from adapters.sources.sync.erp import latest_counts
from adapters.sources.sync.mapping import Batch, map_part
from adapters.sources.sync.voyages import match_calls
from adapters.sources.transport import Document, NotReady, Poll, SourceError
from horizon import InputError, Problem, ReplanError
from horizon.blocks.demand.tables import Demand
from horizon.blocks.execution.actuals import DONE, Actual, StockCount
from horizon.blocks.inventory.on_hand import StockOnHand
from horizon.blocks.logistics.arrivals import Arrival
from horizon.blocks.silos.silos import Silo
from horizon.calendar import Calendar
from horizon.errors import unknown
from horizon.inputs.parse import names
from horizon.messages import join
from horizon.units.converter import UnitFactor

Replies = list[list[Cells]]
_Placed = tuple[Batch, int, Cells]

_SHOWN = 20
"""The most problems that a failure lists. A wrong mapping gives one in every row."""


def read_source(source: Source, poll: Poll) -> Replies:
    """Poll a source. It gives no reply, one reply, or one for each new file in a drop folder.

    Raises `NotReady`, or a `SourceError` with no secret in it. Keep `poll.memo` only if this returns.
    """
    try:
        return _read(source, poll)
    except NotReady:
        raise
    except Exception as error:  # A plug-in or a driver may raise anything.
        raise as_source_error(error, source.options) from None
    finally:
        poll.notes[:] = [redact(note, source.options) for note in dict.fromkeys(poll.notes)][:_SHOWN]


def as_source_error(error: Exception, options: Mapping[str, Any]) -> SourceError:
    """Any error as a `SourceError` with a short message, and none of the secrets in `options`."""
    if isinstance(error, InputError):
        shown, more = [problem.text for problem in error.problems[:_SHOWN]], len(error.problems) - _SHOWN
        message: str = join("\n", [*shown, RowText.more(more=more)] if more > 0 else shown)
    elif isinstance(error, ReplanError):
        message = error.text
    elif isinstance(error, OSError):
        message = str(error)
    else:
        message = f"{type(error).__name__}: {error}"
    return SourceError(redact(message, options), getattr(error, "retry_after", 0))


def merge_replies(source: Source, last: Sequence[Cells], replies: Replies, calendar: Calendar) -> list[Cells]:
    """A source's rows after some replies, in a fixed order. Earlier rows stay if it `keeps_missing`."""
    indexer = RowIndexer(source.table, calendar)
    rows: Index = {}
    for reply in (last, *replies) if source.keeps_missing else (last, *replies)[-1:]:
        for slot in superseded(rows, reply, indexer) if source.table is Demand else ():
            del rows[slot]
        for cells in reply:
            slot = indexer.source_slot(cells)
            rows[slot] = rows.get(slot, {}) | cells
    if source.table is StockOnHand:
        counts = latest_counts(last, rows.values(), keeps_missing=source.keeps_missing)
        rows = {indexer.source_slot(cells): cells for cells in counts}
    return [rows[slot] for slot in sorted(rows, key=str)]


def _read(source: Source, poll: Poll) -> Replies:
    _forget_if_units_changed(poll)
    if (fetched := source.connect().fetch(poll)) is None:
        return []
    collector, replies = _Collector(source, poll), []
    for name, parts in _replies(list(fetched)):
        batches = [map_part(source, part, poll) for part in parts]
        if any(batch.rows for batch in batches):
            replies.append(collector.collect(batches))
        elif not source.settings.allow_empty:
            filtered = any(batch.table.rows for batch in batches)
            raise SourceError(RowText.all_filtered(name=name) if filtered else RowText.no_rows(name=name))
    return replies


def _forget_if_units_changed(poll: Poll) -> None:
    """Rows are converted as they are read, so after a change to `units` the unchanged ones are read again."""
    factors = sorted(repr(row) for row in poll.case.rows(UnitFactor))
    if (mark := zlib.crc32("".join(factors).encode())) != poll.memo.get("units", 0):
        poll.memo.pop("files", None)
        poll.memo.pop("etag", None)
        poll.memo["units"] = mark


def _replies(parts: list[Mapping[str, Any] | Document]) -> Iterator[tuple[str, list[Any]]]:
    """Pages and loose rows make one reply together. A dropped file is a reply of its own."""
    files = [part for part in parts if isinstance(part, Document) and part.supersedes]
    pages = [part for part in parts if isinstance(part, Document) and not part.supersedes]
    loose = [part for part in parts if not isinstance(part, Document)]
    if pages or loose or not files:
        yield FetchText.reply(), [*pages, *[loose] * bool(loose)]
    yield from ((file.name, [file]) for file in files)


class _Collector:
    """Puts the rows of one reply in their slots, and checks them against the case."""

    def __init__(self, source: Source, poll: Poll) -> None:
        self.poll, self.kind = poll, source.table
        self.indexer = RowIndexer(self.kind, poll.case.calendar)
        self.adding = self.kind.additive or self.kind in DONE or source.settings.add_up
        self.names = {column: names(poll.case, table) for column, table in self.kind.refers.items()}
        self._messages: dict[tuple[str, str], str] = {}

    @cached_property
    def live(self) -> Index:
        return self.indexer.of(self.poll.case)

    def collect(self, batches: Sequence[Batch]) -> list[Cells]:
        index: Index = {}
        problems: list[Problem] = []
        for batch, number, cells in self._rows(batches):
            found = list(self._problems(cells))
            if not found and not self.adding and index.get(self.indexer.source_slot(cells), cells) != cells:
                key = ", ".join(str(cell) for cell in self.indexer.source_slot(cells) if cell is not None)
                found.append((None, RowText.conflict(key=key)))
            problems += [batch.problem(number, column, message) for column, message in found]
            if not found:
                put(index, self.indexer.source_slot(cells), cells, adding=self.adding)
        if problems:
            raise InputError(problems)
        return list(index.values())

    def _rows(self, batches: Sequence[Batch]) -> Iterator[_Placed]:
        rows = [(batch, number, cells) for batch in batches for number, cells in batch.rows]
        if self.kind is Arrival:
            return self._ships(rows)
        if column := self.kind.day_of_news:
            rows = [(batch, n, {column: self.poll.today.isoformat()} | cells) for batch, n, cells in rows]
        if self.kind in (StockCount, StockOnHand):
            sites = {row.silo: {"site": row.site} for row in self.poll.case.rows(Silo) if row.site}
            return ((batch, n, sites.get(cells.get("silo", ""), {}) | cells) for batch, n, cells in rows)
        return iter(rows)

    def _ships(self, rows: Sequence[_Placed]) -> Iterator[_Placed]:
        calls = [row for row in rows if "imo" in row[2] and "arrival" not in row[2]]
        for position, cells in match_calls([cells for _, _, cells in calls], self.poll) if calls else ():
            yield from ((*calls[position][:2], part) for part in self._cargo_rows(cells, at=cells["site"]))
        for batch, number, cells in rows:
            cells = {column: cell for column, cell in cells.items() if column in Arrival.model_fields}
            if "arrival" in cells and not cells.keys() & {"item", "quantity"}:
                yield from ((batch, number, part) for part in self._cargo_rows(cells))
            elif "arrival" in cells or "imo" not in cells:
                yield batch, number, cells

    def _cargo_rows(self, ship: Cells, at: str | None = None) -> list[Cells]:
        """Expand an update for a whole ship into a row for each item that the case lists aboard."""
        rows = [row for row in self.poll.case.rows(Arrival) if row.arrival == ship["arrival"]]
        if not rows:
            self.poll.notes.append(RowText.unknown_ship(ship=ship["arrival"]))
        return [ship | {"item": row.item} for row in rows if at in (None, row.site)]

    def _problems(self, cells: Cells) -> Iterator[tuple[str | None, str]]:
        lacking = required(self.kind) - cells.keys()
        whole = self.kind.additive or issubclass(self.kind, Actual | StockOnHand)
        if lacking and (whole or self.indexer.source_slot(cells) not in self.live):
            yield from ((column, RowText.required()) for column in sorted(lacking))
        for column, known in self.names.items():
            if known and column in cells and (name := cells[column]) not in known:
                if (column, name) not in self._messages:
                    hint = RowText.map_hint(column=column)
                    self._messages[column, name] = unknown(name, self.kind.refers[column], known, hint)
                yield column, self._messages[column, name]
