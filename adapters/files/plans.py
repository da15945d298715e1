"""A plan, read back from the JSON that the command or the API gave."""

import json
from pathlib import Path

from pydantic import ValidationError

from horizon import InputError, Plan, Problem
from horizon.inputs.validation import explain

_SHOWN = 5


def read_plan(path: Path) -> tuple[Plan, int | None]:
    """A plan, and its version if it has one."""
    try:
        data = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError([Problem(f"cannot be read: {error.strerror}", str(path))]) from None
    except (ValueError, RecursionError) as error:
        raise InputError([Problem(f"not a plan in JSON: {error}", str(path))]) from None
    try:
        plan = Plan.model_validate(data)
    except ValidationError as error:
        problems = [Problem(f"not a plan: {p}", str(path)) for p in explain(error, Plan)]
        raise InputError(problems[:_SHOWN]) from None
    return plan, version if isinstance(version := data.get("version"), int) else None
