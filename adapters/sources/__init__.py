"""Sources: other systems, polled for rows, of which only what changed becomes events."""

from adapters.sources.settings import check_sources
from adapters.sources.transport import Document, Poll, SourceError, Transport

__all__ = ["Document", "Poll", "SourceError", "Transport", "check_sources"]
