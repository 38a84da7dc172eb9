"""Starting Django for a command."""

import gc
import os
import signal
import sqlite3
import sys
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from flowlab import datadir
from flowlab.backup import automatic, identity, writing
from flowlab.backup.migrations_applied import applied_migrations
from flowlab.database import without_time_limit
from flowlab.errors import CommandError

PANGO_HELP = (
    "PDFs need the Pango library, which is not installed. On Debian or Ubuntu: "
    "apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0. "
    "On macOS: brew install pango. "
    "On Windows: install MSYS2, and there run pacman -S mingw-w64-ucrt-x86_64-pango."
)


def collect_garbage_less_often() -> None:
    """By default, Python searches its objects so often that starting takes a fifth longer."""
    gc.set_threshold(50_000, 20, 20)


def hardly_collect_garbage() -> None:
    """While a command starts, it keeps nearly all that it makes, so a search finds little."""
    gc.set_threshold(2_000_000)


def leave_out_hooks() -> None:
    """Let `setup` load only the models. The process must then write no record."""
    from flowlab.web.apps import WebConfig

    WebConfig.with_hooks = False


def setup() -> None:
    """Load the apps. This makes no data folder, and does not touch the database."""
    import django
    from django.core.exceptions import ImproperlyConfigured

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "flowlab.settings")
    try:
        django.setup()
    except ImproperlyConfigured as error:
        raise CommandError(str(error)) from error


def open_lab(*, create: bool = False, migrate: bool = True, back_up: bool = True) -> None:
    """Load the apps and bring the lab's database up to date.

    Without `create`, a mistaken folder or database is refused, and left as it was. With `back_up`,
    a lab that needs a migration is backed up first.
    """
    require_no_unfinished_restore()
    writing.clear_leftovers()
    _open(create=create, migrate=migrate, back_up=back_up)


def upgrade_restored_lab() -> None:
    """The backup that was just restored is the backup before this upgrade."""
    _open(create=True, migrate=True, back_up=False)


def require_no_unfinished_restore() -> None:
    if os.path.exists(datadir.path() / datadir.RESTORING):
        raise CommandError(
            f"A restore into {datadir.path()} has not finished. "
            "If it was interrupted, run `flowlab restore` again."
        )


@contextmanager
def stopping_cleanly(signal_number: int) -> Iterator[None]:
    """Let a signal end the program as Ctrl+C does, so that it tidies up first."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal_number, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal_number, before)


def _open(*, create: bool, migrate: bool, back_up: bool) -> None:
    elsewhere, file = os.environ.get("DATABASE_URL"), datadir.path() / datadir.DATABASE
    database = "named in DATABASE_URL" if elsewhere else file
    try:
        if create:
            datadir.create()
        elif not (elsewhere or file.exists()):
            raise CommandError(
                f"There is no lab in {datadir.path()}. Set FLOWLAB_DATA_DIR to the lab's folder, "
                "or start one with: flowlab serve"
            )
        setup()
        if not (elsewhere or file.exists()):
            # It holds logins, and a folder that someone else made may be open to all.
            file.touch(0o600)
    except OSError as error:
        raise CommandError(f"The data folder {datadir.path()} cannot be used: {error}") from error
    from django.db import DatabaseError, connection

    try:
        require_unicode()
        if not (create or "accounts_lab" in connection.introspection.table_names()):
            raise CommandError(f"The database {database} holds no lab.")
        if migrate:
            _migrate(back_up=back_up)
        if create:
            warn_of_a_wrong_key_secret()
    except (DatabaseError, sqlite3.Error) as error:
        raise CommandError(f"The database {database} cannot be used: {error}") from error


def require_unicode() -> None:
    """Refuse a database that would fail later, at the first name in another script."""
    from django.db import connection

    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SHOW server_encoding")
            if (encoding := cursor.fetchone()[0]) not in ("UTF8", "SQL_ASCII"):
                raise CommandError(
                    f"The database in DATABASE_URL has the encoding {encoding}. Create a "
                    "database with the encoding UTF8."
                )


def warn_of_a_wrong_key_secret() -> None:
    """Only a warning, as readings can still be recorded."""
    from django.conf import settings

    from flowlab.backup import secrets

    if not secrets.fits(settings.KEY_SECRET):
        print(f"Warning: nothing can be signed, because {secrets.WRONG}", file=sys.stderr)


def has_pango() -> bool:
    from ctypes.util import find_library

    if find_library("pangoft2-1.0"):
        return True
    try:
        return find_spec("weasyprint.text") is not None
    except OSError:
        return False


def _migrate(*, back_up: bool) -> None:
    from django.core.management import call_command
    from django.db import connection

    if _needs_migration():
        with _alone(connection):
            # Another process may have migrated while this one waited.
            if back_up and identity.of_this_lab() and _needs_migration():
                _back_up_before_upgrade()
            call_command("migrate", interactive=False, verbosity=0)


def _needs_migration() -> bool:
    from django.db import connection
    from django.db.migrations.executor import MigrationExecutor

    executor = MigrationExecutor(connection)
    applied_migrations(executor)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def _back_up_before_upgrade() -> None:
    try:
        file = automatic.before_upgrade()
    except CommandError as error:
        raise CommandError(
            f"The lab was not upgraded, because it could not be backed up first. {error}. "
            "If you have a backup already, run: flowlab migrate --without-backup"
        ) from error
    print(f"Before the upgrade, the lab was backed up to {file}", file=sys.stderr)


@contextmanager
def _alone(connection: Any) -> Iterator[None]:
    """Web and workers may start together. Either lock ends with its process."""
    with closing(connection), without_time_limit():
        if connection.vendor == "postgresql":
            connection.cursor().execute("SELECT pg_advisory_lock(4185)")
            yield
        else:
            with datadir.locked(Path(f"{connection.settings_dict['NAME']}-migrating")):
                yield
