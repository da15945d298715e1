"""The service's own errors. `service.responses` gives each its HTTP status."""

from horizon import ReplanError


class NotFoundError(ReplanError):
    """There is no such plan, version, event, subscription or token."""


class ConflictError(ReplanError):
    """The request is valid, but conflicts with what is stored."""


class BusyError(ReplanError):
    """The caller is over a limit. The same request may work later."""


class UnavailableError(ReplanError):
    """The database, the cluster or a first plan is not available. The same request may work later."""
