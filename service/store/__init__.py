"""The database: SQLite or PostgreSQL, with one schema."""

from service.store.database import AWAY, Database, after_commit

__all__ = ["AWAY", "Database", "after_commit"]
