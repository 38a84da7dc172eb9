"""Writing one backup, reading it back, and only then giving it its name."""

import errno
import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from flowlab import datadir
from flowlab.backup import archive, identity
from flowlab.database import without_time_limit
from flowlab.errors import CommandError

_LOCK = "backup.lock"
_SCRATCH = "unfinished-backup"
"""A folder in the data folder, for the copy of the database."""
_DRAFT_NOTE = "draft-path"
"""A file in that folder. It names the draft beside the target, so that it too can be cleared."""
_SPARE_BYTES = 20 * 10**6


def to_file(target: Path) -> None:
    """The file appears whole or not at all. It replaces only an earlier backup of this lab."""
    with _scratch() as scratch:
        _clear_hidden_copies(target.parent)
        if target.exists() and (target.stat().st_size or not target.is_file()):
            _require_replaceable(target, scratch)
        draft = target.with_name(f"{target.name}.unfinished")
        (scratch / _DRAFT_NOTE).write_bytes(os.fsencode(draft))
        _write_and_check(draft, scratch)
        draft.replace(target)
    datadir.flush(target.parent)


def to_stream(output: IO[bytes]) -> None:
    with _scratch() as scratch:
        _write_and_check(scratch / "backup", scratch)
        with (scratch / "backup").open("rb") as written:
            shutil.copyfileobj(written, output)
        output.flush()


def clear_leftovers() -> None:
    """Delete what a killed backup has left, unless a backup is running."""
    if (datadir.path() / _SCRATCH).exists():
        with suppress(OSError), datadir.locked(datadir.path() / _LOCK, wait_s=0):
            _clear(datadir.path() / _SCRATCH)


@contextmanager
def failures_explained(place: object) -> Iterator[None]:
    from django.db import DatabaseError

    try:
        yield
    except (OSError, DatabaseError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise CommandError(f"No backup was written to {place}: {cause}") from error


@contextmanager
def _scratch() -> Iterator[Path]:
    """One backup runs at a time, so whatever it finds in the folder is a leftover."""
    folder = datadir.path()
    # A lab on PostgreSQL, with its secrets in the environment, may have no data folder.
    with tempfile.TemporaryDirectory() if not folder.is_dir() else _locked(folder) as parent:
        scratch = Path(parent, _SCRATCH)
        _clear(scratch)
        scratch.mkdir(0o700)
        try:
            yield scratch
        finally:
            _clear(scratch)


@contextmanager
def _locked(folder: Path) -> Iterator[Path]:
    with datadir.locked(folder / _LOCK):
        yield folder


def _clear(scratch: Path) -> None:
    with suppress(OSError):
        draft = Path(os.fsdecode((scratch / _DRAFT_NOTE).read_bytes()))
        if draft.suffix == ".unfinished":
            draft.unlink()
    shutil.rmtree(scratch, ignore_errors=True)


def _clear_hidden_copies(folder: Path) -> None:
    """A killed backup of Flowlab 0.1.0 left a hidden folder with the database beside its target."""
    for hidden in folder.glob(".flowlab-????????"):
        with suppress(OSError):
            names = [file.name for file in hidden.iterdir()]
            if all(name == "backup" or name.startswith(archive.DATABASE) for name in names):
                shutil.rmtree(hidden)


def _require_replaceable(target: Path, scratch: Path) -> None:
    from django.conf import settings

    from flowlab.backup import secrets

    if not archive.is_backup(target):
        raise CommandError(f"{target} exists, and is not a backup. Choose another name.")
    if not secrets.fits(settings.KEY_SECRET):
        raise CommandError(f"{target} was not replaced, because {secrets.WRONG}")
    try:
        theirs, ours = archive.lab_in(target, scratch / "earlier.sqlite3"), identity.of_this_lab()
    except CommandError as error:
        raise CommandError(f"{target} was not replaced. Choose another name. {error}") from error
    if theirs is None:
        return
    if ours is None or theirs["founded_at"] != ours["founded_at"]:
        raise CommandError(
            f"{target} is the backup of another lab, “{theirs['name']}”, and was not replaced. "
            "Choose another name, or check FLOWLAB_DATA_DIR."
        )
    for series, last in theirs["numbers"].items():
        if last > ours["numbers"].get(series, 0):
            raise CommandError(
                f"{target} holds {series}-{last:04d}, which this lab does not have, and was not "
                "replaced. Choose another name."
            )


def _write_and_check(draft: Path, scratch: Path) -> None:
    from django.conf import settings

    from flowlab.backup import transfer

    kept = {"key-secret": settings.KEY_SECRET, "secret-key": settings.SECRET_KEY}
    if (datadir.path() / "demo-password").exists():
        kept["demo-password"] = datadir.secret("demo-password")
    passphrase = os.environ.get("FLOWLAB_BACKUP_PASSPHRASE", "")
    database = scratch / archive.DATABASE
    _require_room(scratch)
    draft.unlink(missing_ok=True)
    with open(draft, "xb", opener=datadir.private) as output:
        with without_time_limit():
            transfer.export(database)
        archive.write(output, database, kept, passphrase, identity.of_file(database))
        output.flush()
        os.fsync(output.fileno())
    try:
        # The check is the first step of a restore: it unpacks everything and compares the digest.
        archive.read(draft, database, passphrase)
    except CommandError as error:
        raise OSError(errno.EIO, "the file did not read back as it was written") from error


def _require_room(scratch: Path) -> None:
    """The copy must not fill the disk on which the lab records its readings."""
    from django.db import connection

    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size")
            needed = cursor.fetchone()[0] * 3 // 2 + _SPARE_BYTES
        if shutil.disk_usage(scratch).free < needed:
            cause = f"it needs {needed / 10**6:.0f} MB of free space in {scratch.parent}"
            raise OSError(errno.ENOSPC, cause)
