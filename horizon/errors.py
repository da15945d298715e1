"""The one family of exceptions that Replan raises on purpose."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """One thing wrong with an input. `row` counts from 0 in the rows of `table` as they were given."""

    message: str
    table: str | None = None
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        place = [self.table, None if self.row is None else f"row {self.row + 1}", self.column]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.message}" if where else self.message


class ReplanError(Exception):
    """The base of every error that Replan raises on purpose."""


class InputError(ReplanError):
    """A case, an event or a plan file is wrong. It carries every problem found, not just the first."""

    def __init__(self, problems: Iterable[Problem] | str) -> None:
        self.problems = (Problem(problems),) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class SolveError(ReplanError):
    """The solver gave no plan."""


class AuditError(SolveError):
    """Replay found that a plan breaks a rule, or does not cost what it claims."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """A "did you mean" to append to a message, or nothing if no known name is close."""
    folded = {candidate.casefold(): candidate for candidate in sorted(known)}
    close = difflib.get_close_matches(name.casefold(), folded, n=1)
    return f'; did you mean "{folded[close[0]]}"?' if close else ""


def unknown(name: str, table: str, known: Iterable[str]) -> str:
    """The message for a name that a table lacks."""
    return f'"{name}" is not in {table}{suggestion(name, known)}'
