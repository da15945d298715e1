"""The columns that a workbook adds beside names: descriptions, and items' families."""

from collections.abc import Mapping
from typing import NamedTuple

from adapters.export.messages import SheetText
from horizon import Case


class Described(NamedTuple):
    """A further column: its heading, and its text for each name that has one."""

    heading: str
    texts: Mapping[str, str]


def descriptions(case: Case | None) -> dict[str, list[Described]]:
    """For each column of names, the columns that follow it."""

    def column(heading: str, table: str, name: str, text: str = "description") -> Described:
        rows = map(vars, case.tables.get(table, ()) if case else ())
        return Described(heading, {cells[name]: cells[text] for cells in rows if cells[text]})

    return {
        "item": [
            column(SheetText.item_description(), "items", "item"),
            column(SheetText.item_family(), "items", "item", "family"),
        ],
        "component": [column(SheetText.item_description(), "items", "item")],
        "supplier": [column(SheetText.supplier_name(), "purchases", "supplier")],
        "site": [column(SheetText.site_name(), "sites", "site")],
    }
