"""`replan init`."""

import shlex
import shutil
from pathlib import Path
from typing import Annotated

import typer

from service.cli.inputs import EXAMPLES
from service.cli.outputs import show_columns, write_file


def init(
    example: Annotated[
        str | None, typer.Argument(help="A bundled case. Without it, they are listed.")
    ] = None,
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="Where to put it; by default, under its own name.")
    ] = None,
    xlsx: Annotated[bool, typer.Option("--xlsx", help="Write it as one workbook.")] = False,
) -> None:
    """Copy a bundled case to start from."""
    examples = {file.parent.name: _caption(file) for file in sorted(EXAMPLES.glob("*/case.toml"))}
    if example is None:
        typer.echo("Copy one of these with `replan init EXAMPLE DIR`:")
        show_columns(list(examples.items()), left=2)
        return
    from horizon import InputError
    from horizon.errors import suggestion

    if example not in examples:
        hint = suggestion(example, examples) or "."
        raise InputError(f'no example "{example}"{hint} There are: {", ".join(examples)}')
    target = folder or Path(example)
    if xlsx or target.suffix.lower() == ".xlsx":
        target = _write_workbook(EXAMPLES / example, target)
    else:
        _refuse_to_mix(EXAMPLES / example, target)
        shutil.copytree(EXAMPLES / example, target, dirs_exist_ok=True, copy_function=shutil.copyfile)
    command = "size" if (EXAMPLES / example / "plants.csv").exists() else "solve"
    typer.echo(f"Wrote {target}. Next: replan {command} {shlex.quote(str(target))}")


def _caption(settings: Path) -> str:
    first = settings.read_text("utf-8").partition("\n")[0]
    return first.removeprefix("#").strip() if first.startswith("#") else ""


def _write_workbook(example: Path, target: Path) -> Path:
    from adapters.export.cases import case_workbook
    from adapters.files import read_case_folder
    from horizon import InputError

    if target.suffix.lower() != ".xlsx":
        _refuse_to_mix(example, target)
        target /= f"{example.name}.xlsx"
    if target.exists():
        raise InputError(f"{target} already exists; choose another name")
    write_file(target, case_workbook(read_case_folder(example)))
    return target


def _refuse_to_mix(example: Path, folder: Path) -> None:
    """Refuse a folder in which the example would overwrite a file, or be mixed with another case's tables."""
    from adapters.files import case_files
    from horizon import InputError

    if folder.is_dir():
        there = [
            *case_files(folder),
            *(p for file in example.iterdir() if (p := folder / file.name).exists()),
        ]
        if there:
            raise InputError(f"{folder} already holds {there[0].name}; choose a new or empty folder")
    elif folder.exists():
        raise InputError(f"{folder} is a file; choose a new or empty folder")
