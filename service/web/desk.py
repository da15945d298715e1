"""A visit to one plan: its scene, its menu, and what it is doing now."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

from fastapi.responses import HTMLResponse

from horizon.search.backend.goal import relative_gap
from horizon.sizing import plants
from service.errors import UnavailableError
from service.plans import LivePlan, VersionSummary, View
from service.web.panels import Cell, Panel
from service.web.scene import Scene, Selection
from service.web.views import views_of
from service.web.visit import Visit, plan_address


class Pulse(NamedTuple):
    """What a plan is doing. `stamp` changes whenever its pages may have."""

    stamp: str
    state: Cell
    working: bool


@dataclass
class Menu:
    """The pages of a plan, in groups, and which of them is open."""

    name: str
    groups: dict[str, list[str]]
    current: str
    pulse: Pulse


class Desk:
    """One request's reading of a plan."""

    def __init__(self, visit: Visit, name: str) -> None:
        self.visit, self.daemon, self.words = visit, visit.daemon, visit.words
        self.plan, self.link = visit.daemon.plan(name), partial(plan_address, name)
        self.selection = Selection(visit.query)
        self.status = self.plan.status()
        """Read before all else, so that no page is older than the stamp that it carries."""

    @cached_property
    def view(self) -> View:
        """Its inputs and its last solve."""
        return self.plan.view()

    @cached_property
    def scene(self) -> Scene:
        """Raises `UnavailableError` before the first plan."""
        if not self.view.plan:
            raise UnavailableError(self.words.say("The first plan is still being made."))
        return Scene(self.view.plan, self.view.case, self.words, self.view.history, self.link)

    def summary(self, version: VersionSummary) -> str:
        """What a version changed, in the reader's language."""
        if self.words.language == self.view.case.language:
            return version.summary
        return _retold(self.plan, version.version, self.words.language)

    def pulse(self) -> Pulse:
        """A solve's progress, or else whether the plan is up to date."""
        w, status = self.words, self.status
        facts = status.model_dump_json(include={"version", "pending", "solved_at", "next_replan", "alerts"})
        stamp = hashlib.sha256(f"{facts}{status.now.astimezone(w.zone).date()}".encode()).hexdigest()[:16]
        if progress := status.progress:
            parts = [w.term(progress.stage, "stage"), f"{w.number(round(progress.seconds))} s"]
            if progress.cost is not None and progress.bound is not None:
                parts.append(
                    w.say("gap {gap}", gap=w.percent(relative_gap(progress.cost, progress.bound), 2))
                )
            return Pulse(stamp, Cell(w.say("Replanning"), " · ".join(parts)), True)
        if any(alert.kind != "stale" for alert in status.alerts):
            return Pulse(stamp, Cell(w.say("The last replan failed"), tone="bad"), False)
        if status.pending or not status.version:
            waiting = w.count("{n} event waits", "{n} events wait", status.pending) if status.pending else ""
            return Pulse(stamp, Cell(w.say("Replanning"), waiting), True)
        version = w.say("Version {n}", n=status.version)
        if status.stale:
            return Pulse(stamp, Cell(w.say("A source is stale"), version, tone="warn"), False)
        return Pulse(stamp, Cell(w.say("Up to date"), version, tone="good"), False)

    def show(
        self,
        current: str,
        panels: Iterable[Panel] = (),
        template: str = "page",
        status: int = 200,
        /,
        **context: object,
    ) -> HTMLResponse:
        """A page under the menu's entry `current`."""
        usual = {"title": self.words.term(current, "page"), "panels": list(panels), "actions": ()}
        own = {"menu": self._menu(current), "link": self.link, "selection": self.selection}
        return self.visit.page(template, status, **usual | own | context)

    def _menu(self, current: str) -> Menu:
        w = self.words
        sizing, subscribers = bool(plants(self.view.case)), self.visit.may("admin")
        groups = {
            "": ["overview", "versions"],
            w.say("The plan"): list(views_of(self.scene)) if self.view.plan else [],
            w.say("What if"): ["report", "scenarios", "studies", *["sizing"] * sizing],
            w.say("Connections"): ["sources", *["subscribers"] * subscribers],
        }
        return Menu(
            self.plan.name, {name: pages for name, pages in groups.items() if pages}, current, self.pulse()
        )


@lru_cache(maxsize=256)
def _retold(plan: LivePlan, number: int, language: str) -> str:
    return plan.diff(number - 1, number, language).summary
