"""The diffs of the latest versions, kept in memory, since loading two large plans takes seconds."""

import threading
from typing import NamedTuple

from horizon import Case, Diff, Plan
from horizon.explain.summary import summarise

_MOST_VERSIONS, _MOST_CHANGES = 10, 50_000


class _Compared(NamedTuple):
    version: int
    plans: tuple[Plan | None, Plan]
    cases: tuple[Case, Case]


class RecentDiffs:
    """Each recent version's diff from the one before, in the languages that were asked for.

    Only the newest keeps its plans and cases, from which its summary can be worded in another language.
    """

    def __init__(self) -> None:
        self._diffs: dict[int, dict[str | None, Diff]] = {}
        self._newest: _Compared | None = None
        self._lock = threading.Lock()

    def keep(self, diff: Diff, plans: tuple[Plan | None, Plan], cases: tuple[Case, Case]) -> None:
        """Remember a diff, and forget the oldest ones if there are too many."""
        version = diff.to_version or 0
        with self._lock:
            self._add(version, diff, cases[1])
            if not self._newest or self._newest.version <= version:
                self._newest = _Compared(version, plans, cases)
            size = 0
            for place, number in enumerate(sorted(self._diffs, reverse=True)):
                size += len(next(iter(self._diffs[number].values())).changes)
                if place and number != version and (place >= _MOST_VERSIONS or size > _MOST_CHANGES):
                    del self._diffs[number]

    def made(self, version: int) -> Diff | None:
        """A version's diff in any language, if it is kept."""
        with self._lock:
            return next(iter(self._diffs.get(version, {}).values()), None)

    def get(self, version: int, language: str | None) -> Diff | None:
        """A version's diff in a language, or with None in its case's, if that needs nothing to be loaded."""
        with self._lock:
            found, newest = self._diffs.get(version, {}).get(language), self._newest
        if found or not (newest and newest.version == version and (other := self.made(version))):
            return found
        language = language or newest.cases[1].language
        summary = summarise(*newest.plans, other.cost_changes, other.causes, newest.cases, language)
        found = other.model_copy(update={"summary": summary, "language": language})
        with self._lock:
            self._add(version, found, newest.cases[1])
        return found

    def _add(self, version: int, diff: Diff, case: Case) -> None:
        names = (diff.language, None) if diff.language == case.language else (diff.language,)
        self._diffs.setdefault(version, {}).update(dict.fromkeys(names, diff))
