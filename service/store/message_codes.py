"""The codes and values of stored messages, so that the console can show them in any language.

Columns and documents hold a message as English text, as the API gives it. Its code is kept in a document
beside them, under an `owner` such as a source or a job, and is replaced when the owner's messages are.
"""

from collections.abc import Iterable

from sqlmodel import Session

from horizon.messages import Message, from_json, to_json
from service.store import documents

_KIND = "message codes"


def save(session: Session, plan: str, owner: str, texts: Iterable[str | None] = ()) -> None:
    """Keep the codes of an owner's present messages. One that is now plain text keeps the code it had."""
    old = documents.get(session, plan, _KIND, owner) or {}
    new = {str(t): to_json(t) if isinstance(t, Message) else old.get(t) for t in texts if t}
    new = {text: code for text, code in new.items() if code}
    if old and not new:
        documents.delete(session, plan, _KIND, owner)
    elif new != old:
        documents.put(session, plan, _KIND, owner, new)


def load(session: Session, plan: str) -> dict[str, str]:
    """The stored messages of a plan and of the daemon as a whole, by their English text."""
    owners = (codes for scope in ("", plan) for codes in documents.all_of(session, scope, _KIND).values())
    return {text: from_json(code, text) for codes in owners for text, code in codes.items()}
