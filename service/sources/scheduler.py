"""Decides when each source of a plan is polled, and when the case's own files are read again."""

import math
import time
from functools import partial

from adapters.files import CaseFolder, case_files
from adapters.sources.connectors.settling import stamps
from adapters.sources.feeds import FilesFeed, SourceFeed, sources_of
from adapters.sources.settings import CASE_FILES
from service.daemon import Daemon
from service.plans import LivePlan
from service.sources import metrics
from service.sources.polling import POLL_TIMEOUT, Poller
from service.sources.records import GOOD, HELD, PREVIEW, RECORD, SourceRepository, records
from service.sources.threads import PollThreads

TICK = 0.5
PULL_WAIT = 30
"""Seconds that a replan waits for its sources. A slower source causes another replan when it answers."""

_RETRY_FILES = 15
"""Seconds until case files that were refused are tried again, since an event may have made them valid."""

_MASTER_TABLES = ("items", "sites")


class PollScheduler:
    """Starts one plan's polls when they are due. It runs only on the daemon that leads the plan."""

    def __init__(self, daemon: Daemon, plan: LivePlan) -> None:
        self.daemon, self.plan = daemon, plan
        self._feeds, self._threads = sources_of(plan.folder), PollThreads(plan.name)
        self._at_first = self._stamps()
        self._read: dict[str, str] | None = None
        self._due: dict[str, float] = {}
        self._asked: dict[str, float] = {}
        """When each poll that is under way began."""
        self._started = False
        for name in (CASE_FILES, *(feed.name for feed in self._feeds)):
            metrics.show(daemon, plan.name, name)

    def start(self) -> None:
        """Before the first replan, read any edits made while the daemon was down, and poll every source."""
        folder = self.plan.folder if self._stamps() == self._at_first else None
        self._threads.add(CASE_FILES, partial(self._read_files, folder))
        self._threads.wait([CASE_FILES], PULL_WAIT)
        self._pull_sources()
        self._read = None  # A file may have been saved just after the daemon read it.
        self._started = True

    def tick(self) -> None:
        """Start the polls that are due, and read the case's files if they have changed."""
        if not self._started:
            return
        now = time.monotonic()
        if not self._threads.busy(CASE_FILES) and (
            self._edited() or now >= self._due.get(CASE_FILES, math.inf)
        ):
            self._threads.add(CASE_FILES, self._read_files)
        for feed in self._feeds:
            if now >= self._due.get(feed.name, 0) and not self._threads.busy(feed.name):
                self._threads.add(feed.name, partial(self._poll, feed))
            elif now - self._asked.get(feed.name, now) > POLL_TIMEOUT.total_seconds():
                Poller(self.daemon, self.plan, feed).overdue()
                self._asked.pop(feed.name, None)

    def pull(self) -> None:
        """Poll every source now, and wait.

        A poll that is under way may have begun too early, so another follows it.
        """
        if self._edited():
            self._threads.add(CASE_FILES, self._read_files)
        self._threads.wait([CASE_FILES], PULL_WAIT)
        self._pull_sources()

    def _pull_sources(self) -> None:
        """Poll every source: first those of items and sites, since the others may refer to new ones."""
        for master in (True, False):
            feeds = [feed for feed in self._feeds if (feed.table in _MASTER_TABLES) == master]
            for feed in feeds:
                self._threads.add(feed.name, partial(self._poll, feed))
            self._threads.wait((feed.name for feed in feeds), PULL_WAIT)

    def _poll(self, feed: SourceFeed) -> None:
        self._asked[feed.name] = time.monotonic()
        self._due[feed.name] = time.monotonic() + (feed.every or 0)
        try:
            Poller(self.daemon, self.plan, feed).poll()
        finally:
            self._asked.pop(feed.name, None)
        if feed not in self._feeds:
            self._forget_others()

    def _stamps(self) -> dict[str, str]:
        try:
            return stamps(case_files(self.plan.path))
        except OSError:
            return {}

    def _edited(self) -> bool:
        return self._stamps() != self._read

    def _read_files(self, folder: CaseFolder | None = None) -> None:
        self._read, self._due[CASE_FILES] = self._stamps(), time.monotonic() + _RETRY_FILES
        feed = FilesFeed(self.plan.path, folder)
        record = Poller(self.daemon, self.plan, feed).poll()
        if record.unready_since:
            self._read = None
        elif feed.folder and not record.failure:
            self._adopt(feed.folder)
            del self._due[CASE_FILES]

    def _adopt(self, folder: CaseFolder) -> None:
        """Switch to the schedules and sources of case files that were read again."""
        feeds, was = sources_of(folder), {(feed.name, feed.settings, feed.every) for feed in self._feeds}
        self.plan.folder, self._feeds = folder, feeds
        for feed in feeds:
            if (feed.name, feed.settings, feed.every) not in was:
                self._due.pop(feed.name, None)
                metrics.show(self.daemon, self.plan.name, feed.name)
        self._forget_others()

    def _forget_others(self) -> None:
        """Delete what is stored about sources that the case no longer has. Their rows stay in the case."""
        with self.daemon.db.read() as session:
            known = records(session, self.plan.name)
        for name in known.keys() - {CASE_FILES, *(feed.name for feed in self._feeds)}:
            metrics.hide(self.daemon, self.plan.name, name)
            with self.daemon.db.write() as session:
                SourceRepository(session, self.plan.name, name).drop(RECORD, GOOD, HELD, PREVIEW)
