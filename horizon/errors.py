"""The exceptions that Replan raises on purpose, and the problems that an input error lists."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

from horizon.messages import Catalogue, Phrase, join


class _Text(Catalogue, prefix="problem"):
    row = Phrase("row {number}", "fila {number}")
    suggestion = Phrase('; did you mean "{name}"?', "; ¿quiso decir «{name}»?")
    unknown_table = Phrase('unknown table "{name}"{hint}', "tabla desconocida «{name}»{hint}")
    unknown_name = Phrase('"{name}" is not in {table}{hint}', "«{name}» no está en {table}{hint}")


@dataclass(frozen=True)
class Problem:
    """One thing wrong with an input, and where it is.

    `row` counts from 0 in the rows of `table` as they were given. `message` reads as English.
    """

    message: str
    table: str | None = None
    row: int | None = None
    column: str | None = None

    @property
    def text(self) -> str:
        """The place and the message together, as a message that can be translated."""
        row = None if self.row is None else _Text.row(number=str(self.row + 1))
        place = [part for part in (self.table, row, self.column) if part]
        return join(": ", [place, self.message]) if place else self.message

    def __str__(self) -> str:
        return str(self.text)


class ReplanError(Exception):
    """The base of every error that Replan raises on purpose. `str(error)` is in English."""

    @property
    def text(self) -> str:
        """What went wrong, as a message that can be translated."""
        return self.args[0] if len(self.args) == 1 and isinstance(self.args[0], str) else str(self)


class InputError(ReplanError):
    """A case, an event or a plan file is wrong. `problems` holds every problem found, not just the first."""

    def __init__(self, problems: Iterable[Problem] | str) -> None:
        self.problems = (Problem(problems),) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    @property
    def text(self) -> str:
        """The problems, one to a line."""
        return join("\n", (problem.text for problem in self.problems))

    def __str__(self) -> str:
        return str(self.text)


class SolveError(ReplanError):
    """The solver gave no plan."""


class AuditError(SolveError):
    """Replay found that a plan breaks a rule, or does not cost what it claims."""


def suggestion(name: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """A "did you mean" for the `{hint}` at the end of a phrase, or "" if no known name is close."""
    folded = {candidate.casefold(): candidate for candidate in sorted(known)}
    close = difflib.get_close_matches(name.casefold(), folded, n=1, cutoff=cutoff)
    return _Text.suggestion(name=folded[close[0]]) if close else ""


def unknown(name: str, table: str, known: Iterable[str], otherwise: str = "") -> str:
    """The message for a name that a table lacks. It ends with a close name, or else with `otherwise`."""
    return _Text.unknown_name(name=name, table=table, hint=suggestion(name, known) or otherwise)


def unknown_table(name: str, known: Iterable[str]) -> str:
    """The message for a name that is no table's."""
    return _Text.unknown_table(name=name, hint=suggestion(name, known))
