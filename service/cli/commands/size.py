"""`replan size`."""

from __future__ import annotations

import csv
import io
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from service.cli.inputs import EXAMPLES, load_case, load_folder
from service.cli.options import AsJson, CasePath
from service.cli.outputs import show_columns, show_heading, show_paragraph, write_file

if TYPE_CHECKING:
    from horizon import Case
    from horizon.sizing import Optimum, Size, Sizing

_CURVE_ROWS = 10
_BOUNDARIES = {
    "no_plant": "no size pays, so nothing is built",
    "min_capacity": "it lies at min_capacity",
    "max_capacity": "it lies at max_capacity",
    "first_load": "it is just full from the first day",
    "last_load": "it meets all demand to the end of the plant's life",
}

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

    bundled = not path.exists() and (EXAMPLES / path / "case.toml").exists()
    case = load_case(EXAMPLES / path if bundled else path)
    sizing = size_plant(case, plant)
    written = _write_options(case, plant, options) if options else []
    if as_json:
        typer.echo(sizing.model_dump_json(indent=2))
    else:
        _show(sizing)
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


def _show(sizing: Sizing) -> None:
    unit = f" {sizing.unit}" if sizing.unit else ""
    typer.secho(f"Best size for {sizing.plant}: {_capacity(sizing.capacity)}{unit}", bold=True)
    if sizing.currency:
        show_paragraph(f"Money is in {sizing.currency}.")
    optima: dict[str, Optimum] = {"most profit": sizing, "best NPV": sizing.best_npv}
    labels = [f"capacity{unit and ','}{unit}", "full after, years", "investment"]
    labels += ["present value of profit", "present value of cash generation", "net present value"]
    typer.echo()
    show_columns([["", *optima], *zip(labels, *map(_cells, optima.values()), strict=True)])
    for name, best in optima.items():
        if best.boundary:
            show_paragraph(f"For the {name}, {_BOUNDARIES[best.boundary]}.")
    show_heading("Value against capacity")
    step = max(len(sizing.curve) // _CURVE_ROWS, 1)
    points = [p for n, p in enumerate(sizing.curve, 1) if n % step == 0 or p.capacity == sizing.capacity]
    header = ["capacity", "full after", "investment", "profit", "cash", "NPV"]
    show_columns([header, *map(_cells, points)], left=0)
    show_heading("If an assumption were otherwise")
    rows = [
        [
            row.assumption.replace("_", " "),
            f"{row.change:+.0%}",
            _capacity(row.capacity),
            _money(row.profit_value),
        ]
        for row in sizing.sensitivity
    ]
    show_columns([["", "change", "capacity", "profit"], *rows])


def _cells(size: Size) -> list[str]:
    money = (size.investment, size.profit_value, size.cash_value, size.net_present_value)
    full_after = "never" if size.full_after is None else f"{size.full_after:.2f}"
    return [_capacity(size.capacity), full_after, *map(_money, money)]


def _capacity(capacity: float) -> str:
    return f"{capacity:,.3f}" if capacity >= 1 or not capacity else f"{capacity:.4g}"


def _money(amount: float) -> str:
    return f"{amount:,.{0 if abs(amount) >= 1000 else 2}f}"
