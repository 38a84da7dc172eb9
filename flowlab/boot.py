"""Starting Django for a command."""

import os
from ctypes.util import find_library
from importlib.util import find_spec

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


def open_lab(*, create: bool = False) -> None:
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
    _migrate()


def has_pango() -> bool:
    if find_library("pangoft2-1.0"):
        return True
    try:
        return find_spec("weasyprint.text") is not None
    except OSError:
        return False


def _migrate() -> None:
    from django.core.management import call_command
    from django.db import OperationalError, connection
    from django.db.migrations.executor import MigrationExecutor

    try:
        executor = MigrationExecutor(connection)
    except OperationalError as error:
        raise CommandError(f"The database cannot be reached: {error}") from error
    if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
        return
    if connection.vendor == "postgresql":
        # Web and workers may start together. The lock ends with the connection.
        connection.cursor().execute("SELECT pg_advisory_lock(4185)")
    call_command("migrate", interactive=False, verbosity=0)
    connection.close()
