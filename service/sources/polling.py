"""One poll of a source, from the fetch to the transaction that stores its events, its hold or its failure."""

import datetime as dt
import logging
from dataclasses import dataclass, replace
from typing import Any

from sqlmodel import Session

from adapters.sources.feeds import Feed, digest
from adapters.sources.settings import CASE_FILES
from adapters.sources.sync.events import ChangeSet
from adapters.sources.sync.reading import as_source_error
from adapters.sources.transport import NotReady, Poll, SourceError
from horizon import ReplanError
from horizon.messages import join
from service.daemon import Daemon
from service.errors import UnavailableError
from service.messages import SourceText
from service.plans import Event, LivePlan
from service.runtime.clock import wall_time
from service.sources.records import GOOD, HELD, PREVIEW, SHOWN, HeldChange, Preview, Record, SourceRepository

log = logging.getLogger(__name__)

POLL_TIMEOUT = dt.timedelta(minutes=15)
"""A poll that takes longer than this fails, and so does a file that is still being written."""


@dataclass(frozen=True)
class Poller:
    """Polls one feed of one plan: a `[[source]]`, or the case's own files."""

    daemon: Daemon
    plan: LivePlan
    feed: Feed

    def poll(self) -> Record:
        """Read the feed, store the outcome, and return the source's record.

        No lock is held while it reads.
        """
        with self.daemon.db.read() as session:
            known = self.repository(session).record
        if known.retry_at and wall_time() < known.retry_at:
            return known
        poll = replace(self.context(), memo=known.memo)
        try:
            reading = self.feed.read(poll)
            with self.daemon.db.write() as session:
                return self._store(session, known, reading, poll)
        except UnavailableError:
            raise
        except Exception as error:
            if not isinstance(error, ReplanError):
                log.exception("a poll went wrong", extra={"plan": self.plan.name, "source": self.feed.name})
            return self._fail(known, error)

    def overdue(self) -> None:
        """Record that a poll that is still running has timed out."""
        with self.daemon.db.read() as session:
            known = self.repository(session).record
        self._fail(known, SourceError(SourceText.timed_out(minutes=POLL_TIMEOUT.seconds // 60)))

    def preview(self) -> Preview:
        """What a poll would change now. Nothing is stored."""
        with self.daemon.db.read() as session:
            repo = self.repository(session)
            last_rows, held = self.last_rows(repo), repo.record.held and repo.get(HELD)
        poll = replace(self.context(), memo=repo.record.memo)
        reading = self.feed.read(poll)
        rows = self.feed.snapshot(held or last_rows, reading, poll) if reading else held
        return self._preview(self.feed.propose(last_rows, rows, poll) if rows else ChangeSet())

    def context(self, session: Session | None = None) -> Poll:
        """What the feed needs to know of the plan.

        Given a write session, it locks the plan until that ends.
        """
        view = self.plan.view(session)
        today = view.case.local_date(self.daemon.clock.now())
        return Poll(view.case, self.plan.folder.folder, view.first_open, today)

    def repository(self, session: Session) -> SourceRepository:
        """The source's documents.

        If its settings have changed, what was stored under the old ones is reset.
        """
        repo = SourceRepository(session, self.plan.name, self.feed.name)
        record = repo.record
        if record.settings != self.feed.settings:
            record.settings, record.memo, record.retry_at, record.rejected = self.feed.settings, {}, None, ""
            record.held = record.doubt = None
        if record.table != self.feed.table:
            record.table, record.digest = self.feed.table, ""
        return repo

    def last_rows(self, repo: SourceRepository) -> Any:
        """The rows that the source returned at its last applied poll."""
        if repo.record.digest:
            return repo.get(GOOD)
        return self.plan.first_case().model_dump(mode="json") if self.feed.name == CASE_FILES else None

    def apply(self, repo: SourceRepository, rows: Any, change_set: ChangeSet, actor: str) -> list[str]:
        """Submit a change set's events and store `rows` as the last good ones, in one transaction.

        Returns the events' ids.
        """
        first, name = self.plan.view(repo.session).sequence + 1, self.feed.name
        events = [
            Event(id=f"{name}-{number}", type=event.type, data=event.data, source=f"source:{name}")
            for number, event in enumerate(change_set.events, first)
        ]
        if events:
            self.plan.submit(events, actor, session=repo.session)
            repo.record.changed_at = wall_time()
            self._log(logging.INFO, "a source changed", rows=len(change_set.changes))
        repo.put(GOOD, rows)
        repo.record.digest, repo.record.rejected, repo.record.good_at = digest(rows), "", wall_time()
        repo.release()
        return [item.id for item in events]

    def _store(self, session: Session, known: Record, reading: Any, asked: Poll) -> Record:
        poll, repo = self.context(session), self.repository(session)
        record = repo.record
        if record.polls != known.polls:
            return record  # Another poll ended meanwhile, and may have seen later rows.
        if reading:
            self._apply_or_hold(repo, reading, poll)
        if record.failure:
            self._log(logging.INFO, "a source can be read again")
        if reading or asked.notes or record.failure or record.unready_since:
            record.notes = asked.notes
        record.polls += 1
        record.memo, record.checked_at = asked.memo, wall_time()
        record.failure = record.retry_at = record.unready_since = None
        if not record.held:
            record.good_at = record.checked_at
        repo.save()
        return record

    def _apply_or_hold(self, repo: SourceRepository, reading: Any, poll: Poll) -> None:
        record, last_rows = repo.record, self.last_rows(repo)
        rows = self.feed.snapshot(repo.get(HELD) if record.held else last_rows, reading, poll)
        if (name := digest(rows)) in (record.digest, record.rejected):
            record.rejected = "" if name == record.digest else name
            repo.release()
        elif not (change_set := self.feed.propose(last_rows, rows, poll)).hold_reasons:
            self.apply(repo, rows, change_set, f"source:{self.feed.name}")
        elif name != record.held:
            held = HeldChange(**vars(self._preview(change_set)), id=name, since=wall_time())
            repo.put(HELD, rows)
            repo.put(PREVIEW, held.model_dump(mode="json"))
            repo.save_codes(PREVIEW, change_set.hold_reasons)
            record.held, record.doubt, record.failure = name, join("; ", change_set.hold_reasons), None
            self._announce(repo)

    def _preview(self, change_set: ChangeSet) -> Preview:
        changes, reasons = list(change_set.changes[:SHOWN]), list(change_set.hold_reasons)
        return Preview(source=self.feed.name, count=len(change_set.changes), changes=changes, reasons=reasons)

    def _fail(self, known: Record, error: Exception) -> Record:
        """Record a poll that returned no rows. Subscribers are told of an outage once, when it begins."""
        with self.daemon.db.write() as session:
            self.plan.view(session)
            repo, now = self.repository(session), wall_time()
            record, begins = repo.record, not repo.record.failure
            if record.polls != known.polls:
                return record
            record.checked_at, record.notes = now, []
            record.unready_since = (record.unready_since or now) if isinstance(error, NotReady) else None
            if (
                isinstance(error, NotReady)
                and record.unready_since
                and now - record.unready_since < POLL_TIMEOUT
            ):
                record.notes = [error.text]
            else:
                safe = as_source_error(error, {})
                record.failure = safe.text
                record.retry_at = now + dt.timedelta(seconds=safe.retry_after) if safe.retry_after else None
                if begins:
                    self._announce(repo)
            repo.save()
            return record

    def _announce(self, repo: SourceRepository) -> None:
        record = repo.record
        self._log(logging.WARNING, "a source is stale", reason=record.reason)
        data = record.model_dump(mode="json", include={"good_at", "held"})
        data |= {"source": self.feed.name, "reason": record.reason}
        self.plan.announce(repo.session, "source.failed", data)

    def _log(self, level: int, message: str, **facts: object) -> None:
        log.log(level, message, extra={"plan": self.plan.name, "source": self.feed.name, **facts})
