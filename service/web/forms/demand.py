"""The forms about demand: its totals, sales orders and projects."""

from collections.abc import Iterator

from horizon import InputError
from horizon.blocks.demand.events import names_of_projects
from horizon.studies import Update
from service.web.forms.base import Cells, EventForm
from service.web.forms.fields import Field, named
from service.web.presentation.translator import Translator


class Demand(EventForm):
    """A new total of demand for some periods."""

    name = "demand"

    def applies(self) -> bool:
        return bool(self.case.tables.get("items"))

    def fields(self) -> Iterator[Field]:
        yield from (*self._keys(("item", "site")), self._period(), self._until())
        yield Field("quantity", self.tr.say("New total"), "number", required=True)
        if projects := names_of_projects(self.case):
            hint = self.tr.say("To set only this project’s part.")
            yield Field("project", self.tr.term("project"), "select", named(projects), hint=hint)
        tr = self.tr
        kinds = [(kind, tr.term(kind, "demand")) for kind in ("forecast", "order")]
        yield Field("kind", tr.term("kind"), "select", kinds, hint=tr.say("Orders consume the forecast."))
        yield self._open_choice("customer", tr.term("customer"), tr.say("To set only this customer’s part."))
        yield _priority(tr)

    def event(self, cells: Cells) -> Update:
        return Update(type="demand.updated", data={"rows": self._repeated(cells)})


class SalesOrder(EventForm):
    """A new line of a sales order, or a change to an order: its date, quantity, priority or status."""

    name = "order"

    def applies(self) -> bool:
        return bool(self.case.tables.get("items"))

    def fields(self) -> Iterator[Field]:
        tr = self.tr
        hint = tr.say("Pick an order, or give a new number.")
        yield self._open_choice("order", tr.term("order", "name"), hint, required=True)
        yield self._open_choice("customer", tr.term("customer"))
        yield from (self._choice(column, required=False) for column in ("item", "site"))
        yield Field("period", tr.say("Due date"), "date")
        yield Field("quantity", tr.term("quantity"), "number", hint=tr.say("With what is delivered already."))
        yield _priority(tr)
        states = [(state, tr.term(state, "order")) for state in ("open", "closed", "cancelled")]
        yield Field("status", tr.term("status"), "select", states)

    def event(self, cells: Cells) -> Update:
        if cells.keys() <= {"order", "item", "site"}:
            raise InputError(self.tr.say("Give at least one thing that has changed."))
        if "item" in cells and len(sites := self.names.of("site")) == 1:
            cells.setdefault("site", *sites)
        return Update(type="demand.updated", data={"rows": [cells]})


def _priority(tr: Translator) -> Field:
    return Field("priority", tr.term("priority"), "number", hint=tr.say("1 is served first."))


class Postponement(EventForm):
    """Moves a project's demand to later periods."""

    name = "project"

    def applies(self) -> bool:
        return bool(names_of_projects(self.case))

    def fields(self) -> Iterator[Field]:
        yield Field("project", self.tr.term("project"), "select", named(names_of_projects(self.case)), True)
        yield Field("periods", self.tr.say("Periods later"), "number", required=True)

    def event(self, cells: Cells) -> Update:
        return Update(type="project.postponed", data=cells)
