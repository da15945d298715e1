"""Writing a case as one workbook, which reads back as the same case."""

from adapters.export.sheets import WorkbookWriter
from adapters.files import CaseFolder
from adapters.files.settings import flatten
from horizon.inputs.parse import without_removed_names
from horizon.rows import Input

_ISO = "yyyy-mm-dd"


def case_workbook(folder: CaseFolder) -> bytes:
    """A case as a workbook: a sheet of settings, and a sheet for each table with the columns that it uses."""
    case = without_removed_names(folder.case)
    book = WorkbookWriter(case.name)
    settings = case.model_dump(exclude={"tables"}, exclude_defaults=True) | {
        "schedule": [schedule.model_dump() for schedule in folder.schedules],
        "source": list(folder.sources),
    }
    sheets = {"case": [["setting", "value"], *map(list, flatten(settings)), ["locale", folder.locale]]}
    for table in sorted(case.tables, key=lambda table: (len(Input.kinds[table].refers), table)):
        kind, rows = Input.kinds[table], case.tables[table]
        used = {column for row in rows for column in row.given()} or kind.model_fields.keys()
        header = [column for column in dict.fromkeys((*kind.key[:2], *kind.model_fields)) if column in used]
        sheets[table] = [header, *([getattr(row, column) for column in header] for row in rows)]
    for name, (header, *body) in sheets.items():
        page = book.sheet(name, gridlines=True)
        page.row(header, left=len(header), style="header")
        for cells in body:
            page.row(cells, left=len(header), number="General", day=_ISO)
        page.as_table(1, 0, 0)
        page.finish()
    return book.to_bytes()
