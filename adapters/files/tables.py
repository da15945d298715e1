"""One table."""

import csv
import io
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from horizon import Case, Problem


@dataclass(frozen=True)
class Table:
    name: str
    rows: list[dict[str, Any]]
    notes: tuple[str, ...] = ()

    def locate(self, problem: Problem) -> Problem:
        return problem


def read_table(
    data: bytes, filename: str, table: str | None = None, *, sheet: str | None = None, **options: Any
) -> Table:
    rows = csv.DictReader(io.StringIO(data.decode("utf-8-sig")))
    return clean_rows(rows, table or Path(filename).stem, **options)


def clean_rows(
    rows: Iterable[Mapping[str, Any]],
    table: str,
    *,
    origin: str = "",
    locale: str | None = None,
    case: Case | None = None,
    columns: Mapping[str, str] | None = None,
    keep: Iterable[str] = (),
    ignore_others: bool = False,
) -> Table:
    from horizon.rows import Input

    known = {*Input.kinds[table].model_fields, *keep} if ignore_others else None
    named = ({(columns or {}).get(h, h): c for h, c in row.items() if c not in (None, "")} for row in rows)
    return Table(table, [{h: c for h, c in row.items() if known is None or h in known} for row in named])
