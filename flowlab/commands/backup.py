"""Write the whole lab to one file: database, documents and keys. The lab may go on working.

With FLOWLAB_BACKUP_PASSPHRASE, the secret that opens the signing keys is stored encrypted.
"""

import os
import signal
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from flowlab import boot, datadir


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", help="the backup to write, or - for standard output")


def run(args: Namespace) -> None:
    target = None if args.file == "-" else Path(args.file).resolve()
    if target is None and sys.stdout.isatty():
        raise boot.CommandError("A backup is not text. Name a file, or redirect the output.")
    # Not migrated: a backup before an upgrade must hold the lab as it was.
    boot.open_lab(migrate=False)
    from django.conf import settings

    from flowlab.backup import identity, secrets, writing

    with writing.failures_explained(args.file), boot.stopping_cleanly(signal.SIGTERM):
        if identity.of_this_lab() is None:
            place = "DATABASE_URL" if os.environ.get("DATABASE_URL") else datadir.path()
            raise boot.CommandError(
                f"The lab in {place} is empty: it was never set up. No backup was written. Set "
                "FLOWLAB_DATA_DIR or DATABASE_URL to the value that the lab's server uses."
            )
        keys_open = secrets.fits(settings.KEY_SECRET)
        if target:
            writing.to_file(target)
        else:
            writing.to_stream(sys.stdout.buffer)
    if not keys_open:
        raise boot.CommandError(f"The backup has the data, but {secrets.WRONG}")
    if target:
        size = f"{target.stat().st_size / 10**6:.1f} MB"
        print(f"The lab is backed up to {args.file} ({size}). The file was read back and checked.")
