"""Small cases written inline, and the cases with known answers."""

import csv
import io
import json
import textwrap
import tomllib
from pathlib import Path

import horizon

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "service" / "examples"
PUBLISHED = Path(__file__).with_name("published")


def rows(text):
    """CSV text as rows. A semicolon may stand for a line break."""
    lines = [line.strip() for line in textwrap.dedent(text).replace(";", "\n").splitlines() if line.strip()]
    return list(csv.DictReader(io.StringIO("\n".join(lines))))


def make_case(periods=1, calendar=None, settings=None, **tables):
    """A monthly case from January 2027, solved exactly. Items and sites default to those that are named."""
    tables = {name: rows(table) if isinstance(table, str) else table for name, table in tables.items()}
    cells = [row for table in tables.values() for row in table]
    for table, columns in (("items", ("item", "component")), ("sites", ("site", "origin", "destination"))):
        named = sorted({row[column] for row in cells for column in columns if row.get(column)})
        tables.setdefault(table, [{columns[0]: name} for name in named])
    head = {
        "name": "test",
        "calendar": {"period": "month", "start": "2027-01-01", "horizon": periods} | (calendar or {}),
        "solver": {"gap": 1e-9},
    }
    return horizon.parse_case(head | (settings or {}), tables)


def known_folder(name):
    """The folder of a bundled example, or of a case with a published optimum."""
    [folder] = (base / name for base in (EXAMPLES, PUBLISHED) if (base / name).is_dir())
    return folder


def known_case(name, **solver):
    """The case in `known_folder`, read without the adapters."""
    folder = known_folder(name)
    settings = tomllib.loads((folder / "case.toml").read_text())
    settings = {key: value for key, value in settings.items() if key in horizon.Case.model_fields}
    tables = {path.stem: list(csv.DictReader(path.read_text().splitlines())) for path in folder.glob("*.csv")}
    return horizon.parse_case(settings | {"solver": solver}, tables)


def table(plan, name, *columns):
    """Some columns of a table of a plan or a closed period, with each period as its month's number."""
    return [
        tuple(row.period.month if column == "period" else getattr(row, column) for column in columns)
        for row in plan.tables.get(name, ())
    ]


def unordered(tables):
    """Tables as JSON has them, in a form that compares equal whatever the order of their rows."""
    return {name: sorted(map(json.dumps, rows)) for name, rows in tables.items() if rows}


def roll(case, periods):
    """Plan and close some periods in turn. Gives the history and the plan that follows it."""
    history, plan = [], horizon.solve(case)
    for _ in range(periods):
        history.append(horizon.close_period(case, history, plan))
        plan = horizon.solve(case, horizon.current_state(case, history), previous=plan)
    return history, plan
