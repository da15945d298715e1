"""A plan or a diff as the bytes of one file."""

import json
from dataclasses import dataclass
from typing import Literal, get_args

from adapters.export.flat import diff_rows, plan_rows, table_rows, to_csv
from adapters.export.messages import RequestText
from horizon import Diff, InputError, Plan, Problem
from horizon.errors import suggestion
from horizon.rows import Line

Format = Literal["json", "csv", "xlsx"]
FORMATS: tuple[Format, ...] = get_args(Format)

_MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


@dataclass(frozen=True)
class Export:
    """A file to save or to send."""

    content: bytes
    media_type: str
    suffix: str


def export_plan(
    plan: Plan, format: Format, table: str | None = None, *, version: int | None = None
) -> Export:
    """A plan. As CSV it is one `table`, or else all of them under a first column that names each row's."""
    if table is not None and (format != "csv" or table not in Line.kinds):
        unknown = RequestText.no_table(table=table, hint=suggestion(table, Line.kinds))
        why = unknown if format == "csv" else RequestText.only_csv()
        raise InputError([Problem(why, column="table")])
    if format == "xlsx":
        from adapters.export.workbooks import plan_workbook

        return _export(plan_workbook(plan, version), format)
    if format == "csv":
        return _export(to_csv(table_rows(plan, table) if table else plan_rows(plan)), format)
    fields = plan.model_dump(mode="json") | ({} if version is None else {"version": version})
    fields["tables"] = fields.pop("tables")  # Last, so that a reader meets the status and the costs first.
    return _export(_json(fields), format)


def export_diff(diff: Diff, format: Format) -> Export:
    """A diff. As CSV it has a row for each figure that changed."""
    if format == "xlsx":
        from adapters.export.workbooks import diff_workbook

        return _export(diff_workbook(diff), format)
    return _export(
        to_csv(diff_rows(diff)) if format == "csv" else _json(diff.model_dump(mode="json")), format
    )


def _json(value: object) -> bytes:
    return (json.dumps(value, indent=1) + "\n").encode()


def _export(content: bytes, format: Format) -> Export:
    if format not in FORMATS:
        raise InputError([Problem(RequestText.unknown_format(formats=FORMATS), column="format")])
    return Export(content, _MEDIA_TYPES[format], f".{format}")
