"""Put a backup into an empty data folder, and with DATABASE_URL into an empty PostgreSQL database.

A backup of an earlier version is upgraded. With FLOWLAB_KEY_SECRET, the keys move to that secret.
"""

import os
import shutil
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from flowlab import boot, datadir
from flowlab.backup import archive

_VARIABLES = {"key-secret": "FLOWLAB_KEY_SECRET", "secret-key": "FLOWLAB_SECRET_KEY"}


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", help="the backup, or - for standard input")


def run(args: Namespace) -> None:
    folder, source = datadir.path(), Path(args.file).resolve()
    if os.environ.get("DATABASE_URL", "").startswith("sqlite"):
        raise boot.CommandError(
            "Unset DATABASE_URL: a SQLite lab is restored into the data folder."
        )
    try:
        before = set(datadir.create().iterdir())
        if before - {source, folder / "lost+found"}:
            raise boot.CommandError(f"{folder} is not empty. Set FLOWLAB_DATA_DIR to a new folder.")
        try:
            manifest = _restore(None if args.file == "-" else source, folder)
        except BaseException:
            for made in set(folder.iterdir()) - before:
                made.unlink()
            raise
    except OSError as error:
        raise boot.CommandError(f"Nothing was restored: {error}") from error
    print(f"Restored the lab as it was at {manifest['made_at']} (Flowlab {manifest['software']}).")
    # If the upgrade fails, the lab stays restored, and `flowlab migrate` can go on from there.
    boot.open_lab(create=True)


def _restore(source: Path | None, folder: Path) -> dict[str, Any]:
    spooled, database = folder / "restoring.zip", folder / "restoring.sqlite3"
    if source is None:
        with spooled.open("wb") as file:
            shutil.copyfileobj(sys.stdin.buffer, file)
    passphrase = os.environ.get("FLOWLAB_BACKUP_PASSPHRASE", "")
    manifest, kept = archive.read(source or spooled, database, passphrase)
    spooled.unlink(missing_ok=True)
    for name, value in kept.items():
        if not os.environ.get(_VARIABLES.get(name, "")):
            datadir.secret(name, initial=value)
    boot.setup()
    _load(database, kept["key-secret"])
    return manifest


def _load(database: Path, key_secret: str) -> None:
    import psycopg
    from django.conf import settings
    from django.db import DatabaseError, connection, transaction

    from flowlab.backup import secrets, transfer

    try:
        transfer.require_known(database)
        if connection.vendor == "sqlite":
            database.rename(database.with_name(datadir.DATABASE))
            datadir.flush(database.parent)
        boot.require_unicode()
        # PostgreSQL must not be left with keys that only the backup's secret opens.
        with transaction.atomic():
            if connection.vendor == "postgresql":
                transfer.load_postgresql(database)
                database.unlink()
            if key_secret != settings.KEY_SECRET:
                secrets.move(key_secret, settings.KEY_SECRET)
    except (DatabaseError, psycopg.Error) as error:
        raise boot.CommandError(f"The lab was not restored: {error}") from error
    finally:
        connection.close()
