"""Sources: other systems that are polled for rows. Only the rows that changed become events."""

from adapters.sources.settings import check_sources
from adapters.sources.transport import Document, Poll, SourceError, Transport

__all__ = ["Document", "Poll", "SourceError", "Transport", "check_sources"]
