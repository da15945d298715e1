"""The forms under "Report a change", in the order of their tabs."""

from collections.abc import Iterator

from horizon.rows import Input
from service.web.forms.base import EventForm
from service.web.forms.demand import Demand, Postponement, SalesOrder
from service.web.forms.execution import Actuals, Pinning, StockCount
from service.web.forms.fields import Field
from service.web.forms.supply import Assay, Availability, Ship


class Upload(EventForm):
    """A spreadsheet with the rows of one table. `service.web.forms.uploads` reads it."""

    name = "upload"

    def applies(self) -> bool:
        return True

    def fields(self) -> Iterator[Field]:
        tr = self.tr
        yield Field(
            "file",
            tr.say("Spreadsheet"),
            "file",
            required=True,
            hint=tr.say("CSV or a workbook, in English or Spanish."),
        )
        tables = sorted(((name, tr.term(name, "table")) for name in Input.kinds), key=lambda pair: pair[1])
        hint = tr.say("Leave empty if the file or its sheet is named for the table.")
        yield Field("holds", tr.say("Table in the file"), "select", tables, hint=hint)


_IN_ORDER: tuple[type[EventForm], ...] = (
    Ship,
    Assay,
    Demand,
    SalesOrder,
    Postponement,
    Availability,
    StockCount,
    Actuals,
    Pinning,
    Upload,
)
EVENT_FORMS = {kind.name: kind for kind in _IN_ORDER}
