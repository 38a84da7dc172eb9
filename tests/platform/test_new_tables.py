"""A new lab, whose tables come from the models, is the same as one that had every migration."""

import pytest
from django.conf import settings
from django.db import connection
from django.db.migrations import RunPython, RunSQL
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from flowlab.backup.transfer import _opened
from flowlab.database import new_tables


def schema(database):
    look, found = database.introspection, {}
    with database.cursor() as cursor:
        for table in look.table_names():
            columns = look.get_table_description(cursor, table)
            constraints = look.get_constraints(cursor, table).values()
            found[table] = (
                {(each.name, each.type_code, each.null_ok, each.default) for each in columns},
                sorted(str(sorted(each.items())) for each in constraints),
            )
        cursor.execute("SELECT app, name FROM django_migrations")
        return found, sorted(cursor.fetchall())


@pytest.mark.slow
def test_the_migrations_give_the_same_tables(db, tmp_path):
    with _opened(tmp_path / "replayed") as database:
        executor = MigrationExecutor(database)
        executor.migrate(executor.loader.graph.leaf_nodes())
        replayed = schema(database)
    with _opened(tmp_path / "direct") as database:
        new_tables.create_all(database)
        assert schema(database) == replayed


def test_no_migration_does_what_the_models_cannot_say(db):
    """A new lab would miss it. One that only changes an older lab's rows is marked `elidable`."""
    own = {app.rpartition(".")[2] for app in settings.FLOWLAB_APPS}
    assert not [
        key
        for key, migration in MigrationLoader(connection).disk_migrations.items()
        for operation in migration.operations
        if key[0] in own and isinstance(operation, RunPython | RunSQL) and not operation.elidable
    ]
