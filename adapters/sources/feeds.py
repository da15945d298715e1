"""`Feed`: one interface to a `[[source]]` and to the case's own files, so that both are polled alike."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from adapters.files import CaseFolder, case_files, read_case_folder
from adapters.sources.connectors.settling import settled
from adapters.sources.settings import CASE_FILES, Source, parse_sources
from adapters.sources.sync.edits import propose_edit
from adapters.sources.sync.events import ChangeSet, propose
from adapters.sources.sync.reading import Replies, as_source_error, merge_replies, read_source
from adapters.sources.transport import Poll
from horizon import Case, InputError

SETTLE = 1.0
"""The seconds for which a case's files must stay unchanged before they are read."""


class Feed(Protocol):
    """Something that the daemon polls for changes to a case.

    A poll calls `read`, `snapshot` and `propose` in turn. A snapshot is all of the feed's data, as JSON. The
    daemon stores the last one that it applied, and passes it back as `previous`, which is None at first.
    """

    name: str
    kind: str
    table: str | None
    every: float | None
    settings: str
    """A digest of its settings. When it changes, the feed's stored state is discarded."""

    def read(self, poll: Poll) -> Any:
        """Fetch its data; a false result means that nothing is new. Raises `SourceError` or `NotReady`."""

    def snapshot(self, previous: Any, reading: Any, poll: Poll) -> Any:
        """The new snapshot, from the previous one and what `read` gave."""

    def propose(self, previous: Any, current: Any, poll: Poll) -> ChangeSet:
        """The changes to the live case between two snapshots. Raises `SourceError` if they are invalid."""


def digest(value: object) -> str:
    """A short hash of some JSON."""
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()[:16]


class SourceFeed:
    """The feed of one `[[source]]`."""

    def __init__(self, source: Source) -> None:
        self.source, self.name, self.kind = source, source.name, source.settings.kind
        self.table: str | None = source.settings.table
        self.every: float | None = source.settings.every
        # Stored digests have no `add_up`, so it counts only where it is set.
        ignored = {"every"} if source.settings.add_up else {"every", "add_up"}
        self.settings = digest([source.settings.model_dump(exclude=ignored), source.options])

    def read(self, poll: Poll) -> Replies:
        return read_source(self.source, poll)

    def snapshot(self, previous: Any, reading: Replies, poll: Poll) -> Any:
        return merge_replies(self.source, previous or (), reading, poll.case.calendar)

    def propose(self, previous: Any, current: Any, poll: Poll) -> ChangeSet:
        try:
            return propose(self.source, previous or [], current, poll.case, poll.first_open, poll.today)
        except InputError as error:
            raise as_source_error(error, self.source.options) from None


@dataclass
class FilesFeed:
    """The feed of the case's own files. `folder` caches them, and may be given if they were just read."""

    path: Path
    folder: CaseFolder | None = None
    name: str = CASE_FILES
    kind: str = "case"
    table: str | None = None
    every: float | None = None
    settings: str = ""

    def read(self, poll: Poll) -> Case:
        try:
            if self.folder is None:
                with settled(list(case_files(self.path)), SETTLE):
                    self.folder = read_case_folder(self.path)
            sources_of(self.folder)
        except (InputError, OSError) as error:
            raise as_source_error(error, {}) from None
        return self.folder.case

    def snapshot(self, previous: Any, reading: Case, poll: Poll) -> Any:
        return reading.model_dump(mode="json", exclude_none=True)

    def propose(self, previous: Any, current: Any, poll: Poll) -> ChangeSet:
        under_way = max(poll.first_open, poll.case.calendar.period_of(poll.today))
        try:
            return propose_edit(
                Case.model_validate(previous), Case.model_validate(current), poll.case, under_way
            )
        except InputError as error:
            raise as_source_error(error, {}) from None


def sources_of(folder: CaseFolder) -> list[SourceFeed]:
    """A feed for each `[[source]]` of a case. A source with no `locale` of its own takes the case's."""
    return [SourceFeed(source) for source in parse_sources(folder.sources, folder.locale)]
