"""Content-addressed storage: cases, states, plans and closed periods, under the digests of their JSON."""

import hashlib
import json
import zlib
from typing import TypeVar

from pydantic import BaseModel
from pydantic_core import to_json
from sqlmodel import Session, select

from horizon import Case
from horizon.rows import Row
from service.store.database import after_commit, insert
from service.store.tables import BlobRow

M = TypeVar("M", bound=BaseModel)


StoredTables = dict[str, tuple[tuple[Row, ...], str]]
"""For each table of a case, rows that are known to be in the database, and their digest."""


class Batch:
    """Blobs that are serialised before a transaction opens, so that it stays short.

    Most events change one table of a case. Tables that are in `stored` are not serialised again, and the
    others are added to it once they are committed.
    """

    def __init__(self, stored: StoredTables | None = None) -> None:
        self._contents: dict[str, bytes] = {}
        self._stored = {} if stored is None else stored
        self._tables: StoredTables = {}

    def add(self, model: BaseModel) -> str:
        """Add a model, and return its digest. A case is stored as one blob for each table."""
        if not isinstance(model, Case):
            return self._add(model.model_dump_json().encode())
        tables = {name: self._add_table(name, rows) for name, rows in model.tables.items()}
        return self._add(to_json(model.model_dump(mode="json", exclude={"tables"}) | {"tables": tables}))

    def _add_table(self, name: str, rows: tuple[Row, ...]) -> str:
        known = self._stored.get(name)
        if not known or known[0] is not rows:
            known = self._tables[name] = rows, self._add(to_json(rows, exclude_none=True))
        return known[1]

    def _add(self, content: bytes) -> str:
        digest = hashlib.sha256(content).hexdigest()
        self._contents[digest] = zlib.compress(content, 1)
        return digest

    def write(self, session: Session) -> None:
        """Store the blobs that are new. They go in a fixed order, so that two writers cannot deadlock."""
        rows = [{"digest": digest, "content": content} for digest, content in sorted(self._contents.items())]
        session.connection().execute(insert(session, BlobRow).on_conflict_do_nothing(), rows)
        after_commit(session, lambda: self._stored.update(self._tables))


def content(session: Session, digest: str) -> bytes:
    """The JSON that is stored under a digest."""
    return zlib.decompress(session.exec(select(BlobRow.content).where(BlobRow.digest == digest)).one())


def load(session: Session, kind: type[M], digest: str) -> M:
    """The model that is stored under a digest."""
    data = json.loads(content(session, digest))
    if issubclass(kind, Case):
        data["tables"] = {name: json.loads(content(session, part)) for name, part in data["tables"].items()}
    return kind.model_validate(data)
