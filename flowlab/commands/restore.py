"""Restore a backup into an empty data folder.

If DATABASE_URL is set, the data goes into that PostgreSQL database, which must be empty. A backup
of an earlier version is upgraded. If FLOWLAB_KEY_SECRET is set, the keys are encrypted with that
secret. If a restore is interrupted, run the same command again.
"""

import os
import shutil
import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

from flowlab import boot, datadir
from flowlab.backup import AFTER_RESTORING, archive, identity
from flowlab.database import without_time_limit

_VARIABLES = {"key-secret": "FLOWLAB_KEY_SECRET", "secret-key": "FLOWLAB_SECRET_KEY"}
_LOCK = "restore.lock"
_SPOOLED, _UNPACKED = "restoring.zip", "restoring.sqlite3"
_OWN_FILES = (_SPOOLED, _UNPACKED, datadir.DATABASE, datadir.SECRETS_LOCK, *archive.SECRETS)
"""What a restore writes. SQLite's journals and drafts of secrets begin with the same names."""


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", help="the backup, or - for standard input")


def run(args: Namespace) -> None:
    folder, source = datadir.path(), None if args.file == "-" else Path(args.file).resolve()
    if os.environ.get("DATABASE_URL", "").startswith("sqlite"):
        raise boot.CommandError(
            "Unset DATABASE_URL. A lab that uses SQLite is restored into the data folder."
        )
    try:
        _require_empty(datadir.create(), source)
        with datadir.locked(folder / _LOCK, wait_s=0), without_time_limit():
            # Again, since another restore may have ended just now.
            _require_empty(folder, source)
            manifest = _restore(source, folder)
    except datadir.Busy:
        raise boot.CommandError(f"Another restore into {folder} is running.") from None
    except OSError as error:
        raise boot.CommandError(f"Nothing was restored: {error}") from error
    finally:
        if not (folder / datadir.RESTORING).exists():
            _remove_lock(folder)
    print(f"Restored the lab as it was at {manifest['made_at']} (Flowlab {manifest['software']}).")
    _warn_of_numbers()


def _require_empty(folder: Path, source: Path | None) -> None:
    """Accept what an interrupted restore has left, and nothing else."""
    present = {file.name for file in folder.iterdir() if file != source} - {"lost+found", _LOCK}
    # Flowlab 0.1.0 wrote no mark, and its lab counted as restored once the database had its name.
    interrupted = datadir.RESTORING in present or (
        present & {_SPOOLED, _UNPACKED} and datadir.DATABASE not in present
    )
    if interrupted:
        present -= {datadir.RESTORING, *(file.name for file in _own_files(folder, source))}
    if present:
        raise boot.CommandError(f"{folder} is not empty. Set FLOWLAB_DATA_DIR to a new folder.")


def _own_files(folder: Path, source: Path | None) -> list[Path]:
    endings = ("", "-journal", "-wal", "-shm", "-migrating", ".unfinished")
    files = (folder / f"{name}{ending}" for name in _OWN_FILES for ending in endings)
    return [file for file in files if file != source and file.exists()]


def _remove_lock(folder: Path) -> None:
    with suppress(OSError):
        (folder / _LOCK).unlink()


def _restore(source: Path | None, folder: Path) -> dict[str, Any]:
    """While the mark is in the folder, no other command opens the lab, so a retry loses nothing."""
    mark = folder / datadir.RESTORING
    mark.touch()
    datadir.flush(folder)
    loading_before = mark.read_text()
    try:
        for file in _own_files(folder, source):
            file.unlink()
        manifest, key_secret = _unpack(source, folder)
        already_loading = loading_before == manifest["sha256"]
        mark.write_text(manifest["sha256"])
        _load(folder / _UNPACKED, key_secret, resumed=already_loading)
    except BaseException:
        for file in _own_files(folder, source):
            file.unlink()
        if not loading_before:
            mark.unlink()
        raise
    boot.upgrade_restored_lab()
    for follow in AFTER_RESTORING:
        follow(manifest["made_at"])
    mark.unlink()
    datadir.flush(folder)
    return manifest


def _unpack(source: Path | None, folder: Path) -> tuple[dict[str, Any], str]:
    """Return the backup's manifest and its key secret."""
    spooled = folder / _SPOOLED
    if source is None:
        with open(spooled, "wb", opener=datadir.private) as file:
            shutil.copyfileobj(sys.stdin.buffer, file)
    passphrase = os.environ.get("FLOWLAB_BACKUP_PASSPHRASE", "")
    manifest, kept = archive.read(source or spooled, folder / _UNPACKED, passphrase)
    if source is None:
        spooled.unlink()
    for name, value in kept.items():
        if not os.environ.get(_VARIABLES.get(name, "")):
            datadir.secret(name, initial=value)
    boot.setup()
    return manifest, kept["key-secret"]


def _load(database: Path, key_secret: str, *, resumed: bool) -> None:
    import psycopg
    from django.conf import settings
    from django.db import DatabaseError, connection, transaction

    from flowlab.backup import secrets, transfer

    try:
        transfer.require_known(database)
        if connection.vendor == "sqlite":
            database.rename(database.with_name(datadir.DATABASE))
        elif resumed and _is_loaded(database):
            database.unlink()
            return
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


def _is_loaded(database: Path) -> bool:
    """Tell whether an interrupted restore had committed this lab to PostgreSQL already."""
    loaded, wanted = identity.of_this_lab(), identity.of_file(database)
    if loaded is None or wanted is None:
        return False
    return (loaded["founded_at"], loaded["numbers"]) == (wanted["founded_at"], wanted["numbers"])


def _warn_of_numbers() -> None:
    lab = identity.of_this_lab()
    numbers = lab["numbers"] if lab else {}
    last = ", ".join(f"{series}-{sequence:04d}" for series, sequence in sorted(numbers.items()))
    print(f"Its last document numbers are: {last}." if last else "It holds no signed document.")
    print(
        "Warning: if documents were signed after that time, their numbers would be used again. "
        "Before anyone signs, an admin should enter those numbers on the page “Backups”."
    )
