from typing import Any

from django.core.management.commands import migrate
from django.db import connections

from flowlab.database import new_tables

_ASKS_FOR_LESS = ("app_label", "check_unapplied", "fake", "plan", "prune")


class Command(migrate.Command):
    """Django's own command, with a short cut for an empty database."""

    def handle(self, *args: Any, **options: Any) -> None:
        connection = connections[options["database"]]
        if not any(map(options.get, _ASKS_FOR_LESS)) and not connection.introspection.table_names():
            new_tables.create_all(connection)
        super().handle(*args, **options)
