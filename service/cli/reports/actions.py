"""The report of `replan actions`."""

from collections.abc import Sequence

import typer

from adapters.export.messages import ActionColumns, ActionText
from horizon.formatter import PlanFormatter
from horizon.messages import Catalogue, Phrase
from horizon.studies import Action
from service.cli.reports.printer import Printer


class _Text(Catalogue, prefix="actions_report"):
    """The heading of each part of the list."""

    order = Phrase("Orders to place", "Pedidos por hacer")
    start = Phrase("Runs to start", "Corridas por iniciar")
    ship = Phrase("Shipments to send", "Envíos por despachar")
    open = Phrase("Open orders to change", "Pedidos abiertos por cambiar")


_PARTS = {
    "order": ("supplier", "item", "description", "site", "period", "due", "quantity", "value"),
    "start": ("resource", "supplier", "item", "description", "site", "period", "quantity"),
    "ship": ("site", "destination", "carrier", "item", "description", "period", "quantity"),
    "open": ("action", "arrival", "supplier", "item", "site", "due", "period", "quantity", "saving"),
}


def show_actions(actions: Sequence[Action], fmt: PlanFormatter) -> None:
    """Print a table for each kind of action, with the columns that it fills."""
    out = Printer(fmt.language)
    if not actions:
        typer.echo(out.say(ActionText.nothing()))
    for part, columns in _PARTS.items():
        if own := [each for each in actions if part == ("open" if each.arrival else each.action)]:
            shown = [name for name in columns if any(getattr(each, name) is not None for each in own)]
            out.heading(_Text.get(part)())
            rows = ([_cell(out, fmt, each, name) for name in shown] for each in own)
            out.table([[ActionColumns.get(name)() for name in shown], *rows], shown.index("quantity"))


def _cell(out: Printer, fmt: PlanFormatter, action: Action, column: str) -> str:
    if (cell := getattr(action, column)) is None:
        return ""
    if column == "quantity":
        return fmt.amount(cell, action.item)
    if column == "saving":
        return f"{out.label(ActionText, action.basis or '')} {out.money(cell)}"
    if column == "value":
        return out.money(cell)
    return out.label(ActionText, cell) if column == "action" else out.format_field(cell, "")
