"""Cases, states, plans and closed periods, kept under the digests of their JSON."""

import hashlib
import json
import zlib
from typing import TypeVar

from pydantic import BaseModel
from pydantic_core import to_json
from sqlmodel import Session, select

from horizon import Case
from service.store.database import insert
from service.store.tables import BlobRow

M = TypeVar("M", bound=BaseModel)


class Batch:
    """Blobs that are made ready before a transaction opens, so that it stays short."""

    def __init__(self) -> None:
        self._contents: dict[str, bytes] = {}

    def add(self, model: BaseModel) -> str:
        """The digest that a model will have. A case is split by table, since most events change only one."""
        if not isinstance(model, Case):
            return self._add(model.model_dump_json().encode())
        tables = {name: self._add(to_json(rows, exclude_none=True)) for name, rows in model.tables.items()}
        return self._add(to_json(model.model_dump(mode="json", exclude={"tables"}) | {"tables": tables}))

    def _add(self, content: bytes) -> str:
        digest = hashlib.sha256(content).hexdigest()
        self._contents[digest] = zlib.compress(content, 3)
        return digest

    def write(self, session: Session) -> None:
        """Store those that are new. A fixed order keeps two writers from waiting on each other."""
        rows = [{"digest": digest, "content": content} for digest, content in sorted(self._contents.items())]
        session.connection().execute(insert(session, BlobRow).on_conflict_do_nothing(), rows)


def content(session: Session, digest: str) -> bytes:
    """The JSON that was stored."""
    return zlib.decompress(session.exec(select(BlobRow.content).where(BlobRow.digest == digest)).one())


def load(session: Session, kind: type[M], digest: str) -> M:
    """The model that was stored."""
    data = json.loads(content(session, digest))
    if issubclass(kind, Case):
        data["tables"] = {name: json.loads(content(session, part)) for name, part in data["tables"].items()}
    return kind.model_validate(data)
