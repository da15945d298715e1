"""What is stored about each source: its record, its last good rows, and any rows that are held."""

import datetime as dt
from collections.abc import Iterable
from typing import Any, Literal

from pydantic import BaseModel
from sqlmodel import Session

from adapters.sources.sync.changes import Change
from service.messages import SourceText
from service.store import documents, message_codes

RECORD, GOOD, HELD, PREVIEW = "source", "source-rows", "source-held-rows", "source-held"
"""The kinds of document, each keyed by the source's name."""

SHOWN = 200
"""The most changes that a preview lists."""

State = Literal["waiting", "ok", "failed", "held"]


class Preview(BaseModel):
    """What a poll would change: `count` rows, with the first ones listed, and any `reasons` to hold them."""

    source: str
    count: int
    changes: list[Change]
    reasons: list[str]


class HeldChange(Preview):
    """A change that waits for approval. Its `id` is a digest of the source's rows."""

    id: str
    since: dt.datetime


class PollHistory(BaseModel):
    """When a source was last polled, last read well and last changed. Times are by the real clock."""

    checked_at: dt.datetime | None = None
    good_at: dt.datetime | None = None
    changed_at: dt.datetime | None = None
    retry_at: dt.datetime | None = None
    notes: list[str] = []
    held: str | None = None


class SourceStatus(PollHistory):
    """The state of a source. `reason` says why it has failed or is held."""

    name: str
    kind: str
    table: str | None
    every: float | None
    state: State
    reason: str | None


class Record(PollHistory):
    """The stored state of a source.

    `digest` identifies its last good rows, and `rejected` the last rows that a person rejected. `doubt` says
    why a change is held.
    """

    polls: int = 0
    table: str | None = None
    settings: str = ""
    memo: dict[str, Any] = {}
    digest: str = ""
    rejected: str = ""
    failure: str | None = None
    doubt: str | None = None
    unready_since: dt.datetime | None = None

    @property
    def state(self) -> State:
        if self.failure or self.held:
            return "failed" if self.failure else "held"
        return "ok" if self.good_at else "waiting"

    @property
    def reason(self) -> str | None:
        return self.failure or (self.doubt and SourceText.held(reason=self.doubt))


class SourceRepository:
    """Reads and writes the documents of one source, within one transaction."""

    def __init__(self, session: Session, plan: str, source: str) -> None:
        self.session, self.plan, self.source = session, plan, source
        self.record = Record.model_validate(self.get(RECORD) or {})

    def get(self, kind: str) -> Any:
        return documents.get(self.session, self.plan, kind, self.source)

    def put(self, kind: str, value: Any) -> None:
        documents.put(self.session, self.plan, kind, self.source, value)

    def drop(self, *kinds: str) -> None:
        for kind in kinds:
            documents.delete(self.session, self.plan, kind, self.source)
            self.save_codes(kind, ())

    def save_codes(self, kind: str, texts: Iterable[str | None]) -> None:
        """Store the codes of the messages in one of the documents."""
        message_codes.save(self.session, self.plan, f"{kind} {self.source}", texts)

    def release(self) -> None:
        """Forget the held change, if there is one."""
        if self.record.held:
            self.record.held = self.record.doubt = None
            self.drop(HELD, PREVIEW)

    def save(self) -> None:
        record = self.record
        self.put(RECORD, record.model_dump(mode="json"))
        self.save_codes(RECORD, [record.failure, record.doubt, record.reason, *record.notes])


def records(session: Session, plan: str) -> dict[str, Record]:
    """The record of each source of a plan."""
    return {
        name: Record.model_validate(data) for name, data in documents.all_of(session, plan, RECORD).items()
    }
