"""The interface of a connector. A connector only fetches rows; `sync` maps, compares and checks them."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

from horizon import Case, ReplanError
from horizon.rows import Frozen


class SourceError(ReplanError):
    """A source could not be read. Its last good rows stay in force.

    Args:
        message: What went wrong, for a planner. Secrets are removed from it before it is shown.
        retry_after: The seconds to wait before the next poll, if the source asked for a pause.
    """

    def __init__(self, message: str, retry_after: float = 0) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class RefusedError(SourceError):
    """A web server answered with an error status that another try would not mend."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


class NotReady(ReplanError):
    """A file is still being written. The poll is skipped, and does not count as a failure."""


@dataclass(frozen=True)
class Document:
    """A whole CSV, xlsx or JSON file that a connector has fetched, to be read like a case's own files."""

    name: str
    """Its name, for messages. A suffix such as `.json` tells its format."""
    data: bytes
    sheet: str | None = None
    """The worksheet to read, in a workbook."""
    rows: str | None = None
    """The dotted path to the list of rows, in JSON."""
    supersedes: bool = False
    """Whether it is a reply of its own, read after the earlier ones, and not one page of a reply."""


@dataclass(frozen=True)
class Poll:
    """The context of one poll, which `Transport.fetch` receives."""

    case: Case
    """The running case, with its events so far."""
    folder: Path
    """The folder from which relative paths start."""
    first_open: dt.date
    """The first day of the first open period."""
    today: dt.date
    """Today's date in the case's time zone."""
    memo: dict[str, Any] = field(default_factory=dict)
    """The connector's own JSON state, such as an ETag. Changes to it are kept only if the poll succeeds."""
    notes: list[str] = field(default_factory=list)
    """Remarks for the planner, shown with the source's status. A connector may append to them."""


Fetched = Iterable[Mapping[str, Any] | Document]


class Transport(Frozen):
    """The base class of connectors, one for each `kind` of source. Its fields are the source's settings."""

    defaults: ClassVar[Mapping[str, Any]] = {}
    """This connector's defaults for the settings that all sources have, such as `every`."""

    def fetch(self, poll: Poll) -> Fetched | None:
        """Fetch the source's current rows.

        Args:
            poll: The case, the date, and the state that the last good poll left.

        Returns:
            Records, whole files or both. None means that nothing has changed since the last poll.

        Raises:
            SourceError: If the source cannot be read.
        """
        raise NotImplementedError


def with_dates(text: str, poll: Poll) -> str:
    """A setting with the poll's dates in place of `{first_open}` and `{today}`."""
    return text.replace("{first_open}", str(poll.first_open)).replace("{today}", str(poll.today))
