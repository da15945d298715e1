"""Events that come at the same moment share one transaction, and so one wait for the disk."""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import AbstractContextManager

from horizon import InputError
from service.errors import ConflictError
from service.plans.intake import Intake, News, Receipt

_Ticket = tuple[News, str, Future[Receipt]]


class Turnstile:
    """Whichever thread gets through first stores the events of all that wait behind it."""

    def __init__(self, intake: Callable[[], AbstractContextManager[Intake]]) -> None:
        self._intake = intake
        self._waiting: deque[_Ticket] = deque()
        self._turn = threading.Lock()

    def submit(self, news: News, actor: str) -> Receipt:
        """The receipt, once the event is on disk. One that is refused does not affect the others."""
        answer: Future[Receipt] = Future()
        self._waiting.append((news, actor, answer))
        with self._turn:
            if not answer.done():
                self._serve([self._waiting.popleft() for _ in range(len(self._waiting))])
        return answer.result()

    def _serve(self, tickets: list[_Ticket]) -> None:
        outcomes: list[Receipt | Exception]
        try:
            with self._intake() as intake:
                outcomes = [_outcome(intake, news, actor) for news, actor, _ in tickets]
        except Exception as error:
            outcomes = [error] * len(tickets)
        for (_, _, answer), outcome in zip(tickets, outcomes, strict=True):
            if isinstance(outcome, Exception):
                answer.set_exception(outcome)
            else:
                answer.set_result(outcome)


def _outcome(intake: Intake, news: News, actor: str) -> Receipt | Exception:
    try:
        return intake.accept(news, actor)
    except (InputError, ConflictError) as error:
        return error
