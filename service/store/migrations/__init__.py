"""Alembic migrations, which every command that opens a database applies first."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import exc

from horizon import InputError
from service.store.database import Database


def migrate(db: Database, revision: str = "head") -> None:
    """Bring a database, which may be empty, up to this version's schema, in one transaction."""
    config = Config()
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    try:
        with db.setting_up() as session:
            connection = config.attributes["connection"] = session.connection()
            if db.embedded:
                # With foreign keys on, rebuilding a table would delete the rows that refer to it.
                # They can be turned off only between transactions.
                for statement in ("COMMIT", "PRAGMA foreign_keys = OFF", "BEGIN IMMEDIATE"):
                    connection.exec_driver_sql(statement)
            command.upgrade(config, revision)
    except CommandError as error:
        raise InputError(f"{db} was made by a newer Replan, or by another program: {error}") from None
    except exc.DatabaseError as error:
        raise InputError(f"{db} cannot be used as Replan's database: {error.orig}") from None
    finally:
        db.close()  # The next connection has its foreign keys on.
