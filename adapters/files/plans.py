"""Reading a plan from the JSON that `replan solve` or the API wrote."""

import json
from pathlib import Path

from pydantic import ValidationError

from adapters.files.messages import FileText
from horizon import InputError, Plan, Problem
from horizon.inputs.validation import explain

_SHOWN = 5


def read_plan(path: Path) -> tuple[Plan, int | None]:
    """The plan in a file, and its version if it has one. Raises `InputError` if the file is not a plan."""
    try:
        data = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError([Problem(FileText.unreadable(why=error.strerror), str(path))]) from None
    except (ValueError, RecursionError) as error:
        raise InputError([Problem(FileText.not_json(why=str(error)), str(path))]) from None
    try:
        plan = Plan.model_validate(data)
    except ValidationError as error:
        problems = [Problem(FileText.not_a_plan(why=p.text), str(path)) for p in explain(error, Plan)]
        raise InputError(problems[:_SHOWN]) from None
    return plan, version if isinstance(version := data.get("version"), int) else None
