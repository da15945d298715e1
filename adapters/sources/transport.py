"""What a kind of source must do: fetch rows. Mapping, comparing and guarding are done for it."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

from horizon import Case, ReplanError
from horizon.rows import Frozen


class SourceError(ReplanError):
    """A source could not be read. It is left alone for `retry_after` seconds, if it asked for that."""

    def __init__(self, message: str, retry_after: float = 0) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class NotReady(ReplanError):
    """A file is still being written. That is neither news nor a failure."""


@dataclass(frozen=True)
class Document:
    """A whole CSV, xlsx or JSON file. If it `supersedes`, its rows replace earlier ones with their key."""

    name: str
    data: bytes
    sheet: str | None = None
    rows: str | None = None
    supersedes: bool = False


@dataclass(frozen=True)
class Poll:
    """What a transport may know. `memo` is its own: JSON that is kept from one good poll to the next."""

    case: Case
    folder: Path
    first_open: dt.date
    today: dt.date
    memo: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


Fetched = Iterable[Mapping[str, Any] | Document]


class Transport(Frozen):
    """A kind of source. Its fields are its settings in `[[source]]`."""

    defaults: ClassVar[Mapping[str, Any]] = {}
    """Its own defaults for the settings that all sources share."""

    def fetch(self, poll: Poll) -> Fetched | None:
        """The rows as they are now, or None if they are known not to have changed."""
        raise NotImplementedError
