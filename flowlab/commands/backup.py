"""Write the whole lab to one file: database, documents and keys. The lab may go on working.

With FLOWLAB_BACKUP_PASSPHRASE, the secret that opens the signing keys is stored encrypted.
"""

import os
import sqlite3
import sys
import tempfile
import zipfile
from argparse import ArgumentParser, Namespace
from pathlib import Path

from flowlab import boot, datadir


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", help="the backup to write, or - for standard output")


def run(args: Namespace) -> None:
    target = None if args.file == "-" else Path(args.file).resolve()
    if target and target.exists() and not _replaceable(target):
        raise boot.CommandError(f"{args.file} exists, and is not a backup. Choose another name.")
    # Not migrated: a backup before an upgrade must hold the lab as it was.
    boot.open_lab(migrate=False)
    from django.conf import settings
    from django.db import DatabaseError, connection

    from flowlab.backup import archive, secrets, transfer

    kept = {"key-secret": settings.KEY_SECRET, "secret-key": settings.SECRET_KEY}
    if (datadir.path() / "demo-password").exists():
        kept["demo-password"] = datadir.secret("demo-password")
    passphrase = os.environ.get("FLOWLAB_BACKUP_PASSPHRASE", "")
    try:
        if "accounts_lab" not in connection.introspection.table_names():
            raise boot.CommandError("The database holds no lab.")
        with tempfile.TemporaryDirectory(
            prefix=".flowlab-", dir=target and target.parent
        ) as folder:
            database, draft = Path(folder, archive.DATABASE), Path(folder, "backup")
            transfer.export(database)
            if target is None:
                archive.write(sys.stdout.buffer, database, kept, passphrase)
            else:
                with draft.open("wb") as output:
                    draft.chmod(0o600)
                    archive.write(output, database, kept, passphrase)
                    output.flush()
                    os.fsync(output.fileno())
                draft.replace(target)
                print(f"The lab is in {args.file} ({target.stat().st_size / 10**6:.1f} MB).")
    except (OSError, DatabaseError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise boot.CommandError(f"No backup was written to {args.file}: {cause}") from error
    if not secrets.fits(settings.KEY_SECRET):
        raise boot.CommandError(
            "The backup has the data, but its key secret does not open the lab's keys. "
            "Run this with the server's FLOWLAB_DATA_DIR or FLOWLAB_KEY_SECRET."
        )


def _replaceable(file: Path) -> bool:
    if not zipfile.is_zipfile(file):
        return file.is_file() and not file.stat().st_size
    with zipfile.ZipFile(file) as earlier:
        return "lab.sqlite3" in earlier.namelist()
