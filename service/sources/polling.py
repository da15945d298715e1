"""One poll, from the fetch to the transaction that stores its events, its hold or its failure."""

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
from service.clock import wall
from service.daemon import Daemon
from service.errors import UnavailableError
from service.plans import LivePlan, News
from service.sources.records import GOOD, HELD, PREVIEW, SHOWN, HeldChange, Preview, Record, Shelf

log = logging.getLogger(__name__)

PATIENCE = dt.timedelta(minutes=15)
"""A poll that takes longer, or a file that is unfinished for longer, is a failure."""


@dataclass(frozen=True)
class Link:
    """One feed of one plan."""

    daemon: Daemon
    plan: LivePlan
    feed: Feed

    def poll(self) -> Record:
        """Ask the feed, and store what follows. The asking holds no lock."""
        with self.daemon.db.read() as session:
            known = self.shelf(session).record
        if known.retry_at and wall() < known.retry_at:
            return known
        poll = replace(self.context(), memo=known.memo)
        try:
            reading = self.feed.read(poll)
            with self.daemon.db.write() as session:
                return self._take(session, known, reading, poll)
        except UnavailableError:
            raise
        except Exception as error:
            if not isinstance(error, ReplanError):
                log.exception("a poll went wrong", extra={"plan": self.plan.name, "source": self.feed.name})
            return self._fail(known, error)

    def overdue(self) -> None:
        """Record that a poll, which may yet end, has taken too long."""
        with self.daemon.db.read() as session:
            known = self.shelf(session).record
        self._fail(known, SourceError(f"it has not answered for {PATIENCE.seconds // 60} minutes"))

    def preview(self) -> Preview:
        """What a poll would change now. Nothing is stored."""
        with self.daemon.db.read() as session:
            shelf = self.shelf(session)
            said, held = self.said(shelf), shelf.record.held and shelf.get(HELD)
        poll = replace(self.context(), memo=shelf.record.memo)
        reading = self.feed.read(poll)
        says = self.feed.snapshot(held or said, reading, poll) if reading else held
        return self._preview(self.feed.propose(said, says, poll) if says else ChangeSet())

    def context(self, session: Session | None = None) -> Poll:
        """The plan as it is. Within a write, nothing else can change it until that ends."""
        view = self.plan.view(session)
        today = view.case.local_date(self.daemon.clock.now())
        return Poll(view.case, self.plan.folder.folder, view.first_open, today)

    def shelf(self, session: Session) -> Shelf:
        """Its documents. What was learnt under other settings no longer counts."""
        shelf = Shelf(session, self.plan.name, self.feed.name)
        record = shelf.record
        if record.settings != self.feed.settings:
            record.settings, record.memo, record.retry_at, record.rejected = self.feed.settings, {}, None, ""
            record.held = record.doubt = None
        if record.table != self.feed.table:
            record.table, record.digest = self.feed.table, ""
        return shelf

    def said(self, shelf: Shelf) -> Any:
        """What it said last, of all that was applied."""
        if shelf.record.digest:
            return shelf.get(GOOD)
        return self.plan.first_case().model_dump(mode="json") if self.feed.name == CASE_FILES else None

    def apply(self, shelf: Shelf, says: Any, proposal: ChangeSet, actor: str) -> list[str]:
        """Send a proposal's events, and remember what was said, together. Gives the events' ids."""
        first, name = self.plan.view(shelf.session).sequence + 1, self.feed.name
        news = [
            News(id=f"{name}-{number}", type=event.type, data=event.data, source=f"source:{name}")
            for number, event in enumerate(proposal.events, first)
        ]
        if news:
            self.plan.submit(news, actor, session=shelf.session)
            shelf.record.changed_at = wall()
            self._log(logging.INFO, "a source brought news", rows=len(proposal.changes))
        shelf.put(GOOD, says)
        shelf.record.digest, shelf.record.rejected, shelf.record.good_at = digest(says), "", wall()
        shelf.release()
        return [item.id for item in news]

    def _take(self, session: Session, known: Record, reading: Any, asked: Poll) -> Record:
        poll, shelf = self.context(session), self.shelf(session)
        record = shelf.record
        if record.polls != known.polls:
            return record  # Another poll ended meanwhile, and may have seen later rows.
        if reading:
            self._weigh(shelf, reading, poll)
        if record.failure:
            self._log(logging.INFO, "a source can be read again")
        if reading or asked.notes or record.failure or record.unready_since:
            record.notes = asked.notes
        record.polls += 1
        record.memo, record.checked_at = asked.memo, wall()
        record.failure = record.retry_at = record.unready_since = None
        if not record.held:
            record.good_at = record.checked_at
        shelf.save()
        return record

    def _weigh(self, shelf: Shelf, reading: Any, poll: Poll) -> None:
        record, said = shelf.record, self.said(shelf)
        says = self.feed.snapshot(shelf.get(HELD) if record.held else said, reading, poll)
        if (name := digest(says)) in (record.digest, record.rejected):
            record.rejected = "" if name == record.digest else name
            shelf.release()
        elif not (proposal := self.feed.propose(said, says, poll)).hold_reasons:
            self.apply(shelf, says, proposal, f"source:{self.feed.name}")
        elif name != record.held:
            held = HeldChange(**vars(self._preview(proposal)), id=name, since=wall())
            shelf.put(HELD, says)
            shelf.put(PREVIEW, held.model_dump(mode="json"))
            record.held, record.doubt, record.failure = name, "; ".join(proposal.hold_reasons), None
            self._announce(shelf)

    def _preview(self, proposal: ChangeSet) -> Preview:
        changes, reasons = list(proposal.changes[:SHOWN]), list(proposal.hold_reasons)
        return Preview(source=self.feed.name, count=len(proposal.changes), changes=changes, reasons=reasons)

    def _fail(self, known: Record, error: Exception) -> Record:
        """Record a poll that gave no rows. Subscribers hear of an outage once, when it begins."""
        with self.daemon.db.write() as session:
            self.plan.view(session)
            shelf, now = self.shelf(session), wall()
            record, begins = shelf.record, not shelf.record.failure
            if record.polls != known.polls:
                return record
            record.checked_at, record.notes = now, []
            record.unready_since = (record.unready_since or now) if isinstance(error, NotReady) else None
            if record.unready_since and now - record.unready_since < PATIENCE:
                record.notes = [str(error)]
            else:
                safe = as_source_error(error, {})
                record.failure = str(safe)
                record.retry_at = now + dt.timedelta(seconds=safe.retry_after) if safe.retry_after else None
                if begins:
                    self._announce(shelf)
            shelf.save()
            return record

    def _announce(self, shelf: Shelf) -> None:
        record = shelf.record
        self._log(logging.WARNING, "a source is stale", reason=record.reason)
        data = record.model_dump(mode="json", include={"good_at", "held"})
        data |= {"source": self.feed.name, "reason": record.reason}
        self.daemon.announce(shelf.session, "source.failed", self.plan.name, data)

    def _log(self, level: int, message: str, **facts: object) -> None:
        log.log(level, message, extra={"plan": self.plan.name, "source": self.feed.name, **facts})
