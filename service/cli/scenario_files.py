"""Reading files of events: scenarios to try, and logs to replay."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from pydantic import BaseModel

    from horizon.studies import Scenario, Update

M = TypeVar("M", bound="BaseModel")


def read_scenarios(path: Path) -> list[Scenario]:
    """The scenarios in a file. A plain list of events is one scenario, named after the file."""
    from horizon.studies import Scenario

    entries = _entries(path)
    if not any("events" in entry for entry in entries):
        entries = [{"events": entries}]
    names = [path.stem] if len(entries) == 1 else [f"{path.stem} {n + 1}" for n in range(len(entries))]
    return [
        _parsed(Scenario, {"name": name} | entry, path) for name, entry in zip(names, entries, strict=True)
    ]


def read_scenario(path: Path) -> Scenario:
    """The one scenario of a file."""
    from horizon import InputError

    if len(scenarios := read_scenarios(path)) > 1:
        raise InputError(f"{path} holds {len(scenarios)} scenarios; give one, or use replan compare")
    return scenarios[0]


def read_log(path: Path) -> tuple[Update, ...]:
    """The events of a log file, with their times.

    In a log exported from a daemon, an event counts from when it was received, and failed events are skipped.
    """
    from horizon.studies import Update

    return tuple(
        _parsed(Update, entry | {"time": entry.get("received_at") or entry.get("time")}, f"{path}, event {n}")
        for n, entry in enumerate(_entries(path), 1)
        if entry.get("status") != "failed"
    )


def _entries(path: Path) -> list[dict[str, Any]]:
    """The objects of a file of JSON, or of JSON Lines."""
    from horizon import InputError

    try:
        raw = path.read_bytes()
        text, found = raw.decode(json.detect_encoding(raw)), list[Any]()
        end = len(text) - len(text.lstrip())
        while end < len(text):
            value, end = json.JSONDecoder().raw_decode(text, end)
            found += value if isinstance(value, list) else [value]
            end = len(text) - len(text[end:].lstrip())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"{path} is not valid JSON: {error}") from None
    if not all(isinstance(entry, dict) for entry in found):
        raise InputError(f'{path} should hold events, such as {{"type": "arrival.updated", "data": {{...}}}}')
    return found


def _parsed(model: type[M], entry: dict[str, Any], where: object) -> M:
    from pydantic import ValidationError

    from horizon import InputError, Problem
    from horizon.inputs.validation import explain

    try:
        return model.model_validate(entry)
    except ValidationError as error:
        raise InputError(
            Problem(p.message, str(where), column=p.column) for p in explain(error, model)
        ) from None
