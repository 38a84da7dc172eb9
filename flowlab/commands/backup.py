"""Write the whole lab to one file: database, documents and keys. The lab may go on working.

With FLOWLAB_BACKUP_PASSPHRASE, the secret that opens the signing keys is stored encrypted.
"""

import os
import sqlite3
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from pathlib import Path

from flowlab import boot, datadir
from flowlab.backup import archive


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", help="the backup to write, or - for standard output")


def run(args: Namespace) -> None:
    target = None if args.file == "-" else Path(args.file).resolve()
    if target is None and sys.stdout.isatty():
        raise boot.CommandError("A backup is not text. Name a file, or redirect the output.")
    # Not migrated: a backup before an upgrade must hold the lab as it was.
    boot.open_lab(migrate=False)
    from django.conf import settings
    from django.db import DatabaseError

    from flowlab.backup import secrets

    try:
        whole = secrets.fits(settings.KEY_SECRET)
        if target and target.exists() and (target.stat().st_size or not target.is_file()):
            if not archive.is_backup(target):
                raise boot.CommandError(
                    f"{args.file} exists, and is not a backup. Choose another name."
                )
            if not whole:
                raise boot.CommandError(f"{args.file} was not replaced, as {secrets.WRONG}")
        _write(target)
    except (OSError, DatabaseError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise boot.CommandError(f"No backup was written to {args.file}: {cause}") from error
    if not whole:
        raise boot.CommandError(f"The backup has the data, but {secrets.WRONG}")
    if target:
        print(f"The lab is in {args.file} ({target.stat().st_size / 10**6:.1f} MB).")


def _write(target: Path | None) -> None:
    from django.conf import settings

    from flowlab.backup import transfer

    kept = {"key-secret": settings.KEY_SECRET, "secret-key": settings.SECRET_KEY}
    if (datadir.path() / "demo-password").exists():
        kept["demo-password"] = datadir.secret("demo-password")
    passphrase = os.environ.get("FLOWLAB_BACKUP_PASSPHRASE", "")
    with tempfile.TemporaryDirectory(prefix=".flowlab-", dir=target and target.parent) as folder:
        database, draft = Path(folder, archive.DATABASE), Path(folder, "backup")
        transfer.export(database)
        if target is None:
            archive.write(sys.stdout.buffer, database, kept, passphrase)
            sys.stdout.buffer.flush()
            return
        with draft.open("wb") as output:
            draft.chmod(0o600)
            archive.write(output, database, kept, passphrase)
            output.flush()
            os.fsync(output.fileno())
        draft.replace(target)
    datadir.flush(target.parent)
