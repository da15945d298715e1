"""`replan backup`, `replan restore` and `replan token`. They work on the database, with no daemon."""

from __future__ import annotations

import enum
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from service.cli.options import Db
from service.runtime.settings import DEFAULT_DB

if TYPE_CHECKING:
    from service.runtime.access import Tokens

_ACTOR = "command line"

File = Annotated[Path, typer.Argument(metavar="FILE", help="The backup, which is a SQLite file.")]
Name = Annotated[str, typer.Argument(metavar="NAME", help="What the audit trail calls the token.")]


class Right(enum.StrEnum):
    read = "read"
    events = "events"
    admin = "admin"


def register(app: typer.Typer) -> None:
    app.command()(backup)
    app.command()(restore)
    token = typer.Typer(help="Make, list and revoke the API's tokens.", no_args_is_help=True)
    token.command("create")(create_token)
    token.command("list")(list_tokens)
    token.command("revoke")(revoke_token)
    app.add_typer(token, name="token")


def backup(file: File, db: Db = DEFAULT_DB) -> None:
    """Copy the database to a file. The daemon may be running."""
    from service.store import Database
    from service.store.backup import back_up

    with closing(Database(db, create=False)) as database:
        back_up(database, file)
    typer.echo(f"Backed up {database} to {file}")


def restore(
    file: File,
    db: Db = DEFAULT_DB,
    force: Annotated[
        bool, typer.Option("--force", help="Replace the plans that the database holds.")
    ] = False,
) -> None:
    """Load a backup into a database that no daemon is using."""
    from service.store import Database, backup

    with closing(Database(db)) as database:
        backup.restore(file, database, force, _ACTOR)
    typer.echo(f"Restored {file} to {database}")


def create_token(
    name: Name,
    right: Annotated[Right, typer.Option(help="Each right includes those before it.")] = Right.read,
    db: Db = DEFAULT_DB,
) -> None:
    """Create a token and print it. It cannot be shown again."""
    with _tokens(db, create=True) as tokens:
        typer.echo(tokens.create(name, right.value, _ACTOR))


def list_tokens(db: Db = DEFAULT_DB) -> None:
    """List the stored tokens."""
    with _tokens(db) as tokens:
        for row in tokens.all():
            typer.echo(f"{row.name:24} {row.right:7} {row.created_at:%Y-%m-%d}")


def revoke_token(name: Name, db: Db = DEFAULT_DB) -> None:
    """Revoke a token at once."""
    with _tokens(db) as tokens:
        tokens.revoke(name, _ACTOR)
    typer.echo(f"Revoked {name}")


@contextmanager
def _tokens(db: str, create: bool = False) -> Iterator[Tokens]:
    from horizon import InputError
    from service.errors import ConflictError, NotFoundError
    from service.runtime.access import Tokens
    from service.store import Database
    from service.store.migrations import migrate

    with closing(Database(db, create)) as database:
        migrate(database)
        try:
            yield Tokens(database)
        except (ConflictError, NotFoundError) as error:
            raise InputError(str(error)) from None
