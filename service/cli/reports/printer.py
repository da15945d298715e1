"""Printing messages and figures in one language."""

from collections.abc import Iterable, Sequence

import typer

from horizon.messages import Catalogue, Formatter
from service.cli.outputs import figure, show_columns, show_paragraph


class Printer(Formatter):
    """Prints to standard output. Every text that it is given may be a message, which it translates."""

    def title(self, text: str) -> None:
        """Print the first line of a report."""
        typer.secho(self.say(text), bold=True)

    def heading(self, text: str) -> None:
        """Print a heading after an empty line."""
        typer.secho(f"\n{self.say(text)}", bold=True)

    def paragraph(self, text: str, indent: str = "", colour: str | None = None) -> None:
        """Print a paragraph, wrapped if it goes to a terminal."""
        show_paragraph(self.say(text), indent, colour)

    def bullets(self, heading: str, sentences: Iterable[str]) -> None:
        """Print sentences as a list under a heading."""
        self.heading(heading)
        for sentence in sentences:
            self.paragraph(sentence, "  - ")

    def table(self, rows: Iterable[Sequence[str]], left: int = 1) -> None:
        """Print rows in columns: the first `left` as labels, and the others as figures."""
        show_columns([[self.say(cell) for cell in row] for row in rows], left)

    def label(self, catalogue: type[Catalogue], name: str) -> str:
        """The phrase that is named after a status, a kind or a policy, or else that name itself."""
        phrase = catalogue.find(name.replace(" ", "_").replace("'", ""))
        return self.say(phrase()) if phrase else name

    def figure(self, value: float, spec: str = ",") -> str:
        """A number in one of Python's formats, with this language's decimal and group marks."""
        return figure(value, spec, self.language)

    def money(self, amount: float, sign: str = "") -> str:
        """An amount, with cents only if it is small and has some. A `sign` of "+" shows either sign."""
        amount = round(amount, 0 if abs(amount) >= 100_000 else 2) + 0.0
        return self.figure(amount, f"{sign},.{0 if amount == int(amount) else 2}f")
