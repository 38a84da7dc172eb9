"""The tables of a new lab, made straight from today's models.

Replaying every migration gives the same tables, as a test shows, but takes many times as long.
"""

from typing import Any

from django.apps import apps
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder


def create_all(connection: Any) -> None:
    """Fill a database that has no tables, and mark every migration as applied, in one step."""
    recorder: Any = MigrationRecorder(connection)
    names = sorted(MigrationLoader(None).disk_migrations)
    with connection.schema_editor() as editor:
        for model in (recorder.Migration, *apps.get_models()):
            if model._meta.can_migrate(connection):
                editor.create_model(model)
        recorder.migration_qs.bulk_create(
            recorder.Migration(app=app, name=name) for app, name in names
        )
