"""What the service refuses, beside bad input. The API gives each its HTTP status."""

from collections.abc import Collection

from horizon import ReplanError
from horizon.errors import suggestion


class NotFoundError(ReplanError):
    """There is no such plan, version, event, subscription or token."""


class ConflictError(ReplanError):
    """The request is sound, but disagrees with what is stored."""


class BusyError(ReplanError):
    """The caller has asked for too much at once. The same request may work later."""


class UnavailableError(ReplanError):
    """Something that the request needs is away for now. The same request may work later."""


def no_such_plan(name: str, plans: Collection[str]) -> str:
    """The message for a plan that is not served."""
    return f'there is no plan called "{name}"{suggestion(name, plans)}'
