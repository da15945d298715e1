"""`replan size`."""

from __future__ import annotations

import csv
import io
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from service.cli.inputs import EXAMPLES, load_case, load_folder
from service.cli.options import AsJson, CasePath
from service.cli.outputs import write_file

if TYPE_CHECKING:
    from horizon import Case

PlantName = Annotated[str | None, typer.Option(metavar="NAME", help="Which plant, if the case has several.")]
Options = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR", help="Write sizes around the best as investment options, in a case's folder."
    ),
]


def size(path: CasePath, as_json: AsJson = False, plant: PlantName = None, options: Options = None) -> None:
    """Find the capacity at which a plant is worth most."""
    from horizon.sizing import size_plant
    from service.cli.reports.sizing import show_sizing

    bundled = not path.exists() and (EXAMPLES / path / "case.toml").exists()
    case = load_case(EXAMPLES / path if bundled else path)
    sizing = size_plant(case, plant)
    written = _write_options(case, plant, options) if options else []
    if as_json:
        typer.echo(sizing.model_dump_json(indent=2))
    else:
        show_sizing(sizing, case.language)
    if written:
        typer.echo(f"\nWrote {' and '.join(map(str, written))}", err=True)


def _write_options(case: Case, plant: str | None, folder: Path) -> list[Path]:
    """Write investment options as CSV files, in the calendar and locale of any case that is in the folder."""
    from horizon import InputError, Problem
    from horizon.sizing import investment_options

    if folder.exists() and not folder.is_dir():
        raise InputError([Problem(f"{folder} is not a folder", "--options")])
    there = load_folder(folder) if (folder / "case.toml").exists() else None
    tables = investment_options(case, plant, target=there.case if there else None)
    files = {table: folder / f"{table}.csv" for table in tables}
    for table, file in files.items():
        if file.exists() or (there and table in there.case.tables):
            message = f"{folder} has {table} already; write to a new folder, and copy the rows from there"
            raise InputError([Problem(message, "--options")])
    for table, file in files.items():
        write_file(file, _csv(tables[table], there.locale if there else None))
    return list(files.values())


def _csv(rows: list[dict[str, Any]], locale: str | None) -> bytes:
    """Rows as CSV. Fractions get four decimals, since 1.234 could be misread as 1,234."""
    from babel.numbers import format_decimal

    text, language = io.StringIO(), (locale or "en").replace("-", "_")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(rows[0])
    for row in rows:
        writer.writerow(
            format_decimal(x, "0.0000", language) if isinstance(x, float) else x for x in row.values()
        )
    return text.getvalue().encode()
