"""What is kept of each version's diff, since loading two large plans to compare them takes seconds."""

import threading
from collections.abc import Mapping
from typing import NamedTuple

from sqlmodel import Session

from horizon import Diff
from service.store import documents

_MOST_VERSIONS, _MOST_CHANGES = 10, 50_000
_SUMMARIES = "summaries"


class Kept(NamedTuple):
    """A version's diff from the one before, in any language, and the language of its case."""

    diff: Diff
    usual_language: str


class RecentDiffs:
    """The diffs of the latest versions, in memory."""

    def __init__(self) -> None:
        self._kept: dict[int, Kept] = {}
        self._lock = threading.Lock()

    def keep(self, diff: Diff, usual_language: str) -> None:
        """Remember a diff, and forget the oldest others if there are too many."""
        version, size = diff.to_version or 0, 0
        with self._lock:
            self._kept[version] = Kept(diff, usual_language)
            for place, number in enumerate(sorted(self._kept, reverse=True)):
                size += len(self._kept[number].diff.changes)
                if place and number != version and (place >= _MOST_VERSIONS or size > _MOST_CHANGES):
                    del self._kept[number]

    def get(self, version: int) -> Kept | None:
        """A version's diff, if it is kept."""
        return self._kept.get(version)


def save_summaries(session: Session, plan: str, version: int, summaries: Mapping[str, str]) -> None:
    """Store a version's summary in each language."""
    documents.put(session, plan, _SUMMARIES, str(version), dict(summaries))


def stored_summary(session: Session, plan: str, version: int, language: str) -> str | None:
    """A version's summary in a language. Earlier releases stored none."""
    summaries: dict[str, str] = documents.get(session, plan, _SUMMARIES, str(version)) or {}
    return summaries.get(language)
