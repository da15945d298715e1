"""A small document store: JSON values by plan, kind and key, in the caller's transaction."""

from typing import Any

from sqlmodel import Session, col, select

from service.store.database import insert
from service.store.tables import DocumentRow


def get(session: Session, plan: str, kind: str, key: str) -> Any:
    """A document, or None."""
    own = (DocumentRow.plan == plan, DocumentRow.kind == kind, DocumentRow.key == key)
    return session.exec(select(DocumentRow.value).where(*own)).first()


def all_of(session: Session, plan: str, kind: str) -> dict[str, Any]:
    """The documents of one kind, by key."""
    query = select(DocumentRow.key, DocumentRow.value).where(
        DocumentRow.plan == plan, DocumentRow.kind == kind
    )
    return dict(session.exec(query.order_by(col(DocumentRow.key))).all())


def put(session: Session, plan: str, kind: str, key: str, value: Any) -> None:
    """Write a document, replacing any with the same key."""
    statement = insert(session, DocumentRow).values(plan=plan, kind=kind, key=key, value=value)
    changed = {"value": statement.excluded.value}
    session.exec(statement.on_conflict_do_update(index_elements=["plan", "kind", "key"], set_=changed))


def delete(session: Session, plan: str, kind: str, key: str) -> None:
    """Remove a document, if it is there."""
    if row := session.get(DocumentRow, (plan, kind, key)):
        session.delete(row)
        session.flush()
