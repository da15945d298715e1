"""What a subscriber is sent: the format, the language, and the lines that it is limited to."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field
from sqlmodel import Session

from horizon.explain.diffs import Change
from horizon.messages import Language
from service.store import documents

Names = Annotated[list[str], Field(min_length=1, max_length=10_000)]

_KIND = "subscription preferences"
_COLUMNS = {
    "sites": ("site", "origin", "destination"),
    "suppliers": ("supplier",),
    "carriers": ("carrier",),
    "items": ("item",),
}
"""The columns of a line that each limit looks at."""

SHARED_TABLES = ("discharges", "orders", "production", "purchases", "shipments", "silos", "stock")
"""The tables that a limited subscriber may see: those of goods, which hold no money and name no customer."""


class Preferences(BaseModel):
    """A subscriber's choices. With any list of names, it gets only the lines that match every such list."""

    format: Literal["json", "slack", "teams"] = "json"
    language: Language | None = Field(
        default=None, description="The language of summaries. Default: the case's."
    )
    sites: Names | None = None
    suppliers: Names | None = None
    carriers: Names | None = None
    items: Names | None = None

    @property
    def limits(self) -> dict[str, list[str]]:
        """The lists of names that are given."""
        return {limit: names for limit in _COLUMNS if (names := getattr(self, limit))}

    def own_changes(self, changes: Iterable[Change]) -> list[Change]:
        """The changes to this subscriber's lines. A line that passes to another is shown as gone."""
        wanted = [(_COLUMNS[limit], set(names)) for limit, names in self.limits.items()]

        def own(row: Mapping[str, Any] | None) -> Mapping[str, Any] | None:
            matches = row and all(not names.isdisjoint(map(row.get, columns)) for columns, names in wanted)
            return row if matches else None

        sides = ((c, own(c.before), own(c.after)) for c in changes if c.table in SHARED_TABLES)
        return [c.model_copy(update={"before": was, "after": now}) for c, was, now in sides if was or now]


def load(session: Session, subscription: str) -> Preferences:
    """A subscription's preferences. One that has none stored has the defaults."""
    return Preferences.model_validate(documents.get(session, "", _KIND, subscription) or {})


def save(session: Session, subscription: str, chosen: Preferences) -> None:
    """Store a subscription's preferences. Saving the defaults removes them."""
    if given := chosen.model_dump(include=set(Preferences.model_fields), exclude_defaults=True):
        documents.put(session, "", _KIND, subscription, given)
    else:
        documents.delete(session, "", _KIND, subscription)
