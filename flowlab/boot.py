"""Starting Django for a command."""

import os
from ctypes.util import find_library
from importlib.util import find_spec
from typing import Any

from flowlab import datadir

PANGO_HELP = (
    "PDFs need the Pango library, which is not installed. On Debian or Ubuntu: "
    "apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0. "
    "On macOS: brew install pango."
)


class CommandError(Exception):
    """Ends a command with a message, and no traceback."""


def setup() -> None:
    """Load the apps. This touches neither the data folder nor the database."""
    import django

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "flowlab.settings")
    django.setup()


def open_lab(*, create: bool = False, migrate: bool = True) -> None:
    """Load the apps and bring the lab's database up to date."""
    if not (create or os.environ.get("DATABASE_URL") or (datadir.path() / "lab.sqlite3").exists()):
        raise CommandError(
            f"There is no lab in {datadir.path()}. Set FLOWLAB_DATA_DIR to the lab's folder, "
            "or start one with: flowlab serve"
        )
    try:
        datadir.create()
        setup()
    except OSError as error:
        raise CommandError(f"The data folder {datadir.path()} cannot be used: {error}") from error
    if migrate:
        _migrate()


def has_pango() -> bool:
    if find_library("pangoft2-1.0"):
        return True
    try:
        return find_spec("weasyprint.text") is not None
    except OSError:
        return False


def applied_migrations(executor: Any) -> list[tuple[str, str]]:
    """Those of the executor's database. One that this version lacks means a later version's lab."""
    loader = executor.loader
    applied = sorted(key for key in loader.applied_migrations if key[0] in loader.migrated_apps)
    replaced = {key for squashed in loader.replacements.values() for key in squashed.replaces}
    for key in applied:
        if key not in loader.disk_migrations and key not in replaced:
            raise CommandError(
                f"A later version of Flowlab has changed this lab ({'.'.join(key)}). Upgrade first."
            )
    return [key for key in applied if key in loader.graph.nodes]


def _migrate() -> None:
    from django.core.management import call_command
    from django.db import OperationalError, connection
    from django.db.migrations.executor import MigrationExecutor

    try:
        executor = MigrationExecutor(connection)
    except OperationalError as error:
        raise CommandError(f"The database cannot be reached: {error}") from error
    applied_migrations(executor)
    if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
        return
    if connection.vendor == "postgresql":
        # Web and workers may start together. The lock ends with the connection.
        connection.cursor().execute("SELECT pg_advisory_lock(4185)")
    call_command("migrate", interactive=False, verbosity=0)
    connection.close()
