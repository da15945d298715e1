"""Backup and restore. A backup is always a SQLite file, so it can also move data to or from PostgreSQL."""

import shutil
import tempfile
from contextlib import closing
from pathlib import Path

from sqlalchemy import Connection, MetaData, Table, exc, func, inspect, text
from sqlmodel import select

from horizon import InputError
from service.errors import ConflictError
from service.store.audit import record
from service.store.database import Database
from service.store.leases import in_force
from service.store.migrations import migrate
from service.store.tables import AuditRow, DeliveryRow, LeaseRow, PlanRow

_NOT_COPIED = ("alembic_version", LeaseRow.__tablename__)


def back_up(db: Database, path: Path) -> None:
    """Copy a snapshot of a database to a file, while daemons keep running.

    The file appears only when it is complete.
    """
    revision = _revision(db)
    if path.is_dir():
        raise InputError(f"{path} is a folder; name the file to write")
    if db.embedded and path.exists() and path.samefile(str(db)):
        raise InputError(f"{path} is the database itself")
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".replan-") as folder:
        draft = Path(folder, "backup.db")
        with closing(Database(str(draft))) as copy:
            migrate(copy, revision)
            with db.read() as source, copy.write() as target:
                _copy(source.connection(), target.connection())
        draft.replace(path)


def restore(path: Path, db: Database, force: bool, actor: str) -> None:
    """Replace a database's contents with a backup, in one transaction.

    Raises `ConflictError` if a daemon is using it, and `InputError` if it holds plans and `force` is not set.
    """
    if not path.is_file():
        raise InputError(f"there is no backup at {path}")
    with tempfile.TemporaryDirectory() as folder, closing(_upgraded(path, Path(folder))) as backup:
        migrate(db)
        with backup.read() as source, db.setting_up() as target:
            if any(map(in_force, target.exec(select(LeaseRow).with_for_update()))):
                raise ConflictError(f"a daemon is using {db}; stop it, or restore to another database")
            if not force and target.exec(select(PlanRow.name)).first():
                raise InputError(f"{db} already holds plans; add --force to replace them")
            _copy(source.connection(), target.connection())
            if not db.embedded:
                _reset_sequences(target.connection())
            record(target, actor, "database.restored", path.name)


def _upgraded(path: Path, folder: Path) -> Database:
    """A copy of a backup, brought up to this version's schema."""
    backup = Database(str(shutil.copyfile(path, folder / "backup.db")))
    _revision(backup, path)
    migrate(backup)
    return backup


def _revision(db: Database, name: object = None) -> str:
    try:
        with db.read() as session:
            if inspect(session.connection()).has_table(PlanRow.__tablename__):
                return str(session.connection().scalar(text("SELECT version_num FROM alembic_version")))
    except exc.DatabaseError:
        pass
    raise InputError(f"{name or db} was not made by Replan, or is damaged")


def _tables(connection: Connection) -> list[Table]:
    """The tables as the database has them, which may be an older release's. Referenced tables come first."""
    schema = MetaData()
    schema.reflect(connection)
    return [table for table in schema.sorted_tables if table.name not in _NOT_COPIED]


def _copy(source: Connection, target: Connection) -> None:
    originals = {table.name: table for table in _tables(source)}
    tables = [table for table in _tables(target) if table.name in originals]
    for table in reversed(tables):
        target.execute(table.delete())
    for table in tables:
        rows = source.execute(originals[table.name].select(), execution_options={"yield_per": 200})
        for part in rows.mappings().partitions():
            target.execute(table.insert(), [dict(row) for row in part])


def _reset_sequences(connection: Connection) -> None:
    """Advance PostgreSQL's id sequences past the rows that were copied in with their own ids."""
    for table in (AuditRow, DeliveryRow):
        counter = func.pg_get_serial_sequence(table.__tablename__, "id")
        connection.execute(select(func.setval(counter, func.max(table.id))))
