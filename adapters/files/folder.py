"""A whole case from a folder or a workbook."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from adapters.files.settings import Extras, Schedule
from adapters.files.tables import read_table
from horizon import Case, InputError, parse_case
from horizon.parse import explain


@dataclass(frozen=True)
class CaseFolder:
    """A checked case, with the settings that only the service uses."""

    case: Case
    folder: Path
    files: tuple[Path, ...]
    schedules: tuple[Schedule, ...] = ()
    sources: tuple[dict[str, Any], ...] = ()
    locale: str | None = None
    notes: tuple[str, ...] = ()


def read_case_folder(path: str | Path) -> CaseFolder:
    """Read and check a case."""
    path = Path(path)
    if not (path / "case.toml").is_file():
        raise InputError(f"{path} has no case.toml")
    settings = tomllib.loads((path / "case.toml").read_text("utf-8"))
    try:
        extras = Extras.model_validate({k: settings.pop(k) for k in Extras.model_fields if k in settings})
    except ValidationError as error:
        raise InputError(explain(error, Extras)) from None
    files = sorted(path.glob("*.csv"))
    case = parse_case(settings, {file.stem: read_table(file.read_bytes(), file.name).rows for file in files})
    return CaseFolder(case, path, (path / "case.toml", *files), extras.schedule, extras.source, extras.locale)


def read_case(path: str | Path) -> Case:
    """Read and check a case."""
    return read_case_folder(path).case
