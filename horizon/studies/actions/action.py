"""One line of the list of actions."""

import datetime as dt
import hashlib
from typing import Any, Literal, Self

from horizon.rows import Frozen, Key
from horizon.window import Window

Kind = Literal["order", "start", "ship", "expedite", "defer", "cancel"]


class Action(Frozen):
    """Something to do: release a line of the plan, or move or cancel an open order."""

    id: str
    """A name for the line or the open order, which stays the same from one version to the next."""
    action: Kind
    """`order`, `start` or `ship` for a planned line; `expedite`, `defer` or `cancel` for an open order."""
    item: str
    """The item."""
    site: str
    """The site that receives, makes or sends it."""
    quantity: float
    """What is still to be released, or still to come, in the item's unit."""
    period: dt.date
    """The period of the line, or the one to which the open order should move; to cancel, its own."""
    due: dt.date
    """The day on which the goods would come; for an open order, the day on which they are now expected."""
    arrival: str | None = None
    """The open order."""
    supplier: str | None = None
    """The supplier, or the subcontractor that a run loads."""
    resource: str | None = None
    """The resource that a run loads most."""
    route: str | None = None
    """The route of a run."""
    destination: str | None = None
    """Where a shipment goes."""
    carrier: str | None = None
    """The carrier of a shipment."""
    description: str | None = None
    """The item's description."""
    unit: str | None = None
    """The item's unit."""
    value: float | None = None
    """What the goods of an order cost at the supplier's price."""
    firm: bool = False
    """Whether the line is pinned, or lies in a firm period."""
    whole_ship: bool = False
    """Whether the rest of the arrival's cargo moves with this item."""
    saving: float | None = None
    """What moving or cancelling the open order would take off the plan's net cost."""
    basis: Literal["at_least", "up_to", "replan"] | None = None
    """`at_least` if the saving holds with the rest of the plan as it is; `up_to` if it is the cost of the
    shortages that the order causes; `replan` if a replan found it."""
    cause: int | None = None
    """The position, in the plan's `root_causes`, of the cause that it would cure."""

    @classmethod
    def of(cls, window: Window, key: Key, action: Kind, item: str, **cells: Any) -> Self:
        """The action on the line or open order that has a key, with its item's description and unit."""
        row = window.item(item)
        return cls(
            id=id_of(key), action=action, item=item, description=row.description, unit=row.unit, **cells
        )


def id_of(key: Key) -> str:
    """The id of the action on a line or an open order."""
    return hashlib.sha256(repr(key).encode()).hexdigest()[:12]
