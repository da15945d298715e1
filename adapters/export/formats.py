"""Exporting a plan or a diff as one file: JSON, CSV or a workbook."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, get_args

from adapters.export.flat import diff_rows, plan_rows, table_rows, to_csv
from adapters.export.messages import RequestText
from horizon import Case, Diff, InputError, Plan, Problem
from horizon.errors import suggestion
from horizon.messages import LANGUAGES, Language
from horizon.rows import Line

if TYPE_CHECKING:
    from horizon.studies import Action

Format = Literal["json", "csv", "xlsx"]
FORMATS: tuple[Format, ...] = get_args(Format)

_MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


@dataclass(frozen=True)
class Export:
    """An exported file: its bytes, its media type, and a suffix for its name such as `.xlsx`."""

    content: bytes
    media_type: str
    suffix: str


def export_plan(
    plan: Plan,
    format: Format,
    table: str | None = None,
    *,
    version: int | None = None,
    language: Language | None = None,
    case: Case | None = None,
    actions: Sequence["Action"] | None = None,
) -> Export:
    """Export a plan as one file.

    Args:
        plan: The plan.
        format: `json`, `csv` or `xlsx`.
        table: For CSV, the one table to write. By default all are written, and a first column names each
            row's table.
        version: The plan's version number, to show in JSON and in a workbook.
        language: The language of a workbook, `en` or `es`. By default, the plan's.
        case: The plan's case. With it, a workbook shows descriptions and families beside the names.
        actions: The list of actions that a workbook opens with, as `horizon.studies.list_actions` gives it.

    Raises:
        InputError: If the format, the table or the language is unknown, or a table is given for another
            format.
    """
    if table is not None and (format != "csv" or table not in Line.kinds):
        unknown = RequestText.no_table(table=table, hint=suggestion(table, Line.kinds))
        why = unknown if format == "csv" else RequestText.only_csv()
        raise InputError([Problem(why, column="table")])
    if language not in (None, *LANGUAGES):
        raise InputError([Problem(RequestText.one_of(options=LANGUAGES), column="language")])
    if format == "xlsx":
        from adapters.export.workbooks import plan_workbook

        return _export(plan_workbook(plan, version, language or plan.language, case, actions), format)
    if format == "csv":
        return _export(to_csv(table_rows(plan, table) if table else plan_rows(plan)), format)
    fields = plan.model_dump(mode="json") | ({} if version is None else {"version": version})
    fields["tables"] = fields.pop("tables")  # Last, so that a reader meets the status and the costs first.
    return _export(_json(fields), format)


def export_actions(
    plan: Plan,
    actions: Sequence["Action"],
    format: Format,
    *,
    supplier: str | None = None,
    language: Language | None = None,
) -> Export:
    """Export a list of actions as one file.

    Args:
        plan: The plan that they are for.
        actions: The actions.
        format: `json`, `csv` or `xlsx`.
        supplier: Only this supplier's or subcontractor's lines. A workbook then has no savings, so that
            it can be sent to them.
        language: The language of a workbook, `en` or `es`. By default, the plan's.

    Raises:
        InputError: If the format is unknown.
    """
    from adapters.export.actions import action_rows, actions_workbook

    chosen = [each for each in actions if supplier in (None, each.supplier)]
    if format == "xlsx":
        return _export(actions_workbook(plan, chosen, supplier, language or plan.language), format)
    rows = [each.model_dump(mode="json") for each in chosen]
    return _export(to_csv(action_rows(rows)) if format == "csv" else _json(rows), format)


def export_diff(diff: Diff, format: Format) -> Export:
    """Export a diff as one file.

    Args:
        diff: The diff. A workbook is written in its language.
        format: `json`, `csv` or `xlsx`. CSV has a row for each figure that changed.

    Raises:
        InputError: If the format is unknown.
    """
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
        raise InputError([Problem(RequestText.one_of(options=FORMATS), column="format")])
    return Export(content, _MEDIA_TYPES[format], f".{format}")
