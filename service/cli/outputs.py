"""Output helpers for commands: atomic file writes, and plain text for the terminal."""

import os
import shutil
import sys
import textwrap
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

import typer

_SPANISH_MARKS = str.maketrans(",.", ".,")


def check_target(path: Path, suffixes: Collection[str], inputs: Iterable[Path] = ()) -> str:
    """Check the path of `--out` before any long work, and return its suffix, or "" for a folder.

    Raises `InputError` if the suffix is not among `suffixes`, or the path is not writable or is one of
    `inputs`.
    """
    from horizon import InputError, Problem

    suffix = "" if path.is_dir() else path.suffix.lower()
    nearest = next(folder for folder in (path, *path.absolute().parents) if folder.exists())
    if suffix not in suffixes:
        why = f"should end in {' or '.join(filter(None, suffixes))}" + ", or be a folder" * ("" in suffixes)
    elif path.exists() and any(path.samefile(p) or (not suffix and path.samefile(p.parent)) for p in inputs):
        why = "would overwrite the input; choose another place"
    elif not os.access(nearest, os.W_OK) or not (nearest.is_dir() or (suffix and nearest == path)):
        why = f"cannot be written, because {nearest} is {'read-only' if nearest.is_dir() else 'in the way'}"
    else:
        return suffix
    raise InputError([Problem(f"{path} {why}", "--out")])


def write_file(path: Path, content: bytes) -> None:
    """Write a file atomically, so that a failure leaves the old one in place."""
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def show_bytes(content: bytes) -> None:
    """Print bytes as they are."""
    typer.echo(content, nl=False)


def figure(value: float, spec: str, language: str) -> str:
    """A number in one of Python's formats, with the decimal and group marks of a language."""
    return format(value, spec).translate(_SPANISH_MARKS if language == "es" else {})


def show_paragraph(text: str, indent: str = "", colour: str | None = None) -> None:
    """Print text: wrapped in a terminal, and on one line if the output is redirected."""
    if sys.stdout.isatty():
        width = min(shutil.get_terminal_size().columns, 110)
        wrapped = textwrap.fill(text, width, initial_indent=indent, subsequent_indent=" " * len(indent))
        typer.secho(wrapped, fg=colour)
    else:
        typer.echo(indent + text)


def show_columns(rows: Sequence[Sequence[str]], left: int = 1) -> None:
    """Print rows in columns: the first `left` as labels, and the others as figures."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (cell.ljust(widths[n]) if n < left else cell.rjust(widths[n]) for n, cell in enumerate(row))
        typer.echo(("  " + "  ".join(cells)).rstrip())
