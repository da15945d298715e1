"""Group commit: events that arrive together share one transaction, and so one write to the disk."""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import AbstractContextManager

from horizon import InputError
from service.errors import ConflictError
from service.plans.events.intake import Event, Intake, Receipt

_Submission = tuple[Event, str, Future[Receipt]]


class GroupCommit:
    """The thread that gets the lock stores its own event and those of all the threads that wait for it."""

    def __init__(self, intake: Callable[[], AbstractContextManager[Intake]]) -> None:
        self._intake = intake
        self._waiting: deque[_Submission] = deque()
        self._lock = threading.Lock()

    def submit(self, sent: Event, actor: str) -> Receipt:
        """Store an event, and return its receipt once it is on disk.

        An invalid event does not affect the others.
        """
        answer: Future[Receipt] = Future()
        self._waiting.append((sent, actor, answer))
        with self._lock:
            if not answer.done():
                self._commit([self._waiting.popleft() for _ in range(len(self._waiting))])
        return answer.result()

    def _commit(self, submissions: list[_Submission]) -> None:
        outcomes: list[Receipt | Exception]
        try:
            with self._intake() as intake:
                outcomes = [_outcome(intake, sent, actor) for sent, actor, _ in submissions]
        except Exception as error:
            outcomes = [error] * len(submissions)
        for (_, _, answer), outcome in zip(submissions, outcomes, strict=True):
            if isinstance(outcome, Exception):
                answer.set_exception(outcome)
            else:
                answer.set_result(outcome)


def _outcome(intake: Intake, sent: Event, actor: str) -> Receipt | Exception:
    try:
        return intake.accept(sent, actor)
    except (InputError, ConflictError) as error:
        return error
