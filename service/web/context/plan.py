"""The context of a page about one plan: its view model, its menu and its status."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from fastapi.responses import HTMLResponse

from horizon import Case, Plan
from horizon.search.backend.goal import relative_gap
from horizon.sizing import plants
from service.errors import UnavailableError
from service.messages import stage_text
from service.plans import LivePlan, VersionSummary, View
from service.web.context.request import RequestContext, plan_address
from service.web.presentation.mentions import Mentions
from service.web.presentation.names import Names
from service.web.presentation.panels import Cell, Panel
from service.web.presentation.selection import Selection
from service.web.presentation.view_model import PlanViewModel
from service.web.views import grouped, views_of

_MEMOS: WeakKeyDictionary[LivePlan, tuple[Plan, Case, dict[Any, Any]]] = WeakKeyDictionary()
"""For each plan, its last solve and that solve's case, with what pages have worked out from them."""


class StatusBadge(NamedTuple):
    """The badge that shows what a plan is doing.

    `stamp` changes whenever the plan's pages may have changed.
    """

    stamp: str
    state: Cell
    working: bool


@dataclass
class Menu:
    """The side menu of a plan: its pages in groups, and the one that is open."""

    name: str
    groups: dict[str, list[str]]
    current: str
    status_badge: StatusBadge


class PlanContext:
    """What a page needs about one plan, loaded once for the request."""

    def __init__(self, req: RequestContext, name: str) -> None:
        self.req, self.daemon, self.translator = req, req.daemon, req.translator
        self.plan, self.link = req.daemon.plan(name), partial(plan_address, name)
        self.status = self.plan.status()
        """It is read first, so that a page's content is never older than its stamp."""

    @cached_property
    def view(self) -> View:
        """A snapshot of the plan's inputs and its last solve."""
        return self.plan.view()

    @cached_property
    def model(self) -> PlanViewModel:
        """The view model of the last solve. Raises `UnavailableError` before the first plan."""
        plan, case = self.view.plan, self.view.settled or self.view.case
        if not plan:
            raise UnavailableError(self.translator.say("The first plan is still being made."))
        last = _MEMOS.get(self.plan)
        if not (last and last[0] is plan and last[1] is case):
            last = _MEMOS[self.plan] = plan, case, {}
        return PlanViewModel(plan, case, self.translator, self.view.history, self.link, last[2])

    @cached_property
    def names(self) -> Names:
        """The names in the case, with those that pending events bring."""
        return self.model.names if self.view.plan and not self.view.pending else Names(self.view.case)

    @cached_property
    def selection(self) -> Selection:
        """The filters, the order and the page in the query."""
        return Selection(self.req.query, self.names)

    def summary(self, version: VersionSummary) -> str:
        """What a version changed, in the reader's language."""
        if self.translator.language == self.view.case.language:
            return version.summary
        return _summary_in(self.plan, version.version, self.translator.language)

    def status_badge(self) -> StatusBadge:
        """The badge: a solve's progress, or else whether the plan is up to date."""
        tr, status = self.translator, self.status
        facts = status.model_dump_json(include={"version", "pending", "solved_at", "next_replan", "alerts"})
        stamp = hashlib.sha256(f"{facts}{status.now.astimezone(tr.zone).date()}".encode()).hexdigest()[:16]
        if progress := status.progress:
            parts = [tr.message(stage_text(progress.stage)), f"{tr.number(round(progress.seconds))} s"]
            cost, bound = progress.cost, progress.bound
            if cost is not None:
                parts.append(tr.say("cost {cost}", cost=tr.compact(cost)))
            if bound is not None:
                parts.append(tr.say("bound {bound}", bound=tr.compact(bound)))
            if cost is not None and bound is not None:
                parts.append(tr.say("gap {gap}", gap=tr.percent(relative_gap(cost, bound), 2)))
            return StatusBadge(stamp, Cell(tr.say("Replanning"), " · ".join(parts)), True)
        if any(alert.kind != "stale" for alert in status.alerts):
            return StatusBadge(stamp, Cell(tr.say("The last replan failed"), tone="bad"), False)
        if status.pending or not status.version:
            waiting = (
                tr.count("{n} event pending", "{n} events pending", status.pending) if status.pending else ""
            )
            return StatusBadge(stamp, Cell(tr.say("Replanning"), waiting), True)
        version = tr.say("Version {n}", n=status.version)
        if status.stale:
            return StatusBadge(stamp, Cell(tr.say("A source is stale"), version, tone="warn"), False)
        return StatusBadge(stamp, Cell(tr.say("Up to date"), version, tone="good"), False)

    def show(
        self,
        current: str,
        panels: Iterable[Panel] = (),
        template: str = "page",
        status: int = 200,
        /,
        **context: object,
    ) -> HTMLResponse:
        """Render a page with some panels, and with the menu's entry `current` selected."""
        usual = {"title": self.translator.term(current, "page"), "panels": list(panels), "actions": ()}
        own = {"menu": self._menu(current), "link": self.link, "selection": self.selection}
        mentions = Mentions(self.names, self.link)
        own |= {"mention": mentions, "prose": mentions.sentences}
        return self.req.page(template, status, **usual | own | context)

    def _menu(self, current: str) -> Menu:
        tr = self.translator
        sizing, subscribers = bool(plants(self.view.case)), self.req.may("admin")
        views = grouped(views_of(self.model) if self.view.plan else ())
        groups = {
            "": ["overview", "actions", "versions"],
            **{tr.term(group, "menu"): pages for group, pages in views.items()},
            tr.say("What if"): [
                "report",
                *["promise"] * bool(self.names.of("item")),
                "scenarios",
                "studies",
                *["sizing"] * sizing,
            ],
            tr.say("Connections"): ["sources", *["subscribers"] * subscribers],
        }
        return Menu(
            self.plan.name,
            {name: pages for name, pages in groups.items() if pages},
            current,
            self.status_badge(),
        )


@lru_cache(maxsize=256)
def _summary_in(plan: LivePlan, number: int, language: str) -> str:
    return plan.stored_summary(number, language) or plan.diff(number - 1, number, language).summary
