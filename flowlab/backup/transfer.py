"""Copying a whole database, in the schema that it has, to and from a SQLite file."""

# ruff: noqa: S608 - the queries hold only the names of tables and columns
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from django.core.management.color import no_style
from django.db import connection, connections, models, transaction
from django.db.backends.sqlite3.base import DatabaseWrapper
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder

from flowlab.backup.migrations_applied import applied_migrations
from flowlab.database import new_tables
from flowlab.errors import CommandError

_AS_THEY_ARE = (str, int, float, bytes, type(None))


def export(file: Path) -> None:
    """Copy one moment's state, without stopping the lab. Logins in progress are left out."""
    if connection.vendor == "sqlite":
        connection.ensure_connection()
        if connection.connection.in_transaction:
            # SQLite would wait for ever for this same connection to finish writing.
            raise CommandError("No backup can be made while a change is still being saved.")
        with closing(sqlite3.connect(file)) as copy:
            connection.connection.backup(copy)
    else:
        _export_postgresql(file)
    with closing(sqlite3.connect(file, isolation_level=None)) as copy:
        copy.execute("PRAGMA journal_mode=DELETE")
        copy.execute("PRAGMA secure_delete=ON")
        copy.execute("DELETE FROM django_session")
        if (verdict := copy.execute("PRAGMA quick_check").fetchone()[0]) != "ok":
            raise CommandError(f"The database is damaged, so no backup was made: {verdict}")


def load_postgresql(file: Path) -> None:
    """Load all of it or none, into a database that holds no lab."""
    with _opened(file) as source, transaction.atomic(), connection.cursor() as cursor:
        _clear(cursor)
        applied = applied_migrations(MigrationExecutor(source))
        executor = MigrationExecutor(connection)
        if len(applied) == len(executor.loader.graph.nodes):
            new_tables.create_all(connection)
        else:
            executor.migrate(_latest_of(applied, executor))
        tables = _models(applied, executor)
        cursor.execute("SET CONSTRAINTS ALL DEFERRED")
        for model in tables:
            cursor.execute(f"DELETE FROM {_table(model)}")
        for model in tables:
            with cursor.copy(f"COPY {_table(model)} ({_columns(model)}) FROM STDIN") as copy:
                for rows in _batches(source, model):
                    for row in rows:
                        copy.write_row(row)
        for statement in connection.ops.sequence_reset_sql(no_style(), tables):
            cursor.execute(statement)
        cursor.execute(f"ANALYZE {', '.join(map(_table, tables))}")


def require_known(file: Path) -> None:
    """Refuse the database of a later version."""
    with _opened(file) as source:
        applied_migrations(MigrationExecutor(source))


def _export_postgresql(file: Path) -> None:
    with _opened(file) as target, transaction.atomic():
        connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        executor = MigrationExecutor(connection)
        tables = [*_models(applied_migrations(executor), executor), MigrationRecorder.Migration]
        with target.schema_editor() as editor:
            for model in tables:
                if not model._meta.auto_created:
                    editor.create_model(model)
            for model in tables:
                fields = model._meta.local_concrete_fields
                marks = ", ".join(["%s"] * len(fields))
                for rows in _batches(connection, model):
                    target.cursor().executemany(
                        f"INSERT INTO {_table(model)} ({_columns(model)}) VALUES ({marks})",
                        [
                            [_adapt(*pair, target) for pair in zip(fields, row, strict=True)]
                            for row in rows
                        ],
                    )


def _adapt(field: Any, value: Any, target: Any) -> Any:
    return value if isinstance(value, _AS_THEY_ARE) else field.get_db_prep_value(value, target)


def _clear(cursor: Any) -> None:
    """A first start may have made the tables already, in a later schema than the backup's."""
    present = connection.introspection.table_names()
    if "accounts_user" in present:
        cursor.execute("LOCK TABLE accounts_user")
        cursor.execute("SELECT 1 FROM accounts_user LIMIT 1")
        if cursor.fetchone():
            raise CommandError(
                "The database in DATABASE_URL already holds a lab. Restore into a new database."
            )
    own = {*connection.introspection.django_table_names(), "django_migrations"}
    if foreign := sorted(set(present) - own):
        raise CommandError(
            f"The database in DATABASE_URL has other tables, such as {foreign[0]}. Restore into "
            "an empty database."
        )
    for table in present:
        cursor.execute(f"DROP TABLE {connection.ops.quote_name(table)} CASCADE")


def _latest_of(applied: list[Any], executor: MigrationExecutor) -> list[Any]:
    nodes = executor.loader.graph.node_map
    return [
        key for key in applied if not any(child.key in applied for child in nodes[key].children)
    ]


def _models(applied: list[Any], executor: MigrationExecutor) -> list[Any]:
    """Return the models as they were after these migrations, which need not be all of today's."""
    state = executor.loader.project_state(_latest_of(applied, executor))
    found = state.apps.get_models(include_auto_created=True)
    return [
        m
        for m in found
        if m._meta.managed and not m._meta.proxy and m._meta.app_label not in state.real_apps
    ]


def _batches(source: Any, model: Any) -> Iterator[list[Any]]:
    """JSON comes as text, so that it passes through unparsed. Files come one at a time."""
    fields, quote = model._meta.local_concrete_fields, source.ops.quote_name
    columns = ", ".join(
        f"CAST({quote(f.column)} AS text)" if isinstance(f, models.JSONField) else quote(f.column)
        for f in fields
    )
    size = 1 if any(isinstance(field, models.BinaryField) for field in fields) else 500
    with source.chunked_cursor() as cursor:
        cursor.execute(f"SELECT {columns} FROM {_table(model)}")
        while rows := cursor.fetchmany(size):
            yield rows


def _table(model: Any) -> str:
    return connection.ops.quote_name(model._meta.db_table)


def _columns(model: Any) -> str:
    return ", ".join(connection.ops.quote_name(f.column) for f in model._meta.local_concrete_fields)


@contextmanager
def _opened(file: Path) -> Iterator[Any]:
    """Open a SQLite file for this thread alone. Other threads walk Django's list of databases."""
    given = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": str(file)}}
    options = connections.configure_settings(given)["default"]
    connections["archive"] = opened = DatabaseWrapper(options, "archive")
    try:
        yield opened
    finally:
        opened.close()
        del connections["archive"]
