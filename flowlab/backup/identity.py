"""Which lab a database or a backup holds, so that one lab never replaces another's backup."""

import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from typing_extensions import TypedDict


class Identity(TypedDict):
    name: str
    founded_at: str
    """When the lab was set up, to the microsecond. It never changes, so it tells labs apart."""
    restored_at: str
    """When the lab was last restored, or empty. It tells a restored copy from the original."""
    numbers: dict[str, int]
    """The last document number of each series, such as {"CC-2026": 41}."""


def of_file(database: Path) -> Identity | None:
    """Return the lab in a SQLite file, or None if it was never set up."""
    with closing(sqlite3.connect(database)) as opened:
        tables = [name for (name,) in opened.execute("SELECT name FROM sqlite_master")]
        return _read(opened.cursor(), tables)


def of_this_lab() -> Identity | None:
    """This reads plain SQL, because the database may not have been migrated yet."""
    from django.db import connection

    with connection.cursor() as cursor:
        return _read(cursor, connection.introspection.table_names())


def _read(cursor: Any, tables: list[str]) -> Identity | None:
    def rows(columns: str, table: str, rest: str = "") -> list[Any]:
        if table not in tables:
            return []
        cursor.execute(f"SELECT {columns} FROM {table} {rest}")  # noqa: S608 - constants only
        return list(cursor.fetchall())

    if not (labs := rows("name, created_at", "accounts_lab", "ORDER BY id")):
        return None
    restorations = rows("restored_at", "backups_restoration", "ORDER BY id DESC")
    numbered = "WHERE sequence IS NOT NULL GROUP BY series"
    return Identity(
        name=labs[0][0],
        founded_at=_moment(labs[0][1]),
        restored_at=_moment(restorations[0][0]) if restorations else "",
        numbers=dict(rows("series, MAX(sequence)", "reports_report", numbered)),
    )


def _moment(stored: str | datetime) -> str:
    """SQLite gives text in UTC, and PostgreSQL gives a time with its zone."""
    moment = datetime.fromisoformat(stored) if isinstance(stored, str) else stored
    return moment.replace(tzinfo=moment.tzinfo or UTC).astimezone(UTC).isoformat()
