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


def _restore(source: Path | None, folder: Path) -> dict[str, Any]:
    from flowlab.backup import archive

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
    import psycopg
    from django.conf import settings
    from django.db import DatabaseError, connection

    from flowlab.backup import secrets, transfer

    try:
        if connection.vendor == "sqlite":
            database.rename(folder / archive.DATABASE)
        else:
            transfer.load_postgresql(database)
            database.unlink()
        boot.open_lab()
        if kept["key-secret"] != settings.KEY_SECRET:
            secrets.move(kept["key-secret"], settings.KEY_SECRET)
    except (DatabaseError, psycopg.Error) as error:
        raise boot.CommandError(f"The lab was not restored: {error}") from error
    finally:
        connection.close()
    return manifest
