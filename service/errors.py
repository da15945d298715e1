"""What the service refuses, beside bad input. The API gives each its HTTP status."""

from horizon import ReplanError


class NotFoundError(ReplanError):
    """There is no such plan, version, event, subscription or token."""


class ConflictError(ReplanError):
    """The request is sound, but disagrees with what is stored."""


class BusyError(ReplanError):
    """The caller has asked for too much at once. The same request may work later."""


class UnavailableError(ReplanError):
    """Something that the request needs is away for now. The same request may work later."""
