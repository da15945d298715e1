"""Published versions as the JSON that the API sends."""

import contextlib
import json
from collections.abc import Sequence

from pydantic_core import to_json
from sqlmodel import Session

from horizon import Alert
from horizon.messages import join
from service.errors import UnavailableError
from service.messages import PlanText
from service.plans.archive import Archive
from service.store import blobs


class RenderedVersions:
    """Builds a version's JSON from the stored bytes, so that it reads the same in every later release.

    The current version is kept in memory, for speed and so that it can be served while the database is down.
    """

    def __init__(self, plan: Archive) -> None:
        self._plan = plan
        self._current: tuple[int, bytes] = (0, b"")

    def version(self, number: int) -> bytes:
        """The JSON of one version."""
        with self._plan.db.read() as session:
            return self._render(session, number)

    def follow(self, session: Session, number: int) -> None:
        """Load a version into memory, if it is newer than the one that is there."""
        if number > self._current[0]:
            self._current = max(self._current, (number, self._render(session, number)))

    def current(self, alerts: Sequence[Alert]) -> bytes:
        """The JSON of the current version, with `alerts` before its own.

        Raises `UnavailableError` before the first version.
        """
        plan = self._plan
        if plan.db.reachable:
            with contextlib.suppress(UnavailableError), plan.db.read() as session:
                self.follow(session, plan.row(session).version)
        number, body = self._current
        if not number:
            raise UnavailableError(
                join("; ", [PlanText.not_planned_yet(plan=plan.name), *(a.text for a in alerts)])
            )
        if not alerts:
            return b'{"stale":false,' + body[1:]
        document = {"stale": any(alert.kind == "stale" for alert in alerts)} | json.loads(body)
        return to_json(document | {"alerts": [*alerts, *document["alerts"]]})

    def _render(self, session: Session, number: int) -> bytes:
        row = self._plan.version_row(session, number)
        head = to_json({"version": number, "published_at": row.published_at, "causes": row.causes})
        return head[:-1] + b"," + blobs.content(session, row.solution)[1:]
