"""The list of actions as a sheet, a workbook or plain rows."""

from collections.abc import Mapping, Sequence
from typing import Any

from adapters.export.messages import ActionColumns, ActionText
from adapters.export.sheets import WorkbookWriter, number_format
from adapters.files.formats.workbooks import EXPORT_MARK
from horizon import Plan
from horizon.messages import Phrase, join
from horizon.studies import Action

_COLUMNS = [name for name, phrase in vars(ActionColumns).items() if isinstance(phrase, Phrase)]
_FOR_SUPPLIERS = [name for name in _COLUMNS if name not in ("supplier", "resource", "saving", "basis")]
_MONEY = ("value", "saving")


def action_rows(actions: Sequence[Mapping[str, Any]]) -> list[Sequence[Any]]:
    """A header, and a row for each action."""
    return [list(Action.model_fields), *([row[name] for name in Action.model_fields] for row in actions)]


def actions_workbook(plan: Plan, actions: Sequence[Action], supplier: str | None, language: str) -> bytes:
    """A workbook with one sheet of actions. One for a supplier leaves out what the plan saves."""
    title = ActionText.lines_for(supplier=supplier) if supplier else ActionText.heading(name=plan.name)
    book = WorkbookWriter(title, language, EXPORT_MARK)
    write_actions(book, title, actions, plan.currency, _FOR_SUPPLIERS if supplier else _COLUMNS)
    return book.to_bytes()


def write_actions(
    book: WorkbookWriter,
    title: str,
    actions: Sequence[Action],
    currency: str | None,
    columns: Sequence[str] = _COLUMNS,
) -> None:
    """Add a sheet with a row for each action, and with the columns that any of them fills."""
    page = book.sheet(ActionText.title())
    page.heading(title)
    if not actions:
        page.paragraph(ActionText.nothing(), 6, 60)
        return
    shown = [name for name in columns if any(getattr(each, name) is not None for each in actions)]
    heads = [ActionColumns.get(name)() for name in shown]
    heads = [
        join(" ", [h, f"({currency})"]) if currency and n in _MONEY else h
        for n, h in zip(shown, heads, strict=True)
    ]
    left = shown.index("quantity")
    page.row(heads, left=left, style="header")
    for action in actions:
        cells = vars(action) | {
            name: ActionText.get(word)() for name in ("action", "basis") if (word := vars(action)[name])
        }
        formats = {"quantity": "#,##0.###" if action.quantity % 1 else "#,##0"}
        money = number_format([action.value, action.saving])
        page.row(
            [cells[name] for name in shown], left=left, number=[formats.get(name, money) for name in shown]
        )
    page.as_table(2, 0, len(shown))
    page.finish()
