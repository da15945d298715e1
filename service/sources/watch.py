"""When each source of a plan is polled, and when the case's own files are read again."""

import logging
import threading
import time
from collections.abc import Callable, Iterable

from adapters.files import CaseFolder, case_files
from adapters.sources.feeds import FilesFeed, SourceFeed, sources_of
from adapters.sources.settings import CASE_FILES
from adapters.sources.settling import stamps
from service.daemon import Daemon
from service.errors import UnavailableError
from service.plans import LivePlan
from service.sources import gauges
from service.sources.polling import Link
from service.sources.records import GOOD, HELD, PREVIEW, RECORD, Shelf, records

log = logging.getLogger(__name__)

TICK = 0.5
PULL_WAIT = 30
"""Seconds that a replan waits for its sources. A slower one causes a replan of its own when it answers."""

_AGAIN = 15
"""Seconds until files that were refused are tried again: an event may have removed the obstacle."""

_NAMING = ("items", "sites")


class Watch:
    """Each poll has a thread of its own, so a source that hangs delays no other, nor a shutdown."""

    def __init__(self, daemon: Daemon, plan: LivePlan) -> None:
        self.daemon, self.plan = daemon, plan
        self._feeds = sources_of(plan.folder)
        self._first = self._stamps()
        self._read: dict[str, str] | None = None
        self._due: dict[str, float] = {}
        self._running: dict[str, threading.Thread] = {}
        self._lock = threading.Lock()
        self._started = False
        for name in (CASE_FILES, *(feed.name for feed in self._feeds)):
            gauges.show(daemon, plan.name, name)

    def start(self) -> None:
        """Before the first replan: take up edits made while the daemon was down, and pull."""
        self._guarded(lambda: self._read_files(self.plan.folder if self._stamps() == self._first else None))
        self._pull_sources(time.monotonic() + PULL_WAIT)
        self._read, self._started = (
            None,
            True,
        )  # One may have been saved between the daemon's reading and now.

    def tick(self) -> None:
        """Begin whatever is due."""
        if not self._started:
            return
        if self._edited() or time.monotonic() >= self._due.get(CASE_FILES, float("inf")):
            self._begin(CASE_FILES, self._read_files)
        for feed in self._feeds:
            if time.monotonic() >= self._due.get(feed.name, 0):
                self._begin_poll(feed)

    def pull(self) -> None:
        """Bring everything up to date, as far as that can be done in `PULL_WAIT` seconds."""
        deadline = time.monotonic() + PULL_WAIT
        self._join([CASE_FILES], deadline)
        if self._edited():
            self._begin(CASE_FILES, self._read_files)
            self._join([CASE_FILES], deadline)
        self._pull_sources(deadline)

    def _pull_sources(self, deadline: float) -> None:
        """New items and sites come first, since other sources may name them."""
        for naming in (True, False):
            feeds = [feed for feed in self._feeds if (feed.table in _NAMING) == naming]
            self._join((feed.name for feed in feeds), deadline)  # One under way may have asked too early.
            for feed in feeds:
                self._begin_poll(feed)
            self._join((feed.name for feed in feeds), deadline)

    def _begin_poll(self, feed: SourceFeed) -> None:
        self._due[feed.name] = time.monotonic() + (feed.every or 0)
        self._begin(feed.name, Link(self.daemon, self.plan, feed).poll)

    def _begin(self, name: str, work: Callable[[], object]) -> None:
        with self._lock:
            if name not in self._running or not self._running[name].is_alive():
                thread = threading.Thread(
                    target=self._guarded, args=(work,), name=f"source {name}", daemon=True
                )
                thread.start()
                self._running[name] = thread

    def _guarded(self, work: Callable[[], object]) -> None:
        try:
            work()
        except Exception as error:
            unexpected = not isinstance(error, UnavailableError)
            log.error("a poll could not be stored", extra={"plan": self.plan.name}, exc_info=unexpected)

    def _join(self, names: Iterable[str], deadline: float) -> None:
        for name in names:
            if thread := self._running.get(name):
                thread.join(max(deadline - time.monotonic(), 0))

    def _stamps(self) -> dict[str, str]:
        try:
            return stamps(case_files(self.plan.path))
        except OSError:
            return {}

    def _edited(self) -> bool:
        return self._stamps() != self._read

    def _read_files(self, folder: CaseFolder | None = None) -> None:
        self._read, self._due[CASE_FILES] = self._stamps(), time.monotonic() + _AGAIN
        feed = FilesFeed(self.plan.path, folder)
        record = Link(self.daemon, self.plan, feed).poll()
        if record.failure:
            return
        if feed.folder is None or record.notes:  # They were still being written.
            self._read = None
            return
        self._adopt(feed.folder)
        del self._due[CASE_FILES]

    def _adopt(self, folder: CaseFolder) -> None:
        """Use the schedules and sources of a new reading. A source that is gone leaves its rows behind."""
        feeds, was = sources_of(folder), {(feed.name, feed.settings, feed.every) for feed in self._feeds}
        for feed in feeds:
            if (feed.name, feed.settings, feed.every) not in was:
                self._due.pop(feed.name, None)
                gauges.show(self.daemon, self.plan.name, feed.name)
        self.plan.folder, self._feeds = folder, feeds
        names = {CASE_FILES, *(feed.name for feed in feeds)}
        with self.daemon.db.read() as session:
            gone = records(session, self.plan.name).keys() - names
        for name in gone:
            gauges.hide(self.daemon, self.plan.name, name)
            with self.daemon.db.write() as session:
                Shelf(session, self.plan.name, name).drop(RECORD, GOOD, HELD, PREVIEW)
